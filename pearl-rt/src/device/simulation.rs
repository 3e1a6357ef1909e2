//! Which devices have no hardware behind them.

use std::sync::atomic::Ordering;

use super::Device;
use super::endpoint::Endpoint;
use crate::base::Dialect;
use crate::task::instance;

/// The names of the simulated registers, and of devices whose system name the runtime does not know.
pub(crate) fn simulated() -> Vec<String> {
    let is_decided = instance::dialect() != Dialect::Pearl73;
    names_of(|endpoint| {
        matches!(endpoint, Endpoint::Simulated) || is_decided && matches!(endpoint, Endpoint::Unspecified)
    })
}

/// The names of the unbound devices of the 1973 dialect. Each is whatever its use makes it, so it may be simulated.
pub(crate) fn undecided() -> Vec<String> {
    let is_decided = instance::dialect() != Dialect::Pearl73;
    names_of(|endpoint| !is_decided && matches!(endpoint, Endpoint::Unspecified))
}

/// From now on, an undecided device is named once when it turns out to be simulated.
pub(crate) fn report_simulated_use() {
    let names = undecided();
    for device in Device::declared().iter().filter(|device| names.iter().any(|name| name == device.name())) {
        device.core().reports_simulation.store(true, Ordering::Relaxed);
    }
}

fn names_of(is_meant: impl Fn(&Endpoint) -> bool) -> Vec<String> {
    let (devices, mut names) = (Device::declared(), Vec::new());
    for device in devices.iter().filter(|device| device.endpoint().is_ok_and(&is_meant)) {
        if !names.iter().any(|name| name == device.name()) {
            names.push(device.name().to_owned());
        }
    }
    names
}

impl Device {
    /// For a transfer that goes to the simulated register.
    #[inline]
    pub(super) fn note_simulated_use(&self) {
        let reports = &self.core().reports_simulation;
        if reports.load(Ordering::Relaxed) {
            reports.store(false, Ordering::Relaxed);
            instance::log(&format!("warning: the device {} is simulated", self.name()));
        }
    }
}
