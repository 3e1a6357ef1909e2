//! The tokio task that runs the activations of one PEARL task, one after another.

use std::any::Any;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::pin::Pin;
use std::sync::atomic::{AtomicI64, AtomicU8, AtomicU32, Ordering};
use std::sync::{Arc, Mutex, OnceLock};
use std::task::{Context, Poll, Waker};

use super::baton::ActivationStage;
use super::machine::{TaskId, Time};
use super::pace::StubCalls;
use super::{Instance, context};
use crate::base::{BoxFuture, Result, Signal};

/// The part of a task that its own code, the baton and its tokio task share.
pub(crate) struct Runner {
    pub(crate) task: TaskId,
    order: AtomicU8,
    pub(crate) responses: OnceLock<Arc<dyn Any + Send + Sync>>,
    /// How often it has given up the processor by waiting or ending, and how long it has had it since.
    waits: AtomicU32,
    busy_time: AtomicI64,
    pub(super) stub_calls: Mutex<StubCalls>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Order {
    Wait,
    Run,
    /// It holds the baton, but only to drop what the terminated activation holds.
    Unwind,
    Retire,
}

/// What TERMINATE unwinds with. No handler takes it.
struct Termination;

pub(super) fn unwind_terminated() -> ! {
    resume_unwind(Box::new(Termination))
}

impl Runner {
    #[inline]
    pub(super) fn order(&self) -> Order {
        [Order::Wait, Order::Run, Order::Unwind, Order::Retire][usize::from(self.order.load(Ordering::Acquire) & 3)]
    }

    #[inline]
    pub(super) fn give(&self, order: Order) {
        self.order.store(order as u8, Ordering::Release);
    }

    #[inline]
    pub(super) fn waits(&self) -> u32 {
        self.waits.load(Ordering::Relaxed)
    }

    #[inline]
    pub(super) fn note_wait(&self) {
        self.waits.store(self.waits().wrapping_add(1), Ordering::Relaxed);
        self.clear_busy_time();
    }

    /// Gives the sum.
    pub(crate) fn add_busy_time(&self, time: Time) -> Time {
        self.busy_time.fetch_add(time, Ordering::Relaxed) + time
    }

    #[inline]
    pub(crate) fn clear_busy_time(&self) {
        self.busy_time.store(0, Ordering::Relaxed);
    }
}

/// Starts the tokio task, holding the baton.
pub(super) fn spawn(instance: &Arc<Instance>, task: TaskId) -> Arc<Runner> {
    let runner = Arc::new(Runner {
        task,
        order: AtomicU8::new(Order::Run as u8),
        responses: OnceLock::new(),
        waits: 0.into(),
        busy_time: 0.into(),
        stub_calls: Mutex::default(),
    });
    let context = Some(context::Context { instance: instance.clone(), runner: Some(runner.clone()) });
    tokio::spawn(Activations {
        context,
        code: RunningCode { instance: instance.clone(), runner: runner.clone(), body: None },
    });
    runner
}

struct Activations {
    /// Lent to the thread for each poll, which spares counting references.
    context: Option<context::Context>,
    code: RunningCode,
}

struct RunningCode {
    instance: Arc<Instance>,
    runner: Arc<Runner>,
    body: Option<BoxFuture<'static, Result<()>>>,
}

enum TaskEnding {
    Natural,
    Terminated,
    Signal(Signal),
    Panic(String),
}

impl Future for Activations {
    type Output = ();

    fn poll(self: Pin<&mut Self>, task_context: &mut Context) -> Poll<()> {
        let Self { context, code } = self.get_mut();
        match code.runner.order() {
            Order::Wait => return Poll::Pending,
            Order::Retire => return Poll::Ready(()),
            Order::Run => context::lend(context, || code.run(task_context)),
            Order::Unwind => context::lend(context, || code.end(TaskEnding::Terminated)),
        }
        Poll::Pending
    }
}

impl RunningCode {
    fn run(&mut self, task_context: &mut Context) {
        let polled = catch_unwind(AssertUnwindSafe(|| {
            if self.body.is_none() {
                self.begin(task_context.waker());
            }
            self.body.as_mut().map_or(Poll::Pending, |body| body.as_mut().poll(task_context))
        }));
        match polled {
            Ok(Poll::Pending) => {}
            Ok(Poll::Ready(Ok(()))) => self.end(TaskEnding::Natural),
            Ok(Poll::Ready(Err(signal))) => self.end(TaskEnding::Signal(signal)),
            Err(payload) => self.end(ending_of(payload)),
        }
    }

    /// Leaves `body` empty if the baton has to go elsewhere first.
    fn begin(&mut self, waker: &Waker) {
        let (instance, task) = (&self.instance, self.runner.task);
        let mut baton = instance.scheduler.lock();
        baton.seat(task).waker.get_or_insert_with(|| waker.clone());
        if !baton.may_run(task) {
            drop(baton);
            return instance.scheduler.update(|baton| baton.pass(instance));
        }
        baton.seat(task).progress = ActivationStage::InCode;
        let job = baton.machine.take_job(task, || instance.clock.elapsed());
        drop(baton);
        self.body = job.map(|job| job.start(&instance.program));
    }

    fn end(&mut self, ending: TaskEnding) {
        let (instance, task) = (&self.instance, self.runner.task);
        if self.body.is_some() {
            // A panic in a destructor must not take the baton with it.
            catch_unwind(AssertUnwindSafe(|| self.body = None)).ok();
        }
        match &ending {
            TaskEnding::Natural | TaskEnding::Terminated => {}
            TaskEnding::Signal(signal) => instance.report_signal(task, signal),
            TaskEnding::Panic(message) => instance.report_panic(task, message),
        }
        self.runner.note_wait();
        instance.scheduler.update(|baton| {
            match (baton.leave_code(task), ending) {
                (false, _) => {}
                (true, TaskEnding::Natural) => baton.machine.finish(task),
                (true, _) => baton.machine.abort(task),
            }
            baton.pass(instance);
        });
    }
}

fn ending_of(payload: Box<dyn Any + Send>) -> TaskEnding {
    if payload.is::<Termination>() {
        return TaskEnding::Terminated;
    }
    match payload.downcast::<Signal>() {
        Ok(signal) => TaskEnding::Signal(*signal),
        Err(payload) => {
            let text = payload.downcast_ref::<&str>().copied().or(payload.downcast_ref::<String>().map(String::as_str));
            TaskEnding::Panic(text.unwrap_or("no message").to_owned())
        }
    }
}
