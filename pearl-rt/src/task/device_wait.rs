//! Waiting for a device, or for another task's I/O statement, without holding up other tasks.

use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Arc, Mutex, Weak};
use std::time::{Duration, Instant};

use super::machine::{TaskId, Time};
use super::pace::{count_transfer, preemption_point};
use super::step::{can_wait, step_now};
use super::{Instance, context, instance};
use crate::base::lock;

/// How often a task that waits with the baton in hand looks whether it is to stop.
const PATIENCE: Duration = Duration::from_millis(20);

/// Runs a call that may block on a thread of its own, and lets other tasks run meanwhile.
///
/// If the task is terminated meanwhile, this unwinds and the call is left to finish alone.
#[track_caller]
pub fn wait_for_device<T: Send + 'static>(name: &str, blocking: impl FnOnce() -> T + Send + 'static) -> T {
    wait_for_call(name, false, blocking)
}

/// As `wait_for_device`, but under simulated time it takes none and keeps the order of tasks.
#[track_caller]
pub(crate) fn wait_for_terminal<T: Send + 'static>(name: &str, blocking: impl FnOnce() -> T + Send + 'static) -> T {
    wait_for_call(name, instance::is_simulated(), blocking)
}

#[track_caller]
fn wait_for_call<T: Send + 'static>(name: &str, keeps_baton: bool, blocking: impl FnOnce() -> T + Send + 'static) -> T {
    if !can_wait() {
        return blocking();
    }
    let (sender, result) = mpsc::sync_channel(1);
    let instance = context::current_instance();
    let start = |wakeup: Wakeup| {
        std::thread::spawn(move || {
            sender.send(context::enter(instance, || catch_unwind(AssertUnwindSafe(blocking)))).ok();
            drop(wakeup);
        });
    };
    if keeps_baton {
        wait_in_place(start)
    } else {
        wait_without_baton(name, true, start)
    }
    result.recv().expect("the thread sends before it wakes").unwrap_or_else(|panic| resume_unwind(panic))
}

/// Waits until the `Wakeup` that `register` gets is dropped, on any thread.
#[track_caller]
pub(crate) fn wait_for_wakeup(name: &str, register: impl FnOnce(Wakeup)) {
    if can_wait() { wait_without_baton(name, true, register) } else { wait_in_place(register) }
}

#[track_caller]
fn wait_without_baton(name: &str, is_external: bool, register: impl FnOnce(Wakeup)) {
    let awaited = if is_external { Awaited::Device } else { Awaited::Task };
    wait_at_most(name, awaited, None, register);
}

/// Who will end a wait.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Awaited {
    Task,
    /// Simulated time waits a little for it.
    Device,
    /// It decides itself when simulated time passes.
    Host,
}

/// As `wait_for_wakeup`, but it also ends at the program's time `deadline`. Only for a task that can wait.
#[track_caller]
pub(super) fn wait_at_most(name: &str, awaited: Awaited, deadline: Option<Time>, register: impl FnOnce(Wakeup)) {
    let task = context::with_task(|_, runner| runner.task);
    let wait =
        Arc::new(DeviceWait { instance: Arc::downgrade(&context::current_instance()), task, state: Mutex::default() });
    register(Wakeup::Task(Arc::downgrade(&wait)));
    step_now(|_, baton, _| {
        let mut state = lock(&wait.state);
        if !state.has_woken {
            state.ticket = Some(baton.machine.wait_for_device(task, name.into(), awaited != Awaited::Task, deadline));
            if awaited == Awaited::Device {
                baton.last_device_wait = Some(Instant::now());
            }
        }
    });
}

#[track_caller]
fn wait_in_place(register: impl FnOnce(Wakeup)) {
    let (sender, dropped) = mpsc::channel();
    register(Wakeup::Thread(sender));
    loop {
        match dropped.recv_timeout(PATIENCE) {
            Err(RecvTimeoutError::Disconnected) => return,
            Err(RecvTimeoutError::Timeout) => preemption_point(),
            Ok(()) => {}
        }
    }
}

/// Dropping it ends a wait.
pub(crate) enum Wakeup {
    Task(Weak<DeviceWait>),
    Thread(mpsc::Sender<()>),
}

/// Lives on the stack of the task that waits.
pub(crate) struct DeviceWait {
    instance: Weak<Instance>,
    task: TaskId,
    state: Mutex<WaitState>,
}

#[derive(Default)]
struct WaitState {
    has_woken: bool,
    ticket: Option<i64>,
}

impl Wakeup {
    /// Whether nobody waits for it any more.
    pub(crate) fn is_stale(&self) -> bool {
        match self {
            Wakeup::Task(wait) => wait.strong_count() == 0,
            Wakeup::Thread(sender) => sender.send(()).is_err(),
        }
    }
}

impl Drop for Wakeup {
    fn drop(&mut self) {
        let Wakeup::Task(wait) = self else { return };
        let Some(wait) = wait.upgrade() else { return };
        let ticket = std::mem::replace(&mut *lock(&wait.state), WaitState { has_woken: true, ticket: None }).ticket;
        if let (Some(ticket), Some(instance)) = (ticket, wait.instance.upgrade()) {
            instance.scheduler.update(|baton| baton.machine.device_ready(wait.task, ticket));
        }
    }
}

/// Keeps the I/O statements on one dation apart, though each may give up the baton on its way.
#[derive(Default)]
pub(crate) struct IoLock {
    is_held: AtomicBool,
    is_wanted: AtomicBool,
    waiting: Mutex<Vec<Wakeup>>,
}

pub(crate) struct IoGuard<'a>(&'a IoLock);

impl IoLock {
    #[inline]
    #[track_caller]
    pub(crate) fn lock(&self, name: &str) -> IoGuard<'_> {
        count_transfer();
        preemption_point();
        match self.try_lock() {
            Some(guard) => guard,
            None => self.wait(name),
        }
    }

    #[inline]
    pub(crate) fn try_lock(&self) -> Option<IoGuard<'_>> {
        (!self.is_held.swap(true, Ordering::SeqCst)).then(|| IoGuard(self))
    }

    /// All waiters are woken together, so the most urgent one gets the lock.
    #[cold]
    #[track_caller]
    fn wait(&self, name: &str) -> IoGuard<'_> {
        let register = |wakeup| {
            let mut waiting = lock(&self.waiting);
            waiting.retain(|other| !other.is_stale());
            self.is_wanted.store(true, Ordering::SeqCst);
            if self.is_held.load(Ordering::SeqCst) {
                waiting.push(wakeup);
            }
        };
        loop {
            if can_wait() {
                wait_without_baton(&format!("{name}, which another task is using"), false, register);
            } else {
                wait_in_place(register);
            }
            if let Some(guard) = self.try_lock() {
                return guard;
            }
        }
    }
}

/// The same, for a statement that outlives its borrow of the lock.
pub(crate) struct OwnedIoGuard(Arc<IoLock>);

impl IoGuard<'_> {
    pub(crate) fn into_owned(self, lock: &Arc<IoLock>) -> OwnedIoGuard {
        debug_assert!(std::ptr::eq(self.0, &**lock));
        std::mem::forget(self);
        OwnedIoGuard(Arc::clone(lock))
    }
}

impl Drop for OwnedIoGuard {
    fn drop(&mut self) {
        drop(IoGuard(&self.0));
    }
}

impl Drop for IoGuard<'_> {
    #[inline]
    fn drop(&mut self) {
        self.0.is_held.store(false, Ordering::SeqCst);
        if self.0.is_wanted.load(Ordering::SeqCst) {
            let mut waiting = lock(&self.0.waiting);
            self.0.is_wanted.store(false, Ordering::SeqCst);
            waiting.clear();
        }
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::prelude::{Dialect, PearlProgram, Setup, Task};
    use crate::program::{Ending, Options, run};

    /// Three tasks use one dation. The first waits for its device in the middle of its statement.
    #[derive(Default)]
    struct Printers {
        tasks: [Task; 4],
        dation: IoLock,
        device: Mutex<Option<Wakeup>>,
        order: Arc<Mutex<Vec<i64>>>,
        /// What the least urgent task does about the first.
        interference: &'static str,
    }

    impl Printers {
        fn print(&self) {
            let _statement = self.dation.lock("printer");
            if Task::current() == self.tasks[0] {
                wait_for_wakeup("printer", |wakeup| *lock(&self.device) = Some(wakeup));
            }
            lock(&self.order).push(Task::current().current_priority().get());
        }

        async fn interfere(&self) {
            self.tasks[1].activate().await;
            self.tasks[2].activate().await;
            match self.interference {
                "terminate" => self.tasks[0].terminate().await,
                "suspend" => self.tasks[0].suspend().await,
                _ => {}
            }
            let wakeup = lock(&self.device).take();
            assert_eq!(wakeup.map(|wakeup| wakeup.is_stale()), Some(self.interference == "terminate"));
        }
    }

    impl PearlProgram for Printers {
        const DIALECT: Dialect = Dialect::Pearl90;
        const SOURCE_MAP: &'static str = "";

        fn declare(&self, setup: &mut Setup<Self>) {
            setup.task(&self.tasks[0], "first", Self::print).priority(30).main();
            setup.task(&self.tasks[1], "early", Self::print).priority(20);
            setup.task(&self.tasks[2], "urgent", Self::print).priority(10);
            setup.task(&self.tasks[3], "meddler", Self::interfere).priority(40).main();
        }
    }

    fn printed(interference: &'static str) -> (Vec<i64>, Ending) {
        let printers = Printers { interference, ..Printers::default() };
        let (order, mut bindings) = (printers.order.clone(), crate::device::Bindings::default());
        bindings.terminal(crate::device::Capture::with_input(""));
        let outcome = run(printers, Options::new().devices(bindings)).unwrap();
        assert_eq!(outcome.failures(), [""; 0]);
        (lock(&order).clone(), outcome.ending().clone())
    }

    #[test]
    fn a_statement_is_finished_before_the_most_urgent_waiter_begins_its_own() {
        assert_eq!(printed("none"), (vec![30, 10, 20], Ending::Finished));
    }

    #[test]
    fn a_task_that_is_terminated_in_a_statement_frees_the_dation() {
        assert_eq!(printed("terminate"), (vec![10, 20], Ending::Finished));
    }

    #[test]
    fn waiting_for_a_suspended_tasks_statement_is_a_deadlock() {
        let (order, ending) = printed("suspend");
        assert!(order.is_empty());
        assert!(matches!(ending, Ending::Deadlock(report) if report.contains("printer, which another task is using")));
    }
}
