//! Moves a task between the queues as it begins and ends its waits.

use std::sync::Arc;

use super::schedule::Timer;
use super::{Claim, Machine, TaskId, Time, Wait, gate};

impl<Job: Clone> Machine<Job> {
    /// Makes a task wait for `device_ready` with the ticket that this gives, but no longer than to `deadline`.
    pub(crate) fn wait_for_device(
        &mut self,
        task: TaskId,
        name: Arc<str>,
        external: bool,
        deadline: Option<Time>,
    ) -> i64 {
        let ticket = self.next_in_sequence();
        let deadline = deadline.map(|deadline| self.add_timer(deadline, Timer::WaitEnd { task, ticket }));
        self.device_waits += usize::from(external);
        self.set_wait(task, Wait::Device { name, ticket, external, deadline });
        ticket
    }

    pub(crate) fn holds_ticket(&self, task: TaskId, wanted: i64) -> bool {
        self.run(task).is_some_and(|run| matches!(run.wait, Wait::Device { ticket, .. } if ticket == wanted))
    }

    pub(crate) fn device_ready(&mut self, task: TaskId, ticket: i64) {
        if self.holds_ticket(task, ticket) {
            self.set_wait(task, Wait::Nothing);
        }
    }

    /// Called at even intervals: a task that is met running twice without having waited goes behind its equals.
    pub(crate) fn slice_time(&mut self) {
        let running = self.first().and_then(|task| Some((task, self.run(task)?.rank.arrival)));
        if let Some((task, _)) = running
            && running == self.sliced
        {
            self.set_wait(task, Wait::Nothing);
        }
        self.sliced = running;
    }

    pub(super) fn set_wait(&mut self, task: TaskId, wait: Wait) {
        self.withdraw(task);
        let Some(run) = self.run_mut(task) else { return };
        let earlier = std::mem::replace(&mut run.wait, wait);
        self.forget_wait(&earlier);
        self.place(task);
    }

    #[inline]
    pub(super) fn forget_wait(&mut self, wait: &Wait) {
        if let Wait::Device { external, deadline, .. } = wait {
            self.device_waits -= usize::from(*external);
            deadline.inspect(|deadline| self.timers.remove(deadline));
        }
    }

    /// Takes a task out of the queues in which it stands.
    pub(super) fn withdraw(&mut self, task: TaskId) {
        self.note_change(task);
        let Some(run) = self.tasks.get_mut(task).and_then(|task| task.run.as_mut()) else { return };
        if !std::mem::take(&mut run.queued) {
            return;
        }
        let Wait::Gates(claim, gates) = &run.wait else { return self.ready.remove(&run.rank) };
        for &id in gates {
            if let Some(gate) = self.gates.get_mut(id) {
                gate.queue_mut(*claim).remove(&run.rank);
                if *claim == Claim::Reserve {
                    // It may have held readers back.
                    self.unsettled.gates.push(id);
                }
            }
        }
    }

    /// Puts a withdrawn task behind its equals in the queues that its state calls for, if any.
    pub(super) fn place(&mut self, task: TaskId) {
        let arrival = self.next_in_sequence();
        self.place_as(task, arrival);
    }

    pub(super) fn place_as(&mut self, task: TaskId, arrival: i64) {
        self.note_change(task);
        let Some(run) = self.tasks.get_mut(task).and_then(|task| task.run.as_mut()) else { return };
        if run.suspended || run.delay.is_some() {
            return;
        }
        run.rank.arrival = arrival;
        if let Wait::Gates(claim, gates) = &run.wait {
            if !gate::try_claim(&mut self.gates, self.dialect, *claim, gates, &run.rank.priority) {
                for (position, &id) in gates.iter().enumerate() {
                    if let Some(gate) = self.gates.get_mut(id).filter(|_| !gates[..position].contains(&id)) {
                        gate.queue_mut(*claim).insert(run.rank.clone(), task);
                    }
                }
                run.queued = true;
                return;
            }
            run.wait = Wait::Nothing;
        }
        if let Wait::Nothing = run.wait {
            self.ready.insert(run.rank.clone(), task);
            run.queued = true;
        }
    }
}
