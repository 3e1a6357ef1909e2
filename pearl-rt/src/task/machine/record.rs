//! How well each task has kept its schedule.

use std::fmt;
use std::sync::Arc;

use super::{Machine, TaskId, Time};

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Record {
    /// The activations that have begun to run.
    pub(crate) runs: u64,
    /// How often it has given up the processor to wait for something.
    pub(crate) waits: u64,
    /// The periods that began while it was still active.
    pub(crate) overruns: u64,
    /// The longest time from when a schedule fired to when that activation began to run.
    pub(crate) worst_lateness: Time,
}

impl<Job: Clone> Machine<Job> {
    pub(crate) fn record(&self, task: TaskId) -> Record {
        self.tasks.get(task).map(|task| task.record).unwrap_or_default()
    }

    /// The job of an activation that is about to begin. The clock is read only if a schedule has caused it.
    #[inline]
    pub(crate) fn take_job(&mut self, task: TaskId, now: impl FnOnce() -> Time) -> Option<Job> {
        let task = self.tasks.get_mut(task)?;
        let run = task.run.as_mut()?;
        let job = run.job.take()?;
        task.record.runs += 1;
        if let Some(due) = run.due {
            task.record.worst_lateness = task.record.worst_lateness.max(now() - due);
        }
        Some(job)
    }

    /// For a task that gives up the processor. Gives whether it does so because it waits or has ended.
    #[inline]
    pub(crate) fn count_wait(&mut self, task: TaskId) -> bool {
        let Some(task) = self.tasks.get_mut(task) else { return true };
        let Some(run) = &task.run else { return true };
        let waits = !run.is_ready();
        task.record.waits += u64::from(waits && run.job.is_none());
        waits
    }

    pub(super) fn count_overrun(&mut self, task: TaskId) {
        self.tasks[task].record.overruns += 1;
        if self.tasks[task].record.overruns == 1 {
            self.first_overruns.push(self.task_name(task));
        }
    }

    #[inline]
    pub(crate) fn has_first_overruns(&self) -> bool {
        !self.first_overruns.is_empty()
    }

    /// The tasks that have had their first overrun since this was last asked.
    #[inline]
    pub(crate) fn take_first_overruns(&mut self) -> Vec<Arc<str>> {
        std::mem::take(&mut self.first_overruns)
    }
}

impl fmt::Display for Record {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { runs, overruns, worst_lateness: late, .. } = self;
        write!(out, "runs {runs}, overruns {overruns}, worst lateness {}.{:03} ms", late / 1000, late % 1000)
    }
}
