//! Calls, their arguments, and the procedures that need no declaration.

use super::names::Meaning;
use super::types::{Parameter, Ty};
use super::value::{Value, ValueForm};
use super::{Checker, io};
use crate::ast::operations::op;
use crate::ast::{Callee, Expr, ExprKind, Routine, StmtKind};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, Name};

impl Checker<'_> {
    /// A declaration of the same name hides a predefined procedure, and so does an SPC with other parameters.
    pub(super) fn is_predefined(&self, name: &str) -> bool {
        let is_free = match self.find(name) {
            None => true,
            Some(Meaning::Specified(specification)) => {
                matches!(&specification.ty, Ty::Procedure(signature) if io::suits_library(name, signature.parameters.len()))
            }
            Some(_) => false,
        };
        let is_own = matches!(name, "NOW" | "DATE") || (name == "REFADD" && self.is_rtos_uh());
        is_free && (is_own || io::is_library_procedure(name, self.is_rtos_uh()))
    }

    pub(super) fn predefined_call(&mut self, name: &Name, arguments: &[tree::Expr], span: Span) -> Value {
        let (function, ty) = match &*name.text {
            "NOW" => (op::NOW, Ty::Clock),
            "DATE" if !self.is_rtos_uh() => (op::TODAY, Ty::Char(10)),
            "REFADD" => {
                return self.refuse(codes::CALL, span, "REFADD is a statement with a REF and a FIXED as arguments");
            }
            _ => return self.library_call(name, arguments, span),
        };
        if !arguments.is_empty() {
            return self.refuse(codes::CALL, span, format!("{} takes no arguments", name.text));
        }
        Value::computed(Expr::function(function, Vec::new(), ty.lower(), span), ty)
    }

    pub(super) fn call(&mut self, procedure: Value, written: &[tree::Expr], span: Span) -> Value {
        let Ty::Procedure(signature) = procedure.ty else { return Value::invalid(span) };
        let wanted = signature.parameters.len();
        if wanted != written.len() {
            self.check_all(written);
            let declared = match procedure.expr.kind {
                ExprKind::Procedure(routine) => {
                    let Routine { name, span, .. } = &self.program[routine];
                    Span { end: span.end.min(span.start + name.len() as u32), ..*span }
                }
                _ => signature.parameters.first().map_or(procedure.expr.span, |first| first.span),
            };
            self.diagnostics.argument_count(span, wanted, written.len(), declared);
            return Value::invalid(span);
        }
        let mut arguments = Vec::with_capacity(wanted);
        for (argument, parameter) in written.iter().zip(&signature.parameters) {
            let value = self.expression(argument);
            arguments.push(self.argument(value, parameter));
        }
        let callee = match procedure.expr.kind {
            ExprKind::Procedure(routine) => Callee::Routine(routine),
            _ => Callee::Value(procedure.expr.into()),
        };
        Value::new(ExprKind::Call(callee, arguments), signature.result.clone(), span)
    }

    pub(super) fn argument(&mut self, value: Value, parameter: &Parameter) -> Expr {
        let reported = self.diagnostics.list.len();
        let argument = match parameter.is_ident {
            true => self.identical(value, &parameter.ty, parameter.is_inv).expr,
            false => self.coerce(value, &parameter.ty),
        };
        for diagnostic in &mut self.diagnostics.list[reported..] {
            diagnostic.label(parameter.span, "the parameter");
        }
        argument
    }

    /// The place that an IDENT parameter or a second name of this type stands for.
    pub(super) fn identical(&mut self, value: Value, ty: &Ty, is_inv: bool) -> Value {
        let follows = self.is_rtos_uh() || ty.is_object() || matches!(ty, Ty::Array(_));
        let value = if follows && !ty.is_reference() { self.follow(value) } else { self.called(value) };
        let span = value.span();
        if value.is_invalid() || ty.is_invalid() {
            return Value::invalid(span);
        }
        let is_inv_place = matches!(value.form, ValueForm::Place { is_inv: true, .. });
        let is_same = self.unify(&value.ty, ty) || self.gains_inv(&value.ty, ty);
        let is_variable = value.is_place() || ty.is_object();
        if self.is_rtos_uh() && !matches!(ty, Ty::Array(_)) && !ty.is_object() {
            if !is_variable || (is_inv_place && !is_inv) {
                if !is_inv {
                    self.warning(codes::DOUBTFUL, span, "this is no variable, so the IDENT parameter gets a copy");
                }
                let copy = Expr::new(ExprKind::Deref(self.coerce(value, ty).address().into()), ty.lower(), span);
                return Value::computed(copy, ty.clone());
            }
            if !is_same && self.can_overlay(&value, ty) {
                let message = format!("the storage of this {} is passed as {}", self.show(&value.ty), self.show(ty));
                self.warning(codes::DOUBTFUL, span, message);
                return self.reinterpreted(value, ty.clone());
            }
        }
        let fault = if !is_variable {
            "IDENT needs a variable, an element or a component, not a computed value".into()
        } else if !is_same {
            format!("IDENT needs exactly {}, but this is {}", self.show(ty), self.show(&value.ty))
        } else if is_inv_place && !is_inv {
            "this is INV, so the IDENT name must be INV too".into()
        } else {
            return Value { ty: value.ty.named_like(ty), ..value };
        };
        let diagnostic = self.error(codes::CALL, span, fault);
        if value.ty.is_reference() && !ty.is_reference() {
            diagnostic.hint("write CONT before a reference to pass its target");
        }
        Value::invalid(span)
    }

    /// RTOS-UH programs pass the first component for a whole structure, and strings of other lengths.
    fn can_overlay(&self, place: &Value, ty: &Ty) -> bool {
        let is_plain = self.has_image(&place.ty) && !ty.is_reference();
        let is_part = matches!(place.expr.kind, ExprKind::Field(..) | ExprKind::Element(..));
        is_plain
            && match (&place.ty, ty) {
                (Ty::Char(_), Ty::Char(_)) | (Ty::Struct(_), _) => true,
                (_, Ty::Struct(_)) => is_part,
                _ => false,
            }
    }

    pub(super) fn call_statement(&mut self, written: &tree::Expr) -> StmtKind {
        let (head, arguments) = match &written.kind {
            Written::Apply(head, arguments) => (&**head, &arguments[..]),
            _ => (written, &[][..]),
        };
        if let Some(name) = head.as_name().filter(|name| self.is_predefined(&name.text)) {
            return match (&*name.text, arguments) {
                ("REFADD", [reference, step]) => self.advance(reference, step),
                _ => StmtKind::Evaluate(self.predefined_call(&name, arguments, written.span).expr),
            };
        }
        let mut value = self.expression(written);
        let is_call = |value: &Value| matches!(value.expr.kind, ExprKind::Call(..));
        if matches!(&value.ty, Ty::Ref { target, .. } if matches!(**target, Ty::Procedure(_))) {
            value = self.dereferenced(value);
        }
        if let Ty::Procedure(_) = value.ty {
            value = self.call(value, &[], written.span);
        }
        let name = |checker: &Self| checker.text(head.span).to_owned();
        match value.ty {
            Ty::Unit => {}
            // It may be a misspelt RETURN or GOTO.
            Ty::Invalid => self.frame().is_opaque = true,
            _ if is_call(&value) => {
                let message = format!("`{}` is a function, and its result is dropped here", name(self));
                self.unless_lenient(codes::CALL, written.span, message).hint("assign the result to a variable");
            }
            _ => {
                let message = format!("`{}` is {}, not a procedure", name(self), self.show(&value.ty));
                self.error(codes::WRONG_KIND, written.span, message);
            }
        }
        StmtKind::Evaluate(value.expr)
    }

    fn advance(&mut self, reference: &tree::Expr, step: &tree::Expr) -> StmtKind {
        let (reference, step) = (self.operand(reference), self.fixed(step, "the step of REFADD"));
        match &reference.ty {
            Ty::Invalid => {}
            Ty::Ref { target, .. } if reference.is_writable() && self.has_image(target) => {}
            other => {
                let message = format!("REFADD moves a variable that is a REF to data, not {}", self.show(other));
                self.error(codes::CALL, reference.span(), message);
            }
        }
        StmtKind::Advance(reference.expr, step)
    }
}
