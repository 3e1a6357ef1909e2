//! Expressions. The first five kinds name places, and are read wherever a value is needed.

use super::{LabelId, RoutineId, RuntimeCall, Transfer, Type, VariableId, operations};
use crate::source::Span;

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub ty: Type,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Variable(VariableId),
    /// The array may be any expression, and the subscripts of any `Fixed` type.
    Element(Box<Expr>, Vec<Expr>),
    /// A view that keeps the array's own index values. Its type is an array without bounds.
    Slice(Box<Expr>, Vec<Subscript>),
    /// The record may be any expression.
    Field(Box<Expr>, usize),
    /// Of a `Ref`. A `CharRef` is read by a `Convert` to `Text`, and written by [`StmtKind::StoreText`].
    Deref(Box<Expr>),

    Constant(Constant),
    /// Zero, blanks, NIL or unset, by the type.
    Default,
    /// A reference to a place: a `Ref`, a `CharRef` or an `UntypedRef`, by the type. Of any other expression, a
    /// reference to a fresh copy.
    Address(Box<Expr>),
    Unary(Unary, Box<Expr>),
    Binary(Binary, Box<Expr>, Box<Expr>),
    /// To the type of this node, with a signal if the value does not fit:
    /// - `Fixed` or a float to a float, and `Fixed` to `Fixed`;
    /// - `Bits` to `Bits` and `Chars` to `Chars`, padded or cut on the right;
    /// - `Chars` or `CharRef` to `Text`, and `Text` to `Chars`, padded;
    /// - an `UntypedRef` to a `Ref` and back, which makes what such references reach a byte image;
    /// - a `Ref` of `Chars` to a `CharRef`;
    /// - an array to one of equal extents whose elements convert.
    Convert(Box<Expr>),
    /// Part of a `Bits`, `Chars` or `Text`. It may be assigned to if the string may, with a value of this node's type.
    Select(Box<Selection>),
    /// The bound of an array in a dimension counted from 1, as `Fixed(31)`.
    Bound(Bound, Box<Expr>, Box<Expr>),
    /// A condition and two values of this node's type.
    If(Box<Expr>, Box<Expr>, Box<Expr>),
    /// Assigns as [`StmtKind::Assign`] does, and gives the value assigned.
    Assign(Box<Expr>, Box<Expr>),
    /// One argument for each parameter, of exactly its type but for array bounds. For a reference parameter, a place;
    /// any other expression there is copied to a fresh one.
    Call(Callee, Vec<Expr>),
    Procedure(RoutineId),
    Label(LabelId),
    /// One value for each field.
    Record(Vec<Expr>),
    /// The elements, last index fastest; the last one fills the rest. The type has constant bounds, unless this is the
    /// initial value of a variable with dynamic bounds.
    Array(Vec<Expr>),
    /// The running task, of type `Type::TASK`.
    CurrentTask,
    /// `TRY`, on places of type `Type::SEMA`.
    TryRequest(Vec<Expr>),
    Runtime(Box<RuntimeCall>),
    /// An I/O statement. It stands in an `Evaluate`, and a 1973 response goes on after that.
    Transfer(Box<Transfer>),
    /// Evaluates one expression, names its value or drops it, and gives that of the other. The name has no `Declare`.
    Let(Option<VariableId>, Box<Expr>, Box<Expr>),
    Invalid,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Constant {
    Fixed(i64),
    /// NaN stands for a float that has not been set.
    Float(f64),
    /// Right-aligned; the length is the type's.
    Bits(u64),
    /// Of a `Chars` or `Text` type. A longer `Chars` type pads it with blanks.
    Chars(Vec<u8>),
    /// Microseconds since midnight.
    Clock(i64),
    /// Microseconds.
    Duration(i64),
}

#[derive(Clone, Debug)]
pub enum Subscript {
    Index(Expr),
    Range(Expr, Expr),
    All,
}

#[derive(Clone, Debug)]
pub enum Callee {
    Routine(RoutineId),
    /// Of a `Procedure` type.
    Value(Box<Expr>),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Bound {
    Lower,
    Upper,
}

#[derive(Clone, Debug)]
pub struct Selection {
    pub string: Expr,
    /// Counted from 1 at the left.
    pub first: Expr,
    /// Given only if the type of the selection is `Text`; otherwise that type has the length.
    pub last: Option<Expr>,
}

/// The result has the operand's type unless stated. Where it is "any", the node's type decides and is checked.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Unary {
    /// Of `Fixed`, a float or `Duration`, as is `Abs`.
    Negate,
    Abs,
    /// To any `Fixed`.
    Sign,
    Not,
    /// A float to any `Fixed`; halves go away from zero.
    Round,
    /// A float to any `Fixed`.
    Floor,
    /// A method of the float types: `sqrt sin cos tan asin acos atan sinh cosh tanh exp ln log2 log10`.
    Math(&'static str),
    /// `Bits` or `Chars(1)` to any `Fixed`, as a number without a sign.
    Unsigned,
    /// `Bits` or `Chars(1)` to any `Fixed`, as a two's complement.
    Signed,
    /// `Fixed` to any `Bits`, or to `Chars(1)`; a negative or too large number signals.
    FromUnsigned,
    /// `Fixed` to any `Bits`, or to `Chars(1)`, as a two's complement of that length; signals if it does not fit.
    FromSigned,
    /// `Fixed` to any `Bits`, or to `Chars(1)`: its low bits.
    FromLowBits,
    /// The length of a `Text`, or the length in use of a `CharRef`, as any `Fixed`.
    Length,
    /// The length of the target of a `CharRef`, or the number of elements of an array, as any `Fixed`.
    Capacity,
}

/// Both operands have one type, which is the result's too, unless stated. They are evaluated left to right.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Binary {
    /// Also `Clock` and `Duration` in either order.
    Add,
    /// Also `Clock` less `Duration`, and `Clock` less `Clock`.
    Subtract,
    /// Also `Duration` and any number, in either order.
    Multiply,
    /// Toward zero on `Fixed`. Also `Duration` by any number, and `Duration` by `Duration`, which gives `Float64`.
    Divide,
    /// With the sign of the left operand.
    Remainder,
    /// Never negative.
    Modulo,
    /// The exponent is any `Fixed`.
    Power,
    /// Strings of any lengths and kinds (`Chars`, `Text`) compare as if padded with blanks. Labels can be `Equal`.
    Compare(Comparison),
    /// Orders floats that may be no number, so that `NOT (a < b)` is not `a >= b`.
    CompareUnordered(Comparison),
    /// Orders strings by the signed codes of their characters, not the unsigned ones.
    CompareSigned(Comparison),
    /// Compares as many characters as the shorter string has.
    ComparePrefix(Comparison),
    /// `IS`, on two values of one `Ref`, `CharRef`, `UntypedRef`, `Procedure` or `Signal` type.
    Same,
    And,
    Or,
    Xor,
    /// By any `Fixed`; positive is left.
    Shift,
    Rotate,
    /// Two `Bits`, or two of `Chars` and `Text`, of any lengths. The result is `Text` if an operand is.
    Concatenate,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Less,
    LessOrEqual,
    Greater,
    GreaterOrEqual,
    Equal,
    NotEqual,
}

impl Expr {
    pub fn new(kind: ExprKind, ty: Type, span: Span) -> Self {
        Self { kind, ty, span }
    }

    pub fn invalid(span: Span) -> Self {
        Self::new(ExprKind::Invalid, Type::Invalid, span)
    }

    pub fn constant(value: Constant, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Constant(value), ty, span)
    }

    /// A whole number of the narrowest of the two usual types.
    pub fn integer(value: i64, span: Span) -> Self {
        Self::constant(Constant::Fixed(value), Type::Fixed(if i32::try_from(value).is_ok() { 31 } else { 63 }), span)
    }

    pub fn unary(operator: Unary, operand: Expr, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Unary(operator, Box::new(operand)), ty, span)
    }

    pub fn binary(operator: Binary, left: Expr, right: Expr, ty: Type, span: Span) -> Self {
        Self::new(ExprKind::Binary(operator, Box::new(left), Box::new(right)), ty, span)
    }

    /// The place that this reference designates.
    pub fn dereferenced(self) -> Self {
        let span = self.span;
        match self.ty.clone() {
            Type::Ref(target) => Self::new(ExprKind::Deref(Box::new(self)), *target, span),
            _ => Self::invalid(span),
        }
    }

    /// A `Ref` to this place.
    pub fn address(self) -> Self {
        let (ty, span) = (self.ty.reference(), self.span);
        Self::new(ExprKind::Address(Box::new(self)), ty, span)
    }

    /// This value as another type, by [`ExprKind::Convert`]. A literal that fits is simply given the new type.
    pub fn converted(self, ty: Type) -> Self {
        let span = self.span;
        if self.ty == ty {
            return self;
        }
        let literal = match (&self.kind, &self.ty, &ty) {
            (ExprKind::Constant(value), from, to) => value.converted(from, to),
            _ => None,
        };
        match literal {
            Some(value) => Self::constant(value, ty, span),
            None => Self::new(ExprKind::Convert(Box::new(self)), ty, span),
        }
    }

    /// Whether evaluating it can change a variable or a device, so that twice may differ from once.
    pub fn has_effect(&self) -> bool {
        self.any(&|part| {
            matches!(part.kind, ExprKind::Call(..) | ExprKind::Assign(..) | ExprKind::TryRequest(_))
                || part.runtime_calls().any(|call| call.operation.effect >= operations::Effect::Writes)
        })
    }

    /// Whether both give the same value or place, as long as no variable changes.
    pub fn is_same_as(&self, other: &Expr) -> bool {
        let is_same_node = match (&self.kind, &other.kind) {
            (ExprKind::Variable(one), ExprKind::Variable(other)) => return one == other,
            (ExprKind::Constant(one), ExprKind::Constant(other)) => one == other,
            (ExprKind::Field(_, one), ExprKind::Field(_, other)) => one == other,
            (ExprKind::Unary(one, _), ExprKind::Unary(other, _)) => one == other,
            (ExprKind::Binary(one, ..), ExprKind::Binary(other, ..)) => one == other,
            (ExprKind::Bound(one, ..), ExprKind::Bound(other, ..)) => one == other,
            (ExprKind::Element(..), ExprKind::Element(..))
            | (ExprKind::Deref(_), ExprKind::Deref(_))
            | (ExprKind::Convert(_), ExprKind::Convert(_))
            | (ExprKind::Select(_), ExprKind::Select(_)) => true,
            _ => false,
        };
        is_same_node && self.ty == other.ty && {
            let (own, others) = (self.operands(), other.operands());
            own.len() == others.len() && own.into_iter().zip(others).all(|(one, other)| one.is_same_as(other))
        }
    }

    /// The variable that a place is, or is a part of. None behind a reference.
    pub fn root(&self) -> Option<VariableId> {
        match &self.kind {
            ExprKind::Variable(variable) => Some(*variable),
            ExprKind::Element(whole, _) | ExprKind::Slice(whole, _) | ExprKind::Field(whole, _) => whole.root(),
            ExprKind::Select(selection) => selection.string.root(),
            _ => None,
        }
    }

    pub fn is_place(&self) -> bool {
        match &self.kind {
            ExprKind::Variable(_) | ExprKind::Deref(_) => true,
            ExprKind::Element(whole, _) | ExprKind::Slice(whole, _) | ExprKind::Field(whole, _) => whole.is_place(),
            _ => false,
        }
    }
}

impl Constant {
    /// This constant of type `from` as one of type `to`, if it fits.
    pub fn converted(&self, from: &Type, to: &Type) -> Option<Constant> {
        Some(match (self, from, to) {
            (Constant::Fixed(value), _, Type::Fixed(precision)) => {
                matches!(value >> precision.min(&63), 0 | -1).then_some(Constant::Fixed(*value))?
            }
            (Constant::Fixed(value), _, Type::Float32 | Type::Float64) => Constant::Float(*value as f64),
            // A single-precision literal that is widened keeps its rounding, as it would at run time.
            (Constant::Float(value), Type::Float32, Type::Float64) => {
                (f64::from(*value as f32) == *value).then_some(Constant::Float(*value))?
            }
            (Constant::Float(value), _, Type::Float32) => {
                (*value as f32).is_finite().then_some(Constant::Float(*value))?
            }
            (Constant::Bits(value), Type::Bits(old), Type::Bits(new))
                if (1..=64).contains(old) && (1..=64).contains(new) =>
            {
                Constant::Bits(if new >= old { value << (new - old) } else { value >> (old - new) })
            }
            (Constant::Chars(text), Type::Chars(_), Type::Chars(length)) => {
                Constant::Chars(text[..text.len().min(*length as usize)].to_vec())
            }
            (Constant::Chars(text), Type::Chars(length), Type::Text) => {
                let mut padded = text.clone();
                padded.resize(*length as usize, b' ');
                Constant::Chars(padded)
            }
            _ => return None,
        })
    }
}
