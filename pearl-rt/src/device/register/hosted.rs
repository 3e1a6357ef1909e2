//! A register that the host supplies.

use std::sync::Arc;
use std::time::Duration;

use crate::device::owner::{Errand, Owner, Purpose};
use crate::device::{DeviceError, DeviceResult, RegisterDevice, wait};
use crate::task::instance;
use crate::value::Datum;

/// How long the end of the program waits for the host to take a safe value.
const SAFE_VALUE_PATIENCE: Duration = Duration::from_secs(5);

pub(in crate::device) struct HostRegister {
    device: Arc<dyn RegisterDevice>,
    /// Keeps writes that may block in order. Reads go by themselves, since one may wait for a write.
    writer: Owner<Arc<dyn RegisterDevice>>,
}

impl HostRegister {
    pub fn new(device: &Arc<dyn RegisterDevice>) -> Self {
        Self { device: Arc::clone(device), writer: Owner::new(Arc::clone(device)) }
    }

    pub fn read(&self, name: &str) -> DeviceResult<Datum<'static>> {
        let device = Arc::clone(&self.device);
        Ok(if device.may_block() { wait::for_device(name, move |_| device.read()) } else { device.read() }?)
    }

    pub fn write(&self, name: &str, value: Datum<'static>) -> DeviceResult<()> {
        if !self.device.may_block() {
            return Ok(self.device.write(value)?);
        }
        let errand = Errand::in_turn(Purpose::Write, SAFE_VALUE_PATIENCE);
        self.writer.carry_out(name, errand, None, move |device, _| Ok(device.write(value)?))
    }

    pub fn write_safe_value(
        &self,
        number: usize,
        value: Datum<'static>,
        failed: impl FnOnce(DeviceError) + Send + 'static,
    ) {
        let write = move |device: &dyn RegisterDevice| device.write(value).unwrap_or_else(|error| failed(error.into()));
        if self.device.may_block() {
            let errand = Errand::in_turn(Purpose::Safety(number), SAFE_VALUE_PATIENCE);
            self.writer.post(errand, move |device, _| write(&**device));
        } else {
            write(&*self.device);
        }
    }

    pub fn finish(&self) {
        if !self.writer.finish() {
            instance::report_failure("a safe value was not written: a device of the host did not take it in time");
        }
    }
}
