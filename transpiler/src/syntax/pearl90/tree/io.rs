//! Dations, input and output statements, and formats.

use super::{Expr, Name, TypeSpec};
use crate::source::Span;

/// `DATION ...` as a type.
#[derive(Clone, Debug)]
pub struct DationSpec {
    /// RTOS-UH lets it be left out.
    pub direction: Option<Direction>,
    pub is_system: bool,
    pub class: DationClass,
    /// One for each dimension of DIM.
    pub dimensions: Option<Vec<Extent>>,
    pub has_tfu: bool,
    pub access: Option<Access>,
    /// CYCLIC or NOCYCL, if one is written.
    pub is_cyclic: Option<bool>,
    /// STREAM or NOSTREAM, if one is written.
    pub is_stream: Option<bool>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Debug)]
pub enum DationClass {
    Alphic,
    /// None for ALL, and for no type at all.
    Basic(Option<TypeSpec>),
    All,
    Typed(TypeSpec),
}

#[derive(Clone, Debug)]
pub enum Extent {
    /// `*`.
    Unlimited,
    /// Nothing, as in `DIM(,)`.
    Unstated,
    Size(Expr),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Access {
    Direct,
    Forward,
    Forback,
}

#[derive(Clone, Debug)]
pub struct IoStatement {
    pub operation: IoOperation,
    /// A slice is an `Apply` whose last subscript is a `Range`.
    pub items: Vec<Expr>,
    /// The dation, or the string of CONVERT.
    pub object: Expr,
    /// What follows BY, the parameters of OPEN and CLOSE included. Empty without BY.
    pub formats: Vec<FormatItem>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum IoOperation {
    Open,
    Close,
    Put,
    Get,
    Write,
    Read,
    Send,
    Take,
    ConvertTo,
    ConvertFrom,
}

#[derive(Clone, Debug)]
pub struct FormatItem {
    pub factor: Option<Expr>,
    pub kind: FormatKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum FormatKind {
    /// Any word with any arguments: `F(5,2)`, `SKIP`, `RST(v)`, `R(f)`, `IDF(s)`, `OLD`, `CONTROL(1)`.
    Word(Name, Vec<Expr>),
    Group(Vec<FormatItem>),
}
