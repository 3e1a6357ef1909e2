//! A run with a table, expectations or a recording: the order of all that happens at one time.
//!
//! At each instant the rows come first, each compared and then set, then the script's lines, and then the timers.

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

use super::counted;
use super::expect::Expectation;
use super::findings::Findings;
use super::playback::Playback;
use super::record::Recorder;
use crate::base::lock;
use crate::program::Ending;
use crate::program::script::Script;
use crate::task::instance::{self, Agenda};
use crate::task::machine::{Machine, Time};
use crate::task::{Instance, Job};

pub(super) struct Session {
    pub script: Script,
    pub expectations: VecDeque<Expectation>,
    pub playback: Option<Playback>,
    pub recorder: Option<Recorder>,
    pub findings: Findings,
    pub is_simulated: bool,
    /// The time up to which the program has been looked at.
    pub present: Time,
    pub is_over: bool,
}

/// Of steps at one time, the first in this order is taken.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum ReplayStep {
    Inputs,
    /// With the number of the script's line.
    Script {
        line: usize,
        is_expectation: bool,
    },
    /// Only lets time pass: for a margin to run out, or for the recorder to write.
    Look,
    End,
}

impl Session {
    fn next_step(&self) -> Option<(Time, ReplayStep)> {
        let inputs = self.playback.as_ref().and_then(Playback::next_time).map(|time| (time, ReplayStep::Inputs));
        let command =
            self.script.next_line().map(|(time, line)| (time, ReplayStep::Script { line, is_expectation: false }));
        let expectation = self.expectations.front().map(|Expectation { at, .. }| {
            (at.time, ReplayStep::Script { line: at.line as usize, is_expectation: true })
        });
        // A comparison with a margin in time may need the run to go on a little.
        let deadline = self.findings.deadline();
        let end = match &self.playback {
            Some(Playback { log, .. }) if self.present < log.end => Some((log.end, ReplayStep::Look)),
            Some(_) if deadline.is_none() => Some((self.present, ReplayStep::End)),
            _ => deadline.map(|deadline| (deadline, ReplayStep::Look)),
        };
        let writing = self.recorder.as_ref().filter(|_| !self.is_simulated).and_then(Recorder::next_time);
        let steps = [inputs, command, expectation, end, writing.map(|time| (time, ReplayStep::Look))];
        steps.into_iter().flatten().min().filter(|_| !self.is_over)
    }

    fn take_step(&mut self, instance: &Instance) -> Result<(), String> {
        let Some((time, step)) = self.next_step() else { return Ok(()) };
        self.look(instance, time)?;
        match (step, &mut self.playback) {
            _ if self.is_over => {}
            (ReplayStep::Inputs, Some(playback)) => playback.set_inputs(instance, &mut self.findings)?,
            (ReplayStep::Script { is_expectation: false, .. }, _) => self.script.execute_next(instance),
            (ReplayStep::Script { .. }, _) => {
                for Expectation { at, values } in self.expectations.pop_front().into_iter() {
                    values.iter().for_each(|(check, value)| self.findings.checks[*check].compare(instance, value, &at));
                }
                self.findings.decide(instance, time);
            }
            (ReplayStep::End, _) if self.findings.deadline().is_none() => {
                self.is_over = true;
                instance.stop(Ending::Stopped);
            }
            _ => {}
        }
        self.recorder.iter_mut().for_each(|recorder| recorder.note_arrivals(instance, Some(time)));
        Ok(())
    }

    /// The program stays as it is until `until`.
    fn look(&mut self, instance: &Instance, until: Time) -> Result<(), String> {
        self.is_over = self.is_over || instance.scheduler.lock().is_stopping;
        if self.is_over {
            return Ok(());
        }
        let present = self.present;
        self.present = until.max(present);
        self.findings.checks.iter_mut().for_each(|check| check.follow(instance, present));
        self.recorder.iter_mut().for_each(|recorder| recorder.observe(instance, present, until));
        if let Some(playback) = &mut self.playback {
            playback.compare(instance, &mut self.findings, until)?;
        }
        self.findings.decide(instance, until);
        Ok(())
    }

    /// A table that cannot be played on ends the run.
    fn give_up(&mut self, instance: &Instance, cause: &str) {
        instance::report_failure(cause);
        self.is_over = true;
        instance.stop(Ending::Stopped);
    }

    /// Decides what is still open once all tasks have gone, and notes what was never compared.
    pub fn close(&mut self, instance: &Instance, ending: &Ending) {
        self.findings.checks.iter_mut().for_each(|check| check.follow(instance, self.present));
        self.findings.decide(instance, Time::MAX);
        let end = self.findings.when(instance.clock.elapsed(), 0);
        if let Some(Playback { log, rows_passed, .. }) =
            self.playback.as_ref().filter(|it| it.rows_passed < it.log.rows)
        {
            let message = format!(
                "the run ended at {end}, after {rows_passed} of the {} of {}",
                counted(log.rows, "row"),
                log.table.name
            );
            match log.layout.columns.iter().any(|column| column.entry.is_compared) {
                true => self.findings.omissions.push(message),
                false => instance.report(&format!("warning: {message}")),
            }
        }
        if let Some(Expectation { at, .. }) = self.expectations.front() {
            self.findings
                .omissions
                .push(format!("the run ended at {end}, before the `expect` at {}:{}", at.file, at.line));
        }
        let has_settled = *ending != Ending::Stopped;
        if let Some(Err(cause)) = self.recorder.as_mut().map(|it| it.finish(instance, self.present, has_settled)) {
            instance::report_failure(&cause);
        }
    }
}

/// The instance holds one end, and whoever concludes the run the other.
impl Agenda for Arc<Mutex<Session>> {
    fn next_time(&self) -> Option<Time> {
        lock(self).next_step().map(|(time, _)| time)
    }

    fn execute_next(&mut self, instance: &Instance) {
        let session = &mut *lock(self);
        session.take_step(instance).unwrap_or_else(|cause| session.give_up(instance, &cause));
    }

    fn observe(&mut self, instance: &Instance, until: Time) {
        let session = &mut *lock(self);
        session.look(instance, until).unwrap_or_else(|cause| session.give_up(instance, &cause));
    }

    fn is_observing(&self) -> bool {
        true
    }

    fn can_wake(&self, machine: &Machine<Job>) -> bool {
        let session = lock(self);
        session.script.can_wake(machine) || session.playback.as_ref().is_some_and(|playback| playback.can_wake(machine))
    }
}
