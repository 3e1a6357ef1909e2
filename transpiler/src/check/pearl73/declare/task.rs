//! Declarations of tasks and task names.

use super::Body;
use super::attribute::Shape;
use crate::ast::{self, Item, Role, Routine, RoutineKind, Stmt, StmtKind, Variable};
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::Ty;
use crate::check::pearl73::{Checker, statement};
use crate::diagnostic::codes;
use crate::syntax::pearl73::tree as syntax;

impl<'t> Checker<'t> {
    pub(super) fn task_type(&mut self, task: &'t syntax::TaskDeclaration) -> Shape {
        let is_specification = !task.is_taskname && task.options.global.is_some();
        let ty = Ty::Task { has_segment: task.segment.is_some() || is_specification };
        let mut shape = Shape { ty: ty.clone(), bounds: Vec::new(), length: None, limit: None };
        let Some(bounds) = &task.bounds else { return shape };
        shape.ty = self.array_type(ty, bounds, &mut shape.bounds);
        let fault = match &shape.ty {
            Ty::Array(array) if array.rank > 1 => "an array of tasks has one dimension",
            Ty::Array(array) if array.bounds.is_some() => return shape,
            Ty::Array(_) if shape.bounds.is_empty() && is_specification && task.segment.is_none() => return shape,
            Ty::Array(_) if shape.bounds.is_empty() => "an array of tasks needs its bounds",
            Ty::Array(_) if self.routine().is_none() => "on module level, bounds must be constant",
            Ty::Array(_) if task.segment.is_some() => "the number of tasks in a TASK array must be constant",
            _ => return shape,
        };
        shape.ty = self.refuse(codes::DECLARATION, bounds.span, fault).ty;
        shape
    }

    pub(super) fn task_declaration(&mut self, task: &'t syntax::TaskDeclaration) {
        self.refuse_procedure_options(&task.options);
        let (name, global) = (&task.name, task.options.global.as_ref());
        let shape = self.task_type(task);
        let span = task.segment.as_ref().map_or(name.span, |segment| name.span.to(segment.span));
        let is_missing = task.segment.is_none() && !task.is_taskname && global.is_some();
        // Nobody knows how many tasks a missing array has, so it is missing as a whole, as data would be.
        let is_boundless = is_missing && matches!(&shape.ty, Ty::Array(array) if array.bounds.is_none());
        let body = (task.segment.is_some() || (is_missing && !is_boundless))
            .then(|| self.program.add_routine(Routine::new(name.to_string(), span, RoutineKind::Task, self.routine())));
        if let (Some(routine), Some(segment)) = (body, &task.segment) {
            let scope = self.new_scope(Some(routine));
            self.scope_mut().bodies.push(Body { routine, scope, statements: statement::statements_of(segment) });
        }
        let variable = Variable::new(name.to_string(), name.span, shape.ty.lower(), Role::Variable, self.routine());
        // A task that is only specified is no candidate for the start task.
        let is_global = global.is_some() && !is_missing;
        let id = self.program.add_variable(Variable { global: is_global, missing: is_boundless, ..variable });
        if is_missing {
            self.warn_missing(name, global);
            body.into_iter().for_each(|routine| self.program[routine].missing = true);
        }
        let place = if self.routine().is_some() || is_boundless {
            if let Some(routine) = body {
                self.set_up(Stmt::new(StmtKind::DeclareTask(id, routine), span));
            }
            self.declare_with_bounds(id, shape.bounds)
        } else {
            self.add_item(span, Item::Task(ast::TaskDeclaration { variable: id, body, priority: None, main: false }));
            self.program.variable(id, name.span)
        };
        self.define(name, Meaning::Operand(Operand::new(place, shape.ty, true)));
    }
}
