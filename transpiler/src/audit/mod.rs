//! Studies a checked program for an auditor: findings about it, and a page that shows it beside its Rust.
//!
//! `flow` turns each routine into a graph of `events`, `visits` follows those graphs through calls, and `tasks` sums
//! the visits up by task. The findings and tables are read off that.

mod devices;
mod events;
mod flow;
mod locks;
mod missing;
mod page;
mod sharing;
mod tables;
mod targets;
mod tasks;
#[cfg(test)]
mod tests;
mod unused;
mod visits;

use std::collections::{BTreeMap, HashMap};

use self::flow::Flow;
pub(crate) use self::missing::{Missing, missing};
use self::sharing::Shared;
use self::targets::{Place, Targets};
use self::tasks::Tasks;
use self::visits::Visits;
use crate::ast::{Item, Program, RoutineId, RoutineKind, Stmt};
use crate::diagnostic::{Diagnostic, Diagnostics, codes};
use crate::source::{Sources, Span};

/// What the audit page says of a program, apart from its code.
pub(crate) struct Report {
    findings: Vec<Diagnostic>,
    tables: serde_json::Value,
}

impl Report {
    pub(crate) fn new(program: &Program, sources: &Sources) -> Self {
        study(program, sources, |study| {
            let shared = study.shared_variables();
            Self { findings: study.findings(&shared), tables: study.tables(&shared) }
        })
    }
}

/// Warnings about what the language allows and an auditor should look at, in source order.
pub(crate) fn findings(program: &Program, sources: &Sources) -> Vec<Diagnostic> {
    study(program, sources, |study| study.findings(&study.shared_variables()))
}

struct Study<'a> {
    program: &'a Program,
    sources: &'a Sources,
    flows: &'a [Flow<'a>],
    visits: &'a Visits<'a>,
    /// The visit of each task body and GLOBAL procedure.
    roots: BTreeMap<RoutineId, usize>,
    tasks: Tasks<'a>,
    presets: HashMap<Place, i64>,
}

fn study<T>(program: &Program, sources: &Sources, conclude: impl FnOnce(&Study<'_>) -> T) -> T {
    let (flows, targets) = (&flow::of_program(program), &Targets::new(program));
    let mut visits = Visits::new(program, flows, targets);
    let is_root = |routine: &RoutineId| program[*routine].kind == RoutineKind::Task || program[*routine].global;
    let roots = program.routine_ids().filter(is_root).map(|routine| (routine, visits.start(routine))).collect();
    let tasks = Tasks::new(program, targets, &visits, &roots);
    let presets = locks::presets(program, targets);
    conclude(&Study { program, sources, flows, visits: &visits, roots, tasks, presets })
}

impl Study<'_> {
    fn findings(&self, shared: &[Shared]) -> Vec<Diagnostic> {
        let mut findings = Diagnostics::default();
        self.find_unguarded(shared, &mut findings);
        self.find_lock_cycles(&mut findings);
        self.find_never_released(&mut findings);
        self.find_unreachable(&mut findings);
        self.find_never_started(&mut findings);
        for choice in &self.program.choices {
            findings.warning(codes::OPEN_MEANING, choice.span, &choice.meaning);
        }
        let mut list = findings.list;
        list.sort_by(|one, other| (one.span, &one.message).cmp(&(other.span, &other.message)));
        list.dedup_by(|one, other| one.span == other.span && one.message == other.message);
        list
    }

    /// `file:line`.
    fn place(&self, span: Span) -> String {
        format!("{}:{}", self.sources.file(span.file).name(), self.sources.line(span))
    }

    fn first_line(&self, span: Span) -> Span {
        let line = self.sources.file(span.file).line_range(self.sources.line(span));
        Span { end: span.end.min(line.end as u32), ..span }
    }
}

fn setup_statements(program: &Program) -> impl Iterator<Item = &Stmt> {
    let items = program.modules.iter().flat_map(|module| &module.items);
    items.filter_map(|item| if let Item::Setup(statement) = item { Some(statement) } else { None })
}

fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}
