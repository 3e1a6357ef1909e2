//! The uses that raise a variable's storage.

use std::collections::HashSet;

use super::{Class, Storage};
use crate::analysis::lower::Dispatchers;
use crate::analysis::tree;
use crate::analysis::{Captures, Constants, Usage};
use crate::ast::{
    Argument, Callee, Expr, ExprKind, RecordId, Role, RoutineId, RuntimeCall, Statement, Type, Variable, VariableId,
};
use crate::lowered::{Program, Stmt, StmtKind};

pub(super) fn solve(
    program: &Program,
    captures: &Captures,
    constants: &Constants,
    usage: &Usage,
    dispatchers: &Dispatchers,
    located_first: &[VariableId],
) -> Storage {
    let storage = Storage {
        variables: vec![Class::Plain; program.variables.len()],
        escaping: HashSet::new(),
        shared_records: HashSet::new(),
        boxed_fields: HashSet::new(),
        image_targets: HashSet::new(),
    };
    let (bindings, addresses) = (Vec::new(), Vec::new());
    let mut solver =
        Solver { program, captures, constants, usage, storage, bindings, addresses, lending: None, changed: true };
    located_first.iter().for_each(|&array| solver.raise(array, Class::Cell));
    solver.collect(dispatchers);
    while std::mem::take(&mut solver.changed) {
        solver.propagate();
    }
    solver.storage
}

/// A reference parameter or an alias, with a place that it comes to name.
#[derive(Clone, Copy)]
struct SecondName<'a> {
    name: VariableId,
    place: &'a Expr,
    /// Whether a plain local can be put into a cell just for the call.
    may_lend: bool,
}

struct Solver<'a> {
    program: &'a Program,
    captures: &'a Captures,
    constants: &'a Constants,
    usage: &'a Usage,
    storage: Storage,
    bindings: Vec<SecondName<'a>>,
    /// The statement at hand, if a local that is lent in it is back before the next one runs.
    lending: Option<&'a Stmt>,
    /// Places that a typed reference is made to.
    addresses: Vec<&'a Expr>,
    changed: bool,
}

impl<'a> Solver<'a> {
    fn collect(&mut self, dispatchers: &Dispatchers) {
        let program = self.program;
        for id in program.variable_ids() {
            let variable = &program[id];
            let is_open = |routine: RoutineId| program[routine].missing || program[routine].global;
            let needs_cells = match (variable.role, &variable.ty) {
                _ if self.constants.contains(id) => false,
                _ if variable.owner.is_none() => true,
                (Role::Alias, _) => true,
                // What the host implements or calls must not change its type with the callers.
                (Role::ReferenceParameter, _) if variable.owner.is_some_and(is_open) => true,
                (role, Type::Array(array)) => {
                    role != Role::Variable && role != Role::Constant
                        || array.bounds.is_none()
                        || matches!(array.element, Type::Object(_))
                        || self.captures.is_captured(id)
                        || variable
                            .initial
                            .as_ref()
                            .is_some_and(|value| !matches!(value.kind, ExprKind::Array(_) | ExprKind::Default))
                }
                _ => false,
            };
            if needs_cells {
                self.raise(id, Class::Cell);
            }
            self.types_inside(&variable.ty);
        }
        for routine in &program.routines {
            self.types_inside(&routine.result);
            self.share_elements(&routine.result);
        }
        for (record, index) in program.records.iter().zip(0..) {
            for field in &record.fields {
                self.types_inside(&field.ty);
                if matches!(field.ty, Type::Array(_)) {
                    self.share(&Type::Record(RecordId(index)));
                }
            }
        }
        program.each_module_expression(&mut |expression| self.value(expression));
        program
            .routines
            .iter()
            .for_each(|routine| tree::walk(&routine.body, &mut |statement| self.statement(statement)));
        program.setup_statements().for_each(|statement| statement.walk(&mut |inner| self.statement(inner)));
        for &member in dispatchers.list.iter().flat_map(|dispatcher| &dispatcher.members) {
            // Held by value, a procedure could contain itself.
            let holds_procedure = |id: &&VariableId| matches!(program[**id].ty, Type::Procedure(_) | Type::Record(_));
            self.captures.of(member).iter().filter(holds_procedure).for_each(|&id| self.raise(id, Class::Boxed));
        }
    }

    /// Records behind references are made of cells.
    fn types_inside(&mut self, ty: &Type) {
        match ty {
            Type::Ref(target) => {
                self.share(target);
                self.types_inside(target);
            }
            Type::Array(array) => self.types_inside(&array.element),
            Type::Procedure(signature) => {
                for inner in signature.parameters.iter().map(|parameter| &parameter.ty).chain([&signature.result]) {
                    self.types_inside(inner);
                    self.share_elements(inner);
                }
            }
            _ => {}
        }
    }

    fn share_elements(&mut self, ty: &Type) {
        if let Type::Array(array) = ty {
            self.share(&array.element);
        }
    }

    fn statement(&mut self, statement: &'a Stmt) {
        let program = self.program;
        self.changes_amid_uses(statement);
        // Rust keeps the temporaries in the head of a `match` or `for` to its end.
        self.lending = Some(statement).filter(|own| !matches!(own.kind, StmtKind::Case(_) | StmtKind::Loop(_)));
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.assignment(target, value);
                self.parts(target);
                return self.value(value);
            }
            StmtKind::StoreText(target, value) => self.change_in_place(target, value),
            StmtKind::Advance(reference, count) => {
                self.change_in_place(reference, count);
                self.reach_images(&reference.ty);
            }
            &StmtKind::Declare(variable) => match (&program[variable], &program[variable].initial) {
                (Variable { role: Role::Alias, .. }, Some(place)) => {
                    self.bindings.push(SecondName { name: variable, place, may_lend: false });
                    // A borrow through a reference would stop that reference from changing.
                    if place.any(&|part| matches!(part.kind, ExprKind::Deref(_))) {
                        self.raise(variable, Class::Boxed);
                    }
                }
                (_, Some(display @ Expr { kind: ExprKind::Array(_) | ExprKind::Default, .. })) => {
                    program[variable]
                        .dynamic_bounds
                        .iter()
                        .flat_map(|(lower, upper)| [lower, upper])
                        .for_each(|bound| self.value(bound));
                    return display.each_operand(&mut |element| self.value(element));
                }
                _ => {}
            },
            _ => {}
        }
        program.each_expression(statement, &mut |expression| self.value(expression));
    }

    /// A variable that one part of a statement changes while another part uses it cannot be borrowed mutably.
    fn changes_amid_uses(&mut self, statement: &'a Stmt) {
        let (program, mut changed, mut used) = (self.program, Vec::new(), Vec::new());
        let mut is_assigned_whole =
            matches!(statement.kind, StmtKind::Assign(Expr { kind: ExprKind::Variable(_), .. }, _));
        program.each_expression(statement, &mut |expression| {
            if std::mem::take(&mut is_assigned_whole) {
                return;
            }
            expression.walk(&mut |part| match &part.kind {
                ExprKind::Variable(variable) => used.push(*variable),
                ExprKind::Assign(target, _) => changed.extend(target.root()),
                ExprKind::Call(Callee::Routine(routine), _) => {
                    changed.extend(tree::reference_arguments(program, part).filter_map(|(_, place)| place.root()));
                    changed.extend(self.captures.of(*routine).iter().filter(|&&variable| self.usage[variable].changed));
                    used.extend(self.captures.of(*routine));
                }
                _ => {}
            });
        });
        for variable in changed.into_iter().filter(|changed| used.iter().filter(|other| *other == changed).count() > 1)
        {
            self.raise(variable, Class::Cell);
        }
    }

    fn assignment(&mut self, target: &'a Expr, value: &'a Expr) {
        match &target.kind {
            ExprKind::Select(_) => self.change_in_place(target, value),
            _ if matches!(target.ty, Type::Array(_)) => self.require(target, Class::Cell),
            _ => self.borrow_mutably(target),
        }
    }

    /// Rust lets no subscript read an array that it is about to borrow mutably.
    fn borrow_mutably(&mut self, place: &Expr) {
        let Some(variable) = place.root() else { return };
        let mut mentions = 0;
        place.walk(&mut |part| mentions += usize::from(matches!(part.kind, ExprKind::Variable(id) if id == variable)));
        if mentions > 1 && matches!(self.program[variable].ty, Type::Array(_)) {
            self.raise(variable, Class::Cell);
        }
    }

    /// A method changes the place, and its argument is evaluated while the place is borrowed.
    fn change_in_place(&mut self, place: &Expr, argument: &Expr) {
        self.borrow_mutably(place);
        let Some(variable) = place.root() else { return };
        if matches!(self.program[variable].ty, Type::Array(_)) && self.captures.uses(argument, variable) {
            self.raise(variable, Class::Cell);
        }
    }

    /// An expression whose value is needed.
    fn value(&mut self, expression: &'a Expr) {
        if matches!(expression.ty, Type::Array(_)) {
            self.require(expression, Class::Cell);
        }
        self.parts(expression);
    }

    fn parts(&mut self, expression: &'a Expr) {
        match &expression.kind {
            ExprKind::Element(array, indices) => {
                if !array.is_place() {
                    self.require(array, Class::Cell);
                }
                self.parts(array);
                return indices.iter().for_each(|index| self.value(index));
            }
            ExprKind::Bound(_, array, dimension) => {
                self.parts(array);
                return self.value(dimension);
            }
            ExprKind::Address(place) => {
                self.types_inside(&expression.ty);
                self.require(place, if expression.ty == Type::UntypedRef { Class::Image } else { Class::Boxed });
                if matches!(expression.ty, Type::Ref(_)) {
                    self.addresses.push(place);
                }
            }
            ExprKind::Convert(operand) if operand.ty == Type::UntypedRef => self.reach_images(&expression.ty),
            ExprKind::Convert(operand) if expression.ty == Type::UntypedRef => self.reach_images(&operand.ty),
            ExprKind::Assign(target, value) => self.assignment(target, value),
            ExprKind::Call(..) => self.call(expression),
            ExprKind::Procedure(routine) => self.captures.of(*routine).iter().for_each(|&variable| self.keep(variable)),
            _ => expression.runtime_calls().for_each(|call| self.runtime_call(call, &call.arguments)),
        }
        expression.each_operand(&mut |operand| self.value(operand));
    }

    /// A subtask or procedure value keeps the variable. If it never changes, a copy will do.
    fn keep(&mut self, variable: VariableId) {
        self.storage.escaping.insert(variable);
        let Variable { role, ty, .. } = &self.program[variable];
        let is_second_name = matches!(role, Role::ReferenceParameter | Role::Alias);
        if !matches!(ty, Type::Object(_)) && (self.usage[variable].changed || is_second_name || ty.is_aggregate()) {
            self.raise(variable, Class::Boxed);
        }
    }

    fn call(&mut self, call: &'a Expr) {
        for (name, place) in tree::reference_arguments(self.program, call) {
            let is_target =
                |statement: &Stmt, id| matches!(&statement.kind, StmtKind::Assign(to, _) if to.root() == Some(id));
            let may_lend = matches!(place.kind, ExprKind::Variable(id)
                if place.ty.is_simple() && !self.captures.is_captured(id) && self.lending.is_some_and(|own| !is_target(own, id)));
            self.bindings.push(SecondName { name, place, may_lend });
        }
    }

    fn runtime_call(&mut self, call: &RuntimeCall, arguments: &[Argument]) {
        for argument in arguments {
            match argument {
                Argument::Source(item) | Argument::Sink(item) if item.ty.is_aggregate() => {
                    self.require(item, Class::Cell)
                }
                Argument::Borrow(place) if !matches!(place.ty, Type::Object(_)) => self.require(place, Class::Cell),
                Argument::Sink(place) if !matches!(place.ty, Type::Object(_)) => {
                    self.borrow_mutably(place);
                    let is_read_beside = |variable: VariableId| {
                        let mut count = 0;
                        call.each_operand(&mut |operand| {
                            count += usize::from(
                                !matches!(operand.ty, Type::Opaque(_)) && self.captures.uses(operand, variable),
                            );
                        });
                        count > 1
                    };
                    if place.root().is_some_and(is_read_beside) {
                        self.require(place, Class::Cell);
                    }
                }
                Argument::List(items) => self.runtime_call(call, items),
                _ => {}
            }
        }
    }

    fn propagate(&mut self) {
        let program = self.program;
        for index in 0..self.bindings.len() {
            let SecondName { name, place, may_lend } = self.bindings[index];
            if place.is_place() {
                self.raise(name, self.storage.access(program, place));
            }
            if !may_lend || self.storage.class(name) > Class::Cell {
                self.require(place, self.storage.class(name));
            }
        }
        for index in 0..self.addresses.len() {
            let place = self.addresses[index];
            if self.storage.access(program, place) == Class::Image {
                self.reach_images(&place.ty.reference());
            }
            if self.storage.is_image_target(program, &place.ty) {
                self.require(place, Class::Image);
            }
        }
        let is_shared = |storage: &Storage, ty: &Type| matches!(*ty.element(), Type::Record(record) if storage.is_shared(program, record));
        for (record, index) in program.records.iter().zip(0..) {
            if record.fields.iter().any(|field| is_shared(&self.storage, &field.ty)) {
                self.share(&Type::Record(RecordId(index)));
            }
        }
        for variable in program.variable_ids() {
            if is_shared(&self.storage, &program[variable].ty) {
                self.raise(variable, Class::Cell);
            }
            // Even a variable that never changes must be kept alive once it has cells.
            if self.storage.class(variable) == Class::Cell && self.storage.escapes(variable) {
                self.raise(variable, Class::Boxed);
            }
        }
    }

    fn require(&mut self, place: &Expr, class: Class) {
        let of_whole = if class == Class::Boxed { Class::Cell } else { class };
        match &place.kind {
            _ if class == Class::Plain => {}
            ExprKind::Variable(variable) => self.raise(*variable, class),
            ExprKind::Element(array, _) | ExprKind::Slice(array, _) => self.require(array, of_whole),
            ExprKind::Field(whole, field) => {
                if let (Class::Boxed, Type::Record(record), false) =
                    (class, &whole.ty, matches!(place.ty, Type::Array(_)))
                {
                    self.changed |= self.storage.boxed_fields.insert((self.program.canonical(*record), *field));
                }
                self.require(whole, of_whole);
            }
            ExprKind::Deref(reference) if class == Class::Image => self.reach_images(&reference.ty),
            _ => self.share(&place.ty),
        }
    }

    fn raise(&mut self, variable: VariableId, class: Class) {
        let Variable { ty, role, .. } = &self.program[variable];
        // A counter or a `const` is copied where a place is needed, and an object is its own handle.
        let has_no_storage =
            *role == Role::Counter || self.constants.contains(variable) || matches!(ty, Type::Object(_));
        let class = if class == Class::Boxed && matches!(ty, Type::Array(_)) { Class::Cell } else { class };
        if !has_no_storage && class > self.storage.class(variable) {
            self.storage.variables[variable.index()] = class;
            self.changed = true;
            self.share(ty);
        }
    }

    fn share(&mut self, ty: &Type) {
        if let Type::Record(record) = *ty.element()
            && self.storage.shared_records.insert(self.program.canonical(record))
        {
            self.changed = true;
            self.program[self.program.canonical(record)].fields.iter().for_each(|field| self.share(&field.ty));
        }
    }

    fn reach_images(&mut self, reference: &Type) {
        if let Type::Ref(target) = reference
            && !matches!(**target, Type::Object(_))
        {
            self.share(target);
            self.changed |= self.storage.image_targets.insert(self.program.canonical_type(reference));
        }
    }
}
