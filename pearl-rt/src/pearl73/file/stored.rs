//! An open data set, which all files that are opened with it share. Each statement is written through to the disk.

use super::content::Content;
use super::description::{DataSetKind, Description};
use crate::device::{Device, DeviceResult, Direction, Durability, Existence, OpenRequest, Stream};
use crate::pearl73::{device_fault, io_error};
use crate::signal::Result;

/// A kill cannot tear a write that stays within a page of this size.
const PAGE: u64 = 4096;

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
        let mut file = device.read_file(name).map_err(device_fault)?;
        let length_on_disk = file.len() as u64;
        drop_torn_end(&mut file, description.kind);
        let content =
            if description.kind == DataSetKind::Bin { Content::of_bits(file) } else { Content::of_text(file) };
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

    /// None if nothing has been written to the file that has the name now.
    pub fn stream(&self) -> Option<Stream> {
        self.stream.clone()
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
        let (old_length, end) = (self.length_on_disk, change.offset + change.bytes.len() as u64);
        let new_length = if change.is_tail { end } else { old_length };
        let crosses_page = change.offset / PAGE != end.saturating_sub(1) / PAGE;
        // The last byte of a BIN file holds the mark of its end, and may hold older bits too.
        let may_lose_mark =
            self.description.kind == DataSetKind::Bin && end > old_length && old_length.is_multiple_of(PAGE);
        if new_length < old_length || crosses_page && (change.moves_rest || may_lose_mark) {
            self.device.write_file(&self.name, &self.content.file(), Durability::Soon)?;
            self.stream = None;
        } else if end > old_length {
            // If the disk is full, a part may have been written.
            let mut overwritten = vec![0; old_length.saturating_sub(change.offset) as usize];
            if !overwritten.is_empty() {
                stream.read_at(change.offset, &mut overwritten)?;
            }
            stream.write_at(change.offset, &change.bytes).inspect_err(|_| {
                stream.set_len(old_length).and_then(|()| stream.write_at(change.offset, &overwritten)).ok();
            })?;
        } else {
            stream.write_at(change.offset, &change.bytes)?;
        }
        self.length_on_disk = new_length;
        Ok(())
    }
}

/// A kill can end a write that lengthens the file at the end of a page: within an element, or within a character.
fn drop_torn_end(file: &mut Vec<u8>, kind: DataSetKind) {
    if !(file.len() as u64).is_multiple_of(PAGE) {
        return;
    }
    let whole = match (kind, str::from_utf8(file)) {
        (DataSetKind::Graph, _) => file.iter().rposition(|&byte| byte == b'\n').map_or(0, |last| last + 1),
        (DataSetKind::Char, Err(error))
            if error.valid_up_to() + 1 == file.len() && matches!(file.last(), Some(0xC2 | 0xC3)) =>
        {
            error.valid_up_to()
        }
        _ => return,
    };
    file.truncate(whole);
}
