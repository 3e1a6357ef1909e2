//! Lets calls give constants as they are: `self.cursor(2, 16)`.
//!
//! A parameter to which some call gives a literal takes `impl Into<T>`. A GLOBAL procedure keeps its signature, on which
//! hosts rely, and such calls go through a second method that only converts.

use proc_macro2::{Ident, TokenStream};
use quote::quote;

use super::Emitter;
use super::code::RustCode;
use super::expression::Context;
use super::literal::{can_be_bare, literal_of};
use crate::analysis::Analysis;
use crate::ast::{Callee, Expr, ExprKind, Role, RoutineId, RoutineKind, VariableId};
use crate::lowered::Program;

/// The parameters that take `impl Into<T>`.
pub(super) fn converting_parameters(program: &Program, analysis: &Analysis) -> foldhash::HashSet<VariableId> {
    let mut found = foldhash::HashSet::default();
    program.walk_all_expressions(&mut |expression| {
        let ExprKind::Call(Callee::Routine(id), arguments) = &expression.kind else { return };
        let (routine, effects) = (&program[*id], analysis.effects[*id]);
        // Rust would compile a whole recursion once more for each type of argument.
        let is_simple =
            !(routine.missing || effects.recurses || effects.boxed || analysis.dispatchers.is_dispatcher(*id));
        if is_simple && matches!(routine.kind, RoutineKind::Procedure | RoutineKind::Operator) {
            let takes_literal = |&(&parameter, argument): &(&VariableId, &Expr)| {
                program[parameter].role == Role::ValueParameter && can_be_bare(argument)
            };
            found
                .extend(routine.parameters.iter().zip(arguments).filter(takes_literal).map(|(parameter, _)| parameter));
        }
    });
    found
}

impl<'a> Emitter<'a> {
    /// The method that a call of a GLOBAL procedure goes through, if it gives a literal.
    pub(super) fn forwarder_for(&self, routine: RoutineId, arguments: &[Expr]) -> Option<&'a Ident> {
        let mut pairs = self.program[routine].parameters.iter().zip(arguments);
        let forwarder = self.names.forwarders.get(&routine)?;
        pairs
            .any(|(parameter, given)| self.names.converting.contains(parameter) && can_be_bare(given))
            .then_some(forwarder)
    }

    /// A literal that is out of range raises its signal in the call, not in the procedure.
    pub(super) fn converted_argument(&mut self, argument: &Expr) -> RustCode {
        let must_be_made = literal_of(argument).is_some() && !can_be_bare(argument);
        self.value(argument, if must_be_made { Context::Exact } else { Context::Converting })
    }

    pub(super) fn forwarder(&mut self, id: RoutineId) -> TokenStream {
        let Some(name) = self.names.forwarders.get(&id) else { return TokenStream::new() };
        let (target, heading) = (&self.names.routines[id.index()], self.heading(id));
        let (mut parameters, mut arguments) = (Vec::new(), Vec::new());
        for (variable, parameter) in self.program[id].parameters.iter().zip(heading.declared) {
            let (own, ty) = (super::code::ident(parameter.name.to_string().trim_start_matches('_')), parameter.ty);
            let converts = self.names.converting.contains(variable);
            parameters.push(if converts { quote!(#own: impl Into<#ty>) } else { quote!(#own: #ty) });
            arguments.push(if converts { quote!(#own.into()) } else { quote!(#own) });
        }
        let mark = self.own_item_mark(&format!("Calls `{target}` with constants as they are."));
        let visibility = (self.program.modules.len() > 1).then(|| quote!(pub(super)));
        let visibility = self.method_visibility(visibility.unwrap_or_default());
        let (waits, result) = (self.analysis.effects[id].waits, heading.result.into_iter());
        let (asynchronous, wait) = (waits.then(|| quote!(async)), waits.then(|| quote!(.await)));
        quote! {
            #mark #visibility #asynchronous fn #name(&self, #(#parameters),*) #(-> #result)* {
                self.#target(#(#arguments),*) #wait
            }
        }
    }
}
