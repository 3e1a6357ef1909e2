//! Dyadic operators.

use super::Checker;
use super::constant::precision_of;
use super::operator::Match;
use super::types::{DOUBLE, SINGLE, Ty};
use super::value::{Value, ValueForm};
use crate::ast::{Binary, Comparison, Expr, ExprKind, Unary};
use crate::check::limits::LONGEST_STRING;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::Operator;

fn operation(operator: Kind) -> Option<Binary> {
    Some(match operator {
        Kind::Plus => Binary::Add,
        Kind::Minus => Binary::Subtract,
        Kind::Star => Binary::Multiply,
        Kind::Slash | Kind::Quotient => Binary::Divide,
        Kind::Rem => Binary::Remainder,
        Kind::Power => Binary::Power,
        Kind::Less => Binary::Compare(Comparison::Less),
        Kind::LessOrEqual => Binary::Compare(Comparison::LessOrEqual),
        Kind::Greater => Binary::Compare(Comparison::Greater),
        Kind::GreaterOrEqual => Binary::Compare(Comparison::GreaterOrEqual),
        Kind::Equal => Binary::Compare(Comparison::Equal),
        Kind::NotEqual => Binary::Compare(Comparison::NotEqual),
        Kind::And => Binary::And,
        Kind::Or => Binary::Or,
        Kind::Exor => Binary::Xor,
        Kind::Shift => Binary::Shift,
        Kind::Rotate => Binary::Rotate,
        Kind::Cat => Binary::Concatenate,
        _ => return None,
    })
}

fn binary(operation: Binary, left: Expr, right: Expr, ty: Ty, span: Span) -> Value {
    Value::new(ExprKind::Binary(operation, left.into(), right.into()), ty, span)
}

/// The type in which two numbers meet.
fn common_number(left: &Ty, right: &Ty) -> Ty {
    match (left, right) {
        (Ty::Fixed(one), Ty::Fixed(other)) => Ty::Fixed(*one.max(other)),
        (Ty::Fixed(one) | Ty::Float(one), Ty::Fixed(other) | Ty::Float(other)) => Ty::float_for(*one.max(other)),
        _ => Ty::Invalid,
    }
}

impl Checker<'_> {
    pub(super) fn dyadic(&mut self, operator: &Operator, left: Value, right: Value, span: Span) -> Value {
        let kind = operator.kind;
        if matches!(kind, Kind::Is | Kind::Isnt) {
            let identity = self.identity(left, right, kind == Kind::Isnt, span);
            return identity.unwrap_or_else(|operands| self.unsuitable(operator, &operands.each_ref(), span));
        }
        let (left, right) = (self.called(left), self.called(right));
        if left.is_invalid() || right.is_invalid() {
            return Value::invalid(span);
        }
        if let Some(call) = self.user_operation(operator, &[&left, &right], Match::Identical, span) {
            return call;
        }
        let (left, right) = (self.follow(left), self.follow(right));
        use Kind::{
            And, Cat, Equal, Exor, Fit, Lwb, Minus, NotEqual, Or, Plus, Power, Quotient, Rem, Rotate, Shift, Slash,
            Star, Upb,
        };
        let (operation, ty) = match (kind, operation(kind), &left.ty, &right.ty) {
            (_, _, Ty::Invalid, _) | (_, _, _, Ty::Invalid) => return Value::invalid(span),
            (Fit, _, Ty::Fixed(_), Ty::Fixed(_)) | (Fit, _, Ty::Float(_), Ty::Float(_)) => {
                return self.fit(left, &right, span);
            }
            (Fit, _, Ty::Fixed(_), Ty::Float(_)) if self.is_rtos_uh() => return self.fit(left, &right, span),
            (Lwb | Upb, _, Ty::Fixed(_), Ty::Array(_)) => return self.bound(kind, left, right, span),
            (Plus | Minus | Star | Quotient | Rem | Power, Some(operation), Ty::Fixed(_), Ty::Fixed(_)) => {
                return self.whole_arithmetic(operation, left, right, span);
            }
            (Plus | Minus | Star | Slash, Some(operation), one, other) if one.is_number() && other.is_number() => {
                return self.float_arithmetic(operation, left, right, span);
            }
            (Power, _, Ty::Float(_), Ty::Fixed(_)) => {
                let least = left.least_precision();
                return binary(Binary::Power, left.expr, right.expr, left.ty, span).with_least_precision(least);
            }
            (Power, _, base, Ty::Float(_)) if base.is_number() && self.is_rtos_uh() => {
                return self.real_power(left, right, span);
            }
            (Slash, _, Ty::Duration, Ty::Duration) => {
                let quotient = binary(Binary::Divide, left.expr, right.expr, Ty::Float(DOUBLE), span);
                return Value::computed(quotient.converted(&Ty::Float(SINGLE)), Ty::Float(SINGLE));
            }
            (Plus | Minus, Some(operation), Ty::Duration, Ty::Duration) => (operation, Ty::Duration),
            (Minus, Some(operation), Ty::Clock, Ty::Clock) => (operation, Ty::Duration),
            (Plus | Minus, Some(operation), Ty::Clock, Ty::Duration) => (operation, Ty::Clock),
            (Plus, Some(operation), Ty::Duration, Ty::Clock) => (operation, Ty::Clock),
            (Star | Slash, Some(operation), Ty::Duration, Ty::Fixed(_) | Ty::Float(_)) => (operation, Ty::Duration),
            (Star, Some(operation), Ty::Fixed(_) | Ty::Float(_), Ty::Duration) => (operation, Ty::Duration),
            (And | Or | Exor | Equal | NotEqual, Some(operation), Ty::Bit(one), Ty::Bit(other)) => {
                let common = Ty::Bit(*one.max(other));
                let ty = if let Binary::Compare(_) = operation { Ty::BOOL } else { common.clone() };
                return binary(operation, left.converted(&common), right.converted(&common), ty, span);
            }
            (Shift | Rotate, Some(operation), Ty::Bit(_), Ty::Fixed(_)) => (operation, left.ty.clone()),
            (Cat, _, Ty::Bit(_), Ty::Bit(_)) | (Cat, _, Ty::Char(_) | Ty::Text, Ty::Char(_) | Ty::Text) => {
                return self.concatenation(left, right, span);
            }
            (_, Some(operation @ Binary::Compare(_)), one, other) if one.is_number() && other.is_number() => {
                let common = self.common_type(one, other);
                return binary(operation, left.converted(&common), right.converted(&common), Ty::BOOL, span);
            }
            (_, Some(Binary::Compare(how)), one, other) if one.is_string() && other.is_string() => {
                return self.string_comparison(how, left, right, span);
            }
            (_, Some(operation @ Binary::Compare(_)), Ty::Clock, Ty::Clock)
            | (_, Some(operation @ Binary::Compare(_)), Ty::Duration, Ty::Duration) => (operation, Ty::BOOL),
            _ => return self.unsuitable(operator, &[&left, &right], span),
        };
        binary(operation, left.expr, right.expr, ty, span)
    }

    /// In RTOS-UH only FLOAT operands decide the precision of a FLOAT.
    fn common_type(&self, left: &Ty, right: &Ty) -> Ty {
        match (left, right) {
            (Ty::Fixed(_), float @ Ty::Float(_)) | (float @ Ty::Float(_), Ty::Fixed(_)) if self.is_rtos_uh() => {
                float.clone()
            }
            _ => common_number(left, right),
        }
    }

    /// A result does not grow, unless it is constant: then it gets the precision that its value needs.
    fn whole_arithmetic(&mut self, operation: Binary, left: Value, right: Value, span: Span) -> Value {
        let is_power = operation == Binary::Power;
        let mut ty = if is_power { left.ty.clone() } else { common_number(&left.ty, &right.ty) };
        let mut least = left.least_precision().max(if is_power { 0 } else { right.least_precision() });
        let second = self.fixed_constant_of(&right);
        if second == Some(0) && matches!(operation, Binary::Divide | Binary::Remainder) {
            self.unless_lenient(codes::CONSTANT, span, "this divides by zero");
        } else if let Some((second, first)) = second.and_then(|second| Some((second, self.fixed_constant_of(&left)?))) {
            let exact =
                Expr::binary(operation, Expr::integer(first, span), Expr::integer(second, span), ty.lower(), span);
            match self.program.evaluate_fixed(&exact) {
                Some(value) => {
                    ty = common_number(&ty, &self.fixed_type_for(precision_of(value)));
                    least = u32::MAX;
                }
                None if is_power && second < 0 => {}
                None => return self.refuse(codes::CONSTANT, span, "this constant does not fit FIXED(63)"),
            }
        }
        let is_literal = left.form == ValueForm::Literal && right.form == ValueForm::Literal && least == u32::MAX;
        let right = if is_power { right.expr } else { right.converted(&ty) };
        let value = binary(operation, left.converted(&ty), right, ty, span);
        if is_literal { value.with_form(ValueForm::Literal) } else { value.with_least_precision(least) }
    }

    fn float_arithmetic(&mut self, operation: Binary, left: Value, right: Value, span: Span) -> Value {
        let ty = match self.common_type(&left.ty, &right.ty) {
            Ty::Fixed(_) if self.is_rtos_uh() => Ty::Float(self.site.lengths.float),
            Ty::Fixed(precision) => Ty::float_for(precision),
            float => float,
        };
        let is_mixed = matches!(left.ty, Ty::Float(_)) || matches!(right.ty, Ty::Float(_)) || self.is_rtos_uh();
        let least = |operand: &Value| match operand.ty {
            Ty::Fixed(_) if is_mixed => SINGLE,
            _ => operand.least_precision().max(SINGLE),
        };
        let least = least(&left).max(least(&right));
        binary(operation, left.converted(&ty), right.converted(&ty), ty, span).with_least_precision(least)
    }

    fn real_power(&mut self, base: Value, exponent: Value, span: Span) -> Value {
        self.warning(codes::DOUBTFUL, span, "`x ** y` with a FLOAT exponent is computed as `EXP(y * LN x)`");
        let ty = self.common_type(&base.ty, &exponent.ty);
        let logarithm = Expr::unary(Unary::Math("ln"), base.converted(&ty), ty.lower(), span);
        let product = Expr::binary(Binary::Multiply, exponent.converted(&ty), logarithm, ty.lower(), span);
        Value::new(ExprKind::Unary(Unary::Math("exp"), product.into()), ty, span)
    }

    /// In a constant expression a bare number on the right is the precision itself. OpenPEARL takes that of its type.
    fn fit(&mut self, value: Value, model: &Value, span: Span) -> Value {
        let holds_value = |number| matches!(model.ty, Ty::Fixed(precision) if precision_of(number) <= precision);
        let is_model =
            self.is_rtos_uh() || self.follows_openpearl() && self.fixed_constant_of(&value).is_some_and(holds_value);
        let ty = match self.fixed_constant_of(model) {
            Some(precision) if self.is_in_constant && model.form == ValueForm::Literal && !is_model => {
                self.type_of_size(Kind::Fixed, precision, model.span())
            }
            _ => model.ty.clone(),
        };
        let mut result = match (self.fixed_constant_of(&value), &ty) {
            (_, Ty::Invalid) => Value::invalid(span),
            (Some(number), Ty::Fixed(_)) if self.is_in_constant => self.fitted(value, number, &ty),
            _ => Value::computed(value.converted(&ty), ty),
        };
        result.expr.span = span;
        result
    }

    fn concatenation(&mut self, left: Value, right: Value, span: Span) -> Value {
        let is_open = |part: &&Value| matches!((&part.ty, part.form), (Ty::Text, ValueForm::Selection { .. }));
        if let Some(part) = [&left, &right].into_iter().find(is_open) {
            self.unless_lenient(
                codes::OPERANDS,
                part.span(),
                "a selection that is joined to a string needs a constant length",
            );
        }
        let ty = match (&left.ty, &right.ty) {
            (Ty::Bit(one), Ty::Bit(other)) if one + other <= 64 => Ty::Bit(one + other),
            (Ty::Char(one), Ty::Char(other)) if one + other <= LONGEST_STRING => Ty::Char(one + other),
            (Ty::Text, _) | (_, Ty::Text) => Ty::Text,
            _ => return self.refuse(codes::OPERANDS, span, "the joined string is longer than BIT(64) or CHAR(32767)"),
        };
        binary(Binary::Concatenate, left.expr, right.expr, ty, span)
    }

    fn string_comparison(&mut self, how: Comparison, mut left: Value, mut right: Value, span: Span) -> Value {
        let lengths =
            if let (&Ty::Char(one), &Ty::Char(other)) = (&left.ty, &right.ty) { Some((one, other)) } else { None };
        let may_differ = lengths.is_none_or(|(one, other)| one != other);
        if may_differ && lengths.is_some() {
            self.differs(span, "the shorter string is padded with blanks", "only the common part is compared");
        }
        let is_ordered = !matches!(how, Comparison::Equal | Comparison::NotEqual);
        let whole = if is_ordered && !self.is_rtos_uh() { Binary::CompareSigned(how) } else { Binary::Compare(how) };
        let operation = match lengths {
            _ if !may_differ => whole,
            _ if self.is_rtos_uh() && !self.module().modes.compares_full_strings => {
                self.note_choice(span, "strings of unequal length are compared as far as the shorter one goes");
                Binary::ComparePrefix(how)
            }
            // Cutting the longer string keeps the signs of the characters.
            Some((one, other)) if self.follows_openpearl() && is_ordered => {
                let common = Ty::Char(one.min(other));
                [left, right] = [left, right].map(|side| Value::computed(side.converted(&common), common.clone()));
                whole
            }
            _ if self.follows_openpearl() => Binary::ComparePrefix(how),
            _ => whole,
        };
        binary(operation, left.expr, right.expr, Ty::BOOL, span)
    }
}
