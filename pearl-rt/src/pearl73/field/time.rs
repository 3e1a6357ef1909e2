//! The T element.

use super::{CharacterSource, Decimal, NumericLayout};
use crate::pearl73::control::{TimeField, TimePart};
use crate::pearl73::conversion;
use crate::signal::Result;
use crate::value::{Clock, Datum, Duration};

pub(super) const SECOND: i128 = 1_000_000;
const DAY: i128 = 24 * 3600 * SECOND;

/// The first number takes the sign and all larger units, and the last one all smaller units.
pub(super) fn write(field: &TimeField, micros: i64, out: &mut Vec<u8>) -> Result<()> {
    let last = field.0.iter().rposition(|part| matches!(part, TimePart::Number(..)));
    let (mut rest, mut is_negative) = (i128::from(micros).abs(), micros < 0);
    for (index, part) in field.0.iter().enumerate() {
        match part {
            TimePart::Text(text) => out.extend_from_slice(text),
            TimePart::Number(numeric, seconds) => {
                const PLACES: u32 = 15;
                let unit = i128::from(*seconds) * SECOND;
                let share = if Some(index) == last { rest } else { rest - rest % unit };
                rest -= share;
                let scaled = Decimal::of_whole(share * 10_i128.pow(PLACES) / unit);
                let point = scaled.point - i64::from(PLACES);
                NumericLayout::of(numeric)?
                    .write(&Decimal::new(std::mem::take(&mut is_negative), scaled.digits, point), out);
            }
        }
    }
    Ok(())
}

/// Gives microseconds. The sign of the first number holds for all.
pub(super) fn read(field: &TimeField, input: &mut dyn CharacterSource) -> Result<i128> {
    let (mut sum, mut first_is_negative) = (0, None);
    for part in &field.0 {
        match part {
            TimePart::Text(text) => _ = input.take(text.len())?,
            TimePart::Number(numeric, seconds) => {
                let number = NumericLayout::of(numeric)?.read(input)?;
                let (micros, _) = number.micros(*seconds)?;
                let is_negative = *first_is_negative.get_or_insert(number.is_negative) || number.is_negative;
                sum += if is_negative { -micros } else { micros };
            }
        }
    }
    Ok(sum)
}

/// A time of day or a duration, as `present` is.
pub(super) fn like(present: &Datum, micros: i128) -> Result<Datum<'static>> {
    if let Datum::Clock(_) = present {
        return Ok(Datum::Clock(Clock::from_micros(micros.rem_euclid(DAY) as i64)));
    }
    let micros = micros.try_into().map_err(|_| conversion("the duration is too large"))?;
    Ok(Datum::Duration(Duration::from_micros(micros)))
}
