//! Syntax errors. Most are made for an alternative that did not match and are dropped again, so they are kept cheap.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::util::MaybeRef;

use super::*;
use crate::diagnostic::{Code, codes};

#[derive(Clone, Copy, Debug)]
pub(super) struct Fault {
    /// How many tokens are left at its place.
    remaining: u32,
    /// Without a code, the text says what was expected.
    code: Option<&'static Code>,
    text: &'static str,
}

impl Fault {
    /// Gives way to every other fault.
    pub const NOWHERE: Fault = Fault { remaining: u32::MAX, code: None, text: "something else" };

    pub fn expected(text: &'static str, ahead: Tokens) -> Self {
        Self { remaining: ahead.len() as u32, code: None, text }
    }

    pub fn stated(code: &'static Code, text: &'static str, ahead: Tokens) -> Self {
        Self { remaining: ahead.len() as u32, code: Some(code), text }
    }
}

impl<'a> Error<'a, Tokens<'a>> for Fault {
    /// Of two at one token the later wins, since what is optional is tried before what is required.
    fn merge(self, later: Self) -> Self {
        let rank = |fault: &Fault| (fault.code.is_none(), fault.remaining);
        if rank(&self) < rank(&later) { self } else { later }
    }
}

impl<'a> LabelError<'a, Tokens<'a>, DefaultExpected<'a, Token>> for Fault {
    fn expected_found<Expected: IntoIterator<Item = DefaultExpected<'a, Token>>>(
        _: Expected,
        _: Option<MaybeRef<'a, Token>>,
        _: SimpleSpan,
    ) -> Self {
        Self::NOWHERE
    }
}

pub(super) fn report(mut faults: Vec<Fault>, tokens: Tokens, sources: &Sources, diagnostics: &mut Diagnostics) {
    faults.sort_by_key(|fault| std::cmp::Reverse(fault.remaining));
    faults.dedup_by_key(|fault| fault.remaining);
    for fault in faults {
        let index = tokens.len().saturating_sub(fault.remaining.max(1) as usize);
        let (previous, found) = (&tokens[index.saturating_sub(1)], &tokens[index]);
        match fault.code {
            Some(code) => {
                diagnostics.error(code, found.span, fault.text);
            }
            None if found.kind == Kind::Malformed || previous.kind == Kind::Malformed => {}
            None => unexpected(fault.text, previous, found, sources, diagnostics),
        }
    }
}

fn unexpected(expected: &str, previous: &Token, found: &Token, sources: &Sources, diagnostics: &mut Diagnostics) {
    let shown = match found.kind {
        Kind::String | Kind::BitString | Kind::EndOfFile => found.kind.description().to_owned(),
        _ => format!("`{}`", found.text),
    };
    // A forgotten `;` belongs to the line that lacks it.
    let line = |token: &Token| (token.span.file, sources.line(token.span));
    let lacks_semicolon = expected == Kind::Semicolon.description() && line(previous) != line(found);
    let span = if lacks_semicolon { previous.span } else { found.span };
    let diagnostic = diagnostics.error(codes::SYNTAX, span, format!("expected {expected}, found {shown}"));
    let is_miswritten =
        |token: &&Token| token.kind == Kind::Name && Kind::of(&token.text.to_ascii_uppercase()).is_some();
    if &*found.text == "=" {
        diagnostic.hint("`=` assigns; a comparison is written `==`");
    } else if let Some(word) = [previous, found].into_iter().find(is_miswritten) {
        diagnostic.hint(format!("keywords are written in upper case: `{}`", word.text.to_ascii_uppercase()));
    }
}
