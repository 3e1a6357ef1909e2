//! PEARL constants as the operator writes and reads them. The spellings of all dialects are taken.

use std::borrow::Cow;
use std::fmt::Write;

use crate::base::Dialect;
use crate::value::{Clock, Datum, Duration};

const SECOND: i64 = 1_000_000;
const UNITS: [(&str, i64); 3] = [("HRS", 3600), ("MIN", 60), ("SEC", 1)];

/// Constants with commas between them. Strings are in UTF-8.
pub(crate) fn parse_list(text: &str) -> Result<Vec<Datum<'static>>, String> {
    let mut is_quoted = false;
    let separates = |character| {
        is_quoted ^= character == '\'';
        character == ',' && !is_quoted
    };
    text.split(separates).map(|constant| parse(constant.trim())).collect()
}

fn parse(text: &str) -> Result<Datum<'static>, String> {
    let parsed = if text.is_empty() {
        return Err("a value is missing".to_owned());
    } else if let Some((digits, bits_per_digit)) = split_bits(text) {
        bits(digits, bits_per_digit)
    } else if text.starts_with('\'') {
        string(text).map(|bytes| Datum::Chars(Cow::Owned(bytes)))
    } else if text.contains(':') {
        parse_time_of_day(text).map(Datum::Clock)
    } else {
        number(text).or_else(|| parse_duration(text).map(Datum::Duration))
    };
    parsed.ok_or_else(|| format!("`{}` is no constant such as 12, 0.5, '01'B, 'text', 8:30:00 or 5 SEC", excerpt(text)))
}

/// As much of a user's text as a message should repeat.
pub(crate) fn excerpt(text: &str) -> String {
    let mut characters = text.chars().map(|character| if character.is_control() { '?' } else { character });
    let start: String = characters.by_ref().take(60).collect();
    if characters.next().is_some() { start + "..." } else { start }
}

fn split_bits(text: &str) -> Option<(&str, u32)> {
    let (prefix, rest) = text.split_once('\'')?;
    let (digits, suffix) = rest.split_once('\'')?;
    let bits_per_digit = match (&*prefix.to_ascii_uppercase(), &*suffix.to_ascii_uppercase()) {
        ("B", "") | ("", "B" | "B1") => 1,
        ("", "B2") => 2,
        ("O", "") | ("", "B3") => 3,
        ("H", "") | ("", "B4") => 4,
        _ => return None,
    };
    Some((digits, bits_per_digit))
}

fn bits(digits: &str, bits_per_digit: u32) -> Option<Datum<'static>> {
    let length = u32::try_from(digits.len()).ok()?.checked_mul(bits_per_digit).filter(|it| (1..=64).contains(it))?;
    let add = |value: u64, digit: char| Some(value << bits_per_digit | u64::from(digit.to_digit(1 << bits_per_digit)?));
    Some(Datum::Bits { value: digits.chars().try_fold(0, add)?, length })
}

/// With doubled quotes, and PEARL 90's control sequences such as `'\0D 0A\'`.
fn string(text: &str) -> Option<Vec<u8>> {
    let (mut rest, mut bytes) = (text.strip_prefix('\'')?, Vec::new());
    loop {
        let (piece, behind) = rest.split_once('\'')?;
        bytes.extend(piece.bytes());
        if let Some(behind) = behind.strip_prefix('\'') {
            bytes.push(b'\'');
            rest = behind;
        } else if let Some(behind) = behind.strip_prefix('\\') {
            let (pairs, behind) = behind.split_once("\\'")?;
            let digits: Option<Vec<u32>> =
                pairs.split_whitespace().flat_map(str::chars).map(|it| it.to_digit(16)).collect();
            let digits = digits.filter(|digits| digits.len() % 2 == 0)?;
            bytes.extend(digits.chunks(2).map(|pair| (pair[0] * 16 + pair[1]) as u8));
            rest = behind;
        } else {
            return behind.is_empty().then_some(bytes);
        }
    }
}

/// The bytes that a program of the dialect keeps for this UTF-8 text.
pub(crate) fn encode(text: &[u8], dialect: Dialect) -> Result<Vec<u8>, String> {
    match std::str::from_utf8(text) {
        Ok(text) if dialect == Dialect::Pearl73 => {
            text.chars().map(|it| u8::try_from(it).map_err(|_| format!("`{it}` is no character of Latin-1"))).collect()
        }
        _ => Ok(text.to_vec()),
    }
}

fn number(text: &str) -> Option<Datum<'static>> {
    // A precision, as in `37(15)`, says nothing that the variable does not.
    let text = match text.strip_suffix(')').and_then(|text| text.split_once('(')) {
        Some((number, precision)) => precision.parse::<u8>().ok().map(|_| number.trim_end())?,
        None => text,
    };
    let digits = text.trim_start_matches(['+', '-']);
    if !digits.starts_with(|first: char| first.is_ascii_digit() || first == '.') {
        return None;
    }
    let whole = match text.strip_suffix('B') {
        Some(binary) => i64::from_str_radix(binary, 2).ok()?,
        None if digits.bytes().all(|digit| digit.is_ascii_digit()) => text.parse().ok()?,
        None => {
            return text
                .parse()
                .ok()
                .filter(|it: &f64| it.is_finite())
                .map(|value| Datum::Float { value, single: false });
        }
    };
    Some(Datum::Fixed { value: whole, precision: 63 })
}

/// Decimal seconds without a sign, in microseconds.
pub(crate) fn parse_seconds(text: &str) -> Option<i64> {
    let (whole, fraction) = text.split_once('.').unwrap_or((text, ""));
    if whole.len() + fraction.len() == 0 || !whole.bytes().chain(fraction.bytes()).all(|it| it.is_ascii_digit()) {
        return None;
    }
    let tenths_of_micros: i64 = format!("{fraction:0<7.7}").parse().ok()?;
    let whole: i64 = if whole.is_empty() { 0 } else { whole.parse().ok()? };
    whole.checked_mul(SECOND)?.checked_add((tenths_of_micros + 5) / 10).filter(|&micros| micros < i64::MAX / 4)
}

pub(crate) fn parse_time_of_day(text: &str) -> Option<Clock> {
    let [hours, minutes, seconds] = text.split(':').map(str::trim).collect::<Vec<_>>()[..] else { return None };
    let whole = |text: &str, limit| text.parse::<u8>().ok().filter(|&it| it < limit).map(i64::from);
    let micros = parse_seconds(seconds).filter(|&micros| micros < 60 * SECOND)?;
    Some(Clock::from_hms_micro(whole(hours, 24)?, whole(minutes, 60)?, 0, micros))
}

pub(crate) fn parse_duration(text: &str) -> Option<Duration> {
    let upper = text.to_ascii_uppercase();
    let (sign, mut rest) =
        upper.strip_prefix('-').map_or((1, upper.strip_prefix('+').unwrap_or(&upper)), |it| (-1, it));
    let mut micros = None;
    for (unit, seconds) in UNITS {
        if let Some((amount, behind)) = rest.split_once(unit) {
            micros = Some(parse_seconds(amount.trim())?.checked_mul(seconds)?.checked_add(micros.unwrap_or(0))?);
            rest = behind;
        }
    }
    micros.filter(|_| rest.trim().is_empty()).map(|micros| Duration::from_micros(sign * micros))
}

/// The value as a constant of the dialect.
pub(crate) fn show(datum: &Datum, dialect: Dialect) -> String {
    match *datum {
        Datum::Fixed { value, .. } => value.to_string(),
        Datum::Float { value, single: true } => format!("{:?}", value as f32).replace('e', "E"),
        Datum::Float { value, single: false } => format!("{value:?}").replace('e', "E"),
        Datum::Bits { value, length } if dialect == Dialect::Pearl73 => {
            format!("B'{value:0width$b}'", width = length as usize)
        }
        Datum::Bits { value, length } => format!("'{value:0width$b}'B", width = length as usize),
        Datum::Chars(ref bytes) => show_string(bytes, dialect),
        Datum::Clock(clock) => {
            let (minutes, micros) = (clock.micros() / (60 * SECOND), clock.micros() % (60 * SECOND));
            let padding = if micros < 10 * SECOND { "0" } else { "" };
            format!("{}:{:02}:{padding}{}", minutes / 60, minutes % 60, show_seconds(micros.unsigned_abs()))
        }
        Datum::Duration(duration) => show_duration(duration.micros()),
    }
}

fn show_seconds(micros: u64) -> String {
    let text = format!("{}.{:06}", micros / 1_000_000, micros % 1_000_000);
    text.trim_end_matches('0').trim_end_matches('.').to_owned()
}

fn show_duration(micros: i64) -> String {
    let (minutes, rest) = (micros.unsigned_abs() / 60_000_000, micros.unsigned_abs() % 60_000_000);
    let parts = [
        (minutes >= 60).then(|| format!("{} HRS", minutes / 60)),
        (minutes % 60 > 0).then(|| format!("{} MIN", minutes % 60)),
        (rest > 0 || minutes == 0).then(|| format!("{} SEC", show_seconds(rest))),
    ];
    format!("{}{}", if micros < 0 { "-" } else { "" }, parts.into_iter().flatten().collect::<Vec<_>>().join(" "))
}

/// What would disturb a line on a terminal is shown as a control sequence.
fn show_string(bytes: &[u8], dialect: Dialect) -> String {
    let mut characters: Vec<Result<char, u8>> = Vec::new();
    if dialect == Dialect::Pearl73 {
        characters.extend(bytes.iter().map(|&byte| Some(char::from(byte)).filter(|it| !it.is_control()).ok_or(byte)));
    } else {
        for chunk in bytes.utf8_chunks() {
            for character in chunk.valid().chars() {
                match character.is_control() {
                    true => characters.extend(character.to_string().bytes().map(Err)),
                    false => characters.push(Ok(character)),
                }
            }
            characters.extend(chunk.invalid().iter().copied().map(Err));
        }
    }
    let mut text = "'".to_owned();
    for run in characters.chunk_by(|one, other| one.is_ok() == other.is_ok()) {
        let codes: Vec<String> = run.iter().filter_map(|it| it.err()).map(|byte| format!("{byte:02X}")).collect();
        if codes.is_empty() {
            text += &run.iter().flatten().collect::<String>().replace('\'', "''");
        } else {
            write!(text, "'\\{}\\'", codes.join(" ")).ok();
        }
    }
    text + "'"
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    fn shown(text: &str, dialect: Dialect) -> Vec<String> {
        parse_list(text).unwrap().iter().map(|datum| show(datum, dialect)).collect()
    }

    #[test]
    fn constants_are_read_in_any_spelling_and_shown_in_the_dialects_own() {
        assert_eq!(shown("h'A', O'7', '10'B, '3'B2", Dialect::Pearl73), ["B'1010'", "B'111'", "B'10'", "B'11'"]);
        assert_eq!(shown("B'01', '0F'B4", Dialect::Pearl90), ["'01'B", "'00001111'B"]);
        assert_eq!(shown("-12,+.5, 4E-9, 101B, 37(15)", Dialect::Pearl90), ["-12", "0.5", "4E-9", "5", "37"]);
        assert_eq!(shown("6:5:9.50, 90 min, -0.25SEC", Dialect::Pearl90), ["6:05:09.5", "1 HRS 30 MIN", "-0.25 SEC"]);
        assert_eq!(shown(r"'a,''b', 'ok'\0D0A\''", Dialect::Pearl90), ["'a,''b'", r"'ok'\0D 0A\''"]);
    }

    #[test]
    fn what_is_no_constant_is_refused() {
        for text in
            ["", "1,", "nan", "1e999", "'open", "B'2'", "B''", "24:00:00", "5 SEC 1 HRS", "99999999999999999999", "1 2"]
        {
            assert!(parse_list(text).is_err(), "{text}");
        }
    }

    proptest! {
        #[test]
        fn any_string_reads_back_as_it_was_shown(bytes: Vec<u8>) {
            let datum = Datum::Chars(Cow::Owned(bytes));
            prop_assert_eq!(parse_list(&show(&datum, Dialect::Pearl90)), Ok(vec![datum]));
        }

        #[test]
        fn any_text_is_a_list_or_an_error(text in r"[-+.,:'\\()0-9BEHOSCMINRä ]{0,12}") {
            prop_assert!(parse_list(&text).map_or_else(|cause| !cause.is_empty(), |list| !list.is_empty()));
        }
    }
}
