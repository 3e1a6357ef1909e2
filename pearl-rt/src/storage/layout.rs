//! How each type lies in a byte image: numbers big-endian, bit strings at the left of their bytes, arrays without gaps.

use std::borrow::Cow;
use std::sync::PoisonError;

use super::watch::note_store;
use super::{Array, Image, Shape, Shared, SharedArray, Storage, Var};
use crate::value::{Clock, Datum, Duration, Value, load_bytes, store_bytes};

/// A type that a byte image can hold.
pub trait Layout: Sized {
    /// In bytes.
    const SIZE: usize;

    /// The same data as cells.
    type Cells: Layout + Storage;

    /// Reads the value at a place.
    #[track_caller]
    fn load(place: &Image) -> Self;

    /// Writes the value to a place.
    #[track_caller]
    fn store(&self, place: &Image);
}

/// Implements [`Layout`] for a record, from its size and the constant that locates each field.
#[macro_export]
macro_rules! layout {
    ($record:ident, $size:literal, $(($field:ident, $part:ident)),+ $(,)?) => {
        impl $crate::storage::Layout for $record {
            const SIZE: usize = $size;
            type Cells = Self;

            fn load(place: &$crate::storage::Image) -> Self {
                Self { $($field: $crate::storage::Layout::load(&place.part(Self::$part).untyped())),+ }
            }

            fn store(&self, place: &$crate::storage::Image) {
                $($crate::storage::Layout::store(&self.$field, &place.part(Self::$part).untyped());)+
            }
        }
    };
}

impl<T: Value> Layout for T {
    const SIZE: usize = T::BYTES;
    type Cells = Var<T>;

    fn load(place: &Image) -> Self {
        let (unset, cells) = (T::default(), place.bytes(T::BYTES));
        let Some(template) = unset.datum() else {
            let links = place.memory.as_ref().map(|memory| memory.links.lock().unwrap_or_else(PoisonError::into_inner));
            return links.and_then(|links| links.get(&place.offset)?.downcast_ref().cloned()).unwrap_or_default();
        };
        let mut bytes = vec![0; T::BYTES];
        load_bytes(cells.unwrap_or_default(), &mut bytes);
        match unset.replaced_by(&decode(&template, &bytes)) {
            Ok(value) => value,
            Err(signal) => signal.raise(),
        }
    }

    fn store(&self, place: &Image) {
        let Some(cells) = place.bytes(T::BYTES) else { return };
        match (self.datum().filter(|_| !T::IS_LINK), &place.memory) {
            (Some(datum), _) => {
                store_bytes(cells, &encode(&datum, T::BYTES));
                note_store(cells);
            }
            (None, Some(memory)) => {
                let _old = memory
                    .links
                    .lock()
                    .unwrap_or_else(PoisonError::into_inner)
                    .insert(place.offset, Box::new(self.clone()));
            }
            (None, None) => {}
        }
    }
}

fn decode<'a>(template: &Datum, bytes: &'a [u8]) -> Datum<'a> {
    let width = 8 * bytes.len().min(8) as u32;
    let word = bytes.iter().take(8).fold(0, |word, &byte| word << 8 | u64::from(byte));
    let signed = (word << (64 - width)).cast_signed() >> (64 - width);
    match *template {
        Datum::Fixed { precision, .. } => Datum::Fixed { value: signed, precision },
        Datum::Float { single: true, .. } => Datum::Float { value: f32::from_bits(word as u32).into(), single: true },
        Datum::Float { .. } => Datum::Float { value: f64::from_bits(word), single: false },
        Datum::Bits { length, .. } => Datum::Bits { value: word >> (width - length), length },
        Datum::Chars(_) => Datum::Chars(Cow::Borrowed(bytes)),
        Datum::Clock(_) => Datum::Clock(Clock::from_micros(signed)),
        Datum::Duration(_) => Datum::Duration(Duration::from_micros(signed)),
    }
}

fn encode(datum: &Datum, size: usize) -> Vec<u8> {
    let word = match *datum {
        Datum::Fixed { value, .. } => value.cast_unsigned(),
        Datum::Float { value, single: true } => (value as f32).to_bits().into(),
        Datum::Float { value, .. } => value.to_bits(),
        Datum::Bits { value, length } => value << (8 * size as u32 - length),
        Datum::Chars(ref text) => return text.to_vec(),
        Datum::Clock(clock) => clock.micros().cast_unsigned(),
        Datum::Duration(duration) => duration.micros().cast_unsigned(),
    };
    word.to_be_bytes()[8 - size..].to_vec()
}

impl<T: Value> Layout for Var<T> {
    const SIZE: usize = T::BYTES;
    type Cells = Self;

    fn load(place: &Image) -> Self {
        Self::new(T::load(place))
    }

    fn store(&self, place: &Image) {
        Layout::store(&self.get(), place);
    }
}

impl<S: Layout + Storage> Layout for Shared<S> {
    const SIZE: usize = S::SIZE;
    type Cells = Self;

    fn load(place: &Image) -> Self {
        Self::new(S::load(place))
    }

    fn store(&self, place: &Image) {
        S::store(self, place);
    }
}

macro_rules! arrays {
    ($($array:ident),*) => {$(
        impl<T: Layout, Bounds: Shape> Layout for $array<T, Bounds> {
            const SIZE: usize = T::SIZE * Bounds::COUNT;
            type Cells = SharedArray<T::Cells, Bounds>;

            fn load(place: &Image) -> Self {
                place.bytes(Self::SIZE);
                Self::from_fn(|position| T::load(&place.moved((position * T::SIZE) as i64)))
            }

            fn store(&self, place: &Image) {
                place.bytes(Self::SIZE);
                for (position, element) in self.iter().enumerate() {
                    element.store(&place.moved((position * T::SIZE) as i64));
                }
            }
        }
    )*};
}

arrays!(Array, SharedArray);
