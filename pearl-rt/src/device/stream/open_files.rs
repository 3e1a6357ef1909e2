//! The files that an instance has open, and what it has yet to make durable.

use std::collections::BTreeSet;
use std::fs::{File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex, Weak};

use super::file::FileStream;
use super::{Direction, Existence, OpenRequest};
use crate::base::lock;
use crate::device::folder::at_path;
use crate::device::{DeviceResult, wait};
use crate::task::instance;

#[derive(Default)]
pub(in crate::device) struct OpenFiles {
    streams: Mutex<Vec<Weak<FileStream>>>,
    pub unsynced: Arc<Unsynced>,
}

/// Changes that the system has, but that a loss of power would undo, and that no open stream answers for.
pub(in crate::device) struct Unsynced {
    /// A simulated run need not survive a loss of power, and would spend most of its time on the disk.
    pub is_wanted: bool,
    /// Files and folders.
    paths: Mutex<BTreeSet<PathBuf>>,
    /// Held while the disk is waited for, so that nobody takes a sync that has begun for one that is done.
    syncing: Mutex<()>,
}

impl Default for Unsynced {
    fn default() -> Self {
        Self { is_wanted: !instance::is_simulated(), paths: Mutex::default(), syncing: Mutex::default() }
    }
}

impl OpenFiles {
    pub fn open(&self, path: &Path, request: &OpenRequest<'_>) -> DeviceResult<Arc<FileStream>> {
        self.flush();
        let is_new = self.unsynced.is_wanted && request.existence != Existence::Old && !path.exists();
        let file = open_options(request).open(path).map_err(|error| at_path(error, path))?;
        if is_new {
            self.unsynced.add_name(path);
        }
        let twins = self.all();
        let stream = FileStream::new(file, path, request, &twins, Arc::clone(&self.unsynced));
        let stream = Arc::new(stream.map_err(|error| at_path(error, path))?);
        *lock(&self.streams) = twins.iter().chain([&stream]).map(Arc::downgrade).collect();
        Ok(stream)
    }

    /// What cannot be written stays buffered and is tried again. Meanwhile its stream takes no more.
    pub fn flush(&self) {
        for stream in self.all() {
            let is_known = stream.has_failed();
            match stream.flush() {
                Err(error) if !is_known => instance::log(&format!("warning: {error}; trying again")),
                _ => {}
            }
        }
    }

    /// Makes the output to these streams durable, and all changes to folders.
    pub fn sync(&self, streams: Vec<Arc<FileStream>>) -> DeviceResult<()> {
        let flushed = streams.iter().map(|stream| stream.flush()).fold(Ok(()), Result::and);
        if !streams.iter().any(|stream| stream.is_unsynced()) && self.unsynced.is_empty() {
            return flushed;
        }
        let unsynced = Arc::clone(&self.unsynced);
        flushed.and(wait::for_disk(move || unsynced.sync(&streams)))
    }

    pub fn all(&self) -> Vec<Arc<FileStream>> {
        lock(&self.streams).iter().filter_map(Weak::upgrade).collect()
    }

    /// At the end of the program.
    pub fn finish(&self) {
        let streams = self.all();
        let unwritten = streams.iter().filter_map(|stream| stream.flush_or_give_up().err());
        for error in unwritten.collect::<Vec<_>>().into_iter().chain(self.unsynced.sync(&streams).err()) {
            instance::report_failure(&format!("output was lost: {error}"));
        }
    }
}

impl Unsynced {
    pub fn add_content(&self, file: &Path) {
        if self.is_wanted {
            lock(&self.paths).insert(file.to_owned());
        }
    }

    /// For a file or folder that has been made, renamed or removed.
    pub fn add_name(&self, path: &Path) {
        let folder = path.parent().filter(|folder| !folder.as_os_str().is_empty());
        self.add_content(folder.unwrap_or(Path::new(".")));
    }

    fn is_empty(&self) -> bool {
        lock(&self.paths).is_empty() && self.syncing.try_lock().is_ok()
    }

    pub fn sync(&self, streams: &[Arc<FileStream>]) -> DeviceResult<()> {
        if !self.is_wanted {
            return Ok(());
        }
        let _syncing = lock(&self.syncing);
        let paths = std::mem::take(&mut *lock(&self.paths));
        let paths = paths.iter().map(|path| sync_path(path).map_err(|error| at_path(error, path)));
        streams.iter().map(|stream| stream.sync_data()).chain(paths).fold(Ok(()), Result::and)
    }
}

/// What has gone meanwhile, or cannot be opened, is left to the system.
fn sync_path(path: &Path) -> io::Result<()> {
    File::open(path).map_or(Ok(()), |file| unless_unsupported(file.sync_all()))
}

/// Some file systems have no way to sync, and say so.
pub(in crate::device) fn unless_unsupported(synced: io::Result<()>) -> io::Result<()> {
    use io::ErrorKind::{InvalidInput, PermissionDenied, Unsupported};
    synced.or_else(|error| {
        if matches!(error.kind(), InvalidInput | PermissionDenied | Unsupported) { Ok(()) } else { Err(error) }
    })
}

fn open_options(request: &OpenRequest<'_>) -> OpenOptions {
    let writes = request.direction != Direction::In;
    let mut options = OpenOptions::new();
    options.read(request.direction != Direction::Out).write(writes).truncate(writes && request.truncate);
    // A log may be one that can only be appended to.
    options.append(writes && request.appends && !request.truncate);
    match request.existence {
        Existence::Old => {}
        Existence::New => _ = options.write(true).create_new(true),
        Existence::Any => _ = options.create(writes),
    }
    options
}
