//! Cuts the text into tokens, and sets the comments aside.

mod constant;
mod format;

use std::collections::HashMap;
use std::rc::Rc;

use super::token::{Kind, Token};
use crate::ast::Comment;
use crate::diagnostic::{Diagnostics, codes};
use crate::source::{FileId, Span};
use crate::syntax::kit::kind_at;

/// The last token is always `EndOfFile`.
pub(super) fn lex(text: &str, file: FileId, diagnostics: &mut Diagnostics) -> (Vec<Token>, Vec<Comment>) {
    let mut lexer = Lexer {
        text,
        file,
        at: 0,
        in_system: false,
        spellings: HashMap::new(),
        tokens: Vec::with_capacity(text.len() / 4),
        comments: Vec::new(),
        diagnostics,
    };
    while lexer.skip_blanks_and_comments() {
        lexer.token();
    }
    let end = lexer.tokens.last().map_or(0, |last| last.span.end);
    lexer.tokens.push(Token::new(Kind::EndOfFile, "".into(), Span { file, start: end, end }));
    (lexer.tokens, lexer.comments)
}

struct Lexer<'a> {
    text: &'a str,
    file: FileId,
    at: usize,
    /// Arrows exist only there, so that `A<-1` is a comparison elsewhere.
    in_system: bool,
    /// The texts of tokens by their spelling in the source, so that each is kept once.
    spellings: HashMap<&'a str, Rc<str>>,
    tokens: Vec<Token>,
    comments: Vec<Comment>,
    diagnostics: &'a mut Diagnostics,
}

impl<'a> Lexer<'a> {
    fn rest(&self) -> &'a [u8] {
        &self.text.as_bytes()[self.at..]
    }

    /// Zero beyond the end.
    fn peek(&self, ahead: usize) -> u8 {
        self.rest().get(ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, test: impl Fn(&u8) -> bool) -> usize {
        let count = self.rest().iter().take_while(|byte| test(byte)).count();
        self.at += count;
        count
    }

    fn span_from(&self, start: usize) -> Span {
        Span { file: self.file, start: start as u32, end: self.at as u32 }
    }

    /// The text from `start` to here, in upper case.
    fn spelling(&mut self, start: usize) -> Rc<str> {
        let written = &self.text[start..self.at];
        self.spellings.entry(written).or_insert_with(|| written.to_ascii_uppercase().into()).clone()
    }

    fn push(&mut self, kind: Kind, start: usize) {
        let text = self.spelling(start);
        self.push_with(kind, start, text);
    }

    fn push_with(&mut self, kind: Kind, start: usize, text: Rc<str>) {
        self.tokens.push(Token::new(kind, text, self.span_from(start)));
    }

    /// Reports the text from `start`, and leaves a token that causes no further message.
    fn malformed(&mut self, start: usize, message: impl Into<String>) {
        self.diagnostics.error(codes::LEXICAL, self.span_from(start), message);
        self.push(Kind::Malformed, start);
    }

    /// Tells whether any text is left.
    fn skip_blanks_and_comments(&mut self) -> bool {
        loop {
            self.skip_while(u8::is_ascii_whitespace);
            if !self.rest().starts_with(b"/*") {
                return self.at < self.text.len();
            }
            let start = self.at;
            let inside = &self.text[start + 2..];
            let Some(length) = inside.find("*/") else {
                self.at += 2;
                self.diagnostics.open_comment(self.span_from(start));
                self.push(Kind::Malformed, start);
                self.at = self.text.len();
                return false;
            };
            self.at += length + 4;
            self.comments.push(Comment { span: self.span_from(start), text: inside[..length].to_owned() });
        }
    }

    fn token(&mut self) {
        match (self.peek(0).to_ascii_uppercase(), self.peek(1)) {
            (b'F', b'\'') => self.format(),
            (b'B', b'\'') => self.binal(1),
            (b'O', b'\'') => self.binal(3),
            (b'H', b'\'') => self.binal(4),
            (b'\'', _) => self.quoted(),
            _ => self.plain_token(),
        }
    }

    /// A token without quotes.
    fn plain_token(&mut self) {
        match (self.peek(0), self.peek(1)) {
            (first, _) if first.is_ascii_alphabetic() => self.word(),
            (b'0'..=b'9', _) => self.number(),
            (b'.', b'0'..=b'9') if !self.closes_indicant() => self.number(),
            _ => self.symbol(),
        }
    }

    /// Whether a dot here is the second one of `.NAME.`, as in `1.MAX.2`.
    fn closes_indicant(&self) -> bool {
        matches!(&self.tokens[..], [.., dot, word]
            if dot.kind == Kind::Dot && word.is_word && word.span.end as usize == self.at)
    }

    fn word(&mut self) {
        let start = self.at;
        if self.at_unit_before_number() {
            self.at += 3;
        } else {
            self.skip_while(|byte| byte.is_ascii_alphanumeric() || *byte == b'_');
        }
        let word = self.spelling(start);
        self.push_with(Kind::of(&word).unwrap_or(Kind::Name), start, word);
    }

    /// Whether this is the HRS of `7HRS30MIN` or the MIN of `2MIN3SEC`, which needs no blank behind it.
    fn at_unit_before_number(&self) -> bool {
        let is_unit = |text: &[u8], units: [&[u8]; 2]| {
            text.get(..3).is_some_and(|word| units.iter().any(|unit| word.eq_ignore_ascii_case(unit)))
        };
        let follows_number = self.tokens.last().is_some_and(|last| matches!(last.kind, Kind::Integer | Kind::Fraction));
        if !follows_number || !is_unit(self.rest(), [b"HRS", b"MIN"]) {
            return false;
        }
        let digits = self.rest()[3..].iter().take_while(|byte| matches!(byte, b'0'..=b'9' | b'.')).count();
        digits > 0 && is_unit(self.rest()[3 + digits..].trim_ascii_start(), [b"MIN", b"SEC"])
    }

    /// Follows the divisions by their headings. The words alone may be names.
    fn note_division(&mut self) {
        let kind_back = |back: usize| kind_at(&self.tokens, self.tokens.len().wrapping_sub(back));
        match [1, 2, 3, 4].map(kind_back) {
            [Kind::System, Kind::Semicolon, Kind::Module, _] | [Kind::System, Kind::Semicolon, _, Kind::Library] => {
                self.in_system = true;
            }
            // A faulty heading of the module should not spoil every arrow.
            [Kind::System, ..] if self.tokens.len() < 8 => self.in_system = true,
            [Kind::Problem | Kind::Modend, ..] => self.in_system = false,
            // Nor should a faulty SYSTEM, so the division counts from the heading on.
            [Kind::Module, Kind::EndOfFile, ..] | [Kind::Module, Kind::Semicolon, Kind::Modend, _] => {
                self.in_system = true
            }
            [_, Kind::Library, Kind::Module, _] | [_, _, Kind::Library, Kind::Module] => self.in_system = true,
            _ => {}
        }
    }

    fn symbol(&mut self) {
        let start = self.at;
        let (kind, length) = match self.rest() {
            [b'<', b'-', b'>', ..] if self.in_system => (Kind::ArrowBoth, 3),
            [b'<', b'-', ..] if self.in_system => (Kind::ArrowLeft, 2),
            [b'-', b'>', ..] if self.in_system => (Kind::ArrowRight, 2),
            [b'.', b'/', b'.', ..] => (Kind::Quotient, 3),
            [b':', b'=', ..] => (Kind::Becomes, 2),
            [b':', b' ', b'=', ..] => (Kind::Becomes, 3),
            [b'*', b'*', ..] => (Kind::Power, 2),
            [b'/', b'/', b'*', ..] => (Kind::Slash, 1),
            [b'/', b'/', ..] => (Kind::Concatenate, 2),
            [b'/', b'=', ..] => (Kind::NotEqual, 2),
            [b'=', b'=', ..] => (Kind::Shift, 2),
            [b'<', b'>', ..] => (Kind::Rotate, 2),
            [b'<', b'=', ..] => (Kind::LessOrEqual, 2),
            [b'>', b'=', ..] => (Kind::GreaterOrEqual, 2),
            [b';', ..] => {
                self.note_division();
                (Kind::Semicolon, 1)
            }
            [b',', ..] => (Kind::Comma, 1),
            [b':', ..] => (Kind::Colon, 1),
            [b'.', ..] => (Kind::Dot, 1),
            [b'(', ..] => (Kind::LeftParen, 1),
            [b')', ..] => (Kind::RightParen, 1),
            [b'+', ..] => (Kind::Plus, 1),
            [b'-', ..] => (Kind::Minus, 1),
            [b'*', ..] => (Kind::Star, 1),
            [b'/', ..] => (Kind::Slash, 1),
            [b'=', ..] => (Kind::Equal, 1),
            [b'<', ..] => (Kind::Less, 1),
            [b'>', ..] => (Kind::Greater, 1),
            [b'&', ..] => (Kind::And, 1),
            _ => return self.other_character(),
        };
        self.at += length;
        self.push(kind, start);
    }

    fn other_character(&mut self) {
        let start = self.at;
        let Some(character) = self.text[start..].chars().next() else { return };
        self.at += character.len_utf8();
        match character {
            '←' | '⟵' => self.push(Kind::ArrowLeft, start),
            '→' | '⟶' => self.push(Kind::ArrowRight, start),
            '↔' | '⟷' => self.push(Kind::ArrowBoth, start),
            _ if character.is_whitespace() => {}
            _ if self.tokens.last().is_some_and(|last| last.kind == Kind::Malformed) => {}
            _ => self.malformed(start, format!("`{}` is not a character of the language", character.escape_debug())),
        }
    }
}
