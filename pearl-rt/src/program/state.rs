//! Everything that belongs to one run of one program.

use std::any::Any;
use std::sync::{Arc, Mutex};

use super::clock::ProgramClock;
use super::instance::Services;
use super::names::Names;
use super::script::Script;
use super::source_map::SourceMap;
use super::{Dialect, Ending, Options, Outcome, Tracer};
use crate::signal::Signal;
use crate::task::machine::{TaskId, Time};
use crate::task::{Graveyard, Scheduler};
use crate::{device, lock};

const SIMULATED_TICK: Time = 1000;

/// Busy tasks of equal priority take turns in PEARL 90: each has between one and two of these.
pub(super) const TIME_SLICE: Time = 50_000;

pub(crate) struct Instance {
    pub(crate) dialect: Dialect,
    pub(crate) program: Arc<dyn Any + Send + Sync>,
    pub(crate) clock: Arc<ProgramClock>,
    pub(crate) scheduler: Scheduler,
    pub(crate) graveyard: Arc<Graveyard>,
    pub(crate) names: Mutex<Names>,
    pub(super) source_map: SourceMap,
    /// Held while time advances, so that commands are executed in their order.
    pub(super) script: Mutex<Script>,
    pub(super) services: Services,
    pub(super) outcome: Mutex<Outcome>,
    pub(super) is_tracing: bool,
    pub(super) stubs_externals: bool,
    pub(super) skips_hooks: bool,
}

impl Instance {
    pub(super) fn new(
        dialect: Dialect,
        program: Arc<dyn Any + Send + Sync>,
        source_map: &'static str,
        options: &Options,
        trace: Option<std::fs::File>,
    ) -> Arc<Self> {
        let clock = Arc::new(ProgramClock::new(options.is_simulated, options.clock));
        let tracer = trace.map(|file| Tracer::new(file, clock.clone()));
        Arc::new(Self {
            dialect,
            program,
            clock,
            is_tracing: tracer.is_some(),
            scheduler: Scheduler::new(dialect, options.is_simulated, tracer),
            graveyard: Arc::default(),
            names: Mutex::new(Names::new(dialect)),
            source_map: SourceMap::new(source_map),
            script: Mutex::default(),
            services: Services::default(),
            outcome: Mutex::default(),
            stubs_externals: options.stubs_externals,
            skips_hooks: options.skips_hooks,
        })
    }

    /// Executes the commands and fires the timers that are due by `target`. At one instant, commands come first.
    pub(super) fn advance(&self, target: Time) {
        let mut script = lock(&self.script);
        while let Some(line) = script.take_due(target) {
            self.scheduler.update(|baton| {
                baton.machine.advance(line.time - 1);
                baton.machine.set_time(line.time);
            });
            self.clock.jump_to(line.time);
            script.execute(self, line);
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
            if self.dialect == Dialect::Pearl90 && target % TIME_SLICE < SIMULATED_TICK {
                baton.machine.slice_time();
            }
            Some(target)
        });
        target.into_iter().for_each(|target| self.advance(target));
    }

    /// Ends the program in order. The first reason stands.
    pub(super) fn stop(&self, ending: Ending) {
        lock(&self.outcome).end_by(ending);
        self.scheduler.stop();
    }

    pub(crate) fn report_signal(&self, task: TaskId, signal: &Signal) {
        crate::pearl90::write_log('E', signal);
        self.report_failure(task, &self.describe(signal));
    }

    pub(crate) fn report_panic(&self, task: TaskId, message: &str) {
        self.report_failure(task, &format!("a panic in Rust code: {message}"));
    }

    pub(super) fn describe(&self, signal: &Signal) -> String {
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
        self.report(&format!("error: {message}"));
        lock(&self.outcome).add_failure(message);
    }

    /// Writes a line to standard error, after what the program has written so far.
    pub(super) fn report(&self, message: &str) {
        device::write_stderr(message);
    }
}
