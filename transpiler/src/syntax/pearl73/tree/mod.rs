//! The untyped tree of the 1973 language. It keeps what was written; the checker says what it means.

mod declaration;
mod expression;
mod io;
mod statement;
mod system;

use std::rc::Rc;

pub(crate) use declaration::{
    Attribute, Base, Bounds, Declaration, DeclarationOptions, Equivalent, Global, Member, OperatorDeclaration, Routine,
    TaskDeclaration, TypeDeclaration,
};
pub(crate) use expression::{Expr, ExprKind, Literal, Operator, OperatorSymbol, Subscript};
pub(crate) use io::{
    DataSetKind, FormatElement, FormatKind, FormatNumber, Formatted, Gauge, IoStatement, Sign, Standard, Verb,
};
pub(crate) use statement::{
    LabelName, LoopHead, Priority, Schedule, Statement, StatementKind, TaskOperation, TaskStatement,
};
pub(crate) use system::{Arrow, Connection, Connector, DeviceNumber, DevicePart, Side, SystemName};

use crate::ast::Comment;
use crate::source::Span;
use crate::syntax::Name;

#[derive(Debug)]
pub(crate) struct File {
    pub modules: Vec<Module>,
    pub comments: Vec<Comment>,
}

#[derive(Debug)]
pub(crate) struct Module {
    pub library: Option<Name>,
    pub system: Vec<Connection>,
    /// Only declarations belong here, which the checker sees to.
    pub problem: Vec<Statement>,
    /// The words in text that was skipped after a syntax error, which may have declared them.
    pub lost_names: Vec<Rc<str>>,
    pub span: Span,
}
