//! The few things that a dialect's rules allow but that have no faithful Rust form.

use crate::ast::{ExprKind, Program, StmtKind, Type};
use crate::diagnostic::{Diagnostics, codes};

const MOST_DIMENSIONS: usize = 8;

pub fn check(program: &Program, diagnostics: &mut Diagnostics) {
    let variables = program.variables.iter().map(|variable| (&variable.ty, variable.span));
    let fields = program.records.iter().flat_map(|record| &record.fields).map(|field| (&field.ty, field.span));
    for (ty, span) in variables.chain(fields) {
        if target_of(ty).unwrap_or(ty).as_array().is_some_and(|array| array.rank > MOST_DIMENSIONS) {
            diagnostics.error(codes::LIMIT, span, format!("an array may have {MOST_DIMENSIONS} dimensions at most"));
        }
    }
    let mut refuse =
        |span, what: &str| _ = diagnostics.error(codes::UNSUPPORTED, span, format!("{what} cannot be translated"));
    let is_object = |ty: &Type| matches!(ty.element(), Type::Object(_));
    let has_no_bytes =
        |reference: &Type| target_of(reference).is_none_or(|target| is_object(target) || target.as_array().is_some());
    program.walk_all_expressions(&mut |expression| match (&expression.kind, &expression.ty) {
        (ExprKind::Address(target), Type::UntypedRef) if is_object(&target.ty) => {
            refuse(expression.span, "an untyped reference to a task, semaphore, dation or the like");
        }
        (ExprKind::Convert(reference), Type::UntypedRef) if target_of(&reference.ty).is_none_or(is_object) => {
            refuse(expression.span, "an untyped reference made from this kind of reference");
        }
        (ExprKind::Convert(reference), wanted) if reference.ty == Type::UntypedRef && has_no_bytes(wanted) => {
            refuse(expression.span, "a reference that needs bounds, a length or an object, made from an untyped one,");
        }
        _ => {}
    });
    program.each_statement(&mut |statement| match &statement.kind {
        StmtKind::Advance(reference, _) if reference.ty != Type::UntypedRef && has_no_bytes(&reference.ty) => {
            refuse(statement.span, "REFADD on this kind of reference");
        }
        _ => {}
    });
}

fn target_of(reference: &Type) -> Option<&Type> {
    if let Type::Ref(target) = reference.element() { Some(target) } else { None }
}
