//! Whether an operand fits where a value of some type is needed, and the conversions that make it one.

use std::rc::Rc;

use super::operand::Operand;
use super::types::{MOST_BITS, REAL_DIGITS, Ty, extent};
use super::{Checker, expression, statement};
use crate::ast::operations::op73;
use crate::ast::{self, Argument, Binary, Constant, Expr, ExprKind, Type, Unary};
use crate::diagnostic::{Code, Diagnostic, codes};
use crate::source::Span;

/// Why an operand does not fit.
pub(super) type Misfit = Box<Diagnostic>;

pub(super) fn misfit(code: &'static Code, span: Span, message: impl Into<String>) -> Misfit {
    Box::new(Diagnostic::error(code, span, message))
}

pub(super) fn with_hint(mut misfit: Misfit, hint: &str) -> Misfit {
    misfit.hint(hint);
    misfit
}

impl Checker<'_> {
    /// The operand as a value of the target type, or else an error.
    pub(super) fn coerce(&mut self, operand: Operand, target: &Ty) -> Expr {
        match self.fits(&operand, target) {
            Ok(()) => self.convert(operand, target),
            Err(misfit) => self.report(*misfit),
        }
    }

    pub(super) fn report(&mut self, misfit: Diagnostic) -> Expr {
        Expr::invalid(self.diagnostics.list.push_mut(misfit).span)
    }

    pub(super) fn fits(&self, operand: &Operand, target: &Ty) -> Result<(), Misfit> {
        match (operand.ty.target(), target) {
            (Ty::Invalid, _) | (_, Ty::Invalid) | (Ty::Nil, Ty::Ref(_)) => Ok(()),
            (Ty::Display(_), Ty::Ref(designated)) if let Ty::Array(array) = &**designated => {
                self.display_is_variable(operand, array)
            }
            (_, Ty::Ref(designated)) => self.is_variable_of(operand, designated),
            (Ty::Display(items), Ty::Struct(record)) => {
                let elements = self.elements(*record);
                if items.len() != elements.len() {
                    return Err(self.mismatch(operand, target, "give one item for each element"));
                }
                items.iter().zip(elements).try_for_each(|(item, element)| self.fits(item, element))
            }
            (Ty::Display(_), Ty::Array(array)) => self.display_fits(operand, array, |item, row| self.fits(item, row)),
            (Ty::Array(given), Ty::Array(wanted)) => {
                let elements_fit = self.widens(&given.element, &wanted.element);
                let fits = given.rank == wanted.rank && given.may_have_extents_of(wanted) && elements_fit;
                if fits { Ok(()) } else { Err(self.mismatch(operand, target, "use arrays of one shape and type")) }
            }
            (Ty::Struct(_), Ty::Struct(_)) => self.scalar_fits(operand, target),
            // There is no display of one item.
            (_, Ty::Struct(record)) if self.elements(*record).len() == 1 => {
                self.fits(operand, &self.elements(*record)[0])
            }
            (_, Ty::Array(array)) if array.bounds.as_ref().is_some_and(|bounds| extent(bounds[0]) == 1) => {
                self.fits(operand, &array.row())
            }
            _ => self.scalar_fits(operand, target),
        }
    }

    /// Whether the operand is or designates a variable of exactly this type.
    pub(super) fn is_variable_of(&self, operand: &Operand, wanted: &Ty) -> Result<(), Misfit> {
        let given = operand.ty.target();
        let unfit = |message: String| Err(misfit(codes::REFERENCE, operand.span(), message));
        if given.is_invalid() {
            return Ok(());
        }
        if !operand.is_variable || matches!(operand.expr.kind, ExprKind::Select(_)) {
            return unfit(format!("a variable of type {} is needed here, not a value", self.describe(wanted)));
        }
        let any_length = matches!((given.element(), wanted.element()), (Ty::String(_), Ty::Text))
            && self.same(&with_element(given, Ty::Text), wanted);
        if !any_length && !self.same(given, wanted) {
            let (given, wanted) = (self.describe(given), self.describe(wanted));
            return unfit(format!("a variable of type {wanted} is needed here, but this one is {given}"));
        }
        Ok(())
    }

    /// Whether every value of one type is a value of the other.
    pub(super) fn widens(&self, given: &Ty, wanted: &Ty) -> bool {
        match (given, wanted) {
            (Ty::Int(own), Ty::Int(room) | Ty::Real(room))
            | (Ty::Real(own), Ty::Real(room))
            | (Ty::String(own), Ty::String(room)) => own <= room,
            (Ty::String(_), Ty::Text) | (Ty::Text, Ty::String(_)) | (Ty::Format(_), Ty::Format(_)) => true,
            _ => self.same(given, wanted),
        }
    }

    fn scalar_fits(&self, operand: &Operand, target: &Ty) -> Result<(), Misfit> {
        let given = operand.ty.target();
        let (fits, hint) = match (given, target) {
            (Ty::Int(_), Ty::Int(room) | Ty::Real(room)) | (Ty::Real(_), Ty::Real(room)) => {
                let fits = operand.digits() <= *room || self.constant_fits(&operand.expr, target);
                (fits, "use FIT to lower the precision")
            }
            (Ty::Real(_), Ty::Int(_)) => (false, "use ROUND or ENTIER"),
            (Ty::String(_), Ty::String(_)) => {
                (self.widens(given, target) || self.constant_fits(&operand.expr, target), "make the target longer")
            }
            (Ty::Bin(_), Ty::AnyBin) | (Ty::AnyBin, Ty::Bin(_)) => return Ok(()),
            (Ty::Bin(own), Ty::Bin(room)) => (own == room, "use SUBLBIT, SUBRBIT or // to change the length"),
            (Ty::Label(given), Ty::Label(allowed)) => return statement::label_may_be(given, allowed, operand.span()),
            (Ty::Predefined(_), Ty::Procedure(_)) => return Ok(()),
            _ => (self.widens(given, target), "use a value of the type that is needed"),
        };
        if fits { Ok(()) } else { Err(self.mismatch(operand, target, hint)) }
    }

    /// A constant fits wherever its value does.
    fn constant_fits(&self, constant: &Expr, target: &Ty) -> bool {
        // The shortest form that reads back as this number.
        let significant = |scientific: String| {
            let mantissa = scientific.split('e').next().unwrap_or_default();
            mantissa.bytes().filter(u8::is_ascii_digit).count() as u32
        };
        match (self.program.evaluate(constant), target) {
            (Some(Constant::Fixed(value)), Ty::Int(room)) => value.unsigned_abs() < 10_u64.pow(*room),
            (Some(Constant::Fixed(_) | Constant::Float(_)), Ty::Real(REAL_DIGITS..)) => true,
            (Some(Constant::Fixed(value)), Ty::Real(room)) => significant(format!("{value:e}")) <= *room,
            (Some(Constant::Float(value)), Ty::Real(room)) => significant(format!("{value:e}")) <= *room,
            // A named constant that was padded by its own declaration.
            (Some(Constant::Chars(text)), Ty::String(room)) => text.len() <= *room as usize,
            _ => false,
        }
    }

    pub(super) fn mismatch(&self, operand: &Operand, target: &Ty, hint: &str) -> Misfit {
        let mut misfit = Diagnostic::mismatch(operand.span(), &self.describe(target), &self.describe(&operand.ty));
        match (operand.ty.target(), target) {
            (Ty::Int(_) | Ty::Real(_), Ty::Duration) => misfit.lacks_unit(self.written(operand.span())),
            _ => misfit.hint(hint),
        };
        Box::new(misfit)
    }

    /// The operand, which fits, as a value of the target type. An array keeps its bounds if the target has none.
    pub(super) fn convert(&mut self, operand: Operand, target: &Ty) -> Expr {
        let (span, lowered) = (operand.span(), target.lower());
        match (operand.ty.target(), target) {
            (Ty::Invalid, _) | (_, Ty::Invalid) => Expr::invalid(span),
            (Ty::Nil, _) => Expr::new(ExprKind::Default, lowered, span),
            (_, Ty::Ref(designated)) => self.reference_to(operand, designated),
            (Ty::Predefined(name), Ty::Procedure(signature)) => self.predefined_as_procedure(name, signature, span),
            (given, Ty::Struct(record)) if !matches!(given, Ty::Struct(_)) => {
                let elements = self.elements(*record).to_vec();
                let value = |(item, ty): (Operand, &Ty)| match ty {
                    Ty::File => item.dereferenced().address(),
                    _ => self.convert(item, ty),
                };
                let values = items(operand).into_iter().zip(&elements).map(value).collect();
                Expr::new(ExprKind::Record(values), lowered, span)
            }
            (given, Ty::Array(array)) if !matches!(given, Ty::Array(_)) => self.display_value(operand, array),
            (_, Ty::Array(array)) => {
                let value = self.read(operand).expr;
                let element = array.element.lower();
                self.program.merge_types(value.ty.element(), &element);
                let bounds = array.bounds.clone().or_else(|| value.ty.as_array()?.bounds.clone());
                self.retyped(value, Type::Array(Box::new(ast::ArrayType { element, rank: array.rank, bounds })))
            }
            (&Ty::Bin(length), Ty::AnyBin) if length < MOST_BITS => {
                let zeros = Expr::constant(Constant::Bits(0), Type::Bits(MOST_BITS - length), span);
                Expr::binary(Binary::Concatenate, zeros, self.read(operand).expr, lowered, span)
            }
            (Ty::AnyBin, &Ty::Bin(length)) => {
                let first = Expr::integer((MOST_BITS - length + 1).into(), span);
                expression::selection(self.read(operand).expr, first, lowered, span)
            }
            _ => {
                let value = self.read(operand).expr;
                self.retyped(value, lowered)
            }
        }
    }

    /// A value as another type of the typed tree.
    pub(super) fn retyped(&mut self, mut value: Expr, ty: Type) -> Expr {
        self.program.merge_types(&value.ty, &ty);
        match (&value.kind, &value.ty, &ty) {
            (ExprKind::Unary(Unary::Round | Unary::Floor, _), _, Type::Fixed(_)) => {
                value.ty = ty;
                value
            }
            (_, Type::Object(_), Type::Ref(_)) => Operand::new(value, Ty::Device, true).address(),
            (_, Type::Array(own), Type::Array(wanted)) if own.bounds != wanted.bounds => value.converted(ty),
            _ if matches!(ty.element(), Type::Record(_) | Type::Ref(_) | Type::Procedure(_)) => value,
            _ => value.converted(ty),
        }
    }

    /// A reference to the variable that the operand is or designates.
    pub(super) fn reference_to(&mut self, operand: Operand, designated: &Ty) -> Expr {
        if let (Ty::Display(_), Ty::Array(array)) = (&operand.ty, designated) {
            return self.gathered(operand, &array.element, array.rank);
        }
        let (span, wanted) = (operand.span(), Ty::Ref(Rc::new(designated.clone())).lower());
        let variable = operand.dereferenced();
        let takes_any_length = matches!((variable.ty.element(), designated.element()), (Ty::String(_), Ty::Text));
        let mut reference = variable.address();
        if takes_any_length && wanted != Type::CharRef {
            reference = Expr::function(op73::STRING_REFERENCES, vec![Argument::Value(reference)], wanted, span);
        } else if takes_any_length && matches!(reference.kind, ExprKind::Address(_)) {
            reference.ty = wanted;
        } else if takes_any_length {
            reference = reference.converted(wanted);
        } else {
            self.program.merge_types(&reference.ty, &wanted);
        }
        reference
    }
}

/// The items of a display, or else the operand alone.
pub(super) fn items(operand: Operand) -> Vec<Operand> {
    if let Ty::Display(items) = &operand.ty { items.to_vec() } else { vec![operand] }
}

fn with_element(ty: &Ty, element: Ty) -> Ty {
    if let Ty::Array(array) = ty { Ty::array(element, array.rank, None) } else { element }
}
