//! Parsers, one for each family of dialects. Each gives an untyped tree and its errors.

mod kit;
pub mod pearl73;
pub mod pearl90;

use std::fmt;
use std::rc::Rc;

use self::kit::TokenKind;
use crate::source::{Dialect, Span};

/// The most characters in a string, also after replication.
pub const LONGEST_STRING: u32 = 32_767;

/// Every keyword of a dialect, in all its spellings.
pub fn keywords(dialect: Dialect) -> impl Iterator<Item = &'static str> {
    let spellings = if dialect == Dialect::Pearl73 { pearl73::Kind::SPELLINGS } else { pearl90::Kind::SPELLINGS };
    spellings.iter().copied().filter(|spelling| spelling.starts_with(char::is_alphabetic))
}

/// An identifier. In the 1973 language, where case does not matter, it is in upper case.
#[derive(Clone, Debug)]
pub struct Name {
    pub text: Rc<str>,
    pub span: Span,
}

impl fmt::Display for Name {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.text)
    }
}
