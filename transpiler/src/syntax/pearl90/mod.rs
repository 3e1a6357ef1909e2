//! PEARL 90 and RTOS-UH PEARL, from text to an untyped tree.

mod lexer;
mod operators;
mod parser;
mod preprocessor;
mod token;
pub mod tree;

pub use token::{Kind, is_reserved};

use crate::ast::Comment;
use crate::diagnostic::Diagnostics;
use crate::source::{Dialect, FileId, Sources};
use crate::syntax::kit;

pub struct Parsed {
    pub modules: Vec<tree::Module>,
    /// Of every file that was read.
    pub comments: Vec<Comment>,
}

pub fn parse(
    sources: &mut Sources,
    files: &[FileId],
    dialect: Dialect,
    defines: &[(String, Option<String>)],
    diagnostics: &mut Diagnostics,
) -> Parsed {
    let mut shared = lexer::LexerContext::new(sources, diagnostics, dialect);
    let mut modules = Vec::new();
    for &file in files {
        let mut tokens = preprocessor::run(&mut shared, file, defines);
        operators::mark(&mut tokens);
        modules.extend(kit::parse(&tokens, shared.sources, shared.diagnostics));
    }
    if dialect == Dialect::RtosUh {
        modules.iter_mut().flat_map(|module| &mut module.system).for_each(name_after_device);
    }
    Parsed { modules, comments: shared.comments }
}

/// In RTOS-UH, a device that stands alone in the system part is its own user name.
fn name_after_device(entry: &mut tree::SystemEntry) {
    if let (None, [device]) = (&entry.name, &entry.elements[..]) {
        entry.name = Some(device.name.clone());
    }
}
