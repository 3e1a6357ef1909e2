//! One statement of a task on the machine, with the waiting that it leads to.

use std::panic::Location;
use std::pin::{Pin, pin};
use std::task::{Context, Poll, Waker};
use std::thread;

use super::machine::{Fault, TaskId};
use super::pace::count_statement;
use super::runner::{Order, unwind_terminated};
use super::{Baton, Instance, context};
use crate::base::{CallSite, Dialect, Signal, SignalKind};

/// A refusal, with the names of the statement's operands.
pub(super) type Refusal = Box<(Fault, String)>;

#[cold]
pub(super) fn refusal(fault: Fault, operands: String) -> Refusal {
    Box::new((fault, operands))
}

/// A statement that is awaited. The task is polled only while it holds the baton.
pub(super) struct AwaitedStatement<F> {
    action: Option<F>,
    site: CallSite,
}

#[track_caller]
pub(super) fn step<F>(action: F) -> AwaitedStatement<F>
where
    F: FnOnce(&Instance, &mut Baton, TaskId) -> Result<(), Refusal>,
{
    AwaitedStatement { action: Some(action), site: Location::caller() }
}

impl<F: FnOnce(&Instance, &mut Baton, TaskId) -> Result<(), Refusal> + Unpin> Future for AwaitedStatement<F> {
    type Output = ();

    #[inline]
    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        let Self { action, site } = self.get_mut();
        if action.is_none() {
            return Poll::Ready(());
        }
        poll_any_step(site, &mut |instance, baton, task| {
            action.take().map_or(Ok(()), |action| action(instance, baton, task))
        })
    }
}

/// Not generic, so that it is compiled with the runtime and not with each program.
#[inline(never)]
fn poll_any_step(
    site: CallSite,
    action: &mut dyn FnMut(&Instance, &mut Baton, TaskId) -> Result<(), Refusal>,
) -> Poll<()> {
    poll_step(site, action)
}

/// Calls `action` unless a more urgent task has to run first. Pending means that the baton was passed on.
#[inline(always)]
pub(super) fn poll_step(
    site: CallSite,
    action: impl FnOnce(&Instance, &mut Baton, TaskId) -> Result<(), Refusal>,
) -> Poll<()> {
    count_statement(site);
    match attempt(site, false, action) {
        Ok(true) => Poll::Ready(()),
        Ok(false) => Poll::Pending,
        Err(refusal) => raise(*refusal, site),
    }
}

/// Lets a more urgent task run, if one is ready.
pub(super) fn poll_giving_way(site: CallSite) -> Poll<()> {
    let has_baton = attempt(site, false, |_, baton, task| {
        baton.seat(task).location = Some(site);
        Ok(())
    });
    if has_baton == Ok(false) { Poll::Pending } else { Poll::Ready(()) }
}

/// The same in an ordinary `fn`.
#[inline(never)]
pub(super) fn give_way(site: CallSite) {
    if can_wait() {
        step_now_at(site, |_, baton, task| task.map(|task| baton.seat(task).location = Some(site)));
    }
}

/// Gives whether the task still holds the baton.
#[inline(always)]
fn attempt(
    site: CallSite,
    will_park: bool,
    action: impl FnOnce(&Instance, &mut Baton, TaskId) -> Result<(), Refusal>,
) -> Result<bool, Refusal> {
    context::with_task(|instance, runner| {
        instance.scheduler.update(|baton| {
            baton.signs_of_life += 1;
            if baton.may_run(runner.task) {
                action(instance, baton, runner.task)?;
                baton.absorb_effects();
                if baton.may_run(runner.task) {
                    return Ok(true);
                }
            }
            if will_park {
                baton.seat(runner.task).parked = Some(thread::current());
            }
            baton.pass_from(instance, site);
            Ok(false)
        })
    })
}

/// Whether this thread runs a task that can give up the baton: one that is not on its way out.
pub(crate) fn can_wait() -> bool {
    !thread::panicking() && context::runner(|runner| runner.order() == Order::Run).unwrap_or(false)
}

/// A statement in an ordinary `fn`: while the task waits, its thread does. Outside a task, nothing waits.
#[track_caller]
pub(crate) fn step_now<T>(action: impl FnOnce(&Instance, &mut Baton, Option<TaskId>) -> T) -> T {
    count_statement(Location::caller());
    step_now_at(Location::caller(), action)
}

pub(super) fn step_now_at<T>(site: CallSite, action: impl FnOnce(&Instance, &mut Baton, Option<TaskId>) -> T) -> T {
    if !can_wait() {
        return context::with_instance(|instance| instance.scheduler.update(|baton| action(instance, baton, None)));
    }
    let (mut action, mut result) = (Some(action), None);
    loop {
        let has_baton = attempt(site, true, |instance, baton, task| {
            result = action.take().map(|action| action(instance, baton, Some(task)));
            Ok(())
        });
        if has_baton == Ok(false) {
            park();
        }
        if let Some(result) = result.take() {
            return result;
        }
    }
}

/// Runs a call that waits to its end in an ordinary `fn`: while the task waits, its thread does.
pub fn wait_here<Call: Future>(call: Call) -> Call::Output {
    let mut call = pin!(call);
    loop {
        match call.as_mut().poll(&mut Context::from_waker(Waker::noop())) {
            Poll::Ready(result) => return result,
            Poll::Pending => park_after_passing(),
        }
    }
}

fn park_after_passing() {
    context::with_task(|instance, runner| {
        let mut baton = instance.scheduler.lock();
        if runner.order() == Order::Wait {
            baton.seat(runner.task).parked = Some(thread::current());
        }
    });
    park();
}

fn park() {
    let order = || context::with_task(|_, runner| runner.order());
    if order() == Order::Wait {
        tokio::task::block_in_place(|| {
            while order() == Order::Wait {
                thread::park();
            }
        });
    }
    if order() != Order::Run {
        unwind_terminated();
    }
}

#[cold]
fn raise((fault, operands): (Fault, String), site: CallSite) -> ! {
    let dialect = context::with_instance(|instance| instance.dialect);
    let (kind, cause) = describe_fault(fault, &operands, dialect);
    Signal::new(kind, cause).at(site).raise()
}

pub(crate) fn describe_fault(fault: Fault, operands: &str, dialect: Dialect) -> (SignalKind, String) {
    let lowest = dialect.lowest_priority().unwrap_or(i64::MAX);
    match fault {
        Fault::Priority(number) => {
            (SignalKind::PRIO_OUT_OF_RANGE, format!("the priority {number} for {operands} is not from 1 to {lowest}"))
        }
        Fault::AlreadyActive => (SignalKind::TASK_RUNNING, format!("{operands} is active already")),
        Fault::AlreadySuspended => (SignalKind::TASK_SUSPENDED, format!("{operands} is suspended already")),
        Fault::Dormant => (SignalKind::TASK_TERMINATED, format!("{operands} is not active")),
        Fault::NoCode => (SignalKind::REF_NOT_INITIALIZED, format!("{operands} has no code of its own to run")),
        Fault::DurationNotPositive => {
            (SignalKind::ILLEGAL_SCHEDULING, format!("a duration in the schedule for {operands} is not positive"))
        }
        Fault::TimePassed => {
            (SignalKind::ILLEGAL_SCHEDULING, format!("the time in the schedule for {operands} has passed today"))
        }
        Fault::SemaOverflow => (SignalKind::SEMA_OVERFLOW, format!("the count of {operands} leaves its range")),
        Fault::NotReserved => (SignalKind::BOLT_STATE, format!("FREE {operands} without RESERVE")),
        Fault::NotEntered => (SignalKind::BOLT_STATE, format!("LEAVE {operands} without ENTER")),
        Fault::ReservedTwice => (SignalKind::BOLT_RESERVE_DUPLICATE, format!("RESERVE {operands} names a bolt twice")),
    }
}
