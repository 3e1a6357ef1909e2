//! An assignment to a cell that reads the same cell names it once: `self.rounds.add(1)`.

use quote::quote;

use super::Emitter;
use super::code::{RustCode, ident};
use super::expression::Context;
use super::place::PlaceCode;
use crate::analysis::Class;
use crate::ast::{Binary, Expr, ExprKind};

impl Emitter<'_> {
    /// Stores a value in a cell or a byte image.
    pub(super) fn store(&mut self, place: PlaceCode, target: &Expr, value: &Expr) -> RustCode {
        // An update reads the cell at another moment, which only a call could notice.
        let is_update =
            target.ty.is_simple() && value.any(&|part| part.is_same_as(target)) && !self.changes_anything(value);
        if is_update
            && let ExprKind::Binary(operator, left, right) = &value.kind
            && let Some(method) = update_method(*operator)
            && left.is_same_as(target)
            && !right.any(&|part| part.is_same_as(target))
            && (place.access == Class::Cell || self.certainties().is_harmless(right, None))
        {
            let (method, right) = (ident(method), self.right_operand(left, right));
            return place.code.then(quote!(.#method(#right)));
        }
        if is_update && place.access == Class::Cell {
            self.function.old_value = Some((target.clone(), self.unused_name("old"), false));
        }
        let value = self.value(value, Context::Converting);
        match self.function.old_value.take() {
            Some((_, old, true)) => place.code.then(quote!(.modify(|#old| #value))),
            _ => place.code.then(quote!(.set(#value))),
        }
    }

    /// The name for the value of the variable that is being updated, if the expression reads that.
    pub(super) fn old_value(&mut self, expression: &Expr) -> Option<RustCode> {
        let (_, name, is_used) =
            self.function.old_value.as_mut().filter(|(target, ..)| target.is_same_as(expression))?;
        *is_used = true;
        Some(RustCode::atom(&*name))
    }
}

fn update_method(operator: Binary) -> Option<&'static str> {
    Some(match operator {
        Binary::Add => "add",
        Binary::Subtract => "subtract",
        Binary::Multiply => "multiply",
        Binary::Divide => "divide",
        _ => return None,
    })
}
