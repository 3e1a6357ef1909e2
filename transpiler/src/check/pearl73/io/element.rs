//! The elements of a format constant, once they have been checked.

use std::rc::Rc;

use crate::ast::ExprKind;
use crate::ast::operations::Operation;
use crate::check::pearl73::operand::Operand;
use crate::source::Span;
use crate::syntax::pearl73::tree::Sign;

pub(super) type Elements = Rc<[CheckedElement]>;

#[derive(Clone)]
pub(super) enum CheckedElement {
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
    pub maps: Option<MappedData>,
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
pub(super) enum MappedData {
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
pub(super) fn each_call<'a>(elements: &'a [CheckedElement], visit: &mut dyn FnMut(&'a Call)) -> bool {
    let known = elements.iter().filter(|element| match element {
        CheckedElement::Call(call) => {
            visit(call);
            true
        }
        CheckedElement::Group(_, inner) => each_call(inner, visit),
        CheckedElement::Unknown(_) => false,
    });
    known.count() == elements.len()
}
