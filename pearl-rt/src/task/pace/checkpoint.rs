//! What a checkpoint does once it looks closer: let time pass, and give way to a more urgent task.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use super::idle_loops::IdleFinding;
use crate::base::{CallSite, Passage, is_attention_wanted};
use crate::task::context;
use crate::task::step::{can_wait, give_way, poll_giving_way};

/// A checkpoint in a loop that may spin for long. Giving way here takes no thread.
#[inline]
#[track_caller]
pub fn checkpoint_async() -> impl Future<Output = ()> + Send {
    AwaitedCheckpoint(Some(Location::caller()))
}

/// Holds its site until it has been passed.
struct AwaitedCheckpoint(Option<CallSite>);

impl Future for AwaitedCheckpoint {
    type Output = ();

    #[inline]
    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        match self.get_mut().0.take() {
            Some(site) if is_attention_wanted() => poll_attending(site),
            _ => Poll::Ready(()),
        }
    }
}

#[cold]
#[inline(never)]
fn poll_attending(site: CallSite) -> Poll<()> {
    if pass(site, Passage::OpenLoop) { poll_giving_way(site) } else { Poll::Ready(()) }
}

#[inline]
pub(in crate::task) fn attend(site: CallSite, passage: Passage) {
    if pass(site, passage) {
        give_way(site);
    }
}

/// A tasking statement is a checkpoint too, but gives way by itself.
#[inline(always)]
pub(in crate::task) fn count_statement(site: CallSite) {
    if is_attention_wanted() {
        pass_statement(site);
    }
}

#[inline(never)]
fn pass_statement(site: CallSite) {
    pass(site, Passage::Statement);
}

/// An I/O statement takes no simulated time, but a loop that polls a device is found to idle the sooner.
#[inline]
pub(in crate::task) fn count_transfer() {
    if is_attention_wanted() {
        context::instance(|instance| instance.scheduler.attention.count_statement());
    }
}

/// As a checkpoint, but takes no simulated time.
#[inline]
#[track_caller]
pub(in crate::task) fn preemption_point() {
    if is_attention_wanted() && is_raised() {
        give_way(Location::caller());
    }
}

fn is_raised() -> bool {
    context::instance(|instance| instance.scheduler.attention.is_raised()) == Some(true)
}

/// Gives whether the task has to look at the scheduler.
#[inline(always)]
fn pass(site: CallSite, passage: Passage) -> bool {
    let seen = context::instance(|instance| {
        let attention = &instance.scheduler.attention;
        let (is_counting, is_raised) = (attention.is_counting(), attention.is_raised());
        if is_counting && passage == Passage::Statement {
            attention.count_statement();
        }
        (is_counting && attention.count(), is_counting && attention.may_be_watched(site), is_raised)
    });
    match seen {
        None => false,
        Some((false, false, is_raised)) => is_raised,
        Some((is_tick, is_watched, is_raised)) => look_closer(site, passage, is_tick, is_watched) || is_raised,
    }
}

#[inline(never)]
fn look_closer(site: CallSite, passage: Passage, is_tick: bool, is_watched: bool) -> bool {
    let finding =
        is_watched.then(|| context::task(|instance, runner| instance.observe(runner, site, passage))?).flatten();
    (is_tick || finding.is_some()) && let_time_pass(site, is_tick, finding)
}

#[cold]
#[inline(never)]
fn let_time_pass(site: CallSite, is_tick: bool, finding: Option<IdleFinding>) -> bool {
    if !can_wait() {
        return false;
    }
    // Commands and hooks that run meanwhile are not the task's, and must not make it wait.
    context::outside_task(|instance, runner| {
        let has_skipped = match finding {
            Some(IdleFinding::NewIdleLoop { task, site }) => {
                instance.report_idle_loop(task, site);
                false
            }
            Some(IdleFinding::EndOfTurn { reads_clock }) => instance.pass_idle_time(runner, site, reads_clock),
            None => false,
        };
        if is_tick && !has_skipped && instance.clock.is_simulated {
            instance.spend_simulated_tick(runner, site);
        }
        instance.scheduler.attention.is_raised()
    })
}
