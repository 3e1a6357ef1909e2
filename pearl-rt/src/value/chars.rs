//! Character strings. A character is a byte, and strings compare as if padded with blanks.

use std::borrow::Cow;
use std::cmp::Ordering;
use std::fmt;
use std::ops::Range;
use std::sync::Mutex;
use std::sync::atomic::{AtomicU8, Ordering::Relaxed};

use super::{Cell, Datum, Fixed, Value, fail};
use crate::base::{Result, SignalKind};

/// Exactly `N` characters. Character 1 is the leftmost.
#[derive(Clone, Copy)]
pub struct Chars<const N: usize>([u8; N]);

/// A string whose length is known at run time only.
#[derive(Clone, Default)]
pub struct Text(Vec<u8>);

/// The bytes of characters `first` to `last` in a string of this length.
#[inline]
#[track_caller]
pub(crate) fn selection(first: i64, last: i64, length: usize) -> Range<usize> {
    if first < 1 || first > last || last > length as i64 {
        let kind = SignalKind::CHARACTER_INDEX_OUT_OF_RANGE;
        fail(kind, format_args!("characters {first} to {last} lie outside 1 to {length}"));
    }
    first as usize - 1..last as usize
}

#[inline]
#[track_caller]
pub(crate) fn require_room(needed: usize, room: usize) {
    if needed > room {
        fail(SignalKind::CHARACTER_TOO_LONG, format_args!("{needed} characters do not fit into {room}"));
    }
}

#[inline]
const fn padded<const N: usize>(text: &[u8]) -> [u8; N] {
    let length = if text.len() < N { text.len() } else { N };
    let mut bytes = [b' '; N];
    bytes.split_at_mut(length).0.copy_from_slice(text.split_at(length).0);
    bytes
}

#[inline]
fn compare_padded<Code: Ord>(left: &[u8], right: &[u8], code: impl Fn(u8) -> Code) -> Ordering {
    let at = |text: &[u8], index: usize| code(text.get(index).copied().unwrap_or(b' '));
    let mut pairs = (0..left.len().max(right.len())).map(|index| at(left, index).cmp(&at(right, index)));
    pairs.find(|ordering| ordering.is_ne()).unwrap_or(Ordering::Equal)
}

/// Orders two strings by the signed codes of their characters, as PEARL 90 does.
#[inline]
pub fn compare_signed(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> Ordering {
    compare_padded(left.as_ref(), right.as_ref(), u8::cast_signed)
}

/// Orders two strings by as many characters as the shorter has, as RTOS-UH does.
#[inline]
pub fn compare_prefix(left: impl AsRef<[u8]>, right: impl AsRef<[u8]>) -> Ordering {
    let length = left.as_ref().len().min(right.as_ref().len());
    left.as_ref()[..length].cmp(&right.as_ref()[..length])
}

macro_rules! string {
    ([$($generics:tt)*] $string:ty) => {
        impl<$($generics)*> $string {
            /// All characters, with the blanks at the end.
            #[inline]
            pub fn as_bytes(&self) -> &[u8] {
                &self.0
            }

            /// One character, counted from 1.
            #[inline]
            #[track_caller]
            pub fn char_at(&self, position: impl Into<i64>) -> Chars<1> {
                self.chars(position)
            }

            /// `L` characters from position `first`.
            #[inline]
            #[track_caller]
            pub fn chars<const L: usize>(&self, first: impl Into<i64>) -> Chars<L> {
                let first = first.into();
                Chars::from_bytes(&self.0[selection(first, first.saturating_add(L as i64 - 1), self.0.len())])
            }

            /// The characters from `first` to `last`.
            #[track_caller]
            pub fn text(&self, first: impl Into<i64>, last: impl Into<i64>) -> Text {
                Text::from(&self.0[selection(first.into(), last.into(), self.0.len())])
            }

            /// Replaces as many characters as the value has.
            #[inline]
            #[track_caller]
            pub fn set_chars(&mut self, first: impl Into<i64>, value: impl AsRef<[u8]>) {
                let (first, value) = (first.into(), value.as_ref());
                let range = selection(first, first.saturating_add(value.len() as i64 - 1), self.0.len());
                self.0[range].copy_from_slice(value);
            }

            /// Replaces the characters from `first` to `last` by the value, padded with blanks.
            #[track_caller]
            pub fn set_text(&mut self, first: impl Into<i64>, last: impl Into<i64>, value: impl AsRef<[u8]>) {
                let (range, value) = (selection(first.into(), last.into(), self.0.len()), value.as_ref());
                require_room(value.len(), range.len());
                self.0[range.clone()].fill(b' ');
                self.0[range][..value.len()].copy_from_slice(value);
            }
        }

        impl<$($generics)*> AsRef<[u8]> for $string {
            #[inline]
            fn as_ref(&self) -> &[u8] {
                &self.0
            }
        }

        impl<Other: AsRef<[u8]>, $($generics)*> PartialEq<Other> for $string {
            #[inline]
            fn eq(&self, other: &Other) -> bool {
                let other = other.as_ref();
                if other.len() == self.0.len() { self.0[..] == *other } else { self.partial_cmp(&other) == Some(Ordering::Equal) }
            }
        }

        impl<Other: AsRef<[u8]>, $($generics)*> PartialOrd<Other> for $string {
            #[inline]
            fn partial_cmp(&self, other: &Other) -> Option<Ordering> {
                Some(compare_padded(&self.0, other.as_ref(), |code| code))
            }
        }

        impl<$($generics)*> fmt::Display for $string {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                String::from_utf8_lossy(&self.0).fmt(out)
            }
        }

        impl<$($generics)*> fmt::Debug for $string {
            fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
                write!(out, "\"{}\"", self.0.escape_ascii())
            }
        }
    };
}

string!([const N: usize] Chars<N>);
string!([] Text);

impl<const N: usize> Chars<N> {
    /// Padded with blanks, or cut, on the right.
    #[inline]
    pub const fn new(text: &str) -> Self {
        Self(padded(text.as_bytes()))
    }

    /// Padded with blanks, or cut, on the right.
    #[inline]
    pub const fn from_bytes(text: &[u8]) -> Self {
        Self(padded(text))
    }

    /// Padded with blanks, or cut, on the right.
    #[inline]
    pub fn resize<const M: usize>(self) -> Chars<M> {
        Chars::from_bytes(&self.0)
    }

    /// Gives `cat!` its length where nothing else does.
    #[doc(hidden)]
    #[inline]
    pub fn of(joined: Self) -> Self {
        joined
    }

    /// `M` is the sum of the two lengths.
    #[inline]
    pub fn concat<const M: usize>(self, right: impl AsRef<[u8]>) -> Chars<M> {
        let mut joined = self.resize::<M>();
        joined.0[N..][..right.as_ref().len()].copy_from_slice(right.as_ref());
        joined
    }

    /// The same characters.
    pub fn to_text(self) -> Text {
        Text(self.0.to_vec())
    }
}

/// Joins strings into a [`Chars`] of the length that is wanted there, padded with blanks or cut on the right.
#[doc(hidden)]
#[macro_export]
macro_rules! __cat {
    ($($part:expr),+ $(,)?) => {
        $crate::value::Joiner::default()$(.with($part))+.chars()
    };
}

/// The string that `cat!` has made so far.
#[derive(Default)]
pub struct Joiner<const N: usize> {
    chars: Chars<N>,
    used: usize,
}

impl<const N: usize> Joiner<N> {
    /// Appends as much as there is room for.
    #[inline]
    pub fn with(mut self, part: impl AsRef<[u8]>) -> Self {
        let length = part.as_ref().len().min(N - self.used);
        self.chars.0[self.used..][..length].copy_from_slice(&part.as_ref()[..length]);
        self.used += length;
        self
    }

    /// The string, padded with blanks.
    #[inline]
    pub fn chars(self) -> Chars<N> {
        self.chars
    }
}

impl Chars<1> {
    /// The code of the character.
    #[inline]
    pub const fn byte(self) -> u8 {
        self.0[0]
    }

    /// The code, from 0 to 255.
    #[inline]
    #[track_caller]
    pub fn to_fixed<const P: u32>(self) -> Fixed<P> {
        Fixed::from(i64::from(self.byte()))
    }

    /// The code, from -128 to 127.
    #[inline]
    #[track_caller]
    pub fn to_signed_fixed<const P: u32>(self) -> Fixed<P> {
        Fixed::from(i64::from(self.byte().cast_signed()))
    }
}

impl Text {
    /// So many blanks.
    pub fn blanks(length: impl Into<i64>) -> Self {
        Self(vec![b' '; usize::try_from(length.into()).unwrap_or(0)])
    }

    /// The number of characters.
    #[track_caller]
    pub fn length<const P: u32>(&self) -> Fixed<P> {
        Fixed::from(self.0.len() as i64)
    }

    /// Padded with blanks; raises a signal if it is too long.
    #[track_caller]
    pub fn fit<const N: usize>(&self) -> Chars<N> {
        require_room(self.0.len(), N);
        Chars::from_bytes(&self.0)
    }

    /// Padded with blanks; raises a signal if it is too long.
    #[track_caller]
    pub fn padded_to(mut self, length: impl Into<i64>) -> Self {
        let length = usize::try_from(length.into()).unwrap_or(0);
        require_room(self.0.len(), length);
        self.0.resize(length, b' ');
        self
    }

    /// Padded with blanks, or cut, on the right.
    pub fn resize<const N: usize>(&self) -> Chars<N> {
        Chars::from_bytes(&self.0)
    }

    /// This text, and then the other.
    pub fn concat(&self, right: impl AsRef<[u8]>) -> Self {
        Self([&self.0, right.as_ref()].concat())
    }
}

impl<const N: usize> Default for Chars<N> {
    #[inline]
    fn default() -> Self {
        Self([b' '; N])
    }
}

impl<const N: usize> From<[u8; N]> for Chars<N> {
    #[inline]
    fn from(bytes: [u8; N]) -> Self {
        Self(bytes)
    }
}

impl<const N: usize> From<&str> for Chars<N> {
    #[inline]
    fn from(text: &str) -> Self {
        Self::new(text)
    }
}

/// For text that is no UTF-8.
impl<const N: usize, const LENGTH: usize> From<&[u8; LENGTH]> for Chars<N> {
    #[inline]
    fn from(text: &[u8; LENGTH]) -> Self {
        Self::from_bytes(text)
    }
}

impl From<&str> for Text {
    fn from(text: &str) -> Self {
        Self(text.into())
    }
}

impl From<&[u8]> for Text {
    fn from(text: &[u8]) -> Self {
        Self(text.into())
    }
}

impl<const N: usize> From<&[u8; N]> for Text {
    fn from(text: &[u8; N]) -> Self {
        Self(text.into())
    }
}

impl From<Vec<u8>> for Text {
    fn from(text: Vec<u8>) -> Self {
        Self(text)
    }
}

impl<const N: usize> Value for Chars<N> {
    type Cell = [AtomicU8; N];
    const BYTES: usize = N;

    #[inline]
    fn datum(&self) -> Option<Datum<'_>> {
        Some(Datum::Chars(Cow::Borrowed(&self.0)))
    }

    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        match datum {
            Datum::Chars(text) => Ok(Self::from_bytes(text)),
            _ => Err(datum.mismatch("a character string")),
        }
    }
}

impl Value for Text {
    type Cell = Mutex<Self>;

    fn datum(&self) -> Option<Datum<'_>> {
        Some(Datum::Chars(Cow::Borrowed(&self.0)))
    }

    /// Keeps its length.
    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        let Datum::Chars(text) = datum else { return Err(datum.mismatch("a character string")) };
        let mut bytes = text.to_vec();
        bytes.resize(self.0.len(), b' ');
        Ok(Self(bytes))
    }
}

impl<const N: usize> Cell<Chars<N>> for [AtomicU8; N] {
    #[inline]
    fn holding(value: Chars<N>) -> Self {
        value.0.map(AtomicU8::new)
    }

    #[inline]
    fn get(&self) -> Chars<N> {
        let mut value = Chars([0; N]);
        load_bytes(self, &mut value.0);
        value
    }

    #[inline]
    fn set(&self, value: Chars<N>) {
        store_bytes(self, &value.0);
    }
}

#[inline]
pub(crate) fn load_bytes(cells: &[AtomicU8], bytes: &mut [u8]) {
    cells.iter().zip(bytes).for_each(|(cell, byte)| *byte = cell.load(Relaxed));
}

#[inline]
pub(crate) fn store_bytes(cells: &[AtomicU8], bytes: &[u8]) {
    cells.iter().zip(bytes).for_each(|(cell, byte)| cell.store(*byte, Relaxed));
}
