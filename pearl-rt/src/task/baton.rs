//! The one baton of a program, and the lock around its scheduler.
//!
//! Only its holder passes the baton on. An event from another thread changes the machine at once, and if the holder
//! should no longer run, raises the attention flag that checkpoints read. With no task ready, the idle loop holds it.

use std::collections::VecDeque;
use std::sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError};
use std::task::Waker;
use std::thread::Thread;
use std::time::{Duration, Instant};

use slotmap::SecondaryMap;

use super::instance::{Attendance, Tracer};
use super::machine::{Machine, TaskId, Time};
use super::pace::Starvation;
use super::runner::{self, Order, Runner};
use super::{Attention, Instance, Job};
use crate::base::{CallSite, Dialect, lock};

/// Simulated time stands still for so long after a task has begun to wait for a real device, to let it answer.
const DEVICE_GRACE: Duration = Duration::from_millis(250);

pub(crate) struct Scheduler {
    baton: Mutex<Baton>,
    pub(crate) attention: Attention,
    /// Wakes the holder of the baton while it sleeps: the idle loop, or a task that idles.
    idle_bell: Condvar,
    /// Wakes the supervisor, which fires timers while a task is running.
    pub(crate) supervisor_bell: Condvar,
}

pub(crate) struct Baton {
    pub(crate) machine: Machine<Job>,
    seats: SecondaryMap<TaskId, Seat>,
    /// None: the idle loop.
    holder: Option<TaskId>,
    /// Tasks that were terminated in the middle of their code. They unwind before any other goes on.
    dying: VecDeque<TaskId>,
    /// The thread of the new holder. It is woken once the lock is free, which it would else wait for at once.
    to_unpark: Option<Thread>,
    pub(crate) idle_waker: Option<Waker>,
    pub(crate) is_idle_asleep: bool,
    /// When the supervisor will next look at the timers by itself.
    pub(crate) supervisor_due: Time,
    /// Counts updates, so that whoever decided to sleep can tell that the reason still holds.
    pub(crate) revision: u64,
    pub(crate) is_stopping: bool,
    pub(crate) is_over: bool,
    pub(super) last_device_wait: Option<Instant>,
    /// Counts the tasks' statements and the passes of the baton.
    pub(crate) signs_of_life: u64,
    /// Whether the idle loop has had the baton, or an idle task has slept, since the supervisor last looked.
    pub(crate) has_rested: bool,
    pub(super) starvation: Starvation,
    pub(crate) attendance: Attendance,
    pub(crate) tracer: Option<Box<Tracer>>,
}

/// How the baton reaches a task that has run at least once.
pub(super) struct Seat {
    runner: Arc<Runner>,
    pub(super) waker: Option<Waker>,
    /// Its thread, while it waits in the middle of an ordinary `fn`.
    pub(super) parked: Option<Thread>,
    pub(super) progress: ActivationStage,
    /// Where it was last seen.
    pub(super) location: Option<CallSite>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum ActivationStage {
    BetweenActivations,
    InCode,
    Dying,
}

impl Scheduler {
    pub(crate) fn new(dialect: Dialect, is_simulated: bool, tracer: Option<Tracer>) -> Self {
        let mut machine = Machine::new(dialect, !is_simulated);
        machine.effects.changed = tracer.is_some().then(Vec::new);
        let baton = Baton {
            machine,
            seats: SecondaryMap::new(),
            holder: None,
            dying: VecDeque::new(),
            to_unpark: None,
            idle_waker: None,
            is_idle_asleep: false,
            supervisor_due: Time::MIN,
            revision: 0,
            is_stopping: false,
            is_over: false,
            last_device_wait: None,
            signs_of_life: 0,
            has_rested: false,
            starvation: Starvation::default(),
            attendance: Attendance::default(),
            tracer: tracer.map(Box::new),
        };
        let (idle_bell, supervisor_bell) = Default::default();
        Self { baton: Mutex::new(baton), attention: Attention::new(is_simulated), idle_bell, supervisor_bell }
    }

    /// For looking. Whatever can make a task ready goes through `update`.
    #[inline]
    pub(crate) fn lock(&self) -> MutexGuard<'_, Baton> {
        lock(&self.baton)
    }

    /// Changes the state, and tells those whom that concerns.
    #[inline]
    pub(crate) fn update<T>(&self, change: impl FnOnce(&mut Baton) -> T) -> T {
        let mut baton = self.lock();
        let result = change(&mut baton);
        self.publish(baton);
        result
    }

    #[inline]
    pub(super) fn publish(&self, mut baton: MutexGuard<Baton>) {
        baton.absorb_effects();
        baton.revision += 1;
        self.attention.set(baton.holder.is_some_and(|holder| !baton.is_rightful(holder)));
        if baton.is_idle_asleep {
            baton.is_idle_asleep = false;
            self.idle_bell.notify_one();
        } else if baton.holder.is_some()
            && baton.supervisor_due > Time::MIN
            && baton.machine.next_timer().is_some_and(|due| due < baton.supervisor_due)
        {
            baton.supervisor_due = Time::MIN;
            self.supervisor_bell.notify_one();
        }
        if !baton.machine.effects.discarded.is_empty() || baton.to_unpark.is_some() {
            let (discarded, parked) = (std::mem::take(&mut baton.machine.effects.discarded), baton.to_unpark.take());
            drop(baton);
            parked.iter().for_each(Thread::unpark);
            drop(discarded);
        }
    }

    /// For the holder of the baton, when it has nothing to do. Any update wakes it.
    pub(crate) fn sleep(&self, mut baton: MutexGuard<Baton>, limit: Option<Duration>) {
        baton.is_idle_asleep = true;
        let mut baton = match limit {
            Some(limit) => self.idle_bell.wait_timeout(baton, limit).unwrap_or_else(PoisonError::into_inner).0,
            None => self.idle_bell.wait(baton).unwrap_or_else(PoisonError::into_inner),
        };
        baton.is_idle_asleep = false;
        baton.signs_of_life += 1;
    }

    /// Ends every task. The program is over once they have unwound.
    pub(crate) fn stop(&self) {
        self.update(|baton| {
            baton.is_stopping = true;
            baton.machine.abort_all();
        });
        self.supervisor_bell.notify_one();
    }
}

impl Baton {
    pub(crate) fn holder(&self) -> Option<TaskId> {
        self.holder
    }

    pub(crate) fn holding_runner(&self) -> Option<Arc<Runner>> {
        Some(self.seats.get(self.holder?)?.runner.clone())
    }

    /// How much longer simulated time should stand still for a real device.
    #[inline]
    pub(crate) fn device_grace(&mut self) -> Option<Duration> {
        let since = self.last_device_wait.filter(|_| self.machine.has_device_waits())?;
        let grace = DEVICE_GRACE.checked_sub(since.elapsed());
        self.last_device_wait = grace.map(|_| since);
        grace
    }

    /// Who should hold the baton.
    #[inline]
    pub(crate) fn next(&self) -> Option<TaskId> {
        self.dying.front().copied().or_else(|| self.machine.first().filter(|_| !self.is_stopping))
    }

    #[inline]
    pub(super) fn may_run(&self, task: TaskId) -> bool {
        self.dying.is_empty() && self.machine.first() == Some(task) && !self.is_stopping
    }

    #[inline]
    fn is_rightful(&self, holder: TaskId) -> bool {
        self.may_run(holder) || !self.dying.is_empty() && self.seats[holder].runner.order() == Order::Unwind
    }

    pub(crate) fn location(&self, task: TaskId) -> Option<CallSite> {
        self.seats.get(task).filter(|seat| seat.progress == ActivationStage::InCode)?.location
    }

    pub(super) fn seat(&mut self, task: TaskId) -> &mut Seat {
        &mut self.seats[task]
    }

    /// For the holder, when it has to wait at `location`.
    #[inline]
    pub(super) fn pass_from(&mut self, instance: &Arc<Instance>, location: CallSite) {
        if let Some(seat) = self.holder.and_then(|holder| self.seats.get_mut(holder)) {
            seat.location = Some(location);
        }
        self.pass(instance);
    }

    /// For the holder, on a thread of the program's own runtime.
    pub(crate) fn pass(&mut self, instance: &Arc<Instance>) {
        self.absorb_effects();
        let (previous, mut next) = (self.holder, self.next());
        self.holder = next;
        self.signs_of_life += 1;
        if let Some(previous) = previous.filter(|&previous| Some(previous) != next) {
            let runner = &self.seats[previous].runner;
            if self.machine.count_wait(previous) {
                runner.note_wait();
            }
            runner.give(Order::Wait);
            self.retire_if_removed(previous);
        }
        if let Some(tracer) = &mut self.tracer {
            [previous, next].into_iter().flatten().for_each(|task| tracer.show_state(&self.machine, task, next));
        }
        if next.is_none() && instance.clock.is_simulated {
            next = instance.skip_rest(self);
            self.holder = next;
        }
        let Some(next) = next else { return self.idle_waker.iter().for_each(Waker::wake_by_ref) };
        self.starvation.note_running(next);
        let Some(seat) = self.seats.get_mut(next) else {
            let runner = runner::spawn(instance, next);
            let seat = Seat {
                runner,
                waker: None,
                parked: None,
                progress: ActivationStage::BetweenActivations,
                location: None,
            };
            self.seats.insert(next, seat);
            return;
        };
        seat.runner.give(if seat.progress == ActivationStage::Dying { Order::Unwind } else { Order::Run });
        match seat.parked.take() {
            Some(thread) => self.to_unpark = Some(thread),
            None => seat.waker.iter().for_each(Waker::wake_by_ref),
        }
    }

    /// The task has left its code, at the end or by unwinding. Gives false if it was terminated before.
    pub(super) fn leave_code(&mut self, task: TaskId) -> bool {
        let was_alive = self.seats[task].progress != ActivationStage::Dying;
        self.seats[task].progress = ActivationStage::BetweenActivations;
        if !was_alive {
            self.dying.retain(|&other| other != task);
        }
        was_alive
    }

    #[inline]
    pub(super) fn absorb_effects(&mut self) {
        let effects = &self.machine.effects;
        if !effects.killed.is_empty() || !effects.removed.is_empty() || effects.changed.is_some() {
            self.act_on_effects();
        }
    }

    #[inline(never)]
    fn act_on_effects(&mut self) {
        // Subtasks come first in the list, and unwind first.
        for task in self.machine.effects.killed.drain(..) {
            if let Some(seat) = self.seats.get_mut(task).filter(|seat| seat.progress == ActivationStage::InCode) {
                seat.progress = ActivationStage::Dying;
                self.dying.push_back(task);
            }
        }
        if let Some(tracer) = &mut self.tracer {
            for task in self.machine.effects.changed.replace(Vec::new()).unwrap_or_default() {
                tracer.show_state(&self.machine, task, self.holder);
            }
        }
        while let Some(task) = self.machine.effects.removed.pop() {
            self.retire_if_removed(task);
        }
    }

    /// A task that the machine has dropped keeps its seat, and its key, until it has unwound and passed the baton.
    #[inline]
    fn retire_if_removed(&mut self, task: TaskId) {
        if !self.machine.is_removed(task) || self.holder == Some(task) {
            return;
        }
        if self.seats.get(task).is_some_and(|seat| seat.progress == ActivationStage::Dying) {
            return;
        }
        if let Some(seat) = self.seats.remove(task) {
            seat.runner.give(Order::Retire);
            seat.waker.into_iter().for_each(Waker::wake);
        }
        self.machine.reclaim(task);
    }

    /// Notes an event in the trace, on the track of the running task or on that of the program.
    #[inline(always)]
    pub(crate) fn trace(&mut self, task: Option<TaskId>, category: &str, name: impl FnOnce(&Machine<Job>) -> String) {
        if self.tracer.is_some() {
            self.trace_now(task, category, &name(&self.machine));
        }
    }

    #[cold]
    fn trace_now(&mut self, task: Option<TaskId>, category: &str, name: &str) {
        self.tracer.iter_mut().for_each(|tracer| tracer.event(&self.machine, task, category, name, ""));
    }

    /// Drops all that could keep the instance alive, once the program is over.
    pub(crate) fn clear(&mut self) -> impl Sized + use<> {
        let wakers: Vec<Waker> = self.seats.values_mut().filter_map(|seat| seat.waker.take()).collect();
        (wakers, self.idle_waker.take(), std::mem::take(&mut self.attendance), self.machine.take_all_code())
    }
}
