//! Checks and links PEARL 90 and RTOS-UH PEARL.
//!
//! One [`Checker`] does it all, and each file here adds the methods for one part of the language. The passes are in
//! `module.rs`. A rule that other compilers relax goes through [`Checker::unless_lenient`].

mod assignment;
mod call;
mod constant;
mod control;
mod declaration;
mod designator;
mod dyadic;
mod expression;
mod flow;
mod grouping;
mod initial;
mod io;
mod link;
mod module;
mod monadic;
mod names;
mod operator;
mod reference;
mod routine;
mod signal;
mod statement;
mod system;
mod tasking;
mod type_spec;
mod types;
mod value;

use super::FrontEndOptions;
use super::symbols::Scopes;
use crate::ast::{Choice, Program};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::source::{Dialect, FileId, Sources, Span};
use crate::syntax::pearl90::{Parsed, parse};
use value::Value;

pub fn front_end(
    sources: &mut Sources,
    files: &[FileId],
    options: &FrontEndOptions,
    diagnostics: &mut Diagnostics,
) -> Program {
    let Parsed { modules, comments, .. } = parse(sources, files, options.dialect, &options.defines, diagnostics);
    let mut checker = Checker {
        program: Program { comments, follows_openpearl: options.follows_openpearl, ..Program::new(options.dialect) },
        sources,
        diagnostics,
        structures: Vec::new(),
        linker: link::Linker::default(),
        io: io::IoState::default(),
        modules: Vec::new(),
        site: module::Whereabouts::default(),
        locals: Scopes::default(),
        frame: None,
        is_in_constant: false,
    };
    checker.check_program(&modules);
    if options.leaks_trees {
        std::mem::forget(modules);
    }
    checker.program
}

struct Checker<'a> {
    program: Program,
    sources: &'a Sources,
    diagnostics: &'a mut Diagnostics,
    /// One for each record of the program.
    structures: Vec<types::Structure>,
    linker: link::Linker,
    io: io::IoState,
    modules: Vec<module::ModuleState>,
    site: module::Whereabouts,
    locals: Scopes<names::Meaning>,
    /// The routine whose body is being checked.
    frame: Option<routine::RoutineState>,
    /// Within a constant expression, where FIT has another meaning.
    is_in_constant: bool,
}

impl Checker<'_> {
    fn is_rtos_uh(&self) -> bool {
        self.program.dialect == Dialect::RtosUh
    }

    fn follows_openpearl(&self) -> bool {
        self.program.follows_openpearl
    }

    fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.error(code, span, message)
    }

    fn warning(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.warning(code, span, message)
    }

    /// Whether the module was written for a compiler that checks less than the standard asks.
    fn is_lenient(&self) -> bool {
        self.is_rtos_uh() || self.module().is_old_openpearl
    }

    /// For what has a clear meaning: an error by the standard, but a warning in a lenient module.
    fn unless_lenient(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        if self.is_lenient() { self.warning(code, span, message) } else { self.error(code, span, message) }
    }

    /// Reports an error, and gives the value that causes no further one.
    fn refuse(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Value {
        self.error(code, span, message);
        Value::invalid(span)
    }

    /// Warns of something that OpenPEARL does differently. Each of the two clauses says what happens.
    fn differs(&mut self, span: Span, standard: &str, openpearl: &str) {
        let (message, hint) = match self.follows_openpearl() {
            _ if self.is_rtos_uh() => return,
            true => (
                format!("{openpearl}, as in OpenPEARL; by the standard {standard}"),
                "state the meaning in the source, or give --dialect 90 for that of the standard",
            ),
            false => (
                format!("by the standard {standard}, but in OpenPEARL {openpearl}"),
                "state the meaning in the source, or give --dialect openpearl to keep that of OpenPEARL",
            ),
        };
        self.warning(crate::diagnostic::codes::DIFFERS, span, message).hint(hint);
    }

    /// Records for the audit what was chosen where the standard is silent.
    fn note_choice(&mut self, span: Span, meaning: impl Into<String>) {
        self.program.choices.push(Choice { span, meaning: meaning.into() });
    }

    fn text(&self, span: Span) -> &str {
        self.sources.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
