//! The output side of the terminal: standard output and error, or a host's capture of them.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex, OnceLock};

use super::outlet::{self, Outlet, TextKind};
use crate::base::{Dialect, lock};
use crate::device::{Capture, DeviceResult};
use crate::task::instance;

const BUFFER_SIZE: usize = 32 * 1024;
const ERASE_LINE: &[u8] = b"\r\x1b[K";

pub(in crate::device) struct TerminalScreen {
    state: Mutex<ScreenState>,
    output: Arc<Outlet>,
    error: Arc<Outlet>,
    capture: OnceLock<Capture>,
    is_interactive: bool,
    has_interactive_errors: bool,
    /// The 1973 dialect keeps characters in Latin-1, and terminals speak UTF-8.
    is_latin1: bool,
}

#[derive(Default)]
struct ScreenState {
    pending: Vec<u8>,
    cursor: Caret,
}

/// Where a person's terminal stands.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Caret {
    #[default]
    AtStartOfLine,
    InLine,
    BehindStatus,
}

impl Default for TerminalScreen {
    fn default() -> Self {
        let [output, error] = outlet::of_process(instance::is_simulated());
        Self {
            state: Mutex::default(),
            output,
            error,
            capture: OnceLock::new(),
            is_interactive: io::stdout().is_terminal(),
            has_interactive_errors: io::stderr().is_terminal(),
            is_latin1: instance::dialect() == Dialect::Pearl73,
        }
    }
}

impl TerminalScreen {
    pub fn capture(&self, capture: Capture) {
        self.capture.get_or_init(|| capture);
    }

    /// Writes characters of the program.
    #[inline]
    pub fn write(&self, device: &str, bytes: &[u8]) -> DeviceResult<()> {
        self.output.admit(device)?;
        self.buffer(bytes);
        Ok(())
    }

    pub fn write_error(&self, device: &str, bytes: &[u8]) -> DeviceResult<()> {
        self.error.admit(device)?;
        self.show_error(TextKind::ErrorOutput, &self.encoded(bytes));
        Ok(())
    }

    /// As `write`, but a reader who stalls costs the text instead of time.
    pub fn write_unattended(&self, bytes: &[u8]) {
        if self.output.admit_message() {
            self.buffer(bytes);
            if self.is_interactive {
                self.flush();
            }
        }
    }

    pub fn write_error_unattended(&self, bytes: &[u8]) {
        self.write_message(&self.encoded(bytes));
    }

    /// Writes the runtime's own text to standard error, after all output so far. It never waits in real time.
    pub fn write_message(&self, text: &[u8]) {
        self.tell_dropped_messages();
        if self.error.admit_message() {
            self.show_error(TextKind::Message, text);
        }
    }

    /// Shows a line on a person's terminal until the next output comes.
    pub fn show_status(&self, text: &str) {
        let mut state = lock(&self.state);
        if self.has_interactive_errors && self.capture.get().is_none() && state.cursor != Caret::InLine {
            let is_needless = text.is_empty() && state.cursor == Caret::AtStartOfLine;
            if !is_needless && self.error.admit_message() {
                self.error.hand_over(TextKind::Message, &[ERASE_LINE, text.as_bytes()].concat());
                state.cursor = if text.is_empty() { Caret::AtStartOfLine } else { Caret::BehindStatus };
            }
        }
    }

    #[inline]
    pub fn end_statement(&self, device: &str) -> DeviceResult<()> {
        if self.is_interactive {
            self.flush();
        }
        self.output.admit(device)
    }

    /// As `flush`, and tells of a failure that is known by then.
    pub fn sync(&self, device: &str) -> DeviceResult<()> {
        self.flush();
        self.output.admit(device)
    }

    pub fn flush(&self) {
        self.show_pending(&mut lock(&self.state));
    }

    pub fn tell_dropped_messages(&self) {
        let count = self.output.take_dropped_messages() + self.error.take_dropped_messages();
        if count > 0 {
            let warning = format!("warning: {count} messages were dropped while nobody read the output\n");
            self.show_error(TextKind::Message, warning.as_bytes());
        }
    }

    pub fn is_unread(&self) -> bool {
        self.output.is_unread()
    }

    pub fn limit_last_output(&self) {
        [&self.output, &self.error].into_iter().for_each(|outlet| outlet.hurry());
    }

    /// Waits until all is written. Whatever comes later is waited for at once.
    pub fn finish(&self) {
        self.flush();
        for (outlet, name) in [(&self.output, "standard output"), (&self.error, "standard error")] {
            if let Err(error) = outlet.finish() {
                instance::report_failure(&format!("{name} was lost: {error}"));
            }
        }
        self.tell_dropped_messages();
    }

    #[inline]
    fn buffer(&self, bytes: &[u8]) {
        let mut state = lock(&self.state);
        if self.is_latin1 && !bytes.is_ascii() {
            state.pending.extend(self.encoded(bytes));
        } else {
            state.pending.extend_from_slice(bytes);
        }
        if state.pending.len() >= BUFFER_SIZE {
            self.show_pending(&mut state);
        }
    }

    fn encoded(&self, bytes: &[u8]) -> Vec<u8> {
        let as_utf8 = || bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into_bytes();
        if self.is_latin1 { as_utf8() } else { bytes.to_vec() }
    }

    fn show_pending(&self, ScreenState { pending, cursor }: &mut ScreenState) {
        self.show(cursor, TextKind::Output, pending);
        pending.clear();
    }

    fn show_error(&self, text: TextKind, bytes: &[u8]) {
        let mut state = lock(&self.state);
        self.show_pending(&mut state);
        self.show(&mut state.cursor, text, bytes);
    }

    fn show(&self, cursor: &mut Caret, text: TextKind, bytes: &[u8]) {
        let (outlet, is_interactive) = match (self.capture.get(), text) {
            _ if bytes.is_empty() => return,
            (Some(capture), TextKind::Output) => return capture.add_output(bytes),
            (Some(capture), _) => return capture.add_errors(bytes),
            (None, TextKind::Output) => (&self.output, self.is_interactive),
            (None, _) => (&self.error, self.has_interactive_errors),
        };
        if is_interactive {
            if *cursor == Caret::BehindStatus {
                self.error.hand_over(TextKind::Message, ERASE_LINE);
            }
            *cursor = if bytes.ends_with(b"\n") { Caret::AtStartOfLine } else { Caret::InLine };
        }
        outlet.hand_over(text, bytes);
    }
}
