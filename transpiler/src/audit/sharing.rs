//! Variables that several tasks reach, and whether a guard keeps them apart.

use std::collections::{BTreeMap, BTreeSet};

use super::Study;
use super::flow::EXIT;
use super::races::Race;
use super::targets::VariablePart;
use super::visits::{Fact, Held, ancestors};
use super::windows::Window;
use crate::ast::{Program, RoutineId, VariableId};
use crate::source::{Sources, Span};

#[derive(Clone)]
pub(super) struct SharedAccess {
    pub task: usize,
    pub span: Span,
    pub writes: bool,
    pub place: VariablePart,
    pub window: Option<Window>,
    /// It takes several steps on a processor.
    pub is_wide: bool,
    /// It happens again and again while the program runs.
    pub is_repeated: bool,
    guards: Held,
    /// No other task has been started yet.
    is_alone: bool,
}

impl SharedAccess {
    /// All but its task and its line.
    pub fn kind(&self) -> impl Ord {
        let window = self.window.map(|window| (window.pattern, window.waits, window.step));
        (self.writes, self.place, window, self.is_wide, self.is_repeated, &self.guards)
    }
}

pub(super) enum Verdict {
    Unguarded,
    Guarded,
    /// The tasks that would collide cannot preempt each other.
    SamePriority,
    /// Written by no task, or only before the others start, or each task has its own part.
    NoConflict,
}

pub(super) struct SharedVariable {
    pub variable: VariableId,
    pub accesses: Vec<SharedAccess>,
    /// The locks that are held at some access, each with whether that is so at all of them.
    pub guards: Vec<(VariablePart, bool)>,
    pub verdict: Verdict,
    pub race: Option<Race>,
}

/// The names of the tasks that reach a variable, also through procedures and references.
#[derive(Default)]
pub(crate) struct Users {
    pub readers: BTreeSet<String>,
    pub writers: BTreeSet<String>,
}

pub(crate) fn users_of_variables(program: &Program, sources: &Sources) -> BTreeMap<VariableId, Users> {
    super::study(program, sources, |study| {
        let mut all = BTreeMap::<VariableId, Users>::new();
        for task in &study.tasks.list {
            for (fact, _) in &task.facts {
                if let Fact::Access { place, writes, .. } = **fact {
                    let users = all.entry(place.variable).or_default();
                    if writes { &mut users.writers } else { &mut users.readers }.insert(task.name.clone());
                }
            }
        }
        all
    })
}

impl Study<'_> {
    pub(super) fn shared_variables(&self) -> Vec<SharedVariable> {
        let mut accesses: BTreeMap<VariableId, Vec<SharedAccess>> = BTreeMap::new();
        for (index, task) in self.tasks.list.iter().enumerate() {
            let (given, begins_alone) = (task.given(), self.tasks.begins_alone(index));
            // What a task does before its endless loop happens once, however often it is activated.
            let restarts = task.recurs && task.body.is_some_and(|body| self.flows[body.index()].reached()[EXIT]);
            for &(fact, span) in &task.facts {
                let Fact::Access { place, writes, window, is_wide, ref state } = *fact else { continue };
                let (guards, is_alone) = (self.guards(task, &given, &state.held), begins_alone && state.is_first);
                let is_repeated = task.is_started && (restarts || state.is_in_cycle);
                let access =
                    SharedAccess { task: index, span, writes, place, window, is_wide, is_repeated, guards, is_alone };
                accesses.entry(place.variable).or_default().push(access);
            }
        }
        let mut shared: Vec<_> =
            accesses.into_iter().filter_map(|(variable, list)| self.judge(variable, list)).collect();
        shared.sort_by_key(|shared| self.program[shared.variable].span);
        shared
    }

    fn judge(&self, variable: VariableId, mut accesses: Vec<SharedAccess>) -> Option<SharedVariable> {
        let tasks: BTreeSet<_> = accesses.iter().map(|access| access.task).collect();
        if !tasks.iter().any(|&one| tasks.iter().any(|&other| self.reach_one_copy(variable, one, other))) {
            return None;
        }
        accesses.sort_by_key(|access| access.span);
        // Of accesses that differ only in their line, the first stands for all.
        let mut kinds = BTreeSet::new();
        let together: Vec<_> =
            accesses.iter().filter(|access| !access.is_alone && kinds.insert((access.task, access.kind()))).collect();
        let race = self.worst_race(variable, &together);
        let any_pair = |test: &dyn Fn(&SharedAccess, &SharedAccess) -> bool| {
            together.iter().filter(|access| access.writes).any(|write| together.iter().any(|other| test(write, other)))
        };
        let verdict = if race.is_some() {
            Verdict::Unguarded
        } else if any_pair(&|write, other| self.collide(variable, write, other)) {
            Verdict::SamePriority
        } else if any_pair(&|write, other| self.meet(variable, write, other)) {
            Verdict::Guarded
        } else {
            Verdict::NoConflict
        };
        drop(kinds);
        let locks: BTreeSet<VariablePart> = together.iter().flat_map(|access| access.guards.keys().copied()).collect();
        let is_always_held = |lock: VariablePart| together.iter().all(|access| access.guards.contains_key(&lock));
        let guards = locks.into_iter().map(|lock| (lock, is_always_held(lock))).collect();
        Some(SharedVariable { variable, accesses, guards, verdict, race })
    }

    /// Whether one writes what the other uses, and no guard keeps them apart.
    pub(super) fn collide(&self, variable: VariableId, one: &SharedAccess, other: &SharedAccess) -> bool {
        (one.writes || other.writes)
            && self.meet(variable, one, other)
            && !exclude_each_other(&one.guards, &other.guards)
    }

    fn meet(&self, variable: VariableId, one: &SharedAccess, other: &SharedAccess) -> bool {
        one.place.overlaps(other.place) && self.reach_one_copy(variable, one.task, other.task)
    }

    /// Tasks that call one procedure have their own locals; only a subtask declared within it shares them.
    fn reach_one_copy(&self, variable: VariableId, one: usize, other: usize) -> bool {
        let is_within = |task: usize, owner: RoutineId| {
            self.tasks.list[task].body.is_some_and(|body| ancestors(self.program, body).any(|outer| outer == owner))
        };
        (one != other || self.tasks.list[one].is_many)
            && self.program[variable].owner.is_none_or(|owner| is_within(one, owner) || is_within(other, owner))
    }
}

/// Tasks that have only entered a bolt do not keep each other out.
fn exclude_each_other(one: &Held, other: &Held) -> bool {
    one.iter().any(|(lock, shared)| other.iter().any(|(same, also)| lock.overlaps(*same) && !(*shared && *also)))
}
