//! Statements. Labels and declarations are listed among them, in the order written.

use super::{Declaration, Expr, IoStatement, OperatorDeclaration, Standard, TaskDeclaration, TypeDeclaration};
use crate::source::Span;
use crate::syntax::Name;

#[derive(Debug)]
pub(crate) struct Statement {
    pub kind: StatementKind,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum StatementKind {
    Declare(Vec<Declaration>),
    DeclareTasks(Vec<TaskDeclaration>),
    DeclareOperator(Box<OperatorDeclaration>),
    DeclareType(Box<TypeDeclaration>),
    Standard(Box<Standard>),

    Label(LabelName),
    Skip,
    /// An assignment, a call without CALL, or within CASE a label without GOTO.
    Expression(Expr),
    Call(Expr),
    Goto(Expr),
    Return(Option<Expr>),
    Block(Vec<Statement>),
    Group(Vec<Statement>),
    If(Expr, Vec<Statement>, Vec<Statement>),
    /// The selector, the alternatives from 1, and the statements after OUT.
    Case(Expr, Vec<Vec<Statement>>, Vec<Statement>),
    Loop(Box<LoopHead>, Vec<Statement>),
    Task(Box<TaskStatement>),
    Synchronize(crate::ast::Synchronization, Vec<Expr>),
    Interrupt(crate::ast::InterruptOperation, Expr),
    Response(Vec<Expr>, Box<Statement>),
    Induce(Expr),
    Io(Box<IoStatement>),
    /// An error has been reported.
    Invalid,
}

#[derive(Clone, Debug)]
pub(crate) struct LabelName {
    pub name: Name,
    pub index: Option<i64>,
}

#[derive(Debug, Default)]
pub(crate) struct LoopHead {
    pub counter: Option<Name>,
    pub from: Option<Expr>,
    pub by: Option<Expr>,
    pub to: Option<Expr>,
    pub condition: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct TaskStatement {
    pub schedules: Vec<Schedule>,
    pub operation: TaskOperation,
    /// Only PREVENT takes more than one.
    pub tasks: Vec<Expr>,
    pub priority: Option<Priority>,
    pub using: Option<Expr>,
    pub except: Vec<Expr>,
}

#[derive(Debug)]
pub(crate) enum TaskOperation {
    Activate(Option<Box<Statement>>),
    Suspend,
    Continue,
    Terminate,
    Prevent,
    DelayFor(Expr),
    DelayUntil(Expr),
}

#[derive(Debug, Default)]
pub(crate) struct Schedule {
    pub at: Option<Expr>,
    pub on: Option<Expr>,
    pub after: Option<Expr>,
    pub every: Option<Expr>,
    pub until: Option<Expr>,
    pub during: Option<Expr>,
}

#[derive(Debug)]
pub(crate) struct Priority {
    pub value: Expr,
    pub relative: bool,
}
