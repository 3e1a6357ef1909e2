//! The statements of chapter 4: tasks, schedules, synchronisers, interrupts and signals.

use super::expression::Expressions;
use super::*;
use crate::ast::{InterruptOperation, Synchronization};

pub(super) fn statement<'a>(
    expressions: &Expressions<'a>,
    segment: Rule<'a, Box<Statement>>,
) -> Rule<'a, StatementKind> {
    let designator = &expressions.designator;
    let synchronization = token_map(Kind::Statement, |next| match next.kind {
        Kind::Request => Some(Synchronization::Request),
        Kind::Release => Some(Synchronization::Release),
        Kind::Reserve => Some(Synchronization::Reserve),
        Kind::Free => Some(Synchronization::Free),
        Kind::Enter => Some(Synchronization::Enter),
        Kind::Leave => Some(Synchronization::Leave),
        _ => None,
    });
    let interruption = token_map(Kind::Statement, |next| match next.kind {
        Kind::Enable => Some(InterruptOperation::Enable),
        Kind::Disable => Some(InterruptOperation::Disable),
        Kind::Trigger => Some(InterruptOperation::Trigger),
        _ => None,
    });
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
    let task = designator.clone().or_not().boxed();
    let relative = token(Kind::Rel).or(token(Kind::Sys)).or_not();
    let priority = after(Kind::Priority, expression)
        .then(relative)
        .map(|(value, word)| Priority { value, relative: word.is_some_and(|word| word.kind == Kind::Rel) })
        .or_not()
        .boxed();
    let except = optional(Kind::Except, &list(designator.clone())).map(Option::unwrap_or_default).boxed();

    let segment = after(Kind::Colon, &segment).map(Some).or(token(Kind::Semicolon).map(|_| None));
    let segment = token(Kind::Resident).or_not().ignore_then(segment);
    let activate = group((after(Kind::Activate, &task), priority.clone(), optional(Kind::Using, designator), segment))
        .map(move |(task, priority, using, segment)| TaskStatement {
            priority,
            using,
            ..plain(TaskOperation::Activate(segment), task)
        });

    let time = after(Kind::During, expression)
        .map(TaskOperation::DelayFor)
        .or(after(Kind::Until, expression).map(TaskOperation::DelayUntil))
        .boxed();
    let delay = time.clone().map(move |time| plain(time, None)).or(expression.clone().then(time.or_not()).map(
        move |(first, time)| match time {
            Some(time) => plain(time, Some(first)),
            None => plain(TaskOperation::DelayFor(first), None),
        },
    ));
    let with_subtasks = choice([
        after(Kind::Delay, &delay.boxed()),
        after(Kind::Suspend, &task).map(move |task| plain(TaskOperation::Suspend, task)).boxed(),
        after(Kind::Terminate, &task).map(move |task| plain(TaskOperation::Terminate, task)).boxed(),
        after(Kind::Continue, &task)
            .then(priority)
            .map(move |(task, priority)| TaskStatement { priority, ..plain(TaskOperation::Continue, task) })
            .boxed(),
    ]);
    let with_subtasks = with_subtasks.then(except).map(|(statement, except)| TaskStatement { except, ..statement });
    let prevent = token(Kind::Prevent)
        .ignore_then(list(designator.clone()).or_not())
        .map(move |tasks| TaskStatement { tasks: tasks.unwrap_or_default(), ..plain(TaskOperation::Prevent, None) });
    activate.or(with_subtasks.or(prevent).then_ignore(token(Kind::Semicolon))).boxed()
}
