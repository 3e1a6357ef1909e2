//! The code of subtasks and responses, and the blocks that subtasks are attached to.

use std::any::Any;
use std::sync::Arc;

use super::machine::BlockId;
use super::step::step;
use super::{Sema, Task, context};
use crate::base::BoxFuture;
use crate::signal::{ResponseCode, Result};
use crate::storage::{Shape, SharedArray, View};

type AnyProgram = Arc<dyn Any + Send + Sync>;
type CodeOf<P> = dyn Fn(Arc<P>) -> BoxFuture<'static, Result<()>> + Send + Sync;
type Code = dyn Fn(&AnyProgram) -> BoxFuture<'static, Result<()>> + Send + Sync;

/// What the code of a task may give: `()` or `Result<()>`.
pub trait Completion: Send + 'static {
    #[doc(hidden)]
    fn into_result(self) -> Result<()>;
}

impl Completion for () {
    fn into_result(self) -> Result<()> {
        Ok(())
    }
}

impl Completion for Result<()> {
    fn into_result(self) -> Result<()> {
        self
    }
}

/// What an activation runs.
#[derive(Clone)]
pub(crate) struct Job {
    code: Arc<Code>,
    /// A scheduled activation needs its USING semaphore even if the program has no other name for it left.
    _kept: Option<Sema>,
}

impl Job {
    /// It takes a box, so that a program with hundreds of tasks compiles this once.
    pub(crate) fn new<P: Any + Send + Sync>(code: Box<CodeOf<P>>) -> Self {
        let program_of = |program: &AnyProgram| program.clone().downcast().expect("the code is part of this program");
        Self { code: Arc::new(move |program| code(program_of(program))), _kept: None }
    }

    pub(super) fn keeping(self, sema: Option<Sema>) -> Self {
        Self { _kept: sema, ..self }
    }

    pub(crate) fn start(&self, program: &AnyProgram) -> BoxFuture<'static, Result<()>> {
        (self.code)(program)
    }
}

/// A statement that runs later, as a subtask or a response, together with the variables that it shares.
#[derive(Clone)]
pub struct Segment {
    pub(crate) job: Job,
    pub(super) block: Option<BlockId>,
}

impl Segment {
    /// Each run calls `code` with the program and a clone of `captures`.
    pub fn new<P, Captures, Run>(
        captures: Captures,
        code: impl Fn(Arc<P>, Captures) -> Run + Send + Sync + 'static,
    ) -> Self
    where
        P: Any + Send + Sync,
        Captures: Clone + Send + Sync + 'static,
        Run: Future<Output: Completion> + Send + 'static,
    {
        let job = Job::new(Box::new(move |program| {
            let run = code(program, captures.clone());
            Box::pin(async { run.await.into_result() })
        }));
        Self { job, block: None }
    }
}

impl From<Segment> for ResponseCode {
    fn from(segment: Segment) -> Self {
        Self(Arc::new(move || segment.job.start(&context::current_instance().program)))
    }
}

/// One entry of a block that has tasks attached. The running task is their master.
///
/// If it is dropped without [`leave`](Self::leave), the enclosing block or the master waits for them instead.
pub struct TaskBlock(BlockId);

impl TaskBlock {
    pub fn enter() -> Self {
        Self(context::with_task(|instance, runner| instance.scheduler.lock().machine.enter_block(runner.task)))
    }

    /// A TASK of this block.
    pub fn declare(&self, task: &Task, segment: Segment) {
        let task = task.id();
        context::with_instance(|it| {
            it.scheduler.update(|baton| baton.machine.declare_code(task, segment.job, Some(self.0)))
        });
    }

    /// An array of TASKs of this block, named `name(1)`, `name(2)` and so on.
    pub fn declare_each(&self, tasks: &impl TaskArray, name: &str, segment: Segment) {
        for task in tasks.named(name) {
            self.declare(task, segment.clone());
        }
    }

    /// The segment of an ACTIVATE statement in this block.
    pub fn attach(&self, segment: Segment) -> Segment {
        Segment { block: Some(self.0), ..segment }
    }

    /// Waits until no attached task is active or scheduled.
    #[track_caller]
    pub fn leave(&self) -> impl Future<Output = ()> + Send + use<> {
        let block = self.0;
        step(move |_, baton, task| {
            baton.machine.leave_block(task, block);
            Ok(())
        })
    }
}

impl Drop for TaskBlock {
    fn drop(&mut self) {
        context::instance(|instance| instance.scheduler.update(|baton| baton.machine.abandon_block(self.0)));
    }
}

/// An array of tasks, with constant bounds or not.
pub trait TaskArray {
    #[doc(hidden)]
    fn named(&self, name: &str) -> impl Iterator<Item = &Task>;
}

impl<Bounds: Shape> TaskArray for SharedArray<Task, Bounds> {
    fn named(&self, name: &str) -> impl Iterator<Item = &Task> {
        self.name_each(name);
        self.iter()
    }
}

impl<const N: usize> TaskArray for View<Task, N> {
    fn named(&self, name: &str) -> impl Iterator<Item = &Task> {
        self.name_each(name);
        self.iter()
    }
}
