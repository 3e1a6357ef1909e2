//! LIST input in free form: constants in any notation, between commas or blanks.

use std::borrow::Cow;

use super::Channel;
use crate::pearl90::field::Format;
use crate::signal::Result;
use crate::value::Datum;

/// What has ended a value.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Separator {
    Comma,
    /// A comma may still follow them.
    Blanks,
}

/// The separator with which the text of a value of this type ends, if it does.
fn separator_of(field: &[u8], like: &Datum) -> Option<Separator> {
    let text = field.trim_ascii_start();
    let is_quoted = text.starts_with(b"'");
    let may_hold_blank = match like {
        Datum::Chars(_) => !is_quoted,
        Datum::Duration(_) => !text.ends_with(b"SEC "),
        _ => false,
    };
    let separator = match text {
        [.., b','] => Separator::Comma,
        [.., b' ', b' '] | [.., b'\t'] => Separator::Blanks,
        [.., b' '] if !may_hold_blank => Separator::Blanks,
        _ => return None,
    };
    let is_in_quotes = is_quoted && unquoted(text).is_none();
    (!is_in_quotes).then_some(separator)
}

/// The characters of the string constant that a text begins with, and what follows it. `None` if it is still open.
fn unquoted(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let (mut characters, mut rest) = (Vec::new(), text.strip_prefix(b"'")?);
    loop {
        let (plain, after) = rest.split_at(rest.iter().position(|&byte| byte == b'\'')?);
        characters.extend(plain);
        rest = match &after[1..] {
            [b'\'', rest @ ..] => {
                characters.push(b'\'');
                rest
            }
            [b'\\', control @ ..] => {
                let length = control.iter().position(|byte| !byte.is_ascii_hexdigit() && *byte != b' ')?;
                let digits = control[..length].iter().filter_map(|&digit| char::from(digit).to_digit(16));
                let digits: Vec<u32> = digits.collect();
                match (digits.as_chunks(), &control[length..]) {
                    ((pairs, []), [b'\\', b'\'', rest @ ..]) => {
                        characters.extend(pairs.iter().map(|[high, low]| (high * 16 + low) as u8));
                        rest
                    }
                    _ => return Some((characters, &after[1..])),
                }
            }
            rest => return Some((characters, rest)),
        };
    }
}

/// A numeric constant without its precision, and in decimal digits.
fn plain_number(text: &[u8]) -> Cow<'_, [u8]> {
    let Some(Ok(text)) = matches!(text, [.., b')' | b'B']).then(|| str::from_utf8(text)) else { return text.into() };
    let precision = text.strip_suffix(')').and_then(|text| text.split_once('('));
    let number = precision.filter(|(_, digits)| digits.parse::<u8>().is_ok()).map_or(text, |(number, _)| number);
    let binary = number.strip_suffix('B').and_then(|digits| i64::from_str_radix(digits, 2).ok());
    binary.map_or(number.as_bytes().into(), |value| value.to_string().into_bytes().into())
}

impl Channel {
    /// A minus behind a digit begins the next number, so that LIST output without a gap can be read back.
    fn take_value(&mut self, like: &Datum) -> Result<()> {
        let is_number = matches!(like, Datum::Fixed { .. } | Datum::Float { .. });
        while separator_of(&self.field, like).is_none() {
            let length = self.field.len();
            if is_number && self.field.last().is_some_and(u8::is_ascii_digit) && self.peek()? == Some(b'-') {
                break;
            }
            self.take_while(|field| field.len() == length)?;
            if self.field.len() == length {
                break;
            }
        }
        Ok(())
    }

    /// `None` for nothing between two commas.
    pub(super) fn read_listed(&mut self, like: &Datum) -> Result<Option<Datum<'static>>> {
        self.take_value(like)?;
        if self.separator == Some(Separator::Blanks) && self.field.trim_ascii() == b"," {
            self.field.clear();
            self.take_value(like)?;
        }
        self.separator = separator_of(&self.field, like).or(self.separator);
        let text = self.field.strip_suffix(b",").unwrap_or(&self.field).trim_ascii();
        if text.is_empty() && self.field.ends_with(b",") {
            return Ok(None);
        }
        let (format, text) = match (unquoted(text), like) {
            (Some((inner, [])), Datum::Chars(_)) => (Format::List, inner.into()),
            (Some((inner, [b'B', digit @ ..])), Datum::Bits { .. }) if matches!(digit, [] | [b'1'..=b'4']) => {
                let bits_per_digit = digit.first().map_or(1, |digit| (digit - b'0').into());
                (Format::B { bits_per_digit, width: None }, inner.into())
            }
            // Any form of a constant will do, so a whole number may have an exponent too.
            (_, Datum::Fixed { .. }) if text.contains(&b'E') => {
                let width = text.len() as i64;
                (Format::E { width, decimals: 0, significant: 1, exponent_digits: 2 }, plain_number(text))
            }
            (_, Datum::Fixed { .. } | Datum::Float { .. }) => (Format::List, plain_number(text)),
            _ => (Format::List, text.into()),
        };
        format.read(&text, like, self.manner).map(Some)
    }
}
