//! The standard operators with two operands.

use std::rc::Rc;

use super::{least_digits, selection};
use crate::ast::{Binary, Comparison, Constant, Expr, ExprKind, Role, Type, Unary, Variable};
use crate::check::limits::LONGEST_STRING;
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{MOST_BITS, MOST_INT_DIGITS, MOST_REAL_DIGITS, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::Kind;

fn binary(operator: Binary, left: Expr, right: Expr, ty: Ty, span: Span) -> Operand {
    Operand::computed(ExprKind::Binary(operator, Box::new(left), Box::new(right)), ty, span)
}

/// The type in which two numbers are combined.
fn number_type(left: &Ty, right: &Ty) -> Option<Ty> {
    match (left, right) {
        (Ty::Int(one), Ty::Int(other)) => Some(Ty::Int(*one.max(other))),
        (Ty::Int(one) | Ty::Real(one), Ty::Int(other) | Ty::Real(other)) => {
            Some(Ty::Real(MOST_REAL_DIGITS.min(*one.max(other))))
        }
        _ => None,
    }
}

impl Checker<'_> {
    /// None if there is no such operator for these types.
    pub(super) fn dyadic(&mut self, operator: Kind, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        if matches!(operator, Kind::Is | Kind::Isnt) {
            return Some(self.identity(operator == Kind::Is, left, right, span));
        }
        let mut left = self.read(left);
        // The nodes for these evaluate their string or array before the position, which is written first.
        let is_position = matches!(operator, Kind::Lbit | Kind::Rbit | Kind::Char | Kind::Lwb | Kind::Upb);
        let varies = right.expr.has_effect() && self.program.evaluate(&left.expr).is_none();
        if !is_position || !(varies || left.expr.has_effect()) {
            return self.on_values(operator, left, right, span);
        }
        let nowhere = Span { end: span.start, ..span };
        let position = Variable::new("position", nowhere, left.expr.ty.clone(), Role::Constant, self.routine());
        let position = self.program.add_variable(position);
        let value = std::mem::replace(&mut left.expr, self.program.variable(position, nowhere));
        let result = self.on_values(operator, left, right, span)?;
        Some(Operand::computed(ExprKind::Let(Some(position), Box::new(value), Box::new(result.expr)), result.ty, span))
    }

    fn on_values(&mut self, operator: Kind, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        if matches!(operator, Kind::Lwb | Kind::Upb) {
            return if matches!(left.ty, Ty::Int(_)) { self.bound(operator, left.expr, right, span) } else { None };
        }
        let right = self.read(right);
        let (left, right) = self.with_equal_lengths(operator, left, right);
        match operator {
            Kind::Plus => self.arithmetic(Binary::Add, left, right, span),
            Kind::Minus => self.arithmetic(Binary::Subtract, left, right, span),
            Kind::Star => self.arithmetic(Binary::Multiply, left, right, span),
            Kind::Slash => self.arithmetic(Binary::Divide, left, right, span),
            Kind::Quotient | Kind::Mod => {
                let ty @ Ty::Int(_) = number_type(&left.ty, &right.ty)? else { return None };
                let operator = if operator == Kind::Mod { Binary::Modulo } else { Binary::Divide };
                Some(self.in_type(operator, left, right, ty, span))
            }
            Kind::Power if matches!((&left.ty, &right.ty), (Ty::Int(_) | Ty::Real(_), Ty::Int(_))) => {
                let least_digits = left.least_digits;
                Some(Operand { least_digits, ..binary(Binary::Power, left.expr, right.expr, left.ty, span) })
            }
            Kind::Fit => self.fit(left, right, span),
            Kind::Less => self.compare(Comparison::Less, left, right, span),
            Kind::LessOrEqual => self.compare(Comparison::LessOrEqual, left, right, span),
            Kind::Greater => self.compare(Comparison::Greater, left, right, span),
            Kind::GreaterOrEqual => self.compare(Comparison::GreaterOrEqual, left, right, span),
            Kind::Equal => self.compare(Comparison::Equal, left, right, span),
            Kind::NotEqual => self.compare(Comparison::NotEqual, left, right, span),
            Kind::Concatenate => self.concatenate(left, right, span),
            _ => self.on_strings(operator, left, right, span),
        }
    }

    /// A GAUGE argument without a length takes that of the other operand.
    fn with_equal_lengths(&mut self, operator: Kind, left: Operand, right: Operand) -> (Operand, Operand) {
        let mut like = |any: Operand, other: &Operand| Operand::value(self.convert(any, &other.ty), other.ty.clone());
        match (&left.ty, &right.ty) {
            _ if operator == Kind::Concatenate => (left, right),
            (Ty::AnyBin, Ty::Bin(_)) => (like(left, &right), right),
            (Ty::Bin(_), Ty::AnyBin) => {
                let right = like(right, &left);
                (left, right)
            }
            _ => (left, right),
        }
    }

    fn in_type(&mut self, operator: Binary, left: Operand, right: Operand, ty: Ty, span: Span) -> Operand {
        let least_digits = least_digits(&left, &right);
        let (left, right) = (self.retyped(left.expr, ty.lower()), self.retyped(right.expr, ty.lower()));
        Operand { least_digits, ..binary(operator, left, right, ty, span) }
    }

    fn arithmetic(&mut self, operator: Binary, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        use Binary::{Add, Divide, Multiply, Subtract};
        let at_least_real = if operator == Divide { Ty::Real(1) } else { Ty::Int(1) };
        if let Some(ty) = number_type(&left.ty, &right.ty).and_then(|ty| number_type(&ty, &at_least_real)) {
            return Some(self.in_type(operator, left, right, ty, span));
        }
        let ty = match (operator, &left.ty, &right.ty) {
            (Add | Subtract, Ty::Duration, Ty::Duration)
            | (Subtract, Ty::Clock, Ty::Clock)
            | (Multiply | Divide, Ty::Duration, Ty::Int(_) | Ty::Real(_))
            | (Multiply, Ty::Int(_) | Ty::Real(_), Ty::Duration) => Ty::Duration,
            (Add | Subtract, Ty::Clock, Ty::Duration) | (Add, Ty::Duration, Ty::Clock) => Ty::Clock,
            (Divide, Ty::Duration, Ty::Duration) => Ty::REAL,
            _ => return None,
        };
        Some(binary(operator, left.expr, right.expr, ty, span))
    }

    fn fit(&mut self, number: Operand, precision: Operand, span: Span) -> Option<Operand> {
        let (make, most): (fn(u32) -> Ty, u32) = match (&number.ty, &precision.ty) {
            (Ty::Int(_), Ty::Int(_)) => (Ty::Int, MOST_INT_DIGITS),
            (Ty::Real(_), Ty::Int(_)) => (Ty::Real, MOST_REAL_DIGITS),
            _ => return None,
        };
        let Some(ty) = self.length_within(&precision.expr, 1, most, "a precision").map(make) else {
            return Some(Operand::invalid(span));
        };
        Some(Operand::value(self.retyped(number.expr, ty.lower()), ty).at(span))
    }

    fn compare(&mut self, comparison: Comparison, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        let operator = Binary::Compare(comparison);
        if let Some(ty) = number_type(&left.ty, &right.ty) {
            let (left, right) = (self.retyped(left.expr, ty.lower()), self.retyped(right.expr, ty.lower()));
            return Some(binary(operator, left, right, Ty::BOOL, span));
        }
        let is_equality = matches!(comparison, Comparison::Equal | Comparison::NotEqual);
        let is_defined = match (&left.ty, &right.ty) {
            (Ty::Clock, Ty::Clock) | (Ty::Duration, Ty::Duration) => true,
            (Ty::String(_) | Ty::Text, Ty::String(_) | Ty::Text) => is_equality,
            (Ty::Bin(_) | Ty::AnyBin | Ty::Label(_), _) => is_equality && self.same(&left.ty, &right.ty),
            _ => false,
        };
        is_defined.then(|| binary(operator, left.expr, right.expr, Ty::BOOL, span))
    }

    fn concatenate(&mut self, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        let ty = match (&left.ty, &right.ty) {
            (Ty::Format(_), Ty::Format(_)) => return Some(self.concatenate_formats(left, right, span)),
            (Ty::Bin(one), Ty::Bin(other)) => Ty::Bin(one + other),
            (Ty::String(one), Ty::String(other)) => Ty::String(one + other),
            (Ty::String(_) | Ty::Text, Ty::String(_) | Ty::Text) => Ty::Text,
            _ => return None,
        };
        Some(match ty {
            Ty::Bin(length) if length > MOST_BITS => {
                self.refuse(codes::LIMIT, span, format!("a bit string has at most {MOST_BITS} bits, not {length}"))
            }
            Ty::String(length) if length > LONGEST_STRING => {
                self.refuse(codes::LIMIT, span, format!("a string has at most {LONGEST_STRING} characters"))
            }
            _ => binary(Binary::Concatenate, left.expr, right.expr, ty, span),
        })
    }

    fn on_strings(&mut self, operator: Kind, left: Operand, right: Operand, span: Span) -> Option<Operand> {
        Some(match (operator, &left.ty, &right.ty) {
            (Kind::And | Kind::Or, Ty::Bin(_) | Ty::AnyBin, _) if self.same(&left.ty, &right.ty) => {
                let operator = if operator == Kind::And { Binary::And } else { Binary::Or };
                binary(operator, left.expr, right.expr, left.ty, span)
            }
            (Kind::Shift, Ty::Bin(_), Ty::Int(_)) => binary(Binary::Shift, left.expr, right.expr, left.ty, span),
            (Kind::Rotate, Ty::Bin(_), Ty::Int(_)) => binary(Binary::Rotate, left.expr, right.expr, left.ty, span),
            (Kind::Lbit, Ty::Int(_), Ty::Bin(_)) | (Kind::Rbit, Ty::Int(_), Ty::Bin(_) | Ty::AnyBin) => {
                Operand::value(self.bit_field(right.expr, left.expr, 1, operator == Kind::Rbit, span), Ty::BOOL)
            }
            (Kind::Char, Ty::Int(_), Ty::String(_) | Ty::Text) => {
                if let Ty::String(length) = right.ty {
                    self.position_within(&left.expr, Some((1, length.into())));
                }
                Operand::value(selection(right.expr, left.expr, Type::Chars(1), span), Ty::String(1))
            }
            _ => return None,
        })
    }

    /// `count` bits from position `first`, which is counted from the left or from the right.
    pub(super) fn bit_field(&mut self, bits: Expr, first: Expr, count: u32, from_right: bool, span: Span) -> Expr {
        let Type::Bits(length) = bits.ty else { return Expr::invalid(span) };
        let last_start = i64::from(length) - i64::from(count) + 1;
        let known = self.position_within(&first, Some((1, last_start)));
        let first = match known {
            _ if !from_right => first,
            Some(known) => Expr::integer((last_start + 1).saturating_sub(known), first.span),
            None => {
                let ty = first.ty.clone();
                let beyond = Expr::constant(Constant::Fixed(last_start + 1), ty.clone(), span);
                Expr::binary(Binary::Subtract, beyond, first, ty, span)
            }
        };
        selection(bits, first, Type::Bits(count), span)
    }

    fn identity(&mut self, is_same: bool, left: Operand, right: Operand, span: Span) -> Operand {
        let designated = [&left, &right].into_iter().map(|one| one.ty.target()).filter(|ty| !matches!(ty, Ty::Nil));
        let designated = designated.min_by_key(|ty| !matches!(ty, Ty::Text)).cloned();
        let Some(designated) = designated else {
            return Operand::computed(ExprKind::Constant(Constant::Bits(is_same.into())), Ty::BOOL, span);
        };
        let reference = Ty::Ref(Rc::new(designated));
        let (left, right) = (self.coerce(left, &reference), self.coerce(right, &reference));
        let same = binary(Binary::Same, left, right, Ty::BOOL, span);
        if is_same { same } else { Operand::value(Expr::unary(Unary::Not, same.expr, Type::BOOL, span), Ty::BOOL) }
    }
}
