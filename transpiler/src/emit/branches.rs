//! `if` and `match`.

use proc_macro2::TokenStream;
use quote::quote;

use super::Emitter;
use super::code::{Level, RustCode, number};
use super::comments::CommentSide;
use super::expression::Context;
use crate::ast::{Constant, Expr, ExprKind, Opaque, Statement, Type};
use crate::lowered::{Case, CaseArm, Stmt, StmtKind};
use crate::source::Span;

/// The condition of each IF of the source with its statement, in the order of the text.
pub(super) struct Tests(Vec<(Span, Span)>);

impl Tests {
    pub(super) fn of(program: &crate::ast::Program) -> Self {
        let mut tests = Vec::new();
        for statement in program.routines.iter().flat_map(|routine| &routine.body) {
            statement.walk(&mut |inner| {
                if let crate::ast::StmtKind::If(condition, ..) = &inner.kind {
                    tests.push((condition.span, inner.span));
                }
            });
        }
        tests.sort_unstable();
        Self(tests)
    }

    fn statement_of(&self, condition: &Expr) -> Option<Span> {
        let Span { file, start, .. } = condition.span;
        let (test, statement) =
            self.0[..self.0.partition_point(|(test, _)| (test.file, test.start) <= (file, start))].last()?;
        (test.file == file && start < test.end).then_some(*statement)
    }
}

impl Emitter<'_> {
    /// A branch without a RETURN where the function ends anyway, unless a comment stands there.
    fn visible<'list>(&self, branch: &'list [Stmt], is_tail: bool) -> &'list [Stmt] {
        match branch {
            [before @ .., last]
                if is_tail
                    && self.is_idle_return(last)
                    && !self
                        .comments
                        .has(last.span, &[CommentSide::Before, CommentSide::Trailing, CommentSide::After]) =>
            {
                before
            }
            _ => branch,
        }
    }

    /// The condition of a loop, which may have been that of an IF in it.
    pub(super) fn loop_condition(&mut self, condition: &Expr) -> RustCode {
        let code = self.condition(condition);
        match self.tests.statement_of(condition) {
            Some(statement) => self.standing_for(code, statement),
            None => code,
        }
    }

    /// `after_else` is the statement, if it is all of an ELSE and so has no mark before it.
    pub(super) fn branches(
        &mut self,
        after_else: Option<Span>,
        condition: &Expr,
        then: &[Stmt],
        otherwise: &[Stmt],
        is_tail: bool,
    ) -> TokenStream {
        let (mut then, otherwise) = (self.visible(then, is_tail), self.visible(otherwise, is_tail));
        let (mut test, mut marks) = (self.condition(condition), TokenStream::new());
        if let Some(span) = after_else {
            (test, marks) = (self.standing_for(test, span), self.leading_comments(span));
        }
        // `if a { if b { .. } }` is `if a && b { .. }`.
        while let ([Stmt { kind: StmtKind::If(inner, inner_then, inner_otherwise), span, .. }], []) = (then, otherwise)
            && self.visible(inner_otherwise, is_tail).is_empty()
        {
            marks.extend(self.leading_comments(*span));
            let inner = self.condition(inner);
            test = test.infix(Level::And, quote!(&&), self.standing_for(inner, *span));
            then = self.visible(inner_then, is_tail);
        }
        let (test, first) = (test.into_condition(), self.statements(then, is_tail));
        let second = match otherwise {
            [] => TokenStream::new(),
            [Stmt { kind: StmtKind::If(condition, then, otherwise), span, .. }] => {
                let chain = self.branches(Some(*span), condition, then, otherwise, is_tail);
                quote!(else #chain)
            }
            _ => {
                let body = self.statements(otherwise, is_tail);
                quote!(else { #body })
            }
        };
        quote!(if #test { #marks #first } #second)
    }

    pub(super) fn choice(&mut self, case: &Case, is_tail: bool) -> TokenStream {
        let selector = match case.selector.ty {
            Type::Fixed(_) => self.whole_number(&case.selector),
            Type::Chars(_) => self.value(&case.selector, Context::Exact).then(quote!(.byte())),
            Type::Procedure(_) => self.place(&case.selector).code,
            _ => self.value(&case.selector, Context::Exact),
        };
        let (selector, outer) = (selector.into_condition(), self.function.scope.len());
        if let ([arm], []) = (&case.arms[..], self.visible(&case.otherwise, is_tail)) {
            let (pattern, body) = (self.pattern(arm), self.statements(&arm.body, is_tail));
            return quote!(if let #pattern = #selector { #body });
        }
        let mut arms = TokenStream::new();
        for arm in case.arms.iter().filter(|arm| !arm.choices.is_empty()) {
            let pattern = self.pattern(arm);
            if arm.body.is_empty() {
                let comments = self.comments.take_around(arm.choices[0].0.span);
                let comments = self.comment_mark(&comments);
                arms.extend(quote!(#pattern => { #comments }));
            } else {
                arms.extend(self.arm(pattern, &arm.body, is_tail));
            }
            self.function.scope.truncate(outer);
        }
        arms.extend(self.arm(quote!(_), &case.otherwise, is_tail));
        quote!(match #selector { #arms })
    }

    fn arm(&mut self, pattern: TokenStream, body: &[Stmt], is_tail: bool) -> TokenStream {
        let is_expression = |statement: &Stmt| match &statement.kind {
            StmtKind::Evaluate(call) => matches!(call.ty, Type::Unit | Type::Opaque(Opaque::Never)),
            StmtKind::Return(None) => !is_tail || self.function.fails,
            kind => {
                matches!(
                    kind,
                    StmtKind::Assign(..)
                        | StmtKind::Initialize(..)
                        | StmtKind::Goto(_)
                        | StmtKind::Return(_)
                        | StmtKind::Fail(_)
                )
            }
        };
        match self.function.without_implied_jump(body) {
            [only]
                if is_expression(only)
                    && !self.comments.has(only.span, &[CommentSide::Trailing, CommentSide::After]) =>
            {
                let (mark, value) = (self.arm_mark(only.span), self.simple_statement(only, is_tail));
                quote!(#mark #pattern => #value,)
            }
            _ => {
                let body = self.statements(body, is_tail);
                quote!(#pattern => { #body })
            }
        }
    }

    fn pattern(&mut self, arm: &CaseArm) -> TokenStream {
        let code = |choice: &Expr| match self.program.evaluate(choice)? {
            Constant::Fixed(value) => Some(value),
            Constant::Chars(text) => Some(text.first().copied().unwrap_or(b' ').into()),
            _ => None,
        };
        let ranges: Option<Vec<(i64, i64)>> = arm
            .choices
            .iter()
            .map(|(first, last)| Some((code(first)?, code(last.as_ref().unwrap_or(first))?)))
            .collect();
        let (Some(mut ranges), Some((sample, _))) = (ranges, arm.choices.first()) else {
            let patterns = arm.choices.iter().map(|(choice, _)| match choice.kind {
                ExprKind::Procedure(routine) => self.procedure_pattern(routine, choice),
                _ => self.value(choice, Context::Exact),
            });
            return quote!(#(#patterns)|*);
        };
        let is_char = matches!(sample.ty, Type::Chars(_));
        // Signed character codes go round through 255.
        ranges = ranges
            .into_iter()
            .flat_map(
                |(first, last)| {
                    if is_char && first > last { vec![(first, 255), (0, last)] } else { vec![(first, last)] }
                },
            )
            .collect();
        ranges.sort_unstable();
        ranges.dedup_by(|next, range| (range.1.checked_add(1) == Some(next.0)).then(|| range.1 = next.1).is_some());
        let spell = |value: i64| {
            if is_char { RustCode::atom(proc_macro2::Literal::byte_character(value as u8)) } else { number(value) }
        };
        let patterns = ranges.into_iter().map(|(first, last)| match (spell(first), spell(last)) {
            (only, _) if first == last => quote!(#only),
            (one, other) if first + 1 == last => quote!(#one | #other),
            (first, last) => quote!(#first..=#last),
        });
        quote!(#(#patterns)|*)
    }
}
