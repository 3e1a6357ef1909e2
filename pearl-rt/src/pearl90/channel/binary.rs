//! The items of READ and WRITE, which move as whole elements of the dation.

use super::input::end_of_input;
use super::{BinaryItem, Channel};
use crate::pearl90::image;
use crate::signal::Result;
use crate::value::Datum;

impl BinaryItem {
    /// Counts a value, and gives the number of bytes that are left out behind it.
    fn next_gap(&mut self) -> usize {
        self.values_in_run += 1;
        let Some(&[_, gap]) = self.gaps.front().filter(|[run, _]| *run == self.values_in_run) else { return 0 };
        self.values_in_run = 0;
        self.gaps.rotate_left(1);
        gap
    }
}

impl Channel {
    /// Forgets what is left of the item before, and gives the number of its bytes that were moved.
    pub fn start_item(&mut self) -> usize {
        let item = &mut self.item;
        item.bytes.clear();
        item.values.clear();
        item.gaps.clear();
        (item.limit, item.is_cut_short, item.values_in_run) = (None, false, 0);
        std::mem::take(&mut item.bytes_moved)
    }

    pub fn limit_item(&mut self, bytes: i64) {
        self.item.limit = Some(bytes.try_into().unwrap_or(0));
    }

    pub fn set_gaps(&mut self, runs: &[i64]) {
        self.item.gaps = runs.as_chunks().0.iter().map(|run: &[i64; 2]| run.map(|number| number as usize)).collect();
    }

    pub fn add_to_image(&mut self, datum: &Datum) {
        let gap = self.item.next_gap();
        let bytes = &mut self.item.bytes;
        bytes.resize(bytes.len() + image::padding(datum, bytes.len(), self.manner), 0);
        image::encode(datum, self.manner, bytes);
        bytes.resize(bytes.len() + gap, 0);
    }

    pub fn write_image(&mut self) -> Result<()> {
        self.item.bytes.truncate(self.item.limit.unwrap_or(usize::MAX));
        let end = self.after(self.item.bytes.len() / self.element_size())?;
        self.prepare_output()?;
        self.item.bytes_moved = self.item.bytes.len();
        self.pending.append(&mut self.item.bytes);
        self.position = end;
        Ok(())
    }

    pub fn read_image(&mut self, like: &Datum) -> Result<Datum<'static>> {
        let start = image::padding(like, self.item.bytes_moved, self.manner);
        let end = start + image::size(like, self.manner);
        let size = end + self.item.next_gap();
        if let Some(limit) = self.item.limit {
            // The bytes beyond the limit stay as they are.
            let mut bytes = vec![0; start];
            image::encode(like, self.manner, &mut bytes);
            bytes.resize(size, 0);
            let wanted = if self.item.is_cut_short { 0 } else { size.min(limit - self.item.bytes_moved) };
            let count = if wanted > 0 { self.read_bytes(&mut bytes[..wanted])? } else { 0 };
            self.item.bytes_moved += count;
            self.item.is_cut_short |= count < wanted;
            return Ok(image::decode(&bytes[start..end], like, self.manner));
        }
        let mut bytes = std::mem::take(&mut self.item.bytes);
        let had = bytes.len();
        bytes.resize(had + size.saturating_sub(had).next_multiple_of(self.element_size()), 0);
        if had + self.read_bytes(&mut bytes[had..])? < bytes.len() {
            return Err(end_of_input());
        }
        let value = image::decode(&bytes[start..end], like, self.manner);
        bytes.drain(..size);
        self.item.bytes = bytes;
        self.item.bytes_moved += size;
        Ok(value)
    }

    /// An item with a limit keeps what there was of it, and only then meets the end of the input.
    pub fn end_reading(&mut self) -> Result<()> {
        if self.item.is_cut_short { Err(end_of_input()) } else { Ok(()) }
    }
}
