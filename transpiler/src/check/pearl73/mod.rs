//! The checker of the 1973 language: names, types, reference levels and linking.
//!
//! A name holds in its whole block, so each block first lists its declarations, and one is worked out when it is
//! reached or first used. The bodies of procedures and tasks come last.

mod coerce;
mod declare;
mod display;
mod expression;
mod flow;
mod io;
mod operand;
mod program;
mod scope;
mod statement;
mod survey;
mod types;

use std::collections::{HashMap, HashSet};
use std::rc::Rc;

use super::FrontEndOptions;
use super::symbols::{ScopeId, Scopes};
use crate::ast::{self, Expr, RecordId, RoutineId, VariableId};
use crate::diagnostic::{Code, Diagnostic, Diagnostics};
use crate::source::{FileId, Sources, Span};
use operand::Operand;
use scope::{EntryId, Meaning, Scope, ScopeEntry};
use types::Ty;

/// Parses, checks and links the modules in these files.
pub fn front_end(
    sources: &mut Sources,
    files: &[FileId],
    options: &FrontEndOptions,
    diagnostics: &mut Diagnostics,
) -> ast::Program {
    let mut program = ast::Program::new(options.dialect);
    let mut modules = Vec::new();
    for &file in files {
        let parsed = crate::syntax::pearl73::parse(sources, file, diagnostics);
        program.comments.extend(parsed.comments);
        modules.extend(parsed.modules);
    }
    let mut checker = Checker {
        program,
        diagnostics,
        sources,
        survey: survey::Survey::of(&modules),
        modules: Vec::new(),
        scopes: vec![Scope::default()],
        names: Scopes::default(),
        entries: Vec::new(),
        entries_of: HashMap::new(),
        resolving: 0,
        unfinished: Vec::new(),
        globals: HashMap::new(),
        used_procedures: HashSet::new(),
        presets_of: HashMap::new(),
        held_arrays: HashMap::new(),
        system: HashMap::new(),
        structures: HashMap::new(),
        results: HashMap::new(),
        flow: flow::Facts::default(),
        io: io::IoState::default(),
    };
    checker.whole_program(&modules, options);
    checker.program
}

/// A library name, which may be empty, and an identifier.
type GlobalName = (Rc<str>, Rc<str>);

struct Checker<'t> {
    program: ast::Program,
    diagnostics: &'t mut Diagnostics,
    sources: &'t Sources,
    survey: survey::Survey<'t>,
    modules: Vec<program::ModuleState>,
    names: Scopes<Meaning>,
    /// What each scope of `names` has besides them.
    scopes: Vec<Scope<'t>>,
    entries: Vec<ScopeEntry<'t>>,
    /// The entries of each declaring statement, by its span.
    entries_of: HashMap<Span, std::ops::Range<usize>>,
    /// How many declarations are waiting for others.
    resolving: u32,
    /// Variables whose initial values are being checked, with their scopes.
    unfinished: Vec<(VariableId, ScopeId)>,
    /// The procedures of blocks that have been named so far.
    used_procedures: HashSet<RoutineId>,
    /// Every declaration and specification of each global item.
    globals: HashMap<GlobalName, Vec<EntryId>>,
    /// The initial counts of global semaphores, which other modules may repeat.
    presets_of: HashMap<VariableId, Vec<Expr>>,
    /// How each array on module level is made that a variable holds by reference.
    held_arrays: HashMap<VariableId, Expr>,
    /// What the system divisions name.
    system: HashMap<GlobalName, Operand>,
    /// The types of the elements of each record.
    structures: HashMap<RecordId, Rc<[Ty]>>,
    results: HashMap<RoutineId, statement::RoutineResult>,
    flow: flow::Facts,
    io: io::IoState,
}

impl Checker<'_> {
    fn error(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> &mut Diagnostic {
        self.diagnostics.error(code, span, message)
    }

    /// Reports an error, and gives what stands for the faulty operand.
    fn refuse(&mut self, code: &'static Code, span: Span, message: impl Into<String>) -> Operand {
        self.error(code, span, message);
        Operand::invalid(span)
    }

    /// Notes for the audit what was chosen where the report is silent.
    fn note_choice(&mut self, span: Span, meaning: impl Into<String>) {
        self.program.choices.push(ast::Choice { span, meaning: meaning.into() });
    }

    /// The text of the source at a place.
    fn written(&self, span: Span) -> &str {
        self.sources.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }
}
