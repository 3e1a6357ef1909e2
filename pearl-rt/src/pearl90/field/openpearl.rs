//! The fields that OpenPEARL writes and reads differently from the standard.

use super::{BinaryNumber, Format, signed, write_fixed_point, write_floating_point};
use crate::signal::{Result, SignalKind};
use crate::value::Datum;

/// A smaller magnitude is written as zero by E and E3.
const LEAST_BY_E: f64 = 1e-99;

fn shows_zero(datum: &Datum) -> bool {
    matches!(datum, Datum::Float { value, .. } if value.abs() < LEAST_BY_E)
}

impl Format {
    /// A zero by E takes one place less without decimals, and one more by E3.
    pub fn for_openpearl_output(mut self, datum: &Datum) -> Self {
        if let Format::E { width: width @ 2.., decimals, exponent_digits, .. } = &mut self
            && shows_zero(datum)
        {
            *width = width.saturating_add(i64::from(*exponent_digits == 3) - i64::from(*decimals == 0));
        }
        self
    }

    /// `None` if the field is that of the standard.
    pub(super) fn write_as_openpearl(self, datum: &Datum, field: &mut [u8]) -> Option<Result<()>> {
        let unsound = |kind| Some(Err(self.unsound(kind)));
        match (self, datum) {
            (Format::F { width, decimals, scale: 0 }, &Datum::Float { value, single }) if decimals < width => {
                // The half is a single, which is often a little too small to carry a tie.
                let half = f64::from((0.5 / 10_f64.powi(decimals as i32)) as f32);
                let raised = Datum::Float { value: if value < 0.0 { value - half } else { value + half }, single };
                let written =
                    write_fixed_point(BinaryNumber::of(&raised).ok()?.truncating(), decimals as usize, 0, field);
                Some(written.ok_or_else(|| self.too_narrow(SignalKind::FIXED_VALUE, datum)))
            }
            (Format::E { decimals, significant, exponent_digits, .. }, &Datum::Float { value, .. })
                if value.abs() < 1e100 || exponent_digits == 3 =>
            {
                let number = if shows_zero(datum) { BinaryNumber::ZERO } else { BinaryNumber::of(datum).ok()? };
                let shape = [decimals as usize, significant as usize, exponent_digits as usize];
                write_floating_point(number, shape, field).map(Ok).or_else(|| unsound(SignalKind::EXP_FORMAT))
            }
            (Format::T { width, decimals }, _) if width < 8 + decimals + i64::from(decimals > 0) => {
                unsound(SignalKind::CLOCK_FORMAT)
            }
            (Format::D { width, decimals }, _) if width <= decimals + 4 => unsound(SignalKind::DURATION_FORMAT),
            _ => None,
        }
    }
}

/// A FLOAT under 1 loses the zeros behind its point.
pub(super) fn misread(text: &[u8]) -> Vec<u8> {
    let zeros = |text: &[u8]| text.iter().take_while(|&&digit| digit == b'0').count();
    let (_, digits) = signed(text);
    let Some(fraction) = digits[zeros(digits)..].strip_prefix(b".") else { return text.to_vec() };
    let rest = &fraction[zeros(fraction)..];
    let kept = if rest.first().is_some_and(u8::is_ascii_digit) { rest } else { fraction };
    [&text[..text.len() - fraction.len()], kept].concat()
}
