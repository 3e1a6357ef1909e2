//! Any simple value, and the two ends of a transfer.

use std::borrow::Cow;

use super::{Bits, Chars, Clock, Duration, Fixed, Float32, Float64, Text, Value};
use crate::base::{Result, Signal, SignalKind};

/// A simple value together with its type.
#[derive(Clone, Debug, PartialEq)]
pub enum Datum<'a> {
    /// A whole number.
    Fixed {
        /// The value itself.
        value: i64,
        /// Its bits, without the sign.
        precision: u32,
    },
    /// A floating-point number.
    Float {
        /// The value itself.
        value: f64,
        /// Whether it has single precision.
        single: bool,
    },
    /// Right-aligned.
    Bits {
        /// The value itself.
        value: u64,
        /// The number of bits.
        length: u32,
    },
    /// A character string.
    Chars(Cow<'a, [u8]>),
    /// A time of day.
    Clock(Clock),
    /// A length of time.
    Duration(Duration),
}

impl Datum<'_> {
    /// The same, without a borrow.
    pub fn into_owned(self) -> Datum<'static> {
        match self {
            Datum::Fixed { value, precision } => Datum::Fixed { value, precision },
            Datum::Float { value, single } => Datum::Float { value, single },
            Datum::Bits { value, length } => Datum::Bits { value, length },
            Datum::Chars(text) => Datum::Chars(Cow::Owned(text.into_owned())),
            Datum::Clock(clock) => Datum::Clock(clock),
            Datum::Duration(duration) => Datum::Duration(duration),
        }
    }

    /// The kind of value, for messages.
    pub(crate) fn description(&self) -> &'static str {
        match self {
            Datum::Fixed { .. } => "a whole number",
            Datum::Float { .. } => "a floating-point number",
            Datum::Bits { .. } => "a bit string",
            Datum::Chars(_) => "a character string",
            Datum::Clock(_) => "a time of day",
            Datum::Duration(_) => "a duration",
        }
    }

    #[track_caller]
    pub(crate) fn mismatch(&self, wanted: &str) -> Signal {
        Signal::new(SignalKind::DATION_DATATYPE, format!("{} does not go into {wanted}", self.description()))
    }
}

/// An item of output: a simple value, a string literal, or `&storage` for all the simple values in it.
pub trait Source {
    /// Shows each simple value.
    #[track_caller]
    fn each(&self, visit: &mut impl FnMut(Datum));
}

/// An item of input: `&mut value`, or `&storage` for all the simple values in it.
pub trait Sink {
    /// Shows `next` each present value, and stores what it gives back. Stops at the first datum that does not fit.
    #[track_caller]
    fn update(self, next: &mut impl FnMut(Datum) -> Option<Datum<'static>>) -> Result<()>;
}

macro_rules! simple_sources {
    ($([$($generics:tt)*] $type:ty),*) => {$(
        impl<$($generics)*> Source for $type {
            #[inline]
            fn each(&self, visit: &mut impl FnMut(Datum)) {
                if let Some(datum) = self.datum() {
                    visit(datum);
                }
            }
        }
    )*};
}

simple_sources!([const P: u32] Fixed<P>, [] Float32, [] Float64, [] bool, [const N: u32] Bits<N>);
simple_sources!([const N: usize] Chars<N>, [] Text, [] Clock, [] Duration);

/// A literal of precision 31.
impl Source for i32 {
    #[inline]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(Datum::Fixed { value: (*self).into(), precision: 31 });
    }
}

/// A literal of double precision.
impl Source for f64 {
    #[inline]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(Datum::Float { value: *self, single: false });
    }
}

impl Source for &Text {
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        Text::each(self, visit);
    }
}

impl Source for &str {
    #[inline]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(Datum::Chars(Cow::Borrowed(self.as_bytes())));
    }
}

impl<const N: usize> Source for &[u8; N] {
    #[inline]
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        visit(Datum::Chars(Cow::Borrowed(&self[..])));
    }
}

impl<T: Value> Sink for &mut T {
    #[inline]
    fn update(self, next: &mut impl FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        if let Some(datum) = self.template().and_then(next) {
            *self = self.replaced_by(&datum)?;
        }
        Ok(())
    }
}
