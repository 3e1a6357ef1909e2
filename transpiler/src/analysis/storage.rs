//! The plainest storage that is right for each variable, record and component.
//!
//! Everything starts plain and is raised by the uses that need more, until nothing changes.

use std::collections::HashSet;

use super::lower::Dispatchers;
use super::tree::{self, root};
use super::{Captures, Usage};
use crate::ast::*;

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(crate) enum Class {
    /// A `let`, or a `&mut` for a reference parameter.
    Plain,
    /// Cells, which several names or tasks reach.
    Cell,
    /// Cells that a reference or a subtask can keep alive. An array of cells is always that.
    Boxed,
    /// Bytes that untyped references reach.
    Image,
}

pub(crate) struct Storage {
    variables: Vec<Class>,
    /// Variables that a subtask or a procedure value keeps.
    escaping: HashSet<VariableId>,
    /// Records made of cells. Any other holds plain values.
    shared_records: HashSet<RecordId>,
    boxed_fields: HashSet<(RecordId, usize)>,
    /// The types whose references point into byte images.
    image_targets: HashSet<Type>,
}

impl Storage {
    pub(super) fn new(program: &Program, captures: &Captures, usage: &Usage, dispatchers: &Dispatchers) -> Self {
        let storage = Storage {
            variables: vec![Class::Plain; program.variables.len()],
            escaping: HashSet::new(),
            shared_records: HashSet::new(),
            boxed_fields: HashSet::new(),
            image_targets: HashSet::new(),
        };
        let mut solver =
            Solver { program, captures, usage, storage, bindings: Vec::new(), addresses: Vec::new(), changed: true };
        solver.collect(dispatchers);
        while std::mem::take(&mut solver.changed) {
            solver.propagate();
        }
        solver.storage
    }

    /// A local that was made after this analysis is plain.
    pub(crate) fn class(&self, variable: VariableId) -> Class {
        self.variables.get(variable.index()).copied().unwrap_or(Class::Plain)
    }

    pub(crate) fn escapes(&self, variable: VariableId) -> bool {
        self.escaping.contains(&variable)
    }

    pub(crate) fn is_shared(&self, program: &Program, record: RecordId) -> bool {
        self.shared_records.contains(&program.canonical(record))
    }

    pub(crate) fn field_class(&self, program: &Program, record: RecordId, field: usize) -> Class {
        match self.is_shared(program, record) {
            true if self.boxed_fields.contains(&(program.canonical(record), field)) => Class::Boxed,
            true => Class::Cell,
            false => Class::Plain,
        }
    }

    /// Whether references to this type point into byte images.
    pub(crate) fn is_image_target(&self, program: &Program, target: &Type) -> bool {
        !self.image_targets.is_empty() && self.image_targets.contains(&program.canonical_type(&target.reference()))
    }

    /// Whether a byte image may hold this record.
    pub(crate) fn is_in_image(&self, program: &Program, record: RecordId) -> bool {
        let targets = self
            .image_targets
            .iter()
            .filter_map(|reference| if let Type::Ref(target) = reference { Some(&**target) } else { None });
        let variables = program.variable_ids().filter(|&id| self.class(id) == Class::Image).map(|id| &program[id].ty);
        let mut waiting: Vec<&Type> = targets.chain(variables).collect();
        while let Some(ty) = waiting.pop() {
            match *ty.element() {
                Type::Record(held) if program.canonical(held) == record => return true,
                Type::Record(held) => waiting.extend(program[held].fields.iter().map(|field| &field.ty)),
                _ => {}
            }
        }
        false
    }

    /// Whether it is a place that Rust reads and assigns directly.
    pub(crate) fn is_plain_place(&self, program: &Program, expression: &Expr) -> bool {
        expression.is_place() && self.access(program, expression) == Class::Plain
    }

    /// How a place, or a value that is used as one, is held: `Plain`, `Cell` or `Image`.
    pub(crate) fn access(&self, program: &Program, place: &Expr) -> Class {
        match &place.kind {
            ExprKind::Variable(variable) if self.class(*variable) == Class::Boxed => Class::Cell,
            ExprKind::Variable(variable) => self.class(*variable),
            ExprKind::Element(whole, _) | ExprKind::Slice(whole, _) | ExprKind::Field(whole, _) => {
                self.access(program, whole)
            }
            ExprKind::Deref(_) if self.is_image_target(program, &place.ty) => Class::Image,
            ExprKind::Deref(_) => Class::Cell,
            _ => match place.ty {
                Type::Array(_) => Class::Cell,
                Type::Record(record) if self.is_shared(program, record) => Class::Cell,
                _ => Class::Plain,
            },
        }
    }
}

struct Solver<'a> {
    program: &'a Program,
    captures: &'a Captures,
    usage: &'a Usage,
    storage: Storage,
    /// Reference parameters and aliases, each with a place that it comes to name.
    bindings: Vec<(VariableId, &'a Expr)>,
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
                _ if self.usage.is_const(id) => false,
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
                    self.bindings.push((variable, place));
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
        let assigned = if let StmtKind::Assign(target, _) = &statement.kind { Some(target) } else { None };
        program.each_expression(statement, &mut |expression| {
            if assigned
                .is_some_and(|target| std::ptr::eq(target, expression) && matches!(target.kind, ExprKind::Variable(_)))
            {
                return;
            }
            expression.walk(&mut |part| match &part.kind {
                ExprKind::Variable(variable) => used.push(*variable),
                ExprKind::Assign(target, _) => changed.extend(root(target)),
                ExprKind::Call(Callee::Routine(routine), arguments) => {
                    let pairs = program[*routine].parameters.iter().zip(arguments);
                    let by_reference =
                        pairs.filter(|(parameter, _)| program[**parameter].role == Role::ReferenceParameter);
                    changed.extend(by_reference.filter_map(|(_, place)| root(place)));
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
        let Some(variable) = root(place) else { return };
        let mut mentions = 0;
        place.walk(&mut |part| mentions += usize::from(matches!(part.kind, ExprKind::Variable(id) if id == variable)));
        if mentions > 1 && matches!(self.program[variable].ty, Type::Array(_)) {
            self.raise(variable, Class::Cell);
        }
    }

    /// A method changes the place, and its argument is evaluated while the place is borrowed.
    fn change_in_place(&mut self, place: &Expr, argument: &Expr) {
        self.borrow_mutably(place);
        let Some(variable) = root(place) else { return };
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
            ExprKind::Call(Callee::Routine(routine), arguments) => self.call(*routine, arguments),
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

    fn call(&mut self, routine: RoutineId, arguments: &'a [Expr]) {
        for (&parameter, argument) in self.program[routine].parameters.iter().zip(arguments) {
            if self.program[parameter].role == Role::ReferenceParameter {
                self.bindings.push((parameter, argument));
            }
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
                    if root(place).is_some_and(is_read_beside) {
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
            let (name, place) = self.bindings[index];
            if place.is_place() {
                self.raise(name, self.storage.access(program, place));
            }
            self.require(place, self.storage.class(name));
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
        let has_no_storage = *role == Role::Counter || self.usage.is_const(variable) || matches!(ty, Type::Object(_));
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
