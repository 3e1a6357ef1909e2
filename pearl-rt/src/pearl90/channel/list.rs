//! LIST input in free form: constants in any notation, between commas or blanks.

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
    let is_in_quotes = is_quoted && text.iter().filter(|&&byte| byte == b'\'').count() % 2 == 1;
    let may_hold_blank = match like {
        Datum::Chars(_) => !is_quoted,
        Datum::Duration(_) => !text.ends_with(b"SEC "),
        _ => false,
    };
    match text {
        _ if is_in_quotes => None,
        [.., b','] => Some(Separator::Comma),
        [.., b' ', b' '] | [.., b'\t'] => Some(Separator::Blanks),
        [.., b' '] if !may_hold_blank => Some(Separator::Blanks),
        _ => None,
    }
}

/// What stands between the outer apostrophes, and what follows them.
fn unquoted(text: &[u8]) -> Option<(Vec<u8>, &[u8])> {
    let rest = text.strip_prefix(b"'")?;
    let end = rest.iter().rposition(|&byte| byte == b'\'')?;
    let mut is_doubled = false;
    let is_kept = |byte: &u8| {
        is_doubled = *byte == b'\'' && !is_doubled;
        !is_doubled
    };
    Some((rest[..end].iter().copied().filter(is_kept).collect(), &rest[end + 1..]))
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
            (Some((inner, [])), Datum::Chars(_)) => (Format::List, inner),
            (Some((inner, [b'B', digit @ ..])), Datum::Bits { .. }) if matches!(digit, [] | [b'1'..=b'4']) => {
                let bits_per_digit = digit.first().map_or(1, |digit| (digit - b'0').into());
                (Format::B { bits_per_digit, width: None }, inner)
            }
            // Any form of a constant will do, so a whole number may have an exponent too.
            (_, Datum::Fixed { .. }) if text.contains(&b'E') => {
                (Format::E { width: text.len() as i64, decimals: 0, significant: 1, exponent_digits: 2 }, text.to_vec())
            }
            _ => (Format::List, text.to_vec()),
        };
        format.read(&text, like, self.manner).map(Some)
    }
}
