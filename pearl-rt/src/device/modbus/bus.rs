//! One Modbus connection or line, which all points on it share.

use std::sync::{Arc, Mutex};

use super::request::BusRequest;
use super::rtu::RtuWire;
use super::tcp::TcpWire;
use super::{ModbusAddress, Transport};
use crate::base::lock;
use crate::device::owner::Owner;
use crate::device::wait::Abandoned;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::task::instance;

pub(super) struct Bus {
    pub transport: Transport,
    pub owner: Owner<Wire>,
}

pub(super) enum Wire {
    Tcp(TcpWire),
    Rtu(RtuWire),
}

impl Wire {
    /// Gives the data of the answer.
    pub fn exchange(
        &mut self,
        target: ModbusAddress,
        request: &BusRequest,
        abandoned: &Abandoned,
    ) -> DeviceResult<Vec<u8>> {
        request.outcome(&match self {
            Self::Tcp(wire) => wire.exchange(request, target.timeout, abandoned)?,
            Self::Rtu(wire) => wire.exchange(request, target.timeout, abandoned)?,
        })
    }
}

/// The buses of an instance, one for each server or serial line.
#[derive(Default)]
pub(in crate::device) struct Buses(Mutex<Vec<Arc<Bus>>>);

impl Buses {
    pub(super) fn get(&self, transport: Transport) -> DeviceResult<Arc<Bus>> {
        let mut buses = lock(&self.0);
        for bus in buses.iter() {
            match (&bus.transport, &transport) {
                (Transport::Tcp(one), Transport::Tcp(other)) if one.eq_ignore_ascii_case(other) => {}
                (Transport::Rtu(one), Transport::Rtu(other)) if one.is_same_port(other) => {
                    if !one.has_same_settings(other) {
                        let message = format!("another binding gives {transport} other line settings");
                        return Err(DeviceError::new(DeviceErrorKind::Other, message));
                    }
                }
                _ => continue,
            }
            return Ok(Arc::clone(bus));
        }
        let wire = match transport.clone() {
            Transport::Tcp(address) => Wire::Tcp(TcpWire::new(address)),
            Transport::Rtu(line) => Wire::Rtu(RtuWire::open(line).map_err(|error| error.context(&transport))?),
        };
        let bus = Arc::new(Bus { transport, owner: Owner::new(wire) });
        buses.push(Arc::clone(&bus));
        Ok(bus)
    }

    pub fn finish(&self) {
        let buses = std::mem::take(&mut *lock(&self.0));
        for bus in buses {
            if !bus.owner.finish() {
                instance::report_failure(&format!("a safe value was not written: {}: timed out", bus.transport));
            }
            // A host may start the program again at once, and must find the port free.
            if matches!(bus.transport, Transport::Rtu(_)) {
                bus.owner.await_closing();
            }
        }
    }
}
