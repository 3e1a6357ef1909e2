//! Variables that several tasks reach, and whether a guard keeps them apart.

use std::collections::{BTreeMap, BTreeSet};

use super::Study;
use super::targets::Place;
use super::visits::{Fact, Held, ancestors};
use crate::ast::*;
use crate::diagnostic::{Diagnostics, codes};
use crate::source::Span;

#[derive(Clone)]
pub(super) struct Access {
    pub task: usize,
    pub span: Span,
    pub writes: bool,
    place: Place,
    guards: Held,
    /// No other task has been started yet.
    is_alone: bool,
}

pub(super) enum Verdict {
    /// With the first two accesses that can collide; the first of them writes.
    Unguarded(Access, Access),
    Guarded,
    /// The tasks that would collide cannot preempt each other.
    SamePriority,
    /// Written by no task, or only before the others start, or each task has its own part.
    NoConflict,
}

pub(super) struct Shared {
    pub variable: VariableId,
    pub accesses: Vec<Access>,
    /// The locks that are held at some access, each with whether that is so at all of them.
    pub guards: Vec<(Place, bool)>,
    pub verdict: Verdict,
}

impl Study<'_> {
    pub(super) fn shared_variables(&self) -> Vec<Shared> {
        let mut accesses: BTreeMap<VariableId, Vec<Access>> = BTreeMap::new();
        for (index, task) in self.tasks.list.iter().enumerate() {
            let (given, begins_alone) = (task.given(), self.tasks.begins_alone(index));
            for &(fact, span) in &task.facts {
                let Fact::Access { place, writes, state } = fact else { continue };
                let (guards, is_alone) = (self.guards(task, &given, &state.held), begins_alone && state.is_first);
                let access = Access { task: index, span, writes: *writes, place: *place, guards, is_alone };
                accesses.entry(place.variable).or_default().push(access);
            }
        }
        let mut shared: Vec<_> =
            accesses.into_iter().filter_map(|(variable, list)| self.judge(variable, list)).collect();
        shared.sort_by_key(|shared| self.program[shared.variable].span);
        shared
    }

    fn judge(&self, variable: VariableId, mut accesses: Vec<Access>) -> Option<Shared> {
        let tasks: BTreeSet<_> = accesses.iter().map(|access| access.task).collect();
        if !tasks.iter().any(|&one| tasks.iter().any(|&other| self.reach_one_copy(variable, one, other))) {
            return None;
        }
        accesses.sort_by_key(|access| access.span);
        let together = || accesses.iter().filter(|access| !access.is_alone);
        let mut verdict = Verdict::NoConflict;
        'pairs: for write in together().filter(|access| access.writes) {
            for other in together().filter(|other| other.place.overlaps(write.place)) {
                if !self.reach_one_copy(variable, write.task, other.task) {
                    continue;
                }
                if exclude_each_other(&write.guards, &other.guards) {
                    if matches!(verdict, Verdict::NoConflict) {
                        verdict = Verdict::Guarded;
                    }
                } else if self.tasks.can_preempt(write.task, other.task) {
                    verdict = Verdict::Unguarded(write.clone(), other.clone());
                    break 'pairs;
                } else {
                    verdict = Verdict::SamePriority;
                }
            }
        }
        let locks: BTreeSet<Place> = together().flat_map(|access| access.guards.keys().copied()).collect();
        let is_always_held = |lock: Place| together().all(|access| access.guards.contains_key(&lock));
        let guards = locks.into_iter().map(|lock| (lock, is_always_held(lock))).collect();
        Some(Shared { variable, accesses, guards, verdict })
    }

    /// Tasks that call one procedure have their own locals; only a subtask declared within it shares them.
    fn reach_one_copy(&self, variable: VariableId, one: usize, other: usize) -> bool {
        let is_within = |task: usize, owner: RoutineId| {
            self.tasks.list[task].body.is_some_and(|body| ancestors(self.program, body).any(|outer| outer == owner))
        };
        (one != other || self.tasks.list[one].is_many)
            && self.program[variable].owner.is_none_or(|owner| is_within(one, owner) || is_within(other, owner))
    }

    pub(super) fn find_unguarded(&self, shared: &[Shared], findings: &mut Diagnostics) {
        for Shared { variable, verdict, .. } in shared {
            let Verdict::Unguarded(write, other) = verdict else { continue };
            let name = |access: &Access| &self.tasks.list[access.task].name;
            let message = format!(
                "`{}` is written here by `{}` and {} by {}`{}` at {}, with no guard in common",
                self.program[*variable].name,
                name(write),
                if other.writes { "written" } else { "read" },
                if write.task == other.task { "another " } else { "" },
                name(other),
                self.place(other.span),
            );
            findings.warning(codes::UNGUARDED, write.span, message);
        }
    }
}

/// Tasks that have only entered a bolt do not keep each other out.
fn exclude_each_other(one: &Held, other: &Held) -> bool {
    one.iter().any(|(lock, shared)| other.iter().any(|(same, also)| lock.overlaps(*same) && !(*shared && *also)))
}
