//! Everything that belongs to one run of one program.

use std::any::Any;
use std::fs::File;
use std::hash::Hash;
use std::sync::atomic::{AtomicBool, AtomicU64};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::clock::ProgramClock;
use super::messages::Messages;
use super::names::Names;
use super::services::Services;
use super::source_map::SourceMap;
use super::{Ending, Outcome, Tracer};
use crate::base::{Dialect, Signal, environment, lock};
use crate::task::environment::CurrentInstance;
use crate::task::machine::{Machine, Record, TaskId, Time};
use crate::task::pace::{IdleLoops, Stubs};
use crate::task::{Baton, Graveyard, Job, Scheduler};
use crate::value::Clock;

/// The options of a run that the scheduler and the clock need.
#[derive(Clone)]
pub(crate) struct Settings {
    pub(crate) is_simulated: bool,
    pub(crate) clock: Option<Clock>,
    /// In days since 1970.
    pub(crate) first_day: Option<i64>,
    pub(crate) stubs_externals: bool,
    pub(crate) skips_hooks: bool,
    /// For so long a task may compute before its loop is taken to idle.
    pub(crate) idle_after: Time,
    pub(crate) rests_when_idle: bool,
    pub(crate) logs_time: bool,
}

impl Default for Settings {
    fn default() -> Self {
        Self {
            is_simulated: false,
            clock: None,
            first_day: None,
            stubs_externals: false,
            skips_hooks: false,
            idle_after: 1_000_000,
            rests_when_idle: false,
            logs_time: false,
        }
    }
}

/// Where an instance sends what it has to say. Devices and dialects lie above it.
pub(crate) struct Outlets {
    /// Writes a line to standard error, after what the program has written so far.
    pub(crate) write_message: fn(&str),
    /// Adds a signal to the program's own log, if it has one.
    pub(crate) log_signal: fn(&Signal),
    /// A task was lost, or a program that has run is ending.
    pub(crate) make_safe: fn(),
    pub(crate) close_devices: fn(),
}

/// Commands that are executed at their times.
pub(crate) trait Agenda: Send {
    fn next_time(&self) -> Option<Time>;

    fn execute_next(&mut self, instance: &Instance);

    /// Time is about to move to `until`. This looks at the program without being an event.
    fn observe(&mut self, _instance: &Instance, _until: Time) {}

    /// Whether `observe` has to see every step of time.
    fn is_observing(&self) -> bool {
        false
    }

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
    pub(crate) settings: Settings,
    /// How often each statement has run, if the program counts that.
    pub(crate) statement_counts: OnceLock<Box<[AtomicU64]>>,
    pub(super) messages: Mutex<Messages>,
    pub(in crate::task) idle_loops: Mutex<IdleLoops>,
    pub(in crate::task) stubs: Mutex<Stubs>,
    pub(in crate::task) tolerates_arithmetic_faults: AtomicBool,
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
        let clock = Arc::new(ProgramClock::new(settings));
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
            settings: settings.clone(),
            statement_counts: OnceLock::new(),
            messages: Mutex::default(),
            idle_loops: Mutex::default(),
            stubs: Mutex::default(),
            tolerates_arithmetic_faults: false.into(),
        })
    }

    /// Executes the commands and fires the timers that are due by `target`. At one instant, commands come first.
    pub(crate) fn advance(&self, target: Time) {
        if !self.clock.is_simulated && self.scheduler.lock().machine.is_time_of_day_due(target) {
            self.follow_system_clock();
        }
        let mut agenda = lock(&self.agenda);
        while let Some(time) = agenda.next_time().filter(|&time| time <= target) {
            self.scheduler.update(|baton| {
                baton.machine.advance(time - 1);
                baton.machine.set_time(time);
            });
            self.clock.jump_to(time);
            agenda.execute_next(self);
        }
        agenda.observe(self, target);
        self.clock.jump_to(target);
        let mut baton = self.scheduler.lock();
        (baton.attendance.next_command, baton.attendance.is_observed) = (agenda.next_time(), agenda.is_observing());
        let overruns = self.fire_timers(baton, target);
        drop(agenda);
        self.report_first_overruns(overruns);
    }

    /// As `advance`, for a caller who has the lock.
    #[inline]
    pub(in crate::task) fn advance_with(&self, baton: MutexGuard<Baton>, target: Time) {
        if self.clock.is_simulated && baton.attendance.has_no_business_until(target) {
            self.clock.jump_to(target);
            self.report_first_overruns(self.fire_timers(baton, target));
        } else {
            drop(baton);
            self.advance(target);
        }
    }

    /// Gives the tasks that have overrun for the first time.
    #[inline]
    fn fire_timers(&self, mut baton: MutexGuard<Baton>, target: Time) -> Vec<Arc<str>> {
        baton.machine.advance(target);
        let overruns = baton.machine.take_first_overruns();
        self.scheduler.publish(baton);
        overruns
    }

    #[inline]
    fn report_first_overruns(&self, names: Vec<Arc<str>>) {
        for name in names {
            self.report(&format!("warning: task {name} overruns: it is still active when its next period begins"));
        }
    }

    /// Notices summer time, and a system clock that was set.
    pub(crate) fn follow_system_clock(&self) {
        if self.clock.system_change().is_some() {
            self.scheduler.update(|baton| self.change_clock(baton, ProgramClock::follow_system));
        }
    }

    /// Sets the clock by `change`, and lets the schedules that name a time of day follow it.
    pub(crate) fn change_clock(&self, baton: &mut Baton, change: impl FnOnce(&ProgramClock)) {
        self.clock.inform(&mut baton.machine);
        change(&self.clock);
        baton.machine.follow_clock(self.clock.offset());
    }

    fn report_overruns(&self) {
        let baton = self.scheduler.lock();
        let line = |task| {
            let Record { runs, overruns, .. } = baton.machine.record(task);
            (overruns > 1).then(|| format!("\n  {}: {overruns} overruns in {runs} runs", baton.machine.task_name(task)))
        };
        let list: String = baton.machine.task_ids().filter_map(line).collect();
        drop(baton);
        if !list.is_empty() {
            self.report_each(&format!("note: these cyclic tasks overran more than once:{list}"));
        }
    }

    /// Ends the program in order. The first reason stands.
    pub(crate) fn stop(&self, ending: Ending) {
        lock(&self.outcome).end_by(ending);
        self.scheduler.stop();
    }

    pub(crate) fn report_signal(&self, task: TaskId, signal: &Signal) {
        (self.outlets.log_signal)(signal);
        self.report_loss(task, (signal.location(), signal.number()), &self.describe(signal));
    }

    pub(crate) fn report_panic(&self, task: TaskId, message: &str) {
        self.report_loss(task, message, &format!("a panic in Rust code: {message}"));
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

    fn report_loss(&self, task: TaskId, identity: impl Hash, cause: &str) {
        let mut baton = self.scheduler.lock();
        let name = baton.machine.task_name(task);
        baton.trace(Some(task), "signal", |_| cause.to_owned());
        drop(baton);
        (self.outlets.make_safe)();
        let message = format!("task {name} was ended by {cause}");
        self.report_as((name, identity), || format!("error: {message}"));
        lock(&self.outcome).add_failure(message);
    }

    pub(crate) fn fail(&self, message: String) {
        self.report(&format!("error: {message}"));
        lock(&self.outcome).add_failure(message);
    }

    pub(crate) fn shut_down(&self) {
        self.services.shut_down(|| {
            self.report_overruns();
            self.report_repeats();
            (self.outlets.close_devices)();
        });
    }
}
