//! The free element on output: each value as a constant, and one blank.

use super::{Decimal, bit_digits, declared_digits};
use crate::pearl73::statement::Digits;
use crate::signal::Result;
use crate::value::Datum;

pub(super) fn write_free(datum: &Datum, digits: Digits, out: &mut Vec<u8>) -> Result<()> {
    let places = declared_digits(datum, digits);
    match *datum {
        Datum::Fixed { value, .. } => out.extend(format!("{value:width$}", width = places + 1).bytes()),
        Datum::Float { value, .. } => {
            let number = Decimal::of_real(value, places)?;
            out.extend([if number.is_negative { b'-' } else { b'+' }, b'.']);
            out.extend((0..places as i64).map(|index| number.digit(index)));
            out.extend(format!("E{:04}", number.point).bytes());
        }
        Datum::Bits { value, length } => {
            let (letter, digit_bits) = match digits {
                3 => (b'O', 3),
                4 => (b'H', 4),
                _ => (b'B', 1),
            };
            out.extend([letter, b'\'']);
            out.extend(bit_digits(value, length, digit_bits));
            out.push(b'\'');
        }
        Datum::Chars(ref text) => {
            out.push(b'\'');
            out.extend(text.iter().flat_map(|&byte| std::iter::repeat_n(byte, if byte == b'\'' { 2 } else { 1 })));
            out.push(b'\'');
        }
        Datum::Clock(clock) => {
            let [hours, minutes, seconds, micros] = parts(clock.micros());
            out.extend(format!("{hours:2}:{minutes:02}:{seconds:02}.{micros:06}").bytes());
        }
        Datum::Duration(duration) => {
            let [hours, minutes, seconds, micros] = parts(duration.micros());
            let hours = format!("{}{hours}", if duration.micros() < 0 { "-" } else { "" });
            out.extend(format!("{hours:>4}HRS{minutes:02}MIN{seconds:02}.{micros:06}SEC").bytes());
        }
    }
    out.push(b' ');
    Ok(())
}

fn parts(micros: i64) -> [u64; 4] {
    let (seconds, micros) = (micros.unsigned_abs() / 1_000_000, micros.unsigned_abs() % 1_000_000);
    [seconds / 3600, seconds / 60 % 60, seconds % 60, micros]
}
