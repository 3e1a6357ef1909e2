//! Declarations and the attributes that give their types.

use super::{Expr, LabelName, Operator, Statement, Subscript};
use crate::source::Span;
use crate::syntax::Name;

/// One item of a DECLARE sentence: data, synchronisers, label variables or procedures.
#[derive(Debug)]
pub(crate) struct Declaration {
    pub names: Vec<Name>,
    pub attribute: Attribute,
    pub options: DeclarationOptions,
    /// What follows `=`.
    pub equivalent: Option<Equivalent>,
    /// What follows `:=`.
    pub initial: Option<Expr>,
    pub span: Span,
}

#[derive(Debug)]
pub(crate) enum Equivalent {
    Expr(Expr),
    Routine(Routine),
}

#[derive(Debug)]
pub(crate) struct Routine {
    pub parameters: Vec<Member>,
    pub body: Vec<Statement>,
    /// From the parameters to END.
    pub span: Span,
}

/// Formal parameters, or elements of a structure, that share one attribute.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub names: Vec<Name>,
    pub attribute: Attribute,
}

/// `[VAL] [bounds] [REF [bounds]] base`.
#[derive(Clone, Debug)]
pub(crate) struct Attribute {
    pub is_value: bool,
    pub bounds: Option<Bounds>,
    pub is_reference: bool,
    /// The bounds after REF.
    pub target_bounds: Option<Bounds>,
    pub base: Base,
    pub span: Span,
}

/// One subscript for each dimension; all are empty if the bounds are virtual.
#[derive(Clone, Debug)]
pub(crate) struct Bounds {
    pub dimensions: Vec<Subscript>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum Base {
    Int(Option<Box<Expr>>),
    Real(Option<Box<Expr>>),
    Bin(Option<Box<Expr>>),
    String(Option<Box<Expr>>),
    Format(Option<Box<Expr>>),
    Clock,
    Duration,
    Device,
    Interrupt,
    Signal,
    File,
    Sema,
    Bolt(Option<Box<Expr>>),
    /// The labels that it may hold; empty if no list is given.
    Label(Vec<LabelName>),
    Struct(Vec<Member>),
    Named(Name),
    Procedure {
        parameters: Option<Vec<Attribute>>,
        result: Option<Box<Attribute>>,
    },
}

#[derive(Clone, Debug, Default)]
pub(crate) struct DeclarationOptions {
    pub global: Option<Global>,
    pub resident: Option<Span>,
    pub reentrant: Option<Span>,
    pub inline: Option<Span>,
}

#[derive(Clone, Debug)]
pub(crate) struct Global {
    pub library: Option<Name>,
    pub span: Span,
}

/// `TASK name: segment`, `TASK name;`, or one name after TASKNAME.
#[derive(Debug)]
pub(crate) struct TaskDeclaration {
    pub name: Name,
    pub is_taskname: bool,
    pub bounds: Option<Bounds>,
    pub options: DeclarationOptions,
    pub segment: Option<Box<Statement>>,
}

#[derive(Debug)]
pub(crate) struct OperatorDeclaration {
    pub operator: Operator,
    pub operands: Vec<Attribute>,
    pub result: Attribute,
    /// The parser has applied it already.
    pub precedence: Option<(i64, Span)>,
    pub options: DeclarationOptions,
    pub equivalent: Equivalent,
}

#[derive(Debug)]
pub(crate) struct TypeDeclaration {
    pub name: Name,
    pub attribute: Attribute,
    pub options: DeclarationOptions,
}
