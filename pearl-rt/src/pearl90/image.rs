//! Values as bytes, for READ and WRITE: little-endian as OpenPEARL writes them on a PC, or big-endian for RTOS-UH.

use super::field::Manner;
use crate::value::{Clock, Datum, Duration};

const MICROS_PER_DAY: i64 = 86_400_000_000;

pub(super) fn size(datum: &Datum, manner: Manner) -> usize {
    let least = if manner == Manner::RtosUh { 2 } else { 1 };
    let holding = |bits: u32| bits.div_ceil(8).next_power_of_two() as usize;
    match *datum {
        Datum::Fixed { precision, .. } => holding(precision + 1).max(least),
        Datum::Float { single: true, .. } => 4,
        Datum::Bits { length, .. } => holding(length),
        Datum::Chars(ref text) => text.len(),
        Datum::Float { .. } | Datum::Clock(_) | Datum::Duration(_) => 8,
    }
}

/// The bytes left out before a component at this offset in its object.
pub(super) fn padding(datum: &Datum, offset: usize, manner: Manner) -> usize {
    if manner == Manner::RtosUh && !matches!(datum, Datum::Chars(_)) && size(datum, manner) > 1 {
        offset % 2
    } else {
        0
    }
}

pub(super) fn encode(datum: &Datum, manner: Manner, out: &mut Vec<u8>) {
    let size = size(datum, manner);
    let word = match *datum {
        Datum::Chars(ref text) => return out.extend_from_slice(text),
        Datum::Fixed { value, .. } => value.cast_unsigned(),
        Datum::Float { value, single: true } => (value as f32).to_bits().into(),
        Datum::Float { value, .. } => value.to_bits(),
        Datum::Bits { value, length } => value << (size as u32 * 8 - length),
        Datum::Clock(clock) => clock.micros().cast_unsigned(),
        Datum::Duration(duration) => duration.micros().cast_unsigned(),
    };
    match manner {
        Manner::Standard | Manner::OpenPearl => out.extend_from_slice(&word.to_le_bytes()[..size]),
        Manner::RtosUh => out.extend_from_slice(&word.to_be_bytes()[8 - size..]),
    }
}

/// `bytes` has the size of `like`.
pub(super) fn decode(bytes: &[u8], like: &Datum, manner: Manner) -> Datum<'static> {
    let append = |word: u64, &byte: &u8| word << 8 | u64::from(byte);
    let word = || if manner == Manner::RtosUh { bytes.iter().fold(0, append) } else { bytes.iter().rfold(0, append) };
    let bits = bytes.len() as u32 * 8;
    let signed = || (word() << (64 - bits)).cast_signed() >> (64 - bits);
    match *like {
        Datum::Chars(_) => Datum::Chars(bytes.to_vec().into()),
        Datum::Fixed { precision, .. } => Datum::Fixed { value: signed(), precision },
        Datum::Float { single: true, .. } => Datum::Float { value: f32::from_bits(word() as u32).into(), single: true },
        Datum::Float { .. } => Datum::Float { value: f64::from_bits(word()), single: false },
        Datum::Bits { length, .. } => Datum::Bits { value: word() >> (bits - length), length },
        Datum::Clock(_) => Datum::Clock(Clock::from_micros(signed().rem_euclid(MICROS_PER_DAY))),
        Datum::Duration(_) => Datum::Duration(Duration::from_micros(signed())),
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_type_has_its_bytes_and_comes_back() {
        let rows: [(Datum, &[u8], &[u8]); 5] = [
            (Datum::Fixed { value: -7, precision: 7 }, &[0xF9], &[0xFF, 0xF9]),
            (Datum::Fixed { value: 456, precision: 20 }, &[0xC8, 1, 0, 0], &[0, 0, 1, 0xC8]),
            (Datum::Float { value: 1.5, single: true }, &[0, 0, 0xC0, 0x3F], &[0x3F, 0xC0, 0, 0]),
            (Datum::Bits { value: 0b101, length: 3 }, &[0xA0], &[0xA0]),
            (Datum::Duration(Duration::from_millis(1)), &[0xE8, 3, 0, 0, 0, 0, 0, 0], &[0, 0, 0, 0, 0, 0, 3, 0xE8]),
        ];
        for (datum, standard, rtos_uh) in rows {
            for (manner, expected) in [(Manner::Standard, standard), (Manner::RtosUh, rtos_uh)] {
                let mut bytes = Vec::new();
                encode(&datum, manner, &mut bytes);
                assert_eq!(bytes, expected);
                assert_eq!(decode(&bytes, &datum, manner), datum);
            }
        }
    }
}
