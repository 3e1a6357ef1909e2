//! Times of day and durations, in whole microseconds.

use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::fault::beyond_64_bits;
use super::{Cell, Datum, Fixed, Float32, Float64, Value, fail, operator};
use crate::base::{Result, SignalKind};

const SECOND: i64 = 1_000_000;
const DAY: i64 = 86_400 * SECOND;

/// A time of day. Sums wrap round at midnight.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Clock(i64);

/// A length of time, which may be negative.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Duration(i64);

impl Clock {
    /// Modulo 24 hours.
    pub const fn from_hms(hours: i64, minutes: i64, seconds: i64) -> Self {
        Self::from_hms_micro(hours, minutes, seconds, 0)
    }

    /// With a fraction of a second, modulo 24 hours.
    pub const fn from_hms_micro(hours: i64, minutes: i64, seconds: i64, micros: i64) -> Self {
        Self::from_micros(((hours * 60 + minutes) * 60 + seconds) * SECOND + micros)
    }

    /// Since midnight, modulo 24 hours.
    #[inline]
    pub const fn from_micros(micros: i64) -> Self {
        Self(micros.rem_euclid(DAY))
    }

    /// Microseconds since midnight.
    #[inline]
    pub const fn micros(self) -> i64 {
        self.0
    }
}

impl Duration {
    /// No time at all.
    pub const ZERO: Self = Self(0);

    /// So many hours.
    pub const fn from_hours(hours: i64) -> Self {
        Self::from_mins(hours * 60)
    }

    /// So many minutes.
    pub const fn from_mins(minutes: i64) -> Self {
        Self::from_secs(minutes * 60)
    }

    /// So many seconds.
    pub const fn from_secs(seconds: i64) -> Self {
        Self(seconds * SECOND)
    }

    /// So many milliseconds.
    pub const fn from_millis(millis: i64) -> Self {
        Self(millis * 1000)
    }

    /// So many microseconds.
    #[inline]
    pub const fn from_micros(micros: i64) -> Self {
        Self(micros)
    }

    /// In microseconds.
    #[inline]
    pub const fn micros(self) -> i64 {
        self.0
    }

    /// Without its sign.
    #[track_caller]
    pub fn abs(self) -> Self {
        Self::checked(self.0.checked_abs())
    }

    /// -1, 0 or 1.
    #[track_caller]
    pub fn sign<const P: u32>(self) -> Fixed<P> {
        Fixed::from(self.0.signum())
    }

    #[inline]
    #[track_caller]
    fn times(self, factor: i64) -> Self {
        match self.0.checked_mul(factor) {
            Some(micros) => Self(micros),
            None => fail(beyond_64_bits(SignalKind::DURATION_RANGE), format_args!("the duration is too long")),
        }
    }

    #[inline]
    #[track_caller]
    fn checked(micros: Option<i64>) -> Self {
        match micros {
            Some(micros) => Self(micros),
            None => fail(SignalKind::DURATION_RANGE, format_args!("the duration is too long")),
        }
    }

    /// Cuts off fractions of a microsecond, but not the rounding error of a double: 0.29 times a second is 290 ms.
    #[track_caller]
    fn truncated(micros: f64) -> Self {
        let exact = Float64::new(micros) * (1.0 + 4.0 * f64::EPSILON);
        let whole = if micros.abs() < 1e14 { exact.get() } else { micros };
        Self::checked((whole.abs() < i64::MAX as f64).then_some(whole as i64))
    }
}

#[inline]
#[track_caller]
fn require_divisor(is_zero: bool) {
    if is_zero {
        fail(SignalKind::DURATION_DIVIDE_BY_ZERO, format_args!("division by zero"));
    }
}

operator!([] Add::add(left: Duration, right: Duration) -> Duration { Duration::checked(left.0.checked_add(right.0)) });
operator!([] Sub::sub(left: Duration, right: Duration) -> Duration { Duration::checked(left.0.checked_sub(right.0)) });
operator!([] Add::add(clock: Clock, time: Duration) -> Clock { Clock::from_micros(clock.0 + time.0 % DAY) });
operator!([] Add::add(time: Duration, clock: Clock) -> Clock { clock + time });
operator!([] Sub::sub(clock: Clock, time: Duration) -> Clock { Clock::from_micros(clock.0 - time.0 % DAY) });
operator!([] Sub::sub(left: Clock, right: Clock) -> Duration { Duration(left.0 - right.0) });
operator!([] AddAssign::add_assign(Duration, Duration) by +);
operator!([] SubAssign::sub_assign(Duration, Duration) by -);
operator!([] AddAssign::add_assign(Clock, Duration) by +);
operator!([] SubAssign::sub_assign(Clock, Duration) by -);

operator!([] Div::div(left: Duration, right: Duration) -> Float64 {
    require_divisor(right.0 == 0);
    Float64::new(left.0 as f64 / right.0 as f64)
});

macro_rules! scaling {
    ([$($generics:tt)*] $number:ty, |$time:ident, $factor:ident| $product:expr, $quotient:expr) => {
        operator!([$($generics)*] Mul::mul($time: Duration, $factor: $number) -> Duration { $product });
        operator!([$($generics)*] Mul::mul(factor: $number, time: Duration) -> Duration { time * factor });
        operator!([$($generics)*] Div::div($time: Duration, $factor: $number) -> Duration { $quotient });
        operator!([$($generics)*] MulAssign::mul_assign(Duration, $number) by *);
        operator!([$($generics)*] DivAssign::div_assign(Duration, $number) by /);
    };
}

scaling!([] i64, |time, factor| time.times(factor), {
    require_divisor(factor == 0);
    Duration::checked(time.0.checked_div(factor))
});
scaling!([] f64, |time, factor| Duration::truncated(time.0 as f64 * factor), {
    require_divisor(factor == 0.0);
    Duration::truncated(time.0 as f64 / factor)
});
scaling!([const P: u32] Fixed<P>, |time, factor| time * factor.get(), time / factor.get());
scaling!([] Float64, |time, factor| time * factor.get(), time / factor.get());
scaling!([] Float32, |time, factor| time * factor.to_float64(), time / factor.to_float64());

impl std::ops::Neg for Duration {
    type Output = Self;
    #[track_caller]
    fn neg(self) -> Self {
        Self::checked(self.0.checked_neg())
    }
}

macro_rules! stored {
    ($($time:ident, $description:literal;)*) => {$(
        impl Value for $time {
            type Cell = AtomicI64;
            const BYTES: usize = 8;

            #[inline]
            fn datum(&self) -> Option<Datum<'_>> {
                Some(Datum::$time(*self))
            }

            fn replaced_by(&self, datum: &Datum) -> Result<Self> {
                if let Datum::$time(value) = datum { Ok(*value) } else { Err(datum.mismatch($description)) }
            }
        }

        impl Cell<$time> for AtomicI64 {
            #[inline]
            fn holding(value: $time) -> Self {
                Self::new(value.0)
            }

            #[inline]
            fn get(&self) -> $time {
                $time(self.load(Relaxed))
            }

            #[inline]
            fn set(&self, value: $time) {
                self.store(value.0, Relaxed);
            }
        }
    )*};
}

stored! {
    Clock, "a time of day";
    Duration, "a duration";
}
