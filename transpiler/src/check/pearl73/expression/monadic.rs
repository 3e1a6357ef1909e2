//! The standard operators with one operand.

use crate::ast::{self, Constant, Expr, ExprKind, Type, Unary};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{MOST_BITS, MOST_INT_DIGITS, MOST_REAL_DIGITS, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::Kind;

impl Checker<'_> {
    /// None if there is no such operator for this type.
    pub(super) fn monadic(&mut self, operator: Kind, operand: Operand, span: Span) -> Option<Operand> {
        if matches!(operator, Kind::Lwb | Kind::Upb) {
            return self.bound(operator, Expr::integer(1, span), operand, span);
        }
        let Operand { expr, ty, least_digits, .. } = self.read(operand);
        let unary = |operator, expr, ty| Operand::computed(ExprKind::Unary(operator, Box::new(expr)), ty, span);
        let is_signed = matches!(ty, Ty::Int(_) | Ty::Real(_) | Ty::Duration);
        Some(match (operator, &ty) {
            (Kind::Plus, _) if is_signed => Operand { least_digits, ..Operand::value(expr, ty) },
            (Kind::Minus, _) if is_signed => Operand { least_digits, ..negated(expr, ty, span) },
            (Kind::Abs, _) if is_signed => Operand { least_digits, ..unary(Unary::Abs, expr, ty) },
            (Kind::Sign, _) if is_signed => unary(Unary::Sign, expr, Ty::Int(1)),
            (Kind::Not, Ty::Bin(_) | Ty::AnyBin) => unary(Unary::Not, expr, ty),
            (Kind::Abs, Ty::String(1) | Ty::Text) => unary(Unary::Unsigned, expr.converted(Type::Chars(1)), Ty::Int(3)),
            (Kind::Round | Kind::Entier, &Ty::Real(digits)) => {
                let operator = if operator == Kind::Round { Unary::Round } else { Unary::Floor };
                Operand { least_digits: Some(1), ..unary(operator, expr, Ty::Int(digits)) }
            }
            (Kind::Real, &Ty::Int(digits)) => {
                let ty = Ty::Real(digits.min(MOST_REAL_DIGITS));
                Operand { least_digits, ..Operand::value(expr.converted(Type::Float64), ty).at(span) }
            }
            (Kind::Char, Ty::Int(_)) => unary(Unary::FromUnsigned, expr, Ty::String(1)),
            (Kind::Bint, &Ty::Bin(length)) => {
                let digits = (f64::from(length) * std::f64::consts::LOG10_2).ceil() as u32;
                unary(Unary::Unsigned, expr, Ty::Int(digits.min(MOST_INT_DIGITS)))
            }
            (Kind::Bint, Ty::AnyBin) => {
                Operand { least_digits: Some(1), ..unary(Unary::Unsigned, expr, Ty::Int(MOST_INT_DIGITS)) }
            }
            (Kind::Bits, &Ty::Int(digits)) => {
                let length = (f64::from(digits) * std::f64::consts::LOG2_10).ceil() as u32;
                // The report's algorithm takes the remainders of halving, which are those of the magnitude.
                unary(Unary::FromLowBits, unary(Unary::Abs, expr, ty).expr, Ty::Bin(length.min(MOST_BITS)))
            }
            _ => return None,
        })
    }

    pub(super) fn bound(&mut self, operator: Kind, dimension: Expr, array: Operand, span: Span) -> Option<Operand> {
        let array = array.dereferenced();
        let Ty::Array(shape) = &array.ty else { return None };
        if self.program.evaluate_fixed(&dimension).is_some_and(|given| given < 1 || given > shape.rank as i64) {
            let message = format!("the dimensions of this array are numbered from 1 to {}", shape.rank);
            return Some(self.refuse(codes::SUBSCRIPT, dimension.span, message));
        }
        let bound = if operator == Kind::Lwb { ast::Bound::Lower } else { ast::Bound::Upper };
        Some(Operand::computed(ExprKind::Bound(bound, Box::new(array.expr), Box::new(dimension)), Ty::INT, span))
    }
}

/// A literal with a sign becomes one literal, so that it can take the type of its target.
fn negated(value: Expr, ty: Ty, span: Span) -> Operand {
    let kind = match value.kind {
        ExprKind::Constant(Constant::Fixed(number)) if number != i64::MIN => {
            ExprKind::Constant(Constant::Fixed(-number))
        }
        ExprKind::Constant(Constant::Float(number)) => ExprKind::Constant(Constant::Float(-number)),
        _ => ExprKind::Unary(Unary::Negate, Box::new(value)),
    };
    Operand::computed(kind, ty, span)
}
