//! How generated code declares its tasks and variables.

use std::any::Any;
use std::marker::PhantomData;
use std::ops::Range;
use std::sync::Arc;

use super::PearlProgram;
use crate::base::{BoxFuture, lock};
use crate::signal::Result;
use crate::storage::{Shape, SharedArray, Storage};
use crate::task::instance::names::{DeclaredTask, Variable};
use crate::task::{Instance, Job, Method, Task};

/// Collects the declarations of a program `P`.
pub struct Setup<P> {
    instance: Arc<Instance>,
    program: PhantomData<fn(&P)>,
}

/// The attributes of a task, or of each task of an array.
pub struct TaskDeclaration<'a> {
    instance: &'a Instance,
    tasks: Range<usize>,
}

impl<P: PearlProgram> Setup<P> {
    pub(super) fn new(instance: Arc<Instance>) -> Self {
        Self { instance, program: PhantomData }
    }

    /// A task on module level.
    pub fn task<Form>(&mut self, task: &Task, name: &str, body: impl TaskBody<P, Form>) -> TaskDeclaration<'_> {
        self.single(task, name, Some(Job::new(Box::new(move |program| body.start(program)))))
    }

    /// A TASKNAME on module level.
    pub fn task_name(&mut self, task: &Task, name: &str) -> TaskDeclaration<'_> {
        self.single(task, name, None)
    }

    /// The tasks `name(1)`, `name(2)` and so on, all with one body.
    pub fn task_array<Form>(
        &mut self,
        tasks: &SharedArray<Task, impl Shape>,
        name: &str,
        body: impl TaskBody<P, Form>,
    ) -> TaskDeclaration<'_> {
        self.add(tasks.labelled(), name, Some(Job::new(Box::new(move |program| body.start(program)))))
    }

    /// An array of TASKNAMEs on module level.
    pub fn task_name_array(&mut self, tasks: &SharedArray<Task, impl Shape>, name: &str) -> TaskDeclaration<'_> {
        self.add(tasks.labelled(), name, None)
    }

    /// A variable that the operator can `set` and `print`.
    #[inline(never)]
    pub fn variable(&mut self, name: &str, storage: fn(&P) -> &dyn Storage) {
        lock(&self.instance.names).variables.add(name, Arc::new(storage));
    }

    /// The procedures, tasks, data and hooks that the program uses and its host has not supplied.
    pub fn unsupplied(&mut self, names: &[&str]) {
        lock(&self.instance.names).unsupplied.extend(names.iter().map(|&name| name.to_owned()));
    }

    #[inline(never)]
    fn single(&mut self, task: &Task, name: &str, job: Option<Job>) -> TaskDeclaration<'_> {
        self.add([(String::new(), task)], name, job)
    }

    fn add<'a>(
        &mut self,
        tasks: impl IntoIterator<Item = (String, &'a Task)>,
        name: &str,
        job: Option<Job>,
    ) -> TaskDeclaration<'_> {
        let first = lock(&self.instance.names).declared_tasks.len();
        for (label, task) in tasks {
            let name = format!("{name}{label}");
            let id = task.register(&name);
            if let Some(job) = job.clone() {
                self.instance.scheduler.update(|baton| baton.machine.declare_code(id, job, None));
            }
            let declared = DeclaredTask { name, id, has_code: job.is_some(), is_main: false, is_global: false };
            lock(&self.instance.names).add_task(declared);
        }
        TaskDeclaration { instance: &self.instance, tasks: first..lock(&self.instance.names).declared_tasks.len() }
    }
}

impl<P: PearlProgram> Variable for fn(&P) -> &dyn Storage {
    fn storage<'a>(&self, program: &'a dyn Any) -> &'a dyn Storage {
        self(program.downcast_ref().expect("the variable is part of this program"))
    }
}

impl TaskDeclaration<'_> {
    /// PRIORITY.
    pub fn priority(self, priority: impl Into<i64>) -> Self {
        let (priority, scheduler) = (priority.into(), &self.instance.scheduler);
        self.each(|task| scheduler.lock().machine.declare_priority(task.id, priority))
    }

    /// MAIN: it starts with the program.
    pub fn main(self) -> Self {
        self.each(|task| task.is_main = true)
    }

    /// GLOBAL.
    pub fn global(self) -> Self {
        self.each(|task| task.is_global = true)
    }

    fn each(self, change: impl FnMut(&mut DeclaredTask)) -> Self {
        lock(&self.instance.names).declared_tasks[self.tasks.clone()].iter_mut().for_each(change);
        self
    }
}

/// A method `fn(&self)` or `async fn(&self)` that gives `()` or `Result<()>`. `Form` tells these four apart.
pub trait TaskBody<P, Form>: Copy + Send + Sync + 'static {
    #[doc(hidden)]
    fn start(self, program: Arc<P>) -> BoxFuture<'static, Result<()>>;
}

impl<P, Form, Body: Method<P, (), Form>> TaskBody<P, Form> for Body {
    fn start(self, program: Arc<P>) -> BoxFuture<'static, Result<()>> {
        Method::start(self, program, ())
    }
}
