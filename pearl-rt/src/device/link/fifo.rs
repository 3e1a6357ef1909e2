//! Named pipes: OpenPEARL's device `Pipe`.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::{Connection, Connector, DeviceLink, LinkOptions};
use crate::device::folder::at_path;
use crate::device::wait::Abandoned;
use crate::device::{DeviceResult, Direction, Medium};

pub(in crate::device) struct Fifo {
    path: PathBuf,
    remove_at_end: bool,
    /// With `OPEN1`: both ends, so that no OPEN waits for the other side.
    _held_open: Option<File>,
    reading: Arc<DeviceLink>,
    writing: Arc<DeviceLink>,
    both: Arc<DeviceLink>,
}

impl Fifo {
    /// `words` are such as `ANY OPEN1 CAN`.
    pub fn prepare(path: PathBuf, words: &str, options: LinkOptions) -> DeviceResult<Self> {
        let has = |wanted| words.split([' ', ',']).any(|word| word.eq_ignore_ascii_case(wanted));
        let prepared = match fs::metadata(&path) {
            Ok(_) if has("NEW") => Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists, and NEW was given")),
            Ok(found) if found.is_file() || found.is_dir() => Err(io::Error::other("it is not a named pipe")),
            Ok(_) => Ok(()),
            Err(error) if has("OLD") => Err(error),
            Err(_) => make(&path),
        };
        let hold = || has("OPEN1").then(|| OpenOptions::new().read(true).write(true).open(&path)).transpose();
        let held_open = prepared.and_then(|()| hold()).map_err(|error| at_path(error, &path))?;
        let ends = Self::with_ends(path, has("OPEN1"), Medium::Link, options);
        Ok(Self { remove_at_end: has("CAN"), _held_open: held_open, ..ends })
    }

    /// For a path that was bound as a file, but could hold up the whole program if it were used as one.
    pub fn in_place_of_file(path: PathBuf) -> Option<Self> {
        can_block(&path).then(|| Self::with_ends(path, true, Medium::File, LinkOptions::default()))
    }

    fn with_ends(path: PathBuf, outlasts_close: bool, medium: Medium, options: LinkOptions) -> Self {
        let [reading, writing, both] = [Direction::In, Direction::Out, Direction::InOut].map(|direction| {
            DeviceLink::new(FifoEnd { path: path.clone(), direction, outlasts_close, medium }, options)
        });
        Self { path, remove_at_end: false, _held_open: None, reading, writing, both }
    }

    pub fn end(&self, direction: Direction) -> &Arc<DeviceLink> {
        match direction {
            Direction::In => &self.reading,
            Direction::Out => &self.writing,
            Direction::InOut => &self.both,
        }
    }

    pub fn send_in_background(&self) {
        [&self.writing, &self.both].into_iter().for_each(DeviceLink::send_in_background);
    }

    pub fn finish(&self) {
        [&self.writing, &self.both, &self.reading].into_iter().for_each(DeviceLink::finish);
        if self.remove_at_end {
            fs::remove_file(&self.path).ok();
        }
    }
}

#[cfg(all(unix, not(target_vendor = "apple")))]
fn make(path: &Path) -> io::Result<()> {
    Ok(rustix::fs::mkfifoat(rustix::fs::CWD, path, rustix::fs::Mode::from_raw_mode(0o666))?)
}

#[cfg(not(all(unix, not(target_vendor = "apple"))))]
fn make(path: &Path) -> io::Result<()> {
    let made = std::process::Command::new("mkfifo").arg("--").arg(path).output();
    let made = made.map_err(|error| io::Error::other(format!("cannot run mkfifo: {error}")))?;
    if made.status.success() { Ok(()) } else { Err(io::Error::other(String::from_utf8_lossy(&made.stderr).trim())) }
}

/// Whether opening, reading or writing it can wait for somebody else, as with a pipe, a terminal or a printer.
#[cfg(unix)]
fn can_block(path: &Path) -> bool {
    use std::os::unix::fs::FileTypeExt;
    const ALWAYS_READY: [&str; 5] = ["/dev/null", "/dev/zero", "/dev/full", "/dev/random", "/dev/urandom"];
    let is_ready = || path.canonicalize().is_ok_and(|path| ALWAYS_READY.iter().any(|ready| path == Path::new(ready)));
    fs::metadata(path)
        .is_ok_and(|found| found.file_type().is_fifo() || found.file_type().is_char_device() && !is_ready())
}

#[cfg(not(unix))]
fn can_block(_: &Path) -> bool {
    false
}

struct FifoEnd {
    path: PathBuf,
    direction: Direction,
    outlasts_close: bool,
    medium: Medium,
}

impl Connector for FifoEnd {
    fn describe(&self) -> String {
        self.path.display().to_string()
    }

    fn connect(&self, _: &Abandoned) -> io::Result<Connection> {
        let (reads, writes) = (self.direction != Direction::Out, self.direction != Direction::In);
        let pipe = OpenOptions::new().read(reads).write(writes).open(&self.path)?;
        Ok(Connection {
            reader: if reads { Box::new(pipe.try_clone()?) } else { Box::new(io::empty()) },
            writer: Box::new(pipe),
            hang_up: Box::new(|| ()),
            end_is_loss: false,
        })
    }

    fn outlasts_close(&self) -> bool {
        self.outlasts_close
    }

    fn medium(&self) -> Medium {
        self.medium
    }
}
