//! One value on a Modbus server.

use std::sync::atomic::{AtomicU32, Ordering};
use std::sync::{Arc, mpsc};

use super::bus::{Bus, Buses, Wire};
use super::layout::RegisterLayout;
use super::request::BusRequest;
use super::{Area, ModbusAddress, ModbusSpec};
use crate::device::owner::{Errand, Purpose, given_up};
use crate::device::register::convert::{mask, to_bits};
use crate::device::wait::Abandoned;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::value::Datum;

/// No transfer takes longer than so many time-outs: it may connect, read, write and try a second time.
const TIMEOUTS_OF_A_TRANSFER: u32 = 8;
/// Places in the queue count in bits, so that fields of one register are told apart.
const PLACES_OF_AN_ADDRESS: u64 = 16;

pub(in crate::device) struct ModbusPoint {
    bus: Arc<Bus>,
    target: ModbusAddress,
    layout: RegisterLayout,
    /// The most bits that the program has written. A safe value covers them all.
    longest_written: AtomicU32,
}

/// A write that is ready to be sent.
enum PreparedWrite {
    Whole(BusRequest),
    /// The other bits of the register are kept.
    Field {
        own_bits: u16,
        bits: u16,
    },
}

impl ModbusPoint {
    pub fn new(spec: ModbusSpec, buses: &Buses) -> DeviceResult<Self> {
        let bus = buses.get(spec.transport)?;
        Ok(Self { bus, target: spec.target, layout: spec.layout, longest_written: AtomicU32::new(0) })
    }

    /// `like` is the type that the program asks for, and `width` that of the device's connector field.
    pub fn read(&self, device: &str, like: Option<&Datum>, width: Option<u32>) -> DeviceResult<Datum<'static>> {
        let length = self.length(like, width)?;
        let (target, request) = (self.target, BusRequest::read(self.target, self.addresses(length))?);
        let exchange = move |wire: &mut Wire, abandoned: &Abandoned| wire.exchange(target, &request, abandoned);
        let data = self.bus.owner.carry_out(device, self.errand(Purpose::Read, length), None, exchange);
        Ok(self.decode(&self.located(data)?, like, length))
    }

    /// Reads on a thread that is no task, when the tasks leave room.
    pub(super) fn poll(&self) -> DeviceResult<Datum<'static>> {
        let (length, (sender, data)) = (self.length(None, None)?, mpsc::channel());
        let (target, request) = (self.target, BusRequest::read(self.target, self.addresses(length))?);
        self.bus.owner.post(self.errand(Purpose::Poll, length), move |wire, abandoned| {
            sender.send(wire.exchange(target, &request, abandoned)).ok();
        });
        Ok(self.decode(&self.located(data.recv().unwrap_or_else(|_| Err(given_up())))?, None, length))
    }

    pub fn write(&self, device: &str, datum: &Datum, width: Option<u32>) -> DeviceResult<()> {
        let (target, length) = (self.target, self.length(Some(datum), width)?);
        let change = self.located(self.change(datum, length))?;
        self.longest_written.fetch_max(length, Ordering::Relaxed);
        let make = move |wire: &mut Wire, abandoned: &Abandoned| change.make(wire, target, abandoned);
        self.located(self.bus.owner.carry_out(device, self.errand(Purpose::Write, length), None, make))
    }

    pub fn check_writable(&self, datum: &Datum, width: Option<u32>) -> DeviceResult<()> {
        self.located(self.change(datum, self.length(Some(datum), width)?).map(drop))
    }

    /// Writes ahead of all tasks, and tries twice. `failed` hears of a failure later, on another thread.
    pub fn write_safe_value(
        self: &Arc<Self>,
        number: usize,
        datum: &Datum,
        width: Option<u32>,
        failed: impl FnOnce(DeviceError) + Send + 'static,
    ) -> DeviceResult<()> {
        let length = self.length(Some(datum), width)?.max(self.longest_written.load(Ordering::Relaxed));
        let (point, change) = (Arc::clone(self), self.located(self.change(datum, length))?);
        self.bus.owner.post(self.errand(Purpose::Safety(number), length), move |wire, abandoned| {
            let made = change.make(wire, point.target, abandoned);
            point.located(made.or_else(|_| change.make(wire, point.target, abandoned))).unwrap_or_else(failed);
        });
        Ok(())
    }

    pub fn hurry(&self) {
        self.bus.owner.hurry(&self.errand(Purpose::Read, 1).places);
    }

    fn errand(&self, purpose: Purpose, length: u32) -> Errand {
        let ModbusAddress { unit, area, address, timeout } = self.target;
        let first = (u64::from(unit) << 32 | (area as u64) << 24 | u64::from(address)) * PLACES_OF_AN_ADDRESS;
        let places = match self.layout {
            RegisterLayout::Field { lowest, .. } => first + u64::from(lowest)..first + u64::from(lowest + length),
            _ => first..first + u64::from(self.addresses(length)) * PLACES_OF_AN_ADDRESS,
        };
        Errand { purpose, places, patience: timeout * TIMEOUTS_OF_A_TRANSFER }
    }

    fn located<T>(&self, result: DeviceResult<T>) -> DeviceResult<T> {
        result.map_err(|error| error.context(format_args!("{}, {}", self.bus.transport, self.target)))
    }

    fn addresses(&self, length: u32) -> u16 {
        if matches!(self.layout, RegisterLayout::Coils { .. }) { length as u16 } else { self.layout.addresses() }
    }

    fn decode(&self, data: &[u8], like: Option<&Datum>, length: u32) -> Datum<'static> {
        let coil = |index: usize| u64::from(data[index / 8] >> (index % 8) & 1);
        let value = match self.layout {
            RegisterLayout::Number(number) => return number.decode(&words(data), like),
            RegisterLayout::Field { lowest, .. } => u64::from(words(data)[0] >> lowest) & mask(length),
            RegisterLayout::Coils { .. } => (0..length as usize).fold(0, |bits, index| bits << 1 | coil(index)),
        };
        Datum::Bits { value, length }
    }

    fn change(&self, datum: &Datum, length: u32) -> DeviceResult<PreparedWrite> {
        match self.layout {
            _ if matches!(self.target.area, Area::Discrete | Area::Input) => {
                Err(DeviceError::new(DeviceErrorKind::Unsupported, "a Modbus input cannot be written"))
            }
            RegisterLayout::Number(number) => {
                BusRequest::write_words(self.target, &number.encode(datum)?).map(PreparedWrite::Whole)
            }
            RegisterLayout::Field { lowest, .. } => {
                let [own_bits, bits] = [mask(length), to_bits(datum, length)?].map(|bits| (bits << lowest) as u16);
                Ok(PreparedWrite::Field { own_bits, bits })
            }
            RegisterLayout::Coils { .. } => {
                let bits = to_bits(datum, length)?;
                let coils: Vec<_> = (0..length).rev().map(|place| bits >> place & 1 == 1).collect();
                BusRequest::write_bits(self.target, &coils).map(PreparedWrite::Whole)
            }
        }
    }

    /// The number of coils, or of bits in a field.
    fn length(&self, datum: Option<&Datum>, width: Option<u32>) -> DeviceResult<u32> {
        let implied = match datum {
            Some(&Datum::Bits { length, .. }) => width.unwrap_or(length),
            _ => width.unwrap_or(1),
        };
        match self.layout {
            RegisterLayout::Coils { count } => Ok(count.map_or(implied, u32::from)),
            RegisterLayout::Field { lowest, count } if lowest + count.unwrap_or(implied) > u16::BITS => {
                let message = format!("{implied} bits from bit {lowest} do not fit into a Modbus register");
                Err(DeviceError::new(DeviceErrorKind::BadValue, message))
            }
            RegisterLayout::Field { count, .. } => Ok(count.unwrap_or(implied)),
            RegisterLayout::Number(_) => Ok(implied),
        }
    }
}

impl PreparedWrite {
    fn make(&self, wire: &mut Wire, target: ModbusAddress, abandoned: &Abandoned) -> DeviceResult<()> {
        match self {
            Self::Whole(request) => wire.exchange(target, request, abandoned),
            Self::Field { own_bits, bits } => {
                let present = words(&wire.exchange(target, &BusRequest::read(target, 1)?, abandoned)?)[0];
                wire.exchange(target, &BusRequest::write_words(target, &[present & !own_bits | bits])?, abandoned)
            }
        }
        .map(drop)
    }
}

fn words(data: &[u8]) -> Vec<u16> {
    data.chunks_exact(2).map(|pair| u16::from_be_bytes([pair[0], pair[1]])).collect()
}
