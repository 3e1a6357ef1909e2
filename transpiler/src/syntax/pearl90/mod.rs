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
use crate::source::{Dialect, FileId, Sources};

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
    if options.dialect == Dialect::RtosUh {
        modules.iter_mut().flat_map(|module| &mut module.system).for_each(name_after_device);
    }
    (modules, shared.comments)
}

/// In RTOS-UH, a device that stands alone in the system part is its own user name.
fn name_after_device(entry: &mut tree::SystemEntry) {
    if let (None, [device]) = (&entry.name, &entry.elements[..]) {
        entry.name = Some(device.name.clone());
    }
}
