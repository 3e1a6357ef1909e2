//! The text of one field, by section 16 of the PEARL 90 reference and by docs/pearl73-io.md.

use fastrand::Rng;

use super::Stop;
use crate::model::{Dialect, SECOND, Type, Value};

#[derive(Clone, Copy, PartialEq)]
pub struct Field {
    pub of: Type,
    /// The free format has none.
    pub width: Option<usize>,
    pub decimals: usize,
}

pub fn written(dialect: Dialect, Field { of, width, decimals }: Field, value: &Value) -> Result<String, Stop> {
    let width = match (width, of) {
        (Some(width), _) => width,
        (None, _) if dialect == Dialect::Pearl73 => return Ok(free_of_1973(of, value)? + " "),
        (None, Type::Integer(precision)) => (f64::from(precision) / 3.32) as usize + 2,
        (None, Type::Bits(length) | Type::Chars(length)) => length as usize,
        (None, Type::Clock) => 8,
        (None, _) => 20,
    };
    let text = match *value {
        Value::Chars(ref text) => return Ok(format!("{text:width$.width$}")),
        Value::Real(number) => rounded(number, decimals)?,
        Value::Clock(time) => {
            let [hours, minutes, seconds] = units(time);
            format!("{hours}:{minutes:02}:{seconds:02}{}", fraction(time, decimals)?)
        }
        Value::Duration(time) => {
            let ([hours, minutes, seconds], sign) = (units(time.abs()), if time < 0 { "-" } else { "" });
            if time < 0 && decimals == 0 && time > -SECOND {
                return Err(Stop::Unspecified);
            }
            format!("{sign}{hours} HRS {minutes:02} MIN {seconds:02}{} SEC", fraction(time.abs(), decimals)?)
        }
        _ => value.bare(),
    };
    right_aligned(text, width)
}

fn right_aligned(text: String, width: usize) -> Result<String, Stop> {
    if text.len() > width { Err(Stop::Unspecified) } else { Ok(format!("{text:>width$}")) }
}

fn free_of_1973(of: Type, value: &Value) -> Result<String, Stop> {
    match *value {
        Value::Bits(..) => Ok(format!("B'{}'", value.bare())),
        Value::Chars(ref text) => Ok(quoted(text)),
        Value::Clock(time) => {
            let [hours, minutes, seconds] = units(time);
            Ok(format!("{hours:2}:{minutes:02}:{seconds:02}{}", fraction(time, 6)?))
        }
        Value::Duration(..0) => Err(Stop::Unspecified),
        Value::Duration(time) => {
            let [hours, minutes, seconds] = units(time);
            Ok(format!("{hours:4}HRS{minutes:02}MIN{seconds:02}{}SEC", fraction(time, 6)?))
        }
        _ => right_aligned(value.bare(), if of == Type::Integer(31) { 10 } else { 19 }),
    }
}

fn quoted(text: &str) -> String {
    format!("'{}'", text.replace('\'', "''"))
}

fn units(time: i128) -> [i128; 3] {
    let seconds = time / SECOND;
    [seconds / 3600, seconds / 60 % 60, seconds % 60]
}

/// The point and the decimals of a second, if they need no rounding. Without decimals the fraction is cut off.
fn fraction(time: i128, decimals: usize) -> Result<String, Stop> {
    let digits = format!("{:06}", time % SECOND);
    match digits.split_at(decimals) {
        ("", _) => Ok(String::new()),
        (shown, rest) if rest.bytes().all(|digit| digit == b'0') => Ok(format!(".{shown}")),
        _ => Err(Stop::Unspecified),
    }
}

/// Half up, from the exact binary value.
fn rounded(number: f64, decimals: usize) -> Result<String, Stop> {
    if number.abs() > 1e11 || (number == 0.0 && number.is_sign_negative()) {
        return Err(Stop::Unspecified);
    }
    let exact = format!("{:.1$}", number.abs(), decimals + 41).replace('.', "");
    let scaled = (exact[..exact.len() - 40].parse::<u128>().unwrap() + 5) / 10;
    let digits = format!("{scaled:00$}", decimals + 1);
    let (whole, fraction) = digits.split_at(digits.len() - decimals);
    Ok(format!("{}{whole}{}{fraction}", if number < 0.0 { "-" } else { "" }, if decimals > 0 { "." } else { "" }))
}

/// Chooses a value, and adds to the line one of the ways to write it for this field.
pub fn made_up(dialect: Dialect, Field { of, width, .. }: Field, line: &mut String, rng: &mut Rng) -> Value {
    let is_early = dialect == Dialect::Pearl73;
    let value = match of {
        Type::Integer(precision) if precision >= 15 && rng.u8(..4) == 0 => Value::Integer(rng.i128(-30_000..30_000)),
        Type::Integer(_) => Value::Integer(rng.i128(-9..20)),
        Type::Real => Value::Real(f64::from(rng.i16(..)) / 8.0),
        Type::Bits(length) => Value::Bits(rng.u32(..1 << length), length),
        Type::Chars(length) => {
            let count = width.map_or(length as usize, |width| width.min(length as usize));
            Value::Chars((0..count).map(|_| rng.alphanumeric()).collect()).widened(of)
        }
        Type::Clock => Value::Clock(rng.i128(0..86_400) * SECOND),
        _ => Value::Duration(rng.i128(0..20_000) * SECOND),
    };
    let text = match (&value, width) {
        (Value::Real(number), _) => format!("{number:?}"),
        (Value::Clock(time), _) => units(*time).map(|unit| format!("{unit:02}")).join(":"),
        (Value::Duration(time), _) => {
            let [hours, minutes, seconds] = units(*time);
            format!("{hours} HRS {minutes} MIN {seconds} SEC")
        }
        (Value::Chars(text), None) => quoted(text),
        (Value::Chars(text), Some(width)) => format!("{text:width$.width$}"),
        (Value::Bits(..), None) if is_early => format!("B'{}'", value.bare()),
        (Value::Bits(..), None) if rng.bool() => format!("'{}'B", value.bare()),
        _ => value.bare(),
    };
    match width {
        // In 1973, blanks after a number would be zeros.
        Some(width) if is_early || rng.bool() => *line += &format!("{text:>width$}"),
        Some(width) => *line += &format!("{text:^width$}"),
        None if line.is_empty() || is_early => {
            *line += &(" ".repeat(rng.usize(1..12) - usize::from(line.is_empty())) + &text)
        }
        None => *line += &format!("{}{text}", rng.choice([",", ", ", "  ", "     "]).unwrap()),
    }
    value
}
