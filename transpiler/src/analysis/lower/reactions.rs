//! PEARL 90's ON. The body of the routine runs under one `Catch`; an ON statement notes which reaction is in force, and
//! the handler runs it.

use super::*;
use crate::ast::operations::op;
use crate::ast::{Object, Opaque};

impl Lowering<'_> {
    pub(super) fn reactions(&mut self, body: &mut Vec<Stmt>, span: Span) {
        const REACTIONS: Type = Type::Object(Object::Reactions);
        let table = self.declare(body, "reactions", Expr::function(op::NEW_REACTIONS, vec![], REACTIONS, span));
        let mut reactions: Vec<(LabelId, Span, Reaction)> = Vec::new();
        tree::replace_each(body, &mut |statement, out| {
            let StmtKind::On(reaction) = statement.kind else { return out.push(statement) };
            let name = tree::root(&reaction.signal).map_or("signal", |signal| &self.program[signal].name);
            let label = self.label(&format!("on {name}"), statement.span);
            let arguments = vec![
                Argument::Sink(table.clone()),
                Argument::Value(reaction.signal.clone()),
                Argument::Value(label_constant(label, LABEL, span)),
            ];
            let call = Expr::runtime(RuntimeForm::Method, op::SET_HANDLER, arguments, Type::Unit, statement.span);
            out.push(Stmt::new(StmtKind::Evaluate(call), statement.span));
            reactions.push((label, statement.span, *reaction));
        });
        let (leaving, resuming): (Vec<_>, Vec<_>) =
            reactions.into_iter().partition(|(.., reaction)| reaction.body.is_some());
        if !resuming.is_empty() {
            self.guard_each_statement(body, &table, &resuming);
        }
        if leaving.is_empty() {
            return;
        }

        let (signal, mut reentry, own_labels) = (self.signal_variable(span), self.reentry(span), tree::labels_in(body));
        let mut arms = Vec::new();
        for (label, span, reaction) in leaving {
            let mut arm: Vec<Stmt> =
                store_number(&reaction, &signal, span).into_iter().chain(reaction.body.unwrap_or_default()).collect();
            tree::replace_each(&mut arm, &mut |statement, out| match statement.kind {
                StmtKind::Goto(label) if own_labels.contains(&label) => out.extend(reentry.jump(label, statement.span)),
                StmtKind::Induce(None, _) => out.push(Stmt::new(fail(signal.clone()), statement.span)),
                _ => out.push(statement),
            });
            arms.push((label, arm));
        }
        self.guard_block(body, reentry, &signal, handler(&table, &signal, arms), true);
    }

    /// `ON s RST(v);` goes on after the statement that failed, so each statement needs a `Catch` of its own.
    fn guard_each_statement(&mut self, body: &mut Vec<Stmt>, table: &Expr, resuming: &[(LabelId, Span, Reaction)]) {
        let all_jumps = tree::jumps_in(body);
        tree::replace_each(body, &mut |statement, out| {
            let mut computes =
                matches!(statement.kind, StmtKind::Induce(..) | StmtKind::Task(_) | StmtKind::InlineCode(_));
            statement.each_expression(&mut |expression| {
                computes |= tree::root(table).is_none_or(|table| !tree::mentions(expression, table))
            });
            if let StmtKind::Block(inner) = &statement.kind {
                let calls = |value: &Expr| value.any(&|part| matches!(part.kind, ExprKind::Call(..)));
                computes |= inner.iter().any(|part| matches!(part.kind, StmtKind::Declare(item) if self.program[item].initial.as_ref().is_some_and(calls)));
            }
            let alone = std::slice::from_ref(&statement);
            let count = |jumps: &[LabelId], label: LabelId| jumps.iter().filter(|&&target| target == label).count();
            let own_jumps = tree::jumps_in(alone);
            if !computes
                || tree::labels_in(alone).iter().any(|&label| count(&own_jumps, label) < count(&all_jumps, label))
            {
                return out.push(statement);
            }
            let signal = self.signal_variable(statement.span);
            let arm = |(label, span, reaction): &(LabelId, Span, Reaction)| {
                (*label, store_number(reaction, &signal, tree::made_at(*span)).into_iter().collect())
            };
            let handler = handler(table, &signal, resuming.iter().map(arm).collect());
            out.push(self.guard(vec![statement], &signal, handler, false));
        });
    }
}

fn handler(table: &Expr, signal: &Expr, arms: Vec<(LabelId, Vec<Stmt>)>) -> Vec<Stmt> {
    let chosen = table.clone().method(op::SELECT_REACTION, vec![Argument::Borrow(signal.clone())], CHOSEN_LABEL);
    switch(chosen, arms, vec![made(fail(signal.clone()), signal.span)])
}

fn store_number(reaction: &Reaction, signal: &Expr, span: Span) -> Option<Stmt> {
    let status = reaction.status.clone()?;
    let number = Argument::Value(signal.clone().method(op::SIGNAL_NUMBER, vec![], Type::Opaque(Opaque::Integer)));
    let value = Expr::constructor(op::FROM, vec![number], status.ty.clone(), span);
    Some(made(StmtKind::Assign(status, value), span))
}
