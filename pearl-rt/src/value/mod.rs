//! PEARL's simple types. Every operation checks its range, whatever the cargo profile says.

mod bits;
mod chars;
mod counter;
mod datum;
mod fault;
mod fixed;
mod float;
mod leftmost;
#[cfg(test)]
pub(crate) mod tests;
mod time;

use std::sync::{Mutex, PoisonError};

pub use bits::Bits;
#[doc(hidden)]
pub use chars::Joiner;
pub use chars::{Chars, Text};
pub(crate) use chars::{load_bytes, require_room, selection, store_bytes};
pub use counter::{Ascent, Counter};
#[doc(hidden)]
pub use counter::{CountBy, CountFrom};
pub use datum::{Datum, Sink, Source};
use fault::arithmetic_fault;
pub(crate) use fault::{fail, go_on_after_arithmetic_faults};
pub use fixed::Fixed;
pub use float::{Float32, Float64};
pub use time::{Clock, Duration};

use crate::base::Result;

/// What generated code uses.
pub mod prelude {
    pub use super::chars::{compare_prefix, compare_signed};
    pub use super::{Bits, Chars, Clock, Duration, Fixed, Float32, Float64, Text, Value};
}

/// What a `Var` can hold. A type that is no data needs only `type Cell = Mutex<Self>`.
pub trait Value: Clone + Default + Send + Sync + 'static {
    /// The memory that holds it in a `Var`.
    type Cell: Cell<Self>;

    /// Whether the value can keep other storage alive.
    const IS_LINK: bool = false;

    /// Its size in a byte image.
    const BYTES: usize = 4;

    /// The value as input, output and the operator see it.
    fn datum(&self) -> Option<Datum<'_>> {
        None
    }

    /// The datum whose type and length say what may be read into this value.
    fn template(&self) -> Option<Datum<'_>> {
        self.datum()
    }

    /// The datum as a value that replaces this one. Numbers must fit; strings are padded or cut on the right.
    #[track_caller]
    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        Err(datum.mismatch("this type"))
    }
}

/// The memory of a `Var`.
pub trait Cell<T>: Send + Sync {
    /// A new cell.
    fn holding(value: T) -> Self;
    /// A copy of the value.
    fn get(&self) -> T;
    /// Replaces the value.
    fn set(&self, value: T);
}

impl<T: Clone + Send> Cell<T> for Mutex<T> {
    fn holding(value: T) -> Self {
        Self::new(value)
    }

    #[inline]
    fn get(&self) -> T {
        self.lock().unwrap_or_else(PoisonError::into_inner).clone()
    }

    #[inline]
    fn set(&self, value: T) {
        // The old value is dropped after the lock is released, since it may own other cells.
        let _old = std::mem::replace(&mut *self.lock().unwrap_or_else(PoisonError::into_inner), value);
    }
}

/// What an untyped reference points at: it steps by bytes.
impl Value for () {
    type Cell = Mutex<()>;
    const BYTES: usize = 1;
}

/// Implements a binary operator, and its assigning form, from an expression.
macro_rules! operator {
    ([$($generics:tt)*] $name:ident::$method:ident($left:ident: $lhs:ty, $right:ident: $rhs:ty) -> $result:ty $body:block) => {
        impl<$($generics)*> std::ops::$name<$rhs> for $lhs {
            type Output = $result;
            #[inline]
            #[track_caller]
            fn $method(self, $right: $rhs) -> $result {
                let $left = self;
                $body
            }
        }
    };
    ([$($generics:tt)*] $name:ident::$method:ident($lhs:ty, $rhs:ty) by $sign:tt) => {
        impl<$($generics)*> std::ops::$name<$rhs> for $lhs {
            #[inline]
            #[track_caller]
            fn $method(&mut self, right: $rhs) {
                *self = *self $sign right;
            }
        }
    };
}
use operator;
