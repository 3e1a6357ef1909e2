//! The conditions in front of a task operation.

use super::Interrupt;
use super::machine::{End, Start, Timing};
use crate::value::{Clock, Duration};

/// When a task operation takes place. It reads as in the source: `Schedule::at(start).every(period).until(end)`.
#[derive(Clone, Copy)]
#[must_use]
pub struct Schedule(pub(super) Timing);

impl Schedule {
    /// AT.
    pub fn at(clock: Clock) -> Self {
        Self(Timing { start: Start::At(clock.micros()), ..Timing::NOW })
    }

    /// AFTER.
    pub fn after(delay: Duration) -> Self {
        Self(Timing::NOW).then_after(delay)
    }

    /// WHEN, or ON.
    pub fn on(interrupt: &Interrupt) -> Self {
        Self(Timing { start: Start::On(interrupt.id()), ..Timing::NOW })
    }

    /// ALL, with nothing in front of it: at once, and then in every period.
    pub fn all(period: Duration) -> Self {
        Self(Timing::NOW).every(period)
    }

    /// AFTER, behind an interrupt.
    pub fn then_after(self, delay: Duration) -> Self {
        Self(Timing { after: Some(delay.micros()), ..self.0 })
    }

    /// ALL or EVERY, behind a start.
    pub fn every(self, period: Duration) -> Self {
        Self(Timing { period: Some(period.micros()), ..self.0 })
    }

    /// UNTIL.
    pub fn until(self, clock: Clock) -> Self {
        Self(Timing { end: End::Until(clock.micros()), ..self.0 })
    }

    /// DURING.
    pub fn during(self, duration: Duration) -> Self {
        Self(Timing { end: End::During(duration.micros()), ..self.0 })
    }
}
