//! Input from a link, and what becomes of it when a statement gives up in the middle.

use std::sync::Arc;
use std::sync::atomic::Ordering;
use std::thread;
use std::time::{Duration, Instant};

use super::{DeviceLink, LinkOptions};
use crate::base::lock;
use crate::device::owner::Purpose;
use crate::device::stream::inbox::{Arrival, Inbox, is_line_end};
use crate::device::wait::{self, Abandoned, PATIENCE};
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};

/// The longest that output waits for a late answer to pass.
const LATEST_ANSWER: Duration = Duration::from_secs(2);
/// A longer line is taken for noise.
const LONGEST_LINE: usize = 1 << 20;

#[derive(Default)]
pub(super) struct InputRules {
    is_binary: bool,
    /// Whether the text is known to come in lines. A peer may also send fields of a fixed width and nothing else.
    has_lines: bool,
    /// What the present statement has taken; for text, from the present line.
    taken: Vec<u8>,
    skipping: Skipping,
    question: Question,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Skipping {
    #[default]
    Nothing,
    RestOfLine,
    /// The line ended with CR.
    LineFeed,
}

/// What has become of the last output.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Question {
    #[default]
    None,
    Asked,
    BeingAnswered,
    /// Until this time the answer is still expected.
    TimedOut(Instant),
}

impl InputRules {
    pub fn new(options: LinkOptions) -> Self {
        Self { has_lines: options.newline.is_some(), ..Self::default() }
    }

    /// For a new connection.
    pub fn start_afresh(&mut self) {
        *self = Self { is_binary: self.is_binary, has_lines: self.has_lines, ..Self::default() };
    }

    pub fn note_question(&mut self) {
        self.question = Question::Asked;
    }

    fn next(&mut self, inbox: &Inbox, consume: bool) -> Arrival {
        if self.skipping == Skipping::RestOfLine {
            let ending = inbox.ending();
            match inbox.drop_line() {
                Some(last) => self.skip_after(last),
                None => return ending.map_or(Arrival::NotYet, Arrival::End),
            }
        }
        if self.skipping == Skipping::LineFeed {
            match inbox.next(false) {
                Arrival::Byte(b'\n') => _ = inbox.next(true),
                Arrival::Byte(_) => {}
                other => return other,
            }
            self.skipping = Skipping::Nothing;
        }
        let arrival = inbox.next(consume);
        match arrival {
            Arrival::Byte(byte) if consume && !self.is_binary && is_line_end(byte) => {
                self.has_lines = true;
                self.taken.clear();
            }
            Arrival::Byte(byte) if consume => {
                if self.taken.len() < LONGEST_LINE {
                    self.taken.push(byte);
                }
                if self.question != Question::None {
                    self.question = Question::BeingAnswered;
                }
            }
            _ => {}
        }
        arrival
    }

    /// Skips what is left of the line whose last byte so far was this.
    fn skip_after(&mut self, last: u8) {
        self.skipping = match last {
            b'\n' => Skipping::Nothing,
            b'\r' => Skipping::LineFeed,
            _ => Skipping::RestOfLine,
        };
    }

    fn is_in_lines(&self) -> bool {
        self.has_lines && !self.is_binary
    }

    /// A torn line is dropped up to its end. Other data have no end to look for, and stay together by being put back.
    fn time_out(&mut self, inbox: &Inbox, options: LinkOptions) {
        let is_answered = self.question == Question::BeingAnswered && self.taken.is_empty();
        self.question = match options.timeout {
            Some(timeout) if options.drops_late_answers && self.question != Question::None && !is_answered => {
                Question::TimedOut(Instant::now() + timeout.min(LATEST_ANSWER))
            }
            _ => Question::None,
        };
        match std::mem::take(&mut self.taken) {
            taken if taken.is_empty() => {}
            _ if self.is_in_lines() => self.skipping = Skipping::RestOfLine,
            taken => inbox.put_back(&taken),
        }
    }
}

/// A task that is terminated while it waits leaves the whole line to the next.
struct PutBackIfTerminated<'a>(&'a DeviceLink, &'a Inbox);

impl Drop for PutBackIfTerminated<'_> {
    fn drop(&mut self) {
        if thread::panicking() {
            self.1.put_back(&std::mem::take(&mut lock(&self.0.reading).taken));
        }
    }
}

impl DeviceLink {
    pub fn begin_input(&self, is_binary: bool) {
        let mut reading = lock(&self.reading);
        reading.is_binary = is_binary;
        reading.taken.clear();
    }

    /// Before each byte of a line that is read as a whole and has `length` bytes so far.
    pub fn continue_line(&self, length: usize) -> DeviceResult<()> {
        let mut reading = lock(&self.reading);
        reading.has_lines = true;
        if length < LONGEST_LINE {
            return Ok(());
        }
        (reading.skipping, reading.taken) = (Skipping::RestOfLine, Vec::new());
        Err(self.located(DeviceError::new(DeviceErrorKind::BadValue, "a line is longer than 1 MiB")))
    }

    pub fn next_byte(self: &Arc<Self>, device: &str, consume: bool) -> DeviceResult<Option<u8>> {
        let mut deadline = None;
        loop {
            let session = self.wait_for_session(device)?;
            let arrival = lock(&self.reading).next(&session.inbox, consume);
            match arrival {
                Arrival::Byte(byte) => return Ok(Some(byte)),
                Arrival::End(Ok(())) => return Ok(None),
                Arrival::End(Err(error)) => {
                    self.lose(&session);
                    return Err(self.located(error));
                }
                Arrival::NotYet if deadline.is_some_and(|deadline| Instant::now() >= deadline) => {
                    lock(&self.reading).time_out(&session.inbox, self.options);
                    let error = DeviceError::new(DeviceErrorKind::TimedOut, "timed out waiting for input");
                    return Err(self.located(error));
                }
                Arrival::NotYet => {
                    self.send_in_background();
                    deadline = deadline.or_else(|| Some(Instant::now() + self.options.timeout?));
                    let (inbox, _guard) = (Arc::clone(&session.inbox), PutBackIfTerminated(self, &session.inbox));
                    wait::for_device(device, move |abandoned| inbox.wait(deadline, abandoned));
                    // What the statement has read so far must not be joined to input of another connection.
                    let is_replaced = self.current().is_none_or(|current| !Arc::ptr_eq(&current, &session));
                    if is_replaced && let Some(Err(error)) = session.inbox.ending() {
                        return Err(self.located(error));
                    }
                }
            }
        }
    }

    pub fn is_ready(self: &Arc<Self>) -> bool {
        let session = self.current();
        // A program that only polls would otherwise never get its connection back.
        if session.is_none() && !self.is_reconnecting.swap(true, Ordering::Relaxed) {
            let link = Arc::clone(self);
            self.owner.post(self.errand(Purpose::Poll), move |(), abandoned| {
                if link.connected(|connector| connector.connect(abandoned)).is_err() {
                    thread::sleep(PATIENCE);
                }
                link.is_reconnecting.store(false, Ordering::Relaxed);
            });
        }
        session.is_some_and(|session| !matches!(lock(&self.reading).next(&session.inbox, false), Arrival::NotYet))
    }

    /// How long the answer to a question that timed out is still expected.
    pub(super) fn time_for_late_answer(&self) -> Duration {
        match lock(&self.reading).question {
            Question::TimedOut(until) => until.saturating_duration_since(Instant::now()),
            _ => Duration::ZERO,
        }
    }

    /// For the owner, before the next question: the late answer to the last must not be taken for the new one's.
    pub(super) fn drop_late_answer(&self, abandoned: &Abandoned) {
        while !self.time_for_late_answer().is_zero() && !abandoned.get() {
            thread::sleep(self.time_for_late_answer().min(PATIENCE));
        }
        let mut reading = lock(&self.reading);
        let (Question::TimedOut(_), Some(session), false) = (reading.question, self.current(), abandoned.get()) else {
            return;
        };
        let last = session.inbox.drop_all().filter(|_| reading.is_in_lines());
        last.inspect(|&last| reading.skip_after(last));
        if self.connector.can_start_afresh() && !last.is_some_and(is_line_end) {
            self.lose(&session);
        }
    }
}
