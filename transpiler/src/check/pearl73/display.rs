//! Displays as arrays: of the values of their items, or of the variables themselves.

use std::rc::Rc;

use super::Checker;
use super::coerce::{Misfit, items, misfit, with_hint};
use super::operand::Operand;
use super::types::{ArrayTy, Parameter, Ty, extent};
use crate::ast::operations::op73;
use crate::ast::{Argument, Expr, ExprKind, Type};
use crate::diagnostic::codes;
use crate::source::Span;

/// The extents of the first `rank` dimensions of a display, as far as they are constant. None if its rows differ.
pub(super) fn extents(operand: &Operand, rank: usize) -> Option<Vec<Option<i64>>> {
    match operand.ty.target() {
        _ if rank == 0 => Some(Vec::new()),
        Ty::Array(array) => Some(match &array.bounds {
            Some(bounds) => bounds.iter().map(|&pair| Some(extent(pair))).collect(),
            None => vec![None; rank],
        }),
        Ty::Display(rows) => {
            let mut common = vec![None; rank - 1];
            for row in rows.iter().filter(|row| !row.is_invalid()) {
                for (common, own) in common.iter_mut().zip(extents(row, rank - 1)?) {
                    *common = common.or(own);
                    own.is_none_or(|own| Some(own) == *common).then_some(())?;
                }
            }
            Some([Some(rows.len() as i64)].into_iter().chain(common).collect())
        }
        _ => Some(vec![Some(1); rank]),
    }
}

/// The bounds of a display that nothing gives others, if they are constant.
pub(super) fn bounds_from_one(display: &Operand, rank: usize) -> Option<Vec<(i64, i64)>> {
    extents(display, rank)?.into_iter().map(|last| Some((1, last?))).collect()
}

/// A view of `rank` dimensions, from references to its elements or rows.
fn joined(parts: Vec<Expr>, element: Type, rank: usize, span: Span) -> Expr {
    let operation = if rank == 1 { op73::GATHERED } else { op73::STACKED };
    let parts = Argument::List(parts.into_iter().map(Argument::Value).collect());
    Expr::function(operation, vec![parts], Type::open_array(element, rank).reference(), span)
}

impl Checker<'_> {
    /// Whether a display has the shape of an array, and each of its items passes the test for a row or an element.
    pub(super) fn display_fits(
        &self,
        display: &Operand,
        array: &Rc<ArrayTy>,
        test: impl Fn(&Operand, &Ty) -> Result<(), Misfit>,
    ) -> Result<(), Misfit> {
        let (items, row) = (items(display.clone()), array.row());
        if array.bounds.as_ref().is_some_and(|bounds| extent(bounds[0]) != items.len() as i64) {
            return Err(self.mismatch(display, &Ty::Array(array.clone()), "give one item for each element or row"));
        }
        items.iter().try_for_each(|item| test(item, &row))?;
        let differ = || misfit(codes::TYPE_MISMATCH, display.span(), "the rows of this display differ in length");
        extents(display, array.rank).map(drop).ok_or_else(|| with_hint(differ(), "give each row as many items"))
    }

    /// The values of a display that fits an array. One value counts as a display of one item.
    pub(super) fn display_value(&mut self, display: Operand, array: &ArrayTy) -> Expr {
        let (span, element) = (display.span(), array.element.lower());
        let mut values = Vec::new();
        if let Some(own) = bounds_from_one(&display, array.rank)
            && spell_out(display.clone(), array.rank, &mut values).is_some()
        {
            let values = values.into_iter().map(|value| self.convert(value, &array.element)).collect();
            return Expr::new(ExprKind::Array(values), Type::array(element, array.bounds.clone().unwrap_or(own)), span);
        }
        // Each row is copied in its turn, since a later one may change it.
        let row = Ty::array(array.element.clone(), array.rank - 1, None);
        let copy = |item| {
            let view = Type::open_array(element.clone(), array.rank - 1).reference();
            self.convert(item, &row).address().method(op73::COPIED, Vec::new(), view)
        };
        let rows = items(display).into_iter().map(copy).collect();
        let stack = joined(rows, element.clone(), array.rank, span).dereferenced();
        self.retyped(stack, array.with_element(element))
    }

    /// Whether each item of a display is a variable that can be an element or a row of this array.
    pub(super) fn display_is_variable(&self, display: &Operand, array: &Rc<ArrayTy>) -> Result<(), Misfit> {
        self.display_fits(display, array, |item, ty| match (item.ty.target(), ty) {
            (Ty::Nil, _) => Ok(()),
            (Ty::Display(_), Ty::Array(row)) => self.display_is_variable(item, row),
            (Ty::Array(own), Ty::Array(row)) if !own.may_have_extents_of(row) => {
                Err(self.mismatch(item, ty, "use arrays of one shape and type"))
            }
            _ => self.shares(item, &Parameter { ty: ty.clone(), is_variable: true }),
        })
    }

    /// A reference to the array whose elements are the variables of such a display.
    pub(super) fn gathered(&mut self, display: Operand, element: &Ty, rank: usize) -> Expr {
        let span = display.span();
        let part = if rank == 1 { element.clone() } else { Ty::array(element.clone(), rank - 1, None) };
        let reference = |item: Operand| match (&item.ty, &part) {
            (Ty::Nil, Ty::Text) => Expr::new(ExprKind::Default, Type::CharRef, item.span()),
            (Ty::Nil, _) => Expr::new(ExprKind::Default, part.lower_variable().reference(), item.span()),
            (_, Ty::Ref(_)) => {
                self.program.merge_types(&item.expr.ty, &part.lower());
                item.expr.address()
            }
            _ => self.reference_to(item, &part),
        };
        let parts = items(display).into_iter().map(reference).collect();
        joined(parts, element.lower_variable(), rank, span)
    }
}

/// Appends the elements of a display that has `rank` dimensions. None if it has an array that cannot be spelled out.
fn spell_out(operand: Operand, rank: usize, elements: &mut Vec<Operand>) -> Option<()> {
    match operand.ty.target() {
        _ if rank == 0 => elements.push(operand),
        Ty::Array(_) => elements.extend(operand.dereferenced().each_element()?),
        _ => items(operand).into_iter().try_for_each(|row| spell_out(row, rank - 1, elements))?,
    }
    Some(())
}
