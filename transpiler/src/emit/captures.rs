//! A nested routine that uses many variables of the routines around it takes them as one struct.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::binding::Passing;
use super::code::RustCode;
use crate::ast::{RoutineId, VariableId};
use crate::source::Span;

/// More captured variables than these are no longer a readable list of parameters.
pub(super) const MOST_LOOSE_CAPTURES: usize = 5;

impl Emitter<'_> {
    pub(super) fn capture_structs(&mut self) -> TokenStream {
        let mut tokens = TokenStream::new();
        for (routine, (name, fields)) in &self.names.capture_structs {
            let text = format!("What `{}` uses of the routines around it.", self.names.routines[routine.index()]);
            let (mark, generics) = (self.own_item_mark(&text), self.borrows_captures(*routine).then(|| quote!(<'a>)));
            let field_type = |&variable: &VariableId| {
                self.borrowed_type(variable, self.capture_passing(*routine, variable), Some(&quote!('a)))
            };
            let types = self.analysis.captures.of(*routine).iter().map(field_type);
            tokens.extend(quote!(#mark struct #name #generics { #(#fields: #types),* }));
        }
        tokens
    }

    /// The arguments that a call has beyond those of the source.
    pub(super) fn captured_arguments(&mut self, routine: RoutineId, span: Span) -> Vec<RustCode> {
        let captures = self.analysis.captures.of(routine);
        let pass = |&variable: &VariableId| {
            self.pass(variable, self.capture_passing(routine, variable), &self.program.variable(variable, span))
        };
        let arguments: Vec<RustCode> = captures.iter().map(pass).collect();
        let Some((name, fields)) = self.names.capture_structs.get(&routine) else { return arguments };
        let fields = fields.iter().zip(arguments).map(|(field, value)| field_with(field, quote!(#value)));
        vec![RustCode::atom(quote!(#name { #(#fields),* }))]
    }

    /// The parameter for the struct, if the routine has one, and the `let` that takes it apart.
    pub(super) fn captures_parameter(
        &mut self,
        routine: RoutineId,
        lifetime: Option<&TokenStream>,
    ) -> Option<(TokenStream, TokenStream)> {
        let (name, fields) = self.names.capture_structs.get(&routine)?;
        let captures = self.analysis.captures.of(routine);
        let bind = |(field, &variable): (&Ident, &VariableId)| {
            let local = self.bind(variable, self.passed_form(variable, self.capture_passing(routine, variable)));
            field_with(field, quote!(#local))
        };
        let patterns: Vec<TokenStream> = fields.iter().zip(captures).map(bind).collect();
        let lifetime = lifetime.cloned().unwrap_or(quote!('_));
        let (outer, generics) =
            (self.unused_name("outer"), self.borrows_captures(routine).then(|| quote!(<#lifetime>)));
        Some((quote!(#outer: #name #generics), quote!(let #name { #(#patterns),* } = #outer;)))
    }

    pub(super) fn borrows_captures(&self, routine: RoutineId) -> bool {
        self.analysis
            .captures
            .of(routine)
            .iter()
            .any(|&variable| self.capture_passing(routine, variable) != Passing::Copy)
    }
}

/// A field in a struct's expression or pattern, in the short form where that serves.
pub(super) fn field_with(field: &Ident, value: TokenStream) -> TokenStream {
    if *field == value.to_string() { value } else { quote!(#field: #value) }
}
