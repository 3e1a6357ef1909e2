//! The variables that become a Rust `const`.

use foldhash::HashSet;

use crate::ast::{ExprKind, Role, Type, VariableId};
use crate::lowered::Program;

pub(crate) struct Constants(HashSet<VariableId>);

impl Constants {
    pub(super) fn new(program: &Program) -> Self {
        let mut constants: HashSet<_> = program.variable_ids().filter(|&id| has_constant_value(program, id)).collect();
        // A reference needs storage to point at.
        program.walk_all_expressions(&mut |part| {
            if let ExprKind::Address(place) = &part.kind
                && let Some(variable) = place.root()
            {
                constants.remove(&variable);
            }
        });
        Self(constants)
    }

    pub(crate) fn contains(&self, variable: VariableId) -> bool {
        self.0.contains(&variable)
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
