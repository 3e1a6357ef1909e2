//! The statements of chapter 4: tasks, schedules, synchronisers, interrupts and signals.

use chumsky::prelude::*;

use super::expression::Expressions;
use super::{Kind, Rule, at, maybe, not_at};
use crate::ast::{InterruptOperation, Synchronization};
use crate::syntax::kit::{after, flag, list, one_of, optional, token};
use crate::syntax::pearl73::tree::{Expr, Priority, Schedule, Statement, StatementKind, TaskOperation, TaskStatement};

const SYNCHRONIZATIONS: &[(Kind, Synchronization)] = &[
    (Kind::Request, Synchronization::Request),
    (Kind::Release, Synchronization::Release),
    (Kind::Reserve, Synchronization::Reserve),
    (Kind::Free, Synchronization::Free),
    (Kind::Enter, Synchronization::Enter),
    (Kind::Leave, Synchronization::Leave),
];
const INTERRUPTIONS: &[(Kind, InterruptOperation)] = &[
    (Kind::Enable, InterruptOperation::Enable),
    (Kind::Disable, InterruptOperation::Disable),
    (Kind::Trigger, InterruptOperation::Trigger),
];
const OPERATIONS: &[Kind] =
    &[Kind::Activate, Kind::Delay, Kind::Suspend, Kind::Terminate, Kind::Continue, Kind::Prevent];

pub(super) fn begins_statement(kind: Kind) -> bool {
    matches!(kind, Kind::At | Kind::On | Kind::After | Kind::All | Kind::Induce | Kind::Response)
        || OPERATIONS.contains(&kind)
        || SYNCHRONIZATIONS.iter().any(|(keyword, _)| *keyword == kind)
        || INTERRUPTIONS.iter().any(|(keyword, _)| *keyword == kind)
}

pub(super) fn statement<'a>(
    expressions: &Expressions<'a>,
    segment: Rule<'a, Box<Statement>>,
) -> Rule<'a, StatementKind> {
    let designator = &expressions.designator;
    let (synchronization, interruption) =
        (one_of("a statement", SYNCHRONIZATIONS), one_of("a statement", INTERRUPTIONS));
    let designators = list(designator.clone());
    let simple = choice((
        synchronization.then(designators.clone()).map(|(operation, all)| StatementKind::Synchronize(operation, all)),
        interruption.then(designator.clone()).map(|(operation, one)| StatementKind::Interrupt(operation, one)),
        after(Kind::Induce, designator).map(StatementKind::Induce),
    ));
    let response = after(Kind::Response, &designators)
        .then(after(Kind::Colon, &segment))
        .map(|(signals, statement)| StatementKind::Response(signals, statement));
    let scheduled =
        list(schedule(expressions)).or_not().then(operation(expressions, segment)).map(|(schedules, statement)| {
            StatementKind::Task(Box::new(TaskStatement { schedules: schedules.unwrap_or_default(), ..statement }))
        });
    choice((simple.then_ignore(token(Kind::Semicolon)), scheduled, response)).boxed()
}

fn schedule<'a>(expressions: &Expressions<'a>) -> Rule<'a, Schedule> {
    let time = &expressions.expression;
    let end = after(Kind::Until, time)
        .map(|until| (Some(until), None))
        .or(after(Kind::During, time).map(|during| (None, Some(during))))
        .or_not()
        .map(Option::unwrap_or_default);
    let cycle = token(Kind::All).or(token(Kind::Every)).ignore_then(time.clone()).then(end);
    let cycle =
        cycle.map(|(every, (until, during))| Schedule { every: Some(every), until, during, ..Default::default() });
    let cycle = cycle.boxed();
    let start = choice((
        after(Kind::At, time).map(|at| (Some(at), None, None)),
        after(Kind::On, &expressions.designator)
            .then(optional(Kind::After, time))
            .map(|(on, after)| (None, Some(on), after)),
        after(Kind::After, time).map(|after| (None, None, Some(after))),
    ));
    start
        .then(cycle.clone().or_not())
        .map(|((at, on, after), cycle)| Schedule { at, on, after, ..cycle.unwrap_or_default() })
        .or(not_at(&[Kind::Every]).ignore_then(cycle))
        .boxed()
}

fn operation<'a>(expressions: &Expressions<'a>, segment: Rule<'a, Box<Statement>>) -> Rule<'a, TaskStatement> {
    let Expressions { expression, designator, .. } = expressions;
    let plain = |operation, task: Option<Expr>| TaskStatement {
        schedules: Vec::new(),
        operation,
        tasks: task.into_iter().collect(),
        priority: None,
        using: None,
        except: Vec::new(),
    };
    let end = at("`;`", &[Kind::Semicolon]);
    let relative = token(Kind::Rel).or(token(Kind::Sys)).or_not();
    let priority = after(Kind::Priority, expression)
        .then(relative)
        .map(|(value, word)| Priority { value, relative: word.is_some_and(|word| word.kind == Kind::Rel) })
        .or_not()
        .boxed();
    let except =
        optional(Kind::Except, &list(designator.clone())).map(Option::unwrap_or_default).then_ignore(end).boxed();

    let options = priority.clone().then(optional(Kind::Using, designator)).then_ignore(flag(Kind::Resident));
    let options = options.then_ignore(at("`;`", &[Kind::Semicolon, Kind::Colon]));
    let segment = after(Kind::Colon, &segment).map(Some).or(token(Kind::Semicolon).map(|_| None));
    let activate = after(Kind::Activate, &maybe(designator, options.boxed())).then(segment).map(
        move |((task, (priority, using)), segment)| TaskStatement {
            priority,
            using,
            ..plain(TaskOperation::Activate(segment), task)
        },
    );

    let time = after(Kind::During, expression)
        .map(TaskOperation::DelayFor)
        .or(after(Kind::Until, expression).map(TaskOperation::DelayUntil));
    let delay = maybe(expression, time.then(except.clone()).boxed())
        .or(expression.clone().map(TaskOperation::DelayFor).then(except.clone()).map(|rest| (None, rest)))
        .map(move |(task, (time, except))| TaskStatement { except, ..plain(time, task) });
    let with_subtasks = |keyword, operation: fn() -> TaskOperation| {
        let parts = after(keyword, &maybe(designator, except.clone()));
        parts.map(move |(task, except)| TaskStatement { except, ..plain(operation(), task) }).boxed()
    };
    let other = choice([
        after(Kind::Delay, &delay.boxed()),
        with_subtasks(Kind::Suspend, || TaskOperation::Suspend),
        with_subtasks(Kind::Terminate, || TaskOperation::Terminate),
        after(Kind::Continue, &maybe(designator, priority.then(except.clone()).boxed()))
            .map(move |(task, (priority, except))| TaskStatement {
                priority,
                except,
                ..plain(TaskOperation::Continue, task)
            })
            .boxed(),
        token(Kind::Prevent)
            .ignore_then(list(designator.clone()).or_not())
            .map(move |tasks| TaskStatement { tasks: tasks.unwrap_or_default(), ..plain(TaskOperation::Prevent, None) })
            .boxed(),
    ]);
    let operation = activate.or(other.then_ignore(token(Kind::Semicolon)));
    at("an operation on a task, such as `ACTIVATE`", OPERATIONS).ignore_then(operation).boxed()
}
