//! An open file, buffered for reading and writing at any position.

use std::fs::{File, OpenOptions};
use std::io::{self, Read, Seek, SeekFrom, Write};
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex, Weak};

use super::{Direction, Existence, OpenRequest};
use crate::device::folder::at_path;
use crate::device::{DeviceResult, lock};

const BUFFER_SIZE: usize = 32 * 1024;

/// The files that an instance has open.
#[derive(Default)]
pub(in crate::device) struct OpenFiles(Mutex<Vec<Weak<FileStream>>>);

impl OpenFiles {
    pub fn open(&self, path: &Path, request: &OpenRequest<'_>) -> DeviceResult<Arc<FileStream>> {
        self.flush();
        let file = open_options(request).open(path).map_err(|error| at_path(error, path))?;
        let metadata = file.metadata().map_err(|error| at_path(error, path))?;
        if metadata.is_dir() {
            return Err(at_path(io::ErrorKind::IsADirectory.into(), path));
        }
        let path = path.canonicalize().unwrap_or_else(|_| path.to_owned());

        let mut open = lock(&self.0);
        open.retain(|stream| stream.strong_count() > 0);
        let twin = open.iter().filter_map(Weak::upgrade).find(|stream| stream.path == path);
        let edition = twin.map_or_else(Arc::default, |twin| Arc::clone(&twin.edition));
        edition.fetch_add(1, Ordering::Relaxed);
        let state = State { file, seekable: metadata.is_file(), start: 0, buffer: Vec::new(), mode: Mode::Writing };
        let stream = Arc::new(FileStream { path, edition, state: Mutex::new(state) });
        open.push(Arc::downgrade(&stream));
        Ok(stream)
    }

    /// What cannot be written stays buffered, so that the task which owns it gets the error.
    pub fn flush(&self) -> Vec<crate::device::DeviceError> {
        let open: Vec<_> = lock(&self.0).iter().filter_map(Weak::upgrade).collect();
        open.iter().filter_map(|stream| stream.flush().err()).collect()
    }
}

fn open_options(request: &OpenRequest<'_>) -> OpenOptions {
    let writes = request.direction != Direction::In;
    let mut options = OpenOptions::new();
    options.read(request.direction != Direction::Out).write(writes).truncate(writes && request.truncate);
    match request.existence {
        Existence::Old => {}
        Existence::New => _ = options.write(true).create_new(true),
        Existence::Any => _ = options.create(writes),
    }
    options
}

pub(in crate::device) struct FileStream {
    path: PathBuf,
    /// Counts the changes to the file. All streams on one file share it, and so notice each other's writes.
    edition: Arc<AtomicU64>,
    state: Mutex<State>,
}

struct State {
    file: File,
    /// False for the likes of `/dev/null`.
    seekable: bool,
    /// The place in the file of the buffer's first byte.
    start: u64,
    buffer: Vec<u8>,
    mode: Mode,
}

enum Mode {
    Reading { next: usize, edition: u64 },
    Writing,
}

impl State {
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

    /// Empties the buffer and keeps the position.
    fn settle(&mut self, edition: &AtomicU64) -> io::Result<()> {
        if matches!(self.mode, Mode::Writing) && !self.buffer.is_empty() {
            self.go_to_start()?;
            self.file.write_all(&self.buffer)?;
            edition.fetch_add(1, Ordering::Relaxed);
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

    fn next_byte(&mut self, current: &AtomicU64, consume: bool) -> io::Result<Option<u8>> {
        let is_fresh = matches!(self.mode, Mode::Reading { next, edition }
            if next < self.buffer.len() && edition == current.load(Ordering::Relaxed));
        if !is_fresh {
            self.refill(current)?;
        }
        let Mode::Reading { next, .. } = &mut self.mode else { return Ok(None) };
        let byte = self.buffer.get(*next).copied();
        *next += usize::from(consume && byte.is_some());
        Ok(byte)
    }
}

impl FileStream {
    fn with<T>(&self, action: impl FnOnce(&mut State, &AtomicU64) -> io::Result<T>) -> DeviceResult<T> {
        action(&mut lock(&self.state), &self.edition).map_err(|error| at_path(error, &self.path))
    }

    pub fn next_byte(&self, consume: bool) -> DeviceResult<Option<u8>> {
        self.with(|state, edition| state.next_byte(edition, consume))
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
            if !matches!(state.mode, Mode::Writing) || state.buffer.len() >= BUFFER_SIZE {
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
            state.file.seek(SeekFrom::Start(offset))?;
            state.file.write_all(bytes)
        })
    }

    /// Flushes if another stream is open on the same file and could read what was written.
    pub fn share(&self) -> DeviceResult<()> {
        if Arc::strong_count(&self.edition) > 1 { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> DeviceResult<()> {
        self.with(|state, edition| if matches!(state.mode, Mode::Writing) { state.settle(edition) } else { Ok(()) })
    }

    pub fn position(&self) -> u64 {
        lock(&self.state).position()
    }

    pub fn seek(&self, position: u64) -> DeviceResult<()> {
        self.with(|state, edition| {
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

    pub fn set_len(&self, length: u64) -> DeviceResult<()> {
        self.with(|state, edition| {
            state.settle(edition)?;
            edition.fetch_add(1, Ordering::Relaxed);
            state.file.set_len(length)
        })
    }
}

impl Drop for FileStream {
    fn drop(&mut self) {
        if let Err(error) = self.flush() {
            writeln!(io::stderr(), "output was lost: {error}").ok();
        }
    }
}

#[cfg(test)]
mod tests {
    use proptest::prelude::*;

    use super::*;

    #[derive(Clone, Debug)]
    enum Step {
        Write(Vec<u8>),
        Read(usize),
        Seek(u64),
        Flush,
    }

    fn step() -> impl Strategy<Value = Step> {
        prop_oneof![
            prop::collection::vec(any::<u8>(), 1..20).prop_map(Step::Write),
            (1..20_usize).prop_map(Step::Read),
            (0..60_u64).prop_map(Step::Seek),
            Just(Step::Flush),
        ]
    }

    proptest! {
        #[test]
        fn behaves_like_a_cursor_in_memory(steps in prop::collection::vec(step(), 0..40)) {
            let folder = tempfile::tempdir().unwrap();
            let path = folder.path().join("file");
            let stream = OpenFiles::default().open(&path, &OpenRequest::new(Direction::InOut)).unwrap();
            let mut model = io::Cursor::new(Vec::new());
            for step in steps {
                match step {
                    Step::Write(bytes) => {
                        stream.write(&bytes).unwrap();
                        model.write_all(&bytes).unwrap();
                    }
                    Step::Read(count) => {
                        let (mut actual, mut expected) = (vec![0; count], vec![0; count]);
                        prop_assert_eq!(stream.read(&mut actual).unwrap(), model.read(&mut expected).unwrap());
                        prop_assert_eq!(actual, expected);
                    }
                    Step::Seek(position) => {
                        stream.seek(position).unwrap();
                        model.set_position(position);
                    }
                    Step::Flush => stream.flush().unwrap(),
                }
                prop_assert_eq!(stream.position(), model.position());
            }
            drop(stream);
            prop_assert_eq!(std::fs::read(path).unwrap(), model.into_inner());
        }
    }

    #[test]
    fn a_reader_sees_what_another_stream_wrote_over() {
        let folder = tempfile::tempdir().unwrap();
        let path = folder.path().join("file");
        std::fs::write(&path, "abc").unwrap();
        let files = OpenFiles::default();
        let reader = files.open(&path, &OpenRequest::new(Direction::In)).unwrap();
        let writer = files.open(&path, &OpenRequest::new(Direction::Out)).unwrap();
        assert_eq!(reader.next_byte(true).unwrap(), Some(b'a'));
        writer.write(b"xyz").unwrap();
        writer.share().unwrap();
        assert_eq!(reader.next_byte(true).unwrap(), Some(b'y'));
    }
}
