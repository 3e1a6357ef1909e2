//! Syntax errors. Most are made for an alternative that did not match and are dropped again, so they are kept cheap.

use chumsky::DefaultExpected;
use chumsky::error::{Error, LabelError};
use chumsky::prelude::*;
use chumsky::util::MaybeRef;

use super::{Cursor, Grammar, Token, Tokens};
use crate::diagnostic::Code;

#[derive(Clone, Copy, Debug)]
pub(in crate::syntax) struct Fault {
    /// How many tokens are left at its place.
    pub(super) remaining: u32,
    /// Without a code, the text says what was expected.
    pub(super) code: Option<&'static Code>,
    pub(super) text: &'static str,
}

impl Fault {
    /// Gives way to every other fault.
    pub const NOWHERE: Fault = Fault { remaining: u32::MAX, code: None, text: "something else" };

    pub fn expected<K>(text: &'static str, ahead: Tokens<K>) -> Self {
        Self { remaining: ahead.len() as u32, code: None, text }
    }

    pub fn stated<K>(code: &'static Code, text: &'static str, ahead: Tokens<K>) -> Self {
        Self { remaining: ahead.len() as u32, code: Some(code), text }
    }

    /// The index of the token at which it lies.
    pub(super) fn index<K>(&self, tokens: Tokens<K>) -> usize {
        tokens.len().saturating_sub(self.remaining.max(1) as usize)
    }
}

/// Notes a fault after which the rule goes on.
pub(in crate::syntax) fn note<K: Grammar>(input: &mut Cursor<K>, fault: Fault) {
    input.state().0.faults.push(fault);
}

impl<'a, K: 'a> Error<'a, Tokens<'a, K>> for Fault {
    /// Of two at one token the later wins, since what is optional is tried before what is required.
    fn merge(self, later: Self) -> Self {
        let rank = |fault: &Fault| (fault.code.is_none(), fault.remaining);
        if rank(&self) < rank(&later) { self } else { later }
    }
}

impl<'a, K: 'a> LabelError<'a, Tokens<'a, K>, DefaultExpected<'a, Token<K>>> for Fault {
    fn expected_found<Expected: IntoIterator<Item = DefaultExpected<'a, Token<K>>>>(
        _: Expected,
        _: Option<MaybeRef<'a, Token<K>>>,
        _: SimpleSpan,
    ) -> Self {
        Self::NOWHERE
    }
}
