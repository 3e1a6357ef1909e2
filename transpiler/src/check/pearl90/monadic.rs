//! Monadic operators.

use super::Checker;
use super::operator::Match;
use super::types::{SINGLE, Ty};
use super::value::{Value, ValueForm};
use crate::ast::{Bound, Constant, Expr, ExprKind, Unary};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::Operator;

pub(super) fn math_function(operator: Kind) -> Option<&'static str> {
    Some(match operator {
        Kind::Sqrt => "sqrt",
        Kind::Sin => "sin",
        Kind::Cos => "cos",
        Kind::Tan => "tan",
        Kind::Atan => "atan",
        Kind::Tanh => "tanh",
        Kind::Exp => "exp",
        Kind::Ln => "ln",
        _ => return None,
    })
}

impl Checker<'_> {
    pub(super) fn monadic(&mut self, operator: &Operator, operand: Value, span: Span) -> Value {
        let operand = self.called(operand);
        if operator.kind == Kind::Cont {
            let mut target = self.dereferenced(operand);
            target.expr.span = span;
            return target;
        }
        if operand.is_invalid() {
            return Value::invalid(span);
        }
        if let Some(call) = self.user_operation(operator, &[&operand], Match::Identical, span) {
            return call;
        }
        let operand = self.follow(operand);
        let same = operand.ty.clone();
        let (operation, ty) = match (operator.kind, &operand.ty) {
            (_, Ty::Invalid) => return Value::invalid(span),
            (Kind::Plus, Ty::Fixed(_) | Ty::Float(_) | Ty::Duration) => {
                return if operand.is_place() { operand.with_form(ValueForm::Computed) } else { operand };
            }
            (Kind::Minus, Ty::Fixed(_) | Ty::Float(_) | Ty::Duration) => return negated(operand, span),
            (Kind::Abs, Ty::Fixed(_) | Ty::Float(_) | Ty::Duration) => (Unary::Abs, same),
            (Kind::Sign, Ty::Fixed(_) | Ty::Float(_) | Ty::Duration) => (Unary::Sign, self.fixed_type_for(1)),
            (Kind::Not, Ty::Bit(_)) => (Unary::Not, same),
            (Kind::Entier, Ty::Float(_)) => return self.whole_part(Unary::Floor, operand, span),
            (Kind::Round, Ty::Float(_)) => return self.whole_part(Unary::Round, operand, span),
            (Kind::Tofixed, &Ty::Bit(length)) if length < 64 || self.is_rtos_uh() => {
                return self.number_of_bits(operand, length, span);
            }
            (Kind::Entier | Kind::Round, Ty::Fixed(_)) | (Kind::Tofloat, Ty::Float(_)) if self.is_lenient() => {
                return operand.with_form(ValueForm::Computed);
            }
            (Kind::Tofixed, Ty::Char(2..)) if self.is_rtos_uh() => {
                let first = Value::computed(self.coerce(operand, &Ty::Char(1)), Ty::Char(1));
                return self.monadic(operator, first, span);
            }
            (Kind::Tofloat, Ty::Fixed(_)) => return self.as_float(operand),
            (kind, Ty::Fixed(_) | Ty::Float(_)) if let Some(function) = math_function(kind) => {
                let operand = self.as_float(operand);
                return unary(Unary::Math(function), operand.ty.clone(), operand, span);
            }
            (Kind::Lwb | Kind::Upb, Ty::Array(_)) => {
                let first = Value::computed(Expr::integer(1, span), Ty::Fixed(31));
                return self.bound(operator.kind, first, operand, span);
            }
            (Kind::Upb, Ty::Char(length)) => {
                return Value::constant(Constant::Fixed((*length).into()), Ty::Fixed(15), span);
            }
            (Kind::Upb, Ty::Text) => (Unary::Length, Ty::Fixed(15)),
            (kind, ty) if let Some(conversion) = self.explicit_conversion(kind, ty) => conversion,
            _ => return self.unsuitable(operator, &[&operand], span),
        };
        unary(operation, ty, operand, span)
    }

    /// TOFIXED of a character, TOBIT and TOCHAR. RTOS-UH counts the sign as a bit, and has unsigned characters.
    fn explicit_conversion(&self, operator: Kind, operand: &Ty) -> Option<(Unary, Ty)> {
        Some(match (operator, operand, self.is_rtos_uh()) {
            (Kind::Tofixed, Ty::Char(1), false) => (Unary::Signed, Ty::Fixed(7)),
            (Kind::Tofixed, Ty::Char(1), true) => (Unary::Unsigned, Ty::Fixed(15)),
            (Kind::Tobit, Ty::Fixed(precision @ 1..), false) => (Unary::FromUnsigned, Ty::Bit(*precision)),
            (Kind::Tobit, Ty::Fixed(precision), true) => (Unary::FromSigned, Ty::Bit(precision + 1)),
            (Kind::Tochar, Ty::Fixed(_), false) => (Unary::FromSigned, Ty::Char(1)),
            (Kind::Tochar, Ty::Fixed(_), true) => (Unary::FromLowBits, Ty::Char(1)),
            _ => return None,
        })
    }

    /// TOFIXED of a BIT. Its first bit is a sign in RTOS-UH and in OpenPEARL.
    fn number_of_bits(&mut self, bits: Value, length: u32, span: Span) -> Value {
        let known =
            if let Some(Constant::Bits(value)) = self.program.evaluate(&bits.expr) { Some(value) } else { None };
        let may_be_negative = known.is_none_or(|value| value >> (length - 1) == 1);
        let (is_signed, precision) =
            if self.is_rtos_uh() { (length > 1, (length - 1).max(1)) } else { (self.follows_openpearl(), length) };
        if may_be_negative {
            self.differs(span, "TOFIXED of a BIT has no sign", "the first bit is the sign");
        }
        if may_be_negative && self.is_rtos_uh() && !matches!(length, 1 | 16 | 32 | 64) {
            let message = format!("TOFIXED of a BIT({length}) is a FIXED({precision}), so its first bit is the sign");
            self.warning(codes::DOUBTFUL, span, message);
        }
        let ty = self.fixed_type_for(precision);
        let number = match known.filter(|_| is_signed && self.is_in_constant) {
            Some(value) => {
                Value::constant(Constant::Fixed((value << (64 - length)).cast_signed() >> (64 - length)), ty, span)
            }
            None => unary(if is_signed && may_be_negative { Unary::Signed } else { Unary::Unsigned }, ty, bits, span),
        };
        number.with_least_precision(precision)
    }

    /// ENTIER and ROUND.
    fn whole_part(&self, operation: Unary, float: Value, span: Span) -> Value {
        let Ty::Float(precision) = float.ty else { return float };
        let whole = unary(operation, Ty::Fixed(if self.is_rtos_uh() { 15 } else { precision }), float, span);
        if self.follows_openpearl() && whole.form == ValueForm::Computed {
            whole.with_form(ValueForm::Unchecked)
        } else {
            whole
        }
    }

    fn as_float(&mut self, number: Value) -> Value {
        let Ty::Fixed(precision) = number.ty else { return number };
        let ty = Ty::float_for(precision);
        Value::computed(number.converted(&ty), ty).with_least_precision(SINGLE)
    }

    /// `dimension LWB array` and `dimension UPB array`.
    pub(super) fn bound(&mut self, operator: Kind, dimension: Value, array: Value, span: Span) -> Value {
        if let (Some(number), Ty::Array(ty)) = (self.fixed_constant_of(&dimension), &array.ty)
            && !(1..=ty.rank as i64).contains(&number)
        {
            return self.refuse(codes::SUBSCRIPT, span, format!("this array has no dimension {number}"));
        }
        let bound = if operator == Kind::Lwb { Bound::Lower } else { Bound::Upper };
        let value = Value::new(ExprKind::Bound(bound, array.expr.into(), dimension.expr.into()), Ty::Fixed(31), span);
        if self.is_rtos_uh() { value.with_least_precision(15) } else { value }
    }
}

/// Passes on that the operand is wider than it needs to be.
fn unary(operation: Unary, ty: Ty, operand: Value, span: Span) -> Value {
    let keeps_precision =
        matches!(operation, Unary::Negate | Unary::Abs | Unary::Math(_) | Unary::Floor | Unary::Round);
    let least = if keeps_precision { operand.least_precision() } else { u32::MAX };
    Value::new(ExprKind::Unary(operation, operand.expr.into()), ty, span).with_least_precision(least)
}

fn negated(operand: Value, span: Span) -> Value {
    let is_literal = operand.form == ValueForm::Literal;
    let value = match operand.expr.kind {
        ExprKind::Constant(Constant::Fixed(number @ 0..)) => {
            Value::constant(Constant::Fixed(-number), operand.ty, span)
        }
        ExprKind::Constant(Constant::Float(number)) => Value::constant(Constant::Float(-number), operand.ty, span),
        ExprKind::Constant(Constant::Duration(time @ 0..)) => {
            Value::constant(Constant::Duration(-time), operand.ty, span)
        }
        _ => unary(Unary::Negate, operand.ty.clone(), operand, span),
    };
    if is_literal { value.with_form(ValueForm::Literal) } else { value }
}
