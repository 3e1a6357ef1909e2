//! One value on a Modbus server. Its operations block.

use std::sync::{Arc, Mutex};

use super::bus::Bus;
use super::layout::Layout;
use super::{Area, ModbusSpec, Target, Transport};
use crate::device::register::convert::{mask, to_bits};
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult, lock};
use crate::value::Datum;

/// The connections of an instance, one for each server or serial line.
#[derive(Default)]
pub(in crate::device) struct Buses(Mutex<Vec<Arc<Bus>>>);

impl Buses {
    fn get(&self, transport: Transport) -> DeviceResult<Arc<Bus>> {
        let mut buses = lock(&self.0);
        match buses.iter().find(|bus| bus.transport.to_string() == transport.to_string()) {
            Some(bus) if bus.transport == transport => Ok(Arc::clone(bus)),
            Some(_) => {
                let message = format!("another binding gives {transport} other line settings");
                Err(DeviceError::new(DeviceErrorKind::Other, message))
            }
            None => {
                let bus = Arc::new(Bus::new(transport));
                buses.push(Arc::clone(&bus));
                Ok(bus)
            }
        }
    }
}

pub(in crate::device) struct Point {
    bus: Arc<Bus>,
    target: Target,
    layout: Layout,
}

impl Point {
    pub fn new(spec: ModbusSpec, buses: &Buses) -> DeviceResult<Self> {
        Ok(Self { bus: buses.get(spec.transport)?, target: spec.target, layout: spec.layout })
    }

    /// `like` is the type that the program asks for, and `width` that of the device's connector field.
    pub fn read(&self, like: Option<&Datum>, width: Option<u32>) -> DeviceResult<Datum<'static>> {
        let length = self.length(like, width)?;
        self.bus.exclusively(self.target, |turn| {
            let value = match self.layout {
                Layout::Number(number) => return Ok(number.decode(&turn.read_words(self.layout.addresses())?, like)),
                Layout::Field { lowest, .. } => u64::from(turn.read_words(1)?[0] >> lowest) & mask(length),
                Layout::Coils { .. } => {
                    turn.read_bits(length as u16)?.into_iter().fold(0, |bits, bit| bits << 1 | u64::from(bit))
                }
            };
            Ok(Datum::Bits { value, length })
        })
    }

    pub fn write(&self, datum: &Datum, width: Option<u32>) -> DeviceResult<()> {
        let length = self.length(Some(datum), width)?;
        self.bus.exclusively(self.target, |turn| match self.layout {
            _ if matches!(self.target.area, Area::Discrete | Area::Input) => {
                Err(DeviceError::new(DeviceErrorKind::Unsupported, "a Modbus input cannot be written"))
            }
            Layout::Number(number) => turn.write_words(&number.encode(datum)?),
            Layout::Field { lowest, .. } => {
                let bits = to_bits(datum, length)?;
                let others = u64::from(turn.read_words(1)?[0]) & !(mask(length) << lowest);
                turn.write_words(&[(others | bits << lowest) as u16])
            }
            Layout::Coils { .. } => {
                let bits = to_bits(datum, length)?;
                turn.write_bits(&(0..length).rev().map(|place| bits >> place & 1 == 1).collect::<Vec<_>>())
            }
        })
    }

    pub fn hang_up(&self) {
        self.bus.hang_up();
    }

    /// The number of coils, or of bits in a field.
    fn length(&self, datum: Option<&Datum>, width: Option<u32>) -> DeviceResult<u32> {
        let implied = match datum {
            Some(&Datum::Bits { length, .. }) => width.unwrap_or(length),
            _ => width.unwrap_or(1),
        };
        match self.layout {
            Layout::Coils { count } => Ok(count.map_or(implied, u32::from)),
            Layout::Field { lowest, count } if lowest + count.unwrap_or(implied) > u16::BITS => {
                let message = format!("{implied} bits from bit {lowest} do not fit into a Modbus register");
                Err(DeviceError::new(DeviceErrorKind::BadValue, message))
            }
            Layout::Field { count, .. } => Ok(count.unwrap_or(implied)),
            Layout::Number(_) => Ok(implied),
        }
    }
}
