//! What the rest of the runtime may ask of the instance that it is working for.

use std::any::Any;
use std::panic::Location;
use std::sync::{Arc, Mutex, Weak};

pub(crate) use super::clock::date;
use super::{Dialect, Ending, Instance, context};
use crate::value::{Clock, Duration};
use crate::{device, lock};

type IdleHook = Arc<dyn Fn() + Send + Sync>;

#[derive(Default)]
pub(super) struct Services {
    locals: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
    idle_hooks: Mutex<Arc<[IdleHook]>>,
    exit_hooks: Mutex<Vec<Box<dyn FnOnce() + Send>>>,
}

impl Services {
    pub(super) fn run_idle_hooks(&self) {
        let hooks = lock(&self.idle_hooks).clone();
        hooks.iter().for_each(|hook| hook());
    }

    /// Shows and stores all output, and closes the devices.
    pub(super) fn shut_down(&self) {
        self.run_idle_hooks();
        let hooks = std::mem::take(&mut *lock(&self.exit_hooks));
        hooks.into_iter().for_each(|hook| hook());
        device::shutdown();
        let hooks = std::mem::take(&mut *lock(&self.idle_hooks));
        drop(hooks);
    }

    fn find<T: Send + Sync + 'static>(locals: &[Arc<dyn Any + Send + Sync>]) -> Option<Arc<T>> {
        locals.iter().find(|local| local.is::<T>())?.clone().downcast().ok()
    }
}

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

/// Calls `hook` each time that no task is ready, and once more at the end.
pub(crate) fn on_idle(hook: impl Fn() + Send + Sync + 'static) {
    context::with_instance(|instance| {
        let mut hooks = lock(&instance.services.idle_hooks);
        *hooks = hooks.iter().cloned().chain([Arc::new(hook) as IdleHook]).collect();
    });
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
    context::with_instance(|instance| instance.clock.set_time_of_day(clock));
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

/// Writes a line to standard error.
pub(crate) fn log(message: &str) {
    device::write_stderr(message);
}

pub(crate) fn has_interrupt(name: &str) -> bool {
    context::with_instance(|instance| lock(&instance.names).interrupts.find(name).is_ok())
}

/// Ends the program quietly.
pub(crate) fn request_stop() {
    context::instance(|instance| instance.stop(Ending::Stopped));
}

pub(crate) fn task_name() -> Option<Arc<str>> {
    let task = context::runner(|runner| runner.task)?;
    context::instance(|instance| instance.scheduler.lock().machine.task_name(task))
}

pub(crate) fn handle() -> Handle {
    Handle(context::with_instance(Arc::downgrade))
}

/// Reaches an instance from a thread that is not its own, without keeping it alive.
#[derive(Clone)]
pub(crate) struct Handle(Weak<Instance>);

impl Handle {
    /// Gives None if the instance has gone.
    pub(crate) fn enter<T>(&self, work: impl FnOnce() -> T) -> Option<T> {
        self.0.upgrade().map(|instance| context::enter(instance, work))
    }

    pub(crate) fn trigger(&self, interrupt: &str) {
        self.enter(|| super::operator::trigger(interrupt));
    }

    pub(crate) fn request_stop(&self) {
        self.enter(request_stop);
    }
}

/// Runs `work` in a simulated instance that has no tasks.
#[cfg(test)]
pub(crate) fn detached<T>(dialect: Dialect, work: impl FnOnce() -> T) -> T {
    let instance = Instance::new(dialect, Arc::new(()), "", &super::Options::new().simulate(), None);
    context::enter(instance.clone(), || {
        let result = work();
        instance.services.shut_down();
        result
    })
}
