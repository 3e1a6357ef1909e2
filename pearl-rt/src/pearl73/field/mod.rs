//! Guarded one simple value into characters and back.

mod decimal;
mod free_input;
mod free_output;
mod numeric;
mod time;

use self::decimal::Decimal;
pub(super) use self::free_input::read_free;
use self::numeric::NumericLayout;
use super::control::MappingElement;
use super::statement::Digits;
use super::{conversion, from_latin1};
use crate::signal::{Result, Signal};
use crate::value::Datum;

/// Where formatted input takes its characters from.
pub(super) trait CharacterSource {
    /// Moves on by `width` places, and gives their characters. There are fewer if the line ends first.
    fn take(&mut self, width: usize) -> Result<Vec<u8>>;
}

/// The n of the plain `INT` and `REAL`, or of a 64-bit `INT`, unless the declaration gave another.
fn declared_digits(datum: &Datum, digits: Digits) -> usize {
    match datum {
        _ if digits > 0 => digits.into(),
        Datum::Fixed { precision: 0..=31, .. } => 9,
        Datum::Fixed { .. } => 18,
        _ => 15,
    }
}

fn unsuitable(datum: &Datum) -> Signal {
    conversion(format!("it cannot map {}", datum.description()))
}

fn unexpected(expected: &str, found: &[u8]) -> Signal {
    conversion(format!("expected {expected}, found {:?}", from_latin1(found)))
}

fn require_whole_digits(length: u32, digit_bits: u32) -> Result<()> {
    match length % digit_bits {
        0 => Ok(()),
        _ => Err(conversion(format!("the length of BIN({length}) is no multiple of {digit_bits}"))),
    }
}

fn bit_digits(value: u64, length: u32, digit_bits: u32) -> impl Iterator<Item = u8> {
    let digit = move |place: u32| value >> (place * digit_bits) & ((1 << digit_bits) - 1);
    (0..length / digit_bits).rev().map(move |place| b"0123456789ABCDEF"[digit(place) as usize])
}

/// Appends the field to `out`.
pub(super) fn write(mapping: &MappingElement, datum: &Datum, digits: Digits, out: &mut Vec<u8>) -> Result<()> {
    let start = out.len();
    match (mapping, datum) {
        (MappingElement::Free, _) => free_output::write_free(datum, digits, out)?,
        (MappingElement::Numeric(field), Datum::Fixed { value, .. }) => {
            NumericLayout::of(field)?.write(&Decimal::of_whole((*value).into()), out);
        }
        (MappingElement::Numeric(field), Datum::Float { value, .. }) if field.letter != 'I' => {
            NumericLayout::of(field)?.write(&Decimal::of_real(*value, 15)?, out);
        }
        (MappingElement::Chars(width), Datum::Chars(text)) => {
            let width = width.length(1)?;
            out.extend_from_slice(text);
            out.resize(start + width, b' ');
        }
        (MappingElement::Bits(width, digit_bits), Datum::Bits { value, length }) => {
            let width = width.length(1)?;
            require_whole_digits(*length, *digit_bits)?;
            out.extend(bit_digits(*value, *length, *digit_bits));
            out.resize(start + width, b' ');
        }
        (MappingElement::Time(field), Datum::Clock(clock)) => time::write(field, clock.micros(), out)?,
        (MappingElement::Time(field), Datum::Duration(duration)) => time::write(field, duration.micros(), out)?,
        _ => return Err(unsuitable(datum)),
    }
    Ok(())
}

/// Reads the value that replaces `present`, by any mapping but the free one.
pub(super) fn read(
    mapping: &MappingElement,
    present: &Datum,
    digits: Digits,
    input: &mut dyn CharacterSource,
) -> Result<Datum<'static>> {
    let digits = declared_digits(present, digits);
    match (mapping, present) {
        (MappingElement::Numeric(field), &Datum::Fixed { precision, .. }) if field.letter == 'I' => {
            Ok(Datum::Fixed { value: NumericLayout::of(field)?.read(input)?.last_digits(digits), precision })
        }
        (MappingElement::Numeric(field), &Datum::Float { single, .. }) => {
            Ok(Datum::Float { value: NumericLayout::of(field)?.read(input)?.first_digits(digits)?, single })
        }
        (MappingElement::Chars(width), Datum::Chars(old)) => {
            let width = width.length(1)?;
            let mut text = input.take(width)?;
            text.resize(width.min(old.len()), b' ');
            text.extend_from_slice(&old[text.len()..]);
            Ok(Datum::Chars(text.into()))
        }
        (MappingElement::Bits(width, digit_bits), &Datum::Bits { value, length }) => {
            require_whole_digits(length, *digit_bits)?;
            let value = overlay_bits(&input.take(width.length(1)?)?, value, length, *digit_bits)?;
            Ok(Datum::Bits { value, length })
        }
        (MappingElement::Time(field), Datum::Clock(_) | Datum::Duration(_)) => {
            time::like(present, time::read(field, input)?)
        }
        _ => Err(unsuitable(present)),
    }
}

/// Digits replace the bits of `value` from the left, and a blank leaves them as they are.
fn overlay_bits(text: &[u8], mut value: u64, length: u32, digit_bits: u32) -> Result<u64> {
    let mut shifts = (0..length / digit_bits).rev().map(|place| place * digit_bits);
    for &character in text {
        let shift = shifts.next();
        if character != b' ' {
            let radix = 1 << digit_bits;
            let digit = char::from(character).to_digit(radix);
            let digit = digit.ok_or_else(|| unexpected(&format!("digits of base {radix}"), text))?;
            if let Some(shift) = shift {
                value = value & !(u64::from(radix - 1) << shift) | u64::from(digit) << shift;
            }
        }
    }
    Ok(value)
}
