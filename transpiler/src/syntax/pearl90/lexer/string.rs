//! Character strings, bit strings, and the strings of inline C++.

use super::{Lexer, LexerContext, TextOrigin};
use crate::syntax::pearl90::token::{Kind, Token};

impl Lexer<'_> {
    pub(super) fn string(&mut self, shared: &mut LexerContext) -> Token {
        let start = self.at;
        self.at += 1;
        let token = self.string_bytes(shared).and_then(|bytes| match self.bits_per_digit() {
            Some(width) => binary_digits(&bytes, width).map(|digits| (Kind::BitString, digits)),
            None => Ok((Kind::String, bytes.into_iter().map(char::from).collect())),
        });
        match token {
            Ok((kind, text)) => Token::new(kind, text.into(), self.span_from(start)),
            Err(message) => shared.malformed(self.span_from(start), message),
        }
    }

    fn string_bytes(&mut self, shared: &LexerContext) -> Result<Vec<u8>, String> {
        let mut bytes = Vec::new();
        let mut fault = None;
        loop {
            let start = self.at;
            self.skip_while(|byte| !matches!(byte, b'\'' | b'\n'));
            let piece = &self.text[start..self.at];
            match self.origin {
                TextOrigin::File(file) if !piece.is_ascii() => {
                    bytes.extend(shared.sources.file(file).original_bytes(start..self.at));
                }
                _ => bytes.extend(piece.bytes()),
            }
            if !self.take(b'\'') {
                return Err(fault.unwrap_or("this string is not closed on its line").into());
            } else if self.take(b'\'') {
                bytes.push(b'\'');
            } else if self.take(b'\\') {
                fault = self.control_sequence(&mut bytes).err().or(fault);
            } else {
                return fault.map_or(Ok(bytes), |fault| Err(fault.into()));
            }
        }
    }

    /// What follows `'\`, up to and with `\'`.
    fn control_sequence(&mut self, bytes: &mut Vec<u8>) -> Result<(), &'static str> {
        let start = self.at;
        self.skip_while(|byte| byte.is_ascii_hexdigit() || byte.is_ascii_whitespace());
        let digits: Vec<u32> = self.text[start..self.at].chars().filter_map(|digit| digit.to_digit(16)).collect();
        if !(self.take(b'\\') && self.take(b'\'')) {
            return Err("a control sequence holds pairs of hexadecimal digits, and ends with `\\'`");
        }
        let (pairs, []) = digits.as_chunks() else {
            return Err("this control sequence has an odd number of hexadecimal digits");
        };
        bytes.extend(pairs.iter().map(|[high, low]| (high * 16 + low) as u8));
        Ok(())
    }

    /// Takes the suffix of a bit string, if one follows. The `B` of `'x'BY` is none.
    fn bits_per_digit(&mut self) -> Option<usize> {
        let (length, width) = match (self.byte(0), self.byte(1)) {
            (b'B', digit @ b'1'..=b'4') => (2, usize::from(digit - b'0')),
            (b'B', next) if !next.is_ascii_alphanumeric() => (1, 1),
            _ => return None,
        };
        self.at += length;
        Some(width)
    }

    pub(super) fn foreign_string(&mut self, shared: &mut LexerContext) -> Token {
        let start = self.at;
        let quote = char::from(self.byte(0));
        let mut text = String::new();
        let mut characters = self.rest().char_indices().skip(1);
        while let Some((offset, character)) = characters.next() {
            match character {
                '\\' => match characters.next() {
                    Some((_, escaped @ ('"' | '\'' | '\\'))) => text.push(escaped),
                    Some((_, other)) => text.extend(['\\', other]),
                    None => {}
                },
                _ if character == quote => {
                    self.at += offset + 1;
                    let kind = if quote == '"' { Kind::Foreign } else { Kind::OldForeign };
                    return Token::new(kind, text.into(), self.span_from(start));
                }
                _ => text.push(character),
            }
        }
        self.skip_while(|byte| byte != b'\n');
        self.is_in_foreign_code = false;
        shared.malformed(self.span_from(start), "this string of C++ is never closed")
    }
}

fn binary_digits(digits: &[u8], width: usize) -> Result<String, String> {
    let mut bits = String::new();
    for digit in digits.iter().copied().map(char::from) {
        let Some(value) = digit.to_digit(1 << width) else {
            return Err(format!("`{}` is not a digit of a B{width} string", digit.escape_debug()));
        };
        bits.extend((0..width).rev().map(|bit| if value >> bit & 1 == 1 { '1' } else { '0' }));
    }
    match bits.len() {
        1..=64 => Ok(bits),
        length => Err(format!("a bit string has 1 to 64 bits, but this one has {length}")),
    }
}
