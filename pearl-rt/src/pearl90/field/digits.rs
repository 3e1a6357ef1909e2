//! The exact decimal digits of a number, rounded half up.

use super::RightAligned;
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

pub(super) const POWERS_OF_TEN: [u64; 20] = {
    let mut powers = [1; 20];
    let mut index = 1;
    while index < powers.len() {
        powers[index] = powers[index - 1] * 10;
        index += 1;
    }
    powers
};

/// The magnitude is `mantissa` times two to the `exponent`.
#[derive(Clone, Copy)]
pub(in crate::pearl90) struct BinaryNumber {
    pub is_negative: bool,
    mantissa: u64,
    exponent: i32,
    /// Whether surplus digits are cut off, not rounded.
    truncates: bool,
}

/// A whole number. Everyday fields never need the long form, which allocates.
pub(super) enum Digits {
    Short(u64),
    /// ASCII digits without leading zeros.
    Long(Vec<u8>),
}

impl BinaryNumber {
    pub const ZERO: Self = Self { is_negative: false, mantissa: 0, exponent: 0, truncates: false };

    #[inline(always)]
    pub fn of(datum: &Datum) -> Result<Self> {
        match *datum {
            Datum::Fixed { value, .. } => {
                Ok(Self { is_negative: value < 0, mantissa: value.unsigned_abs(), ..Self::ZERO })
            }
            Datum::Float { value: 0.0, .. } => Ok(Self::ZERO),
            Datum::Float { value, .. } if value.is_finite() => {
                let (biased, fraction) = ((value.to_bits() >> 52 & 0x7ff) as i32, value.to_bits() & ((1 << 52) - 1));
                let mantissa = if biased == 0 { fraction } else { fraction | 1 << 52 };
                Ok(Self { is_negative: value < 0.0, mantissa, exponent: biased.max(1) - 1075, ..Self::ZERO })
            }
            Datum::Float { value, .. } if value.is_nan() => {
                Err(Signal::new(SignalKind::FLOAT_IS_NAN, "the number to be written has no value"))
            }
            Datum::Float { .. } => Err(Signal::new(SignalKind::FLOAT_IS_INF, "the number to be written is infinite")),
            _ => Err(datum.mismatch("a format for numbers")),
        }
    }

    pub fn truncating(self) -> Self {
        Self { truncates: true, ..self }
    }

    /// The power of ten of the first digit, or one less. `None` for zero.
    #[inline(always)]
    pub fn decade(self) -> Option<i64> {
        // 78913 / 2^18 is log10(2), closely enough for every exponent of a double.
        Some(((i64::from(self.mantissa.checked_ilog2()?) + i64::from(self.exponent)) * 78913) >> 18)
    }

    /// The magnitude times ten to the `power`, rounded half up.
    #[inline(always)]
    pub(super) fn scaled(self, power: i64) -> Digits {
        self.scaled_in_128_bits(power).map_or_else(|| Digits::Long(self.scaled_as_text(power)), Digits::Short)
    }

    #[inline(always)]
    fn scaled_in_128_bits(self, power: i64) -> Option<u64> {
        let factor = u128::from(*POWERS_OF_TEN.get(usize::try_from(power.unsigned_abs()).ok()?)?);
        let mut value = u128::from(self.mantissa) * if power > 0 { factor } else { 1 };
        // Twice the quotient keeps the half that decides the rounding.
        let shift = self.exponent + 1;
        value = match u32::try_from(shift) {
            Ok(left) => (left <= value.leading_zeros()).then(|| value.unbounded_shl(left))?,
            Err(_) => value.unbounded_shr(shift.unsigned_abs()),
        };
        if power < 0 {
            value /= factor;
        }
        (if self.truncates { value / 2 } else { value.div_ceil(2) }).try_into().ok()
    }

    #[cold]
    fn scaled_as_text(self, power: i64) -> Vec<u8> {
        let mut digits: Vec<u8> = self.mantissa.to_string().bytes().rev().map(|digit| digit - b'0').collect();
        // Halving is multiplying by five and moving the point.
        let factor = if self.exponent < 0 { 5 } else { 2 };
        for _ in 0..self.exponent.unsigned_abs() {
            multiply_and_add(&mut digits, factor, 0);
        }
        let places = power + i64::from(self.exponent.min(0));
        let count = places.unsigned_abs() as usize;
        if places >= 0 {
            digits.splice(..0, std::iter::repeat_n(0, count));
        } else {
            let rounds_up = !self.truncates && digits.get(count - 1).is_some_and(|&digit| digit >= 5);
            digits.drain(..count.min(digits.len()));
            multiply_and_add(&mut digits, 1, rounds_up.into());
        }
        digits.iter().rev().skip_while(|&&digit| digit == 0).map(|digit| digit + b'0').collect()
    }
}

/// On decimal digits, the lowest first.
fn multiply_and_add(digits: &mut Vec<u8>, factor: u8, mut carry: u8) {
    for digit in digits.iter_mut() {
        let product = *digit * factor + carry;
        (*digit, carry) = (product % 10, product / 10);
    }
    if carry > 0 {
        digits.push(carry);
    }
}

impl Digits {
    #[inline(always)]
    pub fn has_more_than(&self, count: usize) -> bool {
        match self {
            Digits::Short(number) => POWERS_OF_TEN.get(count).is_some_and(|limit| number >= limit),
            Digits::Long(digits) => digits.len() > count,
        }
    }

    /// Puts a point before the last `decimals` digits, and at least one digit before that.
    #[inline(always)]
    pub(super) fn write(self, decimals: usize, out: &mut RightAligned) -> Option<()> {
        match self {
            Digits::Short(number) if decimals == 0 => out.number(number, 1),
            Digits::Short(number) => {
                let whole = out.last_digits(number, decimals)?;
                out.byte(b'.')?;
                out.number(whole, 1)
            }
            Digits::Long(mut digits) => (0..digits.len().max(decimals + 1)).try_for_each(|place| {
                if place == decimals && decimals > 0 {
                    out.byte(b'.')?;
                }
                out.byte(digits.pop().unwrap_or(b'0'))
            }),
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_short_and_the_long_way_agree(mantissa: u64, truncates: bool, exponent in -140..70, power in -19..20_i64) {
            let number = BinaryNumber { is_negative: false, mantissa, exponent, truncates };
            if let Some(short) = number.scaled_in_128_bits(power) {
                prop_assert_eq!(short.to_string().trim_start_matches('0').as_bytes().to_vec(), number.scaled_as_text(power));
            }
        }
    }
}
