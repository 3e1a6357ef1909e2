//! Names the parameters of a procedure that is only specified, where the source gives their types alone.

use std::collections::BTreeMap;

use crate::ast::{self, Callee, Expr, ExprKind, Variable, VariableId};

/// A parameter takes the name of the variable that is passed for it, if no call passes another.
pub(super) fn name_after_arguments(program: &mut ast::Program) {
    let mut names: BTreeMap<VariableId, Option<&str>> = BTreeMap::new();
    if program.routines.iter().any(|routine| routine.missing) {
        program.walk_all_expressions(&mut |part| {
            let ExprKind::Call(Callee::Routine(routine), arguments) = &part.kind else { return };
            for (index, (&parameter, argument)) in program[*routine].parameters.iter().zip(arguments).enumerate() {
                let is_unnamed = || program[parameter].name.eq_ignore_ascii_case(&Variable::parameter_name(index));
                if let Some(variable) = passed_variable(argument).filter(|_| program[*routine].missing && is_unnamed())
                {
                    let name = program[variable].name.as_str();
                    names.entry(parameter).or_insert(Some(name)).take_if(|earlier| *earlier != name);
                }
            }
        });
    }
    let names: Vec<(VariableId, String)> =
        names.into_iter().filter_map(|(parameter, name)| Some((parameter, name?.to_owned()))).collect();
    names.into_iter().for_each(|(parameter, name)| program[parameter].name = name);
}

fn passed_variable(argument: &Expr) -> Option<VariableId> {
    match &argument.kind {
        ExprKind::Convert(inner) | ExprKind::Address(inner) | ExprKind::Deref(inner) => passed_variable(inner),
        ExprKind::Field(..) => None,
        _ => argument.root(),
    }
}
