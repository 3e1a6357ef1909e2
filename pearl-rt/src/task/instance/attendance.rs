//! Who outside the program takes part in its run.

use tokio::sync::oneshot;

use crate::task::machine::{InterruptId, Time};

#[derive(Default)]
pub(crate) struct Attendance {
    /// An open console may start a task at any time.
    pub(crate) has_console: bool,
    /// So may a host, which also decides when simulated time passes.
    pub(crate) has_host: bool,
    /// The interrupts that signals of the operating system trigger.
    pub(crate) unix_signals: Vec<InterruptId>,
    /// Whether a polled device, or an operator at the socket, can trigger interrupts.
    pub(crate) has_interrupt_sources: bool,
    /// The interrupts that came from outside and their times, if anybody wants to know.
    pub(crate) outside_triggers: Option<Vec<(InterruptId, Time)>>,
    /// Calls of the host that have not returned.
    pub(crate) calls: usize,
    /// Each is dropped when its time has come and no task is ready.
    pub(crate) waiting: Vec<(Time, oneshot::Sender<()>)>,
    /// What the agenda said when time last moved, so that an event need not ask it.
    pub(crate) next_command: Option<Time>,
    pub(crate) is_observed: bool,
}

impl Attendance {
    /// The receiver is closed once `time` has come and no task is ready.
    pub(crate) fn wait_until(&mut self, time: Time) -> oneshot::Receiver<()> {
        let (waiting, reached) = oneshot::channel();
        self.waiting.push((time, waiting));
        reached
    }

    #[inline]
    pub(crate) fn next_appointment(&self) -> Option<Time> {
        self.waiting.iter().map(|(time, _)| *time).min()
    }

    #[inline]
    pub(crate) fn release_until(&mut self, now: Time) {
        self.waiting.retain(|(time, _)| *time > now);
    }

    /// Whether time can move to `time` without a look at the agenda.
    #[inline]
    pub(crate) fn has_no_business_until(&self, time: Time) -> bool {
        !self.is_observed && self.next_command.is_none_or(|command| time < command)
    }

    pub(crate) fn may_time_pass(&self) -> bool {
        !self.has_host || self.calls > 0 || !self.waiting.is_empty()
    }
}
