//! The formats F and E.

use super::digits::{Digits, Number};
use super::{RightAligned, leading_digits, signed};
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

#[inline(always)]
pub(in crate::pearl90) fn write_whole(value: i64, field: &mut [u8]) -> Option<()> {
    let mut out = RightAligned::new(field);
    out.number(value.unsigned_abs(), 1)?;
    out.sign(value < 0)
}

#[inline(always)]
pub(in crate::pearl90) fn write_fixed_point(
    number: Number,
    decimals: usize,
    scale: i64,
    field: &mut [u8],
) -> Option<()> {
    let mut out = RightAligned::new(field);
    number.scaled(decimals as i64 + scale).write(decimals, &mut out)?;
    out.sign(number.is_negative)
}

#[inline(always)]
pub(in crate::pearl90) fn write_floating_point(number: Number, shape: [usize; 3], field: &mut [u8]) -> Option<()> {
    let [decimals, significant, exponent_digits] = shape;
    let mut exponent = number.decade().map_or(0, |decade| decade - (significant - decimals - 1) as i64);
    let mut digits = loop {
        match number.scaled(decimals as i64 - exponent) {
            digits if digits.has_more_than(significant) => exponent += 1,
            digits => break digits,
        }
    };
    let largest = if exponent_digits == 2 { 99 } else { 999 };
    if exponent < -largest {
        (digits, exponent) = (Digits::Short(0), 0);
    }
    (exponent <= largest).then_some(())?;

    let mut out = RightAligned::new(field);
    out.last_digits(exponent.unsigned_abs(), exponent_digits)?;
    out.byte(if exponent < 0 { b'-' } else { b'+' })?;
    out.byte(b'E')?;
    digits.write(decimals, &mut out)?;
    out.sign(number.is_negative)
}

/// The digits of a number as they were read, times ten to the `power`.
struct Decimal {
    is_negative: bool,
    digits: String,
    power: i64,
    has_point: bool,
}

impl Decimal {
    /// Reads a sign, digits and a point, and gives back the rest.
    fn parse(text: &[u8]) -> Option<(Self, &[u8])> {
        let (is_negative, text) = signed(text);
        let (whole, rest) = leading_digits(text);
        let after_point = rest.strip_prefix(b".");
        let (fraction, rest) = after_point.map_or((&[][..], rest), leading_digits);
        let digits: String = whole.iter().chain(fraction).copied().map(char::from).collect();
        let power = -(fraction.len() as i64);
        (!digits.is_empty()).then_some((Self { is_negative, digits, power, has_point: after_point.is_some() }, rest))
    }

    fn to_datum(&self, like: &Datum) -> Result<Datum<'static>> {
        let text = || format!("{}{}E{}", if self.is_negative { "-" } else { "" }, self.digits, self.power);
        if let Datum::Fixed { precision, .. } = *like {
            let too_large = || Signal::new(SignalKind::FIXED_RANGE, format!("{} is too large", text()));
            return Ok(Datum::Fixed { value: self.rounded().ok_or_else(too_large)?, precision });
        }
        let single = matches!(like, Datum::Float { single: true, .. });
        let value = if single { text().parse::<f32>().map(f64::from) } else { text().parse() };
        let value = value.ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| Signal::new(SignalKind::FLOAT_IS_INF, format!("{} is too large", text())))?;
        Ok(Datum::Float { value, single })
    }

    /// Halves go away from zero.
    fn rounded(&self) -> Option<i64> {
        let digits = self.digits.trim_start_matches('0').as_bytes();
        let Ok(whole_digits) = usize::try_from(digits.len() as i64 + self.power) else { return Some(0) };
        let digit = |place: usize| i128::from(digits.get(place).map_or(0, |digit| digit - b'0'));
        let whole = (0..whole_digits.min(20)).fold(0, |sum, place| sum * 10 + digit(place));
        let magnitude = whole + i128::from(digit(whole_digits) >= 5);
        (if self.is_negative { -magnitude } else { magnitude }).try_into().ok()
    }
}

/// `None` if the text is no such number.
pub(super) fn read_fixed_point(text: &[u8], decimals: i64, scale: i64, like: &Datum) -> Result<Option<Datum<'static>>> {
    let Some((mut number, [])) = Decimal::parse(text) else { return Ok(None) };
    number.power -= scale + if number.has_point { 0 } else { decimals };
    number.to_datum(like).map(Some)
}

/// `None` if the text is no such number.
pub(super) fn read_floating_point(text: &[u8], like: &Datum) -> Result<Option<Datum<'static>>> {
    let Some((mut number, rest)) = Decimal::parse(text) else { return Ok(None) };
    if !rest.is_empty() {
        let exponent = rest.strip_prefix(b"E").and_then(|digits| str::from_utf8(digits).ok()?.parse::<i32>().ok());
        let Some(exponent) = exponent else { return Ok(None) };
        number.power += i64::from(exponent);
    }
    number.to_datum(like).map(Some)
}
