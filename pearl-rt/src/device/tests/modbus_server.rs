//! A Modbus server with 16 of each kind of point, which misbehaves on request.

use std::io::{Read, Write};
use std::sync::{Arc, Mutex, MutexGuard};
use std::thread;

use rmodbus::ModbusProto;
use rmodbus::server::ModbusFrame;
use rmodbus::server::storage::ModbusStorage;

use crate::base::lock;

#[derive(Clone, Copy)]
pub enum Fault {
    Silence,
    HangUp,
    Garble,
}

#[derive(Default)]
pub struct State {
    pub points: ModbusStorage<16, 16, 16, 16>,
    /// Happens to the next request.
    pub fault: Option<Fault>,
    pub requests: usize,
}

#[derive(Clone, Default)]
pub struct Server(Arc<Mutex<State>>);

impl Server {
    /// Gives the server and the start of a spec for it.
    pub fn on_loopback() -> (Self, String) {
        let (server, (listener, address)) = (Self::default(), super::listener());
        let serving = server.clone();
        thread::spawn(move || listener.incoming().for_each(|peer| serving.serve(peer.unwrap(), ModbusProto::TcpUdp)));
        (server, format!("modbus-tcp:{address}"))
    }

    pub fn state(&self) -> MutexGuard<'_, State> {
        lock(&self.0)
    }

    pub fn serve(&self, mut wire: impl Read + Write, protocol: ModbusProto) {
        let mut request = [0; 256];
        while wire.read(&mut request).is_ok_and(|count| count > 0) {
            let (mut state, mut response) = (self.state(), Vec::new());
            let mut frame = ModbusFrame::new(1, &request, protocol, &mut response);
            frame.parse().unwrap();
            if frame.readonly { frame.process_read(&state.points) } else { frame.process_write(&mut state.points) }
                .unwrap();
            frame.finalize_response().unwrap();
            state.requests += 1;
            match state.fault.take() {
                Some(Fault::Silence) => continue,
                Some(Fault::HangUp) => return,
                // The transaction number over TCP, and the unit under the checksum on a serial line.
                Some(Fault::Garble) => response[0] ^= 0x40,
                None => {}
            }
            wire.write_all(&response).ok();
        }
    }
}
