//! INIT: a flat list that is dealt out over names, elements and components.

use super::Checker;
use super::types::Ty;
use super::value::Value;
use crate::ast::{Constant, Expr, ExprKind, Role, VariableId};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree;

struct Deal<'tree> {
    values: &'tree [tree::Expr],
    taken: usize,
}

impl Checker<'_> {
    /// What a variable holds without INIT, if that is not zero: in PEARL 90 a FLOAT is not a number.
    pub(super) fn unset_value(&self, ty: &Ty, span: Span) -> Option<Expr> {
        let (Ty::Float(_), false) = (ty.element(), self.is_rtos_uh()) else { return None };
        let unset = Expr::constant(Constant::Float(f64::NAN), ty.element().lower(), span);
        Some(if let Ty::Array(_) = ty { Expr::new(ExprKind::Array(vec![unset]), ty.lower(), span) } else { unset })
    }

    pub(super) fn initialize(&mut self, variables: &[VariableId], ty: &Ty, values: &[tree::Expr]) {
        if ty.is_invalid() {
            return;
        }
        let mut deal = Deal { values, taken: 0 };
        for &variable in variables {
            let span = self.program[variable].span;
            if deal.taken == values.len() && ty.is_simple() && self.is_lenient() {
                let message =
                    format!("INIT has no value left for `{}`, which gets the last one", self.program[variable].name);
                self.warning(codes::DOUBTFUL, span, message);
                deal.taken -= 1;
            }
            if deal.taken == values.len() && matches!(ty, Ty::Array(array) if !matches!(array.element, Ty::Struct(_))) {
                deal.taken -= 1;
            }
            let initial = self.deal(ty, &mut deal, span);
            if initial.is_none() {
                let message = format!("INIT has too few values for `{}`", self.program[variable].name);
                self.error(codes::INITIAL_VALUE, span, message);
            }
            let initial = initial.unwrap_or(Expr::invalid(span));
            self.program[variable].initial = Some(self.bounded(initial));
        }
        if let Some(surplus) = values.get(deal.taken) {
            let message = format!("INIT has {} values, but only {} are needed", values.len(), deal.taken);
            self.error(codes::INITIAL_VALUE, surplus.span, message);
        }
    }

    /// None if the values run out.
    fn deal(&mut self, ty: &Ty, deal: &mut Deal, span: Span) -> Option<Expr> {
        let kind = match ty {
            Ty::Struct(record) => {
                let components = self.structure(*record).components.clone();
                let values = components.iter().map(|component| self.deal(&component.ty, deal, span));
                ExprKind::Record(values.collect::<Option<_>>()?)
            }
            Ty::Array(array) if matches!(array.element, Ty::Struct(_)) => {
                let mut elements = Vec::new();
                for _ in 0..ty.count()? {
                    let before = deal.taken;
                    if before == deal.values.len() && !elements.is_empty() && self.is_rtos_uh() {
                        let message = format!("INIT fills only {} elements; the last is repeated", elements.len());
                        self.warning(codes::DOUBTFUL, span, message);
                        break;
                    }
                    elements.push(self.deal(&array.element, deal, span).filter(|_| deal.taken > before)?);
                }
                ExprKind::Array(elements)
            }
            Ty::Array(array) => {
                let first = Some(deal.taken).filter(|&first| first < deal.values.len())?;
                deal.taken = deal.values.len().min(deal.taken + ty.count()? as usize);
                let values = &deal.values[first..deal.taken];
                ExprKind::Array(values.iter().map(|value| self.initial_value(value, &array.element)).collect())
            }
            _ => {
                let value = deal.values.get(deal.taken)?;
                deal.taken += 1;
                return Some(self.initial_value(value, ty));
            }
        };
        Some(Expr::new(kind, ty.lower(), span))
    }

    fn initial_value(&mut self, written: &tree::Expr, ty: &Ty) -> Expr {
        let mut value = self.in_constant(|checker| checker.expression(written));
        if let (true, ExprKind::Variable(other)) = (value.ty.is_reference(), &value.expr.kind) {
            if !self.is_on_module_level() {
                return self.coerce(value, ty);
            }
            // On module level no variable can be read yet, but what it starts with is known.
            let nil = || Expr::new(ExprKind::Default, value.ty.lower(), written.span);
            value = Value::computed(self.program[*other].initial.clone().unwrap_or_else(nil), value.ty);
        }
        let initial = match (self.fixed_constant_of(&value), ty) {
            (Some(number), Ty::Fixed(_)) => self.fitted(value, number, ty).expr,
            _ => self.coerce(value, ty),
        };
        if self.is_static(&initial) {
            return initial;
        }
        self.refuse(codes::CONSTANT, written.span, "a value of INIT must be known at compile time").expr
    }

    fn is_static(&self, expression: &Expr) -> bool {
        match &expression.kind {
            ExprKind::Variable(id) => {
                let variable = &self.program[*id];
                variable.role == Role::Constant && variable.initial.is_some()
            }
            ExprKind::Address(place) => self.is_static_place(place) || self.is_static(place),
            ExprKind::Bound(_, array, dimension) => self.is_static_place(array) && self.is_static(dimension),
            ExprKind::Deref(_) | ExprKind::Assign(..) | ExprKind::Call(..) | ExprKind::Runtime(_) => false,
            ExprKind::CurrentTask | ExprKind::TryRequest(_) => false,
            _ => {
                let mut is_static = true;
                expression.each_operand(&mut |operand| is_static &= self.is_static(operand));
                is_static
            }
        }
    }

    /// Whether it is the same place each time.
    pub(super) fn is_static_place(&self, place: &Expr) -> bool {
        match &place.kind {
            ExprKind::Variable(_) => true,
            ExprKind::Field(whole, _) => self.is_static_place(whole),
            ExprKind::Element(array, indices) => {
                self.is_static_place(array) && indices.iter().all(|index| self.is_static(index))
            }
            _ => false,
        }
    }
}
