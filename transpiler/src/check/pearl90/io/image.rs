//! The bytes that READ and WRITE move.

use super::pairing::item_argument;
use super::{count, then};
use crate::ast::operations::op90;
use crate::ast::{Argument, Expr};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::check::pearl90::value::Value;
use crate::diagnostic::codes;

const MOST_GAPS: usize = 10_000;

/// The simple values of a STRUCT, as runs of neighbours with the gap that follows each run.
#[derive(Default)]
struct Runs {
    /// Numbers of values, and of bytes.
    list: Vec<[u64; 2]>,
    end: u64,
}

impl Runs {
    fn pass_to(&mut self, offset: u64) {
        if let Some([_, gap]) = self.list.last_mut() {
            *gap += offset.saturating_sub(self.end);
        }
        self.end = offset;
    }

    fn add(&mut self, values: u64, bytes: u64) {
        match self.list.last_mut() {
            Some([run, 0]) => *run += values,
            _ => self.list.push([values, 0]),
        }
        self.end += bytes;
    }
}

impl Checker<'_> {
    /// Adds an item of READ or WRITE to a chain. `byte_count` is the variable of its `S`.
    pub(super) fn with_image(
        &mut self,
        mut chain: Expr,
        item: &Value,
        is_input: bool,
        byte_count: Option<Expr>,
    ) -> Expr {
        let (element, span, mut runs) = (item.ty.element(), item.span(), Runs::default());
        if self.keeps_gaps(element) {
            self.add_runs(element, &mut runs);
        }
        if runs.list.len() > MOST_GAPS {
            self.error(codes::LIMIT, span, format!("READ and WRITE move a STRUCT with {MOST_GAPS} gaps at most"));
        } else if runs.list.iter().any(|[_, gap]| *gap > 0) {
            let numbers = runs.list.as_flattened().iter().map(|number| count(number.cast_signed(), span));
            chain = then(chain, op90::GAPS, [Argument::List(numbers.collect())]);
        }
        let Some(byte_count) = byte_count else { return then(chain, op90::ITEM, [item_argument(item, is_input)]) };
        chain = then(chain, op90::LIMIT, [Argument::Count(byte_count.clone())]);
        then(then(chain, op90::ITEM, [item_argument(item, is_input)]), op90::MOVED, [Argument::Sink(byte_count)])
    }

    /// Whether this is a STRUCT that is moved just as it lies in memory.
    fn keeps_gaps(&self, ty: &Ty) -> bool {
        matches!(ty, Ty::Struct(record) if self.follows_openpearl() || self.structure(*record).is_padded)
    }

    fn add_runs(&self, ty: &Ty, runs: &mut Runs) {
        let count = ty.count().unwrap_or(1);
        let Ty::Struct(record) = *ty.element() else { return runs.add(count, self.size_of(ty).unwrap_or(0)) };
        for _ in 0..count {
            if runs.list.len() > MOST_GAPS {
                return;
            }
            let start = runs.end;
            for (component, field) in self.structure(record).components.iter().zip(&self.program[record].fields) {
                runs.pass_to(start + field.offset);
                self.add_runs(&component.ty, runs);
            }
            runs.pass_to(start + self.program[record].size);
        }
    }

    /// The offset behind a value that READ and WRITE put at `offset`. PEARL 90 leaves no gaps, and RTOS-UH starts all
    /// but strings and single bytes at even offsets.
    pub(super) fn image_size(&self, ty: &Ty, offset: u64) -> u64 {
        match ty {
            Ty::Struct(record) if self.keeps_gaps(ty) => offset.saturating_add(self.program[*record].size),
            Ty::Struct(record) => {
                self.structure(*record).components.iter().fold(offset, |end, part| self.image_size(&part.ty, end))
            }
            Ty::Array(array) => {
                // Only the first element can start at another parity than the rest.
                let first = self.image_size(&array.element, offset);
                let size = if first % 2 == offset % 2 {
                    first - offset
                } else {
                    self.image_size(&array.element, first) - first
                };
                first.saturating_add(size.saturating_mul(ty.count().unwrap_or(1).saturating_sub(1)))
            }
            Ty::Char(length) => offset.saturating_add(u64::from(*length)),
            _ => {
                let size = self.size_of(ty).unwrap_or(1);
                let gap = if self.is_rtos_uh() && size > 1 { offset % 2 } else { 0 };
                offset.saturating_add(gap + size)
            }
        }
    }
}
