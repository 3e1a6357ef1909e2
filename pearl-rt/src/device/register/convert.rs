//! Brings a register's value into the type that the program asks for.

use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::value::{Clock, Datum, Duration};

pub(in crate::device) fn mask(length: u32) -> u64 {
    u64::MAX.checked_shr(64 - length.min(64)).unwrap_or(0)
}

pub(super) fn zero_like(like: &Datum) -> Datum<'static> {
    match *like {
        Datum::Fixed { precision, .. } => Datum::Fixed { value: 0, precision },
        Datum::Float { single, .. } => Datum::Float { value: 0.0, single },
        Datum::Bits { length, .. } => Datum::Bits { value: 0, length },
        Datum::Chars(ref text) => Datum::Chars(vec![b' '; text.len()].into()),
        Datum::Clock(_) => Datum::Clock(Clock::default()),
        Datum::Duration(_) => Datum::Duration(Duration::default()),
    }
}

pub(super) fn convert(datum: Datum<'static>, like: &Datum) -> DeviceResult<Datum<'static>> {
    match (&datum, like) {
        (_, &Datum::Bits { length, .. }) => Ok(Datum::Bits { value: to_bits(&datum, length)?, length }),
        (_, &Datum::Fixed { precision, .. }) => {
            let fits = |value: &i64| precision >= 63 || matches!(value >> precision, 0 | -1);
            let value = to_whole(&datum).filter(fits).ok_or_else(|| misfit(&datum, "the whole number that is read"))?;
            Ok(Datum::Fixed { value, precision })
        }
        (_, &Datum::Float { single, .. }) => Ok(Datum::Float { value: to_number(&datum)?, single }),
        // Eight bits are one character, as they are on the way out.
        (Datum::Bits { .. } | Datum::Fixed { .. }, Datum::Chars(text)) if (1..=8).contains(&text.len()) => {
            let bits = to_bits(&datum, 8 * text.len() as u32)?;
            Ok(Datum::Chars(bits.to_be_bytes()[8 - text.len()..].to_vec().into()))
        }
        _ if std::mem::discriminant(&datum) == std::mem::discriminant(like) => Ok(datum),
        _ => Err(misfit(&datum, like.description())),
    }
}

pub(in crate::device) fn to_number(datum: &Datum) -> DeviceResult<f64> {
    match *datum {
        Datum::Fixed { value, .. } => Ok(value as f64),
        Datum::Bits { value, .. } => Ok(value as f64),
        Datum::Float { value, .. } if value.is_finite() => Ok(value),
        _ => Err(misfit(datum, "a number")),
    }
}

/// A bit string counts by its binary value, and a fraction is rounded, as a converter would.
fn to_whole(datum: &Datum) -> Option<i64> {
    match *datum {
        Datum::Fixed { value, .. } => Some(value),
        Datum::Bits { value, .. } => value.try_into().ok(),
        Datum::Float { value, .. } if value.abs() < i64::MAX as f64 => Some(value.round() as i64),
        _ => None,
    }
}

/// A bit string is padded on the right, as in PEARL; a number gives its binary value, in two's complement if negative.
pub(in crate::device) fn to_bits(datum: &Datum, length: u32) -> DeviceResult<u64> {
    let bits = match *datum {
        Datum::Bits { value, length: own } if own <= length => Some(value.checked_shl(length - own).unwrap_or(0)),
        Datum::Bits { value, length: own } => (value & mask(own - length) == 0).then(|| value >> (own - length)),
        Datum::Chars(ref text) if text.len() * 8 == length as usize => {
            Some(text.iter().fold(0, |bits, &byte| bits << 8 | u64::from(byte)))
        }
        _ => to_whole(datum)
            .filter(|&value| i128::from(value) >> length == 0 || i128::from(value) >> length.saturating_sub(1) == -1)
            .map(|value| value.cast_unsigned() & mask(length)),
    };
    bits.ok_or_else(|| misfit(datum, &format!("{length} bits")))
}

pub(in crate::device) fn misfit(datum: &Datum, target: &str) -> DeviceError {
    let value = match *datum {
        Datum::Fixed { value, .. } => format!("the value {value}"),
        Datum::Float { value, .. } => format!("the value {value}"),
        Datum::Bits { value, length } => format!("the bit string {value:0width$b}", width = length as usize),
        _ => datum.description().to_owned(),
    };
    DeviceError::new(DeviceErrorKind::BadValue, format!("{value} does not go into {target}"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn whole(value: i64) -> Datum<'static> {
        Datum::Fixed { value, precision: 15 }
    }

    #[test]
    fn numbers_become_bits_by_their_binary_value() {
        assert_eq!(to_bits(&whole(81), 12).unwrap(), 81);
        assert_eq!(to_bits(&whole(-1), 4).unwrap(), 0b1111);
        assert_eq!(to_bits(&whole(-1), 64).unwrap(), u64::MAX);
        assert!(to_bits(&whole(16), 4).is_err());
        assert!(to_bits(&whole(-9), 4).is_err());
    }

    #[test]
    fn bit_strings_are_padded_on_the_right_and_lose_no_set_bit() {
        let bits = |value, length| Datum::Bits { value, length };
        assert_eq!(to_bits(&bits(0b1, 1), 3).unwrap(), 0b100);
        assert_eq!(to_bits(&bits(0b1000, 4), 2).unwrap(), 0b10);
        assert!(to_bits(&bits(0b1001, 4), 2).is_err());
    }

    #[test]
    fn a_whole_number_must_be_in_range() {
        assert_eq!(convert(Datum::Float { value: -2.5, single: false }, &whole(0)).unwrap(), whole(-3));
        assert_eq!(convert(whole(-32768), &whole(0)).unwrap(), whole(-32768));
        assert_eq!(convert(whole(32768), &whole(0)).unwrap_err().kind(), DeviceErrorKind::BadValue);
    }
}
