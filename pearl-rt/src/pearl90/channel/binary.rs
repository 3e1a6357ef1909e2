//! The items of READ and WRITE, which move as whole elements of the dation.

use super::Channel;
use super::input::end_of_input;
use crate::pearl90::image;
use crate::signal::Result;
use crate::value::Datum;

impl Channel {
    /// Forgets what is left of the item before.
    pub fn start_item(&mut self) {
        self.item.bytes.clear();
        self.item.bytes_read = 0;
        self.item.values.clear();
    }

    pub fn add_to_image(&mut self, datum: &Datum) {
        let bytes = &mut self.item.bytes;
        bytes.resize(bytes.len() + image::padding(datum, bytes.len(), self.manner), 0);
        image::encode(datum, self.manner, bytes);
    }

    pub fn write_image(&mut self) -> Result<()> {
        let end = self.after(self.item.bytes.len() / self.element_size())?;
        self.prepare_output()?;
        self.pending.append(&mut self.item.bytes);
        self.position = end;
        Ok(())
    }

    pub fn read_image(&mut self, like: &Datum) -> Result<Datum<'static>> {
        let padding = image::padding(like, self.item.bytes_read, self.manner);
        let size = padding + image::size(like, self.manner);
        let mut bytes = std::mem::take(&mut self.item.bytes);
        let had = bytes.len();
        bytes.resize(had + size.saturating_sub(had).next_multiple_of(self.element_size()), 0);
        if had + self.read_bytes(&mut bytes[had..])? < bytes.len() {
            return Err(end_of_input());
        }
        let value = image::decode(&bytes[padding..size], like, self.manner);
        bytes.drain(..size);
        self.item.bytes = bytes;
        self.item.bytes_read += size;
        Ok(value)
    }
}
