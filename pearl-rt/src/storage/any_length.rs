//! String variables of the 1973 dialect whose length is known at run time only, alone and in arrays.
//!
//! Each is a [`CharRef`] that uses all of its target, so what is assigned to it is padded with blanks.

use super::{CharRef, Storage, Var, View};
use crate::base::SignalKind;
use crate::value::{Chars, Text, fail};

/// As for a length that is constant.
const LONGEST: i64 = 32_767;

impl CharRef {
    /// A new variable of this length.
    #[track_caller]
    pub fn blanks(length: impl Into<i64>) -> Self {
        let length = length.into();
        if !(0..=LONGEST).contains(&length) {
            fail(SignalKind::CHARACTER_TOO_LONG, format_args!("a string has 0 to {LONGEST} characters, not {length}"));
        }
        Self::new(Text::blanks(length))
    }

    /// Raises a signal if the text is longer than the variable.
    #[track_caller]
    pub fn set_padded(&self, text: Text) {
        self.clone().store(text.padded_to(self.capacity::<63>()));
    }

    /// The same, for an assignment that is an operand.
    #[track_caller]
    pub fn with_padded(&self, text: Text) -> Self {
        self.set_padded(text);
        self.clone()
    }
}

/// Gives each element a variable of its own.
#[track_caller]
pub fn make_blank_strings<const N: usize>(strings: View<Var<CharRef>, N>, length: impl Into<i64>) {
    let length = length.into();
    for string in strings.iter() {
        string.set(CharRef::blanks(length));
    }
}

/// The same variables, for a parameter that takes strings of any length.
#[track_caller]
pub fn string_references<const LENGTH: usize, const N: usize>(
    strings: View<Var<Chars<LENGTH>>, N>,
) -> View<Var<CharRef>, N> {
    let mut references = strings.references().map(|string| Var::new(CharRef::to(string)));
    strings.map(|_| references.next().unwrap_or_default())
}

/// A copy of the values.
#[track_caller]
pub fn referenced_strings<const N: usize>(strings: View<Var<CharRef>, N>) -> View<Var<Text>, N> {
    strings.map(|string| Var::new(string.get().to_text()))
}

/// Needs equal extents.
#[track_caller]
pub fn set_padded_strings<const N: usize>(strings: View<Var<CharRef>, N>, values: View<Var<Text>, N>) {
    let copy = referenced_strings(strings.clone());
    copy.assign(&values);
    for (string, value) in strings.iter().zip(copy.iter()) {
        string.get().set_padded(value.get());
    }
}
