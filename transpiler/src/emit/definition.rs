//! Locals that get their values in branches: `let stage = if .. { .. } else { .. };`, or a `let` without a value.

use proc_macro2::TokenStream;
use quote::{ToTokens, quote};

use super::Emitter;
use super::expression::Context;
use super::place::Form;
use crate::analysis::tree;
use crate::ast::{Expr, Statement, VariableId};
use crate::lowered::{Stmt, StmtKind};
use crate::source::Span;

impl Emitter<'_> {
    pub(super) fn definition(&mut self, locals: &[VariableId], body: &[Stmt], span: Span) -> TokenStream {
        let given = locals.first().copied().filter(|&local| locals.len() == 1 && ends_with_value(body, local));
        let (mut unset, mut binding) = (TokenStream::new(), None);
        for &local in locals {
            let (ty, name) = (self.value_type(&self.program[local].ty), self.bind(local, Form::default()));
            let (comments, mutable) = (self.comments_of_moved(local, span), self.mutability(local));
            let head = quote!(#comments let #mutable #name: #ty);
            if given == Some(local) {
                binding = Some(head);
            } else {
                unset.extend(quote!(#head;));
            }
        }
        self.function.values_of_branches.extend(given);
        let outer = self.function.undefined.len();
        self.function.undefined.extend(locals);
        let statement = match body {
            [Stmt { kind: StmtKind::If(..) | StmtKind::Case(_), .. }] => self.statement(&body[0], &[], false),
            [Stmt { kind: StmtKind::Block(block), .. }] => self.braced(block),
            _ => self.braced(body),
        };
        self.function.undefined.truncate(outer);
        binding.map_or_else(|| quote!(#unset #statement), |binding| quote!(#unset #binding = #statement;))
    }

    fn braced(&mut self, block: &[Stmt]) -> TokenStream {
        let statements = self.statements(block, false);
        quote!({ #statements })
    }

    pub(super) fn initialization(&mut self, local: VariableId, value: &Expr) -> TokenStream {
        let code = self.value(value, Context::Inferred);
        if self.function.values_of_branches.contains(&local) {
            return code.into_token_stream();
        }
        let (name, _) = self.variable(local, value.span);
        quote!(#name = #code)
    }

    /// Whether the statement gives the value of the branch that it ends.
    pub(super) fn gives_value(&self, statement: &Stmt) -> bool {
        matches!(statement.kind, StmtKind::Initialize(local, _) if self.function.values_of_branches.contains(&local))
    }
}

/// Whether the first assignment is the last statement on every way to the end.
fn ends_with_value(list: &[Stmt], local: VariableId) -> bool {
    let is_first_assignment = |statement: &Stmt| matches!(statement.kind, StmtKind::Initialize(own, _) if own == local);
    let fits = |body: &&Vec<Stmt>| ends_with_value(body, local) || !tree::any(body, &is_first_assignment);
    list.split_last().is_some_and(|(last, before)| match last.kind {
        StmtKind::If(..) | StmtKind::Case(_) | StmtKind::Block(_) => {
            !tree::any(before, &is_first_assignment)
                && tree::any(list, &is_first_assignment)
                && last.bodies().iter().all(fits)
        }
        _ => is_first_assignment(last),
    })
}
