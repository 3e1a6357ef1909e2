//! The list of the variables that the operator can name. It is long and says nothing, so it has a file of its own.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::ident;
use super::printer::Piece;
use super::render::Draft;
use crate::analysis::Class;
use crate::ast::{Type, VariableId};
use crate::lowered::{Item, Module};

/// Rustc's time for a function grows with the square of its closures.
const NAMES_IN_A_FUNCTION: usize = 50;

/// The file is a child of its module's, so that it sees the private fields.
pub(super) struct OperatorNames {
    pub file: Draft,
    pub declaration: TokenStream,
}

impl Emitter<'_> {
    /// None if the module has no such variable.
    pub(super) fn operator_names(&mut self, module: &Module, file_name: &str) -> Option<OperatorNames> {
        let variable = |item: &Item| if let Item::Variable(id) = item { Some(*id) } else { None };
        let known: Vec<VariableId> =
            module.items.iter().filter_map(variable).filter(|&id| self.is_known_to_operator(id)).collect();
        if known.is_empty() {
            return None;
        }
        let (mut statements, mut functions) = (TokenStream::new(), TokenStream::new());
        for (ids, number) in known.chunks(NAMES_IN_A_FUNCTION).zip(1..) {
            let piece: TokenStream = ids.iter().map(|&id| self.registration(id)).collect();
            let piece = self.printed(Piece::FunctionStatements, &piece, module.span);
            if known.len() <= NAMES_IN_A_FUNCTION {
                statements = piece;
            } else {
                let (mark, name) = (self.own_item_mark(""), ident(&format!("register_{number}")));
                functions.extend(quote!(#mark fn #name(setup: &mut Setup<Program>) { #piece }));
                statements.extend(quote!(#name(setup);));
            }
        }
        let [import, function, own] = [""; 3].map(|text| self.own_item_mark(text));
        let tokens = quote! {
            #import use super::*;
            #function pub(super) fn register(setup: &mut Setup<Program>) { #statements }
            #functions
        };
        let is_single = self.program.modules.len() == 1;
        let path = if is_single { "operator_names.rs".to_owned() } else { format!("operator_names/{file_name}.rs") };
        let header = vec!["//! The variables that the operator can `set` and `print`.".to_owned()];
        let attribute = (!is_single).then(|| quote!(#[path = #path]));
        let file = Draft::new(format!("src/{path}"), header, tokens, module.span);
        Some(OperatorNames { file, declaration: quote!(#own #attribute mod operator_names;) })
    }

    fn is_known_to_operator(&self, id: VariableId) -> bool {
        let variable = &self.program[id];
        let is_data = variable.ty.element().is_simple() || matches!(variable.ty.element(), Type::Record(_));
        is_data && !variable.missing && variable.span.end > variable.span.start && !self.analysis.constants.contains(id)
    }

    fn registration(&mut self, id: VariableId) -> TokenStream {
        let variable = &self.program[id];
        self.function.is_in_segment = true;
        let (storage, name) = (self.place(&self.program.variable(id, variable.span)), &variable.name);
        self.function.is_in_segment = false;
        let storage = if storage.access == Class::Image { storage.borrowed_exactly() } else { storage.borrowed() };
        quote!(setup.variable(#name, |program| #storage);)
    }
}
