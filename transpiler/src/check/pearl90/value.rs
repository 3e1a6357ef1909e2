//! A checked expression, with what the rules need to know of it beyond its type.

use super::types::Ty;
use crate::ast::{Constant, Expr, ExprKind, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(super) struct Value {
    pub expr: Expr,
    pub ty: Ty,
    pub form: ValueForm,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ValueForm {
    /// A variable, element or component. `depth` counts the scopes around its declaration, if that is known.
    Place {
        is_inv: bool,
        depth: Option<u16>,
    },
    /// With the precision that its bounds need.
    Counter(u32),
    /// Part of a string.
    Selection {
        is_writable: bool,
    },
    /// Made of numbers without a written precision, so it goes wherever its value fits.
    Literal,
    /// A number that older compilers gave this lesser precision. It is wider only because a loop counter has at least
    /// the default precision, or because a FIXED operand has made a FLOAT wide.
    Widened(u32),
    /// The result of OpenPEARL's ROUND or ENTIER, which may use its whole word if a wider type takes it.
    Unchecked,
    Computed,
}

impl Value {
    pub fn new(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self::computed(Expr::new(kind, ty.lower(), span), ty)
    }

    pub fn computed(expr: Expr, ty: Ty) -> Self {
        Self { expr, ty, form: ValueForm::Computed }
    }

    pub fn constant(value: Constant, ty: Ty, span: Span) -> Self {
        Self::new(ExprKind::Constant(value), ty, span)
    }

    pub fn invalid(span: Span) -> Self {
        Self::computed(Expr::invalid(span), Ty::Invalid)
    }

    pub fn with_form(self, form: ValueForm) -> Self {
        Self { form, ..self }
    }

    /// Of a number; see [`ValueForm::Widened`].
    pub fn least_precision(&self) -> u32 {
        match (self.form, &self.ty) {
            (ValueForm::Counter(precision) | ValueForm::Widened(precision), _) => precision,
            (_, Ty::Fixed(precision) | Ty::Float(precision)) => *precision,
            _ => 0,
        }
    }

    pub fn with_least_precision(self, least: u32) -> Self {
        let value = self.with_form(ValueForm::Computed);
        if least < value.least_precision() { value.with_form(ValueForm::Widened(least)) } else { value }
    }

    /// The value as another type, which the caller knows that it can have.
    pub fn converted(self, ty: &Ty) -> Expr {
        match (self.form, &self.ty, ty) {
            (ValueForm::Literal, Ty::Fixed(old), Ty::Fixed(new)) if new >= old => with_precision(self.expr, *new),
            (ValueForm::Unchecked, Ty::Fixed(old), Ty::Fixed(new)) if new > old => {
                let word = (old + 1).next_power_of_two() - 1;
                Expr { ty: Type::Fixed(word.min(*new)), ..self.expr }.converted(ty.lower())
            }
            _ => self.expr.converted(ty.lower()),
        }
    }

    /// A result that is [`ValueForm::Unchecked`] in the widest type. Any other value stays as it is.
    pub fn with_whole_word(self) -> Self {
        const WIDEST: Ty = Ty::Fixed(63);
        if self.form == ValueForm::Unchecked { Value::computed(self.converted(&WIDEST), WIDEST) } else { self }
    }

    pub fn span(&self) -> Span {
        self.expr.span
    }

    pub fn is_invalid(&self) -> bool {
        self.ty.is_invalid()
    }

    pub fn is_place(&self) -> bool {
        matches!(self.form, ValueForm::Place { .. })
    }

    /// Whether it is a variable, element or component that may be changed.
    pub fn is_writable(&self) -> bool {
        matches!(self.form, ValueForm::Place { is_inv: false, .. })
    }
}

/// Widens each literal instead of their result, which reads better.
fn with_precision(mut literals: Expr, precision: u32) -> Expr {
    fn widen(expression: &mut Expr, precision: u32) {
        if let Type::Fixed(own) = &mut expression.ty {
            *own = precision.max(*own);
        }
        expression.each_operand_mut(&mut |operand| widen(operand, precision));
    }
    widen(&mut literals, precision);
    literals
}
