//! Running a converted program inside another application.

use std::fmt;
use std::sync::{Arc, Mutex, Weak};

use tokio::sync::{oneshot, watch};

use super::launch::Launch;
use super::{Ending, Options, Outcome, PearlProgram, UsageError};
use crate::base::lock;
use crate::operator::{self, Command};
use crate::signal::{SignalKind, catch_async};
use crate::task::machine::{Action, Activation, Urgency};
use crate::task::{Instance, Job, context, describe_fault, instance};
use crate::value::{Datum, Duration};

/// Runs a program to its end. The calling thread waits meanwhile.
pub fn run<P: PearlProgram>(program: P, options: Options) -> Result<Outcome, UsageError> {
    Launch::prepare(program, options, false)?.run()
}

/// Starts a program on threads of its own, and returns at once.
pub fn start<P: PearlProgram>(program: P, options: Options) -> Result<Running<P>, UsageError> {
    let launch = Launch::prepare(program, options, true)?;
    let (program, instance) = (launch.program.clone(), launch.instance.clone());
    let (ended, outcome) = watch::channel(None);
    launch.spawn(move |outcome| ended.send_replace(Some(outcome)))?;
    Ok(Running { program, instance, outcome })
}

/// A program that runs beside its host. Dropping it stops the program.
///
/// Until [`finish`](Self::finish) is called, the program does not end for want of work, and simulated time passes
/// only during [`advance`](Self::advance) and [`call`](Self::call).
pub struct Running<P> {
    program: Arc<P>,
    instance: Arc<Instance>,
    outcome: watch::Receiver<Option<Outcome>>,
}

/// Why a call did not return.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum CallError {
    /// A signal without a handler, with the message that names its line.
    Signal(SignalKind, String),
    /// The calling task was terminated, or the program ended.
    Terminated,
}

impl<P: PearlProgram> Running<P> {
    /// The program's struct, whose global variables can be read and set at any time.
    pub fn program(&self) -> &P {
        &self.program
    }

    /// The time since the start, real or simulated.
    pub fn elapsed(&self) -> Duration {
        Duration::from_micros(self.instance.clock.elapsed())
    }

    /// The simple values of a global variable, or of an element such as `level(2)`, by its PEARL name.
    pub fn get(&self, name: &str) -> Result<Vec<Datum<'static>>, UsageError> {
        self.within(|| operator::get(&self.instance, name))
    }

    /// An occurrence of an interrupt.
    pub fn trigger(&self, interrupt: &str) -> Result<(), UsageError> {
        self.within(|| instance::trigger(interrupt))
    }

    /// Executes an operator command such as `set level 12` or `activate pump`, and gives its answer, if any.
    pub fn command(&self, command: &str) -> Result<Option<String>, UsageError> {
        self.within(|| Command::parse(&self.instance, command)?.execute(&self.instance, command))
    }

    /// Runs `code` as a new task of this priority, so that it can call the program's procedures.
    pub async fn call<T, Run>(
        &self,
        priority: i64,
        code: impl FnOnce(Arc<P>) -> Run + Send + 'static,
    ) -> Result<T, CallError>
    where
        T: Send + 'static,
        Run: Future<Output = T> + Send + 'static,
    {
        let (reply, result) = oneshot::channel();
        let call = Mutex::new(Some((code, reply, PendingCall(Arc::downgrade(&self.instance)))));
        let job = Job::new(Box::new(move |program| {
            let call = lock(&call).take();
            Box::pin(async move {
                if let Some((code, reply, pending)) = call {
                    let result = catch_async(async { Ok(code(program).await) }).await;
                    drop(pending);
                    reply.send(result).ok();
                }
                Ok(())
            })
        }));
        self.activate(job, priority)?;
        let result = result.await.map_err(|_| CallError::Terminated)?;
        result.map_err(|signal| CallError::Signal(signal.kind(), self.instance.describe(&signal)))
    }

    /// Waits until `duration` has passed for the program, and its tasks have done all that is due by then.
    /// A task that never waits is not waited for.
    pub async fn advance(&self, duration: Duration) {
        let target = self.instance.clock.elapsed().saturating_add(duration.micros());
        let scheduler = &self.instance.scheduler;
        if let Some(reached) = scheduler.update(|baton| (!baton.is_over).then(|| baton.attendance.wait_until(target))) {
            reached.await.ok();
        }
    }

    /// Lets the program end as it would on its own, and waits for that.
    pub async fn finish(&self) -> Outcome {
        self.instance.scheduler.update(|baton| baton.attendance.has_host = false);
        self.ended().await
    }

    /// Terminates all tasks, and waits until their output is written.
    pub async fn stop(&self) -> Outcome {
        self.request_stop();
        self.ended().await
    }

    /// Waits for the end, without doing anything to bring it about.
    pub async fn ended(&self) -> Outcome {
        let mut outcome = self.outcome.clone();
        let outcome = outcome.wait_for(Option::is_some).await.ok().and_then(|outcome| outcome.clone());
        outcome.expect("the program's supervisor has panicked")
    }

    fn activate(&self, job: Job, priority: i64) -> Result<(), CallError> {
        let activation = Activation::new(job, None, Some(Urgency::System(priority)), None);
        let mut activation = Some(activation);
        self.instance.scheduler.update(|baton| {
            baton.attendance.calls += 1;
            let activation = activation.take_if(|_| !baton.is_stopping).ok_or(CallError::Terminated)?;
            let task = baton.machine.add_task("(call from the host)".into());
            let ordered = baton.machine.order(task, Action::Activate(activation), &[]);
            baton.machine.forget_task(task);
            ordered.map_err(|fault| {
                let (kind, cause) = describe_fault(fault, "the call", self.instance.dialect);
                CallError::Signal(kind, cause)
            })
        })
    }
}

impl<P> Running<P> {
    fn within<T>(&self, work: impl FnOnce() -> Result<T, String>) -> Result<T, UsageError> {
        context::enter(self.instance.clone(), work).map_err(UsageError)
    }

    fn request_stop(&self) {
        context::enter(self.instance.clone(), || self.instance.stop(Ending::Stopped));
    }
}

impl<P> Drop for Running<P> {
    fn drop(&mut self) {
        self.request_stop();
    }
}

/// Takes a call off the count of those that let simulated time pass, however it ends.
struct PendingCall(Weak<Instance>);

impl Drop for PendingCall {
    fn drop(&mut self) {
        if let Some(instance) = self.0.upgrade() {
            instance.scheduler.update(|baton| baton.attendance.calls = baton.attendance.calls.saturating_sub(1));
        }
    }
}

impl fmt::Display for CallError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            CallError::Signal(_, message) => out.write_str(message),
            CallError::Terminated => out.write_str("the call was terminated before it returned"),
        }
    }
}

impl std::error::Error for CallError {}
