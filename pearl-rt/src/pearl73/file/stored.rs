//! An open data set, which all files that are opened with it share. Each statement is written through to the disk.

use super::content::Content;
use super::description::{Description, Kind};
use crate::device::{Device, DeviceResult, Direction, Existence, OpenRequest, Stream};
use crate::pearl73::{device_fault, io_error};
use crate::signal::Result;

pub(super) struct Stored {
    pub name: String,
    pub description: Description,
    pub content: Content,
    device: Device,
    /// Opened at the first change, so that a file without write permission can be read.
    stream: Option<Stream>,
    length_on_disk: u64,
}

impl Stored {
    pub fn load(device: &Device, name: &str, description: Description) -> Result<Self> {
        let file = device.read_file(name).map_err(device_fault)?;
        let length_on_disk = file.len() as u64;
        let content = if description.kind == Kind::Bin { Content::of_bits(file) } else { Content::of_text(file) };
        Ok(Self { name: name.to_owned(), description, content, device: device.clone(), stream: None, length_on_disk })
    }

    /// The content, for a change that reaches up to `line`.
    pub fn for_writing(&mut self, line: u64) -> Result<&mut Content> {
        if self.description.is_locked {
            return Err(io_error(format!("the data set '{}' is locked", self.name)));
        }
        match self.description.pages {
            Some(pages) if line / self.description.lines_per_page() >= pages => {
                Err(io_error(format!("the data set '{}' ends with page {pages}", self.name)))
            }
            _ => Ok(&mut self.content),
        }
    }

    /// If the disk refuses the changes, they are undone in memory too.
    pub fn commit(&mut self) -> Result<()> {
        self.write_change().map_err(device_fault).inspect_err(|_| {
            if let Ok(unchanged) = Self::load(&self.device, &self.name, self.description) {
                *self = unchanged;
            }
        })
    }

    fn write_change(&mut self) -> DeviceResult<()> {
        let Some(change) = self.content.take_change() else { return Ok(()) };
        let stream = match &mut self.stream {
            Some(stream) => stream,
            unopened => {
                let request = OpenRequest::new(Direction::InOut).named(&self.name).existence(Existence::Old);
                unopened.insert(self.device.open(&request)?)
            }
        };
        // What needs new room goes first: if the disk is full, nothing old has been touched.
        let old_length = self.length_on_disk;
        let (overlap, growth) =
            change.bytes.split_at(change.bytes.len().min(old_length.saturating_sub(change.offset) as usize));
        if !growth.is_empty() {
            stream.write_at(old_length, growth).inspect_err(|_| _ = stream.set_len(old_length))?;
        }
        if !overlap.is_empty() {
            stream.write_at(change.offset, overlap)?;
        }
        if change.is_tail {
            self.length_on_disk = change.offset + change.bytes.len() as u64;
            if self.length_on_disk < old_length {
                stream.set_len(self.length_on_disk)?;
            }
        }
        Ok(())
    }
}
