//! The untyped tree: the source as it was written, with no name resolved.

mod declaration;
mod expression;
mod io;
mod statement;

use std::rc::Rc;

pub use declaration::{
    Attribute, AttributeKind, Declaration, Definition, Dimensions, Heading, QualifiedType, Routine, RoutineKind,
    TypeKind, TypeSpec,
};
pub use expression::{Expr, ExprKind, Literal, Measure, Operator, StringKind};
pub use io::{Access, DationClass, DationSpec, Direction, Extent, FormatItem, FormatKind, IoOperation, IoStatement};
pub use statement::{
    Alternative, Block, Case, Loop, LoopHead, Reaction, Schedule, Stmt, StmtKind, TaskOperation, TaskStatement,
};

use crate::source::Span;
pub use crate::syntax::Name;

#[derive(Debug)]
pub struct Module {
    pub name: Option<Name>,
    pub span: Span,
    pub modes: Modes,
    /// The list after the heading of a SHELLMODULE.
    pub commands: Vec<ShellCommand>,
    /// Whether it has a form that only older versions of OpenPEARL knew.
    pub is_old_openpearl: bool,
    pub system: Vec<SystemEntry>,
    pub problem: Vec<Stmt>,
    /// The words in text that was skipped after a syntax error, which may have declared them.
    pub lost_names: Vec<Rc<str>>,
}

/// What the `MODE=` lines of RTOS-UH say about a module.
#[derive(Clone, Copy, Debug, Default)]
pub struct Modes {
    /// `FULLCC`.
    pub compares_full_strings: bool,
    /// `PAD`.
    pub pads_structures: bool,
}

/// `procedure: 'COMMAND';`.
#[derive(Debug)]
pub struct ShellCommand {
    pub procedure: Name,
    pub command: Name,
}

/// `name: element --- element;`, or with an arrow between or after the elements.
#[derive(Clone, Debug)]
pub struct SystemEntry {
    pub name: Option<Name>,
    /// Empty in `A1: <->;`.
    pub elements: Vec<SystemElement>,
    /// `->` is `Out`.
    pub arrow: Option<Direction>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct SystemElement {
    /// As written: `StdOut`, `A2.`, `H0.DIARY`, `/NIL` or `LD/5,3/name`.
    pub name: Name,
    pub arguments: Vec<SystemArgument>,
}

#[derive(Clone, Debug)]
pub struct SystemArgument {
    /// Without white space: `10`, `NE`, `TFU=1` or `AI=$3C00`.
    pub text: String,
    /// If it is one whole number, string or bit string.
    pub value: Option<Literal>,
}
