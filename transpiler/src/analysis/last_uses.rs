//! Finds the last use of each local, which can move its value and needs no clone.

use foldhash::{HashMap, HashSet};

use super::Captures;
use crate::ast::{ExprKind, RoutineId, Statement, VariableId};
use crate::lowered::{Program, Stmt, StmtKind};
use crate::source::Span;

/// The uses in one routine after which no statement names the variable. Loops are left to the caller.
#[derive(Default)]
pub(crate) struct LastUses(HashMap<(VariableId, Span), bool>);

impl LastUses {
    pub(crate) fn new(program: &Program, captures: &Captures, routine: RoutineId) -> Self {
        let mut search = Search { program, captures, found: Self::default() };
        search.list(&program[routine].body, &mut HashSet::default());
        search.found
    }

    pub(crate) fn contains(&self, variable: VariableId, span: Span) -> bool {
        self.0.get(&(variable, span)) == Some(&true)
    }
}

struct Search<'a> {
    program: &'a Program,
    captures: &'a Captures,
    found: LastUses,
}

impl Search<'_> {
    /// Goes backwards. `later` holds the variables that are named from here on.
    fn list(&mut self, list: &[Stmt], later: &mut HashSet<VariableId>) {
        for statement in list.iter().rev() {
            if matches!(statement.kind, StmtKind::If(..) | StmtKind::Case(_)) {
                let after = later.clone();
                for branch in statement.bodies() {
                    let mut own = after.clone();
                    self.list(branch, &mut own);
                    later.extend(own);
                }
            } else {
                statement.bodies().into_iter().rev().for_each(|body| self.list(body, later));
            }
            let uses = self.uses_in(statement);
            for &(variable, span) in &uses {
                let is_alone = || uses.iter().filter(|(other, _)| *other == variable).count() == 1;
                // Code that the analysis has made may name a variable twice under one span.
                *self.found.0.entry((variable, span)).or_insert(true) &= !later.contains(&variable) && is_alone();
            }
            later.extend(uses.into_iter().map(|(variable, _)| variable));
        }
    }

    /// Numbers and the like are copied anyway.
    fn uses_in(&self, statement: &Stmt) -> Vec<(VariableId, Span)> {
        let mut uses = Vec::new();
        self.program.each_expression(statement, &mut |expression| {
            expression.walk(&mut |part| match &part.kind {
                ExprKind::Variable(variable) => uses.push((*variable, part.span)),
                _ => uses.extend(self.captures.passed_by(part).iter().map(|&variable| (variable, part.span))),
            })
        });
        uses.retain(|&(variable, _)| self.program[variable].owner.is_some() && !self.program[variable].ty.is_simple());
        uses
    }
}
