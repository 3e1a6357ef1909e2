//! Checked expressions, and their reference levels.
//!
//! A value has level zero and a variable level one. A variable of a `Ref` type has level two. A value of a `Ref` type
//! never occurs: it is the variable that it designates.

use super::types::{self, Ty};
use crate::ast::{Expr, ExprKind, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub(super) struct Operand {
    pub expr: Expr,
    pub ty: Ty,
    pub is_variable: bool,
    /// The digits that a target must have, where that is fewer than the type says: ROUND fits any INT.
    pub least_digits: Option<u32>,
}

impl Operand {
    pub fn new(expr: Expr, ty: Ty, is_variable: bool) -> Self {
        let operand = Self { expr, ty, is_variable, least_digits: None };
        if is_variable { operand } else { operand.dereferenced() }
    }

    pub fn value(expr: Expr, ty: Ty) -> Self {
        Self::new(expr, ty, false)
    }

    /// A value whose expression has the usual type for `ty`.
    pub fn computed(kind: ExprKind, ty: Ty, span: Span) -> Self {
        Self::value(Expr::new(kind, ty.lower(), span), ty)
    }

    pub fn invalid(span: Span) -> Self {
        Self::new(Expr::invalid(span), Ty::Invalid, true)
    }

    pub fn is_invalid(&self) -> bool {
        self.ty.is_invalid()
    }

    pub fn span(&self) -> Span {
        self.expr.span
    }

    pub fn at(mut self, span: Span) -> Self {
        self.expr.span = span;
        self
    }

    /// The variable that a reference designates; anything else is left as it is.
    pub fn dereferenced(self) -> Self {
        let Ty::Ref(target) = &self.ty else { return self };
        let expr = if self.expr.ty == Type::CharRef { self.expr } else { self.expr.dereferenced() };
        Self::new(expr, Ty::clone(target), true)
    }

    /// The place of the runtime's handle for a device, an interrupt, a file, a synchroniser or a task.
    pub fn handle(self) -> Expr {
        let expr = self.dereferenced().expr;
        match expr.kind {
            ExprKind::Address(place) => *place,
            _ if matches!(expr.ty, Type::Ref(_)) => expr.dereferenced(),
            _ => expr,
        }
    }

    /// A reference to this variable.
    pub fn address(self) -> Expr {
        match self.expr.kind {
            _ if self.expr.ty == Type::CharRef => self.expr,
            ExprKind::Deref(reference) => *reference,
            _ => self.expr.address(),
        }
    }

    /// The digits that a number needs of its target.
    pub fn digits(&self) -> u32 {
        match self.ty.target() {
            Ty::Int(digits) | Ty::Real(digits) => self.least_digits.unwrap_or(*digits),
            _ => 0,
        }
    }

    /// Each element of an array with constant bounds, last index fastest.
    pub fn each_element(&self) -> Option<Vec<Operand>> {
        /// Each becomes an expression in the generated code.
        const MOST_ELEMENTS: i64 = 4096;
        let Ty::Array(array) = &self.ty else { return None };
        let bounds = array.bounds.as_ref().filter(|_| !self.expr.has_effect())?;
        let count = bounds.iter().map(|&pair| types::extent(pair)).fold(1, i64::saturating_mul);
        let element = |mut position: i64| {
            let mut subscripts = Vec::new();
            for &pair in bounds.iter().rev() {
                subscripts.insert(0, Expr::integer(pair.0 + position % types::extent(pair), self.span()));
                position /= types::extent(pair);
            }
            self.clone().element(subscripts, self.span())
        };
        (count <= MOST_ELEMENTS).then(|| (0..count).map(element).collect())
    }

    /// One element of this array.
    pub fn element(self, subscripts: Vec<Expr>, span: Span) -> Operand {
        let held = self.expr.ty.element().clone();
        let expr = Expr::new(ExprKind::Element(Box::new(self.expr), subscripts), held, span);
        Operand::new(expr, self.ty.element().clone(), self.is_variable)
    }
}
