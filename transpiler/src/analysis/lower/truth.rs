//! Writes conditions without the detours that Rust would not take: `NOT NOT a`, `NOT (a < b)`, `a == '1'B`.

use crate::analysis::tree::negated;
use crate::ast::{Binary, Comparison, Constant, Expr, ExprKind, Statement, Type, Unary};
use crate::lowered::{Program, StmtKind};

pub(super) fn simplify(program: &mut Program) {
    program.rewrite_expressions(&mut |expression| {
        if expression.ty != Type::BOOL || !matches!(expression.kind, ExprKind::Unary(..) | ExprKind::Binary(..)) {
            return;
        }
        expression.each_operand_mut(&mut unwrap_copy);
        let span = expression.span;
        let simple = without_detour(std::mem::replace(expression, Expr::invalid(span)));
        // What was a value must not become a place, which a reference parameter would share.
        *expression =
            if simple.is_place() { Expr::new(ExprKind::Convert(Box::new(simple)), Type::BOOL, span) } else { simple };
    });
    for statement in program.routines.iter_mut().flat_map(|routine| &mut routine.body) {
        statement.walk_mut(&mut |inner| {
            if matches!(inner.kind, StmtKind::If(..) | StmtKind::Loop(_)) {
                inner.each_expression_mut(&mut unwrap_copy);
            }
        });
    }
}

/// For an operand or a condition, of which only the value counts.
fn unwrap_copy(operand: &mut Expr) {
    if let ExprKind::Convert(inner) = &mut operand.kind
        && operand.ty == Type::BOOL
        && inner.ty == Type::BOOL
    {
        *operand = std::mem::replace(inner, Expr::invalid(operand.span));
    }
}

fn without_detour(expression: Expr) -> Expr {
    let truth = |side: &Expr| match side.kind {
        ExprKind::Constant(Constant::Bits(bit)) => Some(bit == 1),
        _ => None,
    };
    match expression.kind {
        ExprKind::Unary(Unary::Not, operand) => negated(*operand),
        ExprKind::Binary(Binary::Compare(how @ (Comparison::Equal | Comparison::NotEqual)), left, right)
            if left.ty == Type::BOOL && right.ty == Type::BOOL && truth(&left).or(truth(&right)).is_some() =>
        {
            let (operand, constant) = if truth(&right).is_some() { (left, right) } else { (right, left) };
            if truth(&constant) == Some(how == Comparison::Equal) { *operand } else { negated(*operand) }
        }
        kind => Expr { kind, ..expression },
    }
}
