//! How each variable is used: whether it is read, changed or referred to.

use foldhash::HashMap;

use super::Captures;
use super::tree;
use crate::ast::{Argument, Expr, ExprKind, Role, RoutineId, Statement, VariableId};
use crate::lowered::{Program, Stmt, StmtKind};

#[derive(Clone, Copy, Default)]
pub(crate) struct VariableUses {
    /// Anything but an assignment to the whole variable or to a component.
    pub read: bool,
    /// Assigned to, read into, or passed by reference to a routine that may change it.
    pub changed: bool,
    /// The same, by a routine inside its own.
    pub changed_from_inside: bool,
    pub addressed: bool,
    /// Declared without a value, which branches give it.
    pub is_deferred: bool,
}

#[derive(Default)]
pub(crate) struct Usage {
    variables: HashMap<VariableId, VariableUses>,
    /// Each reference parameter with a change that would follow from changing it.
    lent: Vec<(VariableId, VariableChange)>,
    /// The routine that is being looked at.
    routine: Option<RoutineId>,
}

#[derive(Clone, Copy)]
struct VariableChange {
    variable: VariableId,
    by: Option<RoutineId>,
}

impl Usage {
    pub(super) fn new(program: &Program) -> Self {
        let mut usage = Self::default();
        program.each_module_expression(&mut |expression| usage.expression(program, expression));
        for statement in program.setup_statements() {
            statement.walk(&mut |inner| usage.statement(program, inner));
        }
        program.routine_ids().for_each(|routine| usage.routine(program, routine));
        usage.pass_changes_to_callers(program);
        usage
    }

    /// The uses that one routine shows. To hand a variable to a nested routine is to use it as `self` says.
    pub(crate) fn within(&self, program: &Program, captures: &Captures, routine: RoutineId) -> Self {
        let mut usage = Self::default();
        usage.routine(program, routine);
        program.walk_expressions(&program[routine].body, &mut |part| {
            for &variable in captures.passed_by(part) {
                usage.note_read(variable).changed |= self[variable].changed_from_inside;
            }
        });
        for (parameter, VariableChange { variable, .. }) in std::mem::take(&mut usage.lent) {
            usage.variables.entry(variable).or_default().changed |= self[parameter].changed;
        }
        usage
    }

    fn pass_changes_to_callers(&mut self, program: &Program) {
        let mut lent: HashMap<VariableId, Vec<VariableChange>> = HashMap::default();
        for (parameter, change) in std::mem::take(&mut self.lent) {
            lent.entry(parameter).or_default().push(change);
        }
        let may_change = |parameter: &VariableId| {
            self[*parameter].changed
                || self[*parameter].addressed
                || program[*parameter].owner.is_none_or(|routine| program[routine].missing)
        };
        let mut waiting: Vec<VariableId> = lent.keys().copied().filter(may_change).collect();
        while let Some(parameter) = waiting.pop() {
            self.variables.entry(parameter).or_default().changed = true;
            for change in lent.remove(&parameter).unwrap_or_default() {
                self.note_change(program, change);
                waiting.push(change.variable);
            }
        }
    }

    fn routine(&mut self, program: &Program, routine: RoutineId) {
        self.routine = Some(routine);
        tree::walk(&program[routine].body, &mut |statement| self.statement(program, statement));
    }

    fn note_change(&mut self, program: &Program, VariableChange { variable, by }: VariableChange) {
        let uses = self.variables.entry(variable).or_default();
        uses.changed = true;
        uses.changed_from_inside |= program[variable].owner != by;
    }

    fn note_read(&mut self, variable: VariableId) -> &mut VariableUses {
        let uses = self.variables.entry(variable).or_default();
        uses.read = true;
        uses
    }

    fn statement(&mut self, program: &Program, statement: &Stmt) {
        match &statement.kind {
            StmtKind::Assign(target, value) => {
                self.change(program, target);
                let mut whole = target;
                while let ExprKind::Field(record, _) = &whole.kind {
                    whole = record;
                }
                if !matches!(whole.kind, ExprKind::Variable(_)) {
                    self.expression(program, target);
                }
                return self.expression(program, value);
            }
            StmtKind::Initialize(variable, _) => self.variables.entry(*variable).or_default().is_deferred = true,
            StmtKind::StoreText(target, _) | StmtKind::Advance(target, _) => self.change(program, target),
            StmtKind::Declare(alias) if program[*alias].role == Role::Alias => {
                program[*alias].initial.iter().for_each(|place| self.change(program, place));
            }
            _ => {}
        }
        program.each_expression(statement, &mut |expression| self.expression(program, expression));
    }

    fn expression(&mut self, program: &Program, expression: &Expr) {
        expression.walk(&mut |part| match &part.kind {
            ExprKind::Variable(variable) => _ = self.note_read(*variable),
            ExprKind::Assign(target, _) => self.change(program, target),
            ExprKind::Address(place) => place
                .root()
                .into_iter()
                .for_each(|variable| self.variables.entry(variable).or_default().addressed = true),
            ExprKind::Call(..) => {
                let (lent, by) = (tree::reference_arguments(program, part), self.routine);
                self.lent.extend(
                    lent.filter_map(|(name, place)| Some((name, VariableChange { variable: place.root()?, by }))),
                );
            }
            _ => part
                .runtime_calls()
                .flat_map(|call| &call.arguments)
                .for_each(|argument| self.argument(program, argument)),
        });
    }

    fn argument(&mut self, program: &Program, argument: &Argument) {
        match argument {
            Argument::Sink(place) => self.change(program, place),
            Argument::List(items) => items.iter().for_each(|item| self.argument(program, item)),
            _ => {}
        }
    }

    fn change(&mut self, program: &Program, place: &Expr) {
        if let Some(variable) = place.root() {
            self.note_change(program, VariableChange { variable, by: self.routine });
        }
    }
}

impl std::ops::Index<VariableId> for Usage {
    type Output = VariableUses;
    fn index(&self, variable: VariableId) -> &VariableUses {
        const UNUSED: VariableUses = VariableUses {
            read: false,
            changed: false,
            changed_from_inside: false,
            addressed: false,
            is_deferred: false,
        };
        self.variables.get(&variable).unwrap_or(&UNUSED)
    }
}
