//! Declares locals early enough for the nested routines that use them.

use crate::analysis::Captures;
use crate::analysis::tree::made;
use crate::ast::{ExprKind, Role, Statement, Type, Variable, VariableId};
use crate::lowered::{Program, Stmt, StmtKind};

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
