//! Statements on tasks, semaphores, bolts, interrupts and signals, without their `;`.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::{Rule, when, word};
use crate::ast::{InterruptOperation, Synchronization};
use crate::syntax::kit::{after, kind_at, list, one_of, optional, parenthesized, token};
use crate::syntax::pearl90::token::Kind;
use crate::syntax::pearl90::tree::{Expr, Schedule, StmtKind, TaskOperation, TaskStatement};

pub(super) fn tasking<'a>(expressions: &Expressions<'a>) -> Rule<'a, StmtKind> {
    use TaskOperation::{Activate, Continue, Prevent, Resume, Suspend, Terminate};
    const OPERATIONS: &[(Kind, TaskOperation)] = &[
        (Kind::Activate, Activate),
        (Kind::Continue, Continue),
        (Kind::Resume, Resume),
        (Kind::Suspend, Suspend),
        (Kind::Terminate, Terminate),
        (Kind::Prevent, Prevent),
    ];
    let Expressions { expression, designator, .. } = expressions;
    let start =
        optional(Kind::At, expression).then(optional(Kind::When, designator)).then(optional(Kind::After, expression));
    let period = token(Kind::All).or(token(Kind::Every)).ignore_then(expression.clone());
    let end = optional(Kind::Until, expression).then(optional(Kind::During, expression));
    let schedule = start.then(period.then(end).or_not()).map(|(((at, when), after), cycle)| {
        let (every, (until, during)) = cycle.map_or((None, (None, None)), |(every, end)| (Some(every), end));
        Schedule { at, when, after, every, until, during }
    });
    let at_task = when(|tokens| !matches!(kind_at(tokens, 0), Kind::Priority | Kind::Task));
    let task = at_task
        .ignore_then(designator.clone())
        .or(when(|tokens| kind_at(tokens, 0) == Kind::Task).ignore_then(expression.clone()));
    let operation = one_of("ACTIVATE, CONTINUE or RESUME", OPERATIONS);
    let parts = schedule.boxed().then(operation).then(task.or_not()).then(optional(Kind::Priority, expression));
    let make = |(((schedule, operation), task), priority)| {
        StmtKind::Task(Box::new(TaskStatement { schedule, operation, task, priority }))
    };
    parts.map(make).boxed()
}

pub(super) fn synchronizing<'a>(expressions: &Expressions<'a>) -> Rule<'a, StmtKind> {
    const LOCKING: &[(Kind, Synchronization)] = &[
        (Kind::Request, Synchronization::Request),
        (Kind::Release, Synchronization::Release),
        (Kind::Reserve, Synchronization::Reserve),
        (Kind::Free, Synchronization::Free),
        (Kind::Enter, Synchronization::Enter),
        (Kind::Leave, Synchronization::Leave),
    ];
    const INTERRUPTING: &[(Kind, InterruptOperation)] = &[
        (Kind::Enable, InterruptOperation::Enable),
        (Kind::Disable, InterruptOperation::Disable),
        (Kind::Trigger, InterruptOperation::Trigger),
    ];
    let Expressions { expression, designator, .. } = expressions;
    let locking = one_of("a statement", LOCKING).then(list(expression.clone()));
    let interrupting = one_of("a statement", INTERRUPTING).then(expression.clone());
    let setting = after(Kind::Semaset, expression).then(after(Kind::Comma, designator));
    let inducing = after(Kind::Induce, &designator.clone().or_not().boxed()).then(status(expression));
    choice((
        locking.map(|(operation, objects)| StmtKind::Synchronize(operation, objects)),
        interrupting.map(|(operation, interrupt)| StmtKind::Interrupt(operation, interrupt)),
        setting.map(|(count, semaphore)| StmtKind::SetSemaphore(count, semaphore)),
        inducing.map(|(signal, number)| StmtKind::Induce(signal, number)),
    ))
    .boxed()
}

/// An optional `RST(..)`.
pub(super) fn status<'a>(expression: &Rule<'a, Expr>) -> Rule<'a, Option<Expr>> {
    word("RST").ignore_then(parenthesized(expression.clone())).or_not().boxed()
}
