//! Rewrites what Rust has no word for: label values, jumps out of routines, signal handlers, blocks that own tasks, and
//! procedure values. Afterwards each of them is plain jumps, `Catch` statements and calls of the runtime.

mod dispatch;
mod guard;
mod labels;
mod reactions;
mod responses;
mod subtasks;
mod transfers;

pub(crate) use dispatch::{Dispatcher, Dispatchers};

use std::collections::HashSet;

use super::tree::{self, made};
use crate::ast::operations::{Operation, op};
use crate::ast::*;
use crate::source::Span;

/// A signal that has occurred. After lowering, the operand of every `Induce` has this type, and is returned as an error.
pub(crate) const SIGNAL: Type = Type::Object(Object::Signal);
/// A variant of the generated `Label` enum.
pub(crate) const LABEL: Type = Type::Opaque(Opaque::Label);
pub(crate) const CHOSEN_LABEL: Type = Type::Opaque(Opaque::ChosenLabel);
pub(crate) const FRAME: Type = Type::Opaque(Opaque::Frame);
/// The type of an [`ExprKind::Procedure`] that the runtime is to run as a subtask or a response.
pub(crate) const SEGMENT: Type = Type::Opaque(Opaque::Segment);

pub(super) fn lower(program: &mut Program) -> Dispatchers {
    let labels = labels::LabelValues::introduce(program);
    let responses = responses::Survey::new(program);
    let (brief_routines, addressed) = (&transfers::brief_routines(program), &transfers::addressed_variables(program));
    let parents: HashSet<RoutineId> = program.routines.iter().filter_map(|routine| routine.parent).collect();
    for routine in program.routine_ids() {
        let mut body = std::mem::take(&mut program[routine].body);
        let span = program[routine].span;
        let mut lowering = Lowering {
            program,
            routine,
            labels: &labels,
            responses,
            brief_routines,
            addressed,
            has_nested: parents.contains(&routine),
        };
        lowering.transfers(&mut body);
        lowering.jumps(&mut body, &mut Vec::new());
        lowering.block(&mut body, span, true);
        body.splice(0..0, labels.frame(routine).map(|frame| made(StmtKind::Declare(frame), span)));
        program[routine].body = body;
    }
    Dispatchers::introduce(program)
}

/// The state of lowering one routine, whose body has been taken out of the program.
pub(super) struct Lowering<'a> {
    program: &'a mut Program,
    routine: RoutineId,
    labels: &'a labels::LabelValues,
    responses: responses::Survey,
    brief_routines: &'a [bool],
    addressed: &'a HashSet<VariableId>,
    has_nested: bool,
}

impl Lowering<'_> {
    fn block(&mut self, block: &mut Vec<Stmt>, span: Span, is_routine: bool) {
        tree::each_of_block(block, &mut |statement| match &mut statement.kind {
            StmtKind::Block(inner) => self.block(inner, statement.span, false),
            StmtKind::Loop(inner) => self.block(&mut inner.body, statement.span, false),
            _ => {}
        });
        let tasks = self.attach_subtasks(block, span);
        let responses = self.set_responses(block, span);
        self.name_local_tasks(block);
        if is_routine && tree::any(block, &|statement| matches!(statement.kind, StmtKind::On(_))) {
            self.reactions(block, span);
        } else {
            self.catch_jumps_and_signals(block, span, responses, is_routine && tasks.is_none());
        }
        if let Some(tasks) = tasks {
            self.wait_for_subtasks(block, span, tasks, is_routine);
        }
    }

    fn local(&mut self, name: &str, ty: Type, initial: Option<Expr>, span: Span) -> VariableId {
        new_local(self.program, self.routine, name, ty, initial, span)
    }

    fn label(&mut self, name: &str, span: Span) -> LabelId {
        new_label(self.program, self.routine, name, span)
    }

    /// Declares a local at the head of a block, and gives an expression that names it.
    fn declare(&mut self, block: &mut Vec<Stmt>, name: &str, initial: Expr) -> Expr {
        let span = initial.span;
        let variable = self.local(name, initial.ty.clone(), Some(initial), span);
        block.insert(tree::declaration_count(block), made(StmtKind::Declare(variable), span));
        self.program.variable(variable, span)
    }
}

pub(super) fn new_local(
    program: &mut Program,
    owner: RoutineId,
    name: &str,
    ty: Type,
    initial: Option<Expr>,
    span: Span,
) -> VariableId {
    program
        .add_variable(Variable { initial, ..Variable::new(name, tree::made_at(span), ty, Role::Variable, Some(owner)) })
}

pub(super) fn new_label(program: &mut Program, owner: RoutineId, name: &str, span: Span) -> LabelId {
    program.add_label(Label { name: name.to_owned(), span: tree::made_at(span), owner })
}

pub(super) fn label_constant(label: LabelId, ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Label(label), ty, span)
}

/// Chooses among statements by a label.
pub(super) fn switch(selector: Expr, arms: Vec<(LabelId, Vec<Stmt>)>, otherwise: Vec<Stmt>) -> Vec<Stmt> {
    if arms.is_empty() {
        return otherwise;
    }
    let span = selector.span;
    let arm = |(label, body)| CaseArm { choices: vec![(label_constant(label, selector.ty.clone(), span), None)], body };
    let arms = arms.into_iter().map(arm).collect();
    vec![made(StmtKind::Case(Box::new(Case { selector, arms, otherwise })), span)]
}

/// Ends the routine with this signal as its error.
fn fail(signal: Expr) -> StmtKind {
    StmtKind::Induce(Some(signal), None)
}

/// Raises a signal that only a fault of the program can cause.
pub(super) fn raise(kind: Operation, cause: &str, span: Span) -> Stmt {
    let arguments = vec![Argument::Value(Expr::variant(kind, Type::Signal, span)), Argument::Text(cause.to_owned())];
    let signal = vec![Argument::Value(Expr::function(op::NEW_SIGNAL, arguments, SIGNAL, span))];
    made(StmtKind::Evaluate(Expr::runtime(RuntimeForm::Method, op::RAISE, signal, NEVER, span)), span)
}

/// The type of a call that does not come back.
pub(crate) const NEVER: Type = Type::Opaque(Opaque::Never);
