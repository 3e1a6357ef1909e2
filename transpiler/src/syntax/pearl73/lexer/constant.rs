//! Numbers, strings and bit strings.

use super::*;
use crate::syntax::pearl73::LONGEST_STRING;
use crate::syntax::pearl73::tree::Literal;

impl Lexer<'_> {
    pub(super) fn number(&mut self) {
        let start = self.at;
        let mut digits = self.skip_while(u8::is_ascii_digit) as u32;
        let whole_end = self.at;
        if self.peek(0) == b'.' && self.peek(1).is_ascii_digit() {
            self.at += 1;
            digits += self.skip_while(u8::is_ascii_digit) as u32;
        }
        if let [b'E' | b'e', b'0'..=b'9', ..] | [b'E' | b'e', b'+' | b'-', b'0'..=b'9', ..] = self.rest() {
            self.at += 2;
            self.skip_while(u8::is_ascii_digit);
        }
        let text = &self.text[start..self.at];
        if self.at == whole_end {
            match text.parse() {
                Ok(value) => self.push(Kind::Integer, start, Value::Literal(Literal::Integer { value, digits })),
                Err(_) => self.malformed(start, "this number is too large for 64 bits"),
            }
        } else {
            match text.parse().ok().filter(|value: &f64| value.is_finite()) {
                Some(value) => self.push(Kind::Fraction, start, Value::Literal(Literal::Real { value, digits })),
                None => self.malformed(start, "this number is too large for REAL"),
            }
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
                self.push_binal(start, digits, digit_bits);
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
            self.push_binal(start, &self.text[start + 1..close], 1);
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
        let latin1: Result<Vec<u8>, char> = inside.chars().map(|one| u8::try_from(one).map_err(|_| one)).collect();
        match latin1 {
            Ok(bytes) if bytes.len() > LONGEST_STRING as usize => {
                self.malformed(start, format!("a string has at most {LONGEST_STRING} characters"));
            }
            Ok(bytes) => self.push(Kind::Quoted, start, Value::Literal(Literal::String(bytes))),
            Err(other) => self.malformed(start, format!("a string holds Latin-1 characters, and `{other}` is none")),
        }
    }

    fn push_binal(&mut self, start: usize, digits: &str, digit_bits: u32) {
        let radix = 1 << digit_bits;
        if let Some(other) = digits.chars().find(|digit| !digit.is_digit(radix)) {
            return self.malformed(start, format!("`{other}` is not a digit of base {radix}"));
        }
        let length = digits.len().saturating_mul(digit_bits as usize);
        match u64::from_str_radix(digits, radix) {
            Ok(value) if length <= 64 => {
                let literal = Literal::Bits { value, length: length as u32, digit_bits };
                self.push(Kind::Binal, start, Value::Literal(literal));
            }
            _ => self.malformed(start, format!("a bit string has 1 to 64 bits, and this one has {length}")),
        }
    }
}
