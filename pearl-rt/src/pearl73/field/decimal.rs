//! Decimal numbers of any size, between a value and its digits.

use crate::pearl73::conversion;
use crate::signal::Result;

/// 0.`digits` × 10^`point`. The digits are characters, and neither the first nor the last is a zero.
#[derive(Clone, Debug, Default, PartialEq)]
pub(super) struct Decimal {
    pub is_negative: bool,
    pub digits: Vec<u8>,
    pub point: i64,
}

impl Decimal {
    pub fn new(is_negative: bool, mut digits: Vec<u8>, point: i64) -> Self {
        let leading = digits.iter().take_while(|&&digit| digit == b'0').count();
        digits.drain(..leading);
        while digits.pop_if(|digit| *digit == b'0').is_some() {}
        let point = if digits.is_empty() { 0 } else { point.saturating_sub(leading as i64) };
        Self { is_negative, digits, point }
    }

    pub fn of_whole(value: i128) -> Self {
        let digits = value.unsigned_abs().to_string().into_bytes();
        let point = digits.len() as i64;
        Self::new(value < 0, digits, point)
    }

    /// Rounded to so many significant digits.
    pub fn of_real(value: f64, significant: usize) -> Result<Self> {
        let text = format!("{:.*e}", significant.saturating_sub(1), value.abs());
        let (mantissa, exponent) = text.split_once('e').ok_or_else(|| conversion(format!("{value} is no number")))?;
        let digits = mantissa.bytes().filter(u8::is_ascii_digit).collect();
        Ok(Self::new(value < 0.0, digits, exponent.parse::<i64>().unwrap_or(0) + 1))
    }

    pub fn is_zero(&self) -> bool {
        self.digits.is_empty()
    }

    /// Counted from 0 at the first significant digit; there are zeros on both sides.
    pub fn digit(&self, index: i64) -> u8 {
        usize::try_from(index).ok().and_then(|index| self.digits.get(index)).copied().unwrap_or(b'0')
    }

    /// The last `count` digits in front of the point, at most 18.
    pub fn last_digits(&self, count: usize) -> i64 {
        let places = self.point.saturating_sub(count.min(18) as i64)..self.point;
        let magnitude = places.fold(0, |sum, index| sum * 10 + i64::from(self.digit(index) - b'0'));
        if self.is_negative { -magnitude } else { magnitude }
    }

    /// The number that the first `count` digits make.
    pub fn first_digits(&self, count: usize) -> Result<f64> {
        let digits = String::from_utf8_lossy(&self.digits[..count.min(self.digits.len())]);
        let magnitude = format!("0.{digits}0e{}", self.point).parse::<f64>().ok().filter(|value| value.is_finite());
        let magnitude = magnitude.ok_or_else(|| conversion(format!("0.{digits}E{} is too large", self.point)))?;
        Ok(if self.is_negative && magnitude > 0.0 { -magnitude } else { magnitude })
    }

    /// The magnitude in microseconds, rounded, of so many units of `seconds`, and whether that is exact.
    pub fn micros(&self, seconds: i64) -> Result<(i128, bool)> {
        const PLACES: i64 = 12;
        const FINER: i128 = 1_000_000;
        if self.point > 14 {
            return Err(conversion("the time is too large"));
        }
        let places = 0..self.point.saturating_add(PLACES);
        let scaled = places.clone().fold(0, |sum, index| sum * 10 + i128::from(self.digit(index) - b'0'));
        let product = scaled * i128::from(seconds);
        let is_exact = product % FINER == 0 && self.digits.len() as i64 <= places.end.max(0);
        Ok(((product + FINER / 2) / FINER, is_exact))
    }
}
