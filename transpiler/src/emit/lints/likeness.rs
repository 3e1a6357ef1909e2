//! Whether two pieces of code read the same.

use crate::ast::*;

/// What tells an expression from another, wherever the two stand.
pub(super) fn shape(expression: &Expr) -> Vec<String> {
    let mut parts = Vec::new();
    expression.walk(&mut |part| {
        parts.push(match &part.kind {
            ExprKind::Variable(_) | ExprKind::Constant(_) | ExprKind::Label(_) | ExprKind::Procedure(_) => {
                format!("{:?}", part.kind)
            }
            ExprKind::Field(_, index) => index.to_string(),
            ExprKind::Unary(operator, _) => format!("{operator:?}"),
            ExprKind::Binary(operator, ..) => format!("{operator:?}"),
            ExprKind::Call(Callee::Routine(routine), _) => format!("{routine:?}"),
            ExprKind::Runtime(call) => call.name.clone(),
            _ => String::new(),
        });
    });
    parts
}

pub(super) fn same(first: &Expr, second: &Expr) -> bool {
    std::mem::discriminant(&first.kind) == std::mem::discriminant(&second.kind)
        && first.ty == second.ty
        && shape(first) == shape(second)
}

pub(super) fn same_statements(first: &[Stmt], second: &[Stmt]) -> bool {
    same_lists(first, second, false)
}

/// Each loop has labels of its own, so jumps in two loops may read the same whatever their labels.
fn same_lists(first: &[Stmt], second: &[Stmt], is_in_loop: bool) -> bool {
    let expressions = |statement| {
        let mut found: Vec<&Expr> = Vec::new();
        Stmt::each_expression(statement, &mut |expression| found.push(expression));
        found
    };
    first.len() == second.len()
        && first.iter().zip(second).all(|(one, other)| {
            let (own, others) = (expressions(one), expressions(other));
            let same_kind = match (&one.kind, &other.kind) {
                (StmtKind::Goto(one), StmtKind::Goto(other)) => one == other || is_in_loop,
                (one, other) => std::mem::discriminant(one) == std::mem::discriminant(other),
            };
            let is_in_loop = is_in_loop || matches!(one.kind, StmtKind::Loop(_));
            same_kind
                && own.len() == others.len()
                && own.iter().zip(others).all(|(one, other)| same(one, other))
                && one.bodies().iter().zip(other.bodies()).all(|(one, other)| same_lists(one, other, is_in_loop))
        })
}
