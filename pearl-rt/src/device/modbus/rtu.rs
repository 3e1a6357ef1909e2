//! Modbus on a serial line.
//!
//! An answer does not say which request it belongs to. But a unit answers in order, so the requests that are still
//! unanswered are kept, and each frame goes to the first of them that it fits.

use std::io;
use std::time::{Duration, Instant};

use super::request::{BusRequest, CHECKSUM_LENGTH, faulty_answer, has_right_checksum};
use crate::device::link::is_pause;
use crate::device::link::serial::{FlowControl, Port, SerialLine};
use crate::device::owner::given_up;
use crate::device::wait::Abandoned;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};

/// For so long after its time-out, a request may still be answered.
const LATEST_ANSWER: Duration = Duration::from_secs(10);
const MOST_UNANSWERED: usize = 64;
const LONGEST_FRAME: usize = 256;

pub(super) struct RtuWire {
    line: SerialLine,
    /// None after a failure of the port, until the next transfer opens it again.
    port: Option<Port>,
    received: Vec<u8>,
    /// The oldest first, each with the time at which it is forgotten.
    unanswered: Vec<(BusRequest, Instant)>,
    last_answer: Instant,
}

enum Heard {
    Answer(Vec<u8>),
    /// It fits the request, but an earlier one too.
    Doubtful(Vec<u8>),
}

impl RtuWire {
    pub fn open(line: SerialLine) -> DeviceResult<Self> {
        if line.data_bits != 8 || line.flow == FlowControl::XonXoff {
            let cause = "Modbus RTU is binary, so it needs 8 data bits and cannot have flow=xon-xoff";
            return Err(DeviceError::new(DeviceErrorKind::Unsupported, cause));
        }
        let port = Some(Port::open(&line)?);
        Ok(Self { line, port, received: Vec::new(), unanswered: Vec::new(), last_answer: Instant::now() })
    }

    /// Gives the body of an answer that fits.
    pub fn exchange(
        &mut self,
        request: &BusRequest,
        timeout: Duration,
        abandoned: &Abandoned,
    ) -> DeviceResult<Vec<u8>> {
        self.send(request, timeout, abandoned)?;
        let silence = if request.is_write() { timeout } else { timeout / 4 };
        if let Heard::Answer(answer) = self.listen(request, timeout, |_| silence)? {
            return Ok(answer);
        }
        if request.is_write() {
            self.unanswered.retain(|(other, _)| other.unit() != request.unit() || !other.is_write());
            return Err(faulty_answer("could belong to the write before, which timed out"));
        }
        // Either the earlier request was lost, or the unit is behind. If it answers again in time and then stays
        // silent for longer than it took, it has caught up, and its last answer is to this read.
        self.send(request, timeout, abandoned)?;
        let (Heard::Answer(answer) | Heard::Doubtful(answer)) =
            self.listen(request, timeout, |pace| timeout.max(pace * 2))?;
        self.unanswered.retain(|(other, _)| other.unit() != request.unit());
        Ok(answer)
    }

    fn send(&mut self, request: &BusRequest, timeout: Duration, abandoned: &Abandoned) -> DeviceResult<()> {
        self.await_silence(timeout)?;
        if abandoned.get() {
            return Err(given_up());
        }
        let now = Instant::now();
        self.unanswered.retain(|(_, forgotten)| *forgotten > now);
        if self.unanswered.len() == MOST_UNANSWERED {
            self.unanswered.remove(0);
        }
        self.unanswered.push((request.clone(), now + timeout + LATEST_ANSWER));
        Ok(self.on_port(|port| port.send_frame(request.rtu_frame(), timeout))?)
    }

    /// Leaves the gap between two frames, and drops what has arrived so far.
    fn await_silence(&mut self, timeout: Duration) -> DeviceResult<()> {
        let deadline = Instant::now() + timeout + self.line.time_for(LONGEST_FRAME);
        // A port that has failed while nobody used it, as by being plugged in again, costs no transfer.
        let mut has_heard = self.read_more(self.line.frame_gap()).or_else(|_| self.read_more(self.line.frame_gap()))?;
        while has_heard {
            while self.take_answer().is_some() {}
            if Instant::now() > deadline {
                return Err(DeviceError::timed_out().context("the line is never silent"));
            }
            has_heard = self.read_more(self.line.frame_gap())?;
        }
        self.received.clear();
        Ok(())
    }

    /// After a doubtful answer it waits for a better one, as long as `silence` says for the time that the unit took.
    fn listen(
        &mut self,
        request: &BusRequest,
        timeout: Duration,
        silence: impl Fn(Duration) -> Duration,
    ) -> DeviceResult<Heard> {
        let characters = request.rtu_frame().len() + request.answer_lengths()[0] + CHECKSUM_LENGTH;
        let (mut deadline, mut doubtful) = (Instant::now() + self.line.time_for(characters) + timeout, None);
        while let Some(left) = deadline.checked_duration_since(Instant::now()) {
            self.read_more(left)?;
            while let Some((answered, answer)) = self.take_answer() {
                if !request.fits(&answer) {
                    continue;
                }
                let is_last = self.unanswered.iter().all(|(other, _)| other.unit() != request.unit());
                if is_last || request.is_write() && answered == *request {
                    return Ok(Heard::Answer(answer));
                }
                let pace = std::mem::replace(&mut self.last_answer, Instant::now()).elapsed();
                (deadline, doubtful) = (Instant::now() + silence(pace), Some(answer));
            }
        }
        doubtful.map(Heard::Doubtful).ok_or_else(|| match &self.received[..] {
            [] => DeviceError::timed_out(),
            frame if has_right_checksum(frame) => request.mismatch(&frame[..frame.len() - CHECKSUM_LENGTH]),
            _ => faulty_answer("is incomplete or has a wrong checksum"),
        })
    }

    /// Finds a frame among the noise. The unit's requests before the one that it answers were lost.
    fn take_answer(&mut self) -> Option<(BusRequest, Vec<u8>)> {
        let (index, start, length) = (0..self.received.len()).find_map(|start| {
            self.unanswered.iter().enumerate().find_map(|(index, (request, _))| {
                let is_answer = |&length: &usize| {
                    let frame = self.received.get(start..start + length + CHECKSUM_LENGTH);
                    frame.is_some_and(|frame| request.fits(&frame[..length]) && has_right_checksum(frame))
                };
                request.answer_lengths().into_iter().find(is_answer).map(|length| (index, start, length))
            })
        })?;
        let answer = self.received.drain(..start + length + CHECKSUM_LENGTH).skip(start).take(length).collect();
        let (request, _) = self.unanswered.remove(index);
        self.unanswered.extract_if(..index, |(other, _)| other.unit() == request.unit()).for_each(drop);
        Some((request, answer))
    }

    /// False if nothing came in that time.
    fn read_more(&mut self, timeout: Duration) -> io::Result<bool> {
        let mut chunk = [0; LONGEST_FRAME];
        let count = self.on_port(|port| match port.read_within(&mut chunk, timeout) {
            Ok(0) => Err(io::ErrorKind::UnexpectedEof.into()),
            Err(error) if is_pause(&error) => Ok(0),
            other => other,
        })?;
        self.received.drain(..self.received.len().saturating_sub(LONGEST_FRAME));
        self.received.extend_from_slice(&chunk[..count]);
        Ok(count > 0)
    }

    fn on_port<T>(&mut self, action: impl FnOnce(&mut Port) -> io::Result<T>) -> io::Result<T> {
        let mut port = self.port.take().map_or_else(|| Port::open(&self.line), Ok)?;
        let outcome = action(&mut port);
        match outcome {
            Ok(_) => self.port = Some(port),
            Err(_) => port.discard_output(),
        }
        outcome
    }
}
