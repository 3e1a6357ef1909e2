//! Where OpenPEARL's scheduler departs from the standard, beyond single conditions in the other files.

use super::control::ActionKind;
use super::{Action, Claim, DAY, Fault, GateId, Machine, Start, TaskId, Timing, Urgency};

impl<Job: Clone> Machine<Job> {
    pub(super) fn arrange_as_openpearl(&mut self, task: TaskId, mut action: Action<Job>, timings: &[Timing]) {
        let (kind, mut timings) = (action.kind(), timings.to_vec());
        let is_on_interrupt = |timing: &Timing| matches!(timing.start, Start::On(_));
        if kind == ActionKind::Activate && !timings.iter().any(is_on_interrupt) {
            timings.retain(|timing| timing.after != Some(0));
            let earlier = self.tasks[task].standing(kind).into_iter().flat_map(|standing| &standing.series);
            timings.extend(earlier.map(|series| series.timing).filter(is_on_interrupt));
        }
        if let Action::Continue { urgency, .. } = &mut action {
            urgency.get_or_insert(Urgency::System(self.declared_priority(task)));
        }
        self.cancel(task, kind);
        self.arrange(task, action, &timings);
    }

    /// Gives whether RESUME returns at once.
    pub(super) fn check_openpearl_resume(&self, task: TaskId, timing: &Timing) -> Result<bool, Fault> {
        match timing.start {
            Start::At(clock) if clock < (self.earliest_by_clock(task) + self.clock_offset).rem_euclid(DAY) => {
                Err(Fault::TimePassed)
            }
            Start::Now => Ok(timing.after == Some(0)),
            _ => Ok(false),
        }
    }

    /// All bolts share their queues: no ENTER that waits is served while any RESERVE does.
    pub(super) fn serve_as_openpearl(&mut self, bolts: &[GateId]) {
        self.serve(bolts, &[Claim::Reserve]);
        if !self.gates.values().any(|gate| gate.has_waiters(Claim::Reserve)) {
            let awaited = self.gates.iter().filter(|(_, gate)| gate.has_waiters(Claim::Enter));
            self.serve(&awaited.map(|(id, _)| id).collect::<Vec<_>>(), &[Claim::Enter]);
        }
    }
}
