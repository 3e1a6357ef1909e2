//! Questions about the form of expressions.

use crate::ast::{Expr, ExprKind};

/// The string of a selection, or else the place itself.
pub(super) fn unselected(place: &Expr) -> &Expr {
    if let ExprKind::Select(selection) = &place.kind { unselected(&selection.string) } else { place }
}

pub(super) fn unconverted(value: &Expr) -> &Expr {
    if let ExprKind::Convert(operand) = &value.kind { unconverted(operand) } else { value }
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
