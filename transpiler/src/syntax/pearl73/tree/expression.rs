//! Expressions and constants.

use std::rc::Rc;

use super::FormatElement;
use crate::source::Span;
use crate::syntax::Name;

#[derive(Clone, Debug)]
pub(crate) struct Expr {
    pub kind: ExprKind,
    pub span: Span,
    /// The height of this tree, which the parser limits.
    pub depth: u16,
}

#[derive(Clone, Debug)]
pub(crate) enum ExprKind {
    Literal(Literal),
    Format(Vec<FormatElement>),
    Nil,
    Name(Name),
    /// A call, a slice, an indexed label or a file with coordinates. `A()` has one empty subscript.
    Apply(Box<Expr>, Vec<Subscript>),
    Select(Box<Expr>, Name),
    /// `VAL reference`.
    Dereference(Box<Expr>),
    Parenthesized(Box<Expr>),
    /// Two or more items in parentheses.
    Display(Vec<Expr>),
    Monadic(Operator, Box<Expr>),
    Dyadic(Operator, Box<Expr>, Box<Expr>),
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    Assign(Box<Expr>, Box<Expr>),
    /// An error has been reported.
    Invalid,
}

#[derive(Clone, Debug, PartialEq)]
pub(crate) enum Literal {
    /// `digits` counts leading zeros too.
    Integer { value: i64, digits: u32 },
    /// `digits` are those of the mantissa.
    Real { value: f64, digits: u32 },
    /// Right-aligned. One written digit stood for `digit_bits` bits: 1, 3 or 4.
    Bits { value: u64, length: u32, digit_bits: u32 },
    /// In Latin-1.
    String(Vec<u8>),
    /// Microseconds since midnight.
    Clock(i64),
    /// Microseconds.
    Duration(i64),
}

#[derive(Clone, Debug)]
pub(crate) enum Subscript {
    Empty,
    Index(Expr),
    Range(Expr, Expr),
}

#[derive(Clone, Debug)]
pub(crate) struct Operator {
    pub symbol: OperatorSymbol,
    pub span: Span,
}

/// What an operator is written as.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(crate) enum OperatorSymbol {
    Standard(crate::syntax::pearl73::Kind),
    /// Without its dots.
    Indicant(Rc<str>),
}

impl std::fmt::Display for OperatorSymbol {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(match self {
            OperatorSymbol::Standard(kind) => kind.text(),
            OperatorSymbol::Indicant(name) => name,
        })
    }
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        let below = match &kind {
            ExprKind::Apply(head, subscripts) => subscripts.iter().map(Subscript::depth).fold(head.depth, u16::max),
            ExprKind::Select(inner, _)
            | ExprKind::Dereference(inner)
            | ExprKind::Parenthesized(inner)
            | ExprKind::Monadic(_, inner) => inner.depth,
            ExprKind::Display(items) => items.iter().map(|item| item.depth).fold(0, u16::max),
            ExprKind::Dyadic(_, left, right) | ExprKind::Assign(left, right) => left.depth.max(right.depth),
            ExprKind::If(condition, first, second) => condition.depth.max(first.depth).max(second.depth),
            ExprKind::Literal(_) | ExprKind::Format(_) | ExprKind::Nil | ExprKind::Name(_) | ExprKind::Invalid => 0,
        };
        Self { kind, span, depth: below + 1 }
    }

    pub fn without_parentheses(&self) -> &Expr {
        if let ExprKind::Parenthesized(inner) = &self.kind { inner.without_parentheses() } else { self }
    }

    /// The items of a display, or else this expression alone.
    pub fn into_items(self) -> Vec<Expr> {
        match self.kind {
            ExprKind::Display(items) => items,
            ExprKind::Parenthesized(inner) => vec![*inner],
            _ => vec![self],
        }
    }
}

impl Subscript {
    fn depth(&self) -> u16 {
        match self {
            Subscript::Empty => 0,
            Subscript::Index(index) => index.depth,
            Subscript::Range(first, last) => first.depth.max(last.depth),
        }
    }
}
