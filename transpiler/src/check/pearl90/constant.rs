//! Literals, and expressions whose value must be known at compile time.

use super::Checker;
use super::types::{DOUBLE, SINGLE, Ty};
use super::value::{Value, ValueForm};
use crate::ast::{Constant, Expr, ExprKind, Role};
use crate::check::limits::LONGEST_STRING;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{self, Literal};

/// The least precision that holds the value.
pub(super) fn precision_of(value: i64) -> u32 {
    i64::BITS - if value < 0 { value.leading_ones() } else { value.leading_zeros() }
}

impl Checker<'_> {
    /// RTOS-UH has only whole words.
    pub(super) fn fixed_type_for(&self, precision: u32) -> Ty {
        Ty::Fixed(if self.is_rtos_uh() { (precision + 1).next_power_of_two().max(16) - 1 } else { precision })
    }

    pub(super) fn literal(&mut self, literal: &Literal, span: Span) -> Value {
        let (constant, ty) = match *literal {
            Literal::Fixed(i64::MIN, _) => {
                return self.refuse(codes::LEXICAL, span, "this number does not fit FIXED(63)");
            }
            Literal::Fixed(value, None) => {
                let ty = self.fixed_type_for(precision_of(value).max(1));
                return Value::constant(Constant::Fixed(value), ty, span).with_form(ValueForm::Literal);
            }
            Literal::Fixed(value, Some(precision)) => {
                let ty = self.type_of_size(Kind::Fixed, precision.into(), span);
                return self.fitted(Value::constant(Constant::Fixed(value), Ty::Fixed(63), span), value, &ty);
            }
            Literal::Float(value, None) => {
                let is_single = value == 0.0 || (value as f32).is_normal();
                let ty = Ty::Float(if is_single { self.site.lengths.float } else { DOUBLE });
                return Value::constant(Constant::Float(value), ty, span).with_form(ValueForm::Literal);
            }
            Literal::Float(value, Some(precision)) => match self.type_of_size(Kind::Float, precision.into(), span) {
                Ty::Float(SINGLE) if (value as f32).is_infinite() => {
                    return self.refuse(codes::CONSTANT, span, "this number is too large for FLOAT(23)");
                }
                ty => (Constant::Float(value), ty),
            },
            Literal::Bits(value, length) => (Constant::Bits(value), Ty::Bit(length)),
            Literal::Chars(ref bytes) if bytes.is_empty() => {
                self.unless_lenient(codes::LEXICAL, span, "a string has at least one character").hint("write `' '`");
                (Constant::Chars(vec![b' ']), Ty::Char(1))
            }
            Literal::Chars(ref bytes) if bytes.len() > LONGEST_STRING as usize => {
                return self.refuse(codes::LEXICAL, span, "a string has at most 32767 characters");
            }
            Literal::Chars(ref bytes) => (Constant::Chars(bytes.clone()), Ty::Char(bytes.len() as u32)),
            Literal::Clock(time) => (Constant::Clock(time), Ty::Clock),
            Literal::Duration(time) => (Constant::Duration(time), Ty::Duration),
            Literal::Nil => return Value::new(ExprKind::Default, Ty::Nil, span),
        };
        Value::constant(constant, ty, span)
    }

    pub(super) fn in_constant<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::replace(&mut self.is_in_constant, true);
        let result = work(self);
        self.is_in_constant = outer;
        result
    }

    pub(super) fn fixed_constant_of(&self, value: &Value) -> Option<i64> {
        if let Ty::Fixed(_) = value.ty { self.program.evaluate_fixed(&value.expr) } else { None }
    }

    /// The expression with its value. `what` names its purpose in an error.
    pub(super) fn named_constant(&mut self, written: &tree::Expr, what: &str) -> Option<(Expr, i64)> {
        let expression = self.in_constant(|checker| checker.fixed(written, what));
        let value = self.program.evaluate_fixed(&expression);
        if value.is_none() && !self.has_failed(&expression) {
            self.error(codes::CONSTANT, written.span, format!("{what} must be known at compile time"));
        }
        Some((expression, value?))
    }

    pub(super) fn constant_fixed(&mut self, written: &tree::Expr, what: &str) -> Option<i64> {
        self.named_constant(written, what).map(|(_, value)| value)
    }

    /// Whether an error has been reported in the expression, or in the value of a constant that it names.
    fn has_failed(&self, expression: &Expr) -> bool {
        expression.any(&|part| match part.kind {
            ExprKind::Variable(id) => matches!(self.program[id].initial, Some(Expr { kind: ExprKind::Invalid, .. })),
            _ => matches!(part.kind, ExprKind::Invalid),
        })
    }

    /// A constant FIXED expression with the value `number`, at any precision that holds it.
    pub(super) fn fitted(&mut self, value: Value, number: i64, ty: &Ty) -> Value {
        let span = value.span();
        match (&value.ty, ty) {
            (_, Ty::Fixed(precision)) if precision_of(number) > *precision => {
                self.refuse(codes::CONSTANT, span, format!("{number} does not fit FIXED({precision})"))
            }
            (Ty::Fixed(old), Ty::Fixed(new)) if new < old && value.form == ValueForm::Literal => {
                Value::constant(Constant::Fixed(number), ty.clone(), span)
            }
            (_, Ty::Fixed(_)) => Value::computed(value.converted(ty), ty.clone()),
            _ => Value::invalid(span),
        }
    }

    /// Replaces an initial value by its result if it names many constants, since a chain of constants that each use
    /// the last one twice would otherwise take exponential time to evaluate.
    pub(super) fn bounded(&self, initial: Expr) -> Expr {
        const MOST_NODES: u32 = 60;
        if self.nodes_left(&initial, MOST_NODES) > 0 {
            return initial;
        }
        match self.program.evaluate(&initial) {
            Some(constant) => Expr::constant(constant, initial.ty, initial.span),
            None => initial,
        }
    }

    fn nodes_left(&self, expression: &Expr, budget: u32) -> u32 {
        let Some(mut left) = budget.checked_sub(1) else { return 0 };
        if let ExprKind::Variable(id) = expression.kind
            && let (Role::Constant, Some(initial)) = (self.program[id].role, &self.program[id].initial)
        {
            return self.nodes_left(initial, left);
        }
        expression.each_operand(&mut |operand| left = self.nodes_left(operand, left));
        left
    }
}
