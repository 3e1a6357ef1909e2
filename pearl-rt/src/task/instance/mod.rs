//! One run of one program, and what the layers above may ask of the one that they are working for.

mod attendance;
mod clock;
mod messages;
pub(crate) mod names;
mod outcome;
mod services;
mod source_map;
mod state;
mod trace;

use std::hash::Hash;
use std::panic::Location;
use std::sync::atomic::Ordering::Relaxed;
use std::sync::{Arc, Weak};

pub(crate) use attendance::Attendance;
pub(crate) use clock::{date, day_number};
pub use clock::{now, today};
pub use outcome::{Ending, Outcome, UsageError};
use services::{IdleHook, Services};
pub(crate) use state::{Agenda, Instance, Outlets, Settings};
pub(crate) use trace::Tracer;

use super::machine::InterruptId;
use super::{Priority, context, step_now};
use crate::base::{Dialect, lock};
use crate::value::{Clock, Duration};

/// The instance's one value of type `T`.
pub(crate) fn local<T: Default + Send + Sync + 'static>() -> Arc<T> {
    context::with_instance(|instance| {
        let locals = &instance.services.locals;
        if let Some(found) = Services::find(&lock(locals)) {
            return found;
        }
        // Made outside the lock, since it may ask for other locals.
        let made = Arc::new(T::default());
        let mut locals = lock(locals);
        Services::find(&locals).unwrap_or_else(|| {
            locals.push(made.clone());
            made
        })
    })
}

/// Calls `hook` when no task is ready, or at the end, if [`call_idle_hooks_soon`] or its last result asked for that.
pub(crate) fn on_idle(hook: impl Fn() -> bool + Send + Sync + 'static) {
    context::with_instance(|instance| {
        let mut hooks = lock(&instance.services.idle_hooks);
        *hooks = hooks.iter().cloned().chain([Arc::new(hook) as IdleHook]).collect();
    });
    call_idle_hooks_soon();
}

pub(crate) fn call_idle_hooks_soon() {
    context::with_instance(|instance| instance.services.are_idle_hooks_due.store(true, Relaxed));
}

/// Calls `hook` when all tasks have gone, before the devices are closed.
pub(crate) fn on_exit(hook: impl FnOnce() + Send + 'static) {
    context::with_instance(|instance| lock(&instance.services.exit_hooks).push(Box::new(hook)));
}

pub(crate) fn dialect() -> Dialect {
    context::with_instance(|instance| instance.dialect)
}

pub(crate) fn is_simulated() -> bool {
    context::instance(|instance| instance.clock.is_simulated).unwrap_or(false)
}

pub(crate) fn elapsed() -> Duration {
    Duration::from_micros(context::with_instance(|instance| instance.clock.elapsed()))
}

/// Sets the program's clock, not the system's.
pub(crate) fn set_time_of_day(clock: Clock) {
    step_now(|instance, baton, _| instance.change_clock(baton, |it| it.set_time_of_day(clock)));
}

/// Sets the program's date and keeps its time of day. Gives false if there is no such day.
pub(crate) fn set_date(year: i32, month: u32, day: u32) -> bool {
    let day = day_number(year, month, day);
    day.inspect(|&day| context::with_instance(|instance| instance.clock.set_day(day))).is_some()
}

/// That of the running task.
pub(crate) fn priority() -> Option<Priority> {
    let task = context::runner(|runner| runner.task)?;
    context::instance(|instance| instance.scheduler.lock().machine.priority(task))?
}

/// Logs an error that is no task's, and makes the exit status show it.
pub(crate) fn report_failure(message: &str) {
    context::with_instance(|instance| instance.fail(message.to_owned()));
}

/// `file:line` in the PEARL source.
pub(crate) fn describe_place(place: &Location) -> String {
    context::with_instance(|instance| instance.source_map.describe(place))
}

pub(crate) fn is_tracing() -> bool {
    context::instance(|instance| instance.is_tracing).unwrap_or(false)
}

pub(crate) fn trace_event(category: &str, name: &str, detail: &str) {
    if is_tracing() {
        let task = context::runner(|runner| runner.task);
        context::with_instance(|instance| {
            let baton = &mut *instance.scheduler.lock();
            baton.tracer.iter_mut().for_each(|tracer| tracer.event(&baton.machine, task, category, name, detail));
        });
    }
}

/// Writes a line to standard error each time, as for a change of state.
pub(crate) fn log_each(message: &str) {
    context::with_instance(|instance| instance.report_each(message));
}

/// Writes a line to standard error. If it comes again, it is only counted.
pub(crate) fn log(message: &str) {
    context::with_instance(|instance| instance.report(message));
}

/// The same for a message that repeats any earlier one with this `identity`, whatever values it names.
pub(crate) fn log_as(identity: impl Hash, message: impl FnOnce() -> String) {
    context::with_instance(|instance| instance.report_as(identity, message));
}

pub(crate) fn has_interrupt(name: &str) -> bool {
    context::with_instance(|instance| lock(&instance.names).interrupts.find(name).is_ok())
}

pub(crate) fn trigger(interrupt: &str) -> Result<(), String> {
    trigger_all(&context::with_instance(|instance| lock(&instance.names).interrupts.find(interrupt))?);
    Ok(())
}

pub(crate) fn trigger_all(interrupts: &[InterruptId]) {
    step_now(|instance, baton, by| interrupts.iter().for_each(|&interrupt| baton.trigger(instance, by, interrupt)));
}

/// Ends the program quietly.
pub(crate) fn request_stop() {
    context::instance(|instance| instance.stop(Ending::Stopped));
}

pub(crate) fn task_name() -> Option<Arc<str>> {
    let task = context::runner(|runner| runner.task)?;
    context::instance(|instance| instance.scheduler.lock().machine.task_name(task))
}

pub(crate) fn handle() -> InstanceHandle {
    InstanceHandle(context::with_instance(Arc::downgrade))
}

/// Reaches an instance from a thread that is not its own, without keeping it alive.
#[derive(Clone)]
pub(crate) struct InstanceHandle(Weak<Instance>);

impl InstanceHandle {
    /// Gives None if the instance has gone.
    pub(crate) fn enter<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.0.upgrade().map(|instance| context::enter(instance, work))
    }

    pub(crate) fn trigger(&self, interrupt: &str) {
        self.enter(|| trigger(interrupt));
    }
}
