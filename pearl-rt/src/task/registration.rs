//! Ties a handle to its entry in the machine, and frees the entry when the last clone has gone.

use std::sync::{Arc, Mutex};

use super::machine::{GateId, Machine, TaskId};
use super::{Job, context};
use crate::base::lock;

#[derive(Clone, Copy)]
pub(super) enum Registered {
    Task(TaskId),
    Gate(GateId),
}

/// Entries whose handles have gone. A handle may be dropped anywhere, so it does not take the scheduler's lock itself.
#[derive(Default)]
pub(crate) struct Graveyard(Mutex<Vec<Registered>>);

pub(super) struct Registration<Id> {
    pub(super) id: Id,
    owner: Option<(Arc<Graveyard>, Registered)>,
}

impl<Id: Copy> Registration<Id> {
    /// Adds an entry to the machine of the running instance, after clearing away those that are no longer used.
    pub(super) fn new(add: impl FnOnce(&mut Machine<Job>) -> Id, entry: fn(Id) -> Registered) -> Self {
        context::with_instance(|instance| {
            let unused = std::mem::take(&mut *lock(&instance.graveyard.0));
            let id = instance.scheduler.update(|baton| {
                for entry in unused {
                    match entry {
                        Registered::Task(task) => baton.machine.forget_task(task),
                        Registered::Gate(gate) => baton.machine.remove_gate(gate),
                    }
                }
                add(&mut baton.machine)
            });
            Self { id, owner: Some((instance.graveyard.clone(), entry(id))) }
        })
    }

    /// A further name for an entry that lives without it.
    pub(super) fn borrowed(id: Id) -> Self {
        Self { id, owner: None }
    }
}

impl<Id> Drop for Registration<Id> {
    fn drop(&mut self) {
        if let Some((graveyard, entry)) = &self.owner {
            lock(&graveyard.0).push(*entry);
        }
    }
}
