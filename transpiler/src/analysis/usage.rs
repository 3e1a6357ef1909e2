//! How each variable is used: whether it is read, changed or referred to.

use super::tree::root;
use crate::ast::*;

#[derive(Clone, Copy, Default)]
pub(crate) struct Uses {
    /// Anything but an assignment to the whole variable or to a component.
    pub read: bool,
    /// Assigned to, read into, or passed by reference.
    pub changed: bool,
    pub addressed: bool,
}

pub(crate) struct Usage {
    variables: Vec<Uses>,
    constants: Vec<bool>,
}

impl Usage {
    pub(super) fn new(program: &Program) -> Self {
        let mut usage = Self { variables: vec![Uses::default(); program.variables.len()], constants: Vec::new() };
        program.each_module_expression(&mut |expression| usage.expression(program, expression));
        program.each_statement(&mut |statement| usage.statement(program, statement));
        usage.constants =
            program.variable_ids().map(|id| !usage[id].addressed && has_constant_value(program, id)).collect();
        usage
    }

    /// Whether it becomes a Rust `const`.
    pub(crate) fn is_const(&self, variable: VariableId) -> bool {
        self.constants.get(variable.index()) == Some(&true)
    }

    fn statement(&mut self, program: &Program, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.change(target);
                let mut whole = target;
                while let ExprKind::Field(record, _) = &whole.kind {
                    whole = record;
                }
                if !matches!(whole.kind, ExprKind::Variable(_)) {
                    self.expression(program, target);
                }
                return self.expression(program, value);
            }
            StmtKind::StoreText(target, _) | StmtKind::Advance(target, _) => self.change(target),
            StmtKind::Declare(alias) if program[*alias].role == Role::Alias => {
                program[*alias].initial.iter().for_each(|place| self.change(place));
            }
            _ => {}
        }
        program.each_expression(statement, &mut |expression| self.expression(program, expression));
    }

    fn expression(&mut self, program: &Program, expression: &Expr) {
        expression.walk(&mut |part| match &part.kind {
            ExprKind::Variable(variable) => self.variables[variable.index()].read = true,
            ExprKind::Assign(target, _) => self.change(target),
            ExprKind::Address(place) => {
                root(place).into_iter().for_each(|variable| self.variables[variable.index()].addressed = true)
            }
            ExprKind::Call(Callee::Routine(routine), arguments) => {
                let pairs = program[*routine].parameters.iter().zip(arguments);
                pairs
                    .filter(|(parameter, _)| program[**parameter].role == Role::ReferenceParameter)
                    .for_each(|(_, place)| self.change(place));
            }
            ExprKind::Runtime(call) => call.arguments.iter().for_each(|argument| self.argument(argument)),
            _ => {}
        });
    }

    fn argument(&mut self, argument: &Argument) {
        match argument {
            Argument::Sink(place) => self.change(place),
            Argument::List(items) => items.iter().for_each(|item| self.argument(item)),
            _ => {}
        }
    }

    fn change(&mut self, place: &Expr) {
        if let Some(variable) = root(place) {
            self.variables[variable.index()].changed = true;
        }
    }
}

impl std::ops::Index<VariableId> for Usage {
    type Output = Uses;
    fn index(&self, variable: VariableId) -> &Uses {
        &self.variables[variable.index()]
    }
}

fn has_constant_value(program: &Program, id: VariableId) -> bool {
    let variable = &program[id];
    let Some(initial) = variable.initial.as_ref().filter(|_| variable.role == Role::Constant && !variable.missing)
    else {
        return false;
    };
    match (&variable.ty, &initial.kind) {
        (Type::Signal, ExprKind::Runtime(_)) => true,
        (Type::Signal, ExprKind::Variable(other)) => {
            *other != id
                && program[*other].initial.as_ref().is_some_and(|value| matches!(value.kind, ExprKind::Runtime(_)))
                && has_constant_value(program, *other)
        }
        (Type::Fixed(_), _) => {
            program.evaluate(initial).is_some_and(|value| value.converted(&variable.ty, &variable.ty).is_some())
        }
        (Type::Float32 | Type::Float64 | Type::Bits(_) | Type::Chars(_) | Type::Clock | Type::Duration, _) => {
            program.evaluate(initial).is_some()
        }
        _ => false,
    }
}
