//! Format constants, within which a quote may open a string or close the format.

use super::Lexer;
use crate::syntax::pearl73::token::{Kind, Token};

impl Lexer<'_> {
    pub(super) fn format(&mut self) {
        let (start, first) = (self.at, self.tokens.len());
        self.at += 2;
        self.push(Kind::FormatStart, start);
        while self.skip_blanks_and_comments() && self.peek(0) != b';' {
            let here = self.at;
            if self.peek(0) != b'\'' {
                self.plain_token();
            } else if let Some(close) = self.inner_string_end(first) {
                self.at = close + 1;
                self.push_string(here);
            } else {
                self.at += 1;
                return self.push(Kind::FormatEnd, here);
            }
        }
        self.tokens.truncate(first);
        self.malformed(start, "this format has no closing quote");
    }

    /// Whether an element may begin here: at the head of a list, after a comma, or after a multiplier.
    fn at_element(tokens: &[Token]) -> bool {
        let mut tokens = tokens;
        loop {
            let kind_back = |back: usize| tokens.len().checked_sub(back).map(|index| tokens[index].kind);
            let multiplier = match (kind_back(3), kind_back(1)) {
                (_, Some(Kind::FormatStart | Kind::Comma | Kind::LeftParen)) => return true,
                (Some(Kind::LeftParen), Some(Kind::RightParen)) => 3,
                (Some(Kind::Plus | Kind::Minus), Some(Kind::RightParen)) if kind_back(4) == Some(Kind::LeftParen) => 4,
                _ => return false,
            };
            tokens = &tokens[..tokens.len() - multiplier];
        }
    }

    /// The closing quote of the string that the quote here opens, if it opens one.
    fn inner_string_end(&self, first: usize) -> Option<usize> {
        if !Self::at_element(&self.tokens[first..]) {
            return None;
        }
        let bytes = self.text.as_bytes();
        // `'; WRITE ' '` is no string, so blanks behind one count only where no statement seems to end.
        let allows_blanks = self.peek(1) != b';';
        let ends_element = |close: &usize| {
            let after = &bytes[close + 1..];
            let after = if allows_blanks { after.trim_ascii_start() } else { after };
            matches!(after.first(), Some(b',' | b')' | b'\''))
        };
        // Two quotes are one character of the string, or else the ends of both string and format.
        let mut last_element = None;
        let mut at = self.at + 1;
        loop {
            match &bytes[at..] {
                [b'\'', b'\'', after @ ..] => {
                    if matches!(after.trim_ascii_start(), [b';', ..] | [b'/', b'/', ..]) {
                        return Some(at);
                    }
                    last_element.get_or_insert(at);
                    at += 2;
                }
                [b'\'', ..] => return Some(at).filter(ends_element).or(last_element),
                [] | [b'\n', ..] => return last_element,
                _ => at += 1,
            }
        }
    }
}
