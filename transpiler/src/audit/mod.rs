//! Studies a checked program for an auditor: findings about it, and a page that shows it beside its Rust.
//!
//! `flow` turns each routine into a graph of `events`, `visits` follows those graphs through calls, and `tasks` sums
//! the visits up by task. The findings and tables are read off that.

mod conditions;
mod cuts;
mod devices;
mod events;
mod excuses;
mod expressions;
mod finding;
mod flow;
mod globals;
mod locals;
mod locks;
mod loops;
mod missing;
mod page;
mod races;
mod sharing;
mod tables;
mod targets;
mod tasks;
#[cfg(test)]
mod tests;
mod unused;
mod visits;
mod waiting;
mod windows;

use std::collections::{BTreeMap, HashMap};

use self::conditions::Conditions;
pub(crate) use self::finding::{Finding, Risk, grouped};
use self::finding::{Findings, Subject};
use self::flow::Flow;
pub(crate) use self::missing::{Missing, missing};
pub(crate) use self::page::Page;
use self::sharing::SharedVariable;
pub(crate) use self::sharing::{Users, users_of_variables};
use self::targets::{Targets, VariablePart};
use self::tasks::Tasks;
use self::visits::Visits;
use self::waiting::Waiting;
use crate::ast::{Item, Program, RoutineId, RoutineKind, Stmt, VariableId};
use crate::diagnostic::codes;
use crate::source::{Sources, Span};

/// What the audit page says of a program, apart from its code.
pub(crate) struct Audit {
    /// The worst first.
    pub findings: Vec<Finding>,
    tables: serde_json::Value,
}

impl Audit {
    pub(crate) fn new(program: &Program, sources: &Sources) -> Self {
        study(program, sources, |study| {
            let shared = study.shared_variables();
            Self { findings: study.findings(&shared), tables: study.tables(&shared) }
        })
    }
}

/// The worst first.
pub(crate) fn findings(program: &Program, sources: &Sources) -> Vec<Finding> {
    study(program, sources, |study| study.findings(&study.shared_variables()))
}

struct Study<'a> {
    program: &'a Program,
    sources: &'a Sources,
    flows: &'a [Flow<'a>],
    targets: &'a Targets<'a>,
    visits: &'a Visits<'a>,
    /// The visit of each task body and GLOBAL procedure.
    roots: BTreeMap<RoutineId, usize>,
    tasks: Tasks<'a>,
    presets: HashMap<VariablePart, i64>,
    /// By routine and node.
    waiting: Vec<Vec<Waiting>>,
}

fn study<T>(program: &Program, sources: &Sources, conclude: impl FnOnce(&Study<'_>) -> T) -> T {
    let (flows, targets) = (&flow::of_program(program), &Targets::new(program));
    let waiting = waiting::of_nodes(program, flows, targets);
    let windows = &windows::of_program(program, &waiting::statements(flows, &waiting));
    let mut visits = Visits::new(program, flows, targets, windows);
    let is_root = |routine: &RoutineId| program[*routine].kind == RoutineKind::Task || program[*routine].global;
    let roots = program.routine_ids().filter(is_root).map(|routine| (routine, visits.start(routine))).collect();
    let tasks = Tasks::new(program, targets, &visits, &roots);
    let presets = locks::presets(program, targets);
    conclude(&Study { program, sources, flows, targets, visits: &visits, roots, tasks, presets, waiting })
}

impl Study<'_> {
    fn findings(&self, shared: &[SharedVariable]) -> Vec<Finding> {
        let mut findings = Findings::default();
        self.find_races(shared, &mut findings);
        self.find_lock_cycles(&mut findings);
        self.find_never_released(&mut findings);
        self.find_starving_loops(&mut findings);
        self.find_unreachable(&mut findings);
        self.find_never_started(&mut findings);
        self.find_cuts(&mut findings);
        let (known, traffic) = (&self.follow_locals(&mut findings), &self.traffic());
        self.find_unread_variables(traffic, &mut findings);
        for routine in &self.program.routines {
            self.find_overwritten(&routine.body, &routine.name, &mut findings);
            let mut conditions = Conditions { study: self, known, traffic, routine: &routine.name, loops: Vec::new() };
            conditions.find(&routine.body, &[], &mut findings);
        }
        for choice in &self.program.choices {
            let subject = Subject::InRoutine(self.words(self.first_line(choice.span)));
            findings.add(codes::OPEN_MEANING, choice.span, subject, choice.meaning.clone()).rank(16, &choice.meaning);
        }
        findings.ranked(self.program)
    }

    /// `file:line`.
    fn place(&self, span: Span) -> String {
        format!("{}:{}", self.sources.file(span.file).name(), self.sources.line(span))
    }

    fn first_line(&self, span: Span) -> Span {
        let line = self.sources.file(span.file).line_range(self.sources.line(span));
        Span { end: span.end.min(line.end as u32), ..span }
    }

    /// The source, as far as it is on its first line.
    fn text(&self, span: Span) -> &str {
        let span = self.first_line(span);
        self.sources.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// The source on the first line without its blanks and its comment, so that a new layout does not change it.
    fn words(&self, span: Span) -> String {
        let code = self.text(span).split('!').next().and_then(|code| code.split("/*").next());
        code.unwrap_or_default().split_whitespace().collect()
    }

    /// A checker's own variables have names that are not in the source.
    fn is_written_by_user(&self, variable: VariableId) -> bool {
        self.text(self.program[variable].span).eq_ignore_ascii_case(&self.program[variable].name)
    }
}

fn setup_statements(program: &Program) -> impl Iterator<Item = &Stmt> {
    let items = program.modules.iter().flat_map(|module| &module.items);
    items.filter_map(|item| if let Item::Setup(statement) = item { Some(statement) } else { None })
}

fn join(parts: impl IntoIterator<Item = String>) -> String {
    parts.into_iter().collect::<Vec<_>>().join(", ")
}

/// The first few names, and how many more there are.
fn listed<'a>(names: impl ExactSizeIterator<Item = &'a String>) -> String {
    const SHOWN: usize = 3;
    let more = names.len().saturating_sub(SHOWN);
    let shown = join(names.take(SHOWN).map(|name| format!("`{name}`")));
    if more == 0 { shown } else { format!("{shown} and {more} more") }
}
