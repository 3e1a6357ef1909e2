//! The terminal of an instance: standard input, output and error, or a host's capture of them.

use std::io::{self, IsTerminal, Read};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once, OnceLock};

use super::decode::Decoder;
use super::inbox::{Arrival, Inbox};
use super::screen::TerminalScreen;
use crate::base::Dialect;
use crate::device::{Capture, DeviceResult, wait};
use crate::task::instance;

pub(in crate::device) struct Terminal {
    pub screen: TerminalScreen,
    input: Arc<Inbox>,
    reader: Once,
    capture: OnceLock<Capture>,
    /// The first character of the input that Latin-1 lacks, and whether that has been said.
    lost: Arc<OnceLock<char>>,
    has_told_loss: AtomicBool,
}

impl Default for Terminal {
    fn default() -> Self {
        Self {
            screen: TerminalScreen::default(),
            input: Arc::default(),
            reader: Once::new(),
            capture: OnceLock::new(),
            lost: Arc::default(),
            has_told_loss: AtomicBool::new(false),
        }
    }
}

impl Terminal {
    pub fn capture(&self, capture: Capture) {
        self.screen.capture(capture.clone());
        self.capture.get_or_init(|| capture);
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
                Arrival::Byte(b'?') => {
                    self.tell_loss();
                    return Ok(Some(b'?'));
                }
                Arrival::Byte(byte) => return Ok(Some(byte)),
                Arrival::End(how) => return how.map(|()| None),
                Arrival::NotYet => self.wait_for_input(device),
            }
        }
    }

    #[inline]
    pub fn take_buffered(&self, take: impl FnOnce(&[u8]) -> usize) {
        self.input.take_buffered(|bytes| {
            let has_loss_to_tell = self.lost.get().is_some() && !self.has_told_loss.load(Ordering::Relaxed);
            if has_loss_to_tell { 0 } else { take(bytes) }
        });
    }

    fn tell_loss(&self) {
        if let Some(lost) = self.lost.get().filter(|_| !self.has_told_loss.swap(true, Ordering::Relaxed)) {
            instance::log(&format!(
                "warning: the input has characters outside Latin-1, such as {lost:?}; each is read as `?`"
            ));
        }
    }

    pub fn is_ready(&self) -> bool {
        self.start_reading();
        // A simulated run must not depend on how fast prepared input arrives.
        let is_prepared = self.capture.get().map_or_else(|| !io::stdin().is_terminal(), Capture::has_all_input);
        self.input.is_ready() || is_prepared && instance::is_simulated()
    }

    fn wait_for_input(&self, device: &str) {
        self.screen.flush();
        self.start_reading();
        let input = Arc::clone(&self.input);
        wait::for_terminal(device, move |abandoned| input.wait(None, abandoned));
    }

    /// Standard input is left alone until the program asks for it.
    fn start_reading(&self) {
        self.reader.call_once(|| {
            let source = self.capture.get().map_or_else(|| Box::new(io::stdin()) as _, Capture::take_input);
            let is_latin1 = instance::dialect() == Dialect::Pearl73;
            let (input, decoder) = (Arc::clone(&self.input), Decoder::new(is_latin1, Arc::clone(&self.lost)));
            std::thread::spawn(move || input.end(pump(source, decoder, &input)));
        });
    }
}

fn pump(mut source: impl Read, mut decoder: Decoder, input: &Inbox) -> DeviceResult<()> {
    let mut chunk = [0; 32 * 1024];
    while !decoder.has_ended() && input.wait_for_room() {
        match source.read(&mut chunk) {
            Ok(count) => input.push(&decoder.decode(&chunk[..count])),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error.into()),
        }
    }
    Ok(())
}
