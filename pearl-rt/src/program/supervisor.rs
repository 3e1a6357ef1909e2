//! The thread that owns a program's tokio runtime, and fires its timers while a task is busy.

use std::io;
use std::sync::{Arc, MutexGuard, PoisonError};
use std::time::{Duration, Instant};

use tokio::runtime::{Builder, Runtime};

use super::idle::idle_loop;
use super::patrol::Patrol;
use super::system::Placement;
use super::systemd::Notifier;
use super::{Ending, Outcome};
use crate::base::{STACK_SIZE, lock, mark_stack};
use crate::device;
use crate::task::machine::Time;
use crate::task::{Baton, Instance, TIME_SLICE, context};

/// Each task that waits in the middle of an ordinary `fn` takes a thread.
const MOST_THREADS: usize = 1 << 20;

/// How long the end waits for a task that passes no checkpoint, as in a call of the host that blocks.
const STOP_PATIENCE: Duration = Duration::from_secs(2);

/// While the idle loop sleeps it serves the timers itself, and the supervisor keeps out of its way for so long.
const IDLE_HEAD_START: Time = 200;

/// Runs the program to its end on the calling thread.
pub(super) fn supervise(instance: &Arc<Instance>, placement: Placement, mut notifier: Option<Notifier>) -> Outcome {
    context::enter(instance.clone(), || {
        placement.apply_to_supervisor().iter().for_each(|refusal| instance.report(&format!("warning: {refusal}")));
        match runtime(placement) {
            Ok(runtime) => {
                runtime.spawn(idle_loop(instance.clone()));
                notifier.iter().for_each(Notifier::ready);
                instance.keep_time(notifier.as_mut());
                notifier.iter().for_each(Notifier::stopping);
                instance.await_unwinding();
                device::write_safe_values();
                if !instance.clock.is_simulated && *lock(&instance.outcome).ending() == Ending::Stopped {
                    device::limit_last_output();
                }
                instance.close();
                runtime.shutdown_background();
            }
            Err(error) => {
                instance.fail(format!("the program's threads cannot be started: {error}"));
                instance.close();
            }
        }
        lock(&instance.outcome).clone()
    })
}

/// With one worker, the baton passes from task to task without waking a thread.
fn runtime(placement: Placement) -> io::Result<Runtime> {
    Builder::new_multi_thread()
        .worker_threads(1)
        .max_blocking_threads(MOST_THREADS)
        .thread_name("pearl-tasks")
        .thread_stack_size(STACK_SIZE)
        .on_thread_start(move || {
            mark_stack();
            placement.apply_to_worker();
        })
        .build()
}

impl Instance {
    /// Until the program stops. Under simulated time the timers are not its business.
    fn keep_time(&self, mut notifier: Option<&mut Notifier>) {
        let (began, mut patrol) = (Instant::now(), Patrol::default());
        let is_real = !self.clock.is_simulated;
        let now = || if is_real { self.clock.elapsed() } else { began.elapsed().as_micros() as Time };
        let mut next_slice = TIME_SLICE;
        loop {
            let next_command = is_real.then(|| lock(&self.agenda).next_time()).flatten();
            let mut baton = self.scheduler.lock();
            if baton.is_stopping || baton.is_over {
                return;
            }
            let head_start = if baton.is_idle_asleep { IDLE_HEAD_START } else { 0 };
            let event = next_command.into_iter().chain(baton.machine.next_timer()).min().filter(|_| is_real);
            let (due, now) = (event.map_or(Time::MAX, |due| due.saturating_add(head_start)), now());
            if due <= now {
                drop(baton);
                self.advance(now);
            } else if next_slice <= now {
                drop(baton);
                next_slice = now + TIME_SLICE;
                if patrol.look(self) {
                    notifier.iter_mut().for_each(|notifier| notifier.feed_watchdog());
                }
                if is_real {
                    self.end_time_slice(now);
                }
            } else {
                let wake_at = due.min(next_slice);
                baton.supervisor_due = if is_real { wake_at } else { Time::MIN };
                self.doze(baton, Duration::from_micros((wake_at - now).unsigned_abs())).0.supervisor_due = Time::MIN;
            }
        }
    }

    fn end_time_slice(&self, now: Time) {
        self.follow_system_clock();
        let mut baton = self.scheduler.lock();
        // A program that is never idle must not keep its host waiting for ever.
        baton.attendance.release_until(now - TIME_SLICE);
        if baton.holder().is_some() && baton.machine.has_turns_to_take() {
            drop(baton);
            self.scheduler.update(|baton| baton.machine.slice_time());
        }
    }

    fn await_unwinding(&self) {
        let mut baton = self.scheduler.lock();
        while !baton.is_over {
            let (revision, has_timed_out);
            revision = baton.revision;
            (baton, has_timed_out) = self.doze(baton, STOP_PATIENCE);
            if has_timed_out && baton.revision == revision {
                let name = baton.holder().map_or("(none)".into(), |task| baton.machine.task_name(task));
                drop(baton);
                return self
                    .report(&format!("warning: the program ends though task {name} is still in a call that blocks"));
            }
        }
    }

    fn doze<'a>(&self, baton: MutexGuard<'a, Baton>, limit: Duration) -> (MutexGuard<'a, Baton>, bool) {
        let waited = self.scheduler.supervisor_bell.wait_timeout(baton, limit);
        let (baton, result) = waited.unwrap_or_else(PoisonError::into_inner);
        (baton, result.timed_out())
    }

    fn close(&self) {
        self.shut_down();
        self.scheduler.attention.set_counting(false);
        let mut baton = self.scheduler.lock();
        (baton.is_stopping, baton.is_over) = (true, true);
        let (tracer, remains) = (baton.tracer.take(), baton.clear());
        drop(baton);
        drop(remains);
        if let Some(Err(error)) = tracer.map(|tracer| tracer.finish()) {
            self.report(&format!("warning: the trace is incomplete: {error}"));
        }
    }
}
