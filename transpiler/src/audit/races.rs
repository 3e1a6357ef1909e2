//! What can go wrong with a variable that tasks share without a guard.

use std::cmp::Reverse;
use std::collections::{BTreeMap, BTreeSet};

use super::Study;
use super::excuses::Excuse;
use super::finding::{Findings, Subject};
use super::sharing::{SharedAccess, SharedVariable};
use super::windows::{Pattern, Window};
use crate::ast::{Type, VariableId};
use crate::diagnostic::codes;

/// Whatever its excuses, a race that can spoil a value ranks above those between whole words.
const LEAST_HARM: u8 = 36;

#[derive(Clone, Copy)]
enum Hazard {
    Window(Window),
    /// A string, structure or array is seen partly old and partly new.
    Torn,
    /// The later of two writes wins.
    Overwritten,
    /// One task writes a word and another reads it.
    Read,
}

/// `intruder` can run in the middle of `victim`.
#[derive(Clone)]
pub(super) struct Race {
    hazard: Hazard,
    victim: SharedAccess,
    intruder: SharedAccess,
    excuse: Option<Excuse>,
    pub score: u8,
}

impl Study<'_> {
    /// The worst that can happen to a variable with these accesses.
    pub(super) fn worst_race(&self, variable: VariableId, accesses: &[&SharedAccess]) -> Option<Race> {
        let mut worst: Option<Race> = None;
        let of_counter = Excuse::of_counter(accesses);
        let intruders = self.extremes(accesses, |task| self.tasks.urgency(task).0);
        for victim in self.extremes(accesses, |task| self.tasks.urgency(task).1.map(Reverse)) {
            for &intruder in intruders.iter().filter(|other| self.collide(variable, victim, other)) {
                let Some(hazard) = self.hazard(victim, intruder, accesses) else { continue };
                let excuse = match hazard {
                    Hazard::Window(_) => of_counter.or_else(|| Excuse::of_pair(&self.tasks, victim, intruder)),
                    Hazard::Torn => Excuse::of_pair(&self.tasks, victim, intruder),
                    Hazard::Overwritten | Hazard::Read => None,
                };
                let score = self.score(hazard, victim, intruder, excuse);
                if worst.as_ref().is_none_or(|worst| score > worst.score) {
                    worst = Some(Race { hazard, victim: victim.clone(), intruder: intruder.clone(), excuse, score });
                }
            }
        }
        worst
    }

    /// Of accesses that differ only in their task, the two that come first by `order` stand for all: the worst race
    /// is between the least and the most urgent. Which tasks share a local also depends on where they are declared.
    fn extremes<'a, Key: Ord>(
        &self,
        accesses: &[&'a SharedAccess],
        order: impl Fn(usize) -> Key,
    ) -> Vec<&'a SharedAccess> {
        let mut sorted = accesses.to_vec();
        sorted.sort_by_key(|access| order(access.task));
        let mut counts = BTreeMap::new();
        sorted.retain(|access| {
            let count = counts.entry((access.kind(), self.tasks.list[access.task].is_started)).or_insert(0);
            *count += 1;
            *count <= 2 || self.program[access.place.variable].owner.is_some()
        });
        sorted.sort_by_key(|access| access.span);
        sorted
    }

    fn hazard(&self, victim: &SharedAccess, intruder: &SharedAccess, all: &[&SharedAccess]) -> Option<Hazard> {
        let can_preempt = self.tasks.can_interrupt(intruder.task, victim.task);
        match victim.window {
            Some(window) if intruder.writes && (can_preempt || window.waits) => Some(Hazard::Window(window)),
            _ if !can_preempt => None,
            _ if victim.is_wide && intruder.is_wide || self.tears_structure(victim, intruder, all) => {
                Some(Hazard::Torn)
            }
            _ if victim.writes && intruder.writes => Some(Hazard::Overwritten),
            _ => Some(Hazard::Read),
        }
    }

    /// Whether both tasks go through several components of a structure, one at a time.
    fn tears_structure(&self, victim: &SharedAccess, intruder: &SharedAccess, all: &[&SharedAccess]) -> bool {
        let has_several_parts = |access: &SharedAccess| {
            let is_alike = |other: &SharedAccess| (other.task, other.writes) == (access.task, access.writes);
            access.is_wide || all.iter().any(|other| is_alike(other) && other.place.part != access.place.part)
        };
        matches!(self.program[victim.place.variable].ty, Type::Record(_))
            && has_several_parts(victim)
            && has_several_parts(intruder)
    }

    /// The kind sets the band. Within it, what happens again and again comes before what happens once.
    fn score(&self, hazard: Hazard, victim: &SharedAccess, intruder: &SharedAccess, excuse: Option<Excuse>) -> u8 {
        let answers = intruder.window.is_some_and(|window| window.pattern >= Pattern::PartOfWord);
        let accumulates = intruder.window.is_some_and(|window| window.pattern == Pattern::Update);
        let (base, is_aggravated) = match hazard {
            Hazard::Window(Window { pattern: Pattern::Update, .. }) => (64, accumulates),
            Hazard::Window(Window { pattern: Pattern::ReadThenReset, .. }) => {
                (if accumulates { 66 } else { 44 }, accumulates)
            }
            Hazard::Window(Window { pattern: Pattern::CheckThenSet, .. }) => (54, answers),
            Hazard::Window(Window { pattern: Pattern::PartOfWord, .. }) => (52, answers),
            Hazard::Window(Window { pattern: Pattern::CheckThenUse, .. }) => (56, accumulates),
            Hazard::Window(Window { pattern: Pattern::Limit, .. }) => (36, accumulates),
            Hazard::Torn => (54, victim.writes && intruder.writes),
            Hazard::Overwritten => (20, false),
            Hazard::Read => (4, false),
        };
        let tasks = [victim, intruder].map(|access| &self.tasks.list[access.task]);
        let started = tasks.iter().filter(|task| task.is_started).count() as u8;
        let repeated = [victim, intruder].iter().filter(|access| access.is_repeated).count() as u8;
        let likelihood = 2 * started + 3 * repeated + 4 * u8::from(repeated == 2);
        let of_wait = match hazard {
            // What the intruder counts during the wait is lost for sure.
            Hazard::Window(window) if window.waits && window.pattern >= Pattern::ReadThenReset => 16,
            Hazard::Window(window) if window.waits => 4,
            _ => 0,
        };
        let score = base + 12 * u8::from(is_aggravated) + of_wait + likelihood;
        match hazard {
            Hazard::Read => score,
            Hazard::Overwritten => score - self.doubt(victim, intruder).min(8),
            _ => {
                score.saturating_sub(self.doubt(victim, intruder) + excuse.map_or(0, Excuse::discount)).max(LEAST_HARM)
            }
        }
    }

    /// Two subscripts may never meet, least of all a computed and a constant one. And both tasks may never be in one
    /// procedure at a time.
    fn doubt(&self, victim: &SharedAccess, intruder: &SharedAccess) -> u8 {
        let is_array = self.program[victim.place.variable].ty.as_array().is_some();
        let of_subscripts = match (victim.place.part, intruder.place.part) {
            (None, None) if is_array => 4,
            (None, _) | (_, None) if is_array => 12,
            _ => 0,
        };
        of_subscripts + 4 * u8::from(victim.span == intruder.span)
    }

    pub(super) fn find_races(&self, shared: &[SharedVariable], findings: &mut Findings) {
        for SharedVariable { variable, accesses, race, .. } in shared {
            let Some(Race { hazard, victim, intruder, excuse, score }) = race else { continue };
            let name = &self.program[*variable].name;
            let [low, high] = [victim, intruder].map(|access| format!("`{}`", self.tasks.list[access.task].name));
            let high = if victim.task == intruder.task { format!("another {high}") } else { high };
            let verb = |access: &SharedAccess| if access.writes { "write" } else { "read" };
            let (does, then, there) = (verb(victim), verb(intruder), self.place(intruder.span));
            let waits = matches!(hazard, Hazard::Window(window) if window.waits);
            let between = format!(
                "{high} can write it {} at {there}",
                if waits { "during the wait in between" } else { "in between" }
            );
            let (kind, story) = match hazard {
                Hazard::Window(Window { pattern: Pattern::Update | Pattern::PartOfWord, .. }) => {
                    ("lost update", format!("{low} reads `{name}` and writes it back, and {between}"))
                }
                Hazard::Window(Window { pattern: Pattern::ReadThenReset, .. }) => {
                    ("lost update", format!("{low} reads `{name}` and then resets it, and {between}"))
                }
                Hazard::Window(Window { pattern: Pattern::CheckThenUse, .. }) => {
                    ("check then act", format!("{low} tests `{name}` and then relies on it, and {between}"))
                }
                Hazard::Window(_) => {
                    ("check then act", format!("{low} tests `{name}` and then sets it, and {between}"))
                }
                Hazard::Torn => (
                    "torn value",
                    format!("{low} {does}s `{name}` in several steps, and {high} can {then} it halfway at {there}"),
                ),
                Hazard::Overwritten => {
                    ("several writers", format!("{low} writes `{name}`, and so does {high} at {there}"))
                }
                Hazard::Read => ("shared word", format!("{low} {does}s `{name}`, and {high} {then}s it at {there}")),
            };
            let (shown, cause) = match hazard {
                Hazard::Window(window) => (window.end, format!("{high} can interrupt {low}")),
                Hazard::Torn => (victim.span, format!("{high} can interrupt {low}")),
                Hazard::Overwritten => (victim.span, "several tasks write a word".into()),
                Hazard::Read if victim.writes => (victim.span, format!("{low} writes words that others read")),
                Hazard::Read => (intruder.span, format!("{high} writes words that others read")),
            };
            let cause = excuse.map_or(cause, |excuse| excuse.cause(&low, &high));
            // A harmless race is shown at its write, with the reader as the other place.
            let (story, other) = match hazard {
                Hazard::Read if !victim.writes => {
                    (format!("{high} writes `{name}`, and {low} reads it at {}", self.place(victim.span)), victim)
                }
                _ => (story, intruder),
            };
            // A further writer makes it another finding.
            let writers: BTreeSet<_> = accesses
                .iter()
                .filter(|access| access.writes)
                .map(|access| &*self.tasks.list[access.task].name)
                .collect();
            let subject = Subject::InProgram(format!("{kind} {name} {}", Vec::from_iter(writers).join(" ")));
            let message = format!("{kind}: {story}, with no guard in common");
            let diagnostic =
                findings.add(codes::UNGUARDED, self.first_line(shown), subject, message).rank(*score, cause);
            if let Hazard::Window(window) = hazard
                && self.sources.line(window.start) != self.sources.line(window.end)
            {
                diagnostic.label(window.start, "it is read here");
            }
            if other.span.file != shown.file || self.sources.line(other.span) != self.sources.line(shown) {
                diagnostic.label(
                    self.first_line(other.span),
                    format!("`{}` {}s it here", self.tasks.list[other.task].name, verb(other)),
                );
            }
        }
    }
}
