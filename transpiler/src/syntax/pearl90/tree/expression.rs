//! Expressions and constants.

use std::rc::Rc;

use super::{Name, TypeSpec};
use crate::source::Span;
use crate::syntax::pearl90::Kind;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Literal(Literal),
    Name(Rc<str>),
    /// Subscripts or arguments, by the type of the first part.
    Apply(Box<Expr>, Vec<Expr>),
    /// `first:last`, only in the list of an `Apply` or a `Select`.
    Range(Box<Expr>, Box<Expr>),
    Component(Box<Expr>, Name),
    /// `.BIT(..)` or `.CHAR(..)`.
    Select(Box<Expr>, StringKind, Box<Expr>),
    Parenthesized(Box<Expr>),
    Monadic(Operator, Box<Expr>),
    Dyadic(Operator, Box<(Expr, Expr)>),
    /// `TASK` or `TASK(t)`.
    Task(Option<Box<Expr>>),
    /// `PRIO` or `PRIO(t)`.
    Priority(Option<Box<Expr>>),
    Try(Vec<Expr>),
    SizeOf(Box<Expr>, Measure),
    SizeOfType(Box<TypeSpec>),
    If(Box<[Expr; 3]>),
    Assign(Box<Expr>, Box<Expr>),
    ByType(Box<Expr>, Box<TypeSpec>),
    /// Its error has been reported.
    Invalid,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Literal {
    /// With its precision, if one is written. `i64::MIN` stands for its magnitude, which only fits after a minus.
    Fixed(i64, Option<u32>),
    Float(f64, Option<u32>),
    /// Right-aligned, and its length.
    Bits(u64, u32),
    Chars(Vec<u8>),
    /// Microseconds since midnight.
    Clock(i64),
    /// Microseconds.
    Duration(i64),
    Nil,
}

#[derive(Clone, Debug)]
pub struct Operator {
    /// The same for synonyms, and `Kind::Name` for an operator that the program invents.
    pub kind: Kind,
    pub name: Name,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum StringKind {
    Bit,
    Char,
}

/// What `SIZEOF` asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Measure {
    Bytes,
    Max,
    Length,
}

impl Expr {
    pub fn new(kind: ExprKind, span: Span) -> Self {
        Self { kind, span }
    }

    /// The name, if the expression is nothing else.
    pub fn as_name(&self) -> Option<Name> {
        if let ExprKind::Name(text) = &self.kind { Some(Name { text: text.clone(), span: self.span }) } else { None }
    }
}

impl From<Name> for Expr {
    fn from(name: Name) -> Self {
        Self::new(ExprKind::Name(name.text), name.span)
    }
}

impl Expr {
    /// Whether it is `-9223372036854775808`, the one number whose sign is part of it.
    pub fn is_least_number(&self) -> bool {
        matches!(&self.kind, ExprKind::Monadic(sign, number)
            if sign.kind == Kind::Minus && matches!(number.kind, ExprKind::Literal(Literal::Fixed(i64::MIN, _))))
    }

    /// Visits the direct operands, but not the sizes within a type.
    pub fn each_operand(&self, visit: &mut dyn FnMut(&Expr)) {
        match &self.kind {
            ExprKind::Apply(whole, arguments) => [&**whole].into_iter().chain(arguments).for_each(visit),
            ExprKind::Range(first, second) | ExprKind::Select(first, _, second) | ExprKind::Assign(first, second) => {
                visit(first);
                visit(second);
            }
            ExprKind::Component(only, _)
            | ExprKind::Parenthesized(only)
            | ExprKind::Monadic(_, only)
            | ExprKind::SizeOf(only, _)
            | ExprKind::ByType(only, _) => visit(only),
            ExprKind::Dyadic(_, operands) => [&operands.0, &operands.1].into_iter().for_each(visit),
            ExprKind::Task(task) | ExprKind::Priority(task) => task.as_deref().into_iter().for_each(visit),
            ExprKind::Try(list) => list.iter().for_each(visit),
            ExprKind::If(parts) => parts.iter().for_each(visit),
            ExprKind::Literal(_) | ExprKind::Name(_) | ExprKind::SizeOfType(_) | ExprKind::Invalid => {}
        }
    }
}
