//! The time of one instance: real, or simulated.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicBool, AtomicI64, Ordering::Relaxed};
use std::time::Instant;

use chrono::{DateTime, Datelike, Local, NaiveDate};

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
    started: OnceLock<Instant>,
    /// The time that has passed by jumps: under simulation, all of it.
    jumped: AtomicI64,
    /// The local date and time at the start, in microseconds since 1970.
    origin: AtomicI64,
}

impl ProgramClock {
    pub(crate) fn new(is_simulated: bool, first_time_of_day: Option<Clock>) -> Self {
        let now = if is_simulated { FIRST_SIMULATED_DAY * DAY } else { system_time() };
        let origin = first_time_of_day.map_or(now, |clock| now - now.rem_euclid(DAY) + clock.micros());
        let follows_system = (!is_simulated && first_time_of_day.is_none()).into();
        Self { is_simulated, follows_system, started: OnceLock::new(), jumped: 0.into(), origin: origin.into() }
    }

    pub(crate) fn start(&self) {
        if !self.is_simulated {
            if self.follows_system.load(Relaxed) {
                self.origin.store(system_time(), Relaxed);
            }
            self.started.get_or_init(Instant::now);
        }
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

    /// Follows the system clock when that is set, as for summer time. Timers keep their distance from now.
    pub(crate) fn follow_system(&self) {
        if self.follows_system.load(Relaxed) {
            let before = self.elapsed();
            let origin = system_time() - self.elapsed();
            let is_reliable = self.elapsed() - before < CLOCK_TOLERANCE / 2;
            if is_reliable && (origin - self.origin.load(Relaxed)).abs() > CLOCK_TOLERANCE {
                self.origin.store(origin, Relaxed);
            }
        }
    }

    /// Keeps the date. Timers keep their distance from now.
    pub(crate) fn set_time_of_day(&self, clock: Clock) {
        self.follows_system.store(false, Relaxed);
        self.origin.fetch_add(clock.micros() - self.local_time().rem_euclid(DAY), Relaxed);
    }

    /// Keeps the time of day.
    pub(crate) fn set_day(&self, day: i64) {
        self.follows_system.store(false, Relaxed);
        self.origin.fetch_add((day - self.local_time().div_euclid(DAY)) * DAY, Relaxed);
    }

    /// Before an operation that counts from now.
    #[inline]
    pub(crate) fn inform(&self, machine: &mut Machine<Job>) {
        machine.set_time(self.elapsed());
        machine.set_clock_offset(self.origin.load(Relaxed) % DAY);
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
    context::instance(|instance| instance.clock.local_time()).unwrap_or_else(system_time)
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
    let date = DateTime::from_timestamp_micros(local_time()).unwrap_or(DateTime::<chrono::Utc>::MAX_UTC);
    (date.year(), date.month(), date.day())
}
