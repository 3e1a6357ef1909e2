//! The name of a task, and the statements that a task applies to itself.

use std::sync::{Arc, Mutex, OnceLock};

use super::machine::{Action, Delay, TaskId, Time};
use super::operation::{TaskOperation, Verb};
use super::registration::{Registered, Registration};
use super::runner::unwind_terminated;
use super::step::{refusal, step, step_now_at};
use super::{Schedule, context, step_now};
use crate::base::CallSite;
use crate::storage::{Shape, SharedArray, View};
use crate::value::{Clock, Duration, Fixed, Value};

/// A task. Clones name the same one.
#[derive(Clone, Default)]
pub struct Task(Arc<OnceLock<Registration<TaskId>>>);

impl Task {
    /// A new task of a block, with the name that messages call it by.
    pub fn named(name: &str) -> Self {
        let task = Self::default();
        task.register(name);
        task
    }

    /// The running task.
    pub fn current() -> Self {
        Self(Arc::new(Registration::borrowed(context::with_task(|_, runner| runner.task)).into()))
    }

    pub(crate) fn register(&self, name: &str) -> TaskId {
        self.0.get_or_init(|| Registration::new(|machine| machine.add_task(name.into()), Registered::Task)).id
    }

    #[inline]
    pub(super) fn id(&self) -> TaskId {
        self.register("")
    }

    /// ACTIVATE.
    #[track_caller]
    pub fn activate(&self) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Activate)
    }

    /// SUSPEND.
    #[track_caller]
    pub fn suspend(&self) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Suspend)
    }

    /// CONTINUE.
    #[track_caller]
    pub fn resume(&self) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Continue)
    }

    /// TERMINATE.
    #[track_caller]
    pub fn terminate(&self) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Terminate)
    }

    /// PREVENT.
    #[track_caller]
    pub fn prevent(&self) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Prevent)
    }

    /// DELAY DURING.
    #[track_caller]
    pub fn delay(&self, duration: Duration) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Delay(Delay::For(duration.micros())))
    }

    /// DELAY UNTIL.
    #[track_caller]
    pub fn delay_until(&self, clock: Clock) -> TaskOperation<'_> {
        TaskOperation::new(self, Verb::Delay(Delay::Until(clock.micros())))
    }

    /// The priority of its activation, or the declared one if it is dormant.
    #[track_caller]
    pub fn current_priority(&self) -> Fixed<15> {
        let task = self.id();
        Fixed::from(step_now(|_, baton, _| baton.machine.status(task).priority))
    }
}

impl PartialEq for Task {
    fn eq(&self, other: &Self) -> bool {
        let id = |task: &Self| task.0.get().map(|registration| registration.id);
        Arc::ptr_eq(&self.0, &other.0) || id(self).is_some() && id(self) == id(other)
    }
}

impl Value for Task {
    type Cell = Mutex<Self>;
}

impl<Bounds: Shape> SharedArray<Task, Bounds> {
    /// Names the tasks `name(1)`, `name(2)` and so on.
    pub fn name_each(&self, name: &str) {
        self.labelled().for_each(|(label, task)| _ = task.register(&format!("{name}{label}")));
    }
}

impl<const N: usize> View<Task, N> {
    /// Names the tasks `name(1)`, `name(2)` and so on.
    pub fn name_each(&self, name: &str) {
        self.labelled().for_each(|(label, task)| _ = task.register(&format!("{name}{label}")));
    }
}

/// DELAY DURING, of the running task.
#[track_caller]
pub fn delay(duration: Duration) -> impl Future<Output = ()> + Send {
    delay_self(Delay::For(duration.micros()))
}

/// DELAY UNTIL, of the running task.
#[track_caller]
pub fn delay_until(clock: Clock) -> impl Future<Output = ()> + Send {
    delay_self(Delay::Until(clock.micros()))
}

#[track_caller]
fn delay_self(delay: Delay) -> impl Future<Output = ()> + Send {
    step(move |instance, baton, task| {
        instance.clock.inform(&mut baton.machine);
        let ordered = baton.machine.order(task, Action::Delay(delay), &[]);
        ordered.map_err(|fault| refusal(fault, baton.machine.task_name(task).to_string()))
    })
}

/// A delay of the running task, in an ordinary `fn`.
pub(crate) fn sleep_at(site: CallSite, duration: Time) {
    step_now_at(site, |instance, baton, task| {
        instance.clock.inform(&mut baton.machine);
        task.map(|task| baton.machine.order(task, Action::Delay(Delay::For(duration)), &[]))
    });
}

/// `condition RESUME`.
#[track_caller]
pub fn resume_when(schedule: Schedule) -> impl Future<Output = ()> + Send {
    step(move |instance, baton, task| {
        instance.clock.inform(&mut baton.machine);
        baton
            .machine
            .resume(task, schedule.0)
            .map_err(|fault| refusal(fault, baton.machine.task_name(task).to_string()))
    })
}

/// `AFTER duration RESUME`.
#[track_caller]
pub fn resume_after(duration: Duration) -> impl Future<Output = ()> + Send {
    resume_when(Schedule::after(duration))
}

/// TERMINATE, of the running task.
pub fn terminate_self() -> ! {
    unwind_terminated()
}
