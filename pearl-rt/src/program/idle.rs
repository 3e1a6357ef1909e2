//! What a program does while no task is ready: wait, jump ahead in simulated time, or end.

use std::future::poll_fn;
use std::sync::Arc;
use std::task::Poll;
use std::time::Duration;

use super::Ending;
use crate::base::lock;
use crate::device;
use crate::task::machine::Time;
use crate::task::{Baton, Instance, context};

enum IdleMove {
    PassBaton,
    /// Goes to this time without waiting for it.
    Jump(Time),
    Sleep {
        revision: u64,
        limit: Option<Duration>,
    },
    Stop(Ending),
    End,
}

/// Holds the baton whenever no task does. It sleeps on the runtime's one worker, so a timer wakes no second thread.
pub(super) async fn idle_loop(instance: Arc<Instance>) {
    // Also after a panic, so that the supervisor does not wait for ever.
    let _end = EndOnDrop(instance.clone());
    let mut context = Some(context::Context { instance: instance.clone(), runner: None });
    poll_fn(|task_context| {
        let mut baton = instance.scheduler.lock();
        baton.idle_waker.get_or_insert_with(|| task_context.waker().clone());
        if baton.holder().is_some() {
            return Poll::Pending;
        }
        drop(baton);
        context::lend(&mut context, || instance.rest())
    })
    .await;
}

struct EndOnDrop(Arc<Instance>);

impl Drop for EndOnDrop {
    fn drop(&mut self) {
        let mut baton = self.0.scheduler.lock();
        if !baton.is_stopping {
            lock(&self.0.outcome).add_failure("the runtime was ended by a panic".to_owned());
        }
        baton.is_over = true;
        self.0.scheduler.supervisor_bell.notify_one();
    }
}

impl Instance {
    /// Pending once the baton is passed on, ready when the program is over.
    fn rest(self: &Arc<Self>) -> Poll<()> {
        self.services.run_idle_hooks();
        self.note_rest();
        loop {
            if !self.clock.is_simulated {
                self.advance(self.clock.elapsed());
            }
            match self.choose_move() {
                IdleMove::PassBaton => {
                    self.scheduler.update(|baton| baton.pass(self));
                    return Poll::Pending;
                }
                IdleMove::Jump(time) => {
                    self.advance(time);
                    if self.scheduler.update(|baton| baton.next().map(|_| baton.pass(self))).is_some() {
                        return Poll::Pending;
                    }
                }
                IdleMove::Sleep { revision, limit } => self.sleep(revision, limit),
                IdleMove::Stop(ending) => {
                    if let Ending::Deadlock(report) = &ending {
                        self.report(&format!("error: {report}"));
                    }
                    self.stop(ending);
                }
                IdleMove::End => return Poll::Ready(()),
            }
        }
    }

    fn choose_move(&self) -> IdleMove {
        let script = lock(&self.agenda);
        let baton = &mut *self.scheduler.lock();
        if baton.machine.has_first_overruns() {
            return IdleMove::Jump(baton.machine.now());
        } else if baton.next().is_some() {
            return IdleMove::PassBaton;
        } else if baton.is_stopping {
            return IdleMove::End;
        }
        let (revision, now) = (baton.revision, baton.machine.now());
        baton.has_rested = true;
        if let Some(grace) = self.clock.is_simulated.then(|| baton.device_grace()).flatten() {
            return IdleMove::Sleep { revision, limit: Some(grace) };
        }
        baton.attendance.release_until(now);

        let can_timers_wake = baton.machine.can_timers_wake();
        if !can_timers_wake && !self.can_outside_wake(baton) && !script.can_wake(&baton.machine) {
            return match script.next_time() {
                Some(time) => IdleMove::Jump(time),
                None if baton.machine.has_active_tasks() => {
                    IdleMove::Stop(Ending::Deadlock(self.describe_deadlock(baton)))
                }
                None => IdleMove::Stop(Ending::Finished),
            };
        }

        let appointment = baton.attendance.next_appointment().into_iter().chain(script.next_time()).min();
        let next = appointment.into_iter().chain(baton.machine.next_timer()).min();
        match next {
            Some(time) if !self.clock.is_simulated => {
                let limit = Duration::from_micros((time - self.clock.elapsed()).max(0).unsigned_abs());
                IdleMove::Sleep { revision, limit: Some(limit) }
            }
            Some(time) if baton.attendance.may_time_pass() && (can_timers_wake || appointment.is_some()) => {
                IdleMove::Jump(time)
            }
            _ => IdleMove::Sleep { revision, limit: None },
        }
    }

    fn can_outside_wake(&self, baton: &Baton) -> bool {
        let machine = &baton.machine;
        // A simulated run is the same every time, so it waits for no signal of the operating system.
        let can_signal_wake = || {
            !self.clock.is_simulated
                && baton.attendance.unix_signals.iter().any(|&interrupt| machine.can_interrupt_wake(interrupt))
        };
        baton.attendance.has_console
            || baton.attendance.has_host
            || machine.has_device_waits()
            || can_signal_wake()
            || baton.attendance.has_interrupt_sources && machine.can_any_interrupt_wake()
    }

    fn sleep(&self, revision: u64, limit: Option<Duration>) {
        let began = std::time::Instant::now();
        device::flush();
        let baton = self.scheduler.lock();
        if baton.revision == revision {
            self.scheduler.sleep(baton, limit.map(|limit| limit.saturating_sub(began.elapsed())));
        }
    }

    fn describe_deadlock(&self, baton: &Baton) -> String {
        let mut report = "deadlock: these tasks wait, and nothing can wake them".to_owned();
        for task in baton.machine.task_ids().filter(|&task| baton.machine.is_active(task)) {
            let place = baton.location(task).map(|place| format!(" at {}", self.source_map.describe(place)));
            let (name, state) = (baton.machine.task_name(task), baton.machine.describe(task));
            report += &format!("\n  {name}{} is {state}", place.unwrap_or_default());
        }
        report
    }
}
