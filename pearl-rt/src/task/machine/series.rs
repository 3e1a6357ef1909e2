//! At which times one schedule falls due.

use super::timers::TimerKey;
use super::{Fault, InterruptId, Machine, TaskId, Time};
use crate::base::Dialect;

pub(crate) const DAY: i64 = 86_400_000_000;

/// The clock tick of RTOS-UH.
const TICK: i64 = 1000;

/// The periods of a longer stall of the computer are not made up for, since a burst of them would do a plant no good.
const LONGEST_STALL: i64 = 1_000_000;
const MOST_ARREARS: i64 = 1000;

/// One element of a schedule. Durations and times of day are in microseconds.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Timing {
    pub(crate) start: Start,
    pub(crate) after: Option<i64>,
    pub(crate) period: Option<i64>,
    pub(crate) end: End,
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Start {
    Now,
    At(i64),
    On(InterruptId),
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum End {
    Never,
    Until(i64),
    During(i64),
}

impl Timing {
    pub(crate) const NOW: Self = Self { start: Start::Now, after: None, period: None, end: End::Never };
}

/// A timing that is in force.
pub(super) struct Series {
    pub(super) timing: Timing,
    /// The next firing. It has no timer while it is due within the operation at hand.
    pub(super) next: Option<Time>,
    pub(super) timer: Option<TimerKey>,
    /// Its place among the listeners of its interrupt.
    pub(super) listening: Option<i64>,
    pub(super) window: Window,
}

/// From where the end of a series is counted, and that end. Both are included.
#[derive(Clone, Copy, Default)]
pub(super) struct Window {
    pub(super) origin: Time,
    pub(super) last: Time,
}

impl<Job: Clone> Machine<Job> {
    pub(super) fn check_timing(&self, timing: &Timing) -> Result<(), Fault> {
        let during = if let End::During(duration) = timing.end { Some(duration) } else { None };
        let must_be_positive: &[Option<i64>] = match self.dialect {
            Dialect::Pearl73 => &[timing.period],
            Dialect::Pearl90 => &[timing.after, timing.period, during],
            Dialect::OpenPearl => &[timing.after.filter(|&after| after != 0), timing.period, during],
            Dialect::RtosUh => &[],
        };
        if must_be_positive.iter().flatten().all(|&duration| duration > 0) {
            Ok(())
        } else {
            Err(Fault::DurationNotPositive)
        }
    }

    /// The first time from `earliest` on at which the clock shows `clock`.
    pub(super) fn next_time_of_day(&self, clock: i64, earliest: Time) -> Time {
        earliest.saturating_add((clock - earliest % DAY - self.clock_offset).rem_euclid(DAY))
    }

    /// Under simulated time a task that the clock has just served would else find the same time of day still to come.
    /// So would one whose clock has been put back since.
    pub(super) fn earliest_by_clock(&self, task: TaskId) -> Time {
        self.tasks[task].served_at.map_or(self.now, |served_at| self.now.max(served_at + 1))
    }

    /// The first firing of a series that begins now.
    pub(super) fn first_firing(&self, task: TaskId, timing: &Timing) -> (Option<Time>, Window) {
        let earliest = self.earliest_by_clock(task);
        let start = if let Start::At(clock) = timing.start { self.next_time_of_day(clock, earliest) } else { self.now };
        let first = match timing.after {
            Some(..=0) if self.dialect == Dialect::RtosUh => (start / TICK + 1) * TICK,
            after => start.saturating_add(after.unwrap_or(0).max(0)),
        };
        let window = self.window(timing, if self.dialect == Dialect::Pearl73 { start } else { first });
        if let (Dialect::OpenPearl, Start::Now, None, Some(period)) =
            (self.dialect, timing.start, timing.after, timing.period)
        {
            let first = first.saturating_add(period);
            return (Some(first), Window { origin: first, last: window.last.saturating_add(period) });
        }
        if let Some(period) = timing.period.filter(|_| self.is_daily(timing)) {
            let yesterday = self.window(timing, start - DAY);
            let periods = (earliest - yesterday.origin - 1) / period + 1;
            let under_way = yesterday.origin.saturating_add(periods.saturating_mul(period));
            if under_way <= yesterday.last && under_way < first {
                return (Some(under_way), yesterday);
            }
        }
        (Some(first).filter(|&first| first <= window.last), window)
    }

    /// The firing after the one at `fired`. Of those that have been missed by `now`, only the latest are kept.
    pub(super) fn next_firing(&self, series: &Series, fired: Time, now: Time) -> (Option<Time>, Window) {
        let Series { timing, window, .. } = series;
        let Some(period) = timing.period.map(|period| if period > 0 { period } else { TICK }) else {
            return (None, *window);
        };
        let mut next = fired.saturating_add(period);
        if next < now {
            next += ((now.min(window.last) - next) / period - self.periods_made_up_for(period)).max(0) * period;
        }
        if let Start::At(clock) = timing.start
            && self.is_daily(timing)
        {
            let tomorrow = self.next_time_of_day(clock, window.origin + DAY / 2);
            if next > window.last || next >= tomorrow {
                return (Some(tomorrow), self.window(timing, tomorrow));
            }
        }
        (Some(next).filter(|&next| next <= window.last && next < Time::MAX), *window)
    }

    pub(super) fn periods_made_up_for(&self, period: i64) -> i64 {
        if self.is_real_time { (LONGEST_STALL / period.max(1)).clamp(1, MOST_ARREARS) } else { 1 }
    }

    /// In the 1973 dialect, a series between two times of day holds for every day.
    pub(super) fn is_daily(&self, timing: &Timing) -> bool {
        self.dialect == Dialect::Pearl73 && matches!(timing.start, Start::At(_)) && !matches!(timing.end, End::Never)
    }

    pub(super) fn window(&self, timing: &Timing, origin: Time) -> Window {
        let last = match timing.end {
            End::Never => Time::MAX,
            End::Until(clock) => self.next_time_of_day(clock, origin),
            End::During(duration) => origin.saturating_add(duration),
        };
        Window { origin, last }
    }
}
