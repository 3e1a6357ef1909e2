//! Uses of the runtime, which is how input, output, devices and library functions appear in the tree.

use super::operations::Operation;
use super::{Expr, ExprKind, Opaque, Type};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct RuntimeCall {
    pub operation: Operation,
    pub form: RuntimeForm,
    /// The first argument of a method is its receiver. The Rust result is exactly the node's type, without inference.
    pub arguments: Vec<Argument>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum RuntimeForm {
    Function,
    Method,
    /// A bare path.
    Path,
    /// A function of the node's type, such as `By::f(3)`.
    Constructor,
    /// A constant of the node's type, such as `SignalKind::OVERFLOW`.
    Variant,
}

/// An I/O statement with its items. Its node has the type `Unit`, or [`Opaque::Outcome`] if the `Result` is the value.
#[derive(Clone, Debug)]
pub struct Transfer {
    /// Takes hold of the dation, device or file. For a simple statement it is the only call.
    pub start: RuntimeCall,
    /// Methods of the statement under way, without their receiver. The last one ends it.
    pub steps: Vec<RuntimeCall>,
    pub widths: Widths,
}

/// When the widths, counts and factors of a format are evaluated.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Widths {
    BeforeTheItems,
    WhenReached,
}

#[derive(Clone, Debug)]
pub enum Argument {
    /// By value, with exactly its Rust type. Pass `Address` for a `Ref` that the runtime may keep.
    Value(Expr),
    /// For `impl Into<i64>`: any `Fixed`, and a bare number if it is a literal.
    Count(Expr),
    /// For `impl Source`: a scalar by value, a string literal as `"text"` or `b"text"`, an aggregate as `&place`.
    Source(Expr),
    /// For `impl Sink`: `&mut local` or `&cell`; the borrow must end with the call. The place may be an aggregate. For
    /// a `CharRef` place the target is written.
    Sink(Expr),
    /// `&place`, which may be kept to the end of the statement: a `&Var<T>` (or `&impl Storage` where byte images must
    /// work too), or an object's handle such as `&Device`. Of a value that is no place, `&value`.
    Borrow(Expr),
    /// A `&str` literal.
    Text(String),
    /// `&[..]`; the items have one Rust type.
    List(Vec<Argument>),
    /// `|name| chain`, where the chain starts with the path `name` and neither waits, fails nor calls a routine.
    Closure(Operation, Expr),
}

impl Transfer {
    pub fn calls_mut(&mut self) -> impl DoubleEndedIterator<Item = &mut RuntimeCall> {
        std::iter::once(&mut self.start).chain(&mut self.steps)
    }

    pub fn fails(&self) -> bool {
        self.steps.last().unwrap_or(&self.start).operation.fails()
    }
}

impl Expr {
    pub fn runtime(form: RuntimeForm, operation: Operation, arguments: Vec<Argument>, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Runtime(Box::new(RuntimeCall { operation, form, arguments })), ty, span)
    }

    pub fn function(operation: Operation, arguments: Vec<Argument>, ty: Type, span: Span) -> Self {
        Self::runtime(RuntimeForm::Function, operation, arguments, ty, span)
    }

    pub fn constructor(operation: Operation, arguments: Vec<Argument>, ty: Type, span: Span) -> Self {
        Self::runtime(RuntimeForm::Constructor, operation, arguments, ty, span)
    }

    pub fn path(operation: Operation, ty: Type, span: Span) -> Self {
        Self::runtime(RuntimeForm::Path, operation, Vec::new(), ty, span)
    }

    pub fn variant(operation: Operation, ty: Type, span: Span) -> Self {
        Self::runtime(RuntimeForm::Variant, operation, Vec::new(), ty, span)
    }

    /// A call of a method on this value, or on the handle of this object or array of objects.
    pub fn method(self, operation: Operation, arguments: Vec<Argument>, ty: Type) -> Self {
        let (span, is_object) = (self.span, matches!(self.ty.element(), Type::Object(_)));
        let receiver = if is_object { Argument::Borrow(self) } else { Argument::Value(self) };
        Self::runtime(RuntimeForm::Method, operation, [receiver].into_iter().chain(arguments).collect(), ty, span)
    }

    /// This chain of method calls as an I/O statement.
    pub fn into_transfer(self, widths: Widths) -> Self {
        let ExprKind::Runtime(last) = self.kind else { return self };
        let (mut start, mut steps) = (*last, Vec::new());
        while let (RuntimeForm::Method, Some(Argument::Value(receiver))) = (start.form, start.arguments.first_mut())
            && receiver.ty == Type::Opaque(Opaque::Builder)
            && let ExprKind::Runtime(before) = &mut receiver.kind
        {
            let before = RuntimeCall { arguments: std::mem::take(&mut before.arguments), ..**before };
            start.arguments.remove(0);
            steps.push(std::mem::replace(&mut start, before));
        }
        steps.reverse();
        Self { kind: ExprKind::Transfer(Box::new(Transfer { start, steps, widths })), ..self }
    }

    /// The calls of the runtime that this very node makes.
    pub fn runtime_calls(&self) -> impl Iterator<Item = &RuntimeCall> {
        let (first, rest) = match &self.kind {
            ExprKind::Runtime(call) => (Some(&**call), &[][..]),
            ExprKind::Transfer(transfer) => (Some(&transfer.start), &transfer.steps[..]),
            _ => (None, &[][..]),
        };
        first.into_iter().chain(rest)
    }

    /// Whether this very node is a call of the runtime whose `Result` is to be passed on.
    pub fn is_failing_operation(&self) -> bool {
        match &self.kind {
            ExprKind::Runtime(call) => call.operation.fails(),
            ExprKind::Transfer(transfer) => transfer.fails() && self.ty == Type::Unit,
            _ => false,
        }
    }
}
