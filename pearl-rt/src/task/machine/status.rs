//! Questions about the state: for the operator, the trace, and the decision that a program is over.

use std::sync::Arc;

use super::control::ActionKind;
use super::schedule::{SeriesAt, Standing, Timer};
use super::{BlockId, Claim, GateId, InterruptId, Machine, Priority, Run, Start, TaskId, Wait};

/// The state of a task, as the procedures of RTOS-UH ask for it.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct TaskStatus {
    pub(crate) active: bool,
    pub(crate) suspended: bool,
    pub(crate) on_semaphore: bool,
    pub(crate) on_device: bool,
    /// It waits for a time.
    pub(crate) timed: bool,
    /// An activation is scheduled.
    pub(crate) scheduled: bool,
    pub(crate) priority: i64,
}

impl<Job: Clone> Machine<Job> {
    pub(crate) fn task_name(&self, task: TaskId) -> Arc<str> {
        self.tasks.get(task).map(|task| task.name.clone()).filter(|name| !name.is_empty()).unwrap_or("(unnamed)".into())
    }

    pub(crate) fn interrupt_name(&self, interrupt: InterruptId) -> &str {
        &self.interrupts[interrupt].name
    }

    pub(crate) fn gate_names(&self, gates: &[GateId]) -> String {
        gates.iter().filter_map(|&gate| Some(&*self.gates.get(gate)?.name)).collect::<Vec<_>>().join(", ")
    }

    pub(crate) fn task_ids(&self) -> impl Iterator<Item = TaskId> {
        self.tasks.keys()
    }

    pub(crate) fn is_active(&self, task: TaskId) -> bool {
        self.run(task).is_some()
    }

    #[inline]
    pub(crate) fn is_ready(&self, task: TaskId) -> bool {
        self.run(task).is_some_and(Run::is_ready)
    }

    /// The running task first.
    pub(crate) fn ready_tasks(&self) -> impl Iterator<Item = TaskId> {
        self.ready.tasks()
    }

    #[inline]
    pub(crate) fn last_ready(&self) -> Option<TaskId> {
        self.ready.last()
    }

    /// Whether time slices will give the processor to this task, while the first one stays busy.
    pub(crate) fn takes_turns_with_first(&self, task: TaskId) -> bool {
        self.dialect.has_standard_tasking()
            && self.priority(task) == self.first().and_then(|first| self.priority(first))
    }

    pub(crate) fn has_turns_to_take(&self) -> bool {
        self.ready.tasks().nth(1).is_some_and(|second| self.takes_turns_with_first(second))
    }

    pub(crate) fn has_active_tasks(&self) -> bool {
        self.active_tasks > 0
    }

    pub(crate) fn has_device_waits(&self) -> bool {
        self.device_waits > 0
    }

    pub(crate) fn status(&self, id: TaskId) -> TaskStatus {
        let Some(task) = self.tasks.get(id) else { return TaskStatus::default() };
        let scheduled = task.is_arranged();
        let Some(run) = &task.run else {
            let priority = self.declared_priority(id);
            return TaskStatus { scheduled, priority, ..TaskStatus::default() };
        };
        let has_timer = |standing: &Standing<Job>| standing.series.iter().any(|series| series.next.is_some());
        TaskStatus {
            active: true,
            suspended: run.suspended,
            on_semaphore: matches!(run.wait, Wait::Gates(..)),
            on_device: matches!(run.wait, Wait::Device { .. }),
            timed: run.delay.is_some() || run.suspended && task.standing(ActionKind::Continue).is_some_and(has_timer),
            scheduled,
            priority: run.rank.priority.system,
        }
    }

    pub(crate) fn declared_priority(&self, task: TaskId) -> i64 {
        self.tasks.get(task).and_then(|task| task.declared_priority).unwrap_or(self.dialect.default_priority())
    }

    /// That of an active task, with its relative priorities.
    pub(crate) fn priority(&self, task: TaskId) -> Option<Priority> {
        self.run(task).map(|run| run.rank.priority.clone())
    }

    /// With the relative priorities, as in `5/-1`.
    pub(crate) fn priority_text(&self, task: TaskId) -> String {
        self.run(task).map_or_else(|| self.status(task).priority.to_string(), |run| run.rank.priority.to_string())
    }

    /// What a task is doing, in words that follow "is".
    pub(crate) fn describe(&self, id: TaskId) -> String {
        let Some(task) = self.tasks.get(id) else { return "dormant".into() };
        let Some(run) = &task.run else {
            let scheduled = |standing| format!("scheduled {}", self.describe_schedule(standing));
            return task.standing(ActionKind::Activate).map_or("dormant".into(), scheduled);
        };
        let mut states = Vec::new();
        if run.suspended {
            let until = |standing| format!("suspended, to continue {}", self.describe_schedule(standing));
            states.push(task.standing(ActionKind::Continue).map_or("suspended".into(), until));
        }
        states.extend(run.delay.map(|(end, _)| format!("delayed until {}", seconds(end))));
        states.extend(match &run.wait {
            Wait::Nothing => None,
            Wait::Gates(claim, gates) => Some(format!("waiting in {} {}", claim.keyword(), self.gate_names(gates))),
            Wait::Block(_) => Some(format!("waiting at the end of a block for {}", self.awaited_subtasks(&run.blocks))),
            Wait::Subtasks => Some(format!("waiting at its end for {}", self.awaited_subtasks(&run.blocks))),
            Wait::Device { name, .. } => Some(format!("waiting for {name}")),
        });
        if states.is_empty() { "ready".into() } else { states.join(" and ") }
    }

    fn describe_schedule(&self, standing: &Standing<Job>) -> String {
        let occasions = standing.series.iter().filter_map(|series| match (series.next, series.timing.start) {
            (Some(next), _) => Some(format!("at {}", seconds(next))),
            (None, Start::On(interrupt)) => Some(format!("on {}", self.interrupt_name(interrupt))),
            (None, _) => None,
        });
        occasions.collect::<Vec<_>>().join(", ")
    }

    fn awaited_subtasks(&self, blocks: &[BlockId]) -> String {
        const SHOWN: usize = 8;
        let closed = blocks.iter().filter(|&&block| self.blocks[block].closed);
        let subtasks: Vec<TaskId> = closed.flat_map(|&block| self.subtasks(block)).collect();
        let names: Vec<Arc<str>> = subtasks.iter().take(SHOWN).map(|&task| self.task_name(task)).collect();
        match subtasks.len().saturating_sub(SHOWN) {
            0 => names.join(", "),
            more => format!("{} and {more} more", names.join(", ")),
        }
    }

    /// Whether, with no task ready, some timer can still lead to one that is.
    pub(crate) fn can_timers_wake(&mut self) -> bool {
        let matters = |timer: Timer| match timer {
            Timer::DelayEnd { .. } | Timer::WaitEnd { .. } => true,
            Timer::Series(at) => self.can_wake(at),
        };
        if self.timers.first().is_some_and(|(_, timer)| matters(timer)) {
            return true;
        } else if !self.witness.and_then(|key| self.timers.get(&key)).is_some_and(matters) {
            self.witness = self.timers.iter().find(|&(_, timer)| matters(timer)).map(|(key, _)| key);
        }
        self.witness.is_some()
    }

    /// The same for an occurrence of this interrupt.
    pub(crate) fn can_interrupt_wake(&self, interrupt: InterruptId) -> bool {
        let listeners = &self.interrupts[interrupt];
        listeners.enabled && listeners.series.values().any(|&at| self.can_wake(at))
    }

    pub(crate) fn can_any_interrupt_wake(&self) -> bool {
        self.interrupts.keys().any(|interrupt| self.can_interrupt_wake(interrupt))
    }

    fn can_wake(&self, at: SeriesAt) -> bool {
        let task = &self.tasks[at.task];
        match at.kind {
            ActionKind::Activate => task.run.is_none(),
            // A new priority can let a reader pass a writer.
            ActionKind::Continue => task.run.as_ref().is_some_and(|run| {
                let changes = matches!(
                    task.standing(ActionKind::Continue).map(|standing| &standing.action),
                    Some(super::Action::Continue { urgency: Some(urgency), .. }) if *urgency != run.urgency
                );
                run.suspended || changes
            }),
            ActionKind::Terminate => task.run.is_some(),
            // A block may be waiting for nothing but the schedule.
            ActionKind::Prevent => task.is_arranged() && self.has_active_tasks(),
            // A writer that steps aside lets readers in.
            ActionKind::Suspend | ActionKind::Delay => {
                task.run.as_ref().is_some_and(|run| run.queued && matches!(run.wait, Wait::Gates(Claim::Reserve, _)))
            }
        }
    }
}

impl Claim {
    pub(crate) fn keyword(self) -> &'static str {
        match self {
            Claim::Request => "REQUEST",
            Claim::Reserve => "RESERVE",
            Claim::Enter => "ENTER",
        }
    }

    pub(crate) fn opposite_keyword(self) -> &'static str {
        match self {
            Claim::Request => "RELEASE",
            Claim::Reserve => "FREE",
            Claim::Enter => "LEAVE",
        }
    }
}

/// A duration, as in `0.25 s`.
pub(crate) fn in_seconds(duration: i64) -> String {
    format!("{} s", duration as f64 / 1e6)
}

/// A time since the start, as in `@130.000`.
pub(crate) fn seconds(time: i64) -> String {
    format!("@{}.{:03}", time / 1_000_000, time % 1_000_000 / 1000)
}
