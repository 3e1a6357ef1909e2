//! The variables of enclosing routines that a nested routine needs. They become parameters of it.

use std::collections::BTreeSet;

use super::Constants;
use super::lower::Dispatchers;
use crate::ast::{Callee, Expr, ExprKind, RoutineId, VariableId};
use crate::lowered::Program;

pub(crate) struct Captures {
    of_routine: Vec<Vec<VariableId>>,
    /// Variables that some nested routine names, constants included.
    captured: Vec<bool>,
}

impl Captures {
    pub(super) fn new(program: &Program, dispatchers: &Dispatchers, constants: &Constants) -> Self {
        let mut sets = vec![BTreeSet::new(); program.routines.len()];
        let mut captured = vec![false; program.variables.len()];
        let mut references: Vec<(RoutineId, RoutineId)> = Vec::new();
        // A dispatcher finds the captures of its procedures in the procedure value.
        for routine in
            program.routine_ids().filter(|&id| program[id].parent.is_some() && !dispatchers.is_dispatcher(id))
        {
            program.walk_expressions(&program[routine].body, &mut |expression| match expression.kind {
                ExprKind::Variable(variable) if program[variable].owner.is_some_and(|owner| owner != routine) => {
                    captured[variable.index()] = true;
                    if !constants.contains(variable) {
                        sets[routine.index()].insert(variable);
                    }
                }
                ExprKind::Call(Callee::Routine(other), _) | ExprKind::Procedure(other) => {
                    references.push((routine, other))
                }
                _ => {}
            });
        }
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for &(routine, other) in &references {
                let needed: Vec<VariableId> =
                    sets[other.index()].iter().copied().filter(|&id| program[id].owner != Some(routine)).collect();
                needed.into_iter().for_each(|variable| changed |= sets[routine.index()].insert(variable));
            }
        }
        Self { of_routine: sets.into_iter().map(Vec::from_iter).collect(), captured }
    }

    pub(crate) fn of(&self, routine: RoutineId) -> &[VariableId] {
        &self.of_routine[routine.index()]
    }

    pub(crate) fn is_captured(&self, variable: VariableId) -> bool {
        self.captured.get(variable.index()) == Some(&true)
    }

    /// The variables that evaluating this very node hands to a nested routine.
    pub(crate) fn passed_by(&self, expression: &Expr) -> &[VariableId] {
        match expression.kind {
            ExprKind::Call(Callee::Routine(routine), _) | ExprKind::Procedure(routine) => self.of(routine),
            _ => &[],
        }
    }

    /// Whether an expression names the variable, or hands it to a nested routine.
    pub(crate) fn uses(&self, expression: &Expr, variable: VariableId) -> bool {
        expression.any(&|part| {
            matches!(part.kind, ExprKind::Variable(id) if id == variable) || self.passed_by(part).contains(&variable)
        })
    }
}
