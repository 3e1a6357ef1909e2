//! The values of a loop's counter. They are stepped in exact arithmetic, so that a loop up to the greatest number of
//! its precision ends without overflow.
//!
//! Each loop has a checkpoint at its start. Only a long one has another at each step: without it, values stay in
//! registers and the loop can be unrolled.

use std::ops::Range;
use std::panic::Location;

use super::Fixed;
use crate::base::{Passage, Signal, SignalKind, checkpoint_of};

const MOST_SHORT_STEPS: u64 = 1024;

/// A count that knows its first value. Its methods follow in the order of a PEARL loop.
#[derive(Clone, Copy, Debug)]
pub struct CountFrom<const P: u32>(i64);

/// A count that knows its first value and its step.
#[derive(Clone, Copy, Debug)]
pub struct CountBy<const P: u32> {
    first: i64,
    step: i64,
}

impl<const P: u32> CountFrom<P> {
    #[inline]
    pub(crate) fn new(first: i64) -> Self {
        Self(first)
    }

    /// With a step other than 1.
    #[inline]
    pub fn by(self, step: impl Into<i64>) -> CountBy<P> {
        CountBy { first: self.0, step: step.into() }
    }

    /// Up to and including `last`.
    #[inline]
    #[track_caller]
    pub fn to(self, last: impl Into<i64>) -> Ascent<P> {
        Ascent::new(self.0, last.into())
    }
}

impl<const P: u32> CountBy<P> {
    /// As far as `last`. A step of 0 never ends.
    #[inline]
    #[track_caller]
    pub fn to(self, last: impl Into<i64>) -> Counter<P> {
        Counter::new(self.first, self.step, Some(last.into()))
    }
}

/// Counts up by one. The compiler sees through a `Range`, and drops the checks of subscripts that it proves.
#[derive(Clone, Debug)]
pub struct Ascent<const P: u32> {
    first: i64,
    steps: Range<u64>,
}

impl<const P: u32> Ascent<P> {
    #[inline]
    #[track_caller]
    pub(super) fn new(first: i64, last: i64) -> Self {
        checkpoint_of(Passage::Entry);
        Self { first, steps: 0..if last < first { 0 } else { last.abs_diff(first).saturating_add(1) } }
    }
}

impl<const P: u32> Iterator for Ascent<P> {
    type Item = Fixed<P>;

    #[inline]
    #[track_caller]
    fn next(&mut self) -> Option<Fixed<P>> {
        if self.steps.end > MOST_SHORT_STEPS {
            checkpoint_of(Passage::CountedLoop);
        }
        self.steps.next().map(|step| Fixed(self.first.wrapping_add_unsigned(step)))
    }
}

/// Counts by any step, with or without a last value.
#[derive(Clone, Debug)]
pub struct Counter<const P: u32> {
    next: i64,
    step: i64,
    last: Option<i64>,
    /// The step after the last value left 64 bits.
    exhausted: bool,
    is_short: bool,
    location: &'static Location<'static>,
}

impl<const P: u32> Counter<P> {
    #[inline]
    #[track_caller]
    pub(super) fn new(first: i64, step: i64, last: Option<i64>) -> Self {
        checkpoint_of(Passage::Entry);
        let is_short = step != 0 && last.is_some_and(|last| last.abs_diff(first) < MOST_SHORT_STEPS);
        Self { next: first, step, last, exhausted: false, is_short, location: Location::caller() }
    }
}

#[cold]
fn overflow(location: &'static Location<'static>) -> ! {
    Signal::new(SignalKind::FIXED_RANGE, "the loop counter has left its precision").at(location).raise()
}

impl<const P: u32> Iterator for Counter<P> {
    type Item = Fixed<P>;

    #[inline]
    #[track_caller]
    fn next(&mut self) -> Option<Fixed<P>> {
        if !self.is_short {
            checkpoint_of(if self.last.is_some() && self.step != 0 { Passage::CountedLoop } else { Passage::OpenLoop });
        }
        let value = self.next;
        match self.last {
            Some(last) if self.exhausted || (self.step > 0 && value > last) || (self.step < 0 && value < last) => {
                return None;
            }
            None if self.exhausted || !Fixed::<P>::holds(value) => overflow(self.location),
            _ => {}
        }
        (self.next, self.exhausted) =
            if P < 63 { (value.wrapping_add(self.step), false) } else { value.overflowing_add(self.step) };
        Some(Fixed(value))
    }
}
