//! The tree that the analysis works on and the emitter writes: only statements that Rust has a form for.
//!
//! Expressions, types and declarations are those of the checked tree.

mod walk;

use std::sync::atomic::{AtomicU32, Ordering};

use crate::ast::{self, Expr, InterruptOperation, LabelId, Synchronization, TaskStatement, VariableId};
use crate::source::Span;

pub type Program = ast::Program<Stmt>;
pub type Module = ast::Module<Stmt>;
pub type Routine = ast::Routine<Stmt>;
pub type Item = ast::Item<Stmt>;
pub type Case = ast::Case<Stmt>;
pub type CaseArm = ast::CaseArm<Stmt>;
pub type Loop = ast::Loop<Stmt>;

/// Tells statements apart, wherever they are moved. It has no order, so it cannot show in the output.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct StmtId(u32);

#[derive(Clone, Debug)]
pub struct Stmt {
    pub id: StmtId,
    pub kind: StmtKind,
    /// Empty if the statement stands for no source text.
    pub span: Span,
}

/// A variant without a comment means what it does in [`ast::StmtKind`].
#[derive(Clone, Debug)]
pub enum StmtKind {
    Label(LabelId),
    Declare(VariableId),
    /// Makes locals without values. The statements inside give each its value on every way to their end.
    Define(Vec<VariableId>, Vec<Stmt>),
    /// The first assignment to a local of a `Define`.
    Initialize(VariableId, Expr),
    Assign(Expr, Expr),
    StoreText(Expr, Expr),
    Advance(Expr, Expr),
    Evaluate(Expr),
    Block(Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Case(Box<Case>),
    Loop(Box<Loop>),
    /// To a label of this routine.
    Goto(LabelId),
    Return(Option<Expr>),
    /// Ends the routine, or the body of a `Catch`, with this signal as its error.
    Fail(Expr),
    Catch(Box<Catch>),
    /// With the segment that an activation runs, attached to its block.
    Task(Box<TaskStatement>, Option<Expr>),
    Synchronize(Synchronization, Vec<Expr>),
    Interrupt(InterruptOperation, Expr),
    InlineCode(String),
}

/// Runs `body`, and `handler` if a signal or a jump from another routine ends it. No jump crosses into or out of `body`.
#[derive(Clone, Debug)]
pub struct Catch {
    pub body: Vec<Stmt>,
    /// Whether `body` ends only by returning from the routine. If not, it holds no `Return`.
    pub returns: bool,
    /// Holds the signal in `handler`.
    pub signal: VariableId,
    pub handler: Vec<Stmt>,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Self {
        static NEXT_ID: AtomicU32 = AtomicU32::new(0);
        Self { id: StmtId(NEXT_ID.fetch_add(1, Ordering::Relaxed)), kind, span }
    }
}

impl Loop {
    /// Whether it becomes Rust's `loop`.
    pub fn is_endless(&self) -> bool {
        self.counter.is_none() && self.to.is_none() && self.condition.is_none()
    }

    /// Whether it may go round until another task or the clock ends it, as an idle task or a busy wait does.
    pub fn spins(&self, program: &Program) -> bool {
        let is_local = |part: &Expr| matches!(part.kind, ast::ExprKind::Variable(id) if program[id].owner.is_some());
        self.counter.is_none() && self.to.is_none() && !self.condition.as_ref().is_some_and(|test| test.any(&is_local))
    }
}
