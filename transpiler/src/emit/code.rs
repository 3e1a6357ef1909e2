//! Rust expressions that know how tightly they bind, so that parentheses appear only where they are needed.

use proc_macro2::{Ident, Literal, Span, TokenStream};
use quote::{ToTokens, quote};

#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Level {
    StructLiteral,
    /// `if`, a block or a closure.
    Braced,
    Or,
    And,
    Comparison,
    BitOr,
    BitXor,
    BitAnd,
    Sum,
    Product,
    Prefix,
    Atom,
}

#[derive(Clone)]
pub(super) struct RustCode {
    tokens: TokenStream,
    level: Level,
}

impl RustCode {
    pub(super) fn new(level: Level, tokens: TokenStream) -> Self {
        Self { tokens, level }
    }

    pub(super) fn atom(tokens: impl ToTokens) -> Self {
        Self::new(Level::Atom, tokens.into_token_stream())
    }

    pub(super) fn map_tokens(self, change: impl FnOnce(TokenStream) -> TokenStream) -> Self {
        Self { tokens: change(self.tokens), ..self }
    }

    /// The tokens, for a place that needs at least this level.
    pub(super) fn at(self, level: Level) -> TokenStream {
        let tokens = self.tokens;
        if self.level < level { quote!((#tokens)) } else { tokens }
    }

    /// The tokens, for the head of an `if`, `while` or `match`.
    pub(super) fn into_condition(self) -> TokenStream {
        self.at(Level::Braced)
    }

    /// Followed by a field, a call, a subscript, `.await` or `?`.
    pub(super) fn then(self, suffix: TokenStream) -> Self {
        let mut tokens = self.at(Level::Atom);
        tokens.extend(suffix);
        Self::new(Level::Atom, tokens)
    }

    pub(super) fn prefixed(self, prefix: TokenStream) -> Self {
        let operand = self.at(Level::Prefix);
        Self::new(Level::Prefix, quote!(#prefix #operand))
    }

    pub(super) fn infix(self, level: Level, sign: TokenStream, right: RustCode) -> Self {
        let left = if level == Level::Comparison { self.above(level) } else { self.at(level) };
        let right = right.above(level);
        Self::new(level, quote!(#left #sign #right))
    }

    fn above(self, level: Level) -> TokenStream {
        if self.level == level { self.at(Level::Atom) } else { self.at(level) }
    }
}

impl ToTokens for RustCode {
    fn to_tokens(&self, tokens: &mut TokenStream) {
        self.tokens.to_tokens(tokens);
    }

    fn into_token_stream(self) -> TokenStream {
        self.tokens
    }
}

pub(super) fn ident(name: &str) -> Ident {
    Ident::new(name, Span::call_site())
}

/// A number without a suffix.
pub(super) fn number(value: impl Into<i128>) -> RustCode {
    let value: i128 = value.into();
    let magnitude = RustCode::atom(Literal::u128_unsuffixed(value.unsigned_abs()));
    if value < 0 { magnitude.prefixed(quote!(-)) } else { magnitude }
}

/// The tokens of a path, a type or a literal that the transpiler itself has spelled.
pub(super) fn spelled(text: &str) -> TokenStream {
    text.parse().unwrap_or_default()
}
