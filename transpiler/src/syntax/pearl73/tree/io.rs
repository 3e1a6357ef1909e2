//! Input and output statements, and format constants.
//!
//! Only types tell data from devices and files, so all three are expressions here. A list in parentheses has been
//! taken apart, and `LOG(2, , 1)` is an [`ExprKind::Apply`].

use super::{Bounds, Expr};
use crate::source::Span;
use crate::syntax::Name;

#[derive(Debug)]
pub(crate) enum IoStatement {
    Formatted(Formatted),
    Move {
        source: Vec<Expr>,
        sink: Vec<Expr>,
        gauge: Option<Gauge>,
    },
    /// QUANT has the pages, lines and chars as written, which may be any number of them.
    Transfer {
        source: Vec<Expr>,
        sink: Vec<Expr>,
        quantity: Option<Bounds>,
    },
    /// `sizes` are pages, lines and chars, as far as given.
    Create {
        name: Expr,
        kind: Option<DataSetKind>,
        sizes: Vec<Expr>,
        device: Expr,
    },
    Open {
        file: Expr,
        name: Option<Expr>,
        device: Expr,
    },
    Close(Vec<Expr>),
    Delete {
        names: Vec<Expr>,
        device: Expr,
    },
    Lock(Vec<Expr>),
    Unlock(Vec<Expr>),
}

#[derive(Debug)]
pub(crate) struct Formatted {
    pub verb: Verb,
    pub items: Vec<Expr>,
    /// What follows FROM or TO; empty for the standard one.
    pub terminals: Vec<Expr>,
    pub format: Option<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum Verb {
    Read,
    Write,
    See,
    Draw,
}

#[derive(Debug)]
pub(crate) struct Standard {
    pub verb: Verb,
    pub terminal: Expr,
}

#[derive(Debug)]
pub(crate) struct Gauge {
    pub procedure: Name,
    pub arguments: Vec<Expr>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum DataSetKind {
    Bin,
    Char,
    Graph,
}

/// An element of a character or a graphic format.
#[derive(Clone, Debug)]
pub(crate) struct FormatElement {
    /// The multiplier or relative advance in front.
    pub factor: Option<FormatNumber>,
    pub kind: FormatKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub(crate) enum FormatKind {
    Free,
    /// In Latin-1.
    Text(Vec<u8>),
    /// `(N)` with nothing behind it is a group of one word, even if N is a whole number that multiplies a free element.
    Group(Vec<FormatElement>),
    /// Format letters or the name of a format, and what stands in parentheses behind. `E(6,,5)` has a `None`.
    Word(Name, Vec<Option<FormatNumber>>),
    /// `T(...)`. An omitted part is a free element.
    Time(Vec<FormatElement>),
}

#[derive(Clone, Debug)]
pub(crate) struct FormatNumber {
    pub sign: Option<Sign>,
    /// An integer or real literal, or a name.
    pub value: Expr,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Sign {
    Plus,
    Minus,
}
