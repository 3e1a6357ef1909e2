//! Whether anything could tell that an expression was not evaluated. PEARL evaluates both sides of AND and OR, so they
//! are `&&` and `||` only where nothing can.

use crate::analysis::{Analysis, Class};
use crate::ast::operations::Effect;
use crate::ast::{Binary, Constant, Expr, ExprKind, Type, Unary, VariableId};
use crate::lowered::{Loop, Program};

/// The least and the greatest value that a whole number can have.
#[derive(Clone, Copy)]
pub(crate) struct Interval(i128, i128);

impl Interval {
    fn of_type(ty: &Type) -> Self {
        let precision = if let Type::Fixed(precision) = ty { *precision } else { 63 };
        Self(-(1 << precision), (1 << precision) - 1)
    }

    fn spanning(values: [i128; 4]) -> Self {
        values
            .into_iter()
            .fold(Self(values[0], values[0]), |Self(least, most), value| Self(least.min(value), most.max(value)))
    }

    fn lies_in(self, outer: Self) -> bool {
        outer.0 <= self.0 && self.1 <= outer.1
    }
}

fn is_comparison(operator: Binary) -> bool {
    use Binary::{Compare, ComparePrefix, CompareSigned, CompareUnordered};
    matches!(operator, Compare(_) | CompareUnordered(_) | CompareSigned(_) | ComparePrefix(_))
}

/// What is known at one point of a routine.
pub(crate) struct Certainties<'a> {
    pub program: &'a Program,
    pub analysis: &'a Analysis,
    /// Of the loops around that point, the innermost last.
    pub counters: &'a [(VariableId, Interval)],
}

impl Certainties<'_> {
    /// Whether it changes nothing, and cannot fail once `before` has been evaluated.
    pub(crate) fn is_harmless(&self, expression: &Expr, before: Option<&Expr>) -> bool {
        let is_unsure = |before: &Expr| {
            self.analysis.effects.of(self.program, before).lets_anything_change()
                || before.any(&|part| matches!(part.kind, ExprKind::If(..)))
        };
        self.is_harmless_after(expression, before.filter(|before| !is_unsure(before)))
    }

    fn is_harmless_after(&self, expression: &Expr, before: Option<&Expr>) -> bool {
        let is_safe = self.cannot_fail_itself(expression, before)
            && expression.operands().into_iter().all(|operand| self.is_harmless_after(operand, before));
        is_safe || before.is_some_and(|before| before.any(&|part| part.is_same_as(expression)))
    }

    /// Of one node, whatever its operands do.
    fn cannot_fail_itself(&self, expression: &Expr, before: Option<&Expr>) -> bool {
        let ty = &expression.ty;
        let is_in_range = || self.exact_interval(expression).is_some_and(|exact| exact.lies_in(Interval::of_type(ty)));
        let is_in_image = || self.analysis.storage.access(self.program, expression) == Class::Image;
        match &expression.kind {
            _ if (ty.is_float() || *ty == Type::Duration) && self.program.evaluate(expression).is_some() => true,
            ExprKind::Variable(id) => !self.program[*id].missing && !is_in_image(),
            ExprKind::Constant(Constant::Fixed(_)) => is_in_range(),
            ExprKind::Constant(_) | ExprKind::Default | ExprKind::Field(..) | ExprKind::Address(_) => true,
            ExprKind::Element(array, indices) => {
                array.ty.as_array().and_then(|array| array.bounds.as_ref()).is_some_and(|bounds| {
                    let is_inside = |(index, &(lower, upper)): (&Expr, &(i64, i64))| {
                        self.interval(index).lies_in(Interval(lower.into(), upper.into()))
                    };
                    indices.iter().zip(bounds).all(is_inside)
                })
            }
            ExprKind::Select(selection) => match (&selection.string.ty, ty) {
                (Type::Bits(whole), Type::Bits(part)) | (Type::Chars(whole), Type::Chars(part)) => {
                    self.interval(&selection.first).lies_in(Interval(1, i128::from(*whole) - i128::from(*part) + 1))
                }
                _ => false,
            },
            ExprKind::Unary(Unary::Not | Unary::FromLowBits, _) => true,
            ExprKind::Binary(operator, left, right) if is_comparison(*operator) => {
                !left.ty.is_float() || [left, right].into_iter().all(|side| self.is_number(side, before))
            }
            ExprKind::Binary(
                Binary::Same
                | Binary::And
                | Binary::Or
                | Binary::Xor
                | Binary::Shift
                | Binary::Rotate
                | Binary::Concatenate,
                ..,
            ) => true,
            ExprKind::Unary(..) | ExprKind::Binary(..) => is_in_range(),
            ExprKind::Convert(operand) => match (&operand.ty, ty) {
                (Type::Fixed(_), Type::Fixed(_)) => is_in_range(),
                (Type::Fixed(_), Type::Float32 | Type::Float64) | (Type::Float32, Type::Float64) => true,
                (Type::Bits(_), Type::Bits(_)) | (Type::Chars(_), Type::Chars(_) | Type::Text) => true,
                _ => false,
            },
            ExprKind::Runtime(call) => call.operation.effect <= Effect::Reads,
            _ => false,
        }
    }

    /// A float that is not set, or is what a fault has left, fails when it is compared.
    fn is_number(&self, float: &Expr, before: Option<&Expr>) -> bool {
        let compares_it = |part: &Expr| match &part.kind {
            ExprKind::Binary(operator, left, right) => {
                is_comparison(*operator) && (left.is_same_as(float) || right.is_same_as(float))
            }
            _ => false,
        };
        matches!(&float.kind, ExprKind::Convert(whole) if matches!(whole.ty, Type::Fixed(_)))
            || matches!(self.program.evaluate(float), Some(Constant::Float(value)) if !value.is_nan())
            || before.is_some_and(|before| before.any(&compares_it))
    }

    fn interval(&self, expression: &Expr) -> Interval {
        let whole = Interval::of_type(&expression.ty);
        self.exact_interval(expression).filter(|exact| exact.lies_in(whole)).unwrap_or(whole)
    }

    /// Of a whole number, before it is checked against its precision. None if it may fail in another way.
    fn exact_interval(&self, expression: &Expr) -> Option<Interval> {
        let is_whole = |part: &Expr| matches!(part.ty, Type::Fixed(_));
        if !is_whole(expression) {
            return None;
        }
        Some(match &expression.kind {
            ExprKind::Constant(_) | ExprKind::Variable(_) => {
                let constant =
                    self.program.evaluate_fixed(expression).map(|value| Interval(value.into(), value.into()));
                let is_it =
                    |(counter, _): &&(_, _)| matches!(expression.kind, ExprKind::Variable(id) if id == *counter);
                constant.or_else(|| Some(self.counters.iter().rfind(is_it)?.1))?
            }
            ExprKind::Convert(operand) if is_whole(operand) => self.interval(operand),
            ExprKind::Unary(operator, operand) => match (operator, &operand.ty, self.interval(operand)) {
                (Unary::Negate, Type::Fixed(_), Interval(least, most)) => Interval(-most, -least),
                (Unary::Abs, Type::Fixed(_), Interval(least, most)) => Interval(0, least.abs().max(most.abs())),
                (Unary::Unsigned, Type::Chars(_), _) => Interval(0, 255),
                (Unary::Signed, Type::Chars(_), _) => Interval(-128, 127),
                (Unary::Unsigned, Type::Bits(length), _) => Interval(0, (1 << length) - 1),
                (Unary::Signed, Type::Bits(length), _) => Interval::of_type(&Type::Fixed(length - 1)),
                _ => return None,
            },
            ExprKind::Binary(operator, left, right) if is_whole(left) && is_whole(right) => {
                let (Interval(a, b), Interval(c, d)) = (self.interval(left), self.interval(right));
                let (has_zero, most) = (c <= 0 && 0 <= d, c.abs().max(d.abs()) - 1);
                match operator {
                    Binary::Add => Interval(a + c, b + d),
                    Binary::Subtract => Interval(a - d, b - c),
                    Binary::Multiply => Interval::spanning([a * c, a * d, b * c, b * d]),
                    Binary::Divide if !has_zero => Interval::spanning([a / c, a / d, b / c, b / d]),
                    Binary::Remainder if !has_zero => Interval(if a < 0 { -most } else { 0 }, most),
                    Binary::Modulo if !has_zero => Interval(0, most),
                    _ => return None,
                }
            }
            _ => return None,
        })
    }

    /// The values that the counter of a loop can have in its body.
    pub(crate) fn counter_interval(&self, head: &Loop) -> Option<Interval> {
        let given = |part: &Option<Expr>| part.as_ref().map_or(Interval(1, 1), |part| self.interval(part));
        let (first, step, last) = (given(&head.from), given(&head.by), self.interval(head.to.as_ref()?));
        match step {
            Interval(1.., _) => Some(Interval(first.0, last.1.max(first.0))),
            Interval(_, ..0) => Some(Interval(last.0.min(first.1), first.1)),
            _ => None,
        }
    }
}
