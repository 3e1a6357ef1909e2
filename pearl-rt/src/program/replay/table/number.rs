//! Numbers with a decimal point or a decimal comma, and with or without groups of thousands.

use super::notation::{Ambiguous, Readings, Way};
use crate::constant::excerpt;

/// Beside the mark that is not the decimal one.
const GROUP_MARKS: [char; 5] = [' ', '\u{a0}', '\u{202f}', '\'', '\u{2019}'];

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::program::replay) enum TableNumber {
    /// Wide enough for any FIXED and any BIT.
    Whole(i128),
    Real(f64),
}

impl TableNumber {
    /// None if the text is no number.
    pub fn read(text: &str, decimal: Option<Way>) -> Result<Option<Self>, String> {
        Self::readings(text).read(decimal).map_err(|Ambiguous| {
            format!("`{}` may hold a fraction or thousands; give --decimal point or --decimal comma", excerpt(text))
        })
    }

    pub fn readings(text: &str) -> Readings<Self> {
        match text.parse() {
            Ok(whole) => Readings([Some(Self::Whole(whole)); 2]),
            Err(_) => Readings([parse(text, '.', ','), parse(text, ',', '.')]),
        }
    }

    pub fn real(self) -> f64 {
        match self {
            Self::Whole(whole) => whole as f64,
            Self::Real(real) => real,
        }
    }

    pub fn whole(self) -> Option<i128> {
        match self {
            Self::Whole(whole) => Some(whole),
            Self::Real(real) => (real.fract() == 0.0).then_some(real as i128),
        }
    }
}

fn parse(text: &str, decimal_mark: char, group_mark: char) -> Option<TableNumber> {
    let (sign, text) = match text.strip_prefix(['-', '\u{2212}']) {
        Some(rest) => ("-", rest),
        None => ("", text.strip_prefix('+').unwrap_or(text)),
    };
    let (mantissa, exponent) = text.split_once(['e', 'E']).map_or((text, None), |(one, other)| (one, Some(other)));
    let (whole, fraction) = mantissa.split_once(decimal_mark).unwrap_or((mantissa, ""));
    let mut groups = whole.split(|character| character == group_mark || GROUP_MARKS.contains(&character));
    let mut digits = groups.next()?.to_owned();
    let may_be_grouped = exponent.is_none() && (1..=3).contains(&digits.len()) && !digits.starts_with('0');
    for group in groups {
        digits += Some(group).filter(|group| may_be_grouped && group.len() == 3)?;
    }
    if digits.len() + fraction.len() == 0 || !digits.bytes().chain(fraction.bytes()).all(|it| it.is_ascii_digit()) {
        return None;
    }
    if exponent.is_none()
        && fraction.bytes().all(|digit| digit == b'0')
        && let Ok(whole) = format!("{sign}0{digits}").parse()
    {
        return Some(TableNumber::Whole(whole));
    }
    let real: f64 = format!("{sign}0{digits}.{fraction}e{}", exponent.unwrap_or("0")).parse().ok()?;
    real.is_finite().then_some(TableNumber::Real(real))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn read(text: &str, decimal: Option<Way>) -> Option<f64> {
        TableNumber::read(text, decimal).unwrap().map(TableNumber::real)
    }

    #[test]
    fn a_number_that_has_one_meaning_needs_no_option() {
        for (text, value) in [
            ("-12", -12.0),
            ("\u{2212}0,125", -0.125),
            ("1234.567", 1234.567),
            ("1.234,5", 1234.5),
            ("1,234,567", 1_234_567.0),
            ("1 234,50", 1234.5),
            ("1'234.5", 1234.5),
            ("1,234E+03", 1234.0),
            (".5", 0.5),
        ] {
            assert_eq!(read(text, None), Some(value), "{text}");
        }
    }

    #[test]
    fn three_digits_behind_one_mark_are_not_guessed() {
        assert!(TableNumber::read("1.234", None).unwrap_err().contains("--decimal"));
        assert_eq!([Way::POINT, Way::COMMA].map(|way| read("1.234", Some(way))), [Some(1.234), Some(1234.0)]);
    }

    #[test]
    fn other_text_is_no_number() {
        for text in ["", "-", ".", "NaN", "inf", "1e999", "1e", "12 3", "1.2.3", "01.03.2024", "5-", "(5)", "21 °C"] {
            assert_eq!(read(text, None), None, "{text}");
        }
    }
}
