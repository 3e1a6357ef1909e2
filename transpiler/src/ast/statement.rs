//! Statements.
//!
//! A *block* is the body of a routine, of a loop or of a [`StmtKind::Block`]. Its `Declare` statements come first, each
//! after those that its initial value uses. A GROUP is no block: its statements are spliced in.

use super::{Expr, LabelId, RoutineId, VariableId};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub kind: StmtKind,
    /// The whole statement, without its labels.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    /// Marks the point before the next statement.
    Label(LabelId),
    /// Makes a local, with its initial value.
    Declare(VariableId),
    /// Gives a task of this block (a local of type `Type::TASK`, or an array of them) its segment. These follow the
    /// block's `Declare` statements. The emitter names local tasks, so their variables need no initial value.
    DeclareTask(VariableId, RoutineId),
    /// A place or a selection, and a value of its type. Arrays need equal extents, which is checked at run time.
    Assign(Expr, Expr),
    /// `CONT p := e` on a place of type `CharRef`, with a `Chars` or `Text`.
    StoreText(Expr, Expr),
    /// `REFADD`: moves the `Ref` in a place on by a number of its targets.
    Advance(Expr, Expr),
    /// A call or an I/O statement. A result is dropped.
    Evaluate(Expr),
    Block(Vec<Stmt>),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Case(Box<Case>),
    Loop(Box<Loop>),
    /// To a label of this or an enclosing block, also in an enclosing routine, and also inside an `If` or `Case`. An
    /// EXIT is a jump to a label right after the block or loop.
    Goto(LabelId),
    /// To a value of type `Label`.
    GotoValue(Expr),
    Return(Option<Expr>),
    Task(Box<TaskStatement>),
    /// On places of type `Type::SEMA` or `Type::BOLT`.
    Synchronize(Synchronization, Vec<Expr>),
    /// On a place of type `Type::INTERRUPT`.
    Interrupt(InterruptOperation, Expr),
    On(Box<Reaction>),
    /// 1973: the signals, and the routine that responds to them until this block is left.
    Response(Vec<Expr>, RoutineId),
    /// The signal (none in a reaction: the one being handled), and the number to report for it.
    Induce(Option<Expr>, Option<Expr>),
    /// Code in another language. In an `Item::Setup` it is only kept as a comment; elsewhere it becomes a hook.
    InlineCode(String),
}

#[derive(Clone, Debug)]
pub struct Case<S = Stmt> {
    /// Any `Fixed`, or `Chars(1)`. In a lowered tree, also a chosen label or procedure.
    pub selector: Expr,
    pub arms: Vec<CaseArm<S>>,
    pub otherwise: Vec<S>,
}

#[derive(Clone, Debug)]
pub struct CaseArm<S = Stmt> {
    /// Inclusive ranges of constant expressions, which do not overlap. A single value has no second half.
    pub choices: Vec<(Expr, Option<Expr>)>,
    pub body: Vec<S>,
}

#[derive(Clone, Debug)]
pub struct Loop<S = Stmt> {
    /// Has the role `Counter`, and no `Declare` statement.
    pub counter: Option<VariableId>,
    /// The three are of any `Fixed` types that fit the counter's, and are evaluated once. `from` and `by` default to 1.
    pub from: Option<Expr>,
    pub by: Option<Expr>,
    pub to: Option<Expr>,
    pub condition: Option<Expr>,
    pub body: Vec<S>,
}

#[derive(Clone, Debug)]
pub struct TaskStatement {
    pub operation: TaskOperation,
    /// A place of type `Type::TASK`. None is the running task, or a nameless one for an `Activate` with a segment.
    pub task: Option<Expr>,
    pub schedules: Vec<Schedule>,
    pub priority: Option<Priority>,
    pub using: Option<Expr>,
    pub except: Vec<Expr>,
}

#[derive(Clone, Debug)]
pub enum TaskOperation {
    /// With the segment of a TASKNAME, which is attached to the block of this statement.
    Activate(Option<RoutineId>),
    Suspend,
    Continue,
    Terminate,
    Prevent,
    DelayFor(Expr),
    DelayUntil(Expr),
    /// PEARL 90's `condition RESUME`, with one schedule.
    Resume,
}

/// At least one of `at`, `on`, `after` and `every` is given.
#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub at: Option<Expr>,
    /// A place of type `Type::INTERRUPT`.
    pub on: Option<Expr>,
    pub after: Option<Expr>,
    pub every: Option<Expr>,
    pub until: Option<Expr>,
    pub during: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct Priority {
    pub value: Expr,
    pub relative: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Synchronization {
    Request,
    Release,
    Reserve,
    Free,
    Enter,
    Leave,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum InterruptOperation {
    Enable,
    Disable,
    Trigger,
}

/// PEARL 90's ON.
#[derive(Clone, Debug)]
pub struct Reaction {
    pub signal: Expr,
    /// The place of RST, of any `Fixed` type.
    pub status: Option<Expr>,
    /// If it runs off its end, the routine returns. None: go on after the statement that failed.
    pub body: Option<Vec<Stmt>>,
}

impl Stmt {
    pub fn new(kind: StmtKind, span: Span) -> Self {
        Self { kind, span }
    }
}

impl<S> Case<S> {
    pub fn map_bodies<T>(self, mut map: impl FnMut(Vec<S>) -> Vec<T>) -> Case<T> {
        let arms = self.arms.into_iter().map(|arm| CaseArm { choices: arm.choices, body: map(arm.body) }).collect();
        Case { selector: self.selector, arms, otherwise: map(self.otherwise) }
    }
}

impl<S> Loop<S> {
    pub fn map_body<T>(self, map: impl FnOnce(Vec<S>) -> Vec<T>) -> Loop<T> {
        let Loop { counter, from, by, to, condition, body } = self;
        Loop { counter, from, by, to, condition, body: map(body) }
    }
}

impl TaskStatement {
    pub fn ends_own_task(&self) -> bool {
        matches!(self.operation, TaskOperation::Terminate)
            && self.task.is_none()
            && self.schedules.is_empty()
            && self.except.is_empty()
    }

    pub fn new(operation: TaskOperation, task: Option<Expr>) -> Self {
        Self { operation, task, schedules: Vec::new(), priority: None, using: None, except: Vec::new() }
    }
}
