//! Subdivided connectors: devices that are bits of one simulated word.

use std::sync::{Arc, Mutex};

use super::convert::{mask, to_bits};
use crate::base::lock;
use crate::device::DeviceResult;
use crate::value::Datum;

/// The bits are left-aligned, since PEARL numbers them from the left and no length is declared.
#[derive(Default)]
pub(in crate::device) struct Word {
    written: u64,
    /// What the operator set, and in which bits. It hides what was written.
    forced: u64,
    forced_bits: u64,
    /// The last bit that any field uses.
    extent: u32,
}

pub(in crate::device) struct Field {
    word: Arc<Mutex<Word>>,
    offset: u32,
    /// `None` for the whole word.
    width: Option<u32>,
}

impl Field {
    /// `None` if the bits do not lie within 64.
    pub fn part(word: Arc<Mutex<Word>>, first: i64, width: i64) -> Option<Self> {
        let (offset, width) = (u8::try_from(first.max(1) - 1).ok()?.into(), u8::try_from(width).ok()?.into());
        if width == 0 || offset + width > u64::BITS {
            return None;
        }
        let mut state = lock(&word);
        state.extent = state.extent.max(offset + width);
        drop(state);
        Some(Self { word, offset, width: Some(width) })
    }

    pub fn whole(word: Arc<Mutex<Word>>) -> Self {
        Self { word, offset: 0, width: None }
    }

    pub fn declared_width(&self) -> Option<u32> {
        self.width
    }

    /// A whole word without fields is an ordinary register.
    pub(super) fn is_shared(&self) -> bool {
        lock(&self.word).extent > 0
    }

    pub(super) fn read(&self, like: Option<&Datum>) -> Datum<'static> {
        let word = lock(&self.word);
        let length = self.length(&word, like);
        let bits = word.forced & word.forced_bits | word.written & !word.forced_bits;
        Datum::Bits { value: bits >> self.shift(length) & mask(length), length }
    }

    pub(super) fn write(&self, datum: &Datum) -> DeviceResult<()> {
        let mut word = lock(&self.word);
        let (bits, own_bits) = self.place(&word, datum)?;
        word.written = word.written & !own_bits | bits;
        Ok(())
    }

    pub(super) fn force(&self, datum: &Datum) -> DeviceResult<()> {
        let mut word = lock(&self.word);
        let (bits, own_bits) = self.place(&word, datum)?;
        word.forced = word.forced & !own_bits | bits;
        word.forced_bits |= own_bits;
        Ok(())
    }

    pub(super) fn check(&self, datum: &Datum) -> DeviceResult<()> {
        self.place(&lock(&self.word), datum).map(drop)
    }

    fn length(&self, word: &Word, like: Option<&Datum>) -> u32 {
        match (self.width, like) {
            (Some(width), _) => width,
            (None, Some(&Datum::Bits { length, .. })) => length.clamp(1, u64::BITS),
            (None, _) => word.extent,
        }
    }

    fn shift(&self, length: u32) -> u32 {
        u64::BITS - self.offset - length
    }

    /// The value at its place in the word, and the mask of that place.
    fn place(&self, word: &Word, datum: &Datum) -> DeviceResult<(u64, u64)> {
        let length = self.length(word, Some(datum));
        Ok((to_bits(datum, length)? << self.shift(length), mask(length) << self.shift(length)))
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    fn bits(value: u64, length: u32) -> Datum<'static> {
        Datum::Bits { value, length }
    }

    #[test]
    fn fields_share_their_word() {
        let word = Arc::default();
        let [lamp, valve] =
            [(1, 1), (2, 2)].map(|(first, width)| Field::part(Arc::clone(&word), first, width).unwrap());
        let whole = Field::whole(word);
        lamp.write(&bits(1, 1)).unwrap();
        valve.write(&bits(0b01, 2)).unwrap();
        assert_eq!(whole.read(None), bits(0b101, 3));
        whole.write(&bits(0b0100_0000, 8)).unwrap();
        assert_eq!((lamp.read(None), valve.read(None)), (bits(0, 1), bits(0b10, 2)));
    }

    #[test]
    fn what_the_operator_set_hides_what_was_written() {
        let word = Arc::default();
        let [left, both] = [1, 2].map(|width| Field::part(Arc::clone(&word), 1, width).unwrap());
        left.force(&bits(0, 1)).unwrap();
        both.write(&bits(0b11, 2)).unwrap();
        assert_eq!(both.read(None), bits(0b01, 2));
    }
}
