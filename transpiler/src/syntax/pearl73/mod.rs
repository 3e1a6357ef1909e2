//! The syntax of the 1973 language: a hand-written lexer, and a chumsky parser over its tokens.

mod lexer;
mod operators;
mod parser;
#[cfg(test)]
mod tests;
mod token;
pub(crate) mod tree;

pub(crate) use token::Kind;

use super::kit;
use crate::diagnostic::Diagnostics;
use crate::source::{FileId, Sources, Span};

/// Always gives a tree. What could not be parsed is reported, and is `Invalid` there.
pub(crate) fn parse(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> tree::File {
    let (mut tokens, comments) = lexer::lex(&sources.file(file).text, file, diagnostics);
    operators::mark(&mut tokens);
    tree::File { modules: kit::parse(&tokens, sources, diagnostics), comments }
}

/// For an editor: the strings of a text, and the quotes around its formats, in order.
pub(crate) fn quoted_parts(text: &str, file: FileId) -> Vec<Span> {
    let (tokens, _) = lexer::lex(text, file, &mut Diagnostics::default());
    let is_quoted = |kind| matches!(kind, Kind::Quoted | Kind::Binal | Kind::FormatStart | Kind::FormatEnd);
    tokens.iter().filter(|token| is_quoted(token.kind)).map(|token| token.span).collect()
}
