//! Named pipes: OpenPEARL's device `Pipe`.

use std::fs::{self, File, OpenOptions};
use std::io;
use std::path::{Path, PathBuf};
use std::process::Command;
use std::sync::Arc;

use super::{Connection, Connector, Link, LinkOptions};
use crate::device::folder::at_path;
use crate::device::wait::Abandoned;
use crate::device::{DeviceResult, Direction};

pub(in crate::device) struct Fifo {
    path: PathBuf,
    remove_at_end: bool,
    /// With `OPEN1`: both ends, so that no OPEN waits for the other side.
    _held_open: Option<File>,
    reading: Arc<Link>,
    writing: Arc<Link>,
    both: Arc<Link>,
}

impl Fifo {
    /// `options` holds words such as `ANY OPEN1 CAN`.
    pub fn prepare(path: PathBuf, options: &str) -> DeviceResult<Self> {
        let has = |wanted| options.split([' ', ',']).any(|word| word.eq_ignore_ascii_case(wanted));
        let prepared = match fs::metadata(&path) {
            Ok(_) if has("NEW") => Err(io::Error::new(io::ErrorKind::AlreadyExists, "it exists, and NEW was given")),
            Ok(found) if found.is_file() || found.is_dir() => Err(io::Error::other("it is not a named pipe")),
            Ok(_) => Ok(()),
            Err(error) if has("OLD") => Err(error),
            Err(_) => make(&path),
        };
        let hold = || has("OPEN1").then(|| OpenOptions::new().read(true).write(true).open(&path)).transpose();
        let held_open = prepared.and_then(|()| hold()).map_err(|error| at_path(error, &path))?;
        let [reading, writing, both] = [Direction::In, Direction::Out, Direction::InOut].map(|direction| {
            Link::new(FifoEnd { path: path.clone(), direction, is_held: has("OPEN1") }, LinkOptions::default())
        });
        Ok(Self { path, remove_at_end: has("CAN"), _held_open: held_open, reading, writing, both })
    }

    pub fn end(&self, direction: Direction) -> &Arc<Link> {
        match direction {
            Direction::In => &self.reading,
            Direction::Out => &self.writing,
            Direction::InOut => &self.both,
        }
    }

    pub fn finish(&self) {
        [&self.writing, &self.both, &self.reading].into_iter().for_each(Link::finish);
        if self.remove_at_end {
            fs::remove_file(&self.path).ok();
        }
    }
}

/// The standard library cannot make a FIFO, and POSIX guarantees the command.
fn make(path: &Path) -> io::Result<()> {
    let made = Command::new("mkfifo").arg("--").arg(path).output();
    let made = made.map_err(|error| io::Error::other(format!("cannot run mkfifo: {error}")))?;
    if made.status.success() { Ok(()) } else { Err(io::Error::other(String::from_utf8_lossy(&made.stderr).trim())) }
}

struct FifoEnd {
    path: PathBuf,
    direction: Direction,
    is_held: bool,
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
        self.is_held
    }
}
