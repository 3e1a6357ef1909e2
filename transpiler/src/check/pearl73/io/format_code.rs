//! The calls of the runtime that stand for format elements.

use super::element::{Call, CheckedElement, Given, Number};
use super::{BUILDER, FORMAT, then};
use crate::ast::operations::op73;
use crate::ast::{Argument, Constant, Expr, ExprKind, Opaque, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::source::Span;
use crate::syntax::pearl73::tree::Sign;

impl Checker<'_> {
    /// A `Format`. If it `is_kept`, it refers to the variables that it names; otherwise it takes their present values.
    pub(super) fn format_value(&self, elements: &[CheckedElement], is_kept: bool, span: Span) -> Expr {
        elements.iter().fold(Expr::function(op73::NEW_FORMAT, Vec::new(), FORMAT, span), |format, element| {
            let (method, arguments) = match element {
                CheckedElement::Call(call) => (call.method, self.parameters_of(call, is_kept, span)),
                CheckedElement::Group(multiplier, inner) => {
                    let list = Argument::Value(self.format_value(inner, is_kept, span));
                    match multiplier {
                        Some(multiplier) => (op73::REPEAT, vec![number_of(multiplier, false, is_kept, span), list]),
                        None => (op73::GROUP, vec![list]),
                    }
                }
                CheckedElement::Unknown(name) => match (name.clone().at(span), name.is_variable) {
                    (name @ Operand { ty: Ty::Ref(_), .. }, _) => {
                        (op73::NAMED_BY, vec![Argument::Value(name.expr.address())])
                    }
                    (name, true) => (op73::NAMED, vec![Argument::Value(name.address())]),
                    (name, false) => (op73::GROUP, vec![Argument::Value(name.expr)]),
                },
            };
            format.method(method, arguments, FORMAT)
        })
    }

    /// `span` is the place of the use, which may be far from that of the constant.
    pub(super) fn parameters_of(&self, call: &Call, is_kept: bool, span: Span) -> Vec<Argument> {
        let parameter = |given: &Given| match given {
            Given::Number(number) => number_of(number, call.maps.is_some(), is_kept, span),
            Given::Text(text) => {
                Argument::Source(Expr::constant(Constant::Chars(text.clone()), Type::Chars(text.len() as u32), span))
            }
            Given::Numeric(number) => {
                let arguments = self.parameters_of(number, is_kept, span);
                if let (op73::I, [length @ Argument::Count(Expr { kind: ExprKind::Constant(_), .. })]) =
                    (number.method, &arguments[..])
                {
                    return length.clone();
                }
                Argument::Value(Expr::constructor(number.method, arguments, Type::Opaque(Opaque::Numeric), span))
            }
            Given::Time(calls) => {
                let start = Expr::function(op73::NEW_TIME_FIELD, Vec::new(), BUILDER, span);
                let part = |chain, part: &Call| then(chain, part.method, self.parameters_of(part, is_kept, span));
                Argument::Value(calls.iter().fold(start, part))
            }
        };
        call.parameters.iter().map(parameter).collect()
    }
}

/// The sign of a length is no part of its value.
fn number_of(Number { operand, sign }: &Number, is_length: bool, is_kept: bool, span: Span) -> Argument {
    let (mut operand, mut sign) = (operand.clone().at(span), sign.filter(|sign| is_length || *sign == Sign::Minus));
    if let (ExprKind::Constant(value), false, Some(_)) = (&mut operand.expr.kind, is_length, sign) {
        match value {
            Constant::Fixed(value) => *value = -*value,
            Constant::Float(value) => *value = -*value,
            _ => {}
        }
        sign = None;
    }
    let number = match (&operand.ty, is_kept && operand.is_variable) {
        (Ty::Ref(_), true) => {
            let reference = vec![Argument::Value(operand.expr.address())];
            Argument::Value(Expr::function(op73::NUMBER_NAMED_BY, reference, BUILDER, span))
        }
        (_, true) => Argument::Value(operand.address()),
        (ty, false) if matches!(ty.target(), Ty::Int(_)) => Argument::Count(operand.dereferenced().expr),
        (_, false) => Argument::Value(operand.dereferenced().expr),
    };
    let signed = |function| Argument::Value(Expr::function(function, vec![number.clone()], BUILDER, span));
    sign.map_or(number.clone(), |sign| signed(if sign == Sign::Plus { op73::PLUS } else { op73::MINUS }))
}
