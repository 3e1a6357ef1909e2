//! What people write who are used to other languages. No small repair helps there, but a hint does.

use super::site::Site;
use super::{Grammar, kind_at};
use crate::source::Span;

/// How the text at a fault begins.
const SIGNS: &[(&str, &str)] = &[
    ("+=", "write the variable on both sides, as in `x := x + 1`"),
    ("-=", "write the variable on both sides, as in `x := x - 1`"),
    ("++", "write the variable on both sides, as in `x := x + 1`"),
    ("=<", "less or equal is written `<=`"),
    ("=>", "greater or equal is written `>=`"),
    ("*/", "this `*/` ends no comment; look for the lost `/*`, or for an earlier `*/`"),
];

impl<K: Grammar> Site<'_, K> {
    /// The place to blame, and the hint.
    pub fn habit(&self) -> Option<(Span, String)> {
        let (previous, found) = (self.previous(), self.found());
        let text = &self.layout.sources.file(found.span.file).text;
        let from = |offset: u32| text.get(offset as usize..).unwrap_or_default();
        let line_start = &self.tokens[self.layout.line_start(self.index)];
        let behind = from(previous.span.end).trim_start_matches(' ');
        // `!=====` is a rule in a comment.
        if previous.span.file == found.span.file && behind.starts_with("!=") && !behind.starts_with("!==") {
            return Some((previous.span, "`!` begins a comment; unequal is written `/=`".into()));
        }
        if ["ELSIF", "ELSEIF", "ELIF"].contains(&&*line_start.text) && line_start.span != found.span {
            let hint = format!("write `ELSE IF`, and give that IF a {} of its own", K::END_IF.description());
            return Some((line_start.span, hint));
        }
        let is_number = |index: usize| self.tokens.get(index).is_some_and(|token| token.text.parse::<u64>().is_ok());
        let is_between_digits = self.index > 0
            && is_number(self.index - 1)
            && is_number(self.index + 1)
            && previous.span.end + 1 == self.tokens[self.index + 1].span.start;
        let is_declaration = self.statement_before().any(|token| ["DCL", "DECLARE"].contains(&token.kind.spelling()));
        let hint = match (self.fault.text, found.kind.spelling()) {
            (_, ",") if is_between_digits => "a fraction is written with a point",
            (_, ":") if is_between_digits => "a time of day has hours, minutes and seconds, as in `12:30:00`",
            ("a type", ",") if is_declaration => "give it a type, or put names of one type in brackets: `(a, b)`",
            ("a type", ":") if is_declaration => "the type follows the name without a colon",
            ("`;`", ":=") if is_declaration => K::INITIAL_VALUE_HINT,
            ("`;`", "[") if previous.is_word => "subscripts stand in round brackets",
            ("`;`", ")") => "this `)` closes nothing; remove it, or add its `(`",
            ("a statement", "//") => "a comment stands between `/*` and `*/`",
            ("a statement", "TASK" | "PROC") if kind_at(self.tokens, self.index + 1) == K::NAME => K::HEADING_HINT,
            _ => SIGNS.iter().find(|(sign, _)| from(found.span.start).starts_with(sign))?.1,
        };
        Some((found.span, hint.into()))
    }
}
