//! Numbers, strings and bit strings.

use super::Lexer;
use crate::syntax::LONGEST_STRING;
use crate::syntax::pearl73::Kind;

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        let start = self.at;
        self.skip_while(u8::is_ascii_digit);
        let whole_end = self.at;
        if self.peek(0) == b'.' && self.peek(1).is_ascii_digit() {
            self.at += 1;
            self.skip_while(u8::is_ascii_digit);
        }
        if let [b'E' | b'e', b'0'..=b'9', ..] | [b'E' | b'e', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
            self.skip_while(u8::is_ascii_digit);
        }
        let text = &self.text[start..self.at];
        match self.at == whole_end {
            true if text.parse::<i64>().is_ok() => self.push(Kind::Integer, start),
            true => self.malformed(start, "this number is too large for 64 bits"),
            false if text.parse().is_ok_and(f64::is_finite) => self.push(Kind::Fraction, start),
            false => self.malformed(start, "this number is too large for REAL"),
        }
    }

    /// `B'01'`, `O'7'` or `H'F'`.
    pub(super) fn binal(&mut self, digit_bits: u32) {
        let start = self.at;
        self.at += 1;
        match self.closing_quote() {
            Some(close) => {
                let digits = &self.text[self.at + 1..close];
                self.at = close + 1;
                self.push_binal(start, self.text.as_bytes()[start].to_ascii_uppercase().into(), digits, digit_bits);
            }
            None => self.unclosed(start),
        }
    }

    /// A string, or `'01'B`.
    pub(super) fn quoted(&mut self) {
        let start = self.at;
        let Some(close) = self.closing_quote() else { return self.unclosed(start) };
        self.at = close + 1;
        if self.peek(0).eq_ignore_ascii_case(&b'B') && !self.peek(1).is_ascii_alphanumeric() {
            self.at += 1;
            self.push_binal(start, 'B', &self.text[start + 1..close], 1);
        } else {
            self.push_string(start);
        }
    }

    /// Where the string that opens here closes on its line.
    pub(super) fn closing_quote(&self) -> Option<usize> {
        let mut offset = 1;
        loop {
            match self.rest().get(offset..)? {
                [b'\'', b'\'', ..] => offset += 2,
                [b'\'', ..] => return Some(self.at + offset),
                [] | [b'\n', ..] => return None,
                _ => offset += 1,
            }
        }
    }

    /// Gives up at the next `;`, which most likely ends the statement.
    fn unclosed(&mut self, start: usize) {
        self.skip_while(|byte| !matches!(byte, b'\n' | b';'));
        self.malformed(start, "this constant has no closing quote on its line");
    }

    /// The string from `start` to here, quotes included.
    pub(super) fn push_string(&mut self, start: usize) {
        let inside = self.text[start + 1..self.at - 1].replace("''", "'");
        match inside.chars().find(|&one| u8::try_from(one).is_err()) {
            Some(other) => self.malformed(start, format!("a string holds Latin-1 characters, and `{other}` is none")),
            None if inside.chars().count() > LONGEST_STRING as usize => {
                self.malformed(start, format!("a string has at most {LONGEST_STRING} characters"));
            }
            None => self.push_with(Kind::Quoted, start, inside.into()),
        }
    }

    fn push_binal(&mut self, start: usize, letter: char, digits: &str, digit_bits: u32) {
        let radix = 1 << digit_bits;
        if let Some(other) = digits.chars().find(|digit| !digit.is_digit(radix)) {
            return self.malformed(start, format!("`{other}` is not a digit of base {radix}"));
        }
        let length = digits.len().saturating_mul(digit_bits as usize);
        match length {
            1..=64 => self.push_with(Kind::Binal, start, format!("{letter}{digits}").into()),
            _ => self.malformed(start, format!("a bit string has 1 to 64 bits, and this one has {length}")),
        }
    }
}
