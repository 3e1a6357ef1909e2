//! Writes the typed tree as Rust: one file for each syntactic category, all adding to one [`Emitter`].

mod allowed_lints;
mod bare_arguments;
mod binding;
mod branches;
mod call;
mod captures;
mod code;
mod comments;
mod control;
pub(crate) mod coverage;
mod definition;
mod expression;
mod externals;
mod guard;
mod literal;
mod marks;
mod module;
mod module_aliases;
mod names;
mod operator;
mod operator_names;
mod output;
mod parts;
mod place;
mod printer;
mod render;
mod routine;
mod sections;
mod setup;
mod source_map;
mod statement;
mod tasking;
mod type_items;
mod types;
mod update;
mod vocabulary;
mod words;

pub use parts::CrateLayout;
pub use source_map::SourceMap;

use crate::analysis::{self, Analysis};
use crate::ast;
use crate::lowered::Program;
use crate::source::{Sources, Span};

/// One file of the generated crate.
#[derive(Clone, Debug)]
pub struct RustFile {
    /// Relative to the root of the crate, with `/`.
    pub path: String,
    pub text: String,
    /// Which word of the text, by its number, starts the code for which source. Of two for one word, the last holds.
    anchors: Vec<(usize, Span)>,
}

/// The Rust files for a program that has passed its checks.
pub fn generate(checked: ast::Program, sources: &Sources, layout: CrateLayout) -> Vec<RustFile> {
    let tests = branches::Tests::of(&checked);
    let (program, analysis) = analysis::analyse(checked, sources);
    let mut emitter = Emitter {
        program: &program,
        analysis: &analysis,
        sources,
        layout,
        parts: Vec::new(),
        names: &names::Names::new(&program, &analysis),
        comments: comments::Comments::new(&program, sources),
        vocabulary: vocabulary::Vocabulary::of(&program),
        marks: Vec::new(),
        insets: Vec::new(),
        tests,
        printer: printer::Printer::start(),
        function: routine::Function::default(),
    };
    let drafts = emitter.files();
    emitter.render(drafts)
}

struct Emitter<'a> {
    program: &'a Program,
    analysis: &'a Analysis,
    sources: &'a Sources,
    layout: CrateLayout,
    /// The files of routines and sections.
    parts: Vec<render::Draft>,
    names: &'a names::Names,
    comments: comments::Comments,
    vocabulary: vocabulary::Vocabulary,
    marks: Vec<marks::Mark>,
    insets: Vec<marks::Inset>,
    tests: branches::Tests,
    printer: printer::Printer,
    /// The function that is being written.
    function: routine::Function,
}

impl Emitter<'_> {
    /// Whatever `check` accepts has a Rust form, so a node without one is a fault of an earlier stage.
    fn impossible(&self, span: Span, what: &str) -> ! {
        impossible(self.sources, span, what)
    }
}

fn impossible(sources: &Sources, span: Span, what: &str) -> ! {
    let file = sources.file(span.file);
    let line = file.text.bytes().take(span.start as usize).filter(|&byte| byte == b'\n').count() + 1;
    panic!("{what} at {}:{line} has no Rust form", file.path.display())
}
