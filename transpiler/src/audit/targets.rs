//! What references, aliases and parameters can stand for.

use std::collections::{BTreeMap, BTreeSet, HashMap};

use crate::ast::{Callee, Expr, ExprKind, Program, Role, RoutineId, Statement, StmtKind, Type, Variable, VariableId};

/// A variable, or one of its components or elements.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) struct VariablePart {
    pub variable: VariableId,
    /// A component's position or a constant index. `None` is all of the variable, or an unknown part.
    pub part: Option<i64>,
}

impl VariablePart {
    pub fn whole(variable: VariableId) -> Self {
        Self { variable, part: None }
    }

    pub fn overlaps(self, other: VariablePart) -> bool {
        self.variable == other.variable && (self.part.is_none() || other.part.is_none() || self.part == other.part)
    }

    pub fn name(self, program: &Program) -> String {
        let Variable { name, ty, .. } = &program[self.variable];
        match (self.part, ty) {
            (Some(field), Type::Record(record)) => format!("{name}.{}", program[*record].fields[field as usize].name),
            (Some(index), _) => format!("{name}({index})"),
            (None, _) => name.clone(),
        }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Designated {
    VariablePart(VariablePart),
    Routine(RoutineId),
}

pub(super) type TargetSet = BTreeSet<Designated>;

/// The arguments of one call. A parameter that is missing here stands for those of all calls.
pub(super) type Arguments = BTreeMap<VariableId, TargetSet>;

/// Holds for the whole run: the order of statements is not considered.
pub(super) struct Targets<'a> {
    program: &'a Program,
    /// For an alias, the places that it names; for any other variable, what the references in it designate.
    variables: HashMap<VariableId, TargetSet>,
    results: HashMap<RoutineId, TargetSet>,
}

impl<'a> Targets<'a> {
    pub fn new(program: &'a Program) -> Self {
        let mut targets = Self { program, variables: HashMap::new(), results: HashMap::new() };
        let mut known = None;
        while known.replace(targets.size()) != Some(targets.size()) {
            targets.learn();
        }
        targets
    }

    fn size(&self) -> usize {
        self.variables.values().chain(self.results.values()).map(TargetSet::len).sum()
    }

    fn learn(&mut self) {
        let program = self.program;
        for variable in program.variable_ids() {
            if let Some(initial) = &program[variable].initial {
                let targets = self.argument(variable, initial, &Arguments::new());
                self.add(variable, targets);
            }
        }
        for routine in program.routine_ids() {
            for statement in &program[routine].body {
                statement.walk(&mut |statement| match &statement.kind {
                    StmtKind::Assign(place, value) => self.learn_assignment(place, value),
                    StmtKind::Return(Some(value)) => {
                        let targets = self.values(value, &Arguments::new());
                        self.results.entry(routine).or_default().extend(targets);
                    }
                    _ => {}
                });
            }
            program.walk_expressions(&program[routine].body, &mut |expression| match &expression.kind {
                ExprKind::Assign(place, value) => self.learn_assignment(place, value),
                ExprKind::Call(callee, arguments) => self.learn_call(callee, arguments),
                _ => {}
            });
        }
    }

    fn learn_assignment(&mut self, place: &Expr, value: &Expr) {
        let targets = self.values(value, &Arguments::new());
        if !targets.is_empty() {
            self.places(place, &Arguments::new()).iter().for_each(|place| self.add(place.variable, targets.clone()));
        }
    }

    fn learn_call(&mut self, callee: &Callee, arguments: &[Expr]) {
        for routine in self.callees(callee, &Arguments::new()) {
            for (&parameter, argument) in self.program[routine].parameters.iter().zip(arguments) {
                let targets = self.argument(parameter, argument, &Arguments::new());
                self.add(parameter, targets);
            }
        }
    }

    fn add(&mut self, variable: VariableId, targets: TargetSet) {
        if !targets.is_empty() {
            self.variables.entry(variable).or_default().extend(targets);
        }
    }

    /// A handle that is passed or copied is still the same object.
    fn is_alias(&self, variable: VariableId) -> bool {
        let Variable { role, ty, initial, .. } = &self.program[variable];
        let is_handle = matches!(ty.element(), Type::Object(_));
        matches!(role, Role::ReferenceParameter | Role::Alias)
            || is_handle && (*role == Role::ValueParameter || initial.as_ref().is_some_and(Expr::is_place))
    }

    /// What a parameter, or a variable being declared, gets from an expression.
    pub fn argument(&self, receiver: VariableId, given: &Expr, arguments: &Arguments) -> TargetSet {
        if self.is_alias(receiver) {
            self.places(given, arguments).into_iter().map(Designated::VariablePart).collect()
        } else {
            self.values(given, arguments)
        }
    }

    fn of_variable(&self, variable: VariableId, arguments: &Arguments) -> TargetSet {
        arguments.get(&variable).or(self.variables.get(&variable)).cloned().unwrap_or_default()
    }

    /// The places that an expression may name.
    pub fn places(&self, expression: &Expr, arguments: &Arguments) -> Vec<VariablePart> {
        let part_of = |whole: &Expr, part| match whole.kind {
            ExprKind::Variable(variable) if !self.is_alias(variable) => vec![VariablePart { variable, part }],
            _ => self.places(whole, arguments),
        };
        match &expression.kind {
            &ExprKind::Variable(variable) if self.is_alias(variable) => {
                only_places(self.of_variable(variable, arguments))
            }
            &ExprKind::Variable(variable) => vec![VariablePart::whole(variable)],
            ExprKind::Field(record, field) => part_of(record, Some(*field as i64)),
            ExprKind::Element(array, indices) => {
                part_of(array, if let [index] = &indices[..] { self.program.evaluate_fixed(index) } else { None })
            }
            ExprKind::Slice(array, _) => self.places(array, arguments),
            ExprKind::Select(selection) => self.places(&selection.string, arguments),
            ExprKind::Deref(reference) => self.designated(reference, arguments),
            _ => Vec::new(),
        }
    }

    /// The places that a reference may designate.
    pub fn designated(&self, reference: &Expr, arguments: &Arguments) -> Vec<VariablePart> {
        only_places(self.values(reference, arguments))
    }

    pub fn callees(&self, callee: &Callee, arguments: &Arguments) -> Vec<RoutineId> {
        let routine = |target| if let Designated::Routine(routine) = target { Some(routine) } else { None };
        match callee {
            Callee::Routine(routine) => vec![*routine],
            Callee::Value(value) => self.values(value, arguments).into_iter().filter_map(routine).collect(),
        }
    }

    /// What the references within a value may designate.
    fn values(&self, expression: &Expr, arguments: &Arguments) -> TargetSet {
        let mut targets = TargetSet::new();
        match &expression.kind {
            _ if !self.holds_references(&expression.ty) => {}
            ExprKind::Address(place) => {
                targets.extend(self.places(place, arguments).into_iter().map(Designated::VariablePart))
            }
            ExprKind::Procedure(routine) => _ = targets.insert(Designated::Routine(*routine)),
            ExprKind::Call(callee, _) => {
                let callees = self.callees(callee, arguments);
                targets.extend(callees.iter().filter_map(|routine| self.results.get(routine)).flatten());
            }
            _ if expression.is_place() => {
                for place in self.places(expression, arguments) {
                    targets.extend(self.of_variable(place.variable, arguments));
                }
            }
            _ => expression.each_operand(&mut |operand| targets.extend(self.values(operand, arguments))),
        }
        targets
    }

    fn holds_references(&self, ty: &Type) -> bool {
        match ty.element() {
            Type::Ref(_) | Type::CharRef | Type::UntypedRef | Type::Procedure(_) => true,
            Type::Record(record) => self.program[*record].fields.iter().any(|field| self.holds_references(&field.ty)),
            _ => false,
        }
    }
}

fn only_places(targets: TargetSet) -> Vec<VariablePart> {
    targets
        .into_iter()
        .filter_map(|target| if let Designated::VariablePart(place) = target { Some(place) } else { None })
        .collect()
}
