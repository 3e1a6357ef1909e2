//! Finds the loops that only idle, and counts their rounds.
//!
//! When tasks have been busy for long, a survey counts the sites that they pass. The one that recurs least often
//! belongs to the outermost loop. Unless that loop counts to an end, it is an idle loop from then on: it has a turn of a
//! few rounds after each event, and the time between passes without it. All other code keeps its usual pace.

use std::ops::ControlFlow;

use super::passing::TICK;
use crate::base::{CallSite, Passage, lock};
use crate::task::machine::{TaskId, Time};
use crate::task::{Instance, Runner};

/// Less than a tick, so that the tasks of one event cannot be seen at both ends of a survey.
const SURVEY_LENGTH: u32 = 90_000;

/// A site recurs if it is passed so often, both early and late in the survey.
const FEWEST_SIGHTINGS: u32 = 8;

/// A statement takes about as long as so many checkpoints.
const COST_OF_STATEMENT: u32 = 32;

/// The round that an event interrupted, one that sees its effect, and one that acts on that.
const FEWEST_ROUNDS: u32 = 3;

/// A turn has a checkpoint for each 10 ms that were skipped before it, within these limits.
const TURN_LENGTHS: (i64, i64) = (8, 100_000);

#[derive(Default)]
pub(in crate::task) struct IdleLoops {
    loops: Vec<IdleLoop>,
    survey: Option<Survey>,
}

struct IdleLoop {
    task: TaskId,
    site: CallSite,
    /// The checkpoints of one round.
    cost: u32,
    /// When its present turn began, and how many rounds that has had and is to have.
    turn_began: Time,
    rounds: u32,
    rounds_wanted: u32,
}

struct Survey {
    /// The task that has not waited, with its count of waits. None: tasks keep each other busy.
    busy_task: Option<(TaskId, u32)>,
    length: u32,
    sightings: Vec<Sighting>,
}

struct Sighting {
    task: TaskId,
    site: CallSite,
    passage: Passage,
    count: u32,
    first: u32,
    last: u32,
}

pub(super) enum IdleFinding {
    NewIdleLoop { task: TaskId, site: CallSite },
    EndOfTurn { reads_clock: bool },
}

impl Instance {
    /// Looks for an idle loop: one of this task, or else of several.
    pub(crate) fn begin_survey(&self, busy_task: Option<&Runner>) {
        let mut idle_loops = lock(&self.idle_loops);
        let busy_task = busy_task.map(|runner| (runner.task, runner.waits()));
        idle_loops.survey.get_or_insert(Survey { busy_task, length: 0, sightings: Vec::new() });
        self.scheduler.attention.watch_everything();
        self.scheduler.attention.set_counting(true);
    }

    /// No task is ready, so none has been idling.
    #[inline]
    pub(crate) fn note_rest(&self) {
        self.scheduler.attention.restart_count();
        if self.scheduler.attention.is_watching_everything() {
            self.end_survey(&mut lock(&self.idle_loops));
        }
    }

    fn end_survey(&self, idle_loops: &mut IdleLoops) {
        idle_loops.survey = None;
        let skips = self.clock.is_simulated || self.settings.rests_when_idle;
        let watched = if skips { &idle_loops.loops[..] } else { &[] };
        self.scheduler.attention.watch(watched.iter().map(|idle| idle.site));
        self.scheduler.attention.set_counting(self.clock.is_simulated || !watched.is_empty());
    }

    /// The running task passes a site that may be watched.
    #[inline(never)]
    pub(super) fn observe(&self, runner: &Runner, site: CallSite, passage: Passage) -> Option<IdleFinding> {
        let idle_loops = &mut *lock(&self.idle_loops);
        let Some(survey) = &mut idle_loops.survey else {
            return self.count_round(idle_loops.loops.iter_mut().find(|idle| idle.is_at(runner.task, site))?);
        };
        let found = survey.add(runner, site, passage).break_value()?;
        let found = found.filter(|found| !idle_loops.loops.iter().any(|idle| idle.is_at(found.task, found.site)));
        let finding = found.as_ref().map(|found| IdleFinding::NewIdleLoop { task: found.task, site: found.site });
        idle_loops.loops.extend(found);
        self.end_survey(idle_loops);
        finding
    }

    fn count_round(&self, idle: &mut IdleLoop) -> Option<IdleFinding> {
        let now = if self.clock.is_simulated { self.clock.elapsed() } else { 0 };
        if idle.turn_began != now {
            let length = ((now - idle.turn_began) / (10 * TICK)).clamp(TURN_LENGTHS.0, TURN_LENGTHS.1) as u32;
            (idle.turn_began, idle.rounds, idle.rounds_wanted) = (now, 0, (length / idle.cost).max(FEWEST_ROUNDS));
        }
        idle.rounds += 1;
        // Before the first round of a turn, it may have been another task that read the clock.
        let reads_clock = self.clock.take_reading() && idle.rounds > 1;
        if reads_clock && now + TICK < self.scheduler.attention.horizon() {
            self.clock.jump_to(now + TICK);
            self.scheduler.attention.restart_count();
            (idle.turn_began, idle.rounds) = (now + TICK, 1);
            return None;
        }
        (reads_clock || idle.rounds >= idle.rounds_wanted).then(|| {
            idle.rounds = 0;
            IdleFinding::EndOfTurn { reads_clock }
        })
    }
}

impl IdleLoop {
    #[inline]
    fn is_at(&self, task: TaskId, site: CallSite) -> bool {
        self.task == task && is_same(self.site, site)
    }
}

impl Survey {
    /// Breaks at its end, with the idle loop if there is one.
    fn add(&mut self, runner: &Runner, site: CallSite, passage: Passage) -> ControlFlow<Option<IdleLoop>> {
        let task = runner.task;
        self.length += 1;
        let is_surveyed = match self.busy_task {
            Some((busy, waits)) if busy == task && waits != runner.waits() => return ControlFlow::Break(None),
            Some((busy, _)) => busy == task,
            None => true,
        };
        if is_surveyed && passage != Passage::Entry {
            let (first, last) = (self.length, self.length);
            match self.sightings.iter_mut().find(|seen| seen.task == task && is_same(seen.site, site)) {
                Some(seen) => (seen.count, seen.last) = (seen.count + 1, last),
                None => self.sightings.push(Sighting { task, site, passage, count: 1, first, last }),
            }
        }
        if self.length < SURVEY_LENGTH { ControlFlow::Continue(()) } else { ControlFlow::Break(self.idle_loop()) }
    }

    fn idle_loop(&self) -> Option<IdleLoop> {
        let margin = SURVEY_LENGTH / FEWEST_SIGHTINGS;
        let recurs = |seen: &&Sighting| {
            seen.count >= FEWEST_SIGHTINGS && seen.first < SURVEY_LENGTH / 2 && seen.last > SURVEY_LENGTH - margin
        };
        let fewest = self.sightings.iter().filter(recurs).map(|seen| seen.count).min()?;
        let mut outermost = self.sightings.iter().filter(recurs).filter(|seen| seen.count <= fewest + 1);
        if outermost.clone().any(|seen| seen.passage == Passage::CountedLoop) {
            return None;
        }
        let head = outermost.clone().find(|seen| seen.passage == Passage::OpenLoop).or_else(|| outermost.next())?;
        let has_statements = self.sightings.iter().filter(recurs).any(|seen| seen.passage == Passage::Statement);
        let cost = SURVEY_LENGTH / head.count * if has_statements { COST_OF_STATEMENT } else { 1 };
        Some(IdleLoop { task: head.task, site: head.site, cost, turn_began: -1, rounds: 0, rounds_wanted: 0 })
    }
}

#[inline]
fn is_same(one: CallSite, other: CallSite) -> bool {
    std::ptr::eq(one, other) || one == other
}
