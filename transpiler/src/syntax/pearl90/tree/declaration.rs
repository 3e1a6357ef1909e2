//! Declarations, specifications and types.

use super::{Block, DationSpec, Expr, FormatItem, Name, Operator};
use crate::source::Span;
use crate::syntax::pearl90::Kind;

#[derive(Clone, Debug)]
pub enum Declaration {
    /// A simple type with its size.
    Length(TypeSpec),
    Type(Name, TypeSpec),
    Declare(Vec<Definition>),
    Specify(Vec<Definition>),
    Format(Name, Vec<FormatItem>),
    Routine(Routine),
    Precedence(Operator, Expr),
}

/// Names with their type and attributes: one part of a DCL, an SPC, a STRUCT or a list of parameters.
#[derive(Clone, Debug)]
pub struct Definition {
    /// Empty for a nameless parameter.
    pub names: Vec<Name>,
    pub ty: QualifiedType,
    pub attributes: Vec<Attribute>,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub struct QualifiedType {
    pub dimensions: Option<Dimensions>,
    pub is_inv: bool,
    pub base: TypeSpec,
}

#[derive(Clone, Debug)]
pub enum Dimensions {
    /// Each with its lower bound, if one is written.
    Bounds(Vec<(Option<Expr>, Expr)>),
    /// `(,)`.
    Rank(usize),
}

#[derive(Clone, Debug)]
pub struct Attribute {
    pub kind: AttributeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum AttributeKind {
    Global(Option<Name>),
    Init(Vec<Expr>),
    Preset(Vec<Expr>),
    Created(Expr),
    Ident(Option<Expr>),
    Priority(Expr),
    Main,
    /// RESIDENT and REENT, which only concern the loader.
    Ignored,
}

#[derive(Clone, Debug)]
pub struct TypeSpec {
    pub kind: TypeKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeKind {
    /// FIXED, FLOAT, BIT or CHAR, with its precision or length.
    Sized(Kind, Option<Box<Expr>>),
    /// `CHAR()`.
    AnyChars,
    Clock,
    Duration,
    /// Empty in `REF STRUCT[]`.
    Struct(Vec<Definition>),
    Named(Name),
    Ref(Box<QualifiedType>),
    Procedure(Box<Heading>),
    Task,
    Sema,
    Bolt,
    Interrupt,
    Signal,
    Dation(Box<DationSpec>),
}

#[derive(Clone, Debug, Default)]
pub struct Heading {
    pub parameters: Vec<Definition>,
    pub result: Option<QualifiedType>,
}

#[derive(Clone, Debug)]
pub struct Routine {
    pub name: Name,
    pub kind: RoutineKind,
    /// None after a syntax error.
    pub heading: Option<Heading>,
    pub attributes: Vec<Attribute>,
    pub body: Block,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RoutineKind {
    Procedure,
    Task,
    /// With the kind of its symbol.
    Operator(Kind),
}

impl AttributeKind {
    pub fn keyword(&self) -> &'static str {
        match self {
            AttributeKind::Global(_) => "GLOBAL",
            AttributeKind::Init(_) => "INIT",
            AttributeKind::Preset(_) => "PRESET",
            AttributeKind::Created(_) => "CREATED",
            AttributeKind::Ident(_) => "IDENT",
            AttributeKind::Priority(_) => "PRIO",
            AttributeKind::Main => "MAIN",
            AttributeKind::Ignored => "RESIDENT",
        }
    }
}
