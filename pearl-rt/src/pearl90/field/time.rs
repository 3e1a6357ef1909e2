//! The formats T and D.

use super::digits::POWERS_OF_TEN;
use super::{Manner, RightAligned, leading_digits, signed};
use crate::value::{Clock, Duration};

const MICROS_PER_SECOND: u64 = 1_000_000;
const SECONDS_PER_DAY: u64 = 86_400;

/// Writes the point and the decimals, and gives the whole seconds. Without decimals, the fraction is cut off.
///
/// OpenPEARL forgets to carry a rounded fraction up to `uncarried` microseconds, and writes the character after `9`.
#[inline(always)]
fn write_fraction(micros: u64, decimals: usize, uncarried: u64, out: &mut RightAligned) -> Option<u64> {
    if decimals == 0 {
        return Some(micros / MICROS_PER_SECOND);
    }
    let known = decimals.min(6);
    let step = POWERS_OF_TEN[6 - known];
    let rounded = micros + step / 2;
    if (MICROS_PER_SECOND..=uncarried).contains(&(micros % MICROS_PER_SECOND + step / 2)) {
        out.number(0, decimals - 1)?;
        out.text(".:")?;
        return Some(micros / MICROS_PER_SECOND);
    }
    out.number(0, decimals - known)?;
    out.last_digits(((rounded % MICROS_PER_SECOND) as u32 / step as u32).into(), known)?;
    out.byte(b'.')?;
    Some(rounded / MICROS_PER_SECOND)
}

#[inline]
pub(in crate::pearl90) fn write_clock(clock: Clock, decimals: usize, field: &mut [u8], manner: Manner) -> Option<()> {
    let mut out = RightAligned::new(field);
    let micros = clock.micros().unsigned_abs();
    let seconds = match manner {
        Manner::OpenPearl => write_fraction(micros, decimals, MICROS_PER_SECOND, &mut out)?,
        _ => write_fraction(micros, decimals, 0, &mut out)? % SECONDS_PER_DAY,
    };
    for part in [seconds % 60, seconds / 60 % 60] {
        out.last_pair(part)?;
        out.byte(b':')?;
    }
    out.number(seconds / 3600, 1)
}

/// The width decides which units appear, and those that do not must be zero.
#[inline]
pub(in crate::pearl90) fn write_duration(
    duration: Duration,
    decimals: usize,
    field: &mut [u8],
    manner: Manner,
) -> Option<()> {
    let units = match field.len().saturating_sub(if decimals > 0 { decimals + 1 } else { 0 }) {
        20.. => 2,
        13.. => 1,
        _ => 0,
    };
    let mut out = RightAligned::new(field);
    out.text(" SEC")?;
    let uncarried = if manner == Manner::OpenPearl { u64::MAX } else { 0 };
    let mut rest = write_fraction(duration.micros().unsigned_abs(), decimals, uncarried, &mut out)?;
    for unit in [" MIN ", " HRS "].into_iter().take(units) {
        out.last_pair(rest % 60)?;
        out.text(unit)?;
        rest /= 60;
    }
    (units == 2 || rest < 60).then_some(())?;
    out.number(rest, 1)?;
    out.sign(duration.micros() < 0)
}

fn whole(digits: &[u8]) -> Option<i64> {
    digits.iter().all(u8::is_ascii_digit).then(|| str::from_utf8(digits).ok()?.parse().ok())?
}

/// Up to `most` seconds with an optional fraction, as microseconds.
fn seconds(text: &[u8], most: i64) -> Option<i64> {
    let (units, rest) = leading_digits(text);
    let fraction = if rest.is_empty() { rest } else { rest.strip_prefix(b".")? };
    (fraction.iter().all(u8::is_ascii_digit) && units.len() + fraction.len() > 0).then_some(())?;
    let units = if units.is_empty() { 0 } else { whole(units).filter(|&units| units <= most)? };
    let digit = |place: usize| i64::from(fraction.get(place).map_or(0, |digit| digit - b'0'));
    Some((0..6).fold(units, |sum, place| sum * 10 + digit(place)) + i64::from(digit(6) >= 5))
}

pub(in crate::pearl90) fn read_clock(text: &[u8]) -> Option<Clock> {
    let mut parts = text.splitn(3, |&byte| byte == b':');
    let (hours, minutes) = (whole(parts.next()?)? % 24, whole(parts.next()?).filter(|&minutes| minutes < 60)?);
    let micros = (hours * 60 + minutes) * 60_000_000 + seconds(parts.next()?, 59)?;
    Some(Clock::from_micros(micros % (SECONDS_PER_DAY * MICROS_PER_SECOND) as i64))
}

/// Unlike the format D, a constant may have 60 or more minutes and seconds.
pub(super) fn read_duration(text: &[u8], is_constant: bool) -> Option<Duration> {
    let most = if is_constant { u32::MAX.into() } else { 59 };
    let (is_negative, mut rest) = signed(text);
    (!rest.is_empty()).then_some(())?;
    let mut before = |unit: &[u8]| {
        let (number, after) = rest.split_at(rest.windows(unit.len()).position(|word| word == unit)?);
        rest = &after[unit.len()..];
        Some(number.trim_ascii())
    };
    let hours = before(b"HRS").map_or(Some(0), whole)?;
    let minutes = before(b"MIN").map_or(Some(0), whole).filter(|&minutes| minutes <= most)?;
    let micros = before(b"SEC").map_or(Some(0), |text| seconds(text, most))?;
    let total = hours.checked_mul(3_600_000_000)?.checked_add(minutes * 60_000_000 + micros)?;
    rest.is_empty().then(|| Duration::from_micros(if is_negative { -total } else { total }))
}
