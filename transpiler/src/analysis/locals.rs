//! Where each local is declared.

use std::collections::HashMap;

use super::tree::{self, made};
use super::{Captures, Class, Storage};
use crate::ast::*;

/// An initial value may call a nested routine that uses a variable declared further down. Then the variables of that
/// block are made first and given their values afterwards.
pub(super) fn declare_before_capture(program: &mut Program, captures: &Captures) {
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        separate_values(program, captures, &mut body);
        program[routine].body = body;
    }
}

fn separate_values(program: &mut Program, captures: &Captures, block: &mut Vec<Stmt>) {
    block.iter_mut().flat_map(Stmt::bodies_mut).for_each(|inner| separate_values(program, captures, inner));
    let declared: Vec<VariableId> = block
        .iter()
        .map_while(|statement| if let StmtKind::Declare(variable) = statement.kind { Some(variable) } else { None })
        .collect();
    let looks_ahead = |position: usize| {
        let is_later = |variable: &VariableId| declared[position..].contains(variable);
        program[declared[position]].expressions().any(|value| {
            value.any(&|part| {
                captures.passed_by(part).iter().any(is_later)
                    || matches!(&part.kind, ExprKind::Variable(id) if is_later(id))
            })
        })
    };
    let Some(first) = (0..declared.len()).find(|&position| looks_ahead(position)) else { return };
    let mut assignments = Vec::new();
    for &variable in &declared[first..] {
        let Variable { role, ty, initial, span, .. } = &program[variable];
        let keeps_value = *role == Role::Alias
            || matches!(ty, Type::Object(_) | Type::Signal)
            || ty.as_array().is_some_and(|array| array.bounds.is_none())
            || initial.as_ref().is_none_or(|value| program.evaluate(value).is_some());
        let span = *span;
        if let Some(value) = program[variable].initial.take_if(|_| !keeps_value) {
            assignments.push(made(StmtKind::Assign(program.variable(variable, span), value), span));
        }
    }
    block.splice(declared.len()..declared.len(), assignments);
}

/// A plain variable whose first use is to be assigned is declared by that assignment, in the innermost list that has all
/// its uses.
pub(super) fn declare_at_first_assignment(program: &mut Program, storage: &Storage, captures: &Captures) {
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        let mut survey = Survey { program, storage, captures, first_uses: HashMap::new(), lists: Vec::new(), count: 0 };
        survey.list(&body);
        let mut moved: HashMap<usize, VariableId> =
            survey.first_uses.into_iter().filter_map(|(variable, first)| Some((first?.statement, variable))).collect();
        let (variables, mut count): (Vec<VariableId>, usize) = (moved.values().copied().collect(), 0);
        if !moved.is_empty() {
            tree::replace_each(&mut body, &mut |statement, out| {
                count += 1;
                match (statement.kind, moved.remove(&count)) {
                    (StmtKind::Declare(variable), _) if variables.contains(&variable) => {}
                    (StmtKind::Assign(_, value), Some(variable)) => {
                        program[variable].initial = Some(value);
                        out.push(Stmt::new(StmtKind::Declare(variable), statement.span));
                    }
                    (kind, _) => out.push(Stmt::new(kind, statement.span)),
                }
            });
        }
        program[routine].body = body;
    }
}

struct FirstAssignment {
    /// Statements are numbered from 1, each after those inside it.
    statement: usize,
    list: usize,
}

struct Survey<'a> {
    program: &'a Program,
    storage: &'a Storage,
    captures: &'a Captures,
    /// None for a variable that stays where it is.
    first_uses: HashMap<VariableId, Option<FirstAssignment>>,
    /// The lists around the statement at hand, each known by its address.
    lists: Vec<usize>,
    count: usize,
}

impl Survey<'_> {
    fn list(&mut self, list: &[Stmt]) {
        self.lists.push(list.as_ptr().addr());
        for statement in list {
            match &statement.kind {
                StmtKind::Assign(Expr { kind: ExprKind::Variable(variable), .. }, value)
                    if !self.first_uses.contains_key(variable) =>
                {
                    self.note_uses(value);
                    let first = FirstAssignment { statement: self.count + 1, list: list.as_ptr().addr() };
                    let may_move = self.may_move(*variable);
                    self.first_uses.entry(*variable).or_insert(may_move.then_some(first));
                }
                _ => self.program.each_expression(statement, &mut |expression| self.note_uses(expression)),
            }
            statement.bodies().into_iter().for_each(|body| self.list(body));
            self.count += 1;
        }
        self.lists.pop();
    }

    fn note_uses(&mut self, expression: &Expr) {
        expression.walk(&mut |part| {
            if let ExprKind::Variable(variable) = part.kind {
                let first = self.first_uses.entry(variable).or_insert(None);
                first.take_if(|first| !self.lists.contains(&first.list));
            }
        });
    }

    fn may_move(&self, id: VariableId) -> bool {
        let variable = &self.program[id];
        let is_unset = |value: &Expr| match value.kind {
            ExprKind::Constant(Constant::Float(number)) => number.is_nan(),
            _ => matches!(value.kind, ExprKind::Default),
        };
        variable.role == Role::Variable
            && self.storage.class(id) == Class::Plain
            && !self.captures.is_captured(id)
            && variable.initial.as_ref().is_none_or(is_unset)
    }
}
