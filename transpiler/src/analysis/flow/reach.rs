//! Which statements can be reached. The rules are rustc's, so that it finds no unreachable code and no missing result.

use std::collections::HashSet;

use crate::analysis::lower::NEVER;
use crate::analysis::tree;
use crate::ast::{Comment, LabelId, Statement};
use crate::lowered::{Stmt, StmtKind};
use crate::source::{Sources, Span};

#[derive(Default)]
struct Reach {
    /// The labels that a reachable jump leads to.
    targets: HashSet<LabelId>,
}

/// Whether control can pass the end of statements that no jump leads into.
pub(crate) fn completes(statements: &[Stmt]) -> bool {
    Reach::settled(statements).list(statements, true)
}

/// Removes unreachable statements and unused labels. Gives the spans of the source text that was removed.
pub(super) fn prune(body: &mut Vec<Stmt>) -> Vec<Span> {
    let mut removed = Vec::new();
    Reach::settled(body).prune(body, true, &mut removed);
    removed
}

/// Keeps the text of a removed statement in sight.
pub(super) fn comment(span: Span, sources: &Sources) -> Comment {
    let text = sources.file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default();
    Comment { span: tree::made_at(span), text: format!("Never reached: {text}") }
}

fn leaves(statement: &Stmt) -> bool {
    match &statement.kind {
        StmtKind::Goto(_) | StmtKind::Return(_) | StmtKind::Fail(_) => true,
        StmtKind::Evaluate(call) => call.ty == NEVER,
        StmtKind::Task(task, _) => task.ends_own_task(),
        _ => false,
    }
}

impl Reach {
    fn settled(statements: &[Stmt]) -> Self {
        let mut reach = Self::default();
        loop {
            let known = reach.targets.len();
            reach.list(statements, true);
            if reach.targets.len() == known {
                return reach;
            }
        }
    }

    fn list(&mut self, statements: &[Stmt], reached: bool) -> bool {
        statements.iter().fold(reached, |reached, statement| {
            let ends: Vec<bool> = statement.bodies().into_iter().map(|body| self.list(body, reached)).collect();
            self.after(statement, reached, &ends)
        })
    }

    /// Whether the point after a statement is reached, given that for the point before it and for the ends of its bodies.
    fn after(&mut self, statement: &Stmt, reached: bool, ends: &[bool]) -> bool {
        match &statement.kind {
            StmtKind::Label(label) => reached || self.targets.contains(label),
            StmtKind::Goto(label) if reached => {
                self.targets.insert(*label);
                false
            }
            StmtKind::Loop(head) => reached && !head.is_endless(),
            StmtKind::Catch(catch) => reached && (!catch.returns || ends[1]),
            _ if ends.is_empty() => reached && !leaves(statement),
            _ => ends.contains(&true),
        }
    }

    fn prune(&mut self, list: &mut Vec<Stmt>, mut reached: bool, removed: &mut Vec<Span>) -> bool {
        for mut statement in std::mem::take(list) {
            let is_entered =
                |inner: &Stmt| matches!(inner.kind, StmtKind::Label(label) if self.targets.contains(&label));
            if !reached && !tree::any(std::slice::from_ref(&statement), &is_entered) {
                let is_source =
                    statement.span.end > statement.span.start && !matches!(statement.kind, StmtKind::Label(_));
                if is_source && removed.last().is_none_or(|last| last.start != statement.span.start) {
                    removed.push(statement.span);
                }
                continue;
            }
            let is_unused_label = matches!(statement.kind, StmtKind::Label(_)) && !is_entered(&statement);
            let ends: Vec<bool> =
                statement.bodies_mut().into_iter().map(|body| self.prune(body, reached, removed)).collect();
            reached = self.after(&statement, reached, &ends);
            if !is_unused_label {
                list.push(statement);
            }
        }
        reached
    }
}
