//! Writes the typed tree as Rust.

mod source_map;

pub use source_map::SourceMap;

use crate::ast::Program;
use crate::diagnostic::{Diagnostics, codes};
use crate::source::{Sources, Span};

/// One file of the generated crate.
#[derive(Clone, Debug)]
pub struct RustFile {
    /// Relative to the root of the crate, with `/`.
    pub path: String,
    pub text: String,
    /// Which identifier of the text, by its ordinal, starts the code for which source. Formatting keeps ordinals.
    anchors: Vec<(usize, Span)>,
}

/// The Rust files for a program that has passed its checks.
pub fn generate(program: Program, _sources: &Sources, diagnostics: &mut Diagnostics) -> Vec<RustFile> {
    let span = program.modules.first().map(|module| module.span).unwrap_or_default();
    diagnostics.error(codes::UNSUPPORTED, span, "code generation is not built yet");
    Vec::new()
}
