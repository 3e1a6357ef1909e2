//! The sources and sinks in working storage, as sequences of simple values.

use super::terminal::End;
use super::{count, then};
use crate::ast::operations::{Operation, op73};
use crate::ast::{Argument, Expr, ExprKind};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{self, INT_DIGITS, MOST_INT_DIGITS, REAL_DIGITS, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree as syntax;

/// The most simple values in one structure.
const MOST_VALUES: i64 = 1 << 20;

pub(super) struct DataItem {
    pub operand: Operand,
    /// The types of the simple values in it, or in one element if it is an array.
    pub values: Vec<Ty>,
    /// How often these follow each other. None if an array has dynamic bounds.
    pub times: Option<i64>,
    pub is_sink: bool,
    /// The method that keeps the octal or hexadecimal form of a constant.
    pub notation: Option<Operation>,
}

impl DataItem {
    pub fn span(&self) -> Span {
        self.operand.span()
    }

    pub fn count(&self) -> Option<i64> {
        self.times?.checked_mul(self.values.len() as i64)
    }

    pub fn argument(&self) -> Argument {
        let expr = self.operand.expr.clone();
        if self.is_sink { Argument::Sink(expr) } else { Argument::Source(expr) }
    }

    /// Tells the runtime what the declaration says and the Rust type does not.
    pub fn announce(&self, chain: Expr) -> Expr {
        if let Some(notation) = self.notation {
            return then(chain, notation, Vec::new());
        }
        let digits = |ty: &Ty| match *ty {
            Ty::Int(INT_DIGITS | MOST_INT_DIGITS) | Ty::Real(REAL_DIGITS) => 0,
            Ty::Int(digits) | Ty::Real(digits) => digits.into(),
            _ => 0,
        };
        let all: Vec<i64> = self.values.iter().map(digits).collect();
        match all[..] {
            _ if all.iter().all(|digits| *digits == 0) => chain,
            [first, ..] if all.iter().all(|digits| *digits == first) => {
                then(chain, op73::DIGITS, vec![count(first, self.span())])
            }
            _ => {
                let list = Argument::List(all.iter().map(|&digits| count(digits, self.span())).collect());
                then(chain, op73::DIGITS_OF_EACH, vec![list])
            }
        }
    }
}

pub(super) fn element_count(ty: &Ty) -> Option<i64> {
    let Ty::Array(array) = ty else { return Some(1) };
    Some(array.bounds.as_ref()?.iter().map(|&pair| types::extent(pair)).fold(1, i64::saturating_mul))
}

impl<'t> Checker<'t> {
    /// The data of a READ, WRITE, SEE or DRAW. None if an error has been reported.
    pub(super) fn data(&mut self, list: &'t [syntax::Expr], is_sink: bool) -> Option<Vec<DataItem>> {
        let operands = match self.end(list)? {
            End::Storage(operands) => operands,
            End::Devices(_) | End::File(_) => {
                let hint = format!("name the device or file after {}", if is_sink { "FROM" } else { "TO" });
                self.error(codes::WRONG_KIND, list[0].span, "data are needed here, not a device or file").hint(hint);
                return None;
            }
        };
        let mut items = self.items(operands, is_sink)?;
        for written in list {
            if let syntax::ExprKind::Literal(syntax::Literal::Bits { digit_bits: digit_bits @ (3 | 4), .. }) =
                written.kind
                && let Some(item) = items.iter_mut().find(|item| item.span() == written.span)
            {
                item.notation = Some(if digit_bits == 3 { op73::OCTAL } else { op73::HEXADECIMAL });
            }
        }
        Some(items)
    }

    pub(super) fn items(&mut self, operands: Vec<Operand>, is_sink: bool) -> Option<Vec<DataItem>> {
        let items: Vec<_> = operands.into_iter().map(|operand| self.item(operand, is_sink)).collect();
        items.into_iter().collect()
    }

    fn item(&mut self, operand: Operand, is_sink: bool) -> Option<DataItem> {
        let span = operand.span();
        if is_sink && (!operand.is_variable || matches!(operand.expr.kind, ExprKind::Select(_))) {
            self.error(codes::NOT_ASSIGNABLE, span, "input needs a variable, an element, a slice or a selection here");
            return None;
        }
        let mut values = Vec::new();
        if let Err(message) = self.simple_values(operand.ty.element(), &mut values) {
            self.error(codes::TRANSFER, span, message)
                .hint("transfer only numbers, strings and times, or aggregates of them");
            return None;
        }
        let operand = if is_sink { operand } else { self.read(operand).at(span) };
        let times = element_count(&operand.ty);
        (!operand.is_invalid() && !values.is_empty()).then_some(DataItem {
            operand,
            values,
            times,
            is_sink,
            notation: None,
        })
    }

    fn simple_values(&self, ty: &Ty, out: &mut Vec<Ty>) -> Result<(), String> {
        match ty {
            Ty::Int(_)
            | Ty::Real(_)
            | Ty::Bin(_)
            | Ty::AnyBin
            | Ty::String(_)
            | Ty::Text
            | Ty::Clock
            | Ty::Duration => {
                out.push(ty.clone());
            }
            Ty::Invalid => {}
            Ty::Struct(record) => {
                self.elements(*record).iter().try_for_each(|element| self.simple_values(element, out))?
            }
            Ty::Array(array) => {
                let mut one = Vec::new();
                self.simple_values(&array.element, &mut one)?;
                let total = element_count(ty).unwrap_or(0).saturating_mul(one.len() as i64);
                if total.saturating_add(out.len() as i64) > MOST_VALUES {
                    return Err(format!(
                        "a structure of more than {MOST_VALUES} values cannot be transferred as a whole"
                    ));
                }
                out.extend(one.iter().cycle().take(total as usize).cloned());
            }
            _ => return Err(format!("{} cannot be read or written", self.describe(ty))),
        }
        Ok(())
    }
}
