//! Output to a link. A statement's bytes are collected, and then sent as one transfer.

use std::sync::Arc;
use std::time::Duration;

use super::session::WriteFailure;
use super::{DeviceLink, refusal};
use crate::base::lock;
use crate::device::owner::{Purpose, given_up};
use crate::device::wait::Abandoned;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::task::can_wait;

/// A longer statement is sent in parts. Output for which no task waits is dropped when so much of it has piled up.
const MOST_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Outbox {
    collected: Vec<u8>,
    /// The bytes that the owner has yet to send, and for which no task waits.
    unattended: usize,
    /// Why some of those were lost. The next statement that sends is told.
    loss: Option<DeviceError>,
}

impl Outbox {
    pub fn is_sent(&self) -> bool {
        self.collected.is_empty() && self.unattended == 0
    }

    /// At the end, when what has not been sent is lost too.
    pub fn take_loss(&mut self) -> Option<DeviceError> {
        let Self { unattended, loss, .. } = std::mem::take(self);
        loss.or_else(|| (unattended > 0).then(DeviceError::timed_out))
    }
}

impl DeviceLink {
    /// Collects output until `send`.
    pub fn write(self: &Arc<Self>, device: &str, bytes: &[u8]) -> DeviceResult<()> {
        let mut outbox = lock(&self.outbox);
        self.encode(bytes, &mut outbox.collected);
        let is_full = outbox.collected.len() >= MOST_BYTES;
        drop(outbox);
        if is_full { self.send(device) } else { Ok(()) }
    }

    pub fn send(self: &Arc<Self>, device: &str) -> DeviceResult<()> {
        // Outside a task there is no baton to give up, and blocking would stop the whole program.
        if !can_wait() {
            self.send_in_background();
            return Ok(());
        }
        let mut outbox = lock(&self.outbox);
        let (is_sent, bytes) = (outbox.is_sent(), std::mem::take(&mut outbox.collected));
        drop(outbox);
        let sent = if is_sent { Ok(()) } else { self.wait_until_sent(device, bytes) };
        let earlier_loss = lock(&self.outbox).loss.take();
        sent.and(earlier_loss.map_or(Ok(()), Err)).map_err(|error| self.located(error))
    }

    pub fn send_in_background(self: &Arc<Self>) {
        let bytes = std::mem::take(&mut lock(&self.outbox).collected);
        if !bytes.is_empty() {
            self.post(bytes);
        }
    }

    /// Sends without waiting, and apart from what a statement has collected.
    pub fn write_unattended(self: &Arc<Self>, text: &[u8]) {
        let mut bytes = Vec::new();
        self.encode(text, &mut bytes);
        self.post(bytes);
    }

    /// `failed` hears of a failure later, on another thread.
    pub fn write_safe_value(
        self: &Arc<Self>,
        number: usize,
        line: &[u8],
        failed: impl FnOnce(DeviceError) + Send + 'static,
    ) {
        let (link, mut bytes) = (Arc::clone(self), Vec::new());
        self.send_in_background();
        self.encode(line, &mut bytes);
        self.owner.post(self.errand(Purpose::Safety(number)), move |(), abandoned| {
            let connected = link.connected(|connector| connector.connect_at_once(abandoned));
            connected.and_then(|_| link.deliver(&bytes, abandoned)).unwrap_or_else(|error| failed(link.located(error)));
        });
    }

    fn encode(&self, text: &[u8], bytes: &mut Vec<u8>) {
        for &byte in text {
            match self.options.newline {
                Some(newline) if byte == b'\n' => bytes.extend_from_slice(newline),
                _ => bytes.push(byte),
            }
        }
    }

    fn wait_until_sent(self: &Arc<Self>, device: &str, bytes: Vec<u8>) -> DeviceResult<()> {
        let limit = self.options.timeout.map(|timeout| {
            let may_be_gone = self.current().is_some_and(|session| session.may_be_gone());
            let refusal = if may_be_gone { refusal::LATEST } else { Duration::ZERO };
            timeout + self.connector.time_to_send(bytes.len()) + self.time_for_late_answer() + refusal
        });
        let link = Arc::clone(self);
        let sent = self.owner.carry_out(device, self.errand(Purpose::Write), limit, move |(), abandoned| {
            if bytes.is_empty() {
                return Ok(());
            }
            link.drop_late_answer(abandoned);
            link.deliver(&bytes, abandoned)
        });
        // A part may have gone out, and nothing can follow that. A pipe stays, since its reader would see an end.
        if sent.as_ref().is_err_and(|error| error.kind() == DeviceErrorKind::TimedOut) {
            self.current().filter(|session| session.end_is_loss).inspect(|session| self.lose(session));
        }
        sent
    }

    fn post(self: &Arc<Self>, bytes: Vec<u8>) {
        let mut outbox = lock(&self.outbox);
        if outbox.unattended >= MOST_BYTES {
            outbox.loss = Some(DeviceError::new(DeviceErrorKind::TimedOut, "the output is not taken"));
            return;
        }
        outbox.unattended += bytes.len();
        drop(outbox);
        let link = Arc::clone(self);
        self.owner.post(self.errand(Purpose::Write), move |(), abandoned| {
            let delivered = link.deliver(&bytes, abandoned);
            let mut outbox = lock(&link.outbox);
            outbox.unattended = outbox.unattended.saturating_sub(bytes.len());
            outbox.loss = delivered.err().or(outbox.loss.take());
        });
    }

    /// For the owner only. Output that an old connection has certainly not carried goes to a new one.
    fn deliver(&self, bytes: &[u8], abandoned: &Abandoned) -> DeviceResult<()> {
        let mut may_try_again = self.current().is_some();
        let mut session = self.connected(|connector| connector.connect(abandoned))?;
        loop {
            if abandoned.get() {
                return Err(given_up());
            }
            lock(&self.reading).note_question();
            let Err(failure) = session.write(bytes) else { return Ok(()) };
            self.lose(&session);
            match failure {
                WriteFailure::Unread(_) if std::mem::take(&mut may_try_again) => {
                    session = self.connected(|connector| connector.connect_at_once(abandoned))?;
                }
                WriteFailure::Unread(error) | WriteFailure::Other(error) => return Err(error.into()),
            }
        }
    }
}
