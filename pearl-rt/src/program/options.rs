//! How a program is to run.

use std::path::PathBuf;

use super::system::Placement;
use crate::device::Bindings;
use crate::task::instance::Settings;
use crate::value::{Clock, Duration};

/// The program options of the command line, for a host to build in code.
///
/// ```
/// use pearl_rt::Options;
/// use pearl_rt::value::Clock;
///
/// // As `--simulate --date 2024-02-29 --clock 06:00:00 --script FILE`.
/// let options = Options::new().simulate().date(2024, 2, 29).clock(Clock::from_hms(6, 0, 0)).script("3600 stop");
/// # drop(options);
/// ```
#[derive(Default)]
#[must_use]
pub struct Options {
    pub(super) settings: Settings,
    /// Year, month and day.
    pub(super) date: Option<(i32, u32, u32)>,
    pub(super) start_tasks: Vec<String>,
    /// What messages call it, and its text.
    pub(super) script: Option<(String, String)>,
    pub(super) has_console: bool,
    pub(super) console_socket: Option<PathBuf>,
    pub(super) is_strict: bool,
    pub(super) trace: Option<PathBuf>,
    pub(super) bindings: Bindings,
    pub(super) placement: Placement,
    pub(super) replay: super::replay::Request,
}

impl Options {
    /// Real time, the program's own start tasks, and its default devices.
    pub fn new() -> Self {
        Self::default()
    }

    /// `--simulate`: virtual time, from 2000-01-01 00:00:00.
    pub fn simulate(mut self) -> Self {
        self.settings.is_simulated = true;
        self
    }

    /// `--clock`: the time of day at the start.
    pub fn clock(mut self, time_of_day: Clock) -> Self {
        self.settings.clock = Some(time_of_day);
        self
    }

    /// `--date`: the day on which the program starts.
    pub fn date(mut self, year: i32, month: u32, day: u32) -> Self {
        self.date = Some((year, month, day));
        self
    }

    /// `--idle-after`: how long a task may compute without waiting before its loop is taken to idle.
    pub fn idle_after(mut self, limit: Duration) -> Self {
        self.settings.idle_after = limit.micros();
        self
    }

    /// `--rest-when-idle`: in real time, a loop that idles sleeps between its rounds.
    pub fn rest_when_idle(mut self) -> Self {
        self.settings.rests_when_idle = true;
        self
    }

    /// `--strict`: refuses to start with simulated devices, stubs or simulated time.
    pub fn strict(mut self) -> Self {
        self.is_strict = true;
        self
    }

    /// `--log-time`: each message starts with the program's date and time.
    pub fn log_time(mut self) -> Self {
        self.settings.logs_time = true;
        self
    }

    /// `--console-socket`: a Unix socket for operator commands, which only its owner can open.
    pub fn console_socket(mut self, path: impl Into<PathBuf>) -> Self {
        self.console_socket = Some(path.into());
        self
    }

    /// `--start`: a task to start instead of the program's own choice. It may be given more than once.
    pub fn start_task(mut self, name: &str) -> Self {
        self.start_tasks.push(name.to_owned());
        self
    }

    /// `--script`, with the text itself: one `SECONDS COMMAND` a line.
    pub fn script(mut self, text: &str) -> Self {
        self.script = Some(("script".to_owned(), text.to_owned()));
        self
    }

    /// `--trace`: the file to write, in the Chrome trace format.
    pub fn trace(mut self, path: impl Into<PathBuf>) -> Self {
        self.trace = Some(path.into());
        self
    }

    /// `--device` and `--devices`, the host's own devices, and the capture of the terminal.
    pub fn devices(mut self, bindings: Bindings) -> Self {
        self.bindings = bindings;
        self
    }

    /// `--stub-externals`: a procedure that nobody supplied does nothing, and is reported once.
    pub fn stub_externals(mut self) -> Self {
        self.settings.stubs_externals = true;
        self
    }

    /// `--skip-hooks`: an unfilled hook does nothing, and is reported once.
    pub fn skip_hooks(mut self) -> Self {
        self.settings.skips_hooks = true;
        self
    }

    /// `--realtime-priority`: SCHED_FIFO with a priority from 1 to 98.
    pub fn realtime_priority(mut self, priority: u8) -> Self {
        self.placement.realtime_priority = Some(priority);
        self
    }

    /// `--core`: the core for the program's threads, counted from 0.
    pub fn core(mut self, core: usize) -> Self {
        self.placement.core = Some(core);
        self
    }
}
