//! The system names of OpenPEARL on Linux.

use std::ops::RangeInclusive;

use crate::ast::operations::{Operation, op90};
use crate::syntax::pearl90::tree::Direction::{self, In, InOut, Out};

#[derive(Debug)]
pub(super) struct Device {
    pub name: &'static str,
    pub role: DeviceRole,
    pub direction: Direction,
    pub parameters: &'static [DeviceParameter],
    /// The system name that it must be attached to by `---`.
    pub provider: Option<&'static str>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum DeviceRole {
    /// Carries text only. With the method of the runtime that sets it up, as have the next two.
    Text(Operation),
    Bytes(Operation),
    Process(Operation),
    /// Something that others are attached to, and no dation.
    Connection,
    /// An entry without a user name.
    Configuration,
}

#[derive(Debug)]
pub(super) enum DeviceParameter {
    String(&'static str),
    Number(&'static str, RangeInclusive<i64>),
}

use DeviceParameter::{Number, String};

const fn device(
    name: &'static str,
    role: DeviceRole,
    direction: Direction,
    parameters: &'static [DeviceParameter],
) -> Device {
    Device { name, role, direction, parameters, provider: None }
}

const fn process(name: &'static str, direction: Direction, parameters: &'static [DeviceParameter]) -> Device {
    device(name, DeviceRole::Process(op90::REGISTER), direction, parameters)
}

const fn on(provider: &'static str, device: Device) -> Device {
    Device { provider: Some(provider), ..device }
}

const PIPE: &[DeviceParameter] = &[String("path"), Number("number of dations", 1..=9999), String("options")];
const GPIO_BIT: DeviceParameter = Number("bit", 0..=53);
const GPIO_WIDTH: DeviceParameter = Number("width", 1..=32);
const OCTOPUS: &[DeviceParameter] = &[String("port"), Number("bit", 0..=7), Number("width", 1..=8)];
const EXPANDER: &[DeviceParameter] = &[Number("address", 0x20..=0x3F), Number("bit", 0..=7), Number("width", 1..=8)];
const OVERSAMPLING: DeviceParameter = Number("oversampling", 0..=5);
const WEATHER: &[DeviceParameter] = &[
    Number("address", 0x76..=0x77),
    OVERSAMPLING,
    OVERSAMPLING,
    OVERSAMPLING,
    Number("filter", 0..=4),
    Number("sleep", 0..=8),
];
const CONVERTER: &[DeviceParameter] =
    &[Number("address", 0x48..=0x4B), Number("channel", 0..=3), Number("gain", 0..=5)];
const MODULATOR: &[DeviceParameter] = &[Number("address", 0x40..=0x7F), Number("prescale", 3..=255)];

static DEVICES: &[Device] = &[
    device("StdIn", DeviceRole::Text(op90::STD_IN), In, &[]),
    device("StdOut", DeviceRole::Text(op90::STD_OUT), Out, &[]),
    device("StdError", DeviceRole::Text(op90::STD_ERROR), Out, &[]),
    device("Console", DeviceRole::Text(op90::CONSOLE), InOut, &[]),
    device("Disc", DeviceRole::Bytes(op90::DISC), InOut, &[String("folder"), Number("number of files", 1..=i64::MAX)]),
    device("Pipe", DeviceRole::Bytes(op90::PIPE), InOut, PIPE),
    device("PipeNBR", DeviceRole::Bytes(op90::PIPE), InOut, PIPE),
    device("TcpIpServer", DeviceRole::Bytes(op90::TCP_SERVER), InOut, &[Number("port", 1..=65535)]),
    device("TcpIpServerSocket", DeviceRole::Bytes(op90::TCP_SERVER), InOut, &[Number("port", 1..=65535)]),
    device("SampleBasicDation", DeviceRole::Process(op90::SAMPLE), InOut, &[]),
    device("Log", DeviceRole::Configuration, Out, &[String("levels")]),
    device("SendXML", DeviceRole::Configuration, Out, &[]),
    on("Disc", device("LogFile", DeviceRole::Connection, Out, &[String("file name")])),
    device("I2CBus", DeviceRole::Connection, InOut, &[String("device file")]),
    on("I2CBus", device("PCA9685", DeviceRole::Connection, Out, MODULATOR)),
    process("RPiDigitalOut", Out, &[GPIO_BIT, GPIO_WIDTH]),
    process("RPiDigitalIn", In, &[GPIO_BIT, GPIO_WIDTH, String("pull")]),
    process("OctopusDigitalOut", Out, OCTOPUS),
    process("OctopusDigitalIn", In, OCTOPUS),
    process("PCan", InOut, &[String("device file"), Number("bit rate", 125_000..=1_000_000)]),
    on("I2CBus", process("LM75", In, &[Number("address", 0x48..=0x4F)])),
    on("I2CBus", process("PCF8574In", In, EXPANDER)),
    on("I2CBus", process("PCF8574Out", Out, EXPANDER)),
    on("I2CBus", process("ADS1015SE", In, CONVERTER)),
    on("I2CBus", process("BME280", In, WEATHER)),
    on("PCA9685", process("PCA9685Channel", Out, &[Number("channel", 0..=15)])),
];

pub(super) fn names() -> impl Iterator<Item = &'static str> {
    DEVICES.iter().map(|device| device.name)
}

pub(super) fn named(name: &str) -> Option<&'static Device> {
    DEVICES.iter().find(|device| device.name == name)
}

impl Device {
    /// Whether nothing but its name matters to a converted program.
    pub fn is_simulated(&self) -> bool {
        self.role == DeviceRole::Process(op90::REGISTER)
            || self.role == DeviceRole::Connection && self.name != "LogFile"
    }
}
