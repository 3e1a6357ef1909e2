//! Safe values: what devices are set to when the program can no longer look after them.

use std::sync::Arc;

use super::endpoint::Endpoint;
use super::register::typed_line;
use super::table::DeviceTable;
use super::{Device, DeviceError, DeviceErrorKind, DeviceResult, Direction};
use crate::base::lock;
use crate::constant;
use crate::task::instance;
use crate::value::Datum;

#[derive(Clone)]
pub(super) struct SafeValue {
    device: Device,
    value: Datum<'static>,
}

/// Starts to write every safe value, without waiting. The end of the program waits for them.
pub(crate) fn write_safe_values() {
    let table = DeviceTable::current();
    let safe_values = lock(&table.safe_values).clone();
    for (number, safe) in safe_values.iter().enumerate() {
        let (name, program) = (safe.device.name().to_owned(), instance::handle());
        let failed = move |error: DeviceError| {
            program.enter(|| instance::report_failure(&format!("the safe value of {name} was not written: {error}")));
        };
        match safe.write(number, &table, failed.clone()) {
            Ok(()) => safe.device.core().tap.wrote(&safe.value),
            Err(error) => failed(error),
        }
    }
}

impl SafeValue {
    /// Refuses a value that the device could never take.
    pub fn new(device: Device, value: Datum<'static>) -> DeviceResult<Self> {
        let value = match value {
            Datum::Chars(text) => {
                let encoded = constant::encode(&text, instance::dialect());
                Datum::Chars(encoded.map_err(|cause| DeviceError::new(DeviceErrorKind::BadValue, cause))?.into())
            }
            other => other,
        };
        match device.endpoint()? {
            Endpoint::Modbus(point) => point.check_writable(&value, device.width())?,
            Endpoint::Folder(_) => return Err(DeviceError::new(DeviceErrorKind::Unsupported, "it is a folder")),
            Endpoint::Simulated | Endpoint::Unspecified => device.core().register.check(&value)?,
            _ => {}
        }
        Ok(Self { device, value })
    }

    /// Whether writing one is writing the other, as with two devices that one binding connects.
    pub fn has_same_place(&self, other: &Self) -> bool {
        let [one, other] = [self, other].map(|safe| safe.device.core());
        let share_connection = one.endpoint.get().zip(other.endpoint.get()).is_some_and(|(one, other)| {
            Arc::ptr_eq(one, other) && !matches!(**one, Endpoint::Simulated | Endpoint::Unspecified)
        });
        std::ptr::eq(one, other) || share_connection && one.register.width() == other.register.width()
    }

    /// `failed` hears of a failure that shows only later.
    fn write(
        &self,
        number: usize,
        table: &DeviceTable,
        failed: impl FnOnce(DeviceError) + Send + 'static,
    ) -> DeviceResult<()> {
        let (screen, line) = (&table.terminal.screen, typed_line(&self.value));
        match self.device.endpoint()? {
            Endpoint::Modbus(point) => point.write_safe_value(number, &self.value, self.device.width(), failed)?,
            Endpoint::HostRegister(host) => host.write_safe_value(number, self.value.clone(), failed),
            Endpoint::Link(link) => link.write_safe_value(number, &line, failed),
            Endpoint::Fifo(fifo) => fifo.end(Direction::Out).write_safe_value(number, &line, failed),
            Endpoint::File(file) => match &file.pipe {
                Some(pipe) => pipe.end(Direction::Out).write_safe_value(number, &line, failed),
                None => file.output().and_then(|file| file.write(&line))?,
            },
            Endpoint::Terminal => screen.write_unattended(&line),
            Endpoint::ErrorTerminal => screen.write_error_unattended(&line),
            Endpoint::Simulated | Endpoint::Unspecified => self.device.core().register.write(self.value.clone())?,
            Endpoint::Null | Endpoint::Folder(_) | Endpoint::Missing(_) => {}
        }
        Ok(())
    }
}
