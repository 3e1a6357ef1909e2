//! What happens to the schedules that name a time of day when the clock is set. Durations stay as they are.

use super::schedule::{SeriesAt, Timer};
use super::series::Window;
use super::{DAY, End, Machine, Start, TaskId, Time};
use crate::base::Dialect;

/// Up to this the clock is adjusted, as for summer time: no time of day is lost, and none comes twice. A greater
/// change means that the clock was wrong, and what it showed before counts for nothing.
const LARGEST_ADJUSTMENT: i64 = 3 * 3_600_000_000;

impl<Job: Clone> Machine<Job> {
    /// The time of day is now `now + offset`.
    pub(crate) fn follow_clock(&mut self, offset: i64) {
        let old_offset = std::mem::replace(&mut self.clock_offset, offset);
        let change = (offset - old_offset + DAY / 2).rem_euclid(DAY) - DAY / 2;
        if change == 0 || self.dialect == Dialect::OpenPearl {
            return;
        }
        let adjustment = Some(change).filter(|change| change.abs() <= LARGEST_ADJUSTMENT);
        for task in self.tasks.values_mut() {
            task.served_at = task.served_at.zip(adjustment).map(|(served_at, change)| served_at - change);
        }
        for ((due, number), timer) in self.timers.iter().collect::<Vec<_>>() {
            match timer {
                Timer::DelayEnd { task, is_by_clock: true } => {
                    self.timers.remove(&(due, number));
                    let end = self.moved(task, (due + old_offset) % DAY, due, adjustment);
                    let key = self.add_timer(end, timer);
                    self.run_mut(task).into_iter().for_each(|run| run.delay = Some(key));
                }
                Timer::Series(at) => self.move_series(at, due, adjustment),
                Timer::DelayEnd { .. } | Timer::WaitEnd { .. } => {}
            }
        }
        self.advance(self.now);
    }

    /// Whether the next timer is due by `time`, and stands for a time of day.
    pub(crate) fn is_time_of_day_due(&self, time: Time) -> bool {
        match self.timers.first().filter(|((due, _), _)| *due <= time) {
            Some((_, Timer::DelayEnd { is_by_clock, .. })) => is_by_clock,
            Some((_, Timer::Series(at))) => self.tasks[at.task].standing(at.kind).is_some_and(|standing| {
                standing.series.iter().any(|series| matches!(series.timing.start, Start::At(_)))
            }),
            _ => false,
        }
    }

    /// When the time of day `clock` comes, which would have come at `due`.
    fn moved(&self, task: TaskId, clock: i64, due: Time, adjustment: Option<i64>) -> Time {
        let is_skipped = due <= self.now || adjustment.is_some_and(|change| due - change <= self.now);
        if is_skipped && adjustment.is_none_or(|change| change > 0) {
            self.now
        } else {
            self.next_time_of_day(clock, self.earliest_by_clock(task))
        }
    }

    fn move_series(&mut self, at: SeriesAt, due: Time, adjustment: Option<i64>) {
        let Some(series) = self.tasks[at.task].series_mut(at) else { return };
        let (timing, window, timer) = (series.timing, series.window, series.timer);
        let until = |clock, from| match adjustment {
            Some(change) => window.last - change,
            None => self.next_time_of_day(clock, from),
        };
        let (next, window) = match (timing.start, timing.end) {
            (Start::At(clock), end) if due == window.origin && timing.after.is_none() => {
                let first = self.moved(at.task, clock, due, adjustment);
                match end {
                    // If the end has been skipped too, the series still fires once.
                    End::Until(end) if first == self.now => {
                        (Some(first), Window { origin: first, last: until(end, first).max(first) })
                    }
                    _ => (Some(first), self.window(&timing, first)),
                }
            }
            (start, End::Until(end)) => match (until(end, self.now), start) {
                (last, _) if due <= last => (Some(due), Window { last, ..window }),
                (_, Start::At(clock)) if self.is_daily(&timing) => {
                    let tomorrow = self.next_time_of_day(clock, self.earliest_by_clock(at.task));
                    (Some(tomorrow), self.window(&timing, tomorrow))
                }
                _ => (None, window),
            },
            _ => return,
        };
        timer.inspect(|timer| self.timers.remove(timer));
        let timer = next.map(|next| self.add_timer(next, Timer::Series(at)));
        self.set_next(at, next, timer, window);
        self.cancel_if_worked_off(at.task, at.kind);
        self.note_change(at.task);
    }
}
