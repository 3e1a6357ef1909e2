//! Statements. A declaration is one too, so that a misplaced one is an error of the checker's, with a clear message.

use super::{Declaration, Expr, IoStatement, Name};
use crate::ast::{InterruptOperation, Synchronization};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Stmt {
    pub labels: Vec<Name>,
    pub kind: StmtKind,
    /// Without the labels.
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum StmtKind {
    Empty,
    Declaration(Box<Declaration>),
    Assign(Expr, Expr),
    Call(Expr),
    Block(Block),
    If(Expr, Vec<Stmt>, Vec<Stmt>),
    Case(Box<Case>),
    Loop(Box<Loop>),
    Exit(Option<Name>),
    Goto(Name),
    Return(Option<Expr>),
    Task(Box<TaskStatement>),
    Synchronize(Synchronization, Vec<Expr>),
    /// RTOS-UH's `SEMASET count, semaphore`.
    SetSemaphore(Expr, Expr),
    Interrupt(InterruptOperation, Expr),
    On(Box<Reaction>),
    /// The signal and the number of RST.
    Induce(Option<Expr>, Option<Expr>),
    Io(Box<IoStatement>),
    InlineCode(String),
    /// Its error has been reported.
    Invalid,
}

#[derive(Clone, Debug)]
pub struct Block {
    pub statements: Vec<Stmt>,
    /// The name after END.
    pub name: Option<Name>,
    pub end: Span,
}

#[derive(Clone, Debug)]
pub struct Case {
    pub selector: Expr,
    pub alternatives: Vec<Alternative>,
    pub otherwise: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Alternative {
    /// Of the word ALT.
    pub span: Span,
    /// Values and ranges. Empty in the positional form.
    pub choices: Vec<Expr>,
    pub body: Vec<Stmt>,
}

#[derive(Clone, Debug)]
pub struct Loop {
    pub head: LoopHead,
    pub body: Block,
}

#[derive(Clone, Debug, Default)]
pub struct LoopHead {
    pub counter: Option<Name>,
    pub from: Option<Expr>,
    pub by: Option<Expr>,
    pub to: Option<Expr>,
    pub condition: Option<Expr>,
}

#[derive(Clone, Debug)]
pub struct TaskStatement {
    pub schedule: Schedule,
    pub operation: TaskOperation,
    pub task: Option<Expr>,
    pub priority: Option<Expr>,
}

#[derive(Clone, Debug, Default)]
pub struct Schedule {
    pub at: Option<Expr>,
    pub when: Option<Expr>,
    pub after: Option<Expr>,
    pub every: Option<Expr>,
    pub until: Option<Expr>,
    pub during: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum TaskOperation {
    Activate,
    Continue,
    Resume,
    Suspend,
    Terminate,
    Prevent,
}

#[derive(Clone, Debug)]
pub struct Reaction {
    pub signal: Expr,
    pub status: Option<Expr>,
    pub body: Option<Stmt>,
}
