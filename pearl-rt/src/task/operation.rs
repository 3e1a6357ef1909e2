//! A statement on a task, built from its options and then awaited.

use std::panic::Location;
use std::pin::Pin;
use std::task::{Context, Poll};

use smallvec::SmallVec;

use super::machine::{Action, Activation, Delay, Fault, TaskId, Timing, Urgency};
use super::step::{poll_step, refusal};
use super::{Baton, Instance, Schedule, Segment, Sema, Task};
use crate::base::CallSite;

#[derive(Clone, Copy)]
pub(super) enum Verb {
    Activate,
    Suspend,
    Continue,
    Terminate,
    Prevent,
    Delay(Delay),
}

/// ACTIVATE, SUSPEND, CONTINUE, TERMINATE, PREVENT or DELAY.
#[must_use = "an operation does nothing until it is awaited"]
pub struct TaskOperation<'a> {
    task: &'a Task,
    /// None once it is done.
    verb: Option<Verb>,
    urgency: Option<Urgency>,
    using: Option<Sema>,
    segment: Option<Segment>,
    except: Vec<TaskId>,
    timings: SmallVec<[Timing; 1]>,
    site: CallSite,
}

impl<'a> TaskOperation<'a> {
    #[inline]
    #[track_caller]
    pub(super) fn new(task: &'a Task, verb: Verb) -> Self {
        let (urgency, using, segment, except, timings) = Default::default();
        Self { task, verb: Some(verb), urgency, using, segment, except, timings, site: Location::caller() }
    }

    /// PRIORITY, or PRIORITY ... SYS.
    pub fn priority(mut self, priority: impl Into<i64>) -> Self {
        self.urgency = Some(Urgency::System(priority.into()));
        self
    }

    /// PRIORITY ... REL.
    pub fn relative_priority(mut self, priority: impl Into<i64>) -> Self {
        self.urgency = Some(Urgency::Relative(priority.into()));
        self
    }

    /// USING: the activated task requests the semaphore first, and releases it at its natural end.
    pub fn using(mut self, sema: &Sema) -> Self {
        sema.id();
        self.using = Some(sema.clone());
        self
    }

    /// The code that a TASKNAME is to run.
    pub fn segment(mut self, segment: Segment) -> Self {
        self.segment = Some(segment);
        self
    }

    /// EXCEPT: leaves a subtask alone, with its own subtasks.
    pub fn except(mut self, subtask: &Task) -> Self {
        self.except.push(subtask.id());
        self
    }

    /// Adds an element to the schedule.
    pub fn when(mut self, schedule: Schedule) -> Self {
        self.timings.push(schedule.0);
        self
    }

    fn perform(&mut self, instance: &Instance, baton: &mut Baton, running: TaskId, task: TaskId) -> Result<(), Fault> {
        let Some(verb) = self.verb.take() else { return Ok(()) };
        let except = std::mem::take(&mut self.except);
        let (keyword, action) = match verb {
            Verb::Activate => {
                let brought = self.segment.take().map(|segment| (segment.job, segment.block));
                let (job, block) = brought.or_else(|| baton.machine.code(task)).ok_or(Fault::NoCode)?;
                let using = self.using.as_ref().map(Sema::id);
                let job = job.keeping(self.using.take());
                ("ACTIVATE", Action::Activate(Activation::new(job, block, self.urgency, using)))
            }
            Verb::Suspend => ("SUSPEND", Action::Suspend { except }),
            Verb::Continue => ("CONTINUE", Action::Continue { urgency: self.urgency, except }),
            Verb::Terminate => ("TERMINATE", Action::Terminate { except }),
            Verb::Prevent => ("PREVENT", Action::Prevent),
            Verb::Delay(delay) => ("DELAY", Action::Delay(delay)),
        };
        let is_scheduled = !self.timings.is_empty();
        if is_scheduled || matches!(verb, Verb::Delay(_)) {
            instance.clock.inform(&mut baton.machine);
        }
        let prefix = if is_scheduled { "schedule " } else { "" };
        baton.trace(Some(running), "task", |machine| format!("{prefix}{keyword} {}", machine.task_name(task)));
        baton.machine.order(task, action, &self.timings)
    }
}

impl Future for TaskOperation<'_> {
    type Output = ();

    fn poll(self: Pin<&mut Self>, _: &mut Context) -> Poll<()> {
        let operation = self.get_mut();
        if operation.verb.is_none() {
            return Poll::Ready(());
        }
        let task = operation.task.id();
        poll_step(operation.site, |instance, baton, running| {
            let performed = operation.perform(instance, baton, running, task);
            performed.map_err(|fault| refusal(fault, baton.machine.task_name(task).to_string()))
        })
    }
}
