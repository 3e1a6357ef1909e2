//! PEARL 90 and RTOS-UH PEARL, from text to an untyped tree.

mod lexer;
mod operators;
mod parser;
mod preprocessor;
mod token;
pub mod tree;

pub use token::{Kind, is_reserved};

use crate::ast::Comment;
use crate::check::FrontEndOptions;
use crate::diagnostic::Diagnostics;
use crate::source::{FileId, Sources};

/// The modules in these files, and the comments of every file that was read.
pub fn parse(
    sources: &mut Sources,
    files: &[FileId],
    options: &FrontEndOptions,
    diagnostics: &mut Diagnostics,
) -> (Vec<tree::Module>, Vec<Comment>) {
    let mut shared = lexer::Shared::new(sources, diagnostics, options.dialect);
    let mut modules = Vec::new();
    for &file in files {
        let mut tokens = preprocessor::run(&mut shared, file, &options.defines);
        operators::mark(&mut tokens);
        modules.extend(parser::parse(&tokens, shared.sources, shared.diagnostics));
    }
    (modules, shared.comments)
}
