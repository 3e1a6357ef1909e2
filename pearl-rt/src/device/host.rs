//! What a host application implements or holds to stand in for a program's devices.

use std::io::{self, Cursor, Read, Write};
use std::sync::{Arc, Mutex, mpsc};

use super::link::{Connection, Connector};
use super::wait::Abandoned;
use crate::base::lock;
use crate::value::Datum;

/// A device for text or binary data. Its reader and writer may block: only the task that uses them waits.
pub trait StreamDevice: Send + Sync + 'static {
    /// Called when the program first uses the device, and again after a failure.
    fn connect(&self) -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)>;
}

/// A device for process data: MOVE, TAKE and SEND. An error becomes the dialect's I/O signal.
///
/// ```
/// use pearl_rt::device::{Bindings, RegisterDevice};
/// use pearl_rt::value::Datum;
///
/// struct Thermometer;
///
/// impl RegisterDevice for Thermometer {
///     fn read(&self) -> std::io::Result<Datum<'static>> {
///         Ok(Datum::Float { value: 21.5, single: false })
///     }
/// }
///
/// let mut bindings = Bindings::default();
/// bindings.register("TEMP", Thermometer);
/// ```
pub trait RegisterDevice: Send + Sync + 'static {
    /// The present value, which is then converted to the type that the program asks for.
    fn read(&self) -> io::Result<Datum<'static>> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "it cannot be read"))
    }

    /// Takes a value from the program.
    fn write(&self, _value: Datum<'static>) -> io::Result<()> {
        Err(io::Error::new(io::ErrorKind::Unsupported, "it cannot be written"))
    }

    /// Whether a call can take a while. Other tasks then run meanwhile; otherwise the order of tasks is kept.
    ///
    /// Writes that may block come one at a time, in the order in which the program made them.
    fn may_block(&self) -> bool {
        false
    }
}

pub(super) struct HostStream(pub Arc<dyn StreamDevice>);

impl Connector for HostStream {
    fn describe(&self) -> String {
        "supplied by the host".to_owned()
    }

    fn connect(&self, _: &Abandoned) -> io::Result<Connection> {
        let (reader, writer) = self.0.connect()?;
        Ok(Connection { reader, writer, hang_up: Box::new(|| ()), end_is_loss: false })
    }

    fn outlasts_close(&self) -> bool {
        true
    }
}

/// Stands in for standard input, output and error of one instance. Clones share everything.
///
/// ```
/// use pearl_rt::device::{Bindings, Capture};
///
/// let (terminal, mut bindings) = (Capture::with_input("42\n"), Bindings::default());
/// bindings.terminal(terminal.clone());
/// // Once a program has run with these bindings, this is what it wrote.
/// assert_eq!(terminal.output(), "");
/// ```
#[derive(Clone)]
pub struct Capture(Arc<Captured>);

struct Captured {
    output: Mutex<Vec<u8>>,
    errors: Mutex<Vec<u8>>,
    keyboard: Mutex<Option<mpsc::Sender<Vec<u8>>>>,
    typed: Mutex<Option<Typed>>,
}

impl Default for Capture {
    fn default() -> Self {
        Self::with_input("")
    }
}

impl Capture {
    /// A terminal whose input is `text` and then ends.
    pub fn with_input(text: impl AsRef<[u8]>) -> Self {
        let capture = Self::interactive();
        capture.type_text(text);
        capture.end_input();
        capture
    }

    /// A terminal whose input stays open for [`Capture::type_text`].
    pub fn interactive() -> Self {
        let (keyboard, chunks) = mpsc::channel();
        Self(Arc::new(Captured {
            output: Mutex::default(),
            errors: Mutex::default(),
            keyboard: Mutex::new(Some(keyboard)),
            typed: Mutex::new(Some(Typed { chunks, current: Cursor::default() })),
        }))
    }

    /// Adds to the input, unless that has ended.
    pub fn type_text(&self, text: impl AsRef<[u8]>) {
        if let Some(keyboard) = &*lock(&self.0.keyboard) {
            keyboard.send(text.as_ref().to_vec()).ok();
        }
    }

    /// Lets the program see the end of the input.
    pub fn end_input(&self) {
        lock(&self.0.keyboard).take();
    }

    /// The standard output so far.
    pub fn output(&self) -> String {
        String::from_utf8_lossy(&lock(&self.0.output)).into_owned()
    }

    /// The standard error so far: messages, and the lines of `print` and `watch`.
    pub fn errors(&self) -> String {
        String::from_utf8_lossy(&lock(&self.0.errors)).into_owned()
    }

    pub(super) fn add_output(&self, bytes: &[u8]) {
        lock(&self.0.output).extend_from_slice(bytes);
    }

    pub(super) fn add_errors(&self, bytes: &[u8]) {
        lock(&self.0.errors).extend_from_slice(bytes);
    }

    pub(super) fn has_all_input(&self) -> bool {
        lock(&self.0.keyboard).is_none()
    }

    /// The first instance to ask gets the input; for any other it is empty.
    pub(super) fn take_input(&self) -> Box<dyn Read + Send> {
        match lock(&self.0.typed).take() {
            Some(typed) => Box::new(typed),
            None => Box::new(io::empty()),
        }
    }
}

struct Typed {
    chunks: mpsc::Receiver<Vec<u8>>,
    current: Cursor<Vec<u8>>,
}

impl Read for Typed {
    fn read(&mut self, target: &mut [u8]) -> io::Result<usize> {
        loop {
            let count = self.current.read(target)?;
            if count > 0 {
                return Ok(count);
            }
            let Ok(chunk) = self.chunks.recv() else { return Ok(0) };
            self.current = Cursor::new(chunk);
        }
    }
}
