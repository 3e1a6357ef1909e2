//! Assignment, and the conversions that it shares with arguments, results and initial values.

use super::Checker;
use super::constant::precision_of;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::{Constant, Expr, ExprKind, Stmt, StmtKind, Type};
use crate::diagnostic::{Diagnostic, codes};
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, StringKind};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Conversion {
    Widening,
    /// Checked at run time. The standard would want FIT.
    Narrowing,
    /// On the right, as RTOS-UH does.
    Cutting,
    None,
}

impl Checker<'_> {
    fn conversion(&self, value: &Value, ty: &Ty) -> Conversion {
        let is_loose = if self.is_rtos_uh() { !value.is_place() } else { self.is_lenient() };
        match (&value.ty, ty) {
            (Ty::Fixed(from), Ty::Fixed(to)) | (Ty::Float(from), Ty::Float(to)) if from > to => {
                let literal = if value.form == ValueForm::Literal { self.program.evaluate(&value.expr) } else { None };
                match literal {
                    Some(Constant::Fixed(number)) if precision_of(number) <= *to => Conversion::Widening,
                    Some(Constant::Float(number)) if (number as f32).is_finite() => Conversion::Widening,
                    Some(_) => Conversion::None,
                    None if value.least_precision() <= *to && self.is_rtos_uh() => Conversion::Widening,
                    None if value.least_precision() <= *to || is_loose => Conversion::Narrowing,
                    None => Conversion::None,
                }
            }
            (Ty::Bit(from), Ty::Bit(to)) | (Ty::Char(from), Ty::Char(to)) if from > to => {
                if self.is_rtos_uh() {
                    Conversion::Cutting
                } else {
                    Conversion::None
                }
            }
            (Ty::Fixed(_), Ty::Fixed(_)) | (Ty::Fixed(_) | Ty::Float(_), Ty::Float(_)) => Conversion::Widening,
            (Ty::Bit(_), Ty::Bit(_)) | (Ty::Char(_) | Ty::Text, Ty::Char(_) | Ty::Text) => Conversion::Widening,
            (from, Ty::Clock | Ty::Duration | Ty::Struct(_)) if self.same_type(from, ty) => Conversion::Widening,
            // Bounds that only the run time knows are compared there.
            (from @ Ty::Array(_), Ty::Array(_)) if self.is_rtos_uh() && self.same_type(from, ty) => {
                let is_same_shape = from.bounds().zip(ty.bounds()).is_none_or(|(from, to)| from == to);
                if is_same_shape { Conversion::Widening } else { Conversion::None }
            }
            _ => Conversion::None,
        }
    }

    /// Of a value whose references have been followed.
    pub(super) fn is_assignable(&self, value: &Value, ty: &Ty) -> bool {
        value.is_invalid() || ty.is_invalid() || self.conversion(value, ty) != Conversion::None
    }

    pub(super) fn coerce(&mut self, value: Value, ty: &Ty) -> Expr {
        if ty.is_reference() {
            return self.reference_to(value, ty);
        }
        let span = value.span();
        if ty.is_invalid() {
            return Expr::invalid(span);
        }
        let value = self.follow(value);
        let types = |checker: &Self| (checker.show(&value.ty), checker.show(ty));
        match self.conversion(&value, ty) {
            _ if value.is_invalid() => return Expr::invalid(span),
            Conversion::Widening => {}
            Conversion::Narrowing => {
                let (from, to) = types(self);
                let message = format!("this value is {from}; it is narrowed to {to}, with a signal if it does not fit");
                self.warning(codes::DOUBTFUL, span, message).hint("write FIT to state this");
            }
            Conversion::Cutting => {
                let (from, to) = types(self);
                self.warning(codes::DOUBTFUL, span, format!("this {from} is cut on the right to {to}"));
            }
            Conversion::None => return self.mismatch(&value, ty),
        }
        if let Ty::Struct(_) | Ty::Array(_) = ty {
            self.unify(&value.ty, ty);
            return value.expr;
        }
        match (value.form, ty) {
            (ValueForm::Literal, Ty::Fixed(_)) if let Some(number) = self.fixed_constant_of(&value) => {
                self.fitted(value, number, ty).expr
            }
            _ => value.converted(ty),
        }
    }

    fn mismatch(&mut self, value: &Value, ty: &Ty) -> Expr {
        let (from, to) = (self.show(&value.ty), self.show(ty));
        let hint = match (&value.ty, ty) {
            (Ty::Fixed(_), Ty::Fixed(_)) | (Ty::Float(_), Ty::Float(_)) => {
                "narrow the value with FIT, or widen its target"
            }
            (Ty::Float(_), Ty::Fixed(_)) => "convert the value with ROUND or ENTIER",
            (Ty::Bit(_), Ty::Bit(_)) | (Ty::Char(_), Ty::Char(_)) => {
                "select a part of the string, or lengthen its target"
            }
            _ => "give a value of that type",
        };
        let mut diagnostic = Diagnostic::mismatch(value.span(), &to, &from);
        match ty {
            Ty::Duration if value.ty.is_number() => diagnostic.lacks_unit(self.text(value.span())),
            _ => diagnostic.hint(hint),
        };
        self.diagnostics.list.push(diagnostic);
        Expr::invalid(value.span())
    }

    pub(super) fn assignment(&mut self, target: &tree::Expr, value: &tree::Expr, span: Span, out: &mut Vec<Stmt>) {
        let place = match &target.kind {
            Written::Monadic(operator, reference) if operator.kind == Kind::Cont => {
                let reference = self.operand(reference);
                if let Ty::CharRef { .. } = reference.ty {
                    let text = self.value(value);
                    let text = if text.ty.is_string() { text.expr } else { self.coerce(text, &Ty::Text) };
                    return out.push(self.store_text(reference, text, span));
                }
                let mut place = self.dereferenced(reference);
                place.expr.span = target.span;
                place
            }
            Written::Select(string, kind, range) => {
                let string = self.operand(string);
                if let (Ty::CharRef { .. }, StringKind::Char) = (&string.ty, kind) {
                    return self.assign_within_text(string, range, value, span, out);
                }
                let string = self.follow(string);
                self.selection_of(string, *kind, range, target.span)
            }
            _ => self.expression(target),
        };
        let (place, value) = self.assigned(place, value);
        out.push(Stmt::new(StmtKind::Assign(place.expr, value), span));
    }

    pub(super) fn assignment_expression(&mut self, target: &tree::Expr, value: &tree::Expr, span: Span) -> Value {
        let place = self.expression(target);
        let (place, value) = self.assigned(place, value);
        Value::new(ExprKind::Assign(place.expr.into(), value.into()), place.ty, span)
    }

    fn assigned(&mut self, place: Value, written: &tree::Expr) -> (Value, Expr) {
        let is_whole = self.module().is_old_openpearl && matches!(place.ty, Ty::Fixed(_));
        let rewritten = is_whole.then(|| self.with_whole_division(written));
        let value = self.expression(rewritten.as_ref().unwrap_or(written));
        let fault = match (place.form, &place.ty) {
            (_, Ty::Invalid) => None,
            (_, Ty::Array(_)) if !self.is_rtos_uh() => Some("is an array; assign its elements one by one"),
            (_, ty) if ty.element().is_object() => Some("has no value that could be assigned"),
            (ValueForm::Place { is_inv: true, .. }, _) => Some("is INV, and cannot be changed"),
            (ValueForm::Place { .. }, ty) if self.holds_inv(ty) => {
                Some("has INV components, and cannot be changed as a whole")
            }
            (ValueForm::Place { .. } | ValueForm::Selection { is_writable: true }, _) => None,
            (ValueForm::Counter(_), _) => Some("is a loop variable, and cannot be changed"),
            _ => Some("is not a variable that can be changed"),
        };
        if let Some(fault) = fault {
            let message = format!("`{}` {fault}", self.text(place.span()));
            let declared =
                if let ExprKind::Variable(id) = place.expr.kind { Some(self.program[id].span) } else { None };
            let diagnostic = self.error(codes::NOT_ASSIGNABLE, place.span(), message);
            declared.into_iter().for_each(|span| _ = diagnostic.label(span, "it is declared here"));
            return (Value::invalid(place.span()), value.expr);
        }
        if let (true, ValueForm::Place { depth: Some(depth), .. }) = (place.ty.is_reference(), place.form) {
            self.check_lifetime(&value, depth);
        }
        let value = self.coerce(value, &place.ty);
        (place, value)
    }

    /// Older versions of OpenPEARL had `/` for `//`. Only that meaning lets a quotient go into a FIXED as it is.
    fn with_whole_division(&mut self, written: &tree::Expr) -> tree::Expr {
        let kind = match &written.kind {
            Written::Parenthesized(inner) => Written::Parenthesized(self.with_whole_division(inner).into()),
            Written::Monadic(sign, operand) if matches!(sign.kind, Kind::Plus | Kind::Minus) => {
                Written::Monadic(sign.clone(), self.with_whole_division(operand).into())
            }
            Written::Dyadic(operator, operands)
                if matches!(operator.kind, Kind::Plus | Kind::Minus | Kind::Star | Kind::Slash) =>
            {
                let mut operator = operator.clone();
                if operator.kind == Kind::Slash {
                    operator.kind = Kind::Quotient;
                    let message = "this quotient goes into a FIXED, so `/` is read as `//`, which drops the remainder";
                    self.warning(codes::DOUBTFUL, operator.name.span, message)
                        .hint("write `//`, or ROUND the quotient");
                }
                let operands = (self.with_whole_division(&operands.0), self.with_whole_division(&operands.1));
                Written::Dyadic(operator, operands.into())
            }
            other => other.clone(),
        };
        tree::Expr { kind, span: written.span }
    }

    fn store_text(&mut self, reference: Value, text: Expr, span: Span) -> Stmt {
        if let Ty::CharRef { is_inv: true } = reference.ty {
            self.error(codes::NOT_ASSIGNABLE, reference.span(), "the target of a REF INV CHAR() cannot be changed");
        }
        Stmt::new(StmtKind::StoreText(reference.expr, text), span)
    }

    /// `p.CHAR(..) := value` on a REF CHAR() changes a copy of its text, and stores that back.
    fn assign_within_text(
        &mut self,
        reference: Value,
        range: &tree::Expr,
        value: &tree::Expr,
        span: Span,
        out: &mut Vec<Stmt>,
    ) {
        let copy = self.add_temporary("text", Type::Text, span);
        let copy = self.program.variable(copy, reference.span());
        out.push(Stmt::new(StmtKind::Assign(copy.clone(), self.dereferenced(reference.clone()).expr), span));
        let string = Value { expr: copy.clone(), ty: Ty::Text, form: ValueForm::Place { is_inv: false, depth: None } };
        let part = self.selection_of(string, StringKind::Char, range, span);
        let (part, value) = self.assigned(part, value);
        out.push(Stmt::new(StmtKind::Assign(part.expr, value), span));
        out.push(self.store_text(reference, copy, span));
    }
}
