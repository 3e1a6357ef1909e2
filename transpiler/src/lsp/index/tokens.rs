//! The tokens of one file as they are written: before macros and conditionals, and whatever its errors.

use std::borrow::Cow;
use std::ops::Range;

use super::SymbolId;
use crate::source::{Dialect, FileId, Span};
use crate::syntax::pearl73;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum LexemeClass {
    Word,
    Number,
    String,
    Sign,
}

pub struct Lexeme {
    pub class: LexemeClass,
    pub span: Span,
    pub is_in_directive: bool,
    /// The innermost branch of a conditional around it, as an index into [`Lexemes::branches`].
    pub branch: Option<usize>,
    pub symbol: Option<SymbolId>,
    /// The checker has found the symbol. Otherwise it was looked up by its name.
    pub is_checked: bool,
}

pub struct Lexemes {
    pub list: Vec<Lexeme>,
    /// In order.
    pub comments: Vec<Span>,
    /// From each `#IF` or `#ELSE` to the directive that ends its branch.
    pub branches: Vec<Span>,
    /// In the 1973 language in upper case.
    text: String,
}

/// A name as it is compared.
pub fn folded(name: &str, dialect: Dialect) -> Cow<'_, str> {
    if dialect == Dialect::Pearl73 { name.to_ascii_uppercase().into() } else { name.into() }
}

impl Lexemes {
    /// The lexers have found the comments, whose rules differ by dialect.
    pub fn new(file: FileId, text: &str, dialect: Dialect, mut comments: Vec<Span>) -> Self {
        comments.sort_unstable();
        comments.dedup();
        // In a format of the 1973 language, it takes the lexer to tell a name from a string.
        let quoted = if dialect == Dialect::Pearl73 { pearl73::quoted_parts(text, file) } else { Vec::new() };
        let text = folded(text, dialect).into_owned();
        let (mut list, mut at, mut ahead) = (Vec::new(), 0, comments.iter().peekable());
        let (mut is_in_directive, mut ends_at_semicolon) = (false, false);
        while let Some(&byte) = text.as_bytes().get(at) {
            if let Some(comment) = ahead.next_if(|comment| comment.start as usize <= at) {
                at = text.ceil_char_boundary(at.max(comment.end as usize));
            } else if byte.is_ascii_whitespace() {
                is_in_directive &= byte != b'\n';
                at += 1;
            } else {
                let (class, length) = match quoted.binary_search_by_key(&at, |part| part.start as usize) {
                    Ok(part) => (LexemeClass::String, quoted[part].end as usize - at),
                    Err(_) => first_token(&text[at..], dialect),
                };
                if byte == b'#' && !is_in_directive && dialect != Dialect::Pearl73 {
                    is_in_directive = true;
                    ends_at_semicolon = !text[at + 1..].trim_start().starts_with(char::is_lowercase);
                }
                let span = Span { file, start: at as u32, end: (at + length) as u32 };
                list.push(Lexeme { class, span, is_in_directive, branch: None, symbol: None, is_checked: false });
                is_in_directive &= !(byte == b';' && ends_at_semicolon);
                at += length;
            }
        }
        let mut tokens = Lexemes { list, comments, branches: Vec::new(), text };
        tokens.find_branches();
        tokens
    }

    fn find_branches(&mut self) {
        let mut open: Vec<usize> = Vec::new();
        for at in 0..self.list.len() {
            let span = self.list[at].span;
            let (closes, opens) = match self.directive(at).to_ascii_uppercase().as_str() {
                "IF" | "IFDEF" | "IFUDEF" | "IFNDEF" => (false, true),
                "ELSE" | "ELIF" => (true, true),
                "FIN" | "ENDIF" => (true, false),
                _ => (false, false),
            };
            if let Some(closed) = open.pop_if(|_| closes) {
                self.branches[closed].end = span.start;
            }
            if opens {
                open.push(self.branches.len());
                self.branches.push(Span { end: self.text.len() as u32, ..span });
            }
            self.list[at].branch = open.last().copied();
        }
    }

    /// Empty beyond the ends.
    pub fn text(&self, at: usize) -> &str {
        self.list.get(at).map_or("", |token| &self.text[token.span.start as usize..token.span.end as usize])
    }

    /// The text of the token that stands so many places before `at`.
    pub fn before(&self, at: usize, places: usize) -> &str {
        at.checked_sub(places).map_or("", |at| self.text(at))
    }

    pub fn is_word(&self, at: usize) -> bool {
        self.list.get(at).is_some_and(|token| token.class == LexemeClass::Word)
    }

    /// The word behind a `#` at this place, or nothing.
    pub fn directive(&self, at: usize) -> &str {
        if self.text(at) == "#" && self.list[at].is_in_directive { self.text(at + 1) } else { "" }
    }

    /// The tokens that start in a span.
    pub fn within(&self, span: Span) -> Range<usize> {
        self.count_before(span.start)..self.count_before(span.end)
    }

    pub fn count_before(&self, offset: u32) -> usize {
        self.list.partition_point(|token| token.span.start < offset)
    }

    /// The word that the cursor is in or touches.
    pub fn word_at(&self, offset: u32) -> Option<usize> {
        let mut started = (0..self.count_before(offset + 1)).rev().take(2);
        started.find(|&at| self.is_word(at) && offset <= self.list[at].span.end)
    }

    pub fn is_in_comment_or_string(&self, offset: u32) -> bool {
        let is_around = |span: Span| span.start < offset && offset < span.end;
        let is_line_comment = |span: Span| span.end == offset && self.text[span.start as usize..].starts_with('!');
        let last = self.list[..self.count_before(offset)].last();
        self.comments.iter().any(|&comment| is_around(comment) || is_line_comment(comment))
            || last.is_some_and(|token| token.class == LexemeClass::String && is_around(token.span))
    }

    /// The `(` of the innermost bracket that is open before `at` in its statement, and the commas since then.
    pub fn open_bracket(&self, at: usize) -> Option<(usize, u32)> {
        let (mut depth, mut commas) = (0, 0);
        for at in (0..at).rev() {
            match self.text(at) {
                ";" => break,
                "(" if depth == 0 => return Some((at, commas)),
                "(" => depth -= 1,
                ")" => depth += 1,
                "," if depth == 0 => commas += 1,
                _ => {}
            }
        }
        None
    }

    /// What a declaration says of the name at `name`: the tokens behind it, or behind the list of names that it is in.
    pub fn attributes(&self, name: usize) -> Range<usize> {
        let mut last_name = name;
        while self.text(last_name + 1) == "," && self.is_word(last_name + 2) {
            last_name += 2;
        }
        let start = if self.text(last_name + 1) == ")" { last_name + 2 } else { name + 1 };
        let (mut end, mut depth) = (start, 0);
        loop {
            match self.text(end) {
                "" | ";" | "BEGIN" => return start..end,
                "," | ")" | "]" if depth == 0 => return start..end,
                "(" | "[" => depth += 1,
                ")" | "]" => depth -= 1,
                _ => {}
            }
            end += 1;
        }
    }
}

/// The class and the length of the token with which `text` starts.
fn first_token(text: &str, dialect: Dialect) -> (LexemeClass, usize) {
    let bytes = text.as_bytes();
    let end_of = |from: usize, test: fn(&u8) -> bool| from + bytes[from..].iter().take_while(|byte| test(byte)).count();
    match bytes {
        [b'\'', ..] if dialect != Dialect::Pearl73 => (LexemeClass::String, string_length(text)),
        [b'0'..=b'9', ..] => {
            let end = end_of(0, |byte| byte.is_ascii_digit() || *byte == b'.');
            match bytes[end..] {
                [b'E' | b'e', b'0'..=b'9', ..] | [b'E' | b'e', b'+' | b'-', b'0'..=b'9', ..] => {
                    (LexemeClass::Number, end_of(end + 2, u8::is_ascii_digit))
                }
                _ => (LexemeClass::Number, end),
            }
        }
        [b'A'..=b'Z' | b'a'..=b'z' | b'_', ..] => {
            (LexemeClass::Word, end_of(0, |byte| byte.is_ascii_alphanumeric() || *byte == b'_'))
        }
        _ => (LexemeClass::Sign, text.ceil_char_boundary(1)),
    }
}

/// With its control characters, as in `'a'\0D 0A\'b'`, and the `B4` of a bit string. An open string ends with its line.
fn string_length(text: &str) -> usize {
    let mut end = 1;
    loop {
        end += text[end..].find(['\'', '\n']).unwrap_or(text.len() - end);
        let after_control = || {
            let digits = text[end + 2..].trim_start_matches(|one: char| one.is_ascii_hexdigit() || one.is_whitespace());
            digits.strip_prefix("\\'").map(|rest| text.len() - rest.len())
        };
        match text.as_bytes()[end..] {
            [b'\'', b'B', b'1'..=b'4', ..] => return end + 3,
            [b'\'', b'B', ..] if !text[end + 2..].starts_with(char::is_alphanumeric) => return end + 2,
            [b'\'', b'\\', ..] => match after_control() {
                Some(rest) => end = rest,
                None => return end + 1,
            },
            [b'\'', ..] => return end + 1,
            _ => return end,
        }
    }
}
