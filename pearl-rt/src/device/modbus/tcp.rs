//! Modbus over TCP. The transaction number tells which request an answer belongs to.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::time::{Duration, Instant};

use super::request::{BusRequest, faulty_answer};
use crate::device::link::{is_pause, refusal, tcp};
use crate::device::owner::given_up;
use crate::device::wait::Abandoned;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};

/// Transaction, protocol and the length of the body.
const HEADER_LENGTH: usize = 6;
const BODY_LENGTHS: std::ops::RangeInclusive<usize> = 3..=254;

pub(super) struct TcpWire {
    address: String,
    connection: Option<TcpConnection>,
    transaction: u16,
}

struct TcpConnection {
    socket: TcpStream,
    received: Vec<u8>,
    /// The transaction of a write that timed out, and may still be on its way.
    unconfirmed_write: Option<u16>,
    is_reset: bool,
}

impl TcpWire {
    pub fn new(address: String) -> Self {
        Self { address, connection: None, transaction: 0 }
    }

    /// Gives the body of an answer that fits.
    pub fn exchange(
        &mut self,
        request: &BusRequest,
        timeout: Duration,
        abandoned: &Abandoned,
    ) -> DeviceResult<Vec<u8>> {
        loop {
            let kept = self.connection.take().and_then(TcpConnection::if_sound);
            let is_kept = kept.is_some();
            let mut connection = kept.map_or_else(|| TcpConnection::open(&self.address, timeout), Ok)?;
            if abandoned.get() {
                self.connection = Some(connection);
                return Err(given_up());
            }
            self.transaction = self.transaction.wrapping_add(1);
            let sent = connection.send(self.transaction, request, timeout);
            if is_kept && sent.is_err() {
                continue;
            }
            let error = match sent.and_then(|()| connection.receive(self.transaction, request, timeout)) {
                Ok(answer) => {
                    self.connection = Some(TcpConnection { unconfirmed_write: None, ..connection });
                    return Ok(answer);
                }
                Err(error) => error,
            };
            match error.kind() {
                // A server that has restarted resets the connection. One that read the request could do so too.
                DeviceErrorKind::Disconnected if is_kept && connection.is_reset && !request.is_write() => continue,
                // The server closed the idle connection just as the request went out, and has not read it.
                DeviceErrorKind::Disconnected if is_kept && connection.was_refused(timeout) => continue,
                // On a new connection, the next write could overtake this one.
                DeviceErrorKind::TimedOut if request.is_write() && connection.unconfirmed_write.is_none() => {
                    self.connection = Some(TcpConnection { unconfirmed_write: Some(self.transaction), ..connection });
                }
                _ => tcp::abort(connection.socket),
            }
            return Err(error);
        }
    }
}

impl TcpConnection {
    fn open(address: &str, timeout: Duration) -> io::Result<Self> {
        Ok(Self {
            socket: tcp::connect(address, timeout)?,
            received: Vec::new(),
            unconfirmed_write: None,
            is_reset: false,
        })
    }

    /// None if the server has closed it, or has sent what nobody asked for.
    fn if_sound(mut self) -> Option<Self> {
        self.socket.set_nonblocking(true).ok()?;
        let mut outcome = self.read_more();
        if outcome.is_ok() {
            outcome = self.read_more();
        }
        self.socket.set_nonblocking(false).ok()?;
        let is_open = outcome.err().is_none_or(|error| error.kind() == io::ErrorKind::WouldBlock);
        (is_open && (self.received.is_empty() || self.unconfirmed_write.is_some())).then_some(self)
    }

    fn send(&mut self, transaction: u16, request: &BusRequest, timeout: Duration) -> DeviceResult<()> {
        let length = request.body().len() as u16;
        let frame = [&transaction.to_be_bytes(), &[0, 0], &length.to_be_bytes(), request.body()].concat();
        self.socket.set_write_timeout(Some(timeout))?;
        Ok(self.socket.write_all(&frame)?)
    }

    /// Passes over the answers to other transactions, as the implementation guide demands.
    fn receive(&mut self, transaction: u16, request: &BusRequest, timeout: Duration) -> DeviceResult<Vec<u8>> {
        let (deadline, mut failure) = (Instant::now() + timeout, DeviceError::timed_out());
        loop {
            while let Some((number, answer)) = self.take_frame()? {
                if number == transaction {
                    return if request.fits(&answer) { Ok(answer) } else { Err(request.mismatch(&answer)) };
                } else if self.unconfirmed_write.take_if(|write| *write == number).is_none() {
                    failure = DeviceError::timed_out().context("an answer had another transaction number");
                }
            }
            let left = deadline.saturating_duration_since(Instant::now());
            if left.is_zero() {
                return Err(failure);
            }
            self.socket.set_read_timeout(Some(left))?;
            match self.read_more() {
                Err(error) if !is_pause(&error) => {
                    self.is_reset = error.kind() == io::ErrorKind::ConnectionReset;
                    return Err(error.into());
                }
                _ => {}
            }
        }
    }

    fn take_frame(&mut self) -> DeviceResult<Option<(u16, Vec<u8>)>> {
        let Some(header) = self.received.first_chunk::<HEADER_LENGTH>() else { return Ok(None) };
        let [transaction, protocol, length] = [0, 2, 4].map(|at| u16::from_be_bytes([header[at], header[at + 1]]));
        if protocol != 0 || !BODY_LENGTHS.contains(&length.into()) {
            return Err(faulty_answer("is malformed"));
        }
        let end = HEADER_LENGTH + usize::from(length);
        Ok((self.received.len() >= end)
            .then(|| (transaction, self.received.drain(..end).skip(HEADER_LENGTH).collect())))
    }

    fn read_more(&mut self) -> io::Result<()> {
        let mut chunk = [0; 512];
        let count = self.socket.read(&mut chunk)?;
        self.received.extend_from_slice(&chunk[..count]);
        if count == 0 { Err(io::ErrorKind::UnexpectedEof.into()) } else { Ok(()) }
    }

    fn was_refused(&self, timeout: Duration) -> bool {
        let pending_error = || self.socket.take_error()?.map_or(Ok(()), Err);
        self.received.is_empty() && refusal::wait(timeout, pending_error).is_err_and(|error| refusal::is_one(&error))
    }
}
