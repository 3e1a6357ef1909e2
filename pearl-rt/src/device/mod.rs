//! Devices: what a program's system part names, and what those names are connected to.
//!
//! Without a binding, a device is the terminal, a folder or a simulated register. [`Bindings`] connect it to a file,
//! socket, serial port or Modbus point, or to an object of the host: a [`RegisterDevice`] for single values, a
//! [`StreamDevice`] for bytes, or a [`Capture`] in the place of the terminal.

mod binding;
mod endpoint;
mod error;
mod folder;
mod handle;
mod host;
mod link;
mod modbus;
mod open;
mod operator;
mod owner;
mod register;
mod safety;
mod simulation;
mod start;
mod stream;
mod table;
mod tap;
#[cfg(test)]
mod tests;
mod wait;

pub use self::binding::{BindingError, Bindings};
pub(crate) use self::endpoint::Medium;
pub(crate) use self::error::{DeviceError, DeviceErrorKind, DeviceResult};
pub(crate) use self::folder::Durability;
#[doc(hidden)]
pub use self::handle::Device;
pub use self::host::{Capture, RegisterDevice, StreamDevice};
pub(crate) use self::operator::{
    end_console_input, exists, leave_input_to_console, names, print, set, type_console_line, watch,
};
pub(crate) use self::safety::write_safe_values;
pub(crate) use self::simulation::{report_simulated_use, simulated, undecided};
pub(crate) use self::start::start;
pub(crate) use self::stream::{Direction, Existence, OpenRequest, Stream};
pub(crate) use self::table::{
    flush, has_interrupt_sources, limit_last_output, show_status, shutdown, sync, sync_folders, write_stderr,
    write_stdout,
};
pub(crate) use self::tap::Traffic;

/// What generated code needs.
#[doc(hidden)]
pub mod prelude {
    pub use super::Device;
}
