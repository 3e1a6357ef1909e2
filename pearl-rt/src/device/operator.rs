//! The operator's `set`, `print` and `watch` on a device.

use super::endpoint::Endpoint;
use super::table::DeviceTable;
use super::tap::{Traffic, show};
use super::{Device, Medium};
use crate::base::lock;
use crate::value::Datum;

pub(crate) fn exists(name: &str) -> bool {
    Device::named(name).is_some()
}

/// All names and aliases, as they were declared.
pub(crate) fn names() -> Vec<String> {
    lock(&DeviceTable::current().names).iter().map(|(name, _)| name.clone()).collect()
}

/// Queues values for a simulated register, or types them as lines on a terminal.
pub(crate) fn set(name: &str, values: Vec<Datum<'static>>) -> Result<(), String> {
    let table = DeviceTable::current();
    let (name, device) = simulated(name)?;
    let register = &device.core().register;
    let is_keyboard = device.medium() == Medium::Terminal;
    if is_keyboard {
        register.become_keyboard(&table.terminal);
    }
    register.set(&values, &table.terminal).map_err(|error| error.on_device(&name).to_string())?;
    // A register shows its further values when they are read.
    let told = if is_keyboard { values.len() } else { 1 };
    values.iter().take(told).for_each(|value| device.core().tap.tell(Traffic::Set, value));
    Ok(())
}

/// What the next read would give, as a constant.
pub(crate) fn print(name: &str) -> Result<String, String> {
    let (_, device) = simulated(name)?;
    Ok(device.peek().map_or_else(|| "0".to_owned(), |value| show(&value)))
}

pub(crate) fn watch(name: &str) -> Result<(), String> {
    let table = DeviceTable::current();
    let found = table.find(name);
    for (name, device) in &found {
        device.core().tap.watch(name);
    }
    if found.is_empty() { Err(table.unknown_name(name)) } else { Ok(()) }
}

/// With a console, the terminal does not read standard input itself.
pub(crate) fn leave_input_to_console() {
    DeviceTable::current().terminal.leave_input();
}

pub(crate) fn type_console_line(line: &[u8]) {
    DeviceTable::current().terminal.type_in(&[line, b"\n"].concat());
}

pub(crate) fn end_console_input() {
    DeviceTable::current().terminal.end_input();
}

fn simulated(name: &str) -> Result<(String, Device), String> {
    let table = DeviceTable::current();
    let (name, device) = table.find(name).into_iter().next().ok_or_else(|| table.unknown_name(name))?;
    if device.takes_values() {
        return Ok((name, device));
    }
    Err(format!("the device {name} is not simulated: its values come from what it is connected to"))
}

impl Device {
    /// The name that it was given last. In RTOS-UH that is the system's, such as `A2`.
    pub(crate) fn last_alias(&self) -> Option<String> {
        lock(&DeviceTable::current().names).iter().rfind(|(_, device)| device == self).map(|(name, _)| name.clone())
    }

    /// Whether the operator can `set` it.
    pub(crate) fn takes_values(&self) -> bool {
        use Endpoint::{Folder, Simulated, Terminal, Unspecified};
        matches!(self.endpoint(), Ok(Unspecified | Simulated | Terminal | Folder(_)))
    }

    /// What the next read of the simulated register would give.
    pub(crate) fn peek(&self) -> Option<Datum<'static>> {
        self.core().register.peek(None)
    }

    /// Has all traffic shown to `listener`. False if the device has one already.
    pub(crate) fn listen(&self, listener: impl Fn(Traffic, &Datum) + Send + Sync + 'static) -> bool {
        self.core().tap.listen(Box::new(listener))
    }
}
