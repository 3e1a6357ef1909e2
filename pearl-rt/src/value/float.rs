//! Floating-point numbers that are always finite.

use std::cmp::Ordering;
use std::sync::atomic::{AtomicU32, AtomicU64, Ordering::Relaxed};

use super::{Cell, Datum, Fixed, Value, arithmetic_fault, operator};
use crate::base::{Result, Signal, SignalKind};

#[cold]
#[inline(never)]
#[track_caller]
fn not_finite(is_nan: bool, divided_by_zero: bool) {
    let (kind, cause) = match (is_nan, divided_by_zero) {
        (true, true) => (SignalKind::FLOAT_ZERO_BY_ZERO, "the result has no value"),
        (false, true) => (SignalKind::FLOAT_DIVIDE_BY_ZERO, "division by zero"),
        (true, false) => (SignalKind::FLOAT_IS_NAN, "not a number; was a variable used before it was set?"),
        (false, false) => (SignalKind::FLOAT_IS_INF, "the result is too large"),
    };
    arithmetic_fault(kind, format_args!("{cause}"));
}

macro_rules! functions {
    ($($name:ident($x:ident) $(unless $outside:expr)?;)*) => {$(
        #[doc = concat!("As [`f64::", stringify!($name), "`], but it raises a signal where that gives no finite number.")]
        #[inline]
        #[track_caller]
        pub fn $name(self) -> Self {
            let $x = self.0;
            $(if $outside {
                let kind = SignalKind::FUNCTION_PARAMETER_OUT_OF_RANGE;
                arithmetic_fault(kind, format_args!("{} is not defined for {}", stringify!($name), $x));
                return Self($x.$name());
            })?
            Self::checked($x.$name())
        }
    )*};
}

macro_rules! arithmetic {
    ($float:ident($raw:ty): $($name:ident::$method:ident, $assign:ident::$assign_method:ident, $sign:tt, $divides:literal;)*) => {$(
        operator!([] $name::$method(left: $float, right: $raw) -> $float {
            let result = left.0 $sign right;
            if !result.is_finite() {
                not_finite(result.is_nan(), $divides && right == 0.0 && !left.0.is_nan());
            }
            $float(result)
        });
        operator!([] $name::$method(left: $float, right: $float) -> $float { left $sign right.0 });
        operator!([] $name::$method(left: $raw, right: $float) -> $float { $float(left) $sign right.0 });
        operator!([] $assign::$assign_method($float, $float) by $sign);
        operator!([] $assign::$assign_method($float, $raw) by $sign);
    )*};
}

macro_rules! float {
    ($(#[$doc:meta])* $float:ident($raw:ty) in $atomic:ty) => {
        $(#[$doc])*
        #[derive(Clone, Copy, Debug, Default)]
        pub struct $float($raw);

        impl $float {
            /// What a PEARL 90 variable holds before it is set. Computing with it raises a signal.
            pub const UNSET: Self = Self(<$raw>::NAN);

            /// Unchecked: computing with a value that is not finite raises a signal.
            #[inline]
            pub const fn new(value: $raw) -> Self {
                Self(value)
            }

            /// The number as Rust has it.
            #[inline]
            pub const fn get(self) -> $raw {
                self.0
            }

            #[inline]
            #[track_caller]
            fn checked(value: $raw) -> Self {
                if !value.is_finite() {
                    not_finite(value.is_nan(), false);
                }
                Self(value)
            }

            functions! {
                abs(x); sin(x); cos(x); tan(x); atan(x); sinh(x); cosh(x); tanh(x); exp(x);
                sqrt(x) unless x < 0.0;
                ln(x) unless x <= 0.0;
                log2(x) unless x <= 0.0;
                log10(x) unless x <= 0.0;
                asin(x) unless x.abs() > 1.0;
                acos(x) unless x.abs() > 1.0;
                exp2(x); exp_m1(x); trunc(x); round_ties_even(x);
                ln_1p(x) unless x <= -1.0;
                atanh(x) unless x.abs() >= 1.0;
            }

            /// 10 to this power.
            #[inline]
            #[track_caller]
            pub fn exp10(self) -> Self {
                Self::checked(<$raw>::powf(10.0, self.0))
            }

            /// To a whole power.
            #[inline]
            #[track_caller]
            pub fn pow(self, exponent: impl Into<i64>) -> Self {
                let (base, exponent): (f64, i64) = (Self::checked(self.0).0.into(), exponent.into());
                if base == 0.0 && exponent < 0 {
                    not_finite(false, true);
                }
                Self::checked(if exponent == 2 { base * base } else { base.powf(exponent as f64) } as $raw)
            }

            /// -1, 0 or 1.
            #[inline]
            #[track_caller]
            pub fn sign<const P: u32>(self) -> Fixed<P> {
                Fixed::from(i64::from(self > 0.0) - i64::from(self < 0.0))
            }

            /// The nearest whole number; halves go away from zero.
            #[inline]
            #[track_caller]
            pub fn round<const P: u32>(self) -> Fixed<P> {
                whole(Self::checked(self.0).0.round().into())
            }

            /// The greatest whole number that is not above it.
            #[inline]
            #[track_caller]
            pub fn floor<const P: u32>(self) -> Fixed<P> {
                whole(Self::checked(self.0).0.floor().into())
            }
        }

        arithmetic! {
            $float($raw):
            Add::add, AddAssign::add_assign, +, false;
            Sub::sub, SubAssign::sub_assign, -, false;
            Mul::mul, MulAssign::mul_assign, *, false;
            Div::div, DivAssign::div_assign, /, true;
        }

        impl std::ops::Neg for $float {
            type Output = Self;
            #[inline]
            #[track_caller]
            fn neg(self) -> Self {
                Self::checked(-self.0)
            }
        }

        impl From<$raw> for $float {
            #[inline]
            fn from(value: $raw) -> Self {
                Self(value)
            }
        }

        comparisons!($float, $raw, |other| *other);
        comparisons!($float, $float, |other| other.0);

        impl Value for $float {
            type Cell = $atomic;
            const BYTES: usize = size_of::<$raw>();

            #[inline]
            fn datum(&self) -> Option<Datum<'_>> {
                Some(Datum::Float { value: self.0.into(), single: size_of::<$raw>() == 4 })
            }

            #[inline]
            fn replaced_by(&self, datum: &Datum) -> Result<Self> {
                match *datum {
                    Datum::Fixed { value, .. } => Ok(Self(value as $raw)),
                    Datum::Float { value, .. } if value.is_finite() && (value as $raw).is_infinite() => {
                        Err(Signal::new(SignalKind::FLOAT_IS_INF, format!("{value:e} is too large")))
                    }
                    Datum::Float { value, .. } => Ok(Self(value as $raw)),
                    _ => Err(datum.mismatch("a floating-point number")),
                }
            }
        }

        impl Cell<$float> for $atomic {
            #[inline]
            fn holding(value: $float) -> Self {
                Self::new(value.0.to_bits())
            }

            #[inline]
            fn get(&self) -> $float {
                $float(<$raw>::from_bits(self.load(Relaxed)))
            }

            #[inline]
            fn set(&self, value: $float) {
                self.store(value.0.to_bits(), Relaxed);
            }
        }
    };
}

/// Each method is spelled out, since a provided one would not pass on the caller's place.
macro_rules! comparisons {
    ($float:ty, $right:ty, |$other:ident| $raw:expr) => {
        #[allow(clippy::partialeq_ne_impl, reason = "it must track its caller")]
        impl PartialEq<$right> for $float {
            comparisons!($right, |$other| $raw, eq is_eq, ne is_ne);
        }

        impl PartialOrd<$right> for $float {
            #[inline]
            fn partial_cmp(&self, $other: &$right) -> Option<Ordering> {
                self.0.partial_cmp(&$raw)
            }
            comparisons!($right, |$other| $raw, lt is_lt, le is_le, gt is_gt, ge is_ge);
        }
    };
    ($right:ty, |$other:ident| $raw:expr, $($method:ident $test:ident),*) => {$(
        #[inline]
        #[track_caller]
        fn $method(&self, $other: &$right) -> bool {
            match self.0.partial_cmp(&$raw) {
                Some(ordering) => ordering.$test(),
                None => {
                    not_finite(true, false);
                    stringify!($method) == "ne"
                }
            }
        }
    )*};
}

float! {
    /// An IEEE single. An infinite or undefined result raises a signal.
    Float32(f32) in AtomicU32
}

float! {
    /// An IEEE double. An infinite or undefined result raises a signal.
    Float64(f64) in AtomicU64
}

impl Float32 {
    /// The nearest number of double precision.
    #[inline]
    pub fn to_float64(self) -> Float64 {
        Float64(self.0.into())
    }
}

impl Float64 {
    /// The nearest number of single precision.
    #[inline]
    #[track_caller]
    pub fn to_float32(self) -> Float32 {
        Float32::checked(self.0 as f32)
    }
}

#[inline]
#[track_caller]
fn whole<const P: u32>(value: f64) -> Fixed<P> {
    const LIMIT: f64 = (1_u64 << 63) as f64;
    Fixed::checked((-LIMIT..LIMIT).contains(&value).then_some(value as i64))
}
