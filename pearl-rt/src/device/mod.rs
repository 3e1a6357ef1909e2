//! Devices: what a program's system part names, and what those names are connected to.
//!
//! A [`Device`] has a byte-stream side, a folder side and a register side. The dialects build their formats, dations
//! and files on these. [`Bindings`] replace a device's default by a file, socket, serial port, Modbus point or an
//! object of the host.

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
mod register;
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
pub use self::handle::Device;
pub use self::host::{Capture, RegisterDevice, StreamDevice};
pub(crate) use self::operator::{
    end_console_input, exists, leave_input_to_console, print, set, type_console_line, watch,
};
pub(crate) use self::start::start;
pub(crate) use self::stream::{Direction, Existence, OpenRequest, Stream};
pub(crate) use self::table::{flush, has_interrupt_sources, shutdown, write_stderr, write_stdout};
use crate::lock;

/// What generated code needs.
pub mod prelude {
    pub use super::Device;
}
