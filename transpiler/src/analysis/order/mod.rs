//! The third pass. PEARL evaluates from left to right, and so does Rust, with these exceptions:
//! - an I/O statement holds its dation and borrows its arrays, so a long call cannot stand in it (`transfer`);
//! - a schedule is written before its task, but is given to it (`schedule`);
//! - an assignment to a plain place computes its value first, and some assignments name their place twice (`assignment`).
//!
//! Where the analysis of effects says that this could change a result, an operand gets a name before its statement.
//!
//! Needs structured jumps, since a declaration can then stand anywhere. Gives a tree that Rust evaluates in the right
//! order as it stands, and the analyses of constants, captures and effects.

mod assignment;
mod initial_values;
mod operands;
mod transfer;

use self::operands::{Computation, ExtraStep};
use super::flow::Structured;
use super::lower::Dispatchers;
use super::tree::{self, made};
use super::{Captures, Constants, Effects};
use crate::ast::{Expr, ExprKind, RoutineId, Schedule, Statement, TaskOperation, TaskStatement, VariableId};
use crate::lowered::{Program, Stmt, StmtKind};
use crate::source::Span;

pub(super) struct Ordered {
    pub program: Program,
    pub dispatchers: Dispatchers,
    pub constants: Constants,
    pub captures: Captures,
    pub effects: Effects,
    /// Local arrays whose element must be found before its value is computed, which only a cell allows.
    pub located_first: Vec<VariableId>,
    _made_here: (),
}

pub(super) fn make_explicit(Structured { mut program, dispatchers, .. }: Structured) -> Ordered {
    let constants = Constants::new(&program);
    let captures = Captures::new(&program, &dispatchers, &constants);
    initial_values::declare_before_capture(&mut program, &captures);
    let (effects, mut located_first) = (Effects::new(&program, &captures), Vec::new());
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        tree::replace_each(&mut body, &mut |statement, out| {
            let (program, span, located_first) = (&mut program, statement.span, &mut located_first);
            Sequencer { program, effects: &effects, routine, span, located_first }.statement(statement, out);
        });
        program[routine].body = body;
    }
    Ordered { program, dispatchers, constants, captures, effects, located_first, _made_here: () }
}

/// The state of ordering one statement.
struct Sequencer<'a> {
    program: &'a mut Program,
    effects: &'a Effects,
    routine: RoutineId,
    span: Span,
    located_first: &'a mut Vec<VariableId>,
}

impl Sequencer<'_> {
    fn statement(&mut self, mut statement: Stmt, out: &mut Vec<Stmt>) {
        statement.each_expression_mut(&mut |expression| self.expression(expression));
        let (before, after) = match &mut statement.kind {
            StmtKind::Assign(target, value) => self.assignment(target, value),
            StmtKind::Advance(reference, count) => (self.settle(reference, count), Vec::new()),
            StmtKind::Evaluate(call) => (self.transfer_in(call), Vec::new()),
            StmtKind::Task(task, _) => (self.schedule(task), Vec::new()),
            &mut StmtKind::Declare(id) => {
                let mut variable = self.program[id].clone();
                variable.expressions_mut().for_each(|expression| self.expression(expression));
                self.program[id] = variable;
                (Vec::new(), Vec::new())
            }
            _ => (Vec::new(), Vec::new()),
        };
        let span = statement.span;
        let mut lowered = |step: ExtraStep| match step {
            ExtraStep::Name(variable, value) => {
                self.program[variable].initial = Some(value);
                made(StmtKind::Declare(variable), span)
            }
            ExtraStep::Assign(target, value) => made(StmtKind::Assign(target, value), span),
        };
        out.extend(before.into_iter().map(&mut lowered));
        out.push(statement);
        out.extend(after.into_iter().map(&mut lowered));
    }

    fn expression(&mut self, whole: &mut Expr) {
        whole.rewrite(&mut |part| match &mut part.kind {
            ExprKind::Assign(target, _) if !matches!(target.kind, ExprKind::Variable(_)) => self.inner_assignment(part),
            _ => {}
        });
    }

    fn schedule(&mut self, statement: &mut TaskStatement) -> Vec<ExtraStep> {
        let TaskStatement { schedules, task, operation, .. } = statement;
        if schedules.is_empty() {
            return Vec::new();
        }
        let mut overtaking = task.as_ref().map(|task| self.effects.of_locating(self.program, task)).unwrap_or_default();
        if let TaskOperation::DelayFor(time) | TaskOperation::DelayUntil(time) = operation {
            overtaking.add(&self.effects.of(self.program, time));
        }
        let mut operands: Vec<Computation> = Vec::new();
        for Schedule { at, on, after, every, until, during } in schedules {
            for part in [at, on, after, every, until, during].into_iter().flatten() {
                self.collect_value(part, &mut operands);
            }
        }
        operands.iter_mut().for_each(|operand| operand.goes_first = operand.footprint.conflicts_with(&overtaking));
        self.name_first(operands)
    }
}
