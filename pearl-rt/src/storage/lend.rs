//! A plain local as the argument of a procedure that takes a cell.

use std::ops::Deref;

use super::Var;
use crate::value::Value;

/// Holds the value in a cell, and gives it back when the statement ends, also by a signal or a jump.
#[doc(hidden)]
pub struct Lent<'a, T: Value> {
    cell: Var<T>,
    local: &'a mut T,
}

#[doc(hidden)]
#[inline]
pub fn lend<T: Value>(local: &mut T) -> Lent<'_, T> {
    Lent { cell: Var::new(local.clone()), local }
}

impl<T: Value> Deref for Lent<'_, T> {
    type Target = Var<T>;

    #[inline]
    fn deref(&self) -> &Var<T> {
        &self.cell
    }
}

impl<T: Value> Drop for Lent<'_, T> {
    #[inline]
    fn drop(&mut self) {
        *self.local = self.cell.get();
    }
}
