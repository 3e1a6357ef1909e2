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
    /// Whether a device is polled for interrupts.
    pub(crate) has_pollers: bool,
    /// Calls of the host that have not returned.
    pub(crate) calls: usize,
    /// Each is dropped when its time has come and no task is ready.
    pub(crate) waiting: Vec<(Time, oneshot::Sender<()>)>,
}

impl Attendance {
    /// The receiver is closed once `time` has come and no task is ready.
    pub(crate) fn wait_until(&mut self, time: Time) -> oneshot::Receiver<()> {
        let (waiting, reached) = oneshot::channel();
        self.waiting.push((time, waiting));
        reached
    }

    pub(crate) fn release_until(&mut self, now: Time) {
        self.waiting.retain(|(time, _)| *time > now);
    }

    pub(crate) fn may_time_pass(&self) -> bool {
        !self.has_host || self.calls > 0 || !self.waiting.is_empty()
    }
}
