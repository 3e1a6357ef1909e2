//! Paths such as `A1.`, `H0.DIARY` and `/H0/LOG/TODAY`, and what they lead to.

use std::collections::BTreeMap;
use std::fmt;
use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::device::{Device, DeviceError, Direction, Existence, Medium, OpenRequest};
use crate::pearl90::channel::{Bytes, DationPort, failure};
use crate::signal::{Result, Signal, SignalKind};
use crate::task::instance;

#[derive(Clone)]
pub(in crate::pearl90) struct DevicePath {
    /// The device's name in RTOS-UH.
    pub station: String,
    pub file: String,
    /// The device of the system entry, until a path names another.
    pub device: Option<Device>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Station {
    /// A serial port or the caller's terminal. One in mode C does not wait for input.
    Port {
        waits: bool,
    },
    Null,
    Shell,
    Editor,
    Drive,
    Other,
}

/// The files of the device `ED`, which last as long as the program.
#[derive(Default)]
pub(super) struct EditorFiles(pub Mutex<BTreeMap<String, Bytes>>);

impl DevicePath {
    /// Reads `DEV.FILE`, `DEV/FILE` and `/DEV/FILE` alike.
    pub fn parse(path: &str) -> Self {
        let path = path.trim_start_matches('/');
        // A driver's number and drive belong to the device: `LD/3,1/FILE`.
        let skipped = if path.starts_with("LD/") { 3 } else { 0 };
        let end = path[skipped..].find(['.', '/']).map_or(path.len(), |end| skipped + end);
        let file = path.get(end + 1..).unwrap_or_default().to_owned();
        let mut place = Self { station: path[..end].to_ascii_uppercase(), file, device: None };
        if place.kind() == Station::Other {
            place.station = path[..end].to_owned();
        }
        place
    }

    /// Where `IDF(name)` leads from here.
    pub fn renamed(&self, name: &str) -> Self {
        if name.starts_with('/') { Self::parse(name) } else { Self { file: name.to_owned(), ..self.clone() } }
    }

    pub(super) fn kind(&self) -> Station {
        let is_number = |digits: &[u8]| !digits.is_empty() && digits.iter().all(u8::is_ascii_digit);
        match self.station.as_bytes() {
            b"TY" | b"TYA" | b"TYB" | b"TYD" => Station::Port { waits: true },
            b"TYC" => Station::Port { waits: false },
            [mode @ b'A'..=b'D', port @ ..] if is_number(port) => Station::Port { waits: *mode != b'C' },
            b"NIL" => Station::Null,
            b"XC" => Station::Shell,
            b"ED" | b"EDB" => Station::Editor,
            b"RD" => Station::Drive,
            [b'H' | b'F' | b'R' | b'M', unit @ ..] | [b'R', b'D', unit @ ..] if is_number(unit) => Station::Drive,
            [b'L', b'D', b'/', unit @ ..] if unit.split(|&byte| byte == b',').all(is_number) => Station::Drive,
            _ => Station::Other,
        }
    }

    pub(super) fn is_in_memory(&self) -> bool {
        self.kind() == Station::Editor && !self.is_bound()
    }

    fn is_bound(&self) -> bool {
        self.device.clone().or_else(|| Device::named(&self.station)).is_some_and(|device| device.is_bound())
    }

    /// Only drives and declared devices are reached, so that no path leads to other folders of the working directory.
    pub(super) fn device(&self) -> Result<Device> {
        match (&self.device, self.kind()) {
            (Some(own), _) => Ok(own.clone()),
            (None, Station::Drive | Station::Editor) => Ok(Device::folder_named(&self.station)),
            (None, Station::Port { .. }) => Ok(Device::named(&self.station).unwrap_or_else(Device::standard_terminal)),
            (None, _) => Device::named(&self.station).ok_or_else(|| {
                Signal::new(SignalKind::DEVICE_NOT_FOUND, format!("there is no device {}", self.station))
            }),
        }
    }

    /// A file is opened both ways, if it lets itself be; `direction` counts for other devices.
    #[track_caller]
    pub(super) fn open(&self, direction: Direction, existence: Existence) -> Result<DationPort> {
        match self.kind() {
            Station::Shell if !self.is_bound() => return Ok(DationPort::Shell),
            Station::Null if self.device.is_none() => return Ok(DationPort::Null),
            Station::Editor if self.is_in_memory() => return self.open_in_memory(existence),
            _ => {}
        }
        let device = self.device()?;
        let mut request = OpenRequest::new(direction).existence(existence);
        request.name = Some(self.file.as_str()).filter(|name| !name.is_empty());
        let opened = match device.medium() {
            Medium::Link | Medium::File => device.open(&request),
            Medium::Terminal => device.open(&OpenRequest::new(Direction::InOut)),
            _ => device.open(&OpenRequest { direction: Direction::InOut, ..request }).or_else(|error: DeviceError| {
                let read_only = OpenRequest { direction: Direction::In, ..request };
                if existence == Existence::New { Err(error) } else { device.open(&read_only).map_err(|_| error) }
            }),
        };
        opened.map(DationPort::Stream).map_err(failure(SignalKind::OPEN_FAILED))
    }

    fn open_in_memory(&self, existence: Existence) -> Result<DationPort> {
        let files = instance::local::<EditorFiles>();
        let mut files = lock(&files.0);
        match (files.contains_key(&self.file), existence) {
            (false, Existence::Old) => Err(self.missing()),
            (true, Existence::New) => Err(Signal::new(SignalKind::OPEN_FAILED, format!("{self} exists already"))),
            _ => Ok(DationPort::memory(Arc::clone(files.entry(self.file.clone()).or_default()))),
        }
    }

    pub(super) fn remove(&self) -> Result<()> {
        if self.is_in_memory() {
            return lock(&instance::local::<EditorFiles>().0)
                .remove(&self.file)
                .map(drop)
                .ok_or_else(|| self.missing());
        }
        self.device()?.remove(&self.file).map_err(failure(SignalKind::CLOSE_FAILED))
    }

    pub(super) fn missing(&self) -> Signal {
        Signal::new(SignalKind::OPEN_FAILED, format!("{self} does not exist"))
    }
}

impl fmt::Display for DevicePath {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "/{}{}{}", self.station, if self.file.is_empty() { "" } else { "/" }, self.file)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn old_and_new_spellings_name_the_same_places() {
        for (path, shown, kind) in [
            ("A2.", "/A2", Station::Port { waits: true }),
            ("/TYC", "/TYC", Station::Port { waits: false }),
            ("H0.DIARY.TXT", "/H0/DIARY.TXT", Station::Drive),
            ("/h0/log/today", "/H0/log/today", Station::Drive),
            ("RD02.X", "/RD02/X", Station::Drive),
            ("LD/3,1/X", "/LD/3,1/X", Station::Drive),
            ("ED.NOTE", "/ED/NOTE", Station::Editor),
            ("/src/main.rs", "/src/main.rs", Station::Other),
        ] {
            let place = DevicePath::parse(path);
            assert_eq!((place.to_string().as_str(), place.kind()), (shown, kind));
        }
    }
}
