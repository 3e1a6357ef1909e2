//! Serial lines: their settings, and a port as a link.

#[cfg_attr(not(feature = "serial"), path = "no_port.rs")]
mod port;

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::sync::{Arc, Mutex, Weak};
use std::thread;
use std::time::{Duration, Instant};

pub(in crate::device) use self::port::Port;
use super::{Connection, Connector, is_pause};
use crate::base::lock;
use crate::device::wait::{Abandoned, PATIENCE};

/// A start bit, 8 data bits, parity and two stop bits.
const MOST_BITS_OF_A_CHARACTER: f64 = 12.0;

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::device) struct SerialLine {
    pub path: PathBuf,
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub flow: FlowControl,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::device) enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::device) enum FlowControl {
    None,
    XonXoff,
    RtsCts,
}

impl SerialLine {
    /// Also under another name, such as a link in `/dev/serial/by-id`.
    pub fn is_same_port(&self, other: &Self) -> bool {
        let [one, other] = [self, other].map(|line| line.path.canonicalize().unwrap_or_else(|_| line.path.clone()));
        one == other
    }

    pub fn has_same_settings(&self, other: &Self) -> bool {
        *self == Self { path: self.path.clone(), ..*other }
    }

    /// The longest that so many characters take on the line.
    pub fn time_for(&self, characters: usize) -> Duration {
        Duration::from_secs_f64(characters as f64 * MOST_BITS_OF_A_CHARACTER / f64::from(self.baud))
    }

    /// How long the line must be silent between two Modbus frames: 3.5 characters, at least 1.75 ms.
    pub fn frame_gap(&self) -> Duration {
        (self.time_for(7) / 2).max(Duration::from_micros(1750))
    }
}

pub(in crate::device) struct SerialPort {
    line: SerialLine,
    /// Opened at the start, and kept here until the program first uses it.
    unused: Mutex<Option<Port>>,
    last_used: Mutex<Weak<Port>>,
}

impl SerialPort {
    pub fn open(line: SerialLine) -> io::Result<Self> {
        Ok(Self { unused: Mutex::new(Some(Port::open(&line)?)), line, last_used: Mutex::default() })
    }

    /// The thread that reads takes a moment to see that its connection has ended. Until then the port is locked.
    fn await_closing(&self) {
        let deadline = Instant::now() + PATIENCE * 10;
        while lock(&self.last_used).strong_count() > 0 && Instant::now() < deadline {
            thread::sleep(Duration::from_millis(1));
        }
    }
}

impl Connector for SerialPort {
    fn describe(&self) -> String {
        self.line.path.display().to_string()
    }

    fn connect(&self, _: &Abandoned) -> io::Result<Connection> {
        self.await_closing();
        let port = Arc::new(lock(&self.unused).take().map_or_else(|| Port::open(&self.line), Ok)?);
        *lock(&self.last_used) = Arc::downgrade(&port);
        let end = SerialEnd { port: Arc::downgrade(&port), is_hung_up: Abandoned::default() };
        let (writer, hanging_up) = (Box::new(end.clone()), end);
        let hang_up = Box::new(move || {
            hanging_up.is_hung_up.set();
            hanging_up.port.upgrade().inspect(|port| port.discard_output());
        });
        Ok(Connection { reader: Box::new(SerialReader(port)), writer, hang_up, end_is_loss: true })
    }

    fn outlasts_close(&self) -> bool {
        true
    }

    fn time_to_send(&self, bytes: usize) -> Duration {
        self.line.time_for(bytes)
    }

    fn release(&self) {
        lock(&self.unused).take();
        self.await_closing();
    }
}

/// The port is open for as long as it is read.
struct SerialReader(Arc<Port>);

impl Read for SerialReader {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        self.0.read(target)
    }
}

#[derive(Clone)]
struct SerialEnd {
    port: Weak<Port>,
    is_hung_up: Abandoned,
}

impl SerialEnd {
    fn port(&self) -> io::Result<Arc<Port>> {
        self.port.upgrade().filter(|_| !self.is_hung_up.get()).ok_or_else(|| io::ErrorKind::UnexpectedEof.into())
    }
}

impl Write for SerialEnd {
    /// Flow control may hold the output up for any time.
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        loop {
            match self.port()?.write(bytes) {
                Err(error) if is_pause(&error) => {}
                outcome => return outcome,
            }
        }
    }

    fn flush(&mut self) -> io::Result<()> {
        loop {
            match self.port()?.drain() {
                Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
                outcome => return outcome,
            }
        }
    }
}
