//! Notices a task that keeps others from running.

use std::collections::HashSet;
use std::sync::Arc;

use crate::base::CallSite;
use crate::task::instance::names::listed;
use crate::task::machine::{TaskId, Time};
use crate::task::{Baton, Instance};

/// A task that has been ready for so long without running is starving.
const LONGEST_WAIT: Time = 2_000_000;

/// If any task starves, then the last of the ready ones does. So only that one is watched.
#[derive(Default)]
pub(in crate::task) struct Starvation {
    /// The task, and since when it has been watched. The time is None once it has been reported.
    watched: Option<(TaskId, Option<Time>)>,
    /// The tasks that have been named as the cause.
    blamed: HashSet<TaskId>,
}

impl Starvation {
    #[inline]
    pub(in crate::task) fn note_running(&mut self, task: TaskId) {
        self.watched.take_if(|(watched, _)| *watched == task);
    }
}

impl Baton {
    /// The names of the starving tasks, if `busy` has the processor from `from` to `to` and that is news.
    #[inline]
    pub(crate) fn find_starving(&mut self, busy: TaskId, from: Time, to: Time) -> Option<Vec<Arc<str>>> {
        self.starvation.watched.take_if(|(watched, _)| !self.machine.is_ready(*watched));
        let last = self.machine.last_ready().filter(|&last| last != busy)?;
        let since = self.starvation.watched.get_or_insert((last, Some(from))).1?;
        // Equals that take turns do not wait for long.
        let takes_turns = self.machine.takes_turns_with_first(last);
        if to - since >= LONGEST_WAIT && !takes_turns { self.take_starving(busy) } else { None }
    }

    /// The names of the tasks that are ready behind `busy`, unless it has been blamed before.
    pub(super) fn take_starving(&mut self, busy: TaskId) -> Option<Vec<Arc<str>>> {
        let machine = &self.machine;
        let behind = machine.ready_tasks().skip_while(|&task| task != busy).skip(1);
        let names: Vec<Arc<str>> =
            behind.filter(|&task| !machine.takes_turns_with_first(task)).map(|task| machine.task_name(task)).collect();
        if names.is_empty() {
            return None;
        }
        self.starvation.watched = machine.last_ready().map(|last| (last, None));
        self.starvation.blamed.insert(busy).then_some(names)
    }
}

impl Instance {
    pub(crate) fn report_starving(&self, busy: TaskId, site: Option<CallSite>, starving: Option<Vec<Arc<str>>>) {
        let Some(starving) = starving else { return };
        let name = self.scheduler.lock().machine.task_name(busy);
        let place = site.map(|site| format!(" at {}", self.source_map.describe(site))).unwrap_or_default();
        let starving = listed(starving.iter().map(|name| &**name));
        self.report(&format!("warning: task {name}{place} does not wait, and keeps these from running: {starving}"));
    }
}
