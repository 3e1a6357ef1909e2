//! The elements of a format constant, once they have been checked.

use std::rc::Rc;

use crate::ast::ExprKind;
use crate::ast::operations::Operation;
use crate::check::pearl73::operand::Operand;
use crate::source::Span;
use crate::syntax::pearl73::tree::Sign;

pub(super) type Elements = Rc<[Element]>;

#[derive(Clone)]
pub(super) enum Element {
    Call(Call),
    /// A list, with its multiplier.
    Group(Option<Number>, Elements),
    /// The name of a format whose elements are not known.
    Unknown(Operand),
}

/// An element, or a part of a T element, as the runtime's method for it.
#[derive(Clone)]
pub(super) struct Call {
    pub method: Operation,
    pub parameters: Vec<Given>,
    pub maps: Option<Class>,
    pub is_graphic: bool,
    /// As it was written, for messages.
    pub span: Span,
}

impl Call {
    /// Whether both have the same effect. Names count as equal only within one and the same element.
    pub fn is_like(&self, other: &Call) -> bool {
        let is_same = |pair: (&Given, &Given)| match pair {
            (Given::Text(one), Given::Text(other)) => one == other,
            (Given::Number(one), Given::Number(other)) => matches!(
                (&one.operand.expr.kind, &other.operand.expr.kind),
                (ExprKind::Constant(first), ExprKind::Constant(second)) if first == second && one.sign == other.sign
            ),
            _ => false,
        };
        std::ptr::eq(self, other)
            || self.method == other.method && self.parameters.iter().zip(&other.parameters).all(is_same)
    }
}

#[derive(Clone)]
pub(super) enum Given {
    Number(Number),
    Text(Vec<u8>),
    /// The format of one part of a time.
    Numeric(Box<Call>),
    /// The parts of a T element.
    Time(Vec<Call>),
}

#[derive(Clone)]
pub(super) struct Number {
    /// Possibly a REF.
    pub operand: Operand,
    pub sign: Option<Sign>,
}

/// The data that a mapping takes.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Class {
    Any,
    Whole,
    Real,
    Chars,
    /// With the bits of one digit.
    Bits(u32),
    Time,
    Number,
}

/// Visits each call, and gives false if the elements of some part are not known.
pub(super) fn each_call<'a>(elements: &'a [Element], visit: &mut dyn FnMut(&'a Call)) -> bool {
    let known = elements.iter().filter(|element| match element {
        Element::Call(call) => {
            visit(call);
            true
        }
        Element::Group(_, inner) => each_call(inner, visit),
        Element::Unknown(_) => false,
    });
    known.count() == elements.len()
}
