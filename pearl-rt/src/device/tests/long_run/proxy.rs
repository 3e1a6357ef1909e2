//! Stands between the program and a sound server, and spoils some of the traffic.

use std::io::{self, Read, Write};
use std::net::TcpStream;
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::Duration;

use rmodbus::ModbusProto;

use super::{Protocol, Random, TIMEOUT};
use crate::base::lock;
use crate::device::tests::modbus_server::{Server, read_request};

/// One request in so many meets a fault.
const ODDS: u64 = 40;
/// The writes that the server has seen lately.
const WRITES_KEPT: usize = 64;
/// An input holds its address in the bits above these, and in these the number of the request that read it.
pub const STAMP_BITS: u32 = 12;

#[derive(Default)]
pub struct Record {
    pub forwarded: u64,
    pub faults: u64,
    pub writes: Vec<u32>,
    pub writes_out_of_order: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Fault {
    /// The answer comes up to two time-outs later.
    Delay,
    /// The request arrives only when the next has been sent.
    DelayRequest,
    /// The answer comes in two parts.
    Split,
    Corrupt,
    Noise,
    DropRequest,
    DropAnswer,
    CloseBeforeAnswer,
    CloseAfterAnswer,
}

pub struct Proxy {
    protocol: Protocol,
    random: Random,
    server: Server,
    upstream: TcpStream,
    record: Arc<Mutex<Record>>,
    /// A request that is delayed, and whether its connection has been closed since.
    delayed: Option<(Vec<u8>, bool)>,
}

impl Proxy {
    pub fn new(protocol: Protocol, random: Random, record: Arc<Mutex<Record>>) -> Self {
        let server = Server::default();
        let upstream = TcpStream::connect(server.listen(protocol.framing())).unwrap();
        Self { protocol, random, server, upstream, record, delayed: None }
    }

    /// Until the connection ends.
    pub fn serve(&mut self, mut program: impl Read + Write) {
        loop {
            let request = match self.read_request(&mut program) {
                Ok(Some(request)) => request,
                // What a closed connection still holds arrives later. A reset discards it.
                Ok(None) => return self.delayed.iter_mut().for_each(|(_, is_closed)| *is_closed = true),
                Err(_) => return drop(self.delayed.take()),
            };
            let (overtaken, mut answers) = match self.delayed.take() {
                Some((earlier, false)) => (None, self.forward(&earlier)),
                other => (other, Vec::new()),
            };
            let fault = self.choose_fault();
            match fault {
                Some(Fault::DropRequest) => {}
                Some(Fault::DelayRequest) => self.delayed = Some((request, false)),
                _ => {
                    program.write_all(&answers).ok();
                    answers = self.forward(&request);
                }
            }
            overtaken.inspect(|(earlier, _)| _ = self.forward(earlier));
            if !self.answer(&mut program, answers, fault) {
                return;
            }
        }
    }

    fn choose_fault(&mut self) -> Option<Fault> {
        use Fault::{
            CloseAfterAnswer, CloseBeforeAnswer, Corrupt, Delay, DelayRequest, DropAnswer, DropRequest, Noise, Split,
        };
        // A serial line cannot be closed, and a line of text has no checksum.
        let faults: &[Fault] = match self.protocol {
            Protocol::ModbusTcp => &[
                Delay,
                DelayRequest,
                Split,
                Corrupt,
                Noise,
                DropRequest,
                DropAnswer,
                CloseBeforeAnswer,
                CloseAfterAnswer,
            ],
            Protocol::ModbusRtu => &[Delay, DelayRequest, Split, Corrupt, Noise, DropRequest, DropAnswer],
            Protocol::Lines => {
                &[Delay, DelayRequest, Split, DropRequest, DropAnswer, CloseBeforeAnswer, CloseAfterAnswer]
            }
        };
        let fault = (self.random.below(ODDS) == 0).then(|| faults[self.random.below(faults.len() as u64) as usize]);
        lock(&self.record).faults += u64::from(fault.is_some());
        fault
    }

    /// False closes the connection.
    fn answer(&mut self, program: &mut impl Write, mut answer: Vec<u8>, fault: Option<Fault>) -> bool {
        let pause = Duration::from_micros(self.random.below(2 * TIMEOUT.as_micros() as u64));
        let place = self.random.below(answer.len().max(1) as u64) as usize;
        match fault {
            Some(Fault::Delay) => thread::sleep(pause),
            Some(Fault::Split) => {
                program.write_all(answer.drain(..place).as_slice()).ok();
                thread::sleep(pause);
            }
            // Over TCP, the data are TCP's to protect: Modbus checks only the nine bytes before them.
            Some(Fault::Corrupt) if self.protocol == Protocol::ModbusTcp => answer[place % 9] ^= 0x80,
            Some(Fault::Corrupt) => answer[place] ^= 1 << self.random.below(8),
            Some(Fault::Noise) => {
                let noise: Vec<u8> = (0..=self.random.below(8)).map(|_| self.random.below(256) as u8).collect();
                let at = if self.random.below(2) == 0 { 0 } else { answer.len() };
                answer.splice(at..at, noise);
            }
            Some(Fault::DropAnswer) => answer.clear(),
            Some(Fault::CloseBeforeAnswer) => return false,
            _ => {}
        }
        program.write_all(&answer).ok();
        fault != Some(Fault::CloseAfterAnswer)
    }

    /// None if the connection was closed in order.
    fn read_request(&self, program: &mut impl Read) -> io::Result<Option<Vec<u8>>> {
        let mut start = [0; 2];
        if program.read(&mut start[..1])? == 0 {
            return Ok(None);
        }
        program.read_exact(&mut start[1..])?;
        Ok(match self.protocol {
            Protocol::Lines => Some(start.to_vec()),
            _ => read_request(&mut start.chain(program), self.protocol.framing()),
        })
    }

    /// Gives the server's answer, and notes what it has been written.
    fn forward(&mut self, request: &[u8]) -> Vec<u8> {
        let mut record = lock(&self.record);
        record.forwarded += 1;
        let stamp = |address: u16| address << STAMP_BITS | (record.forwarded % (1 << STAMP_BITS)) as u16;
        if self.protocol == Protocol::Lines {
            return format!("{}\n", stamp((request[0] - b'0').into())).into_bytes();
        }
        self.server.state().points.inputs[1..3].copy_from_slice(&[1, 2].map(stamp));
        self.upstream.write_all(request).unwrap();
        let mut answer = vec![0; 256];
        let length = self.upstream.read(&mut answer).unwrap();
        answer.truncate(length);
        let mut server = self.server.state();
        if matches!(server.requests.pop(), Some((16, ..))) {
            let value = u32::from(server.points.holdings[0]) << 16 | u32::from(server.points.holdings[1]);
            record.writes_out_of_order += u64::from(record.writes.last().is_some_and(|last| *last >= value));
            record.writes.push(value);
            let excess = record.writes.len().saturating_sub(WRITES_KEPT);
            record.writes.drain(..excess);
        }
        answer
    }
}

impl Protocol {
    fn framing(self) -> ModbusProto {
        if self == Self::ModbusRtu { ModbusProto::Rtu } else { ModbusProto::TcpUdp }
    }
}
