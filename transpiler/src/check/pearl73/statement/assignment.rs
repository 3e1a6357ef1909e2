//! Assignments on both reference levels, alone, chained and as operands.

use super::jump;
use crate::ast::operations::op73;
use crate::ast::{Argument, Expr, ExprKind, Role, Stmt, StmtKind, Type, VariableId};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form};

impl<'t> Checker<'t> {
    pub(super) fn assignment(
        &mut self,
        target: &'t syntax::Expr,
        value: &'t syntax::Expr,
        span: Span,
        out: &mut Vec<Stmt>,
    ) {
        let (target, value) = self.both_sides(target, value, out);
        self.assign(target, value, span, out);
    }

    /// The subscripts of the target get names before the rest of a chain, if that could change them.
    fn both_sides(
        &mut self,
        target: &'t syntax::Expr,
        value: &'t syntax::Expr,
        out: &mut Vec<Stmt>,
    ) -> (Operand, Operand) {
        let (mut target, mut rest) = (self.target(target), Vec::new());
        let value = self.right_side(value, &mut rest);
        if rest.iter().any(|link| self.may_move(&target.expr, only_changed_by(link))) {
            target.expr.each_subscript_mut(&mut |subscript| {
                if !matches!(subscript.kind, ExprKind::Constant(_)) {
                    let name = self.temporary("subscript", subscript.ty.clone(), subscript.span);
                    let span = name.span;
                    out.push(Stmt::new(StmtKind::Assign(name.clone(), std::mem::replace(subscript, name)), span));
                }
            });
        }
        out.append(&mut rest);
        (target, value)
    }

    /// Whether it matters if a place is found before or after a change: of one variable, or else of anything.
    fn may_move(&self, place: &Expr, changed: Option<VariableId>) -> bool {
        let has_one_name = |id: VariableId| matches!(self.program[id].role, Role::Variable | Role::ValueParameter);
        let is_unsteady = |part: &Expr| match part.kind {
            ExprKind::Variable(id) if matches!(self.program[id].role, Role::Constant | Role::Counter) => false,
            ExprKind::Variable(id) => {
                !has_one_name(id) || changed.is_none_or(|other| other == id || !has_one_name(other))
            }
            ExprKind::Deref(_) | ExprKind::Call(..) | ExprKind::Assign(..) => true,
            _ => false,
        };
        let mut may_move = false;
        place.each_subscript(&mut |subscript| may_move |= subscript.any(&is_unsteady));
        may_move
    }

    /// In a chain, the inner assignment becomes a statement of its own, and its target is the next value.
    fn right_side(&mut self, value: &'t syntax::Expr, out: &mut Vec<Stmt>) -> Operand {
        let Form::Assign(target, inner) = &value.without_parentheses().kind else { return self.operand(value) };
        let (mut target, inner) = self.both_sides(target, inner, out);
        if matches!(target.expr.kind, ExprKind::Select(_)) {
            return self.assigned_value(target, inner, value.span);
        }
        let is_plain = !matches!(inner.ty, Ty::Display(_)) && !inner.expr.has_effect();
        let changed = target.expr.root().filter(|_| is_plain);
        if self.may_move(&target.expr, changed) {
            target = self.held_by_reference(target, out);
        }
        self.assign(target.clone(), inner, value.span, out);
        target
    }

    /// The same variable, found only once.
    fn held_by_reference(&mut self, variable: Operand, out: &mut Vec<Stmt>) -> Operand {
        let span = variable.span();
        let is_text = matches!(variable.ty, Ty::Text);
        let reference = if is_text { variable.expr } else { variable.expr.address() };
        let held = self.temporary("target", reference.ty.clone(), span);
        out.push(Stmt::new(StmtKind::Assign(held.clone(), reference), span));
        Operand::new(if is_text { held } else { held.dereferenced() }, variable.ty, true)
    }

    fn target(&mut self, target: &'t syntax::Expr) -> Operand {
        let operand = self.operand(target);
        let fault = match &operand.ty {
            ty if ty.is_object() => format!("{} cannot be assigned to", self.describe(ty)),
            _ if operand.is_variable => return operand,
            _ => match operand.expr.kind {
                ExprKind::Variable(id) if self.program[id].role == Role::Counter => {
                    format!("the loop counter `{}` is a value, and cannot be assigned to", self.program[id].name)
                }
                ExprKind::Variable(id) => format!("`{}` is a VAL, and cannot be assigned to", self.program[id].name),
                _ => "this is a value, and only a variable can be assigned to".into(),
            },
        };
        let declared = self.declaration_of(target.span);
        self.error(codes::NOT_ASSIGNABLE, target.span, fault).label(declared, "it is declared here");
        Operand::invalid(target.span)
    }

    pub(in super::super) fn assign(&mut self, target: Operand, value: Operand, span: Span, out: &mut Vec<Stmt>) {
        let beyond_list = jump::labels_beyond(&value.ty, &target.ty);
        let value = self.right_value(&target, value);
        if matches!(target.ty.element(), Ty::Text) {
            return out.push(Stmt::new(StmtKind::Evaluate(store_padded(target, value)), span));
        }
        let check = (!target.expr.has_effect()).then(|| self.label_check(&target.expr, &beyond_list, span)).flatten();
        out.push(Stmt::new(StmtKind::Assign(target.expr, value), span));
        out.extend(check);
    }

    fn right_value(&mut self, target: &Operand, value: Operand) -> Expr {
        if let Err(mut misfit) = self.fits(&value, &target.ty) {
            if matches!(target.ty, Ty::Ref(_)) && !value.is_variable && self.fits(&value, target.ty.target()).is_ok() {
                misfit.hint("to change the variable that a REF designates, write VAL in front of the REF");
            }
            return self.report(*misfit);
        }
        match (&target.ty, value.ty.target()) {
            // Only the extents have to agree, so the value keeps its own bounds.
            (Ty::Array(array), Ty::Array(_)) => {
                self.convert(value, &Ty::array(array.element.clone(), array.rank, None))
            }
            _ => self.convert(value, &target.ty),
        }
    }

    /// An assignment in parentheses.
    pub(in super::super) fn nested_assignment(
        &mut self,
        target: &'t syntax::Expr,
        value: &'t syntax::Expr,
        span: Span,
    ) -> Operand {
        let target = self.target(target);
        if let (Ty::Ref(_), Form::Assign(inner, value)) = (&target.ty, &value.without_parentheses().kind) {
            let inner = self.target(inner);
            let value = self.operand(value);
            if matches!(inner.ty, Ty::Ref(_)) {
                let inner = self.assigned_value(inner, value, span);
                return self.assigned_value(target, inner, span);
            }
            // `AA := B := 1` does what `VAL (AA := B) := 1` does.
            let designated = self.assigned_value(target, inner, span);
            return self.assigned_value(designated, value, span);
        }
        let value = self.operand(value);
        self.assigned_value(target, value, span)
    }

    fn assigned_value(&mut self, target: Operand, value: Operand, span: Span) -> Operand {
        let value = self.right_value(&target, value);
        if target.is_invalid() || value.ty == Type::Invalid {
            return Operand::invalid(span);
        }
        if matches!(target.ty, Ty::Text) {
            let stored = target.expr.method(op73::WITH_PADDED, vec![Argument::Value(value)], Type::CharRef);
            return Operand::value(stored.converted(Type::Text), Ty::Text);
        }
        if matches!(target.ty.element(), Ty::Text) {
            let (ty, strings) = (target.ty.clone(), target.address());
            let (view, arguments) = (strings.ty.clone(), [strings, value.address()].map(Argument::Value));
            let stored = Expr::function(op73::WITH_PADDED_STRINGS, arguments.into(), view, span);
            return self.read(Operand::new(stored.dereferenced(), ty, true));
        }
        let ty = target.expr.ty.clone();
        let value = self.retyped(value, ty.clone());
        Operand::value(Expr::new(ExprKind::Assign(Box::new(target.expr), Box::new(value)), ty, span), target.ty)
    }
}

/// Assigns to a string, or an array of strings, whose length is known at run time only.
fn store_padded(target: Operand, value: Expr) -> Expr {
    let span = target.span();
    if matches!(target.ty, Ty::Text) {
        return target.expr.method(op73::SET_PADDED, vec![Argument::Value(value)], Type::Unit);
    }
    let arguments = vec![Argument::Value(target.address()), Argument::Value(value.address())];
    Expr::function(op73::SET_PADDED_STRINGS, arguments, Type::Unit, span)
}

/// The variable that a link of a chain assigns to, if it changes nothing else.
fn only_changed_by(link: &Stmt) -> Option<VariableId> {
    match &link.kind {
        StmtKind::Assign(target, value) if !target.has_effect() && !value.has_effect() => target.root(),
        _ => None,
    }
}
