//! Statements under a guard: a closure that catches their signals, and a handler.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use super::control::{JumpTarget, leading_labels};
use super::place::Form;
use crate::analysis::flow::completes;
use crate::analysis::tree;
use crate::ast::operations::op;
use crate::ast::{Expr, ExprKind, LabelId, Statement, Type};
use crate::lowered::{Catch, Loop, Stmt, StmtId, StmtKind};

impl Emitter<'_> {
    pub(super) fn catch(&mut self, catch: &Catch, is_tail: bool) -> TokenStream {
        let attempt = self.attempt(catch);
        let is_tail = is_tail && (catch.returns || self.function.gives_nothing());
        let (signal, handler) = self.handler(catch, is_tail);
        if !catch.returns {
            return quote!(if let Err(#signal) = #attempt { #handler });
        }
        if is_tail && self.function.fails && self.only_chooses_a_result(&catch.handler) {
            return quote!(#attempt.or_else(|#signal| { #handler }));
        }
        let has_value = self.result_of(catch) != Type::Unit;
        let value = if has_value { self.unused_name("value").into_token_stream() } else { quote!(()) };
        let leave = (!is_tail).then(|| quote!(return));
        let given = if self.function.fails { quote!(Ok(#value)) } else { value.clone() };
        quote!(match #attempt { Ok(#value) => #leave #given, Err(#signal) => { #handler } })
    }

    /// A loop that only runs guarded statements again after their handler is `while let Err(signal) = ..`.
    pub(super) fn retry(&mut self, head: &Loop, exits: &[LabelId], is_tail: bool) -> Option<TokenStream> {
        let again = leading_labels(head.body.iter());
        let [Stmt { kind: StmtKind::Catch(catch), .. }, rest @ ..] = &head.body[again.len()..] else { return None };
        let leaves = matches!(rest, [Stmt { kind: StmtKind::Goto(exit), .. }] if exits.contains(exit));
        // A response that ends without a signal or a jump leaves the block, as its last statement does.
        let response = match &catch.handler[..] {
            [Stmt { kind: StmtKind::Catch(inner), .. }] if leaves && response_call(inner).is_some() => Some(&**inner),
            _ => None,
        };
        let last_handler = response.unwrap_or(catch);
        let ends_routine = rest.is_empty() && catch.returns && self.function.fails;
        if !(ends_routine || leaves && !completes(&last_handler.handler)) {
            return None;
        }
        if !head.is_endless() || self.result_of(catch) != Type::Unit {
            return None;
        }
        note_last_jumps(&last_handler.handler, &again, &mut self.function.implied_jumps);
        self.function.repeats += 1;
        let attempt = self.attempt(catch);
        let outer = self.function.scope.len();
        let signal = self.bind(catch.signal, Form::default());
        let (label, handler) = self.with_target(JumpTarget::of_loop(exits.to_vec(), again), |emitter| {
            let Some(response) = response else { return emitter.statements(&catch.handler, false) };
            let (outcome, (signal, handler)) = (emitter.attempt(response), emitter.handler(response, false));
            quote!(let Err(#signal) = #outcome else { break }; #handler)
        });
        self.function.scope.truncate(outer);
        self.function.repeats -= 1;
        let result = ends_routine.then(|| if is_tail { quote!(Ok(())) } else { quote!(return Ok(());) });
        Some(quote!(#label while let Err(#signal) = #attempt { checkpoint(); #handler } #result))
    }

    /// Whether a handler suits `or_else`: it can give a result, neither waits nor jumps, and assigns nothing.
    fn only_chooses_a_result(&self, handler: &[Stmt]) -> bool {
        let is_more = |statement: &Stmt| matches!(statement.kind, StmtKind::Goto(_) | StmtKind::Assign(..));
        matches!(handler, [Stmt { kind: StmtKind::Case(_), .. }])
            && !completes(handler)
            && tree::any(handler, &|statement| matches!(statement.kind, StmtKind::Return(_)))
            && !tree::any(handler, &is_more)
            && !self.analysis.effects.of_statements(self.program, handler).waits
    }

    /// What the closure gives if no signal ends it.
    fn result_of(&self, catch: &Catch) -> Type {
        let routine = self.function.routine.filter(|_| catch.returns);
        routine.map_or(Type::Unit, |routine| self.program[routine].result.clone())
    }

    /// An expression that runs the guarded statements, and gives a `Result`.
    fn attempt(&mut self, catch: &Catch) -> TokenStream {
        // A response's own signals are not for this block, so only its error need be looked at.
        if let Some(call) = response_call(catch) {
            return self.call(call).0.into_token_stream();
        }
        let (outer_fails, outer_targets) =
            (std::mem::replace(&mut self.function.fails, true), std::mem::take(&mut self.function.targets));
        let target = JumpTarget::of_closure(leading_labels(catch.body.iter().rev()));
        (self.function.repeats, self.function.closures) = (self.function.repeats + 1, self.function.closures + 1);
        let (_, body) = self.with_target(target, |emitter| emitter.body(&catch.body));
        (self.function.repeats, self.function.closures) = (self.function.repeats - 1, self.function.closures - 1);
        (self.function.fails, self.function.targets) = (outer_fails, outer_targets);

        let gives_result = completes(&catch.body)
            || tree::any(&catch.body, &|statement| matches!(statement.kind, StmtKind::Return(_)));
        let result_type = (!gives_result).then(|| self.value_type(&self.result_of(catch))).into_iter();
        if self.analysis.effects.of_statements(self.program, &catch.body).waits {
            quote!(catch_async #(::<#result_type>)* (async { #body }).await)
        } else {
            quote!(catch #(::<#result_type>)* (|| { #body }))
        }
    }

    /// The name of the signal, and the statements that deal with it.
    fn handler(&mut self, catch: &Catch, is_tail: bool) -> (proc_macro2::Ident, TokenStream) {
        let outer = self.function.scope.len();
        let signal = self.bind(catch.signal, Form::default());
        let statements = self.statements(&catch.handler, is_tail);
        self.function.scope.truncate(outer);
        (signal, statements)
    }
}

/// The call of a block's responses, if that is all that it guards.
fn response_call(catch: &Catch) -> Option<&Expr> {
    let [Stmt { kind: StmtKind::Evaluate(only), .. }] = &catch.body[..] else { return None };
    matches!(&only.kind, ExprKind::Runtime(call) if call.operation == op::HANDLE_BY_RESPONSE).then_some(only)
}

/// Finds the jumps to one of `labels` after which the list would end anyway.
fn note_last_jumps(list: &[Stmt], labels: &[LabelId], found: &mut Vec<StmtId>) {
    let Some(last) = list.last() else { return };
    match &last.kind {
        StmtKind::Goto(label) if labels.contains(label) => found.push(last.id),
        StmtKind::Case(_) => last.bodies().into_iter().for_each(|arm| note_last_jumps(arm, labels, found)),
        _ => {}
    }
}
