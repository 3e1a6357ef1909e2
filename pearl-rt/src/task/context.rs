//! Which instance and which task the present thread is working for.

use std::cell::RefCell;
use std::sync::Arc;

use super::{Instance, Runner};
use crate::base::environment::outside_a_task;

pub(crate) struct Context {
    pub(crate) instance: Arc<Instance>,
    pub(crate) runner: Option<Arc<Runner>>,
}

thread_local! {
    static CURRENT: RefCell<Option<Context>> = const { RefCell::new(None) };
}

/// Makes `context` the thread's own for the length of `work`.
#[inline]
pub(crate) fn lend<T>(context: &mut Option<Context>, work: impl FnOnce() -> T) -> T {
    struct Loan<'a>(&'a mut Option<Context>);

    impl Drop for Loan<'_> {
        #[inline]
        fn drop(&mut self) {
            CURRENT.with_borrow_mut(|current| std::mem::swap(current, self.0));
        }
    }

    CURRENT.with_borrow_mut(|current| std::mem::swap(current, context));
    let _loan = Loan(context);
    work()
}

/// Runs `work` within an instance, but outside its tasks.
pub(crate) fn enter<T>(instance: Arc<Instance>, work: impl FnOnce() -> T) -> T {
    lend(&mut Some(Context { instance, runner: None }), work)
}

#[inline(always)]
fn current<T>(look: impl FnOnce(&Context) -> Option<T>) -> Option<T> {
    CURRENT.try_with(|current| look(current.borrow().as_ref()?)).ok().flatten()
}

#[inline(always)]
pub(crate) fn instance<T>(look: impl FnOnce(&Arc<Instance>) -> T) -> Option<T> {
    current(|context| Some(look(&context.instance)))
}

#[inline]
pub(crate) fn runner<T>(look: impl FnOnce(&Arc<Runner>) -> T) -> Option<T> {
    current(|context| Some(look(context.runner.as_ref()?)))
}

#[inline]
pub(crate) fn task<T>(look: impl FnOnce(&Arc<Instance>, &Arc<Runner>) -> T) -> Option<T> {
    current(|context| Some(look(&context.instance, context.runner.as_ref()?)))
}

/// For the running task: whatever `work` calls finds the instance, but no task.
pub(super) fn outside_task<T>(work: impl FnOnce(&Instance, &Runner) -> T) -> T {
    struct Leave(Option<Arc<Runner>>);

    impl Drop for Leave {
        fn drop(&mut self) {
            CURRENT.with_borrow_mut(|current| current.iter_mut().for_each(|context| context.runner = self.0.take()));
        }
    }

    let taken = CURRENT.with_borrow_mut(|current| current.as_mut().map(|it| (it.instance.clone(), it.runner.take())));
    let (instance, runner) = taken.unwrap_or_else(|| outside_a_task());
    let leave = Leave(runner);
    work(&instance, leave.0.as_ref().unwrap_or_else(|| outside_a_task()))
}

#[inline]
pub(crate) fn with_instance<T>(work: impl FnOnce(&Arc<Instance>) -> T) -> T {
    instance(work).unwrap_or_else(|| outside_a_task())
}

#[inline]
pub(crate) fn with_task<T>(work: impl FnOnce(&Arc<Instance>, &Arc<Runner>) -> T) -> T {
    task(work).unwrap_or_else(|| outside_a_task())
}

pub(crate) fn current_instance() -> Arc<Instance> {
    with_instance(Arc::clone)
}
