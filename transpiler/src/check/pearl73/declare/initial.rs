//! Initial values, and when they are computed.
//!
//! The typed tree declares the variables of a block before its statements. A value that cannot be computed there,
//! because statements precede its declaration or because it needs names that come later, is assigned afterwards.

use super::attribute::Shape;
use crate::ast::operations::op73;
use crate::ast::{self, Argument, Binary, Expr, ExprKind, Role, Stmt, StmtKind, Type, Unary, Variable, VariableId};
use crate::check::messages::counted;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::check::pearl73::{Checker, coerce};
use crate::check::symbols::ScopeId;
use crate::diagnostic::codes;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, Declaration};

/// The values after `=` or `:=`, in the order of the names.
pub(super) struct GivenValues<'t> {
    names: &'t [Name],
    values: Vec<Operand>,
}

impl GivenValues<'_> {
    /// The last value serves all further names. One with side effects is then taken from the name before.
    pub fn for_name(&self, name: &Name, previous: Option<Operand>) -> Operand {
        let position = self.names.iter().position(|one| one.span == name.span).unwrap_or_default();
        let last = &self.values[self.values.len() - 1];
        match (self.values.get(position), previous) {
            (Some(value), _) => value.clone(),
            (None, Some(previous)) if is_computed_once(last) => previous.at(last.span()),
            (None, _) => last.clone(),
        }
    }
}

fn is_computed_once(value: &Operand) -> bool {
    if let Ty::Display(items) = &value.ty { items.iter().any(is_computed_once) } else { value.expr.has_effect() }
}

impl<'t> Checker<'t> {
    pub(super) fn given_values(
        &mut self,
        declaration: &'t Declaration,
        given: &'t syntax::Expr,
        ty: &Ty,
    ) -> GivenValues<'t> {
        let names = &declaration.names[..];
        let whole = self.operand(given.without_parentheses());
        let is_list = match &whole.ty {
            Ty::Display(_) if !matches!(ty, Ty::Array(_) | Ty::Struct(_)) => true,
            // A display may also be one aggregate for all the names.
            Ty::Display(items) if names.len() > 1 => {
                matches!(items[0].ty.target(), Ty::Display(_) | Ty::Array(_) | Ty::Struct(_))
                    && (self.fits(&items[0], ty).is_ok() || self.fits(&whole, ty).is_err())
            }
            _ => false,
        };
        let values = if is_list { coerce::items(whole) } else { vec![whole] };
        if let Some(spare) = values.get(names.len()).filter(|_| !ty.is_invalid()) {
            let message = format!("there are {} values for {}", values.len(), counted(names.len(), "name"));
            self.error(codes::INITIAL_VALUE, spare.span(), message);
        }
        GivenValues { names, values }
    }

    /// A variable is used within the initial values of its own declaration, so it has to exist before them.
    pub(in super::super) fn note_early_use(&mut self, id: VariableId) {
        if let Some(position) = self.unfinished.iter().rposition(|&(unfinished, _)| unfinished == id) {
            let (_, scope) = self.unfinished.remove(position);
            self.within(scope, |checker| checker.declare_variable(id));
        }
    }

    /// Finishes the declaration of a variable.
    pub(super) fn initialise(&mut self, variable: Operand, value: Option<Operand>) {
        let is_unfinished =
            |&(id, _): &(VariableId, ScopeId)| matches!(variable.expr.kind, ExprKind::Variable(own) if own == id);
        let unfinished =
            self.unfinished.iter().position(is_unfinished).map(|position| self.unfinished.remove(position).0);
        match (unfinished, value) {
            (Some(id), Some(value)) => {
                let value = self.initial_value(value, &variable.ty);
                let value = self.retyped(value, variable.expr.ty);
                self.declare_with(id, value);
            }
            (Some(id), None) => self.declare_variable(id),
            (None, Some(value)) => self.assign_initial(variable, value),
            (None, None) => {}
        }
    }

    /// As an initial value, one element's value also fills a whole array.
    pub(super) fn initial_value(&mut self, value: Operand, ty: &Ty) -> Expr {
        if !self.fills(&value, ty) {
            return self.coerce(value, ty);
        }
        let span = value.span();
        Expr::new(ExprKind::Array(vec![self.convert(value, ty.element())]), ty.lower(), span)
    }

    fn fills(&self, value: &Operand, ty: &Ty) -> bool {
        matches!(ty, Ty::Array(_)) && self.fits(value, ty).is_err() && self.fits(value, ty.element()).is_ok()
    }

    /// Gives a variable that exists already its initial value.
    pub(super) fn assign_initial(&mut self, variable: Operand, value: Operand) {
        let span = value.span();
        if self.fills(&value, &variable.ty) && !matches!(variable.ty.element(), Ty::Text) {
            let filling = self.initial_value(value, &variable.ty);
            let mut copy = Variable::new("initial", span, filling.ty.clone(), Role::Variable, self.routine());
            if filling.ty.as_array().is_some_and(|array| array.bounds.is_none()) {
                copy.dynamic_bounds = bounds_of(&variable.expr);
            }
            copy.initial = Some(filling);
            return self.copy_later(copy, |copy| StmtKind::Assign(variable.expr, copy));
        }
        let mut statements = Vec::new();
        self.assign(variable, value, span, &mut statements);
        for statement in statements {
            if let StmtKind::Assign(_, value) = &statement.kind {
                self.require_constant_on_module_level(value);
            }
            self.initialise_later(statement);
        }
    }

    /// Declares a variable or constant with this value, and gives the place that it has.
    pub(super) fn declare_with(&mut self, id: VariableId, value: Expr) -> Expr {
        let span = self.program[id].span;
        self.require_constant_on_module_level(&value);
        if self.is_ready(&value) {
            self.program[id].initial = Some(value);
        } else if value.ty.as_array().is_some_and(|array| array.bounds.is_none()) {
            self.program[id].initial = Some(value);
            return self.declare_behind_reference(id);
        } else {
            self.program[id].role = Role::Variable;
            self.initialise_later(Stmt::new(StmtKind::Assign(self.program.variable(id, span), value), span));
        }
        self.declare_variable(id);
        self.program.variable(id, span)
    }

    /// Declares a variable without an initial value. Its bounds and the length of its strings may be dynamic.
    pub(super) fn variable(&mut self, declaration: &Declaration, name: &Name, shape: &Shape) -> Operand {
        let span = name.span;
        let id = self.new_variable(declaration, name, shape.ty.lower_variable(), Role::Variable);
        let place = match (&shape.ty, shape.length.clone()) {
            (Ty::Text, Some(length)) => {
                let blanks = Expr::function(op73::BLANKS, vec![Argument::Count(length)], Type::CharRef, span);
                self.declare_with(id, blanks)
            }
            (_, length) => {
                let place = self.declare_with_bounds(id, shape.bounds.clone());
                if let Some(length) = length {
                    let arguments = vec![Argument::Value(place.clone().address()), Argument::Count(length)];
                    let call = Expr::function(op73::MAKE_BLANK_STRINGS, arguments, Type::Unit, span);
                    self.initialise_later(Stmt::new(StmtKind::Evaluate(call), span));
                }
                place
            }
        };
        Operand::new(place, shape.ty.clone(), true)
    }

    pub(super) fn declare_with_bounds(&mut self, id: VariableId, bounds: Vec<(Expr, Expr)>) -> Expr {
        let is_ready = bounds.iter().all(|(lower, upper)| self.is_ready(lower) && self.is_ready(upper));
        self.program[id].dynamic_bounds = bounds;
        if !is_ready {
            return self.declare_behind_reference(id);
        }
        self.declare_variable(id);
        self.program.variable(id, self.program[id].span)
    }

    /// An array whose bounds are known only later is made then, and its name stands for a reference to it.
    fn declare_behind_reference(&mut self, id: VariableId) -> Expr {
        let array = self.program[id].clone();
        let reference = &mut self.program[id];
        (reference.ty, reference.role) = (array.ty.reference(), Role::Variable);
        (reference.initial, reference.dynamic_bounds) = (None, Vec::new());
        self.declare_variable(id);
        let reference = self.program.variable(id, array.span);
        let target = reference.clone();
        let array = Variable { name: format!("NEW_{}", array.name), role: Role::Variable, ..array };
        self.copy_later(array, |array| StmtKind::Assign(target, array.address()));
        reference.dereferenced()
    }

    /// Later, declares a variable in a block of its own and uses it in one statement.
    fn copy_later(&mut self, variable: Variable, statement: impl FnOnce(Expr) -> StmtKind) {
        let span = variable.span;
        if self.routine().is_none()
            && let Some(value) = variable.initial
        {
            return self.initialise_later(Stmt::new(statement(value), span));
        }
        let id = self.program.add_variable(variable);
        let block = [StmtKind::Declare(id), statement(self.program.variable(id, span))];
        self.initialise_later(Stmt::new(StmtKind::Block(block.map(|kind| Stmt::new(kind, span)).into()), span));
    }

    /// Bounds and lengths that several names share must not repeat their side effects.
    pub(super) fn evaluate_shape_once(&mut self, shape: &mut Shape) {
        let sizes = shape.bounds.iter_mut().flat_map(|(lower, upper)| [lower, upper]).chain(&mut shape.length);
        for size in sizes.filter(|size| size.has_effect()) {
            let variable = Variable::new("size", size.span, size.ty.clone(), Role::Constant, self.routine());
            let id = self.program.add_variable(variable);
            *size = self.declare_with(id, size.clone());
        }
    }

    pub(in super::super) fn initialise_later(&mut self, statement: Stmt) {
        if self.routine().is_none() {
            return self.set_up(statement);
        }
        if self.scope().head.is_late {
            self.note_choice(statement.span, "a declaration that follows statements is worked out where it stands");
            self.scope_mut().head.late.push(statement);
        } else {
            self.scope_mut().head.assignments.push(statement);
        }
    }

    /// Whether a value can be computed among the declarations at the head of the block.
    pub(super) fn is_ready(&self, value: &Expr) -> bool {
        let Some(routine) = self.routine() else { return true };
        let head = &self.scope().head;
        if head.is_late || !head.assignments.is_empty() {
            return self.is_fixed(value) && !self.may_signal(value);
        }
        // A procedure of this routine may use names that do not exist yet.
        !value.any(&|part| match part.kind {
            ExprKind::Call(ast::Callee::Routine(callee), _) | ExprKind::Procedure(callee) => {
                self.program[callee].parent == Some(routine)
            }
            _ => false,
        })
    }

    /// Whether the statements before a declaration may be there to keep its division or subscript from failing.
    fn may_signal(&self, value: &Expr) -> bool {
        let varies = |part: &Expr| self.program.evaluate(part).is_none();
        value.any(&|part| match &part.kind {
            ExprKind::Binary(Binary::Divide | Binary::Modulo, _, divisor) => varies(divisor),
            ExprKind::Element(_, indices) => indices.iter().any(varies),
            ExprKind::Select(selection) => varies(&selection.first),
            ExprKind::Slice(..) | ExprKind::Unary(Unary::Math(_), _) => true,
            _ => false,
        })
    }

    /// Whether an expression has one value for as long as its block lasts.
    pub(in super::super) fn is_fixed(&self, value: &Expr) -> bool {
        match &value.kind {
            ExprKind::Variable(id) => {
                matches!(self.program[*id].role, Role::Constant | Role::ValueParameter | Role::Counter)
                    || matches!(value.ty.element(), Type::Object(_))
            }
            ExprKind::Convert(string) if string.ty == Type::CharRef => false,
            ExprKind::Address(place) => self.is_fixed_place(place),
            ExprKind::Bound(_, array, dimension) => self.is_fixed_place(array) && self.is_fixed(dimension),
            ExprKind::Call(..) | ExprKind::Assign(..) | ExprKind::Deref(_) => false,
            ExprKind::Runtime(call) if !matches!(value.ty, Type::Opaque(_) | Type::Signal) && !is_view(call) => false,
            // A format keeps the variables that it names, and reads them when it is used.
            _ => {
                let mut is_fixed = true;
                value.each_operand(&mut |operand| is_fixed = is_fixed && self.is_fixed(operand));
                is_fixed
            }
        }
    }

    /// Whether an expression names one place for as long as its block lasts.
    pub(in super::super) fn is_fixed_place(&self, place: &Expr) -> bool {
        let is_fixed_cut = |cut: &ast::Subscript| match cut {
            ast::Subscript::All => true,
            ast::Subscript::Index(index) => self.is_fixed(index),
            ast::Subscript::Range(first, last) => self.is_fixed(first) && self.is_fixed(last),
        };
        match &place.kind {
            ExprKind::Variable(_) => true,
            ExprKind::Field(whole, _) => self.is_fixed_place(whole),
            ExprKind::Element(whole, indices) => {
                self.is_fixed_place(whole) && indices.iter().all(|one| self.is_fixed(one))
            }
            ExprKind::Slice(whole, cuts) => self.is_fixed_place(whole) && cuts.iter().all(is_fixed_cut),
            ExprKind::Deref(reference) => self.is_fixed(reference),
            _ => self.is_fixed(place),
        }
    }

    pub(in super::super) fn require_constant_on_module_level(&mut self, value: &Expr) {
        if self.routine().is_none() && !self.is_fixed(value) {
            self.error(codes::CONSTANT, value.span, "on module level, only constants can be given as values")
                .hint("assign this in a task");
        }
    }
}

/// Whether a call only arranges the variables or names that it is given.
fn is_view(call: &ast::RuntimeCall) -> bool {
    matches!(
        call.operation,
        op73::GATHERED | op73::STACKED | op73::RENUMBERED | op73::STRING_REFERENCES | op73::NAMED_FILES
    )
}

/// The bounds that an array has at run time.
fn bounds_of(array: &Expr) -> Vec<(Expr, Expr)> {
    let bound = |bound, dimension: usize| {
        let dimension = Expr::integer(dimension as i64, array.span);
        Expr::new(ExprKind::Bound(bound, Box::new(array.clone()), Box::new(dimension)), Ty::INT.lower(), array.span)
    };
    let rank = array.ty.as_array().map_or(0, |array| array.rank);
    (1..=rank).map(|dimension| (bound(ast::Bound::Lower, dimension), bound(ast::Bound::Upper, dimension))).collect()
}
