//! An open file, buffered for reading and writing at any position.

use std::fs::{self, File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use super::open_files::{Unsynced, unless_unsupported};
use super::{Direction, OpenRequest};
use crate::base::lock;
use crate::device::DeviceResult;
use crate::device::folder::at_path;
use crate::task::instance;

const BUFFER_SIZE: usize = 32 * 1024;

pub(in crate::device) struct FileStream {
    path: PathBuf,
    identity: Identity,
    /// Counts the changes to the file. All streams on one file share it, and so notice each other's writes.
    edition: Arc<AtomicU64>,
    state: Mutex<StreamFileState>,
    unsynced: Arc<Unsynced>,
    program: instance::InstanceHandle,
}

struct StreamFileState {
    file: File,
    /// False for the likes of `/dev/null`.
    seekable: bool,
    /// The place in the file of the buffer's first byte.
    start: u64,
    buffer: Vec<u8>,
    mode: Mode,
    /// While this is there, output goes to the end of the file that has the name then.
    tail: Option<Tail>,
    /// The buffer could not be written.
    has_failed: bool,
    is_unsynced: bool,
}

struct Tail {
    /// As it was given, since rotation may point a symbolic link to another file.
    path: PathBuf,
    is_readable: bool,
    unsynced: Arc<Unsynced>,
}

impl Tail {
    fn open(&self, appends: bool) -> io::Result<File> {
        OpenOptions::new().read(self.is_readable).write(true).append(appends).create(appends).open(&self.path)
    }

    fn is_rotated(&self, file: &File) -> bool {
        let [named, open] =
            [fs::metadata(&self.path), file.metadata()].map(|found| Some(identity(&self.path, &found.ok()?)));
        named != open
    }
}

/// What tells one file from another, under whatever name.
#[cfg(unix)]
type Identity = (u64, u64);
#[cfg(not(unix))]
type Identity = PathBuf;

#[cfg(unix)]
fn identity(_: &Path, found: &fs::Metadata) -> Identity {
    use std::os::unix::fs::MetadataExt;
    (found.dev(), found.ino())
}

#[cfg(not(unix))]
fn identity(path: &Path, _: &fs::Metadata) -> Identity {
    path.canonicalize().unwrap_or_else(|_| path.to_owned())
}

enum Mode {
    Reading { next: usize, edition: u64 },
    Writing,
}

impl StreamFileState {
    fn position(&self) -> u64 {
        match self.mode {
            Mode::Reading { next, .. } => self.start + next as u64,
            Mode::Writing => self.start + self.buffer.len() as u64,
        }
    }

    fn go_to_start(&mut self) -> io::Result<()> {
        if self.seekable {
            self.file.seek(SeekFrom::Start(self.start))?;
        }
        Ok(())
    }

    /// What was written leaves the buffer, so that another try does not repeat it.
    fn write_buffer(&mut self) -> io::Result<()> {
        match &self.tail {
            // If no new file can be made, the old one is better than none.
            Some(tail) if tail.is_rotated(&self.file) => {
                if let Ok(file) = tail.open(true) {
                    tail.unsynced.add_name(&tail.path);
                    self.file = file;
                }
            }
            Some(_) => {}
            None => self.go_to_start()?,
        }
        self.is_unsynced = self.seekable;
        while !self.buffer.is_empty() {
            match self.file.write(&self.buffer) {
                Ok(0) => return Err(io::ErrorKind::WriteZero.into()),
                Ok(count) => self.start += self.buffer.drain(..count).len() as u64,
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                Err(error) => return Err(error),
            }
        }
        if self.tail.is_some() {
            self.start = self.file.stream_position()?;
        }
        Ok(())
    }

    /// Empties the buffer and keeps the position.
    fn settle(&mut self, edition: &AtomicU64) -> io::Result<()> {
        if matches!(self.mode, Mode::Writing) && !self.buffer.is_empty() {
            let written = self.write_buffer();
            self.has_failed = written.is_err();
            edition.fetch_add(1, Ordering::Relaxed);
            written?;
        }
        self.start = self.position();
        self.buffer.clear();
        self.mode = Mode::Writing;
        Ok(())
    }

    fn refill(&mut self, edition: &AtomicU64) -> io::Result<()> {
        self.settle(edition)?;
        self.go_to_start()?;
        self.mode = Mode::Reading { next: 0, edition: edition.load(Ordering::Relaxed) };
        (&self.file).take(BUFFER_SIZE as u64).read_to_end(&mut self.buffer).map(drop)
    }

    #[inline]
    fn has_fresh_input(&self, current: &AtomicU64) -> bool {
        matches!(self.mode, Mode::Reading { next, edition }
            if next < self.buffer.len() && edition == current.load(Ordering::Relaxed))
    }

    fn next_byte(&mut self, current: &AtomicU64, consume: bool) -> io::Result<Option<u8>> {
        if !self.has_fresh_input(current) {
            self.refill(current)?;
        }
        let Mode::Reading { next, .. } = &mut self.mode else { return Ok(None) };
        let byte = self.buffer.get(*next).copied();
        *next += usize::from(consume && byte.is_some());
        Ok(byte)
    }
}

impl FileStream {
    /// `others` are the open streams, some of which may be on the same file.
    pub fn new(
        mut file: File,
        path: &Path,
        request: &OpenRequest<'_>,
        others: &[Arc<Self>],
        unsynced: Arc<Unsynced>,
    ) -> io::Result<Self> {
        let found = file.metadata()?;
        if found.is_dir() {
            return Err(io::ErrorKind::IsADirectory.into());
        }
        let (seekable, is_readable) = (found.is_file(), request.direction != Direction::Out);
        let tail = (seekable && request.appends && request.direction != Direction::In).then(|| Tail {
            path: path.to_owned(),
            is_readable,
            unsynced: Arc::clone(&unsynced),
        });
        if let Some(tail) = tail.as_ref().filter(|_| request.truncate) {
            file = tail.open(true)?;
        }
        let (identity, path) = (identity(path, &found), path.to_owned());
        let twin = others.iter().find(|stream| stream.identity == identity);
        let edition = twin.map_or_else(Arc::default, |twin| Arc::clone(&twin.edition));
        edition.fetch_add(1, Ordering::Relaxed);
        let state = StreamFileState {
            file,
            seekable,
            start: if tail.is_some() && !is_readable { found.len() } else { 0 },
            buffer: Vec::new(),
            mode: Mode::Writing,
            tail,
            has_failed: false,
            is_unsynced: seekable && request.truncate,
        };
        Ok(Self { path, identity, edition, state: Mutex::new(state), unsynced, program: instance::handle() })
    }

    fn with<T>(&self, action: impl FnOnce(&mut StreamFileState, &AtomicU64) -> io::Result<T>) -> DeviceResult<T> {
        action(&mut lock(&self.state), &self.edition).map_err(|error| at_path(error, &self.path))
    }

    pub fn next_byte(&self, consume: bool) -> DeviceResult<Option<u8>> {
        self.with(|state, edition| state.next_byte(edition, consume))
    }

    #[inline]
    pub fn take_buffered(&self, take: impl FnOnce(&[u8]) -> usize) {
        let state = &mut *lock(&self.state);
        if let (true, Mode::Reading { next, .. }) = (state.has_fresh_input(&self.edition), &mut state.mode) {
            *next += take(&state.buffer[*next..]);
        }
    }

    pub fn read(&self, target: &mut [u8]) -> DeviceResult<usize> {
        self.with(|state, edition| {
            for (count, place) in target.iter_mut().enumerate() {
                let Some(byte) = state.next_byte(edition, true)? else { return Ok(count) };
                *place = byte;
            }
            Ok(target.len())
        })
    }

    pub fn write(&self, bytes: &[u8]) -> DeviceResult<()> {
        self.with(|state, edition| {
            if !matches!(state.mode, Mode::Writing) || state.buffer.len() >= BUFFER_SIZE || state.has_failed {
                state.settle(edition)?;
            }
            state.buffer.extend_from_slice(bytes);
            Ok(())
        })
    }

    pub fn write_at(&self, offset: u64, bytes: &[u8]) -> DeviceResult<()> {
        self.with(|state, edition| {
            state.settle(edition)?;
            edition.fetch_add(1, Ordering::Relaxed);
            state.is_unsynced = state.seekable;
            state.file.seek(SeekFrom::Start(offset))?;
            state.file.write_all(bytes)
        })
    }

    pub fn read_at(&self, offset: u64, target: &mut [u8]) -> DeviceResult<()> {
        self.with(|state, edition| {
            state.settle(edition)?;
            state.file.seek(SeekFrom::Start(offset))?;
            state.file.read_exact(target)
        })
    }

    /// Flushes if another stream is open on the same file and could read what was written.
    pub fn share(&self) -> DeviceResult<()> {
        if Arc::strong_count(&self.edition) > 1 { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> DeviceResult<()> {
        self.with(|state, edition| if matches!(state.mode, Mode::Writing) { state.settle(edition) } else { Ok(()) })
    }

    /// For a caller who tells of the loss: what cannot be written is dropped.
    pub fn flush_or_give_up(&self) -> DeviceResult<()> {
        self.flush().inspect_err(|_| {
            let mut state = lock(&self.state);
            (state.buffer, state.has_failed) = (Vec::new(), false);
        })
    }

    pub fn has_failed(&self) -> bool {
        lock(&self.state).has_failed
    }

    pub fn is_unsynced(&self) -> bool {
        lock(&self.state).is_unsynced
    }

    /// Waits until the disk has what was flushed. The stream can be used meanwhile.
    pub fn sync_data(&self) -> DeviceResult<()> {
        let file =
            self.with(|state, _| std::mem::take(&mut state.is_unsynced).then(|| state.file.try_clone()).transpose())?;
        file.map_or(Ok(()), |file| unless_unsupported(file.sync_data())).map_err(|error| at_path(error, &self.path))
    }

    pub fn position(&self) -> u64 {
        lock(&self.state).position()
    }

    /// A program that goes to any place but the end writes there from then on, instead of appending.
    pub fn seek(&self, position: u64) -> DeviceResult<()> {
        self.with(|state, edition| {
            if state.tail.is_some() {
                state.settle(edition)?;
                let is_at_end = position == state.file.metadata()?.len();
                if let Some(tail) = state.tail.as_ref().filter(|_| !is_at_end) {
                    (state.file, state.tail) = (tail.open(false)?, None);
                }
            }
            if position == state.position() {
                return Ok(());
            }
            let offset = position.checked_sub(state.start).filter(|offset| *offset < state.buffer.len() as u64);
            if let (Mode::Reading { next, .. }, Some(offset)) = (&mut state.mode, offset) {
                *next = offset as usize;
            } else {
                state.settle(edition)?;
                state.start = position;
            }
            Ok(())
        })
    }

    pub fn len(&self) -> DeviceResult<u64> {
        self.flush()?;
        self.with(|state, _| Ok(state.file.metadata()?.len()))
    }

    /// A file that is appended to is never cut.
    pub fn set_len(&self, length: u64) -> DeviceResult<()> {
        self.with(|state, edition| {
            state.settle(edition)?;
            // Cutting a file that is empty already would make ext4 write it out when it is closed.
            let present = state.file.metadata()?.len();
            if length == present || state.tail.is_some() && length < present {
                return Ok(());
            }
            edition.fetch_add(1, Ordering::Relaxed);
            state.is_unsynced = state.seekable;
            state.file.set_len(length)
        })
    }
}

impl Drop for FileStream {
    fn drop(&mut self) {
        if let Err(error) = self.flush() {
            self.program.enter(|| instance::report_failure(&format!("output was lost: {error}")));
        }
        if self.is_unsynced() {
            self.unsynced.add_content(&self.path);
        }
    }
}
