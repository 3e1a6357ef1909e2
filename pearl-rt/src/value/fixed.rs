//! Whole numbers of a given precision.

use std::cmp::Ordering;
use std::fmt;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::fault::{beyond_64_bits, negative_powers_vanish};
use super::{Ascent, Bits, Cell, Chars, Counter, Datum, Float32, Float64, Value, arithmetic_fault, operator};
use crate::base::{Result, Signal, SignalKind};

/// A whole number from -2^`P` to 2^`P` - 1. A result outside that range raises a signal.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Fixed<const P: u32>(pub(super) i64);

#[cold]
#[inline(never)]
#[track_caller]
fn overflow(precision: u32) {
    let limit = 1_i128 << precision;
    let kind = if precision == 63 { beyond_64_bits(SignalKind::FIXED_RANGE) } else { SignalKind::FIXED_RANGE };
    arithmetic_fault(kind, format_args!("the result is outside {} to {}", -limit, limit - 1));
}

#[inline]
#[track_caller]
fn quotient(divisor: i64, divide: impl FnOnce(i64) -> Option<i64>) -> Option<i64> {
    if divisor == 0 {
        arithmetic_fault(SignalKind::FIXED_DIVIDE_BY_ZERO, format_args!("division by zero"));
        return Some(0);
    }
    divide(divisor)
}

impl<const P: u32> Fixed<P> {
    /// # Panics
    /// If the value is outside the range; generated code gives it literals that fit.
    #[inline]
    #[track_caller]
    pub const fn new(value: i64) -> Self {
        assert!(Self::holds(value), "the value is outside the precision");
        Self(value)
    }

    /// The number as Rust has it.
    #[inline]
    pub const fn get(self) -> i64 {
        self.0
    }

    #[inline(always)]
    pub(crate) const fn holds(value: i64) -> bool {
        Self::wrapped(value) == value
    }

    #[inline(always)]
    const fn wrapped(value: i64) -> i64 {
        (value << (63 - P)) >> (63 - P)
    }

    /// Raises a signal unless there is a value and it fits.
    #[inline(always)]
    #[track_caller]
    pub(crate) fn checked(value: Option<i64>) -> Self {
        match value {
            Some(value) if Self::holds(value) => Self(value),
            _ => {
                overflow(P);
                Self(Self::wrapped(value.unwrap_or(0)))
            }
        }
    }

    /// The same number at another precision.
    #[inline]
    #[track_caller]
    pub fn fit<const Q: u32>(self) -> Fixed<Q> {
        if Q >= P { Fixed(self.0) } else { Fixed::checked(Some(self.0)) }
    }

    /// The nearest number of single precision.
    #[inline]
    pub fn to_float32(self) -> Float32 {
        Float32::new(self.0 as f32)
    }

    /// The nearest number of double precision.
    #[inline]
    pub fn to_float64(self) -> Float64 {
        Float64::new(self.0 as f64)
    }

    /// Without its sign.
    #[inline]
    #[track_caller]
    pub fn abs(self) -> Self {
        Self::checked(self.0.checked_abs())
    }

    /// -1, 0 or 1.
    #[inline]
    #[track_caller]
    pub fn sign<const Q: u32>(self) -> Fixed<Q> {
        Fixed::checked(Some(self.0.signum()))
    }

    /// The remainder that is never negative.
    #[inline]
    #[track_caller]
    pub fn modulo(self, right: impl Into<i64>) -> Self {
        Self::checked(quotient(right.into(), |right| Some(self.0.wrapping_rem_euclid(right))))
    }

    /// A negative exponent gives the whole part of the reciprocal. In PEARL 90 it gives 0, also for 1 and -1.
    #[track_caller]
    pub fn pow(self, exponent: impl Into<i64>) -> Self {
        let exponent: i64 = exponent.into();
        Self::checked(match self.0 {
            1 | -1 if exponent < 0 && negative_powers_vanish() => Some(0),
            1 => Some(1),
            -1 => Some(if exponent % 2 == 0 { 1 } else { -1 }),
            base if exponent < 0 => quotient(base, |base| Some(1 / base)),
            base => base.checked_pow(exponent.try_into().unwrap_or(u32::MAX)),
        })
    }

    /// The binary digits of a number that is not negative.
    #[inline]
    #[track_caller]
    pub fn to_bits<const N: u32>(self) -> Bits<N> {
        if self.0 < 0 || i128::from(self.0) >> N != 0 {
            arithmetic_fault(SignalKind::FIXED_RANGE, format_args!("{self} has no form in {N} bits without a sign"));
        }
        self.low_bits()
    }

    /// The two's complement in `N` bits.
    #[inline]
    #[track_caller]
    pub fn to_signed_bits<const N: u32>(self) -> Bits<N> {
        if !matches!(self.0 >> (N - 1), 0 | -1) {
            overflow(N - 1);
        }
        self.low_bits()
    }

    /// The low `N` bits of the two's complement.
    #[inline]
    pub fn low_bits<const N: u32>(self) -> Bits<N> {
        Bits::new(self.0.cast_unsigned())
    }

    /// The character with this code, from 0 to 255.
    #[inline]
    #[track_caller]
    pub fn to_char(self) -> Chars<1> {
        Chars::from([self.to_bits::<8>().get() as u8])
    }

    /// The character with this code, from -128 to 127.
    #[inline]
    #[track_caller]
    pub fn to_signed_char(self) -> Chars<1> {
        Chars::from([self.to_signed_bits::<8>().get() as u8])
    }

    /// The character whose code is the low byte.
    #[inline]
    pub fn low_char(self) -> Chars<1> {
        Chars::from([self.0 as u8])
    }

    /// Counts from `first` up to and including `last`.
    #[inline]
    #[track_caller]
    pub fn range(first: impl Into<i64>, last: impl Into<i64>) -> Ascent<P> {
        Ascent::new(first.into(), last.into())
    }

    /// Counts from `first` by `step` as far as `last`. A step of 0 never ends.
    #[inline]
    #[track_caller]
    pub fn range_by(first: impl Into<i64>, step: impl Into<i64>, last: impl Into<i64>) -> Counter<P> {
        Counter::new(first.into(), step.into(), Some(last.into()))
    }

    /// Counts from `first` by `step` until the count leaves the precision, which raises a signal.
    #[inline]
    #[track_caller]
    pub fn counting(first: impl Into<i64>, step: impl Into<i64>) -> Counter<P> {
        Counter::new(first.into(), step.into(), None)
    }
}

macro_rules! arithmetic {
    ($($name:ident::$method:ident, $assign:ident::$assign_method:ident, $sign:tt, |$left:ident, $right:ident| $result:expr;)*) => {$(
        operator!([const P: u32] $name::$method(left: Fixed<P>, right: Fixed<P>) -> Fixed<P> {
            let ($left, $right) = (left.0, right.0);
            $result
        });
        operator!([const P: u32] $name::$method(left: Fixed<P>, right: i64) -> Fixed<P> { left $sign Fixed::from(right) });
        operator!([const P: u32] $name::$method(left: i64, right: Fixed<P>) -> Fixed<P> { Fixed::from(left) $sign right });
        operator!([const P: u32] $assign::$assign_method(Fixed<P>, Fixed<P>) by $sign);
        operator!([const P: u32] $assign::$assign_method(Fixed<P>, i64) by $sign);
    )*};
}

/// Where the processor has a type of just this precision, its overflow flag is the whole check.
macro_rules! exactly {
    ($a:ident.$operation:ident($b:ident)) => {{
        let (value, overflows) = match P {
            15 => widened(($a as i16).$operation($b as i16)),
            31 => widened(($a as i32).$operation($b as i32)),
            _ => $a.$operation($b),
        };
        if overflows || !Fixed::<P>::holds(value) {
            overflow(P);
        }
        Fixed(Fixed::<P>::wrapped(value))
    }};
}

#[inline]
fn widened((value, overflows): (impl Into<i64>, bool)) -> (i64, bool) {
    (value.into(), overflows)
}

arithmetic! {
    Add::add, AddAssign::add_assign, +, |a, b| exactly!(a.overflowing_add(b));
    Sub::sub, SubAssign::sub_assign, -, |a, b| exactly!(a.overflowing_sub(b));
    Mul::mul, MulAssign::mul_assign, *, |a, b| exactly!(a.overflowing_mul(b));
    Div::div, DivAssign::div_assign, /, |a, b| Fixed::checked(quotient(b, |b| a.checked_div(b)));
    Rem::rem, RemAssign::rem_assign, %, |a, b| Fixed::checked(quotient(b, |b| Some(a.wrapping_rem(b))));
}

impl<const P: u32> std::ops::Neg for Fixed<P> {
    type Output = Self;
    #[inline]
    #[track_caller]
    fn neg(self) -> Self {
        Self::checked(self.0.checked_neg())
    }
}

impl<const P: u32> PartialEq<i64> for Fixed<P> {
    #[inline]
    fn eq(&self, other: &i64) -> bool {
        self.0 == *other
    }
}

impl<const P: u32> PartialOrd<i64> for Fixed<P> {
    #[inline]
    fn partial_cmp(&self, other: &i64) -> Option<Ordering> {
        // Wrapping changes nothing. It shows the compiler the precision, so that `n - 1` after `n > 0` has no check.
        Self::wrapped(self.0).partial_cmp(other)
    }
}

/// Raises a signal if the value does not fit.
impl<const P: u32> From<i64> for Fixed<P> {
    #[inline]
    #[track_caller]
    fn from(value: i64) -> Self {
        Self::checked(Some(value))
    }
}

impl<const P: u32> From<Fixed<P>> for i64 {
    #[inline]
    fn from(value: Fixed<P>) -> i64 {
        value.0
    }
}

impl<const P: u32> fmt::Display for Fixed<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<const P: u32> fmt::Debug for Fixed<P> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(out)
    }
}

impl<const P: u32> Value for Fixed<P> {
    type Cell = AtomicI64;
    const BYTES: usize = (P as usize / 8 + 1).next_power_of_two();

    #[inline]
    fn datum(&self) -> Option<Datum<'_>> {
        Some(Datum::Fixed { value: self.0, precision: P })
    }

    #[inline]
    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        match *datum {
            Datum::Fixed { value, .. } if Self::holds(value) => Ok(Self(value)),
            Datum::Fixed { value, .. } => {
                Err(Signal::new(SignalKind::FIXED_RANGE, format!("{value} does not fit {P} bits and a sign")))
            }
            _ => Err(datum.mismatch("a whole number")),
        }
    }
}

impl<const P: u32> Cell<Fixed<P>> for AtomicI64 {
    #[inline]
    fn holding(value: Fixed<P>) -> Self {
        Self::new(value.0)
    }

    #[inline]
    fn get(&self) -> Fixed<P> {
        Fixed(self.load(Relaxed))
    }

    #[inline]
    fn set(&self, value: Fixed<P>) {
        self.store(value.0, Relaxed);
    }
}
