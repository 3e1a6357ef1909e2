//! An open device as a stream of bytes.

pub(super) mod decode;
pub(super) mod file;
pub(super) mod inbox;
pub(super) mod open_files;
mod outlet;
mod request;
mod screen;
pub(super) mod terminal;

use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use self::file::FileStream;
use self::inbox::is_line_end;
pub(crate) use self::request::{Direction, Existence, OpenRequest};
use self::terminal::Terminal;
use super::endpoint::BoundFile;
use super::link::DeviceLink;
use super::table::DeviceTable;
use super::tap::Tap;
use super::{DeviceError, DeviceErrorKind, DeviceResult, Medium};
use crate::base::lock;
use crate::task::instance;
use crate::value::Datum;

/// The most bytes that one `watch` line or trace event shows.
const LONGEST_SHOWN: usize = 256;

pub(super) enum StreamKind {
    Terminal(Arc<Terminal>),
    ErrorTerminal(Arc<Terminal>),
    Null,
    File(Arc<FileStream>),
    FilePair(Arc<BoundFile>),
    Link(Arc<DeviceLink>),
    /// A register can be opened, but carries no bytes.
    Register,
}

/// Clones share the position. No method holds a lock while it waits.
#[derive(Clone)]
pub(crate) struct Stream(Arc<OpenStream>);

struct OpenStream {
    channel: StreamKind,
    tap: Arc<Tap>,
    is_traced: bool,
    is_closed: AtomicBool,
    /// The position of what is not a file.
    transferred: AtomicU64,
    /// A line ended with CR, and an LF that follows belongs to it.
    after_return: AtomicBool,
    /// Traffic that the tap has yet to be shown.
    written: Mutex<Vec<u8>>,
    read: Mutex<Vec<u8>>,
}

impl Stream {
    pub(super) fn new(channel: StreamKind, tap: Arc<Tap>) -> Self {
        Self(Arc::new(OpenStream {
            channel,
            tap,
            is_traced: instance::is_tracing(),
            is_closed: AtomicBool::new(false),
            transferred: AtomicU64::new(0),
            after_return: AtomicBool::new(false),
            written: Mutex::default(),
            read: Mutex::default(),
        }))
    }

    #[inline(always)]
    pub(crate) fn write(&self, bytes: &[u8]) -> DeviceResult<()> {
        if self.is_tapped() {
            lock(&self.0.written).extend_from_slice(bytes);
        }
        self.count(bytes.len());
        self.named(match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.screen.write(self.name(), bytes),
            StreamKind::File(file) => file.write(bytes),
            StreamKind::FilePair(pair) => pair.output().and_then(|file| file.write(bytes)),
            StreamKind::ErrorTerminal(terminal) => terminal.screen.write_error(self.name(), bytes),
            StreamKind::Link(link) => link.write(self.name(), bytes),
            StreamKind::Null => Ok(()),
            StreamKind::Register => Err(carries_no_bytes()),
        })
    }

    /// Ends an output statement: a link sends what it has collected.
    #[inline(always)]
    pub(crate) fn end_statement(&self) -> DeviceResult<()> {
        self.show_traffic();
        self.named(match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.screen.end_statement(self.name()),
            StreamKind::File(file) => file.share(),
            StreamKind::Link(link) => link.send(self.name()),
            _ => Ok(()),
        })
    }

    /// Writes a line of a log. No task waits for it, so a reader who stalls costs lines instead of time.
    pub(crate) fn write_unattended(&self, line: &[u8]) -> DeviceResult<()> {
        match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.screen.write_unattended(line),
            StreamKind::ErrorTerminal(terminal) => terminal.screen.write_error_unattended(line),
            StreamKind::Link(link) => link.write_unattended(line),
            _ => return self.write(line).and_then(|()| self.end_statement()),
        }
        self.show_written(line);
        Ok(())
    }

    /// Hands on all output, and for a file waits until the disk has it.
    pub(crate) fn sync(&self) -> DeviceResult<()> {
        self.show_traffic();
        self.named(match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.screen.sync(self.name()),
            StreamKind::Link(link) => link.send(self.name()),
            _ => self.output_file().map_or(Ok(()), |file| DeviceTable::current().files.sync(vec![file])),
        })
    }

    /// Output that cannot be written is dropped, since the error tells of its loss.
    pub(crate) fn close(&self) -> DeviceResult<()> {
        let flushed = self.named(self.output_file().map_or(Ok(()), |file| file.flush_or_give_up()));
        let synced = self.sync();
        self.0.release();
        flushed.and(synced)
    }

    /// Starts an input statement. If it times out or is terminated, what it has read is not left torn.
    pub(crate) fn begin_input(&self, is_binary: bool) {
        if let StreamKind::Link(link) = &self.0.channel {
            link.begin_input(is_binary);
        }
    }

    /// `None` is the end of the input.
    pub(crate) fn read_byte(&self) -> DeviceResult<Option<u8>> {
        self.skip_line_feed()?;
        let byte = self.next_byte(true)?;
        self.note_read(byte.as_slice());
        Ok(byte)
    }

    pub(crate) fn peek_byte(&self) -> DeviceResult<Option<u8>> {
        self.skip_line_feed()?;
        self.next_byte(false)
    }

    /// A shorter way than byte by byte. `take` may be shown some of the next bytes, and gives how many it has used.
    #[inline]
    pub(crate) fn take_buffered(&self, take: impl FnOnce(&[u8]) -> usize) {
        if self.0.after_return.load(Relaxed) || self.is_input_tapped() {
            return;
        }
        let take = |bytes: &[u8]| {
            let count = take(bytes);
            self.count(count);
            count
        };
        match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.take_buffered(take),
            StreamKind::File(file) => file.take_buffered(take),
            StreamKind::FilePair(pair) => _ = pair.input().map(|file| file.take_buffered(take)),
            _ => {}
        }
    }

    /// Fills `target`, except at the end of the input.
    pub(crate) fn read(&self, target: &mut [u8]) -> DeviceResult<usize> {
        if let StreamKind::File(file) = &self.0.channel {
            let count = self.named(file.read(target))?;
            self.note_read(&target[..count]);
            return Ok(count);
        }
        for (count, place) in target.iter_mut().enumerate() {
            let Some(byte) = self.read_byte()? else { return Ok(count) };
            *place = byte;
        }
        Ok(target.len())
    }

    /// A line without its end, which may be LF, CR LF or CR.
    pub(crate) fn read_line(&self) -> DeviceResult<Option<Vec<u8>>> {
        let (mut line, mut is_complete) = (Vec::new(), false);
        self.take_buffered(|bytes| {
            line.extend_from_slice(bytes.split(|&byte| is_line_end(byte)).next().unwrap_or_default());
            is_complete = bytes.get(line.len()) == Some(&b'\n');
            line.len() + usize::from(is_complete)
        });
        if is_complete {
            return Ok(Some(line));
        }
        loop {
            if let StreamKind::Link(link) = &self.0.channel {
                self.named(link.continue_line(line.len()))?;
            }
            match self.read_byte()? {
                None if line.is_empty() => return Ok(None),
                None | Some(b'\n') => return Ok(Some(line)),
                Some(b'\r') => break,
                Some(byte) => line.push(byte),
            }
        }
        // On a link, looking for the LF now could wait for ever.
        self.0.after_return.store(true, Relaxed);
        if self.is_seekable() {
            self.skip_line_feed()?;
        }
        Ok(Some(line))
    }

    /// Whether a read would not wait.
    pub(crate) fn is_ready(&self) -> bool {
        match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.is_ready(),
            StreamKind::Link(link) => link.is_ready(),
            _ => true,
        }
    }

    pub(crate) fn position(&self) -> u64 {
        self.file().map_or_else(|_| self.0.transferred.load(Relaxed), FileStream::position)
    }

    pub(crate) fn seek(&self, position: u64) -> DeviceResult<()> {
        self.named(self.file().and_then(|file| file.seek(position)))
    }

    /// Writes through to a file and keeps the position. After a failure, none of the bytes stay buffered.
    pub(crate) fn write_at(&self, offset: u64, bytes: &[u8]) -> DeviceResult<()> {
        self.named(self.file().and_then(|file| file.write_at(offset, bytes)))?;
        self.show_written(bytes);
        Ok(())
    }

    pub(crate) fn read_at(&self, offset: u64, target: &mut [u8]) -> DeviceResult<()> {
        self.named(self.file().and_then(|file| file.read_at(offset, target)))
    }

    pub(crate) fn len(&self) -> DeviceResult<u64> {
        self.named(self.file().and_then(FileStream::len))
    }

    pub(crate) fn set_len(&self, length: u64) -> DeviceResult<()> {
        self.named(self.file().and_then(|file| file.set_len(length)))
    }

    pub(crate) fn is_seekable(&self) -> bool {
        matches!(self.0.channel, StreamKind::File(_))
    }

    pub(crate) fn medium(&self) -> Medium {
        match &self.0.channel {
            StreamKind::Terminal(_) | StreamKind::ErrorTerminal(_) => Medium::Terminal,
            StreamKind::Null => Medium::Null,
            StreamKind::File(_) | StreamKind::FilePair(_) => Medium::File,
            StreamKind::Link(link) => link.medium(),
            StreamKind::Register => Medium::Register,
        }
    }

    fn file(&self) -> DeviceResult<&FileStream> {
        match &self.0.channel {
            StreamKind::File(file) => Ok(file),
            _ => Err(DeviceError::new(DeviceErrorKind::Unsupported, "it has no positions, as it is not a file")),
        }
    }

    fn output_file(&self) -> Option<Arc<FileStream>> {
        match &self.0.channel {
            StreamKind::File(file) => Some(Arc::clone(file)),
            StreamKind::FilePair(pair) => pair.opened_output(),
            _ => None,
        }
    }

    fn next_byte(&self, consume: bool) -> DeviceResult<Option<u8>> {
        self.named(match &self.0.channel {
            StreamKind::Terminal(terminal) => terminal.next_byte(self.name(), consume),
            StreamKind::File(file) => file.next_byte(consume),
            StreamKind::FilePair(pair) => pair.input().and_then(|file| file.next_byte(consume)),
            StreamKind::Link(link) => link.next_byte(self.name(), consume),
            StreamKind::ErrorTerminal(_) | StreamKind::Null => Ok(None),
            StreamKind::Register => Err(carries_no_bytes()),
        })
    }

    fn skip_line_feed(&self) -> DeviceResult<()> {
        if self.0.after_return.load(Relaxed) {
            if self.next_byte(false)? == Some(b'\n') {
                self.next_byte(true)?;
            }
            self.0.after_return.store(false, Relaxed);
        }
        Ok(())
    }

    #[inline]
    fn name(&self) -> &str {
        self.0.tap.name()
    }

    #[inline]
    fn named<T>(&self, result: DeviceResult<T>) -> DeviceResult<T> {
        result.map_err(|error| error.on_device(self.name()))
    }

    /// One task runs at a time, so this needs no atomic addition.
    #[inline]
    fn count(&self, bytes: usize) {
        self.0.transferred.store(self.0.transferred.load(Relaxed) + bytes as u64, Relaxed);
    }

    #[inline]
    fn is_tapped(&self) -> bool {
        self.0.is_traced || self.0.tap.is_watched()
    }

    #[inline]
    fn is_input_tapped(&self) -> bool {
        self.0.is_traced || self.0.tap.has_listener()
    }

    fn note_read(&self, bytes: &[u8]) {
        self.count(bytes.len());
        if self.is_input_tapped() {
            let mut read = lock(&self.0.read);
            read.extend_from_slice(bytes);
            if bytes.len() != 1 || matches!(bytes, [b'\n' | b'\r']) || read.len() >= LONGEST_SHOWN {
                drop(read);
                self.show_traffic();
            }
        }
    }

    fn show_written(&self, bytes: &[u8]) {
        if self.is_tapped() {
            lock(&self.0.written).extend_from_slice(bytes);
            self.show_traffic();
        }
    }

    #[inline]
    fn show_traffic(&self) {
        if self.is_tapped() {
            self.show_tapped_traffic();
        }
    }

    fn show_tapped_traffic(&self) {
        let [read, written] = [&self.0.read, &self.0.written].map(|bytes| std::mem::take(&mut *lock(bytes)));
        read.chunks(LONGEST_SHOWN).for_each(|bytes| self.0.tap.read(&Datum::Chars(bytes.into())));
        written.chunks(LONGEST_SHOWN).for_each(|bytes| self.0.tap.wrote(&Datum::Chars(bytes.into())));
    }
}

impl OpenStream {
    fn release(&self) {
        if let StreamKind::Link(link) = &self.channel
            && !self.is_closed.swap(true, Relaxed)
        {
            link.close();
        }
    }
}

impl Drop for OpenStream {
    fn drop(&mut self) {
        self.release();
    }
}

fn carries_no_bytes() -> DeviceError {
    DeviceError::new(DeviceErrorKind::Unsupported, "it is a register, and carries neither text nor files")
}
