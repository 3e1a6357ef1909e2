//! The values of constant expressions. The tree itself is left alone, so that named constants stay named.

use super::{Binary, Bound, Constant, Expr, ExprKind, Program, Role, Type, Unary};

impl<S> Program<S> {
    /// The value of an expression made of literals and named constants. Whole numbers are exact up to 64 bits, whatever
    /// the precisions of the nodes. None if it is not constant, or if computing it would signal.
    pub fn evaluate(&self, expression: &Expr) -> Option<Constant> {
        self.evaluate_within(expression, 0)
    }

    pub fn evaluate_fixed(&self, expression: &Expr) -> Option<i64> {
        if let Constant::Fixed(value) = self.evaluate(expression)? { Some(value) } else { None }
    }

    fn evaluate_within(&self, expression: &Expr, names_followed: u32) -> Option<Constant> {
        // Ends a cycle of constants that are defined by each other.
        const MOST_NAMES: u32 = 64;
        let value_of = |operand: &Expr| self.evaluate_within(operand, names_followed);
        match &expression.kind {
            ExprKind::Constant(value) => Some(value.clone()),
            ExprKind::Variable(id) if self[*id].role == Role::Constant && names_followed < MOST_NAMES => {
                self.evaluate_within(self[*id].initial.as_ref()?, names_followed + 1)
            }
            ExprKind::Convert(operand) => match (value_of(operand)?, &operand.ty) {
                (Constant::Float(value), Type::Float32) => Some(Constant::Float(f64::from(value as f32))),
                (value, from) => value.converted(from, &expression.ty),
            },
            ExprKind::Unary(operator, operand) => unary(*operator, value_of(operand)?, &operand.ty),
            ExprKind::Binary(operator, left, right) => binary(*operator, value_of(left)?, value_of(right)?),
            ExprKind::Bound(bound, array, dimension) => {
                let Constant::Fixed(dimension) = value_of(dimension)? else { return None };
                let bounds = array.ty.as_array()?.bounds.as_ref()?;
                let &(lower, upper) = bounds.get(usize::try_from(dimension).ok()?.checked_sub(1)?)?;
                Some(Constant::Fixed(if *bound == Bound::Lower { lower } else { upper }))
            }
            _ => None,
        }
    }
}

fn unary(operator: Unary, operand: Constant, ty: &Type) -> Option<Constant> {
    use Constant::*;
    Some(match (operator, operand, ty) {
        (Unary::Negate, Fixed(value), _) => Fixed(value.checked_neg()?),
        (Unary::Negate, Float(value), _) => Float(-value),
        (Unary::Negate, Duration(value), _) => Duration(value.checked_neg()?),
        (Unary::Abs, Fixed(value), _) => Fixed(value.checked_abs()?),
        (Unary::Unsigned, Bits(value), _) => Fixed(value.try_into().ok()?),
        (Unary::Unsigned, Chars(text), _) => Fixed(text.first().copied().unwrap_or(b' ').into()),
        (Unary::Signed, Chars(text), _) => Fixed(text.first().copied().unwrap_or(b' ').cast_signed().into()),
        (Unary::Not, Bits(value), Type::Bits(length @ 1..=64)) => Bits(!value & (u64::MAX >> (64 - length))),
        _ => return None,
    })
}

fn binary(operator: Binary, left: Constant, right: Constant) -> Option<Constant> {
    use Constant::*;
    Some(match (operator, left, right) {
        (Binary::Add, Fixed(left), Fixed(right)) => Fixed(left.checked_add(right)?),
        (Binary::Subtract, Fixed(left), Fixed(right)) => Fixed(left.checked_sub(right)?),
        (Binary::Multiply, Fixed(left), Fixed(right)) => Fixed(left.checked_mul(right)?),
        (Binary::Divide, Fixed(left), Fixed(right)) => Fixed(left.checked_div(right)?),
        (Binary::Remainder, Fixed(left), Fixed(right)) => Fixed(left.checked_rem(right)?),
        (Binary::Modulo, Fixed(left), Fixed(right)) => Fixed(left.checked_rem_euclid(right)?),
        (Binary::Power, Fixed(left), Fixed(right)) => Fixed(left.checked_pow(right.try_into().ok()?)?),
        (Binary::Add, Duration(left), Duration(right)) => Duration(left.checked_add(right)?),
        (Binary::Subtract, Duration(left), Duration(right)) => Duration(left.checked_sub(right)?),
        (Binary::Multiply, Duration(time), Fixed(factor)) | (Binary::Multiply, Fixed(factor), Duration(time)) => {
            Duration(time.checked_mul(factor)?)
        }
        _ => return None,
    })
}
