//! Tokens. A keyword keeps its text, since a program may use it as a name.

use std::rc::Rc;

use crate::source::Span;

#[derive(Clone, Debug)]
pub(in crate::syntax) struct Token<K> {
    pub kind: K,
    /// From 1 (tightest) to 7 for a dyadic operator, else 0.
    pub rank: u8,
    pub is_monadic: bool,
    pub is_word: bool,
    pub span: Span,
    /// As written, but for constants, whose form each lexer describes.
    pub text: Rc<str>,
}

impl<K: TokenKind> Token<K> {
    pub fn new(kind: K, text: Rc<str>, span: Span) -> Self {
        let is_spelled_word = !kind.is_class() && text.starts_with(|first: char| first.is_alphabetic() || first == '_');
        let is_word = is_spelled_word || kind == K::NAME;
        Self { kind, rank: kind.rank(), is_monadic: kind.is_monadic(), is_word, span, text }
    }

    pub fn is_keyword(&self) -> bool {
        self.is_word && self.kind != K::NAME
    }

    /// How a message names it.
    pub(super) fn shown(&self) -> String {
        if self.is_word || !self.kind.is_class() { format!("`{}`", self.text) } else { self.kind.description().into() }
    }
}

/// The kinds of token of one family. [`kinds`] implements it.
pub(in crate::syntax) trait TokenKind: Copy + Eq + 'static {
    const NAME: Self;
    const MALFORMED: Self;
    const END_OF_FILE: Self;
    const SEMICOLON: Self;
    const COLON: Self;
    const COMMA: Self;
    const BECOMES: Self;
    const LEFT_PAREN: Self;
    const RIGHT_PAREN: Self;
    const IF: Self;
    const THEN: Self;
    const ELSE: Self;
    const MODEND: Self;
    /// Of every symbol and keyword.
    const SPELLINGS: &[&str];

    fn of(spelling: &str) -> Option<Self>;
    fn description(self) -> &'static str;
    fn is_class(self) -> bool;
    fn rank(self) -> u8;
    fn is_monadic(self) -> bool;

    /// The usual spelling of a symbol or keyword.
    fn spelling(self) -> &'static str {
        self.description().trim_matches('`')
    }
}

/// Defines `Kind`, from the classes of token with their descriptions, and the symbols and keywords with their spellings.
/// The family adds the methods `rank` and `is_monadic`.
macro_rules! kinds {
    (classes { $($class:ident $description:literal)* } spelled { $($kind:ident $text:literal $(| $synonym:literal)*)* }) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        pub enum Kind { $($class,)* $($kind,)* }

        impl Kind {
            pub fn of(spelling: &str) -> Option<Kind> {
                match spelling {
                    $($text $(| $synonym)* => Some(Kind::$kind),)*
                    _ => None,
                }
            }

            /// How a message names it.
            pub fn description(self) -> &'static str {
                match self {
                    $(Kind::$class => $description,)*
                    $(Kind::$kind => concat!("`", $text, "`"),)*
                }
            }

            pub fn is_class(self) -> bool {
                matches!(self, $(Kind::$class)|*)
            }
        }

        impl $crate::syntax::kit::TokenKind for Kind {
            const NAME: Kind = Kind::Name;
            const MALFORMED: Kind = Kind::Malformed;
            const END_OF_FILE: Kind = Kind::EndOfFile;
            const SEMICOLON: Kind = Kind::Semicolon;
            const COLON: Kind = Kind::Colon;
            const COMMA: Kind = Kind::Comma;
            const BECOMES: Kind = Kind::Becomes;
            const LEFT_PAREN: Kind = Kind::LeftParen;
            const RIGHT_PAREN: Kind = Kind::RightParen;
            const IF: Kind = Kind::If;
            const THEN: Kind = Kind::Then;
            const ELSE: Kind = Kind::Else;
            const MODEND: Kind = Kind::Modend;
            const SPELLINGS: &[&str] = &[$($text, $($synonym,)*)*];

            fn of(spelling: &str) -> Option<Kind> { Kind::of(spelling) }
            fn description(self) -> &'static str { Kind::description(self) }
            fn is_class(self) -> bool { Kind::is_class(self) }
            fn rank(self) -> u8 { Kind::rank(self) }
            fn is_monadic(self) -> bool { Kind::is_monadic(self) }
        }
    };
}
pub(in crate::syntax) use kinds;
