//! The formats F and E.

use super::digits::{BinaryNumber, Digits, POWERS_OF_TEN};
use super::{Format, RightAligned, leading_digits, signed};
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
    number: BinaryNumber,
    decimals: usize,
    scale: i64,
    field: &mut [u8],
) -> Option<()> {
    let mut out = RightAligned::new(field);
    number.scaled(decimals as i64 + scale).write(decimals, &mut out)?;
    out.sign(number.is_negative)
}

#[inline(always)]
pub(in crate::pearl90) fn write_floating_point(
    number: BinaryNumber,
    shape: [usize; 3],
    field: &mut [u8],
) -> Option<()> {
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

/// A number that was read for a FIXED or a FLOAT, and that a double holds exactly. It is passed in a register.
#[derive(Clone, Copy)]
pub(in crate::pearl90) struct EverydayNumber(f64);

impl EverydayNumber {
    #[inline(always)]
    pub fn into_datum(self, like: &Datum) -> Datum<'static> {
        match *like {
            Datum::Fixed { precision, .. } => Datum::Fixed { value: self.0 as i64, precision },
            _ => Datum::Float { value: self.0, single: matches!(like, Datum::Float { single: true, .. }) },
        }
    }
}

/// The digits of a number as they were read, before and after its point, times ten to the `power`.
struct ReadDigits<'a> {
    is_negative: bool,
    digits: [&'a [u8]; 2],
    power: i64,
    has_point: bool,
}

impl<'a> ReadDigits<'a> {
    /// Reads a sign, digits and a point, and gives back the rest.
    #[inline(always)]
    fn parse(text: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let (is_negative, text) = signed(text);
        let (whole, rest) = leading_digits(text);
        let after_point = rest.strip_prefix(b".");
        let (fraction, rest) = after_point.map_or((&[][..], rest), leading_digits);
        let (power, has_point) = (-(fraction.len() as i64), after_point.is_some());
        (whole.len() + fraction.len() > 0)
            .then_some((Self { is_negative, digits: [whole, fraction], power, has_point }, rest))
    }

    #[inline(always)]
    fn parse_scaled(text: &'a [u8], decimals: i64, scale: i64) -> Option<Self> {
        let (mut number, []) = Self::parse(text)? else { return None };
        number.power -= scale + if number.has_point { 0 } else { decimals };
        Some(number)
    }

    #[inline(always)]
    fn parse_with_exponent(text: &'a [u8]) -> Option<Self> {
        let (mut number, rest) = Self::parse(text)?;
        if !rest.is_empty() {
            let (is_negative, digits) = signed(rest.strip_prefix(b"E")?);
            let append =
                |size: i32, &digit: &u8| size.checked_mul(10)?.checked_add(char::from(digit).to_digit(10)? as i32);
            let size = i64::from(digits.iter().try_fold(0, append).filter(|_| !digits.is_empty())?);
            number.power += if is_negative { -size } else { size };
        }
        Some(number)
    }

    #[inline(always)]
    fn to_datum(&self, like: &Datum) -> Result<Datum<'static>> {
        self.to_everyday_number(like).map_or_else(|| self.to_any_datum(like), |number| Ok(number.into_datum(like)))
    }

    /// Where the digits and the power of ten are both exact in the type, one operation rounds as a full parse would.
    #[inline(always)]
    fn to_everyday_number(&self, like: &Datum) -> Option<EverydayNumber> {
        let [whole, fraction] = self.digits;
        (whole.len() + fraction.len() <= 15).then_some(())?;
        let append = |number: i64, digit: &u8| number * 10 + i64::from(digit - b'0');
        let number = fraction.iter().fold(whole.iter().fold(0, append), append);
        let factor = *POWERS_OF_TEN.get(usize::try_from(self.power.unsigned_abs()).ok()?)?;
        let magnitude = match *like {
            Datum::Fixed { .. } if self.power == 0 => number as f64,
            Datum::Float { single: true, .. } if number < 1 << 24 && self.power.abs() <= 10 => {
                let (number, factor) = (number as f32, factor as f32);
                f64::from(if self.power < 0 { number / factor } else { number * factor })
            }
            Datum::Float { single: false, .. } => {
                let (number, factor) = (number as f64, factor as f64);
                if self.power < 0 { number / factor } else { number * factor }
            }
            _ => return None,
        };
        Some(EverydayNumber(if self.is_negative { -magnitude } else { magnitude }))
    }

    #[cold]
    fn to_any_datum(&self, like: &Datum) -> Result<Datum<'static>> {
        let digits = self.digits.concat();
        let text = || format!("{}{}E{}", if self.is_negative { "-" } else { "" }, digits.escape_ascii(), self.power);
        if let Datum::Fixed { precision, .. } = *like {
            let too_large = || Signal::new(SignalKind::FIXED_RANGE, format!("{} is too large", text()));
            return Ok(Datum::Fixed { value: self.rounded(&digits).ok_or_else(too_large)?, precision });
        }
        let single = matches!(like, Datum::Float { single: true, .. });
        let value = if single { text().parse::<f32>().map(f64::from) } else { text().parse() };
        let value = value.ok().filter(|value| value.is_finite());
        let value = value.ok_or_else(|| Signal::new(SignalKind::FLOAT_IS_INF, format!("{} is too large", text())))?;
        Ok(Datum::Float { value, single })
    }

    /// Halves go away from zero.
    fn rounded(&self, digits: &[u8]) -> Option<i64> {
        let digits = &digits[digits.iter().take_while(|&&digit| digit == b'0').count()..];
        let Ok(whole_digits) = usize::try_from(digits.len() as i64 + self.power) else { return Some(0) };
        let digit = |place: usize| i128::from(digits.get(place).map_or(0, |digit| digit - b'0'));
        let whole = (0..whole_digits.min(20)).fold(0, |sum, place| sum * 10 + digit(place));
        let magnitude = whole + i128::from(digit(whole_digits) >= 5);
        (if self.is_negative { -magnitude } else { magnitude }).try_into().ok()
    }
}

/// `None` if the text is no such number.
pub(super) fn read_fixed_point(text: &[u8], decimals: i64, scale: i64, like: &Datum) -> Result<Option<Datum<'static>>> {
    ReadDigits::parse_scaled(text, decimals, scale).map(|number| number.to_datum(like)).transpose()
}

/// `None` if the text is no such number.
pub(super) fn read_floating_point(text: &[u8], like: &Datum) -> Result<Option<Datum<'static>>> {
    ReadDigits::parse_with_exponent(text).map(|number| number.to_datum(like)).transpose()
}

/// A shorter way than [`Format::read`] for most numbers. `None` leaves the field to that.
#[inline(always)]
pub(in crate::pearl90) fn read_everyday_number(field: &[u8], format: &Format, like: &Datum) -> Option<EverydayNumber> {
    let is_shown = |byte: &u8| *byte != b' ';
    let text = &field[field.iter().position(is_shown)?..=field.iter().rposition(is_shown)?];
    let number = match (*format, like) {
        (Format::F { decimals, scale, .. }, _) => ReadDigits::parse_scaled(text, decimals, scale),
        (Format::List, Datum::Fixed { .. }) => ReadDigits::parse_scaled(text, 0, 0),
        (Format::E { .. } | Format::List, _) => ReadDigits::parse_with_exponent(text),
        _ => None,
    };
    number?.to_everyday_number(like)
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    proptest! {
        #[test]
        fn the_short_and_the_long_way_read_the_same(text in "-?[0-9]{1,8}(\\.[0-9]{0,9})?", scale in -12..12_i64) {
            let (mut number, _) = ReadDigits::parse(text.as_bytes()).unwrap();
            number.power += scale;
            let floats = [false, true].map(|single| Datum::Float { value: 0.0, single });
            for like in floats.iter().chain([&Datum::Fixed { value: 0, precision: 63 }]) {
                prop_assert_eq!(format!("{:?}", number.to_datum(like).ok()), format!("{:?}", number.to_any_datum(like).ok()));
            }
        }
    }
}
