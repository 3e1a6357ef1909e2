//! The terminal of an instance: standard input, output and error, or a host's capture of them.

use std::io::{self, IsTerminal, Read, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, Once, OnceLock};

use super::decode::Decoder;
use super::inbox::{Arrival, Inbox};
use crate::device::{Capture, DeviceResult, lock, wait};
use crate::program::{Dialect, instance};

const BUFFER_SIZE: usize = 32 * 1024;

pub(in crate::device) struct Terminal {
    pending: Mutex<Vec<u8>>,
    input: Arc<Inbox>,
    reader: Once,
    capture: OnceLock<Capture>,
    is_interactive: bool,
    /// The 1973 dialect keeps characters in Latin-1, and terminals speak UTF-8.
    is_latin1: bool,
    /// The first character of the input that Latin-1 lacks, and whether that has been said.
    lost: Arc<OnceLock<char>>,
    has_told_loss: AtomicBool,
    /// Set when whoever read the output has gone, as after `| head`.
    is_unread: AtomicBool,
}

impl Default for Terminal {
    fn default() -> Self {
        Self {
            pending: Mutex::default(),
            input: Arc::default(),
            reader: Once::new(),
            capture: OnceLock::new(),
            is_interactive: io::stdout().is_terminal(),
            is_latin1: instance::dialect() == Dialect::Pearl73,
            lost: Arc::default(),
            has_told_loss: AtomicBool::new(false),
            is_unread: AtomicBool::new(false),
        }
    }
}

impl Terminal {
    pub fn capture(&self, capture: Capture) {
        self.capture.get_or_init(|| capture);
    }

    /// Writes characters of the program.
    #[inline]
    pub fn write(&self, bytes: &[u8]) -> DeviceResult<()> {
        let mut pending = lock(&self.pending);
        self.encode(bytes, &mut pending);
        if pending.len() >= BUFFER_SIZE { self.show(&mut pending) } else { Ok(()) }
    }

    pub fn write_error(&self, bytes: &[u8]) -> DeviceResult<()> {
        let mut text = Vec::new();
        self.encode(bytes, &mut text);
        self.write_message(&text)
    }

    /// Writes to standard error, after all output so far.
    pub fn write_message(&self, text: &[u8]) -> DeviceResult<()> {
        let mut pending = lock(&self.pending);
        let shown = self.show(&mut pending);
        match self.capture.get() {
            Some(capture) => capture.add_errors(text),
            None => _ = io::stderr().write_all(text),
        }
        shown
    }

    pub fn end_statement(&self) -> DeviceResult<()> {
        if self.is_interactive { self.flush() } else { Ok(()) }
    }

    pub fn flush(&self) -> DeviceResult<()> {
        self.show(&mut lock(&self.pending))
    }

    pub fn is_unread(&self) -> bool {
        self.is_unread.load(Ordering::Relaxed)
    }

    #[inline(always)]
    fn encode(&self, bytes: &[u8], text: &mut Vec<u8>) {
        if self.is_latin1 && !bytes.is_ascii() {
            text.extend(bytes.iter().map(|&byte| char::from(byte)).collect::<String>().into_bytes());
        } else {
            text.extend_from_slice(bytes);
        }
    }

    fn show(&self, pending: &mut Vec<u8>) -> DeviceResult<()> {
        let shown = match self.capture.get() {
            _ if pending.is_empty() => return Ok(()),
            Some(capture) => {
                capture.add_output(pending);
                Ok(())
            }
            None => io::stdout().write_all(pending).and_then(|()| io::stdout().flush()),
        };
        pending.clear();
        match shown {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => self.is_unread.store(true, Ordering::Relaxed),
            other => other?,
        }
        Ok(())
    }

    /// Adds input as if it had been typed.
    pub fn type_in(&self, bytes: &[u8]) {
        self.input.push(bytes);
    }

    /// From now on input comes through `type_in` alone.
    pub fn leave_input(&self) {
        self.reader.call_once(|| ());
    }

    pub fn end_input(&self) {
        self.input.end(Ok(()));
    }

    pub fn next_byte(&self, device: &str, consume: bool) -> DeviceResult<Option<u8>> {
        loop {
            match self.input.next(consume) {
                Arrival::Byte(b'?') => return self.tell_loss().map(|()| Some(b'?')),
                Arrival::Byte(byte) => return Ok(Some(byte)),
                Arrival::End(how) => return how.map(|()| None),
                Arrival::NotYet => self.wait_for_input(device)?,
            }
        }
    }

    fn tell_loss(&self) -> DeviceResult<()> {
        let Some(lost) = self.lost.get().filter(|_| !self.has_told_loss.swap(true, Ordering::Relaxed)) else {
            return Ok(());
        };
        let warning =
            format!("warning: the input has characters outside Latin-1, such as {lost:?}; each is read as `?`\n");
        self.write_message(warning.as_bytes())
    }

    pub fn is_ready(&self) -> bool {
        self.start_reading();
        // A simulated run must not depend on how fast prepared input arrives.
        let is_prepared = self.capture.get().map_or_else(|| !io::stdin().is_terminal(), Capture::has_all_input);
        self.input.is_ready() || is_prepared && instance::is_simulated()
    }

    fn wait_for_input(&self, device: &str) -> DeviceResult<()> {
        self.flush()?;
        self.start_reading();
        let input = Arc::clone(&self.input);
        wait::for_terminal(device, move |abandoned| _ = input.wait(None, abandoned));
        Ok(())
    }

    /// Standard input is left alone until the program asks for it.
    fn start_reading(&self) {
        self.reader.call_once(|| {
            let source = self.capture.get().map_or_else(|| Box::new(io::stdin()) as _, Capture::take_input);
            let (input, decoder) = (Arc::clone(&self.input), Decoder::new(self.is_latin1, Arc::clone(&self.lost)));
            std::thread::spawn(move || input.end(pump(source, decoder, &input)));
        });
    }
}

fn pump(mut source: impl Read, mut decoder: Decoder, input: &Inbox) -> DeviceResult<()> {
    let mut chunk = [0; 8192];
    while !decoder.has_ended() && input.wait_for_room() {
        match source.read(&mut chunk) {
            Ok(count) => input.push(&decoder.decode(&chunk[..count])),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
