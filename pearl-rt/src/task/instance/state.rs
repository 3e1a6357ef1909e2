//! Everything that belongs to one run of one program.

use std::any::Any;
use std::fs::File;
use std::sync::{Arc, Mutex};

use super::clock::ProgramClock;
use super::names::Names;
use super::services::Services;
use super::source_map::SourceMap;
use super::{Ending, Outcome, Tracer};
use crate::base::{Dialect, Signal, environment, lock};
use crate::task::environment::CurrentInstance;
use crate::task::machine::{Machine, TaskId, Time};
use crate::task::{Graveyard, Job, Scheduler};
use crate::value::Clock;

const SIMULATED_TICK: Time = 1000;

/// Busy tasks of equal priority take turns in PEARL 90: each has between one and two of these.
pub(crate) const TIME_SLICE: Time = 50_000;

/// The options of a run that the scheduler and the clock need.
#[derive(Default)]
pub(crate) struct Settings {
    pub(crate) is_simulated: bool,
    pub(crate) clock: Option<Clock>,
    pub(crate) stubs_externals: bool,
    pub(crate) skips_hooks: bool,
}

/// Where an instance sends what it has to say. Devices and dialects lie above it.
pub(crate) struct Outlets {
    /// Writes a line to standard error, after what the program has written so far.
    pub(crate) write_message: fn(&str),
    /// Adds a signal to the program's own log, if it has one.
    pub(crate) log_signal: fn(&Signal),
    pub(crate) close_devices: fn(),
}

/// Commands that are executed at their times.
pub(crate) trait Agenda: Send {
    fn next_time(&self) -> Option<Time>;

    fn execute_next(&mut self, instance: &Instance);

    /// Whether, with no task ready, a command that is still to come can lead to one that is.
    fn can_wake(&self, machine: &Machine<Job>) -> bool;
}

pub(crate) struct Instance {
    pub(crate) dialect: Dialect,
    pub(crate) program: Arc<dyn Any + Send + Sync>,
    pub(crate) clock: Arc<ProgramClock>,
    pub(crate) scheduler: Scheduler,
    pub(crate) graveyard: Arc<Graveyard>,
    pub(crate) names: Mutex<Names>,
    pub(crate) source_map: SourceMap,
    /// Held while time advances, so that commands are executed in their order.
    pub(crate) agenda: Mutex<Box<dyn Agenda>>,
    pub(crate) outlets: Outlets,
    pub(crate) services: Services,
    pub(crate) outcome: Mutex<Outcome>,
    pub(crate) is_tracing: bool,
    pub(crate) stubs_externals: bool,
    pub(crate) skips_hooks: bool,
}

impl Instance {
    pub(crate) fn new(
        dialect: Dialect,
        program: Arc<dyn Any + Send + Sync>,
        source_map: &'static str,
        settings: &Settings,
        trace: Option<File>,
        agenda: Box<dyn Agenda>,
        outlets: Outlets,
    ) -> Arc<Self> {
        environment::install(&CurrentInstance);
        let clock = Arc::new(ProgramClock::new(settings.is_simulated, settings.clock));
        let tracer = trace.map(|file| Tracer::new(file, clock.clone()));
        Arc::new(Self {
            dialect,
            program,
            clock,
            is_tracing: tracer.is_some(),
            scheduler: Scheduler::new(dialect, settings.is_simulated, tracer),
            graveyard: Arc::default(),
            names: Mutex::new(Names::new(dialect)),
            source_map: SourceMap::new(source_map),
            agenda: Mutex::new(agenda),
            outlets,
            services: Services::default(),
            outcome: Mutex::default(),
            stubs_externals: settings.stubs_externals,
            skips_hooks: settings.skips_hooks,
        })
    }

    /// Executes the commands and fires the timers that are due by `target`. At one instant, commands come first.
    pub(crate) fn advance(&self, target: Time) {
        let mut agenda = lock(&self.agenda);
        while let Some(time) = agenda.next_time().filter(|&time| time <= target) {
            self.scheduler.update(|baton| {
                baton.machine.advance(time - 1);
                baton.machine.set_time(time);
            });
            self.clock.jump_to(time);
            agenda.execute_next(self);
        }
        self.clock.jump_to(target);
        self.scheduler.update(|baton| baton.machine.advance(target));
    }

    /// A busy task has passed enough checkpoints for simulated time to move.
    pub(crate) fn spend_simulated_tick(&self) {
        let target = self.scheduler.update(|baton| {
            let now = baton.machine.now();
            baton.attendance.release_until(now);
            let target = baton.attendance.may_time_pass().then_some(now + SIMULATED_TICK)?;
            if self.dialect.has_standard_tasking() && target % TIME_SLICE < SIMULATED_TICK {
                baton.machine.slice_time();
            }
            Some(target)
        });
        target.into_iter().for_each(|target| self.advance(target));
    }

    /// Ends the program in order. The first reason stands.
    pub(crate) fn stop(&self, ending: Ending) {
        lock(&self.outcome).end_by(ending);
        self.scheduler.stop();
    }

    pub(crate) fn report_signal(&self, task: TaskId, signal: &Signal) {
        (self.outlets.log_signal)(signal);
        self.report_failure(task, &self.describe(signal));
    }

    pub(crate) fn report_panic(&self, task: TaskId, message: &str) {
        self.report_failure(task, &format!("a panic in Rust code: {message}"));
    }

    pub(crate) fn describe(&self, signal: &Signal) -> String {
        let kind = if self.dialect == Dialect::Pearl73 { signal.kind().in_1973() } else { signal.kind() };
        let is_complete = kind.name().ends_with("Exception") || kind.name().contains("Repetition");
        let name = match kind.name().split_once(" (") {
            _ if self.dialect == Dialect::Pearl73 || kind.number() >= 3000 => kind.name().to_owned(),
            Some((name, _)) => format!("{name}Signal"),
            None if is_complete => kind.name().to_owned(),
            None => format!("{}Signal", kind.name()),
        };
        format!("{name} at {}: {}", self.source_map.describe(signal.location()), signal.cause())
    }

    fn report_failure(&self, task: TaskId, cause: &str) {
        let mut baton = self.scheduler.lock();
        let message = format!("task {} was ended by {cause}", baton.machine.task_name(task));
        baton.trace(Some(task), "signal", |_| cause.to_owned());
        drop(baton);
        self.fail(message);
    }

    pub(crate) fn fail(&self, message: String) {
        self.report(&format!("error: {message}"));
        lock(&self.outcome).add_failure(message);
    }

    /// Writes a line to standard error, after what the program has written so far.
    pub(crate) fn report(&self, message: &str) {
        (self.outlets.write_message)(message);
    }

    pub(crate) fn shut_down(&self) {
        self.services.shut_down(self.outlets.close_devices);
    }
}
