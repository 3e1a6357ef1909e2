//! Questions about the form of expressions.

use crate::ast::operations::Effect;
use crate::ast::{Expr, ExprKind};

/// The string of a selection, or else the place itself.
pub(super) fn unselected(place: &Expr) -> &Expr {
    if let ExprKind::Select(selection) = &place.kind { unselected(&selection.string) } else { place }
}

pub(super) fn unconverted(value: &Expr) -> &Expr {
    if let ExprKind::Convert(operand) = &value.kind { unconverted(operand) } else { value }
}

/// Whether both give the same value or place, as long as no variable changes.
pub(super) fn same(one: &Expr, other: &Expr) -> bool {
    let is_alike = match (&one.kind, &other.kind) {
        (ExprKind::Variable(one), ExprKind::Variable(other)) => return one == other,
        (ExprKind::Constant(one), ExprKind::Constant(other)) => return one == other,
        (ExprKind::Field(_, one), ExprKind::Field(_, other)) => one == other,
        (ExprKind::Unary(one, _), ExprKind::Unary(other, _)) => one == other,
        (ExprKind::Binary(one, ..), ExprKind::Binary(other, ..)) => one == other,
        (ExprKind::Element(..), ExprKind::Element(..))
        | (ExprKind::Deref(_), ExprKind::Deref(_))
        | (ExprKind::Convert(_), ExprKind::Convert(_))
        | (ExprKind::Select(_), ExprKind::Select(_)) => true,
        _ => false,
    };
    if !is_alike || one.ty != other.ty {
        return false;
    }
    let (ones, others) = (operands(one), operands(other));
    ones.len() == others.len() && ones.iter().zip(others).all(|(one, other)| same(one, other))
}

fn operands(expression: &Expr) -> Vec<&Expr> {
    let mut operands = Vec::new();
    expression.each_operand(&mut |operand| operands.push(operand));
    operands
}

/// The first part of `expression` that passes the test.
pub(super) fn find(expression: &Expr, test: impl Fn(&Expr) -> bool) -> Option<&Expr> {
    let mut found = None;
    expression.walk(&mut |part| found = found.or_else(|| test(part).then_some(part)));
    found
}

/// The places in `expression`, and those in their subscripts, but not the arrays and structures that they are parts of.
pub(super) fn places_in(expression: &Expr) -> Vec<&Expr> {
    fn collect<'a>(expression: &'a Expr, is_outer_part: bool, places: &mut Vec<&'a Expr>) {
        places.extend((expression.is_place() && !is_outer_part).then_some(expression));
        let mut is_whole = matches!(expression.kind, ExprKind::Element(..) | ExprKind::Slice(..) | ExprKind::Field(..));
        expression.each_operand(&mut |operand| collect(operand, std::mem::take(&mut is_whole), places));
    }
    let mut places = Vec::new();
    collect(expression, false, &mut places);
    places
}

/// Whether evaluating it can change a variable or a device.
pub(super) fn has_effect(expression: &Expr) -> bool {
    expression.any(&|part| {
        matches!(part.kind, ExprKind::Call(..) | ExprKind::Assign(..) | ExprKind::TryRequest(_))
            || part.runtime_calls().any(|call| call.operation.effect >= Effect::Writes)
    })
}
