//! One Modbus connection or line, shared by every point on it, one request at a time.

use std::io::{self, Read, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use rmodbus::client::ModbusRequest;
use rmodbus::{ErrorKind, ModbusProto, guess_response_frame_len};

use super::{Area, Target, Transport};
use crate::device::link::tcp;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult, lock};

/// How often a read looks at its deadline.
const READ_SLICE: Duration = Duration::from_millis(20);

pub(in crate::device) struct Bus {
    pub(super) transport: Transport,
    state: Mutex<State>,
}

#[derive(Default)]
struct State {
    wire: Option<(Box<dyn Read + Send>, Box<dyn Write + Send>)>,
    transaction: u16,
}

impl Bus {
    pub(super) fn new(transport: Transport) -> Self {
        Self { transport, state: Mutex::default() }
    }

    /// Runs `requests` with no other request in between.
    pub(super) fn exclusively<T>(
        &self,
        target: Target,
        requests: impl FnOnce(&mut Turn<'_>) -> DeviceResult<T>,
    ) -> DeviceResult<T> {
        let mut turn = Turn { transport: &self.transport, state: &mut lock(&self.state), target };
        requests(&mut turn).map_err(|error| error.context(format_args!("{}, {target}", self.transport)))
    }

    pub(super) fn hang_up(&self) {
        if let Ok(mut state) = self.state.try_lock() {
            state.wire = None;
        }
    }
}

pub(super) struct Turn<'a> {
    transport: &'a Transport,
    state: &'a mut State,
    target: Target,
}

impl Turn<'_> {
    pub fn read_words(&mut self, count: u16) -> DeviceResult<Vec<u16>> {
        let Target { area, address, .. } = self.target;
        let (request, response) = self.exchange(|request, frame| match area {
            Area::Input => request.generate_get_inputs(address, count, frame),
            _ => request.generate_get_holdings(address, count, frame),
        })?;
        let bytes = request.parse_slice(&response).map_err(garbled)?;
        complete(bytes.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect(), count)
    }

    pub fn read_bits(&mut self, count: u16) -> DeviceResult<Vec<bool>> {
        let Target { area, address, .. } = self.target;
        let (request, response) = self.exchange(|request, frame| match area {
            Area::Discrete => request.generate_get_discretes(address, count, frame),
            _ => request.generate_get_coils(address, count, frame),
        })?;
        let mut bits = Vec::new();
        request.parse_bool(&response, &mut bits).map_err(garbled)?;
        complete(bits, count)
    }

    pub fn write_words(&mut self, words: &[u16]) -> DeviceResult<()> {
        let address = self.target.address;
        let exchanged = self.exchange(|request, frame| match words {
            [word] => request.generate_set_holding(address, *word, frame),
            _ => request.generate_set_holdings_bulk(address, words, frame),
        });
        exchanged.map(drop)
    }

    pub fn write_bits(&mut self, bits: &[bool]) -> DeviceResult<()> {
        let address = self.target.address;
        let exchanged = self.exchange(|request, frame| match bits {
            [bit] => request.generate_set_coil(address, *bit, frame),
            _ => request.generate_set_coils_bulk(address, bits, frame),
        });
        exchanged.map(drop)
    }

    fn exchange(
        &mut self,
        generate: impl FnOnce(&mut ModbusRequest, &mut Vec<u8>) -> Result<(), ErrorKind>,
    ) -> DeviceResult<(ModbusRequest, Vec<u8>)> {
        let (protocol, function_at) = match self.transport {
            Transport::Tcp(_) => (ModbusProto::TcpUdp, 7),
            Transport::Rtu(_) => (ModbusProto::Rtu, 1),
        };
        self.state.transaction = self.state.transaction.wrapping_add(1);
        let mut request = ModbusRequest::new(self.target.unit, protocol);
        request.tr_id = self.state.transaction;
        let mut frame = Vec::new();
        generate(&mut request, &mut frame).map_err(garbled)?;

        // The wire is put back only after a sound answer: after anything else, a late one could still come.
        let (mut reader, mut writer) = self.state.wire.take().map_or_else(|| self.connect(), Ok)?;
        if let Transport::Rtu(line) = self.transport {
            std::thread::sleep(line.frame_gap());
        }
        writer.write_all(&frame)?;
        let deadline = Instant::now() + self.target.timeout;
        let mut response = Vec::new();
        read_up_to(&mut reader, &mut response, function_at + 2, deadline)?;
        let length = guess_response_frame_len(&response, protocol).map_err(garbled)?;
        read_up_to(&mut reader, &mut response, length.into(), deadline)?;

        let is_exception = response[function_at] & 0x80 != 0;
        let verdict = match request.parse_ok(&response) {
            Ok(()) => Ok(()),
            Err(kind @ (ErrorKind::FrameBroken | ErrorKind::FrameCRCError)) => return Err(garbled(kind)),
            Err(_) if is_exception => Err(exception(response[function_at + 1])),
            Err(kind) => return Err(garbled(kind)),
        };
        self.state.wire = Some((reader, writer));
        verdict.map(|()| (request, response))
    }

    fn connect(&self) -> io::Result<(Box<dyn Read + Send>, Box<dyn Write + Send>)> {
        let timeout = self.target.timeout;
        match self.transport {
            Transport::Tcp(address) => {
                let socket = tcp::connect(address, timeout)?;
                socket.set_read_timeout(Some(READ_SLICE))?;
                socket.set_write_timeout(Some(timeout))?;
                Ok((Box::new(socket.try_clone()?), Box::new(socket)))
            }
            Transport::Rtu(line) => {
                let (mut reader, writer) = line.open(READ_SLICE, timeout)?;
                // Whatever is on the line answers an earlier request.
                read_up_to(&mut reader, &mut Vec::new(), 256, Instant::now()).ok();
                Ok((reader, writer))
            }
        }
    }
}

fn read_up_to(reader: &mut impl Read, frame: &mut Vec<u8>, length: usize, deadline: Instant) -> io::Result<()> {
    use io::ErrorKind::{Interrupted, TimedOut, UnexpectedEof, WouldBlock};
    let mut chunk = [0; 256];
    while frame.len() < length {
        match reader.read(&mut chunk[..length - frame.len()]) {
            Ok(0) => return Err(UnexpectedEof.into()),
            Ok(count) => frame.extend_from_slice(&chunk[..count]),
            Err(error) if !matches!(error.kind(), Interrupted | TimedOut | WouldBlock) => return Err(error),
            Err(_) if Instant::now() >= deadline => return Err(TimedOut.into()),
            Err(_) => {}
        }
    }
    Ok(())
}

fn complete<T>(values: Vec<T>, count: u16) -> DeviceResult<Vec<T>> {
    if values.len() == usize::from(count) { Ok(values) } else { Err(garbled(ErrorKind::FrameBroken)) }
}

fn garbled(kind: ErrorKind) -> DeviceError {
    let fault = if kind == ErrorKind::FrameCRCError { "has a wrong checksum" } else { "is malformed" };
    DeviceError::new(DeviceErrorKind::Other, format!("the Modbus answer {fault}"))
}

fn exception(code: u8) -> DeviceError {
    let meaning = match code {
        1 => "illegal function",
        2 => "illegal data address",
        3 => "illegal data value",
        4 => "server device failure",
        5 => "acknowledged, still working",
        6 => "server device busy",
        8 => "memory parity error",
        10 => "gateway path unavailable",
        11 => "gateway target did not respond",
        _ => "not a standard code",
    };
    DeviceError::new(DeviceErrorKind::Other, format!("Modbus exception {code} ({meaning})"))
}
