//! The system element `Log`: signals under the level `E`, and OPEN and CLOSE under `I`.

use std::fmt::Display;
use std::sync::OnceLock;

use super::dation::Dation;
use crate::device::{Device, DeviceResult, Direction, OpenRequest, Stream};
use crate::task::instance::{self, now};

#[derive(Default)]
struct Log {
    settings: OnceLock<LogSettings>,
    /// Opened by the first entry, since devices start after the declarations.
    stream: OnceLock<Option<Stream>>,
}

struct LogSettings {
    levels: String,
    device: Device,
    file: Option<String>,
}

impl Dation {
    /// Makes this system dation the program's log, for the levels with these letters.
    pub fn log(&self, levels: &str) -> &Self {
        self.start_log(levels, None)
    }

    /// As [`Dation::log`], appending to a file on this disc.
    pub fn log_to_file(&self, levels: &str, file: &str) -> &Self {
        self.start_log(levels, Some(file.to_owned()))
    }

    fn start_log(&self, levels: &str, file: Option<String>) -> &Self {
        let settings = LogSettings { levels: levels.to_owned(), device: self.0.device.clone(), file };
        instance::local::<Log>().settings.get_or_init(|| settings);
        self
    }
}

impl LogSettings {
    fn open(&self) -> DeviceResult<Stream> {
        self.device.open(&OpenRequest { name: self.file.as_deref(), appends: true, ..OpenRequest::new(Direction::Out) })
    }
}

/// Adds a line such as ` 0:00:01 E main: ...`, if the program has a log with this level.
pub(crate) fn write_log(level: char, message: impl Display) {
    let log = instance::local::<Log>();
    let Some(settings) = log.settings.get().filter(|settings| settings.levels.contains(level)) else { return };
    let complain = |error| instance::log(&format!("the log cannot be written: {error}"));
    if let Some(stream) = log.stream.get_or_init(|| settings.open().map_err(complain).ok()) {
        let (seconds, task) = (now().micros() / 1_000_000, instance::task_name().unwrap_or_default());
        let line =
            format!("{:2}:{:02}:{:02} {level} {task}: {message}\n", seconds / 3600, seconds / 60 % 60, seconds % 60);
        stream.write_unattended(line.as_bytes()).unwrap_or_else(complain);
    }
}
