//! Schedules that are in force, and the timers and interrupts that fire them.

use std::collections::BTreeMap;
use std::sync::Arc;

use smallvec::SmallVec;

use super::control::ActionKind;
use super::series::{Series, Window};
use super::timers::TimerKey;
use super::{Action, Activation, End, InterruptId, Machine, Start, TaskId, TaskRecord, Time, Timing};
use crate::base::Dialect;

#[derive(Clone, Copy)]
pub(super) enum Timer {
    DelayEnd { task: TaskId, is_by_clock: bool },
    WaitEnd { task: TaskId, ticket: i64 },
    Series(SeriesAt),
}

#[derive(Clone, Copy)]
pub(super) struct SeriesAt {
    pub(super) task: TaskId,
    pub(super) kind: ActionKind,
    index: u32,
}

/// A scheduled operation.
pub(super) struct Standing<Job> {
    pub(super) action: Action<Job>,
    pub(super) series: SmallVec<[Series; 1]>,
}

/// An interrupt, with the series that each occurrence begins.
pub(super) struct Listeners {
    pub(super) name: Arc<str>,
    pub(super) enabled: bool,
    pub(super) series: BTreeMap<i64, SeriesAt>,
}

impl<Job> TaskRecord<Job> {
    pub(super) fn standing(&self, kind: ActionKind) -> Option<&Standing<Job>> {
        self.schedules.iter().find(|standing| standing.action.kind() == kind)
    }

    pub(super) fn is_arranged(&self) -> bool {
        self.standing(ActionKind::Activate).is_some()
    }

    pub(super) fn series_mut(&mut self, at: SeriesAt) -> Option<&mut Series> {
        let standing = self.schedules.iter_mut().find(|standing| standing.action.kind() == at.kind)?;
        standing.series.get_mut(at.index as usize)
    }
}

impl<Job: Clone> Machine<Job> {
    pub(crate) fn add_interrupt(&mut self, name: Arc<str>) -> InterruptId {
        self.interrupts.insert(Listeners { name, enabled: self.dialect == Dialect::Pearl73, series: BTreeMap::new() })
    }

    pub(crate) fn set_enabled(&mut self, interrupt: InterruptId, enabled: bool) {
        self.interrupts[interrupt].enabled = enabled;
    }

    /// Gives false if the occurrence is lost, because the interrupt is disabled.
    pub(crate) fn trigger(&mut self, interrupt: InterruptId) -> bool {
        let listeners = &self.interrupts[interrupt];
        if !listeners.enabled {
            return false;
        }
        let mut series: SmallVec<[SeriesAt; 4]> = listeners.series.values().copied().collect();
        if self.dialect != Dialect::Pearl73 {
            series.sort_by_key(|at| at.kind != ActionKind::Continue);
        }
        series.into_iter().for_each(|at| self.begin(at));
        self.settle();
        true
    }

    #[inline]
    pub(crate) fn next_timer(&self) -> Option<Time> {
        self.timers.first().map(|((due, _), _)| due)
    }

    /// Fires, in order, every timer that is due by `target`.
    pub(crate) fn advance(&mut self, target: Time) {
        while let Some(((due, _), timer)) = self.timers.pop_if_due(target) {
            self.set_time(due);
            match timer {
                Timer::DelayEnd { task, is_by_clock } => self.end_delay(task, is_by_clock),
                Timer::WaitEnd { task, ticket } => self.device_ready(task, ticket),
                Timer::Series(at) if self.is_nap(at) => self.end_nap(at.task),
                Timer::Series(at) if self.try_cycle(at, due, target) => {}
                Timer::Series(at) => self.fire(at, Some(target)),
            }
            self.settle();
        }
        self.set_time(target);
    }

    pub(super) fn add_timer(&mut self, due: Time, timer: Timer) -> TimerKey {
        let key = (due, self.next_in_sequence());
        self.timers.insert(key, timer);
        key
    }

    pub(super) fn arrange(&mut self, task: TaskId, action: Action<Job>, timings: &[Timing]) {
        let kind = action.kind();
        if let Action::Activate(activation) = &action {
            self.attach(task, activation.block);
        }
        let series = |&timing| Series { timing, next: None, timer: None, listening: None, window: Window::default() };
        let schedules = &mut self.tasks[task].schedules;
        schedules.reserve_exact(1);
        schedules.push(Standing { action, series: timings.iter().map(series).collect() });
        for (index, timing) in (0..).zip(timings) {
            let at = SeriesAt { task, kind, index };
            if let Start::On(interrupt) = timing.start {
                let place = self.next_in_sequence();
                self.interrupts[interrupt].series.insert(place, at);
                if let Some(series) = self.tasks[task].series_mut(at) {
                    series.listening = Some(place);
                }
            } else {
                self.begin(at);
            }
        }
        self.cancel_if_worked_off(task, kind);
        self.note_change(task);
    }

    /// `arrange` for the commonest schedule, that of `AFTER duration RESUME`. Gives false for any other.
    #[inline]
    pub(super) fn arrange_nap(&mut self, task: TaskId, timing: Timing) -> bool {
        let Timing { start: Start::Now, after: Some(length @ 1..), period: None, end: End::Never } = timing else {
            return false;
        };
        let due = self.now.saturating_add(length);
        let timer = self.add_timer(due, Timer::Series(SeriesAt { task, kind: ActionKind::Continue, index: 0 }));
        let window = self.window(&timing, due);
        let series = [Series { timing, next: Some(due), timer: Some(timer), listening: None, window }].into();
        self.tasks[task]
            .schedules
            .push(Standing { action: Action::Continue { urgency: None, except: Vec::new() }, series });
        true
    }

    #[inline]
    fn is_nap(&self, at: SeriesAt) -> bool {
        let Some(Standing { action: Action::Continue { urgency: None, except }, series }) =
            self.tasks[at.task].schedules.last().filter(|_| at.kind == ActionKind::Continue)
        else {
            return false;
        };
        except.is_empty()
            && matches!(series[..], [Series { timing: Timing { start: Start::Now, period: None, .. }, .. }])
    }

    /// `fire` for such a schedule.
    fn end_nap(&mut self, task: TaskId) {
        let schedules = &mut self.tasks[task].schedules;
        schedules.truncate(schedules.len() - 1);
        self.note_change(task);
        self.set_family_suspended(task, &[], false);
    }

    /// `fire` for the other common case: a dormant task's next period has begun, and is not its last.
    #[inline]
    fn try_cycle(&mut self, at: SeriesAt, due: Time, now: Time) -> bool {
        let task = &mut self.tasks[at.task];
        let (ActionKind::Activate, None, None, [Standing { action: Action::Activate(activation), series }]) =
            (at.kind, &task.run, &task.buffered, &mut task.schedules[..])
        else {
            return false;
        };
        let series = &mut series[at.index as usize];
        let Timing { start: Start::Now | Start::On(_), period: Some(period @ 1..), .. } = series.timing else {
            return false;
        };
        let next = due.saturating_add(period);
        if next < now || next > series.window.last || next == Time::MAX {
            return false;
        }
        self.sequence += 1;
        (series.next, series.timer) = (Some(next), Some((next, self.sequence)));
        self.timers.insert((next, self.sequence), Timer::Series(at));
        let activation = Activation { due: Some(due), ..activation.clone() };
        self.attach(at.task, activation.block);
        self.start(at.task, activation);
        true
    }

    /// Begins a series now, dropping the one that is under way.
    fn begin(&mut self, at: SeriesAt) {
        let Some(series) = self.tasks[at.task].series_mut(at) else { return };
        let timing = series.timing;
        if let Some(timer) = series.timer.take() {
            self.timers.remove(&timer);
        }
        let (first, window) = self.first_firing(at.task, &timing);
        let timer = first.filter(|&first| first > self.now).map(|first| self.add_timer(first, Timer::Series(at)));
        if first.is_some() && timer.is_none() {
            self.unsettled.firings.push_back(at);
        }
        self.set_next(at, first, timer, window);
    }

    pub(super) fn set_next(&mut self, at: SeriesAt, next: Option<Time>, timer: Option<TimerKey>, window: Window) {
        if let Some(series) = self.tasks[at.task].series_mut(at) {
            (series.next, series.timer, series.window) = (next, timer, window);
        }
    }

    /// A timer gives the present time, which is later than `self.now` if it is served late.
    pub(super) fn fire(&mut self, at: SeriesAt, by_timer: Option<Time>) {
        let now = by_timer.unwrap_or(self.now);
        let Some(standing) = self.tasks.get(at.task).and_then(|task| task.standing(at.kind)) else { return };
        let series = &standing.series[at.index as usize];
        let Some(due) = series.next else { return };
        let ((next, window), period) = (self.next_firing(series, due, now), series.timing.period);
        let (mut action, start) = (standing.action.clone(), series.timing.start);
        let is_by_clock = matches!(start, Start::At(_));
        match &mut action {
            Action::Activate(activation) => activation.due = Some(due),
            Action::Continue { urgency, .. } if self.dialect == Dialect::OpenPearl && by_timer.is_some() => {
                urgency.take_if(|_| self.status(at.task).on_semaphore);
            }
            _ => {}
        }
        if is_by_clock {
            self.tasks[at.task].served_at = Some(due);
        }
        let timer = next.map(|next| self.add_timer(next, Timer::Series(at)));
        self.set_next(at, next, timer, window);
        if at.kind == ActionKind::Continue && self.dialect != Dialect::Pearl73 {
            // PEARL 90 continues once, even on an interrupt.
            self.cancel(at.task, at.kind);
        } else if next.is_none() {
            self.cancel_if_worked_off(at.task, at.kind);
        }
        match action {
            Action::Activate(activation) if self.is_owed(at.task, period, next.is_some_and(|next| next <= now)) => {
                self.attach(at.task, activation.block);
                self.tasks[at.task].arrears.push_back(activation);
            }
            action => {
                if at.kind == ActionKind::Activate && by_timer.and(period).is_some() && self.is_active(at.task) {
                    self.count_overrun(at.task);
                }
                self.perform(at.task, action);
            }
        }
        self.remove_if_unused(at.task);
    }

    /// Whether a task is still active only because the computer has stalled: the timer is more than a period late, or
    /// the task is the most urgent and has not yet begun.
    fn is_owed(&self, id: TaskId, period: Option<i64>, is_next_due: bool) -> bool {
        let task = &self.tasks[id];
        let (true, Some(period), Some(run)) = (self.is_real_time, period, &task.run) else { return false };
        let has_stalled = is_next_due || (run.job.is_some() && self.first() == Some(id));
        has_stalled && task.buffered.is_none() && (task.arrears.len() as i64) < self.periods_made_up_for(period)
    }

    pub(super) fn cancel_if_worked_off(&mut self, task: TaskId, kind: ActionKind) {
        let is_over = |series: &Series| series.next.is_none() && series.listening.is_none();
        if self.tasks[task].standing(kind).is_some_and(|standing| standing.series.iter().all(is_over)) {
            self.cancel(task, kind);
        }
    }

    /// Destroys the schedule for one kind of operation on a task.
    #[inline]
    pub(super) fn cancel(&mut self, task: TaskId, kind: ActionKind) {
        let schedules = &mut self.tasks[task].schedules;
        if let Some(position) = schedules.iter().position(|standing| standing.action.kind() == kind) {
            let standing = schedules.swap_remove(position);
            self.destroy(task, standing);
        }
    }

    /// Destroys every schedule of a task, and its buffered activation.
    pub(super) fn cancel_all(&mut self, id: TaskId) {
        self.cancel_schedules(id);
        self.drop_buffered(id);
    }

    pub(super) fn cancel_schedules(&mut self, id: TaskId) {
        while let Some(standing) = self.tasks.get_mut(id).and_then(|task| task.schedules.pop()) {
            self.destroy(id, standing);
        }
    }

    pub(super) fn drop_buffered(&mut self, id: TaskId) {
        let Some(task) = self.tasks.get_mut(id) else { return };
        let buffered = task.buffered.take().map(|activation| *activation);
        for activation in std::mem::take(&mut task.arrears).into_iter().chain(buffered) {
            self.detach(id, activation.block);
            self.effects.discarded.push(activation.job);
        }
    }

    fn destroy(&mut self, task: TaskId, standing: Standing<Job>) {
        for series in &standing.series {
            if let Some(timer) = &series.timer {
                self.timers.remove(timer);
            }
            if let (Start::On(interrupt), Some(place)) = (series.timing.start, series.listening) {
                self.interrupts[interrupt].series.remove(&place);
            }
        }
        if let Action::Activate(activation) = standing.action {
            self.detach(task, activation.block);
            self.effects.discarded.push(activation.job);
        }
        self.note_change(task);
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    const PERIOD: Time = 10_000;

    fn cyclic_task() -> (Machine<()>, TaskId) {
        let mut machine = Machine::new(Dialect::Pearl90, true);
        let task = machine.add_task("tick".into());
        let activation = Activation::new((), None, None, None);
        machine.order(task, Action::Activate(activation), &[Timing { period: Some(PERIOD), ..Timing::NOW }]).unwrap();
        (machine, task)
    }

    fn run_until_idle(machine: &mut Machine<()>) -> usize {
        std::iter::from_fn(|| machine.first().map(|task| machine.finish(task))).count()
    }

    #[test]
    fn periods_during_a_stall_are_made_up_for() {
        let (mut machine, _) = cyclic_task();
        assert_eq!(run_until_idle(&mut machine), 1);
        machine.advance(7 * PERIOD);
        assert_eq!(run_until_idle(&mut machine), 7);
        (8..=12).for_each(|periods| machine.advance(periods * PERIOD));
        assert_eq!(run_until_idle(&mut machine), 5);
    }

    #[test]
    fn only_the_last_second_of_a_long_stall_is_made_up_for() {
        let (mut machine, _) = cyclic_task();
        machine.advance(3_600_000_000);
        assert_eq!(run_until_idle(&mut machine), 102);
    }

    #[test]
    fn periods_that_a_task_overruns_are_lost_but_one() {
        let (mut machine, task) = cyclic_task();
        machine.take_job(task, || 0);
        (1..=7).for_each(|periods| machine.advance(periods * PERIOD));
        assert_eq!(run_until_idle(&mut machine), 2);
    }

    #[test]
    fn prevent_discards_what_is_owed() {
        let (mut machine, task) = cyclic_task();
        machine.advance(7 * PERIOD);
        machine.order(task, Action::Prevent, &[]).unwrap();
        assert_eq!(run_until_idle(&mut machine), 1);
    }
}
