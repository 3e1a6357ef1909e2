//! A Modbus server with 16 of each kind of point, which misbehaves on request.

use std::collections::VecDeque;
use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard, mpsc};
use std::thread;

use rmodbus::ModbusProto;
use rmodbus::server::ModbusFrame;
use rmodbus::server::storage::ModbusStorage;

use super::rig::listener;
use crate::base::lock;

pub enum Fault {
    Silence,
    /// Without an answer.
    HangUp,
    /// After the answer.
    Close,
    Change(fn(&mut Vec<u8>)),
    /// The answer goes out when the next request has come, before that one's.
    Late,
    /// The answer goes out when the sender is dropped.
    Hold(mpsc::Receiver<()>),
}

#[derive(Default)]
pub struct State {
    pub points: ModbusStorage<16, 16, 16, 16>,
    /// They happen to the next requests, one to each.
    pub faults: VecDeque<Fault>,
    /// Of each request the function, the address, and the value or count.
    pub requests: Vec<(u8, u16, u16)>,
    pub connections: usize,
    pub closed_connections: usize,
}

#[derive(Clone, Default)]
pub struct Server(Arc<Mutex<State>>);

impl Server {
    /// Gives the server and the start of a spec for it.
    pub fn on_loopback() -> (Self, String) {
        let server = Self::default();
        let spec = format!("modbus-tcp:{}", server.listen(ModbusProto::TcpUdp));
        (server, spec)
    }

    /// Gives its address.
    pub fn listen(&self, protocol: ModbusProto) -> String {
        let (server, (listener, address)) = (self.clone(), listener());
        thread::spawn(move || listener.incoming().for_each(|peer| server.serve(peer.unwrap(), protocol)));
        address
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }

    pub fn misbehave(&self, fault: Fault) {
        self.state().faults.push_back(fault);
    }

    /// Holds the next answer back until the result is dropped.
    pub fn hold(&self) -> mpsc::Sender<()> {
        let (held, released) = mpsc::channel();
        self.misbehave(Fault::Hold(released));
        held
    }

    pub fn serve(&self, mut wire: impl Read + Write, protocol: ModbusProto) {
        self.state().connections += 1;
        let mut late = Vec::new();
        while let Some(request) = read_request(&mut wire, protocol) {
            wire.write_all(&std::mem::take(&mut late)).ok();
            let (mut answer, fault) = self.answer(&request, protocol);
            match &fault {
                Some(Fault::Silence) => answer.clear(),
                Some(Fault::HangUp) => break,
                Some(Fault::Change(change)) => change(&mut answer),
                Some(Fault::Late) => late = std::mem::take(&mut answer),
                Some(Fault::Hold(released)) => _ = released.recv(),
                Some(Fault::Close) | None => {}
            }
            wire.write_all(&answer).ok();
            if matches!(fault, Some(Fault::Close)) {
                break;
            }
        }
        drop(wire);
        self.state().closed_connections += 1;
    }

    fn answer(&self, request: &[u8], protocol: ModbusProto) -> (Vec<u8>, Option<Fault>) {
        let (mut state, mut answer, mut buffer) = (self.state(), Vec::new(), [0; 256]);
        buffer[..request.len()].copy_from_slice(request);
        let body = &request[header_length(protocol)..];
        let mut frame = ModbusFrame::new(body[0], &buffer, protocol, &mut answer);
        frame.parse().unwrap();
        if frame.readonly { frame.process_read(&state.points) } else { frame.process_write(&mut state.points) }
            .unwrap();
        frame.finalize_response().unwrap();
        state.requests.push((body[1], u16::from_be_bytes([body[2], body[3]]), u16::from_be_bytes([body[4], body[5]])));
        (answer, state.faults.pop_front())
    }
}

fn header_length(protocol: ModbusProto) -> usize {
    if protocol == ModbusProto::Rtu { 0 } else { 6 }
}

/// None at the end of the connection.
pub fn read_request(wire: &mut impl Read, protocol: ModbusProto) -> Option<Vec<u8>> {
    let (mut request, start) = (Vec::new(), header_length(protocol));
    let mut read = |count: usize| {
        let known = request.len();
        request.resize(known + count, 0);
        wire.read_exact(&mut request[known..]).ok().map(|()| request.clone())
    };
    if matches!(read(start + 6)?[start + 1], 15 | 16) {
        let data_length = read(1)?[start + 6];
        read(data_length.into())?;
    }
    read(if protocol == ModbusProto::Rtu { 2 } else { 0 })
}
