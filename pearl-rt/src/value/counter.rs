//! The values of a loop's counter.

use std::panic::Location;

use super::Fixed;
use crate::signal::{Signal, SignalKind};
use crate::task::checkpoint;

/// Steps in exact arithmetic, so that a loop up to the greatest number of its precision ends without overflow.
/// Each step is a checkpoint; a short loop has just one, at its start, so that it can be unrolled.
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
        const MOST_SHORT_STEPS: u64 = 32;
        checkpoint();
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
    fn next(&mut self) -> Option<Fixed<P>> {
        if !self.is_short {
            checkpoint();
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
