//! Modbus TCP and RTU: registers and coils as devices, and changed inputs as interrupts.

mod bus;
mod layout;
mod point;
mod poll;
mod request;
mod rtu;
mod tcp;

use std::fmt;
use std::time::Duration;

pub(super) use self::bus::Buses;
use self::layout::RegisterLayout;
pub(super) use self::point::ModbusPoint;
pub(super) use self::poll::Poller;
use super::binding::options::SpecOptions;
use super::link::serial::SerialLine;

const DEFAULT_TIMEOUT: Duration = Duration::from_secs(1);

#[derive(Clone, Debug, PartialEq)]
pub(super) struct ModbusSpec {
    transport: Transport,
    target: ModbusAddress,
    layout: RegisterLayout,
    /// For an interrupt only.
    edge: Option<Edge>,
    poll: Option<Duration>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
enum Transport {
    Tcp(String),
    Rtu(SerialLine),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
struct ModbusAddress {
    unit: u8,
    area: Area,
    address: u16,
    timeout: Duration,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Area {
    Coil,
    Discrete,
    Holding,
    Input,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Edge {
    Change,
    Rising,
    Falling,
}

impl ModbusSpec {
    pub fn tcp(address: String, options: &mut SpecOptions) -> Result<Self, String> {
        let unit = options.number("unit", 0..=255)?;
        Self::parse(Transport::Tcp(address), unit, options)
    }

    pub fn rtu(line: SerialLine, options: &mut SpecOptions) -> Result<Self, String> {
        let unit = options.number("unit", 1..=247)?;
        Self::parse(Transport::Rtu(line), unit, options)
    }

    fn parse(transport: Transport, unit: Option<u8>, options: &mut SpecOptions) -> Result<Self, String> {
        let mut places = Vec::new();
        for area in [Area::Coil, Area::Discrete, Area::Holding, Area::Input] {
            places.extend(options.number(area.option(), 0..=u16::MAX)?.map(|address| (area, address)));
        }
        let [(area, address)] = places[..] else {
            return Err("Modbus needs exactly one of coil=N, discrete=N, holding=N and input=N".to_owned());
        };
        let layout = RegisterLayout::parse(area, options)?;
        if address.checked_add(layout.addresses() - 1).is_none() {
            return Err("the value would reach beyond address 65535".to_owned());
        }
        let timeout = options.duration("timeout")?.unwrap_or(DEFAULT_TIMEOUT);
        let edges = [("change", Edge::Change), ("rising", Edge::Rising), ("falling", Edge::Falling)];
        Ok(Self {
            transport,
            target: ModbusAddress { unit: unit.unwrap_or(1), area, address, timeout },
            layout,
            edge: options.choice("edge", &edges)?,
            poll: options.duration("poll")?,
        })
    }

    pub fn is_for_interrupt(&self) -> bool {
        self.edge.is_some() || self.poll.is_some()
    }
}

impl Area {
    fn has_bits(self) -> bool {
        matches!(self, Self::Coil | Self::Discrete)
    }

    fn option(self) -> &'static str {
        match self {
            Self::Coil => "coil",
            Self::Discrete => "discrete",
            Self::Holding => "holding",
            Self::Input => "input",
        }
    }
}

impl fmt::Display for Transport {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Self::Tcp(address) => formatter.write_str(address),
            Self::Rtu(line) => line.path.display().fmt(formatter),
        }
    }
}

impl fmt::Display for ModbusAddress {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(formatter, "unit {}, {} {}", self.unit, self.area.option(), self.address)
    }
}
