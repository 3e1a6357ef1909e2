//! A shared variable of a simple type.

use std::fmt;
use std::sync::atomic::AtomicU8;

use super::watch::note_store;
use super::{Accepts, Storage};
use crate::base::Result;
use crate::value::{Bits, Cell, Chars, Datum, Sink, Text, Value, load_bytes, selection, store_bytes};

/// `x := x + y` and the like, for a type with `get` and `set` of a `T`.
macro_rules! updates {
    () => {
        updates!(add Add +, subtract Sub -, multiply Mul *, divide Div /);
    };
    ($($name:ident $operator:ident $sign:tt),*) => {$(
        #[doc = concat!("Sets it to `value ", stringify!($sign), " right`.")]
        #[inline]
        #[track_caller]
        pub fn $name<Right>(&self, right: Right)
        where
            T: std::ops::$operator<Right, Output = T>,
        {
            self.set(self.get() $sign right);
        }
    )*};
}
pub(super) use updates;

/// A variable that several tasks or names reach. A clone is a new variable with the same value.
pub struct Var<T: Value>(T::Cell);

impl<T: Value> Var<T> {
    /// A new variable.
    #[inline]
    #[track_caller]
    pub fn new(value: impl Into<T>) -> Self {
        Self(Cell::holding(value.into()))
    }

    /// A copy of the value.
    #[inline]
    pub fn get(&self) -> T {
        self.0.get()
    }

    /// Replaces the value.
    #[inline]
    #[track_caller]
    pub fn set(&self, value: impl Into<T>) {
        self.0.set(value.into());
        note_store(&self.0);
    }

    /// Sets it to what `change` makes of its value.
    #[inline]
    #[track_caller]
    pub fn modify(&self, change: impl FnOnce(T) -> T) {
        self.set(change(self.get()));
    }

    updates!();

    #[inline]
    pub(super) fn cell(&self) -> &T::Cell {
        &self.0
    }
}

/// Assignment to a selection, for a type with `get` and `set`.
macro_rules! set_selection {
    ($($name:ident$(<const $length:ident: u32>)?($($parameter:ident: $type:ty),*);)*) => {$(
        /// Assigns to a part of the value.
        #[inline]
        #[track_caller]
        pub fn $name$(<const $length: u32>)?(&self, $($parameter: $type),*) {
            let mut whole = self.get();
            whole.$name($($parameter),*);
            self.set(whole);
        }
    )*};
}
pub(super) use set_selection;

impl<const N: u32> Var<Bits<N>> {
    set_selection! {
        set_bit(position: impl Into<i64>, value: bool);
        set_bits<const L: u32>(first: impl Into<i64>, value: Bits<L>);
    }
}

impl Var<Text> {
    set_selection! {
        set_chars(first: impl Into<i64>, value: impl AsRef<[u8]>);
        set_text(first: impl Into<i64>, last: impl Into<i64>, value: impl AsRef<[u8]>);
    }
}

impl<const N: usize> Var<Chars<N>> {
    set_selection! {
        set_text(first: impl Into<i64>, last: impl Into<i64>, value: impl AsRef<[u8]>);
    }

    /// Reads one character without copying the rest.
    #[inline]
    #[track_caller]
    pub fn char_at(&self, position: impl Into<i64>) -> Chars<1> {
        let (position, mut byte) = (position.into(), [0]);
        load_bytes(&self.0[selection(position, position, N)], &mut byte);
        Chars::from(byte)
    }

    /// Replaces as many characters as the value has.
    #[inline]
    #[track_caller]
    pub fn set_chars(&self, first: impl Into<i64>, value: impl AsRef<[u8]>) {
        let (first, value) = (first.into(), value.as_ref());
        store_bytes(&self.0[selection(first, first.saturating_add(value.len() as i64 - 1), N)], value);
        note_store(&self.0);
    }

    pub(super) fn bytes(&self) -> &[AtomicU8] {
        &self.0
    }
}

impl<T: Value> Default for Var<T> {
    #[inline]
    fn default() -> Self {
        Self::new(T::default())
    }
}

impl<T: Value> Clone for Var<T> {
    #[inline]
    fn clone(&self) -> Self {
        Self::new(self.get())
    }
}

impl<T: Value + fmt::Debug> fmt::Debug for Var<T> {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.get().fmt(out)
    }
}

impl<T: Value> Storage for Var<T> {
    fn read(&self, visit: &mut dyn FnMut(Datum)) {
        self.get().datum().into_iter().for_each(visit);
    }

    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        // Input may wait, so the cell is written only if something was read: another task may have set it meanwhile.
        let (mut value, mut was_read) = (self.get(), false);
        (&mut value).update(&mut |present| next(present).inspect(|_| was_read = true))?;
        if was_read {
            self.set(value);
        }
        Ok(())
    }

    #[inline]
    fn assign(&self, source: &Self) {
        self.set(source.get());
    }

    fn unlink(&self) {
        if T::IS_LINK {
            self.set(T::default());
        }
    }
}

impl<T: Value, Given: Into<T>> Accepts<Given> for Var<T> {
    #[inline]
    fn accept(&self, value: Given) {
        self.set(value);
    }
}
