//! Byte streams to something outside the program, which connect on demand and again after a failure.

pub(super) mod fifo;
pub(super) mod serial;
pub(super) mod tcp;

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::thread;
use std::time::{Duration, Instant};

use super::stream::decode::LineEnds;
use super::stream::inbox::{Arrival, Inbox};
use super::wait::{self, Abandoned};
use super::{DeviceError, DeviceErrorKind, DeviceResult, lock};
use crate::program::instance;

/// How long the end of the program waits for a link to take its last output.
const LAST_OUTPUT_TIMEOUT: Duration = Duration::from_secs(2);
/// How long a peer that has stopped sending gets to refuse our output.
const REFUSAL_TIME: Duration = Duration::from_millis(100);

pub(super) trait Connector: Send + Sync + 'static {
    /// The address or path, for messages.
    fn describe(&self) -> String;

    fn connect(&self, abandoned: &Abandoned) -> io::Result<Connection>;

    /// Whether the connection stays, with its type-ahead, when the program closes it.
    fn outlasts_close(&self) -> bool {
        false
    }
}

pub(super) struct Connection {
    pub reader: Box<dyn Read + Send>,
    pub writer: Box<dyn Write + Send>,
    /// Makes a blocked `reader` return.
    pub hang_up: Box<dyn Fn() + Send + Sync>,
    /// Whether the reader's end is a lost connection rather than the end of the data.
    pub end_is_loss: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct LinkOptions {
    pub timeout: Option<Duration>,
    /// What is sent for LF. With it, every kind of line end that arrives becomes LF.
    pub newline: Option<&'static [u8]>,
}

pub(super) struct Link {
    connector: Box<dyn Connector>,
    options: LinkOptions,
    session: Mutex<Option<Arc<Session>>>,
    connecting: Mutex<()>,
    is_reconnecting: AtomicBool,
    outbox: Mutex<Vec<u8>>,
    /// Held from taking the outbox until it is written, which keeps the output in order.
    /// It keeps the failure of a send in the background for the next statement that sends.
    sending: Mutex<Option<DeviceError>>,
    users: AtomicUsize,
}

/// One connection, for as long as it lasts.
struct Session {
    inbox: Arc<Inbox>,
    writer: Mutex<Box<dyn Write + Send>>,
    hang_up: Box<dyn Fn() + Send + Sync>,
    /// True until a write has shown whether a peer that stopped sending still listens.
    may_be_gone: AtomicBool,
}

impl Link {
    pub fn new(connector: impl Connector, options: LinkOptions) -> Arc<Self> {
        Arc::new(Self {
            connector: Box::new(connector),
            options,
            session: Mutex::default(),
            connecting: Mutex::default(),
            is_reconnecting: AtomicBool::new(false),
            outbox: Mutex::default(),
            sending: Mutex::default(),
            users: AtomicUsize::new(0),
        })
    }

    pub fn open(self: &Arc<Self>, device: &str) -> DeviceResult<()> {
        self.wait_for_session(device)?;
        self.users.fetch_add(1, Ordering::Relaxed);
        Ok(())
    }

    /// Undoes one `open`, without waiting.
    pub fn close(self: &Arc<Self>) {
        if self.users.fetch_sub(1, Ordering::Relaxed) > 1 || self.connector.outlasts_close() {
            return self.send_in_background();
        }
        let Some(session) = lock(&self.session).take() else { return };
        let rest = std::mem::take(&mut *lock(&self.outbox));
        if rest.is_empty() {
            return session.end();
        }
        thread::spawn(move || {
            session.write(&rest).ok();
            session.end();
        });
    }

    pub fn next_byte(self: &Arc<Self>, device: &str, consume: bool) -> DeviceResult<Option<u8>> {
        loop {
            let session = self.wait_for_session(device)?;
            match session.inbox.next(consume) {
                Arrival::Byte(byte) => return Ok(Some(byte)),
                Arrival::End(Ok(())) => return Ok(None),
                Arrival::End(Err(error)) => return Err(self.lose(&session, error)),
                Arrival::NotYet => {}
            }
            self.send_in_background();
            let deadline = self.options.timeout.map(|timeout| Instant::now() + timeout);
            let inbox = Arc::clone(&session.inbox);
            if !wait::for_device(device, move |abandoned| inbox.wait(deadline, abandoned)) {
                let error = DeviceError::new(DeviceErrorKind::TimedOut, "timed out waiting for input");
                return Err(error.context(self.connector.describe()));
            }
        }
    }

    pub fn is_ready(self: &Arc<Self>) -> bool {
        let session = self.current();
        // A program that only polls would otherwise never get its connection back.
        if session.is_none() && !self.is_reconnecting.swap(true, Ordering::Relaxed) {
            let link = Arc::clone(self);
            thread::spawn(move || {
                if link.connect(&Abandoned::default()).is_err() {
                    thread::sleep(wait::PATIENCE);
                }
                link.is_reconnecting.store(false, Ordering::Relaxed);
            });
        }
        session.is_some_and(|session| session.inbox.is_ready())
    }

    /// Collects output until `send`.
    pub fn write(&self, bytes: &[u8]) -> DeviceResult<()> {
        let mut outbox = lock(&self.outbox);
        for &byte in bytes {
            match self.options.newline {
                Some(newline) if byte == b'\n' => outbox.extend_from_slice(newline),
                _ => outbox.push(byte),
            }
        }
        Ok(())
    }

    pub fn send(self: &Arc<Self>, device: &str) -> DeviceResult<()> {
        // In this order: a send in the background holds `sending` before it empties the outbox.
        let is_sent = lock(&self.outbox).is_empty() && self.sending.try_lock().is_ok_and(|failure| failure.is_none());
        if is_sent {
            return Ok(());
        }
        // Outside a task there is no baton to give up, and blocking would stop the whole program.
        if instance::task_name().is_none() {
            self.send_in_background();
            return Ok(());
        }
        let link = Arc::clone(self);
        wait::for_device(device, move |abandoned| link.send_blocking(abandoned))
    }

    pub fn send_in_background(self: &Arc<Self>) {
        if !lock(&self.outbox).is_empty() && self.sending.try_lock().is_ok() {
            let link = Arc::clone(self);
            thread::spawn(move || {
                let mut failure = lock(&link.sending);
                *failure = link.send_outbox(&Abandoned::default()).err().or(failure.take());
            });
        }
    }

    /// At the end of the program: sends what is left, for a limited time, and hangs up.
    pub fn finish(self: &Arc<Self>) {
        let Some(session) = self.current() else { return };
        let (link, (done, is_done)) = (Arc::clone(self), mpsc::channel());
        thread::spawn(move || done.send(link.send_blocking(&Abandoned::default())));
        is_done.recv_timeout(LAST_OUTPUT_TIMEOUT).ok();
        lock(&self.session).take();
        session.end();
    }

    fn send_blocking(&self, abandoned: &Abandoned) -> DeviceResult<()> {
        let mut failure = lock(&self.sending);
        let Some(error) = failure.take() else { return self.send_outbox(abandoned) };
        lock(&self.outbox).clear();
        Err(error)
    }

    fn send_outbox(&self, abandoned: &Abandoned) -> DeviceResult<()> {
        let bytes = std::mem::take(&mut *lock(&self.outbox));
        if bytes.is_empty() {
            return Ok(());
        }
        let session = self.connect(abandoned)?;
        session.write(&bytes).map_err(|error| self.lose(&session, error.into()))
    }

    fn current(&self) -> Option<Arc<Session>> {
        lock(&self.session).clone()
    }

    fn wait_for_session(self: &Arc<Self>, device: &str) -> DeviceResult<Arc<Session>> {
        if let Some(session) = self.current() {
            return Ok(session);
        }
        let link = Arc::clone(self);
        wait::for_device(device, move |abandoned| link.connect(abandoned))
    }

    fn connect(&self, abandoned: &Abandoned) -> DeviceResult<Arc<Session>> {
        let _turn = lock(&self.connecting);
        if let Some(session) = self.current() {
            return Ok(session);
        }
        let connected = self.connector.connect(abandoned);
        let connection = connected.map_err(|error| DeviceError::from(error).context(self.connector.describe()))?;
        let session = Arc::new(Session::start(connection, self.options.newline.is_some()));
        *lock(&self.session) = Some(Arc::clone(&session));
        Ok(session)
    }

    /// Forgets a failed connection, so that the next transfer makes a new one.
    fn lose(&self, session: &Arc<Session>, cause: DeviceError) -> DeviceError {
        lock(&self.session).take_if(|current| Arc::ptr_eq(current, session));
        session.end();
        cause.context(self.connector.describe())
    }
}

impl Session {
    fn start(connection: Connection, translates_line_ends: bool) -> Self {
        let Connection { reader, writer, hang_up, end_is_loss } = connection;
        let inbox = Arc::new(Inbox::default());
        let filled = Arc::clone(&inbox);
        thread::spawn(move || {
            let ended = pump(reader, &filled, translates_line_ends.then(LineEnds::default));
            let ended =
                ended.and_then(|()| if end_is_loss { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) });
            filled.end(ended.map_err(DeviceError::from));
        });
        Self { inbox, writer: Mutex::new(writer), hang_up, may_be_gone: AtomicBool::new(end_is_loss) }
    }

    fn write(&self, bytes: &[u8]) -> io::Result<()> {
        let mut writer = lock(&self.writer);
        writer.write_all(bytes)?;
        // The first write to a closed socket succeeds; only the refusal that comes back tells.
        if self.inbox.has_ended() && self.may_be_gone.swap(false, Ordering::Relaxed) {
            thread::sleep(REFUSAL_TIME);
        }
        writer.flush()
    }

    fn end(&self) {
        self.inbox.end(Err(io::Error::from(io::ErrorKind::UnexpectedEof).into()));
        (self.hang_up)();
    }
}

fn pump(mut reader: impl Read, inbox: &Inbox, mut line_ends: Option<LineEnds>) -> io::Result<()> {
    let mut chunk = [0; 4096];
    while inbox.wait_for_room() {
        let bytes = match reader.read(&mut chunk) {
            Ok(0) => break,
            Ok(count) => &chunk[..count],
            Err(error) if matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::TimedOut) => continue,
            Err(error) => return Err(error),
        };
        match &mut line_ends {
            Some(ends) => inbox.push(&bytes.iter().filter_map(|&byte| ends.translate(byte)).collect::<Vec<_>>()),
            None => inbox.push(bytes),
        }
    }
    Ok(())
}
