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
use crate::source::{FileId, Sources};

/// Always gives a tree. What could not be parsed is reported, and is `Invalid` there.
pub(crate) fn parse(sources: &Sources, file: FileId, diagnostics: &mut Diagnostics) -> tree::File {
    let (mut tokens, comments) = lexer::lex(&sources.file(file).text, file, diagnostics);
    operators::mark(&mut tokens);
    tree::File { modules: kit::parse(&tokens, sources, diagnostics), comments }
}
