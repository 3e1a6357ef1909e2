//! The time of one instance: real, or simulated.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::time::Instant;

use chrono::{DateTime, Datelike, Local, NaiveDate};

use super::Settings;
use crate::task::machine::{DAY, Machine, Time};
use crate::task::{Job, context};
use crate::value::{Chars, Clock};

/// 2000-01-01, in days since 1970.
const FIRST_SIMULATED_DAY: i64 = 10_957;

/// A smaller difference from the system clock is taken for the noise of reading two clocks.
const CLOCK_TOLERANCE: i64 = 5000;

pub(crate) struct ProgramClock {
    pub(crate) is_simulated: bool,
    /// Until the time of day is set by `--clock` or by the program.
    follows_system: AtomicBool,
    /// The days by which `--date` or the program has moved the date away from the system's.
    days_ahead: AtomicI64,
    started: OnceLock<Instant>,
    /// The time that has passed by jumps: under simulation, all of it.
    jumped: AtomicI64,
    /// The local date and time at the start, in microseconds since 1970.
    origin: AtomicI64,
    /// A loop that reads the clock needs time to pass in small steps.
    was_read: AtomicBool,
}

impl ProgramClock {
    pub(crate) fn new(settings: &Settings) -> Self {
        let now = if settings.is_simulated { FIRST_SIMULATED_DAY * DAY } else { system_time() };
        let day = settings.first_day.unwrap_or(now.div_euclid(DAY));
        let origin = day * DAY + settings.clock.map_or(now.rem_euclid(DAY), |clock| clock.micros());
        Self {
            is_simulated: settings.is_simulated,
            follows_system: (!settings.is_simulated && settings.clock.is_none()).into(),
            days_ahead: (day - now.div_euclid(DAY)).into(),
            started: OnceLock::new(),
            jumped: 0.into(),
            origin: origin.into(),
            was_read: false.into(),
        }
    }

    pub(crate) fn start(&self) {
        if !self.is_simulated {
            if self.follows_system.load(Relaxed) {
                self.origin.store(self.time_by_system(), Relaxed);
            }
            self.started.get_or_init(Instant::now);
        }
    }

    fn time_by_system(&self) -> i64 {
        system_time() + self.days_ahead.load(Relaxed) * DAY
    }

    #[inline]
    pub(crate) fn elapsed(&self) -> Time {
        self.jumped.load(Relaxed) + self.started.get().map_or(0, |started| started.elapsed().as_micros() as i64)
    }

    /// Never goes back. In real time this is for the end of a script, when nothing else can happen any more.
    pub(crate) fn jump_to(&self, time: Time) {
        let gap = time - self.elapsed();
        if gap > 0 {
            self.jumped.store(self.jumped.load(Relaxed) + gap, Relaxed);
        }
    }

    /// By how much the system's clock has been set since it was last followed, as for summer time.
    pub(crate) fn system_change(&self) -> Option<i64> {
        if !self.follows_system.load(Relaxed) {
            return None;
        }
        let before = self.elapsed();
        let (system, after) = (self.time_by_system(), self.elapsed());
        let change = system - after - self.origin.load(Relaxed);
        (after - before < CLOCK_TOLERANCE / 2 && change.abs() > CLOCK_TOLERANCE).then_some(change)
    }

    pub(crate) fn follow_system(&self) {
        self.origin.fetch_add(self.system_change().unwrap_or(0), Relaxed);
    }

    /// Keeps the date.
    pub(crate) fn set_time_of_day(&self, clock: Clock) {
        self.follows_system.store(false, Relaxed);
        self.origin.fetch_add(clock.micros() - self.local_time().rem_euclid(DAY), Relaxed);
    }

    /// Keeps the time of day.
    pub(crate) fn set_day(&self, day: i64) {
        let days = day - self.local_time().div_euclid(DAY);
        self.days_ahead.fetch_add(days, Relaxed);
        self.origin.fetch_add(days * DAY, Relaxed);
    }

    /// The time of day at the start.
    #[inline]
    pub(crate) fn offset(&self) -> i64 {
        self.origin.load(Relaxed).rem_euclid(DAY)
    }

    /// Whether the program has read the time or the date since this was last asked.
    #[inline]
    pub(crate) fn take_reading(&self) -> bool {
        let was_read = self.was_read.load(Relaxed);
        self.was_read.store(false, Relaxed);
        was_read
    }

    /// The date and the time, as in `2000-01-01 08:30:00.000`.
    pub(crate) fn stamp(&self) -> String {
        let time = self.local_time();
        let millis = time.rem_euclid(DAY) / 1000;
        let ((year, month, day), minutes) = (date_of(time), millis / 60_000);
        let (hour, minute, second) = (minutes / 60, minutes % 60, millis / 1000 % 60);
        format!("{year:04}-{month:02}-{day:02} {hour:02}:{minute:02}:{second:02}.{:03}", millis % 1000)
    }

    /// Before an operation that counts from now.
    #[inline]
    pub(crate) fn inform(&self, machine: &mut Machine<Job>) {
        machine.set_time(self.elapsed());
        machine.set_clock_offset(self.offset());
    }

    fn local_time(&self) -> i64 {
        self.origin.load(Relaxed).saturating_add(self.elapsed())
    }
}

/// The days since 1970, if there is such a day in the years 1 to 9999.
pub(crate) fn day_number(year: i32, month: u32, day: u32) -> Option<i64> {
    let date = NaiveDate::from_ymd_opt(year, month, day).filter(|_| (1..=9999).contains(&year))?;
    Some(date.signed_duration_since(DateTime::UNIX_EPOCH.date_naive()).num_days())
}

fn system_time() -> i64 {
    Local::now().naive_local().and_utc().timestamp_micros()
}

fn local_time() -> i64 {
    let time = context::instance(|instance| {
        instance.clock.was_read.store(true, Relaxed);
        instance.clock.local_time()
    });
    time.unwrap_or_else(system_time)
}

/// The time of day.
pub fn now() -> Clock {
    Clock::from_micros(local_time())
}

/// The date, as YYYY-MM-DD.
pub fn today() -> Chars<10> {
    let (year, month, day) = date();
    Chars::new(&format!("{:04}-{month:02}-{day:02}", year % 10_000))
}

/// Year, month and day.
pub(crate) fn date() -> (i32, u32, u32) {
    date_of(local_time())
}

fn date_of(time: i64) -> (i32, u32, u32) {
    let date = DateTime::from_timestamp_micros(time).unwrap_or(DateTime::<chrono::Utc>::MAX_UTC);
    (date.year(), date.month(), date.day())
}
