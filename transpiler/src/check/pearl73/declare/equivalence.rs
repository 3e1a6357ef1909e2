//! Second names for variables: `DCL ALIAS INT = A`.

use std::rc::Rc;

use super::attribute::Shape;
use crate::ast::operations::op73;
use crate::ast::{Argument, Expr, ExprKind, Role, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::display::bounds_from_one;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::{ArrayTy, Parameter, Ty};
use crate::diagnostic::codes;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Declaration};

impl<'t> Checker<'t> {
    pub(super) fn equivalents(
        &mut self,
        declaration: &'t Declaration,
        names: &'t [Name],
        shape: &Shape,
        given: &'t syntax::Expr,
    ) {
        let variables = self.given_values(declaration, given, &shape.ty);
        let mut previous = None;
        let mut aliases = Vec::new();
        for name in names {
            let variable = variables.for_name(name, previous.take());
            let alias = self.equivalent(declaration, name, shape, variable);
            previous = Some(alias.clone());
            aliases.push(alias);
        }
        if let Some(given) = &declaration.initial {
            let values = self.given_values(declaration, given, &shape.ty);
            for (name, alias) in names.iter().zip(aliases) {
                self.assign_initial(alias, values.for_name(name, None));
            }
        }
    }

    /// Makes `name` a second name for a variable, and gives what it stands for.
    pub(super) fn equivalent(
        &mut self,
        declaration: &Declaration,
        name: &Name,
        shape: &Shape,
        variable: Operand,
    ) -> Operand {
        let alias = match (&variable.ty, &shape.ty) {
            (Ty::Invalid, _) | (_, Ty::Invalid) => Operand::invalid(name.span),
            (Ty::Display(_), Ty::Array(array)) => self.gathered_alias(declaration, name, shape, array, variable),
            _ => self.alias(declaration, name, shape, variable),
        };
        self.define(name, Meaning::Operand(alias.clone()));
        alias
    }

    fn alias(&mut self, declaration: &Declaration, name: &Name, shape: &Shape, variable: Operand) -> Operand {
        let span = variable.span();
        let parameter = Parameter { ty: shape.ty.clone(), is_variable: true };
        if let Err(mut misfit) = self.shares(&variable, &parameter) {
            misfit.hint("`=` gives a variable a second name; write VAL for a constant, or `:=` for an initial value");
            self.report(*misfit);
            return Operand::invalid(name.span);
        }
        let mut variable = if matches!(shape.ty, Ty::Ref(_)) { variable } else { variable.dereferenced() };
        if self.routine().is_none() && !self.is_fixed_place(&variable.expr) {
            return self.refuse(codes::CONSTANT, span, "on module level, an equivalent must be a fixed variable");
        }
        // Of two structures with the same elements, the new name has its own selectors.
        if matches!(shape.ty.element().target().element(), Ty::Struct(_) | Ty::Label(_)) {
            self.program.merge_types(&variable.expr.ty, &shape.ty.lower());
            variable.ty = match (&variable.ty, &shape.ty) {
                (Ty::Array(own), declared) => Ty::array(declared.element().clone(), own.rank, own.bounds.clone()),
                (_, declared) => declared.clone(),
            };
        }
        let variable = self.with_declared_bounds(variable, shape);
        if self.routine().is_none() || variable.is_invalid() {
            return variable;
        }
        // A borrow of what a reference designates would not outlast a change of the reference.
        let is_designated = variable.expr.any(&|part| matches!(&part.kind, ExprKind::Deref(held) if held.is_place()));
        let is_ready = !is_designated && self.is_ready(&variable.expr.clone().address());
        if is_ready && variable.expr.ty != Type::CharRef {
            let id = self.new_variable(declaration, name, variable.expr.ty.clone(), Role::Alias);
            self.program[id].initial = Some(variable.expr);
            self.declare_variable(id);
            return Operand::new(self.program.variable(id, name.span), variable.ty, true);
        }
        let ty = variable.ty.clone();
        let reference = if matches!(ty, Ty::Ref(_)) { variable.expr.address() } else { variable.address() };
        let id = self.new_variable(declaration, name, reference.ty.clone(), Role::Variable);
        let reference = self.declare_with(id, reference);
        Operand::new(if reference.ty == Type::CharRef { reference } else { reference.dereferenced() }, ty, true)
    }

    /// The same elements under the bounds that the declaration gives.
    fn with_declared_bounds(&mut self, array: Operand, shape: &Shape) -> Operand {
        let span = array.span();
        let (Ty::Array(own), Ty::Array(declared)) = (&array.ty, &shape.ty) else { return array };
        if !own.may_have_extents_of(declared) {
            let (own, declared) = (self.describe(&array.ty), self.describe(&shape.ty));
            return self.refuse(codes::REFERENCE, span, format!("{declared} cannot be a second name for {own}"));
        }
        let literal = |&(lower, upper): &(i64, i64)| (Expr::integer(lower, span), Expr::integer(upper, span));
        let bounds: Vec<(Expr, Expr)> = match &declared.bounds {
            Some(bounds) if own.bounds.as_ref() != Some(bounds) => bounds.iter().map(literal).collect(),
            _ => shape.bounds.clone(),
        };
        if bounds.is_empty() {
            return array;
        }
        let ty = Ty::array(own.element.clone(), own.rank, declared.bounds.clone());
        let mut view = array.address();
        for (dimension, (lower, upper)) in bounds.into_iter().enumerate() {
            let numbers = [Expr::integer(dimension as i64 + 1, span), lower, upper];
            let view_type = view.ty.clone();
            view = view.method(op73::RENUMBERED, numbers.map(Argument::Count).into(), view_type);
        }
        Operand::new(view.dereferenced(), ty, true)
    }

    /// An array whose elements are the variables of a display.
    fn gathered_alias(
        &mut self,
        declaration: &Declaration,
        name: &Name,
        shape: &Shape,
        array: &Rc<ArrayTy>,
        display: Operand,
    ) -> Operand {
        if let Err(misfit) = self.display_is_variable(&display, array) {
            return Operand::invalid(self.report(*misfit).span);
        }
        let ty = Ty::array(array.element.clone(), array.rank, bounds_from_one(&display, array.rank));
        let view = self.gathered(display, &array.element, array.rank);
        self.held_alias(declaration, name, shape, Operand::new(view.dereferenced(), ty, true))
    }

    /// A name for an array that a call of the runtime makes.
    pub(super) fn held_alias(
        &mut self,
        declaration: &Declaration,
        name: &Name,
        shape: &Shape,
        array: Operand,
    ) -> Operand {
        let variable = self.with_declared_bounds(array, shape);
        if variable.is_invalid() {
            return variable;
        }
        let (ty, view) = (variable.ty.clone(), variable.address());
        let id = self.new_variable(declaration, name, view.ty.clone(), Role::Variable);
        if self.routine().is_none() {
            self.held_arrays.insert(id, view.clone());
        }
        Operand::new(self.declare_with(id, view).dereferenced(), ty, true)
    }
}
