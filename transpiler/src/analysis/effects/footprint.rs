//! What evaluating an expression may read and change, and so whether its place in an order matters.

use foldhash::HashSet;

use super::Effects;
use crate::analysis::Captures;
use crate::analysis::tree;
use crate::ast::operations::Effect;
use crate::ast::{Argument, Callee, Expr, ExprKind, Role, RoutineId, Type, VariableId};
use crate::lowered::Program;

#[derive(Clone, Default)]
pub(crate) struct Footprint {
    reads: Touched,
    writes: Touched,
    /// Other tasks may run meanwhile, and it may use any dation.
    pub takes_long: bool,
}

#[derive(Clone, Default)]
struct Touched {
    variables: Vec<VariableId>,
    /// One of those can be reached by other routines or under another name.
    has_shared: bool,
    /// Any such variable, a device or the clock.
    is_open: bool,
}

impl Touched {
    const OPEN: Touched = Touched { variables: Vec::new(), has_shared: true, is_open: true };

    fn meets(&self, other: &Touched) -> bool {
        self.is_open && other.has_shared
            || other.is_open && self.has_shared
            || self.variables.iter().any(|variable| other.variables.contains(variable))
    }

    fn add(&mut self, other: &Touched) {
        for variable in &other.variables {
            if !self.variables.contains(variable) {
                self.variables.push(*variable);
            }
        }
        self.has_shared |= other.has_shared;
        self.is_open |= other.is_open;
    }
}

impl Footprint {
    /// Whether evaluating the two in the other order could give another result.
    pub(crate) fn conflicts_with(&self, other: &Footprint) -> bool {
        let disturbs = |first: &Footprint, second: &Footprint| {
            first.writes.meets(&second.reads)
                || first.writes.meets(&second.writes)
                || first.takes_long && (second.reads.has_shared || second.writes.has_shared)
        };
        disturbs(self, other) || disturbs(other, self)
    }

    pub(crate) fn changes_anything(&self) -> bool {
        self.writes.has_shared || !self.writes.variables.is_empty()
    }

    /// By itself, or by letting other tasks run.
    pub(crate) fn lets_anything_change(&self) -> bool {
        self.changes_anything() || self.takes_long
    }

    /// Whether it may read, and whether it may change, something outside its routine.
    pub(super) fn seen_from_outside(&self) -> (bool, bool) {
        (self.reads.has_shared, self.writes.has_shared)
    }

    pub(crate) fn add(&mut self, other: &Footprint) {
        self.reads.add(&other.reads);
        self.writes.add(&other.writes);
        self.takes_long |= other.takes_long;
    }
}

impl Effects {
    /// Of computing a value.
    pub(crate) fn of(&self, program: &Program, expression: &Expr) -> Footprint {
        let mut tracer = Tracer { effects: self, program, found: Footprint::default() };
        tracer.value(expression);
        tracer.found
    }

    /// Of finding a place, without using it.
    pub(crate) fn of_locating(&self, program: &Program, place: &Expr) -> Footprint {
        let mut tracer = Tracer { effects: self, program, found: Footprint::default() };
        tracer.locate(place);
        tracer.found
    }

    /// Of storing in a place that has been found.
    pub(crate) fn of_storing(&self, program: &Program, place: &Expr) -> Footprint {
        let mut writes = self.reach(program, place);
        if place.ty == Type::CharRef {
            writes.add(&Touched::OPEN);
        }
        Footprint { writes, ..Footprint::default() }
    }

    fn reach(&self, program: &Program, place: &Expr) -> Touched {
        let Some(id) = place.root() else { return Touched::OPEN };
        match program[id].role {
            Role::Constant | Role::Counter => Touched::default(),
            _ if matches!(program[id].ty.element(), Type::Object(_)) => Touched::default(),
            Role::ReferenceParameter | Role::Alias => Touched::OPEN,
            Role::Variable | Role::ValueParameter => {
                let has_shared = program[id].owner.is_none() || self.exposed.contains(&id);
                Touched { variables: vec![id], has_shared, is_open: false }
            }
        }
    }
}

struct Tracer<'a> {
    effects: &'a Effects,
    program: &'a Program,
    found: Footprint,
}

impl Tracer<'_> {
    fn value(&mut self, expression: &Expr) {
        match &expression.kind {
            _ if expression.is_place() => {
                self.locate(expression);
                self.found.reads.add(&self.effects.reach(self.program, expression));
            }
            ExprKind::Address(place) => self.locate(place),
            // The bounds of an array never change.
            ExprKind::Bound(_, array, dimension) => {
                self.locate(array);
                self.value(dimension);
            }
            ExprKind::Assign(target, value) => {
                self.store(target);
                self.value(value);
            }
            ExprKind::Call(Callee::Routine(routine), arguments) => self.call(*routine, arguments),
            _ => {
                expression.each_operand(&mut |operand| self.value(operand));
                self.own_effect(expression);
            }
        }
    }

    fn own_effect(&mut self, expression: &Expr) {
        let effect = match &expression.kind {
            ExprKind::Runtime(call) => call.operation.effect,
            ExprKind::Transfer(_) | ExprKind::TryRequest(_) | ExprKind::Call(..) => Effect::Writes,
            ExprKind::Convert(reference) if reference.ty == Type::CharRef => Effect::Reads,
            _ => Effect::Pure,
        };
        if effect >= Effect::Reads {
            self.found.reads.add(&Touched::OPEN);
        }
        if effect >= Effect::Writes {
            self.found.writes.add(&Touched::OPEN);
            self.found.takes_long = true;
            for argument in expression.runtime_calls().flat_map(|call| &call.arguments) {
                if let Argument::Sink(place) | Argument::Borrow(place) = argument {
                    self.store(place);
                }
            }
        }
    }

    fn call(&mut self, routine: RoutineId, arguments: &[Expr]) {
        let callee = self.effects[routine];
        for (&parameter, argument) in self.program[routine].parameters.iter().zip(arguments) {
            self.value(argument);
            if callee.writes && self.program[parameter].role == Role::ReferenceParameter && argument.is_place() {
                self.store(argument);
            }
        }
        if callee.reads {
            self.found.reads.add(&Touched::OPEN);
        }
        if callee.writes {
            self.found.writes.add(&Touched::OPEN);
        }
        self.found.takes_long |= callee.takes_long;
    }

    fn store(&mut self, place: &Expr) {
        self.locate(place);
        self.found.add(&self.effects.of_storing(self.program, place));
    }

    fn locate(&mut self, place: &Expr) {
        place.each_subscript(&mut |subscript| self.value(subscript));
    }
}

/// The locals that can be reached other than by their own routine under their own name.
pub(super) fn exposed_locals(program: &Program, captures: &Captures) -> HashSet<VariableId> {
    let aliases = program.variables.iter().filter(|variable| variable.role == Role::Alias);
    let mut exposed: HashSet<VariableId> = aliases.filter_map(|alias| alias.initial.as_ref()?.root()).collect();
    exposed.extend(program.variable_ids().filter(|&id| captures.is_captured(id)));
    let mut lent = Vec::new();
    program.walk_all_expressions(&mut |part| {
        if let ExprKind::Address(place) = &part.kind {
            exposed.extend(place.root());
        }
        lent.extend(tree::reference_arguments(program, part).filter_map(|(name, place)| Some((name, place.root()?))));
    });
    // A callee may keep what it is lent.
    while let kept @ [_, ..] = &lent.extract_if(.., |(name, _)| exposed.contains(name)).collect::<Vec<_>>()[..] {
        exposed.extend(kept.iter().map(|(_, variable)| variable));
    }
    exposed
}
