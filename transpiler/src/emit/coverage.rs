//! On request, makes a program count the statements that it reaches. It works on the checked tree, so what is counted
//! is the source's statements, whatever becomes of them in Rust.
//!
//! The runtime is given a table of the counters, which are numbered in the order of their lines:
//!
//! ```text
//! pearl2rs-coverage 1
//! file PATH                  followed by its lines, each behind a `|`
//! routine FILE LINE NAME     counts the entries into a procedure or task
//! at FILE LINE               counts a statement of the routine above
//! ```

use std::collections::HashMap;
use std::fmt::Write;
use std::path::Path;

use crate::ast::operations::{Operation, op};
use crate::ast::{Argument, Expr, Item, Program, Routine, RoutineKind, Statement, Stmt, StmtKind, Type};
use crate::lowered;
use crate::source::{Sources, Span};

pub fn instrument(program: &mut Program, sources: &Sources) {
    let mut table = Table { sources, text: "pearl2rs-coverage 1\n".to_owned(), files: HashMap::new(), counters: 0 };
    for routine in program.routines.iter_mut().filter(|routine| !routine.missing && is_written(routine.span)) {
        table.routine(routine);
    }
    if let Some(module) = program.modules.first_mut() {
        module.items.push(Item::Setup(call(op::DECLARE_COVERAGE, Argument::Text(table.text), module.span)));
    }
}

/// Counters must not move a checkpoint, or a run that counts would take another simulated time.
pub(super) fn is_counter(statement: &lowered::Stmt) -> bool {
    let lowered::StmtKind::Evaluate(call) = &statement.kind else { return false };
    call.runtime_calls().any(|call| call.operation == op::REACHED)
}

struct Table<'a> {
    sources: &'a Sources,
    text: String,
    /// The number of each file in the table. A file that is included twice has one.
    files: HashMap<&'a Path, usize>,
    counters: i64,
}

impl Table<'_> {
    fn routine(&mut self, routine: &mut Routine) {
        let entry = self.counter("routine", routine.span, &format!(" {}", printable(&routine.name)));
        let declarations = routine.body.iter().take_while(|statement| is_declaration(statement)).count();
        // A response or a subtask may consist of one statement, whose span it then has.
        let is_procedure = matches!(routine.kind, RoutineKind::Procedure | RoutineKind::Operator);
        self.statements(&mut routine.body, if is_procedure { routine.span } else { Span::default() });
        routine.body.insert(declarations, entry);
    }

    /// A checker may make several nodes of one statement, or add some of its own. Those get no counters.
    fn statements(&mut self, list: &mut Vec<Stmt>, around: Span) {
        let mut counted: Option<Span> = None;
        for mut statement in std::mem::take(list) {
            let span = statement.span;
            let is_part_of_last =
                counted.is_some_and(|last| last.file == span.file && last.start < span.end && span.start < last.end);
            let does_work = !is_declaration(&statement) && !matches!(statement.kind, StmtKind::Label(_));
            let is_block = matches!(statement.kind, StmtKind::Block(_));
            if does_work && !is_block && is_written(span) && span != around && !is_part_of_last {
                list.push(self.counter("at", span, ""));
                counted = Some(span);
            }
            for body in statement.bodies_mut() {
                self.statements(body, if is_block && !is_part_of_last { around } else { span });
            }
            list.push(statement);
        }
    }

    /// The statement that steps a new counter. Its span is empty, so that it attracts no comment.
    fn counter(&mut self, keyword: &str, span: Span, rest: &str) -> Stmt {
        let (file, line) = (self.file(span), self.sources.line(span));
        _ = writeln!(self.text, "{keyword} {file} {line}{rest}");
        self.counters += 1;
        let span = Span { end: span.start, ..span };
        call(op::REACHED, Argument::Count(Expr::integer(self.counters - 1, span)), span)
    }

    fn file(&mut self, span: Span) -> usize {
        let (file, next) = (self.sources.file(span.file), self.files.len());
        *self.files.entry(&file.path).or_insert_with(|| {
            _ = writeln!(self.text, "file {}", printable(&file.path.to_string_lossy()));
            file.text.lines().for_each(|line| _ = writeln!(self.text, "|{line}"));
            next
        })
    }
}

fn call(operation: Operation, argument: Argument, span: Span) -> Stmt {
    Stmt::new(StmtKind::Evaluate(Expr::function(operation, vec![argument], Type::Unit, span)), span)
}

fn is_written(span: Span) -> bool {
    span.end > span.start
}

fn is_declaration(statement: &Stmt) -> bool {
    matches!(statement.kind, StmtKind::Declare(_) | StmtKind::DeclareTask(..))
}

fn printable(text: &str) -> String {
    text.replace(char::is_control, "?")
}
