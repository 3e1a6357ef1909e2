//! Semaphores and bolts.

use std::sync::Arc;

use slotmap::SlotMap;
use smallvec::SmallVec;

use super::queue::{Priority, Queue, Rank};
use super::{Fault, GateId, Machine, TaskId, Wait};
use crate::base::Dialect;

const LARGEST_COUNT: u64 = u32::MAX as u64;

/// The operands of one statement.
pub(crate) type Gates = SmallVec<[GateId; 2]>;

/// An operation that may have to wait. Its opposite is RELEASE, FREE or LEAVE.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Claim {
    Request,
    Reserve,
    Enter,
}

pub(super) struct Gate {
    pub(super) name: Arc<str>,
    /// The value of a semaphore, or the number of tasks that share a bolt.
    count: u64,
    sharing_limit: u64,
    reserved: bool,
    /// Those that wait in REQUEST or ENTER.
    waiters: Queue,
    reservers: Queue,
}

impl Gate {
    #[inline]
    fn queue(&self, claim: Claim) -> &Queue {
        if claim == Claim::Reserve { &self.reservers } else { &self.waiters }
    }

    #[inline]
    pub(super) fn queue_mut(&mut self, claim: Claim) -> &mut Queue {
        if claim == Claim::Reserve { &mut self.reservers } else { &mut self.waiters }
    }

    pub(super) fn has_waiters(&self, claim: Claim) -> bool {
        self.queue(claim).first().is_some()
    }

    #[inline]
    fn admits(&self, dialect: Dialect, claim: Claim, times: u64, priority: &Priority) -> bool {
        match claim {
            Claim::Request => self.count >= times,
            Claim::Reserve => !self.reserved && self.count == 0,
            Claim::Enter => {
                let yields_to = |(writer, _): (&Rank, _)| match dialect {
                    Dialect::Pearl73 => writer.priority < *priority,
                    Dialect::OpenPearl => false,
                    Dialect::Pearl90 | Dialect::RtosUh => true,
                };
                !self.reserved
                    && self.count + times <= self.sharing_limit
                    && !self.reservers.after(None).is_some_and(yields_to)
            }
        }
    }
}

#[inline]
fn times_listed(list: &[GateId], gate: GateId) -> u64 {
    list.iter().filter(|&&other| other == gate).count() as u64
}

/// Takes all of `list` or nothing.
#[inline]
pub(super) fn try_claim(
    gates: &mut SlotMap<GateId, Gate>,
    dialect: Dialect,
    claim: Claim,
    list: &[GateId],
    priority: &Priority,
) -> bool {
    let admits =
        |&id: &GateId| gates.get(id).is_some_and(|it| it.admits(dialect, claim, times_listed(list, id), priority));
    if !list.iter().all(admits) {
        return false;
    }
    for &id in list {
        let gate = &mut gates[id];
        match claim {
            Claim::Request => gate.count -= 1,
            Claim::Reserve => gate.reserved = true,
            Claim::Enter => gate.count += 1,
        }
    }
    true
}

impl<Job: Clone> Machine<Job> {
    /// A semaphore has a `count`; a bolt has none, and may have a limit.
    pub(crate) fn add_gate(&mut self, name: Arc<str>, count: u64, sharing_limit: Option<u64>) -> GateId {
        let sharing_limit = sharing_limit.unwrap_or(LARGEST_COUNT);
        let (waiters, reservers) = Default::default();
        self.gates.insert(Gate { name, count, sharing_limit, reserved: false, waiters, reservers })
    }

    pub(crate) fn remove_gate(&mut self, gate: GateId) {
        self.gates.remove(gate);
    }

    /// `claim` for the most frequent case: the running task and one semaphore.
    #[inline]
    pub(crate) fn request(&mut self, task: TaskId, sema: GateId) {
        let gate = &mut self.gates[sema];
        if gate.count > 0 {
            gate.count -= 1;
        } else if let Some(run) = &mut self.tasks[task].run {
            self.ready.remove(&run.rank);
            self.sequence += 1;
            run.rank.arrival = self.sequence;
            run.wait = Wait::Gates(Claim::Request, Gates::from_buf_and_len([sema; 2], 1));
            gate.waiters.insert(run.rank.clone(), task);
            self.note_change(task);
        }
    }

    /// `give_back` for one semaphore. A first waiter that wants nothing else gets the unit directly.
    #[inline]
    pub(crate) fn release(&mut self, sema: GateId) -> Result<(), Fault> {
        let gate = &mut self.gates[sema];
        match gate.waiters.first().and_then(|task| Some((task, self.tasks[task].run.as_mut()?))) {
            None if gate.count < LARGEST_COUNT => gate.count += 1,
            Some((task, run)) if matches!(&run.wait, Wait::Gates(_, list) if list.len() == 1) => {
                gate.waiters.remove(&run.rank);
                self.sequence += 1;
                run.rank.arrival = self.sequence;
                run.wait = Wait::Nothing;
                self.ready.insert(run.rank.clone(), task);
                self.note_change(task);
            }
            _ => return self.give_back(Claim::Request, &[sema]),
        }
        Ok(())
    }

    /// REQUEST, RESERVE or ENTER.
    pub(crate) fn claim(&mut self, task: TaskId, claim: Claim, list: &[GateId]) -> Result<(), Fault> {
        if claim == Claim::Reserve
            && self.dialect != Dialect::Pearl73
            && list.iter().any(|&gate| times_listed(list, gate) > 1)
        {
            return Err(Fault::ReservedTwice);
        }
        if !self.try_claim(task, claim, list) {
            self.set_wait(task, Wait::Gates(claim, Gates::from_slice(list)));
        }
        Ok(())
    }

    #[inline]
    pub(crate) fn try_claim(&mut self, task: TaskId, claim: Claim, list: &[GateId]) -> bool {
        let Some(run) = self.tasks.get(task).and_then(|task| task.run.as_ref()) else { return false };
        try_claim(&mut self.gates, self.dialect, claim, list, &run.rank.priority)
    }

    /// RELEASE, FREE or LEAVE: the opposite of `claim`.
    pub(crate) fn give_back(&mut self, claim: Claim, list: &[GateId]) -> Result<(), Fault> {
        let is_strict = self.dialect != Dialect::Pearl73;
        for &id in list {
            let (gate, times) = (&self.gates[id], times_listed(list, id));
            match claim {
                Claim::Request if gate.count + times > LARGEST_COUNT => return Err(Fault::SemaOverflow),
                Claim::Reserve if is_strict && (!gate.reserved || times > 1) => return Err(Fault::NotReserved),
                Claim::Enter if is_strict && gate.count < times => return Err(Fault::NotEntered),
                _ => {}
            }
        }
        for &id in list {
            let gate = &mut self.gates[id];
            match claim {
                Claim::Request => gate.count += 1,
                Claim::Reserve => gate.reserved = false,
                Claim::Enter => gate.count = gate.count.saturating_sub(1),
            }
        }
        match claim {
            Claim::Request => self.serve(list, &[Claim::Request]),
            Claim::Reserve | Claim::Enter => self.serve_waiters(list),
        }
        self.settle();
        Ok(())
    }

    pub(crate) fn set_count(&mut self, sema: GateId, count: u64) -> Result<(), Fault> {
        if count > LARGEST_COUNT {
            return Err(Fault::SemaOverflow);
        }
        self.gates[sema].count = count;
        self.serve(&[sema], &[Claim::Request]);
        Ok(())
    }

    /// The RELEASE at the natural end of a task that was activated with USING.
    pub(super) fn release_used(&mut self, sema: GateId) {
        if let Some(gate) = self.gates.get_mut(sema) {
            gate.count = (gate.count + 1).min(LARGEST_COUNT);
            self.serve(&[sema], &[Claim::Request]);
        }
    }

    /// Serves those that wait for these bolts.
    pub(super) fn serve_waiters(&mut self, bolts: &[GateId]) {
        if self.dialect == Dialect::Pearl73 {
            self.serve(bolts, &[Claim::Reserve, Claim::Enter]);
        } else if self.dialect == Dialect::OpenPearl {
            self.serve_as_openpearl(bolts);
        } else {
            self.serve(bolts, &[Claim::Reserve]);
            self.serve(bolts, &[Claim::Enter]);
        }
    }

    /// Lets the waiters try again by rank. One whose list is not to be had does not hold up the next.
    #[inline]
    pub(super) fn serve(&mut self, gates: &[GateId], claims: &[Claim]) {
        let mut tried = None;
        while let Some((rank, task)) = self.next_candidate(gates, claims, tried.as_ref()) {
            tried = Some(rank);
            if let Some(run) = self.tasks[task].run.as_ref()
                && let Wait::Gates(claim, list) = &run.wait
                && try_claim(&mut self.gates, self.dialect, *claim, list, &run.rank.priority)
            {
                self.set_wait(task, Wait::Nothing);
            }
        }
    }

    /// A gate that turns a waiter away turns away all behind it too, which keeps long queues cheap.
    #[inline]
    fn next_candidate(&self, gates: &[GateId], claims: &[Claim], tried: Option<&Rank>) -> Option<(Rank, TaskId)> {
        let mut best: Option<(&Rank, TaskId)> = None;
        for gate in gates.iter().filter_map(|&id| self.gates.get(id)) {
            for &claim in claims {
                if let Some((rank, task)) = gate.queue(claim).after(tried)
                    && gate.admits(self.dialect, claim, 1, &rank.priority)
                    && best.is_none_or(|(best, _)| rank < best)
                {
                    best = Some((rank, task));
                }
            }
        }
        best.map(|(rank, task)| (rank.clone(), task))
    }
}
