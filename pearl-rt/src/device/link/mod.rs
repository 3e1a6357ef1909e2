//! Byte streams to something outside the program, which connect on demand and again after a failure.

pub(super) mod fifo;
mod input;
mod output;
pub(super) mod refusal;
pub(super) mod serial;
mod session;
pub(super) mod tcp;

use std::io::{self, Read, Write};
use std::sync::atomic::{AtomicBool, AtomicUsize, Ordering};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use self::input::InputRules;
use self::output::Outbox;
use self::session::LinkSession;
use super::owner::{Errand, Owner, Purpose};
use super::wait::Abandoned;
use super::{DeviceError, DeviceResult, Medium};
use crate::base::lock;
use crate::task::instance;

const CONNECT_TIMEOUT: Duration = Duration::from_secs(5);

pub(super) trait Connector: Send + Sync + 'static {
    /// The address or path, for messages.
    fn describe(&self) -> String;

    fn connect(&self, abandoned: &Abandoned) -> io::Result<Connection>;

    /// As `connect`, but does not wait for a peer to come.
    fn connect_at_once(&self, abandoned: &Abandoned) -> io::Result<Connection> {
        self.connect(abandoned)
    }

    /// Whether the connection stays, with its type-ahead, when the program closes it.
    fn outlasts_close(&self) -> bool {
        false
    }

    /// Whether a new connection leaves behind all that is on its way in the old one.
    fn can_start_afresh(&self) -> bool {
        false
    }

    /// What so many bytes take at best. The time-out comes on top.
    fn time_to_send(&self, _bytes: usize) -> Duration {
        Duration::ZERO
    }

    fn medium(&self) -> Medium {
        Medium::Link
    }

    /// At the end of the program: leaves the device to others.
    fn release(&self) {}
}

pub(super) struct Connection {
    pub reader: Box<dyn Read + Send>,
    pub writer: Box<dyn Write + Send>,
    /// Makes a blocked `reader` or `writer` return.
    pub hang_up: Box<dyn Fn() + Send + Sync>,
    /// Whether the reader's end is a lost connection rather than the end of the data.
    pub end_is_loss: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct LinkOptions {
    pub timeout: Option<Duration>,
    /// What is sent for LF. With it, every kind of line end that arrives becomes LF.
    pub newline: Option<&'static [u8]>,
    /// Input is taken for the answer to the output before it, and is dropped if it comes after its time-out.
    pub drops_late_answers: bool,
}

pub(super) struct DeviceLink {
    connector: Box<dyn Connector>,
    options: LinkOptions,
    /// Connects and writes, in the order of the statements.
    owner: Owner<()>,
    session: Mutex<Option<Arc<LinkSession>>>,
    is_reconnecting: AtomicBool,
    users: AtomicUsize,
    reading: Mutex<InputRules>,
    outbox: Mutex<Outbox>,
}

/// Whether a read or write has only found nothing to do for now.
pub(super) fn is_pause(error: &io::Error) -> bool {
    matches!(error.kind(), io::ErrorKind::Interrupted | io::ErrorKind::TimedOut | io::ErrorKind::WouldBlock)
}

impl DeviceLink {
    pub fn new(connector: impl Connector, options: LinkOptions) -> Arc<Self> {
        Arc::new(Self {
            connector: Box::new(connector),
            options,
            owner: Owner::new(()),
            session: Mutex::default(),
            is_reconnecting: AtomicBool::new(false),
            users: AtomicUsize::new(0),
            reading: Mutex::new(InputRules::new(options)),
            outbox: Mutex::default(),
        })
    }

    pub fn medium(&self) -> Medium {
        self.connector.medium()
    }

    pub fn open(self: &Arc<Self>, device: &str) -> DeviceResult<()> {
        self.wait_for_session(device)?;
        self.users.fetch_add(1, Ordering::SeqCst);
        Ok(())
    }

    /// Undoes one `open`, without waiting.
    pub fn close(self: &Arc<Self>) {
        self.send_in_background();
        if self.users.fetch_sub(1, Ordering::SeqCst) > 1 || self.connector.outlasts_close() {
            return;
        }
        if lock(&self.outbox).is_sent() {
            return self.hang_up();
        }
        let link = Arc::clone(self);
        self.owner.post(self.errand(Purpose::Write), move |(), _| {
            if link.users.load(Ordering::SeqCst) == 0 {
                link.hang_up();
            }
        });
    }

    /// At the end of the program: sends what is left, for a limited time, and hangs up.
    pub fn finish(self: &Arc<Self>) {
        self.send_in_background();
        if !self.owner.finish() {
            let cause = self.located(DeviceError::timed_out());
            instance::report_failure(&format!("a safe value was not written: {cause}"));
        }
        let loss = lock(&self.outbox).take_loss();
        if let Some(cause) = loss {
            instance::report_failure(&format!("output was lost: {}", self.located(cause)));
        }
        self.hang_up();
        self.connector.release();
    }

    fn errand(&self, purpose: Purpose) -> Errand {
        Errand::in_turn(purpose, self.options.timeout.unwrap_or(CONNECT_TIMEOUT))
    }

    fn located(&self, error: DeviceError) -> DeviceError {
        error.context(self.connector.describe())
    }

    fn current(&self) -> Option<Arc<LinkSession>> {
        lock(&self.session).clone()
    }

    fn wait_for_session(self: &Arc<Self>, device: &str) -> DeviceResult<Arc<LinkSession>> {
        if let Some(session) = self.current() {
            return Ok(session);
        }
        let link = Arc::clone(self);
        let connect =
            move |(): &mut (), abandoned: &Abandoned| link.connected(|connector| connector.connect(abandoned));
        let session = self.owner.carry_out(device, self.errand(Purpose::Read), self.options.timeout, connect);
        session.map_err(|error| self.located(error))
    }

    /// For the owner only.
    fn connected(
        &self,
        connect: impl FnOnce(&dyn Connector) -> io::Result<Connection>,
    ) -> DeviceResult<Arc<LinkSession>> {
        if let Some(session) = self.current() {
            return Ok(session);
        }
        let session = Arc::new(LinkSession::start(connect(&*self.connector)?, self.options.newline.is_some()));
        lock(&self.reading).start_afresh();
        *lock(&self.session) = Some(Arc::clone(&session));
        Ok(session)
    }

    fn hang_up(&self) {
        self.current().inspect(|session| self.lose(session));
    }

    /// Forgets a connection, so that the next transfer makes a new one.
    fn lose(&self, session: &Arc<LinkSession>) {
        lock(&self.session).take_if(|current| Arc::ptr_eq(current, session));
        session.end();
    }
}
