//! References: making, following and comparing them.

use super::Checker;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::{Binary, Constant, Expr, ExprKind, Type, Unary};
use crate::diagnostic::codes;
use crate::source::Span;

fn converted(reference: Expr, ty: Type) -> Expr {
    let span = reference.span;
    if reference.ty == ty { reference } else { Expr::new(ExprKind::Convert(reference.into()), ty, span) }
}

fn address(place: Expr, ty: Type) -> Expr {
    let span = place.span;
    match place.kind {
        ExprKind::Deref(reference) => converted(*reference, ty),
        _ => Expr::new(ExprKind::Address(place.into()), ty, span),
    }
}

impl Checker<'_> {
    /// What `CONT` gives.
    pub(super) fn dereferenced(&mut self, reference: Value) -> Value {
        let span = reference.span();
        match &reference.ty {
            Ty::Ref { target, .. } if matches!(**target, Ty::Procedure(_) | Ty::Signal) => {
                Value::computed(reference.expr, Ty::clone(target))
            }
            Ty::Ref { target, is_inv } => Value::new(ExprKind::Deref(reference.expr.into()), Ty::clone(target), span)
                .with_form(ValueForm::Place { is_inv: *is_inv, depth: None }),
            Ty::CharRef { .. } => Value::new(ExprKind::Convert(reference.expr.into()), Ty::Text, span),
            Ty::Invalid => Value::invalid(span),
            Ty::UntypedRef { .. } => {
                self.refuse(codes::REFERENCE, span, "assign a REF STRUCT[] to a typed REF to use it")
            }
            other => self.refuse(codes::OPERANDS, span, format!("CONT needs a REF, not {}", self.show(other))),
        }
    }

    /// Whether two reference types differ only in that the second protects its target.
    pub(super) fn gains_inv(&mut self, from: &Ty, to: &Ty) -> bool {
        match (from, to) {
            (Ty::Ref { target, .. }, Ty::Ref { target: other, is_inv: true }) => self.unify(target, other),
            (Ty::CharRef { .. }, Ty::CharRef { is_inv: true }) => true,
            (Ty::UntypedRef { .. }, Ty::UntypedRef { is_inv: true }) => true,
            _ => false,
        }
    }

    /// Whether data of this type can be held as bytes.
    pub(super) fn has_image(&self, ty: &Ty) -> bool {
        ty.element().is_simple() || matches!(ty.element(), Ty::Struct(_) | Ty::Ref { .. })
    }

    /// The value as a reference of type `wanted`: a copy of a reference, or a reference to a place.
    pub(super) fn reference_to(&mut self, value: Value, wanted: &Ty) -> Expr {
        let span = value.span();
        let (target, is_inv) = match wanted {
            Ty::Ref { target, is_inv } => (Some(&**target), *is_inv),
            Ty::CharRef { is_inv } | Ty::UntypedRef { is_inv } => (None, *is_inv),
            _ => return Expr::invalid(span),
        };
        let value = match (&value.ty, target) {
            (Ty::Procedure(signature), Some(target @ Ty::Procedure(_))) => {
                if !(signature.parameters.is_empty() && self.same_type(&signature.result, wanted)) {
                    return self.procedure_reference(value, target);
                }
                self.called(value)
            }
            (Ty::Ref { target: given, .. }, _) if matches!(**given, Ty::Procedure(_)) => {
                let is_copied = matches!(target, Some(Ty::Procedure(_)));
                if is_copied {
                    value
                } else {
                    let function = self.dereferenced(value);
                    self.called(function)
                }
            }
            _ => self.called(value),
        };
        let (given, is_protected) = match &value.ty {
            Ty::Invalid => return Expr::invalid(span),
            Ty::Nil => return Expr::new(ExprKind::Default, wanted.lower(), span),
            Ty::Ref { target, is_inv } => (Some(&**target), *is_inv),
            Ty::CharRef { is_inv } | Ty::UntypedRef { is_inv } => (None, *is_inv),
            other => (Some(other), !other.is_object() && !value.is_writable()),
        };
        let suits = match (&value.ty, given, wanted, target) {
            (_, Some(given), _, Some(target)) => self.unify(given, target),
            (_, Some(Ty::Char(_) | Ty::Text), Ty::CharRef { .. }, _) => true,
            (Ty::CharRef { .. }, _, Ty::CharRef { .. }, _) | (Ty::UntypedRef { .. }, _, Ty::UntypedRef { .. }, _) => {
                true
            }
            (_, Some(data), Ty::UntypedRef { .. }, _) | (Ty::UntypedRef { .. }, _, _, Some(data)) => {
                if !self.has_image(data) {
                    let message = format!("REF STRUCT[] reaches only data, not {}", self.show(data));
                    return self.refuse(codes::UNSUPPORTED, span, message).expr;
                }
                true
            }
            _ => false,
        };
        let is_copy = !value.ty.is_reference() && !value.is_place() && !value.ty.is_object();
        // RTOS-UH hands the address of a string constant to any reference that can hold it.
        let is_inv =
            is_inv || self.is_rtos_uh() && value.ty.is_string() && matches!(value.expr.kind, ExprKind::Constant(_));
        let fault = if is_copy && !is_inv {
            format!("{} needs a variable to designate, not a computed value", self.show(wanted))
        } else if is_copy && let Some(target) = target.filter(|target| self.is_assignable(&value, target)) {
            return address(self.coerce(value, target), wanted.lower());
        } else if !suits {
            format!("{} cannot designate {}", self.show(wanted), self.show(&value.ty))
        } else if is_protected && !is_inv {
            format!("this is INV, so only a REF INV can designate it, not {}", self.show(wanted))
        } else {
            return match (&value.ty, wanted) {
                (Ty::Signal, _) | (Ty::Ref { .. }, Ty::Ref { .. }) => value.expr,
                _ if value.ty.is_reference() => converted(value.expr, wanted.lower()),
                _ => address(value.expr, wanted.lower()),
            };
        };
        self.refuse(codes::REFERENCE, span, fault).expr
    }

    fn procedure_reference(&mut self, procedure: Value, wanted: &Ty) -> Expr {
        let fault = match procedure.expr.kind {
            ExprKind::Procedure(routine) if self.program[routine].parent.is_some() => {
                "a REF PROC designates only procedures on module level".into()
            }
            _ if self.unify(&procedure.ty, wanted) => return procedure.expr,
            _ => format!("REF {} cannot designate {}", self.show(wanted), self.show(&procedure.ty)),
        };
        self.refuse(codes::REFERENCE, procedure.span(), fault).expr
    }

    /// Refuses a reference, declared at this depth, to a variable of an inner scope.
    pub(super) fn check_lifetime(&mut self, target: &Value, depth: u16) {
        let is_shorter = matches!(target.form, ValueForm::Place { depth: Some(own), .. } if own > depth);
        if is_shorter && !target.ty.is_reference() && !self.is_rtos_uh() {
            let message = format!("`{}` does not live as long as the reference to it", self.text(target.span()));
            self.error(codes::REFERENCE, target.span(), message);
        }
    }

    /// The storage of a place, seen as another type.
    pub(super) fn reinterpreted(&mut self, place: Value, ty: Ty) -> Value {
        let span = place.span();
        if place.is_invalid() || ty.is_invalid() {
            return Value::invalid(span);
        } else if !place.is_place() {
            return self.refuse(codes::REFERENCE, span, "only a variable can be seen as another type");
        } else if self.unify(&place.ty, &ty) {
            return Value { ty: place.ty.named_like(&ty), ..place };
        } else if !self.has_image(&place.ty) || !self.has_image(&ty) {
            return self.refuse(codes::UNSUPPORTED, span, "only data can be seen as another type");
        }
        self.note_choice(span, "data that is seen as another type is held as big-endian bytes");
        let reference = converted(address(place.expr, Type::UntypedRef), ty.lower().reference());
        Value::new(ExprKind::Deref(reference.into()), ty, span).with_form(place.form)
    }

    /// `IS` and `ISNT`. Gives the operands back if they designate nothing.
    pub(super) fn identity(
        &mut self,
        left: Value,
        right: Value,
        is_negated: bool,
        span: Span,
    ) -> Result<Value, Box<[Value; 2]>> {
        let is_procedure = |ty: &Ty| matches!(ty, Ty::Ref { target, .. } if matches!(**target, Ty::Procedure(_)));
        let (left, right) = match is_procedure(&left.ty) || is_procedure(&right.ty) {
            true => (left, right),
            false => (self.called(left), self.called(right)),
        };
        let common = |ty: &Ty| match ty {
            Ty::UntypedRef { .. } => Some((0, Ty::UntypedRef { is_inv: true })),
            Ty::CharRef { .. } => Some((1, Ty::CharRef { is_inv: true })),
            Ty::Ref { target, .. } => Some((2, Ty::Ref { target: target.clone(), is_inv: true })),
            _ if ty.is_object() => Some((3, Ty::reference(ty.clone(), true))),
            _ => None,
        };
        let is_computed = |value: &Value| value.ty.is_simple() && !value.is_place();
        let ty = match [&left.ty, &right.ty].into_iter().filter_map(common).min_by_key(|(rank, _)| *rank) {
            _ if left.is_invalid() || right.is_invalid() => return Ok(Value::invalid(span)),
            Some((_, ty)) if !is_computed(&left) && !is_computed(&right) => ty,
            None if matches!((&left.ty, &right.ty), (Ty::Nil, Ty::Nil)) => {
                return Ok(Value::constant(Constant::Bits((!is_negated).into()), Ty::BOOL, span));
            }
            _ => return Err([left, right].into()),
        };
        let same =
            Expr::binary(Binary::Same, self.reference_to(left, &ty), self.reference_to(right, &ty), Type::BOOL, span);
        Ok(Value::computed(if is_negated { Expr::unary(Unary::Not, same, Type::BOOL, span) } else { same }, Ty::BOOL))
    }
}
