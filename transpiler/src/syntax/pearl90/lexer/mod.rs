//! Text to tokens, one at a time, so that the preprocessor can read raw text in between.

mod comment;
mod string;

use std::rc::Rc;

use foldhash::HashMap;

use super::token::{Kind, Token};
use crate::ast::Comment;
use crate::diagnostic::{Diagnostics, codes};
use crate::source::{Dialect, FileId, Sources, Span};

/// What the lexers of one program have in common.
pub(super) struct LexerContext<'a> {
    pub sources: &'a mut Sources,
    pub diagnostics: &'a mut Diagnostics,
    pub comments: Vec<Comment>,
    /// Set in text that a conditional leaves out, where nothing is an error.
    pub is_skipping: bool,
    pub dialect: Dialect,
    /// The first token of each spelling, whose text all later ones share.
    known: HashMap<Rc<str>, Token>,
    /// The same for spellings of one character, which are half of all tokens.
    known_singles: [Option<Token>; 128],
}

impl<'a> LexerContext<'a> {
    pub fn new(sources: &'a mut Sources, diagnostics: &'a mut Diagnostics, dialect: Dialect) -> Self {
        Self {
            sources,
            diagnostics,
            comments: Vec::new(),
            is_skipping: false,
            dialect,
            known: HashMap::default(),
            known_singles: [const { None }; 128],
        }
    }

    /// `class` is the kind of the token unless it is a keyword or a symbol.
    pub fn token(&mut self, class: Kind, text: &str, span: Span) -> Token {
        let first = || Token::new(Kind::of(text).unwrap_or(class), text.into(), span);
        if let &[single] = text.as_bytes() {
            return Token { span, ..self.known_singles[usize::from(single)].get_or_insert_with(first).clone() };
        }
        if let Some(known) = self.known.get(text) {
            return Token { span, ..known.clone() };
        }
        let token = first();
        self.known.insert(token.text.clone(), token.clone());
        token
    }

    fn malformed(&mut self, span: Span, message: impl Into<String>) -> Token {
        self.malformed_with_hint(span, message, codes::LEXICAL.hint)
    }

    fn malformed_with_hint(&mut self, span: Span, message: impl Into<String>, hint: &str) -> Token {
        if !self.is_skipping {
            self.diagnostics.error(codes::LEXICAL, span, message).hint(hint);
        }
        Token::new(Kind::Malformed, "".into(), span)
    }
}

#[derive(Clone, Copy)]
pub(super) enum TextOrigin {
    File(FileId),
    /// The replacement text of a macro, which is blamed on this place.
    Macro(Span),
}

#[derive(Clone)]
pub(super) struct Lexer<'text> {
    text: &'text str,
    at: usize,
    origin: TextOrigin,
    /// Between `__cpp__` and its `)`, where strings follow the rules of C++.
    is_in_foreign_code: bool,
    may_nest_comments: bool,
    /// Where a shell procedure of RTOS-UH has its help text.
    follows_proc: bool,
}

impl<'text> Lexer<'text> {
    pub fn new(text: &'text str, origin: TextOrigin) -> Self {
        Self { text, at: 0, origin, is_in_foreign_code: false, may_nest_comments: true, follows_proc: false }
    }

    pub fn next(&mut self, shared: &mut LexerContext) -> Token {
        self.skip_space(shared, true);
        let start = self.at;
        let class = match (self.byte(0), self.byte(1)) {
            _ if start == self.text.len() => return Token::new(Kind::EndOfFile, "".into(), self.span_from(start)),
            (b'"' | b'\'', _) if self.is_in_foreign_code => return self.foreign_string(shared),
            (b'\'', _) => return self.string(shared),
            (b'0'..=b'9', _) | (b'.', b'0'..=b'9') => self.number(shared.dialect),
            (b'A'..=b'Z' | b'a'..=b'z' | b'_', _) => self.word(),
            _ => match self.symbol_length() {
                Some(length) => {
                    self.at += length;
                    Kind::Malformed
                }
                None => return self.stray_character(shared),
            },
        };
        let token = shared.token(class, &self.text[start..self.at], self.span_from(start));
        self.follows_proc = token.kind == Kind::Procedure;
        if token.kind != Kind::LeftParen {
            self.is_in_foreign_code = token.kind == Kind::Cpp;
        }
        token
    }

    /// The next token of a directive: none at the end of the line or at a `;`, which is skipped.
    pub fn next_in_directive(&mut self, shared: &mut LexerContext) -> Option<Token> {
        self.skip_space(shared, false);
        let is_over = self.rest().is_empty() || self.byte(0) == b'\n';
        if is_over { None } else { Some(self.next(shared)).filter(|token| token.kind != Kind::Semicolon) }
    }

    /// The raw text up to a comment, the end of the line or one of `stops`. Quotes protect what they enclose.
    pub fn raw_text(&mut self, shared: &mut LexerContext, stops: &[u8]) -> &'text str {
        self.skip_space(shared, false);
        let start = self.at;
        let mut quote = None;
        while self.at < self.text.len() && self.byte(0) != b'\n' {
            match (self.byte(0), quote) {
                (byte, Some(open)) if byte == open => quote = None,
                (_, Some(_)) => {}
                (byte @ (b'\'' | b'"'), None) => quote = Some(byte),
                (byte, None) if byte == b'!' || stops.contains(&byte) || (byte, self.byte(1)) == (b'/', b'*') => break,
                _ => {}
            }
            self.at += 1;
        }
        self.text[start..self.at].trim_end()
    }

    /// Takes this character if it comes next, with nothing before it.
    pub fn take(&mut self, wanted: u8) -> bool {
        let is_there = self.byte(0) == wanted;
        self.at += usize::from(is_there);
        is_there
    }

    fn rest(&self) -> &'text str {
        &self.text[self.at..]
    }

    /// Zero beyond the end.
    fn byte(&self, ahead: usize) -> u8 {
        self.text.as_bytes().get(self.at + ahead).copied().unwrap_or(0)
    }

    fn skip_while(&mut self, test: impl Fn(u8) -> bool) {
        self.at += self.text.as_bytes()[self.at..].iter().take_while(|&&byte| test(byte)).count();
    }

    fn span_from(&self, start: usize) -> Span {
        match self.origin {
            TextOrigin::File(file) => Span { file, start: start as u32, end: self.at as u32 },
            TextOrigin::Macro(span) => span,
        }
    }

    fn skip_space(&mut self, shared: &mut LexerContext, crosses_lines: bool) {
        loop {
            match self.byte(0) {
                b' ' | b'\t' => self.skip_while(|byte| matches!(byte, b' ' | b'\t')),
                b'\n' if crosses_lines => self.at += 1,
                b'!' => self.line_comment(shared),
                b'/' if self.byte(1) == b'*' => self.block_comment(shared),
                b'{' if self.follows_proc && self.help_text(shared) => {}
                _ => return,
            }
        }
    }

    fn word(&mut self) -> Kind {
        self.skip_while(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
        Kind::Name
    }

    fn number(&mut self, dialect: Dialect) -> Kind {
        self.skip_while(|byte| byte.is_ascii_digit());
        let whole_end = self.at;
        if self.take(b'.') {
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        let sign = usize::from(matches!(self.byte(1), b'+' | b'-'));
        let is_exponent = self.byte(0) == b'E' || (self.byte(0) == b'e' && dialect == Dialect::RtosUh);
        if is_exponent && self.byte(1 + sign).is_ascii_digit() {
            self.at += 1 + sign;
            self.skip_while(|byte| byte.is_ascii_digit());
        }
        if self.at == whole_end { Kind::Integer } else { Kind::Real }
    }

    fn symbol_length(&self) -> Option<usize> {
        match [self.byte(0), self.byte(1), self.byte(2)] {
            [b'(' | b'/', b'/', b'*'] => Some(1),
            [b':' | b'=' | b'/' | b'<' | b'>', b'=', _] | [b'*', b'*', _] | [b'/', b'/' | b')', _] => Some(2),
            [b'<', b'>', _] | [b'>', b'<', _] | [b'(', b'/', _] => Some(2),
            [b'(' | b')' | b'[' | b']' | b',' | b'.' | b';' | b':' | b'=' | b'#' | b'$', ..] => Some(1),
            [b'+' | b'-' | b'*' | b'/' | b'<' | b'>', ..] => Some(1),
            _ => None,
        }
    }

    fn stray_character(&mut self, shared: &mut LexerContext) -> Token {
        let start = self.at;
        let character = self.rest().chars().next().unwrap_or_default();
        self.at += character.len_utf8();
        let message = match character {
            '"' => {
                self.skip_while(|byte| !matches!(byte, b'"' | b'\n'));
                self.take(b'"');
                "a string stands between apostrophes, not quotation marks".into()
            }
            _ => {
                self.at = self.text.len() - self.rest().trim_start_matches(|next: char| !next.is_ascii()).len();
                format!("the character `{}` is allowed only in strings and comments", character.escape_debug())
            }
        };
        let hint = match character {
            '"' => "write it as `'text'`",
            '&' => "write `AND`",
            '|' => "write `OR`",
            '~' => "write `NOT`",
            '%' => "the remainder is written `REM`",
            '^' => "a power is written `**`, and the exclusive or `EXOR`",
            '{' | '}' => "statements are bracketed by keywords, such as `BEGIN` and `END`",
            _ if character.is_alphabetic() => "a name has only the letters A to Z, digits and `_`",
            _ => "remove it",
        };
        shared.malformed_with_hint(self.span_from(start), message, hint)
    }
}
