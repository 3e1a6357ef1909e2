//! PEARL 90's ON. The body of the routine runs under one `Catch`; an ON statement notes which reaction is in force, and
//! the handler runs it.

use super::guard::Reentry;
use super::{BlockTables, CHOSEN_LABEL, LABEL, Lowering, SIGNAL, label_constant, switch, variable_of};
use crate::analysis::tree::{self, made};
use crate::ast::operations::{Operation, op};
use crate::ast::{self, Argument, Expr, LabelId, Object, Opaque, RuntimeForm, Statement, Type};
use crate::lowered::{Stmt, StmtKind};
use crate::source::Span;

/// The ON statements of one routine.
pub(super) struct Reactions {
    table: Expr,
    /// The signal that a reaction is running for.
    pub signal: Expr,
    list: Vec<Handling>,
}

struct Handling {
    label: LabelId,
    span: Span,
    status: Option<Expr>,
    /// None: go on after the statement that failed.
    body: Option<Vec<Stmt>>,
}

impl Lowering<'_> {
    pub(super) fn reactions(&mut self, span: Span) -> &mut Reactions {
        let reactions = self.reactions.take().unwrap_or_else(|| Reactions {
            table: self.local("reactions", Type::Object(Object::Reactions), span),
            signal: self.signal_variable(self.program[self.routine].span),
            list: Vec::new(),
        });
        self.reactions.insert(reactions)
    }

    pub(super) fn set_reaction(&mut self, reaction: ast::Reaction, span: Span, tables: &mut BlockTables) -> StmtKind {
        let ast::Reaction { signal, status, body } = reaction;
        let name = signal.root().map_or("signal", |signal| &self.program[signal].name);
        let label = self.label(&format!("on {name}"), span);
        let body = body.map(|body| self.list(body, tables));
        let reactions = self.reactions(span);
        reactions.list.push(Handling { label, span, status, body });
        change(&reactions.table, op::SET_HANDLER, vec![signal, label_constant(label, LABEL, span)], span)
    }

    pub(super) fn guard_with_reactions(&mut self, body: &mut Vec<Stmt>, span: Span, reactions: Reactions) {
        let Reactions { table, signal, list } = reactions;
        self.declare_table(body, &table, op::NEW_REACTIONS, span);
        let (leaving, resuming): (Vec<_>, Vec<_>) = list.into_iter().partition(|handling| handling.body.is_some());
        if !resuming.is_empty() {
            self.guard_each_statement(body, &table, &resuming);
        }
        if leaving.is_empty() {
            return;
        }
        let mut reentry = self.reentry(span);
        let arms = match self.program.follows_openpearl && leaving.len() > 1 {
            true => self.react_under_guard(body, leaving, &table, &signal, &mut reentry),
            false => react_in_handler(body, leaving, &signal, &mut reentry),
        };
        self.guard_block(body, reentry, &signal, handler(&table, &signal, arms), true);
    }

    /// In OpenPEARL the other reactions stay in force while one runs, so the reactions join the guarded statements.
    fn react_under_guard(
        &mut self,
        body: &mut Vec<Stmt>,
        leaving: Vec<Handling>,
        table: &Expr,
        signal: &Expr,
        reentry: &mut Reentry,
    ) -> Vec<(LabelId, Vec<Stmt>)> {
        let (own_labels, end, mut arms) = (tree::labels_in(body), self.label("body", signal.span), Vec::new());
        for Handling { label, span, status, body: reaction } in leaving {
            let mut reaction = reaction.unwrap_or_default();
            let mut arm: Vec<Stmt> = store_number(status.as_ref(), signal, span).into_iter().collect();
            tree::replace_each(&mut reaction, &mut |mut statement, out| {
                let span = statement.span;
                match &mut statement.kind {
                    StmtKind::Goto(label) if own_labels.contains(label) => {
                        out.push(made(change(table, op::RESTORE_REACTIONS, Vec::new(), span), span));
                    }
                    StmtKind::Fail(passed) => {
                        // The handler's variable is gone by now.
                        if passed.root() == signal.root() {
                            *passed = table.clone().method(op::HANDLED_SIGNAL, Vec::new(), SIGNAL);
                        }
                        out.push(made(change(table, op::CLEAR_REACTIONS, Vec::new(), span), span));
                    }
                    _ => {}
                }
                out.push(statement);
            });
            let arguments = vec![label_constant(label, LABEL, span), signal.clone()];
            arm.push(made(change(table, op::BEGIN_REACTION, arguments, span), span));
            arm.extend(reentry.jump(label, tree::made_at(span)));
            arms.push((label, arm));
            body.extend([made(StmtKind::Goto(end), span), made(StmtKind::Label(label), span)]);
            body.extend(reaction);
        }
        body.push(made(StmtKind::Label(end), signal.span));
        arms
    }

    /// `ON s RST(v);` goes on after the statement that failed, so each statement needs a `Catch` of its own.
    fn guard_each_statement(&mut self, body: &mut Vec<Stmt>, table: &Expr, resuming: &[Handling]) {
        let all_jumps = tree::jumps_in(body);
        tree::replace_each(body, &mut |statement, out| {
            let mut computes = matches!(statement.kind, StmtKind::Task(..) | StmtKind::InlineCode(_));
            statement.each_expression(&mut |expression| computes |= !tree::mentions(expression, variable_of(table)));
            let alone = std::slice::from_ref(&statement);
            let count = |jumps: &[LabelId], label: LabelId| jumps.iter().filter(|&&target| target == label).count();
            let own_jumps = tree::jumps_in(alone);
            if !computes
                || tree::labels_in(alone).iter().any(|&label| count(&own_jumps, label) < count(&all_jumps, label))
            {
                return out.push(statement);
            }
            let signal = self.signal_variable(statement.span);
            let arm = |Handling { label, span, status, .. }: &Handling| {
                let mut arm: Vec<Stmt> = store_number(status.as_ref(), &signal, *span).into_iter().collect();
                // OpenPEARL catches only the first occurrence.
                if self.program.follows_openpearl {
                    let label = vec![label_constant(*label, LABEL, *span)];
                    arm.push(made(change(table, op::REMOVE_REACTION, label, *span), *span));
                }
                (*label, arm)
            };
            let handler = handler(table, &signal, resuming.iter().map(arm).collect());
            out.push(self.guard(vec![statement], &signal, handler, false));
        });
    }
}

/// By the standard, no ON of a routine is in force while one of its reactions runs.
fn react_in_handler(
    body: &[Stmt],
    leaving: Vec<Handling>,
    signal: &Expr,
    reentry: &mut Reentry,
) -> Vec<(LabelId, Vec<Stmt>)> {
    let own_labels = tree::labels_in(body);
    let arm = |Handling { label, span, status, body }| {
        let mut arm =
            store_number(status.as_ref(), signal, span).into_iter().chain(body.into_iter().flatten()).collect();
        tree::replace_each(&mut arm, &mut |statement, out| match statement.kind {
            StmtKind::Goto(label) if own_labels.contains(&label) => out.extend(reentry.jump(label, statement.span)),
            _ => out.push(statement),
        });
        (label, arm)
    };
    leaving.into_iter().map(arm).collect()
}

/// A call of a method that changes the table.
fn change(table: &Expr, operation: Operation, values: Vec<Expr>, span: Span) -> StmtKind {
    let arguments = [Argument::Sink(table.clone())].into_iter().chain(values.into_iter().map(Argument::Value));
    StmtKind::Evaluate(Expr::runtime(RuntimeForm::Method, operation, arguments.collect(), Type::Unit, span))
}

fn handler(table: &Expr, signal: &Expr, arms: Vec<(LabelId, Vec<Stmt>)>) -> Vec<Stmt> {
    let chosen = table.clone().method(op::SELECT_REACTION, vec![Argument::Borrow(signal.clone())], CHOSEN_LABEL);
    switch(chosen, arms, vec![made(StmtKind::Fail(signal.clone()), signal.span)])
}

fn store_number(status: Option<&Expr>, signal: &Expr, span: Span) -> Option<Stmt> {
    let number = Argument::Value(signal.clone().method(op::SIGNAL_NUMBER, vec![], Type::Opaque(Opaque::Integer)));
    let value = Expr::constructor(op::FROM, vec![number], status?.ty.clone(), span);
    Some(made(StmtKind::Assign(status?.clone(), value), span))
}
