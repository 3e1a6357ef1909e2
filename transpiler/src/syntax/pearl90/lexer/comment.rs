//! Comments, which go to a side table.

use super::{Lexer, LexerContext, TextOrigin};
use crate::ast::Comment;
use crate::diagnostic::codes;
use crate::source::Dialect;

impl Lexer<'_> {
    pub(super) fn line_comment(&mut self, shared: &mut LexerContext) {
        let start = self.at;
        self.at += self.rest().find('\n').unwrap_or(self.rest().len());
        self.keep(shared, start, &self.text[start + 1..self.at]);
    }

    pub(super) fn block_comment(&mut self, shared: &mut LexerContext) {
        let start = self.at;
        let inner = &self.text[start + 2..];
        let Some(mut length) = inner.find("*/") else {
            self.at += 2;
            if let TextOrigin::File(_) = self.origin {
                shared.diagnostics.open_comment(self.span_from(start));
            }
            self.at = self.text.len();
            return;
        };
        if shared.dialect == Dialect::Pearl90 && self.may_nest_comments && inner[..length].contains("/*") {
            match nested_length(inner) {
                Some(nested) => {
                    length = nested;
                    self.at += 2;
                    let message = "comments do not nest in PEARL 90; this one is read as nested, as OpenPEARL reads it";
                    shared.diagnostics.warning(codes::DOUBTFUL, self.span_from(start), message);
                }
                None => self.may_nest_comments = false,
            }
        }
        self.at = start + length + 4;
        self.keep(shared, start, &inner[..length]);
    }

    /// Takes `{'text'}`, which documents its procedure as a comment would. False if the brace is never closed.
    pub(super) fn help_text(&mut self, shared: &mut LexerContext) -> bool {
        let (start, mut is_quoted) = (self.at, false);
        let ends = |byte: u8| {
            is_quoted ^= byte == b'\'';
            byte == b'}' && !is_quoted
        };
        let Some(length) = self.rest().bytes().position(ends) else { return false };
        self.at += length + 1;
        self.keep(shared, start, self.text[start + 1..start + length].trim().trim_matches('\''));
        true
    }

    /// Passes over a comment that a macro has opened. It ends with `*/`, or with a word for which `closes` gives
    /// something: a macro that holds that mark. The outer `None` is the end of the text.
    pub fn rest_of_comment<T>(&mut self, closes: impl Fn(&str) -> Option<T>) -> Option<Option<T>> {
        let is_in_word = |byte: u8| byte.is_ascii_alphanumeric() || byte == b'_';
        loop {
            self.skip_while(|byte| !is_in_word(byte) && byte != b'*');
            let start = self.at;
            self.skip_while(is_in_word);
            if self.at > start {
                if let Some(found) = closes(&self.text[start..self.at]) {
                    return Some(Some(found));
                }
            } else if !self.take(b'*') {
                return None;
            } else if self.take(b'/') {
                return Some(None);
            }
        }
    }

    fn keep(&self, shared: &mut LexerContext, start: usize, text: &str) {
        if let TextOrigin::File(_) = self.origin {
            shared.comments.push(Comment { span: self.span_from(start), text: text.to_owned() });
        }
    }
}

/// Where the comment ends if comments nest, provided that its `*/` would otherwise be a syntax error.
fn nested_length(inner: &str) -> Option<usize> {
    let (mut depth, mut at, mut after_last_closer) = (1, 0, 0);
    while let Some(pair) = inner.as_bytes().get(at..at + 2) {
        match pair {
            b"/*" => depth += 1,
            b"*/" if depth == 1 => {
                let line = inner[after_last_closer..at].rsplit('\n').next().unwrap_or_default();
                let is_hidden = line.contains('!') || line.matches('\'').count() % 2 == 1;
                return (!is_hidden).then_some(at);
            }
            b"*/" => (depth, after_last_closer) = (depth - 1, at + 2),
            _ => {}
        }
        at += if matches!(pair, b"/*" | b"*/") { 2 } else { 1 };
    }
    None
}
