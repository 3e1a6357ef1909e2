//! The first pass. It rewrites what Rust has no word for: label values, jumps out of routines, signal handlers, blocks
//! that own tasks, and procedure values. Each becomes plain jumps, `Catch` statements and calls of the runtime.
//!
//! Needs a checked tree without errors. Gives a lowered tree, whose jumps may still lead anywhere in their routine.

mod dispatch;
mod guard;
mod labels;
mod parameter_names;
mod reactions;
mod responses;
mod statements;
mod subtasks;
mod truth;

pub(crate) use dispatch::{Dispatcher, Dispatchers};

use super::tree::{self, made};
use crate::ast::operations::{Operation, op};
use crate::ast::{
    self, Argument, Expr, ExprKind, Label, LabelId, Object, Opaque, Role, RoutineId, RoutineKind, RuntimeForm,
    Statement, Type, Variable, VariableId,
};
use crate::lowered::{Case, CaseArm, Program, Routine, Stmt, StmtKind};
use crate::source::Span;

/// A signal that has occurred.
pub(crate) const SIGNAL: Type = Type::Object(Object::Signal);
pub(crate) const LABEL: Type = Type::Opaque(Opaque::Label);
pub(crate) const CHOSEN_LABEL: Type = Type::Opaque(Opaque::ChosenLabel);
pub(crate) const FRAME: Type = Type::Opaque(Opaque::Frame);
pub(crate) const SEGMENT: Type = Type::Opaque(Opaque::Segment);
pub(crate) const NEVER: Type = Type::Opaque(Opaque::Never);

pub(super) struct Lowered {
    pub program: Program,
    pub dispatchers: Dispatchers,
    _made_here: (),
}

pub(super) fn lower(mut checked: ast::Program) -> Lowered {
    for item in checked.modules.iter().flat_map(|module| &module.items) {
        // What a missing task lacks is its body. Its handle is the program's own.
        if let ast::Item::Task(task) = item {
            checked.variables[task.variable.index()].missing = false;
        }
    }
    parameter_names::name_after_arguments(&mut checked);
    let (labels, responses) = (labels::LabelValues::introduce(&mut checked), responses::ResponseSurvey::new(&checked));
    let (mut program, bodies) = checked.take_statements(statements::of_setup);
    for (routine, body) in program.routine_ids().zip(bodies) {
        let lowering = Lowering {
            program: &mut program,
            routine,
            labels: &labels,
            responses: &responses,
            visible_labels: Vec::new(),
            reactions: None,
        };
        program[routine].body = lowering.body(body);
    }
    labels.pair_with_frames(&mut program);
    truth::simplify(&mut program);
    Lowered { dispatchers: Dispatchers::introduce(&mut program), program, _made_here: () }
}

/// The state of lowering one routine.
struct Lowering<'a> {
    program: &'a mut Program,
    routine: RoutineId,
    labels: &'a labels::LabelValues,
    responses: &'a responses::ResponseSurvey,
    /// The label values of the blocks around the statement at hand.
    visible_labels: Vec<LabelId>,
    /// Made by the first ON.
    reactions: Option<reactions::Reactions>,
}

/// The locals that hold a block's subtasks and responses. Each is made by the first statement that needs it.
#[derive(Default)]
struct BlockTables {
    tasks: Option<Expr>,
    responses: Option<Expr>,
    /// Whether a response of the block may be for a signal that unwinds.
    unwinds: bool,
}

/// What a list of statements is the body of.
#[derive(Clone, Copy, PartialEq)]
enum Owner {
    Block,
    Routine,
    /// A response that is no block, and so belongs to the block that set it.
    BareResponse,
}

impl Lowering<'_> {
    fn body(mut self, mut source: Vec<ast::Stmt>) -> Vec<Stmt> {
        let Routine { span, kind, .. } = self.program[self.routine];
        let owner = match &mut source[..] {
            _ if kind != RoutineKind::Response => Owner::Routine,
            [ast::Stmt { kind: ast::StmtKind::Block(block), .. }] => {
                source = std::mem::take(block);
                Owner::Routine
            }
            _ => Owner::BareResponse,
        };
        let mut body = self.block(source, span, owner);
        body.splice(0..0, self.labels.frame(self.routine).map(|frame| made(StmtKind::Declare(frame), span)));
        body
    }

    fn block(&mut self, source: Vec<ast::Stmt>, span: Span, owner: Owner) -> Vec<Stmt> {
        let (outer, caught) = (self.visible_labels.len(), self.labels.caught_in(&source));
        self.visible_labels.extend(self.labels.values_in(&source));
        let mut tables = BlockTables::default();
        let mut block = self.list(source, &mut tables);
        self.visible_labels.truncate(outer);

        let BlockTables { tasks, responses, unwinds } = tables;
        let enter = if owner == Owner::BareResponse { op::RUNNING_RESPONSES } else { op::ENTER_RESPONSES };
        for (table, start) in [(&tasks, op::ENTER_TASK_BLOCK), (&responses, enter)] {
            table.iter().for_each(|table| self.declare_table(&mut block, table, start, span));
        }
        self.name_local_tasks(&mut block);
        let is_routine = owner != Owner::Block;
        if let Some(reactions) = self.reactions.take_if(|_| is_routine) {
            self.guard_with_reactions(&mut block, span, reactions);
        } else {
            let responses = responses.filter(|_| unwinds && owner != Owner::BareResponse);
            self.catch_jumps_and_signals(&mut block, span, &caught, responses, is_routine && tasks.is_none());
        }
        if let Some(tasks) = tasks {
            self.wait_for_subtasks(&mut block, span, tasks, is_routine);
        }
        block
    }

    /// A local that is not yet declared, as an expression.
    fn local(&mut self, name: &str, ty: Type, span: Span) -> Expr {
        let variable = new_local(self.program, self.routine, name, ty, None, span);
        self.program.variable(variable, span)
    }

    fn label(&mut self, name: &str, span: Span) -> LabelId {
        new_label(self.program, self.routine, name, span)
    }

    /// The declaration of a [`Self::local`].
    fn declaration(&mut self, local: &Expr, initial: Option<Expr>, span: Span) -> Stmt {
        let variable = variable_of(local);
        self.program[variable].initial = initial;
        made(StmtKind::Declare(variable), span)
    }

    fn declare_table(&mut self, block: &mut Vec<Stmt>, table: &Expr, start: Operation, span: Span) {
        let initial = Expr::function(start, Vec::new(), table.ty.clone(), span);
        self.program[variable_of(table)].span = tree::made_at(span);
        block.insert(tree::declaration_count(block), self.declaration(table, Some(initial), span));
    }
}

fn variable_of(local: &Expr) -> VariableId {
    local.root().expect("the lowering names its locals by variables")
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

/// Raises a signal that only a fault of the program can cause.
pub(super) fn raise(kind: Operation, cause: &str, span: Span) -> Stmt {
    let arguments = vec![Argument::Value(Expr::variant(kind, Type::Signal, span)), Argument::Text(cause.to_owned())];
    let signal = vec![Argument::Value(Expr::function(op::NEW_SIGNAL, arguments, SIGNAL, span))];
    made(StmtKind::Evaluate(Expr::runtime(RuntimeForm::Method, op::RAISE, signal, NEVER, span)), span)
}

/// Visits the statements of a checked block that no inner block holds: its own, and those in its branches and reactions.
fn each_of_block<'a>(block: &'a [ast::Stmt], visit: &mut dyn FnMut(&'a ast::Stmt)) {
    for statement in block {
        if !matches!(statement.kind, ast::StmtKind::Block(_) | ast::StmtKind::Loop(_)) {
            statement.bodies().into_iter().for_each(|body| each_of_block(body, visit));
        }
        visit(statement);
    }
}
