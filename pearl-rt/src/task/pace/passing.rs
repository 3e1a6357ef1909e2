//! How time passes while a task holds the baton.

use std::sync::MutexGuard;
use std::time::Duration;

use crate::base::CallSite;
use crate::task::machine::{TaskId, Time, in_seconds};
use crate::task::{Baton, Instance, Runner};

pub(super) const TICK: Time = 1000;

/// Busy tasks of equal priority take turns in PEARL 90: each has between one and two of these.
pub(crate) const TIME_SLICE: Time = 50_000;

/// A host can set a variable without a word to the scheduler, so an idle loop looks at least so often.
const LONGEST_NAP: Time = 10_000;

enum IdleTime {
    Skip(Time),
    /// Time is real, or is held for a host or a device.
    Nap(Time),
    /// Another task is due, or nothing ever will be.
    GoOn,
}

impl Instance {
    /// With no task ready under simulated time: goes to the next timer at once, if that is all that the idle loop
    /// would do. Gives the task that is to run then, or none if the idle loop has to take over.
    #[inline]
    pub(in crate::task) fn skip_rest(&self, baton: &mut Baton) -> Option<TaskId> {
        let (due, attendance) = (baton.machine.next_timer()?, &baton.attendance);
        let concerns_nobody = attendance.has_no_business_until(due)
            && attendance.may_time_pass()
            && attendance.next_appointment().is_none_or(|time| due < time)
            && !self.services.are_idle_hooks_due()
            && !self.scheduler.attention.is_watching_everything()
            && !(self.is_tracing || baton.is_stopping);
        if !concerns_nobody || baton.device_grace().is_some() || !baton.machine.can_timers_wake() {
            return None;
        }
        self.scheduler.attention.restart_count();
        baton.has_rested = true;
        self.clock.jump_to(due);
        baton.machine.advance(due);
        baton.absorb_effects();
        baton.next().filter(|_| !baton.machine.has_first_overruns())
    }

    /// A busy task has passed enough checkpoints for simulated time to move.
    pub(super) fn spend_simulated_tick(&self, runner: &Runner, site: CallSite) {
        let attention = &self.scheduler.attention;
        let (busy, churn) = (runner.add_busy_time(TICK), attention.add_up_churn());
        // A statement counts as a microsecond here, though it takes far less simulated time.
        if busy >= self.settings.idle_after || churn >= self.settings.idle_after {
            self.begin_survey((busy >= self.settings.idle_after).then_some(runner));
            runner.clear_busy_time();
            attention.restart_count();
        }
        let now = self.clock.elapsed();
        let mut baton = self.scheduler.lock();
        baton.attendance.release_until(now);
        if baton.attendance.may_time_pass() {
            self.spend(baton, runner.task, site, now, now + TICK);
        }
    }

    /// An idle loop has had its turn. Gives whether simulated time has moved.
    pub(super) fn pass_idle_time(&self, runner: &Runner, site: CallSite, reads_clock: bool) -> bool {
        self.services.run_idle_hooks();
        let mut baton = self.scheduler.lock();
        let (is_observed, now) = (baton.attendance.is_observed, self.clock.elapsed());
        match self.plan_idle_time(&mut baton, runner.task, now, reads_clock) {
            IdleTime::GoOn => return false,
            IdleTime::Nap(until) => {
                let length = (until - now).clamp(0, if reads_clock { TICK } else { LONGEST_NAP });
                baton.has_rested = true;
                self.scheduler.sleep(baton, Some(Duration::from_micros(length.unsigned_abs())));
                if !self.clock.is_simulated {
                    self.advance(self.clock.elapsed());
                }
            }
            IdleTime::Skip(event) => {
                let revision = baton.revision;
                self.spend(baton, runner.task, site, now, if reads_clock { event.min(now + TICK) } else { event });
                if reads_clock && !is_observed {
                    // The one update since is that of the advance.
                    let baton = self.scheduler.lock();
                    self.scheduler.attention.set_horizon(if baton.revision == revision + 1 { event } else { 0 });
                }
            }
        }
        runner.clear_busy_time();
        self.scheduler.attention.restart_count();
        true
    }

    fn plan_idle_time(&self, baton: &mut Baton, task: TaskId, now: Time, reads_clock: bool) -> IdleTime {
        if baton.next() != Some(task) {
            return IdleTime::GoOn;
        } else if self.clock.is_simulated && baton.device_grace().is_some() {
            return IdleTime::Nap(Time::MAX);
        }
        baton.attendance.release_until(now);
        let next_slice = baton.machine.has_turns_to_take().then(|| (now / TIME_SLICE + 1) * TIME_SLICE);
        let event = [
            baton.machine.next_timer(),
            baton.attendance.next_command,
            baton.attendance.next_appointment(),
            next_slice,
        ];
        let event = event.into_iter().flatten().min();
        match event {
            _ if !self.clock.is_simulated => IdleTime::Nap(event.unwrap_or(Time::MAX)),
            _ if !baton.attendance.may_time_pass() => IdleTime::Nap(Time::MAX),
            Some(event) => IdleTime::Skip(event.max(now)),
            None if reads_clock => IdleTime::Skip(Time::MAX),
            None => IdleTime::GoOn,
        }
    }

    /// The task keeps the processor for this stretch of simulated time.
    fn spend<'a>(&'a self, mut baton: MutexGuard<'a, Baton>, task: TaskId, site: CallSite, from: Time, to: Time) {
        let starving = baton.find_starving(task, from, to);
        if self.dialect.has_standard_tasking() && to / TIME_SLICE > from / TIME_SLICE {
            baton.machine.slice_time();
        }
        if starving.is_some() {
            drop(baton);
            self.report_starving(task, Some(site), starving);
            baton = self.scheduler.lock();
        }
        self.advance_with(baton, to);
    }

    pub(super) fn report_idle_loop(&self, task: TaskId, site: CallSite) {
        let mut baton = self.scheduler.lock();
        let (name, place) = (baton.machine.task_name(task), self.source_map.describe(site));
        let starving = if self.clock.is_simulated { baton.take_starving(task) } else { None };
        drop(baton);
        let limit = in_seconds(self.settings.idle_after);
        let hint = format!("If it computes, raise --idle-after, which is {limit}");
        self.report(&match (self.clock.is_simulated, self.settings.rests_when_idle) {
            (true, _) => {
                format!("note: task {name} idles in its loop at {place}, so time goes from event to event. {hint}")
            }
            (false, true) => {
                format!("note: task {name} idles in its loop at {place}, and rests between rounds. {hint}")
            }
            (false, false) => format!(
                "warning: task {name} never waits in its loop at {place}, and keeps a core busy. \
                 If it only idles, run with --rest-when-idle"
            ),
        });
        self.report_starving(task, Some(site), starving);
    }
}
