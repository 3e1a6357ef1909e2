//! Bit strings. A single bit is a `bool`.

use std::fmt;
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};

use super::{Cell, Datum, Fixed, Value, fail, operator};
use crate::base::{Result, SignalKind};

/// `N` bits, from 1 to 64. Bit 1 is the leftmost.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Bits<const N: u32>(u64);

/// Pads with zeros, or cuts, on the right.
#[inline]
fn resized(value: u64, from: u32, to: u32) -> u64 {
    if to >= from { value.unbounded_shl(to - from) } else { value.unbounded_shr(from - to) }
}

#[cold]
#[inline(never)]
#[track_caller]
fn outside(first: i64, length: u32, whole: u32) -> ! {
    fail(SignalKind::BIT_INDEX_OUT_OF_RANGE, format_args!("{length} bit(s) from bit {first} lie outside 1 to {whole}"))
}

impl<const N: u32> Bits<N> {
    const MASK: u64 = u64::MAX >> (64 - N);

    /// The low `N` bits of the value.
    #[inline]
    pub const fn new(value: u64) -> Self {
        Self(value & Self::MASK)
    }

    /// The bits, right-aligned.
    #[inline]
    pub const fn get(self) -> u64 {
        self.0
    }

    /// Padded with zeros, or cut, on the right.
    #[inline]
    pub fn resize<const M: u32>(self) -> Bits<M> {
        Bits(resized(self.0, N, M))
    }

    /// `M` is the sum of the two lengths.
    #[inline]
    pub fn concat<const M: u32>(self, right: impl Into<u64>) -> Bits<M> {
        Bits::new(resized(self.0, N, M) | right.into())
    }

    /// To the left for a positive count; zeros come in.
    #[inline]
    pub fn shift(self, count: impl Into<i64>) -> Self {
        // Small enough to be inlined before LLVM looks for loop idioms, such as a CRC.
        Self(match count.into() {
            count @ 0..64 => (self.0 << count) & Self::MASK,
            count @ -63..0 => self.0 >> -count,
            _ => 0,
        })
    }

    /// To the left for a positive count.
    #[inline]
    pub fn rotate(self, count: impl Into<i64>) -> Self {
        let distance = count.into().rem_euclid(N.into()) as u32;
        Self::new(self.0 << distance | self.0.unbounded_shr(N - distance))
    }

    /// The bits as a number without a sign.
    #[inline]
    #[track_caller]
    pub fn to_fixed<const P: u32>(self) -> Fixed<P> {
        Fixed::checked(self.0.try_into().ok())
    }

    /// The bits as a two's complement.
    #[inline]
    #[track_caller]
    pub fn to_signed_fixed<const P: u32>(self) -> Fixed<P> {
        Fixed::from((self.0 << (64 - N)).cast_signed() >> (64 - N))
    }

    /// How far the selection lies from the right end.
    #[inline]
    #[track_caller]
    fn distance(first: i64, length: u32) -> u32 {
        if first < 1 || first > (N + 1) as i64 - length as i64 {
            outside(first, length, N);
        }
        N + 1 - first as u32 - length
    }

    /// One bit, counted from 1 at the left.
    #[inline]
    #[track_caller]
    pub fn bit(self, position: impl Into<i64>) -> bool {
        (self.0 >> Self::distance(position.into(), 1)) & 1 == 1
    }

    /// `L` bits from position `first`.
    #[inline]
    #[track_caller]
    pub fn bits<const L: u32>(self, first: impl Into<i64>) -> Bits<L> {
        Bits::new(self.0 >> Self::distance(first.into(), L))
    }

    /// Replaces one bit.
    #[inline]
    #[track_caller]
    pub fn set_bit(&mut self, position: impl Into<i64>, value: bool) {
        self.set_bits(position, Bits::from(value));
    }

    /// Replaces `L` bits from position `first`.
    #[inline]
    #[track_caller]
    pub fn set_bits<const L: u32>(&mut self, first: impl Into<i64>, value: Bits<L>) {
        let distance = Self::distance(first.into(), L);
        self.0 = self.0 & !(Bits::<L>::MASK << distance) | value.0 << distance;
    }
}

impl Bits<1> {
    /// Whether the bit is 1.
    #[inline]
    pub fn is_set(self) -> bool {
        self.0 != 0
    }
}

impl<const N: u32> From<Bits<N>> for u64 {
    #[inline]
    fn from(bits: Bits<N>) -> u64 {
        bits.0
    }
}

/// The low `N` bits of the value.
impl<const N: u32> From<u64> for Bits<N> {
    #[inline]
    fn from(value: u64) -> Self {
        Self::new(value)
    }
}

impl From<bool> for Bits<1> {
    #[inline]
    fn from(bit: bool) -> Self {
        Self(bit.into())
    }
}

operator!([const N: u32] BitAnd::bitand(left: Bits<N>, right: Bits<N>) -> Bits<N> { Bits(left.0 & right.0) });
operator!([const N: u32] BitOr::bitor(left: Bits<N>, right: Bits<N>) -> Bits<N> { Bits(left.0 | right.0) });
operator!([const N: u32] BitXor::bitxor(left: Bits<N>, right: Bits<N>) -> Bits<N> { Bits(left.0 ^ right.0) });
operator!([const N: u32] BitAndAssign::bitand_assign(Bits<N>, Bits<N>) by &);
operator!([const N: u32] BitOrAssign::bitor_assign(Bits<N>, Bits<N>) by |);
operator!([const N: u32] BitXorAssign::bitxor_assign(Bits<N>, Bits<N>) by ^);

impl<const N: u32> std::ops::Not for Bits<N> {
    type Output = Self;
    #[inline]
    fn not(self) -> Self {
        Self::new(!self.0)
    }
}

impl<const N: u32> fmt::Debug for Bits<N> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "'{:01$b}'B", self.0, N as usize)
    }
}

impl<const N: u32> Value for Bits<N> {
    type Cell = AtomicU64;
    const BYTES: usize = (N as usize).div_ceil(8).next_power_of_two();

    #[inline]
    fn datum(&self) -> Option<Datum<'_>> {
        Some(Datum::Bits { value: self.0, length: N })
    }

    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        match *datum {
            Datum::Bits { value, length } => Ok(Self::new(resized(value, length, N))),
            _ => Err(datum.mismatch("a bit string")),
        }
    }
}

impl Value for bool {
    type Cell = AtomicBool;
    const BYTES: usize = 1;

    #[inline]
    fn datum(&self) -> Option<Datum<'_>> {
        Some(Datum::Bits { value: (*self).into(), length: 1 })
    }

    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        Bits::from(*self).replaced_by(datum).map(Bits::is_set)
    }
}

impl<const N: u32> Cell<Bits<N>> for AtomicU64 {
    #[inline]
    fn holding(value: Bits<N>) -> Self {
        Self::new(value.0)
    }

    #[inline]
    fn get(&self) -> Bits<N> {
        Bits(self.load(Relaxed))
    }

    #[inline]
    fn set(&self, value: Bits<N>) {
        self.store(value.0, Relaxed);
    }
}

impl Cell<bool> for AtomicBool {
    #[inline]
    fn holding(value: bool) -> Self {
        Self::new(value)
    }

    #[inline]
    fn get(&self) -> bool {
        self.load(Relaxed)
    }

    #[inline]
    fn set(&self, value: bool) {
        self.store(value, Relaxed);
    }
}
