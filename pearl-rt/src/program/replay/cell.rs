//! The text of a cell as a value of its channel, and back.

use super::channel::{ReplayChannel, Target};
use super::mapping::Conversion;
use super::names::folded;
use super::table::{SECOND, TableNumber, Way, clock};
use crate::base::Dialect;
use crate::constant::{self, excerpt};
use crate::task::Instance;
use crate::value::{Clock, Datum, Duration};

/// Stands for a value that is not known, until the next one.
pub(super) const UNKNOWN: &str = "?";

/// Separates the values that a device gives to successive reads.
pub(super) const THEN: char = '|';

/// Stands before text that the program wrote to a device, so that no replay takes it for input.
pub(super) const WROTE: &str = "wrote ";

const MOST_OCCURRENCES: i128 = 1000;
const YES: [&str; 8] = ["true", "on", "yes", "wahr", "ein", "an", "ja", "x"];
const NO: [&str; 6] = ["false", "off", "no", "falsch", "aus", "nein"];

/// Reads the cells of one column.
pub(super) struct CellReader<'a> {
    pub instance: &'a Instance,
    pub channel: &'a ReplayChannel,
    pub conversion: &'a Conversion,
    pub decimal: Option<Way>,
    pub is_expected: bool,
}

impl CellReader<'_> {
    /// One value; or several for a device to give in turn; or one for each occurrence of an interrupt.
    pub fn read(&self, text: &str) -> Result<Vec<Datum<'static>>, String> {
        let words = &self.conversion.words;
        if let Some((_, constant)) = words.iter().find(|(word, _)| *word == folded(text)) {
            return CellReader { conversion: &Conversion::default(), decimal: Some(Way::POINT), ..*self }
                .read(constant);
        }
        match &self.channel.target {
            Target::Variable(part, like) => {
                let values = vec![self.typed(text, like)?];
                if !self.is_expected {
                    part.check(self.instance, &values)?;
                }
                Ok(values)
            }
            Target::Device(device) if self.is_expected => {
                Ok(vec![self.untyped(text.strip_prefix(WROTE).unwrap_or(text), device.width())?])
            }
            Target::Device(_) if text.starts_with(WROTE) => Ok(Vec::new()),
            Target::Device(device) => split_constants(text, THEN).map(|it| self.untyped(it, device.width())).collect(),
            Target::Interrupt(_) => {
                let count =
                    self.number(text)?.and_then(TableNumber::whole).filter(|it| (0..=MOST_OCCURRENCES).contains(it));
                let count = count.ok_or_else(|| is_not(text, "1 for an occurrence, nor 0 for none"))?;
                Ok(vec![whole(1); count as usize])
            }
        }
    }

    fn typed(&self, text: &str, like: &Datum) -> Result<Datum<'static>, String> {
        let value = match *like {
            Datum::Fixed { .. } => match self.number(text)?.map(|number| self.rounded(number)) {
                Some(number) => Some(as_datum(number)),
                None => return Err(is_not(text, "a number")),
            },
            Datum::Float { .. } => {
                self.number(text)?.map(|number| Datum::Float { value: number.real(), single: false })
            }
            Datum::Bits { length, .. } => return self.bits(text, length),
            Datum::Chars(_) => {
                let text = match constant_in(text) {
                    Some(Datum::Chars(text)) => text.into_owned(),
                    _ => text.into(),
                };
                Some(Datum::Chars(constant::encode(&text, self.instance.dialect)?.into()))
            }
            Datum::Clock(_) => clock(text).map(|micros| Datum::Clock(Clock::from_micros(micros))),
            Datum::Duration(_) => {
                let seconds = self.number(text)?.map(|number| (number.real() * SECOND as f64).round() as i64);
                let duration = seconds.or_else(|| clock(text)).map(Duration::from_micros);
                duration.or_else(|| constant::parse_duration(text)).map(Datum::Duration)
            }
        };
        value.ok_or_else(|| {
            is_not(text, if matches!(like, Datum::Float { .. }) { "a number" } else { like.description() })
        })
    }

    fn bits(&self, text: &str, length: u32) -> Result<Datum<'static>, String> {
        let value = match binary(text, length).or_else(|| constant_in(text)) {
            Some(Datum::Bits { value, length: own }) => length.checked_sub(own).map(|padding| value << padding),
            _ => self.number(text)?.and_then(|number| self.rounded(number).whole()?.try_into().ok()),
        };
        let value = value.filter(|&value| u128::from(value) >> length == 0).map(|value| Datum::Bits { value, length });
        value.ok_or_else(|| match length {
            1 => is_not(text, "0 or 1"),
            _ => is_not(text, &format!("a value of {length} bits")),
        })
    }

    /// A device has no type: the statement that reads it converts the value.
    fn untyped(&self, text: &str, width: Option<u32>) -> Result<Datum<'static>, String> {
        if let Some(bits) = width.and_then(|width| binary(text, width)) {
            return Ok(bits);
        }
        match self.number(text)?.map(as_datum).or_else(|| constant_in(text)) {
            Some(Datum::Chars(text)) => Ok(Datum::Chars(constant::encode(&text, self.instance.dialect)?.into())),
            other => other.ok_or_else(|| is_not(text, "a number, nor a constant such as B'01' or 'text'")),
        }
    }

    /// In the program's units.
    fn number(&self, text: &str) -> Result<Option<TableNumber>, String> {
        let is_among = |words: &[&str]| words.iter().any(|word| word.eq_ignore_ascii_case(text));
        let Some(number) = TableNumber::read(text, self.decimal)? else {
            return Ok((is_among(&YES) || is_among(&NO)).then(|| TableNumber::Whole(is_among(&YES).into())));
        };
        Ok(Some(match (self.conversion.scale, self.conversion.offset) {
            (None, None) => number,
            (scale, offset) => TableNumber::Real(number.real() * scale.unwrap_or(1.0) + offset.unwrap_or(0.0)),
        }))
    }

    /// What was scaled is rounded, as a converter would. A fraction in the cell itself is kept, and so refused or compared.
    fn rounded(&self, number: TableNumber) -> TableNumber {
        let is_scaled = self.conversion.scale.is_some() || self.conversion.offset.is_some();
        if is_scaled { TableNumber::Real(number.real().round()) } else { number }
    }
}

/// Splits at each `separator` that stands in no quotes.
pub(super) fn split_constants(text: &str, separator: char) -> impl Iterator<Item = &str> {
    let mut is_quoted = false;
    let separates = move |character| {
        is_quoted ^= character == '\'';
        character == separator && !is_quoted
    };
    text.split(separates).map(str::trim)
}

fn is_not(text: &str, wanted: &str) -> String {
    format!("`{}` is not {wanted}", excerpt(text))
}

fn whole(value: i64) -> Datum<'static> {
    Datum::Fixed { value, precision: 63 }
}

fn as_datum(number: TableNumber) -> Datum<'static> {
    let exact = number.whole().and_then(|value| i64::try_from(value).ok());
    exact.map_or(Datum::Float { value: number.real(), single: false }, whole)
}

/// As many digits 0 and 1 as there are bits. As a decimal number they would not fit, unless they start with zeros.
fn binary(text: &str, length: u32) -> Option<Datum<'static>> {
    let value = u64::from_str_radix(text, 2).ok().filter(|_| length > 1 && text.len() == length as usize)?;
    (!text.starts_with('+')).then_some(Datum::Bits { value, length })
}

/// A PEARL constant other than a number.
fn constant_in(text: &str) -> Option<Datum<'static>> {
    let [value] = <[_; 1]>::try_from(constant::parse_list(text).ok()?).ok()?;
    (!matches!(value, Datum::Fixed { .. } | Datum::Float { .. })).then_some(value)
}

/// The cell for a value. Text is a PEARL constant, whose quote keeps a spreadsheet from taking it for anything else.
pub(super) fn show(value: &Datum, dialect: Dialect) -> String {
    match value {
        Datum::Bits { value, length: 1 } => value.to_string(),
        Datum::Duration(duration) => (duration.micros() as f64 / SECOND as f64).to_string(),
        Datum::Chars(text) => show_untyped(&Datum::Chars(without_padding(text).into()), dialect),
        _ => show_untyped(value, dialect),
    }
}

/// The same for what a device gives, whose cell must show its type.
pub(super) fn show_untyped(value: &Datum, dialect: Dialect) -> String {
    match value {
        Datum::Float { value, .. } if !value.is_finite() => UNKNOWN.to_owned(),
        // A spreadsheet may drop the quote of `'01'B`.
        Datum::Bits { .. } => constant::show(value, Dialect::Pearl73),
        _ => constant::show(value, dialect),
    }
}

pub(super) fn without_padding(text: &[u8]) -> &[u8] {
    &text[..text.iter().rposition(|&byte| byte != b' ').map_or(0, |last| last + 1)]
}
