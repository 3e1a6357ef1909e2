//! Devices as tasks of a running program meet them. Every peer is one that the test sets up, on loopback or on a
//! pseudo-terminal.
//!
//! No test depends on speed: a transfer that is to succeed has a long time-out, or is tried until it does.

mod buffering;
#[cfg(all(unix, feature = "serial"))]
mod cable;
#[cfg(unix)]
mod child;
#[cfg(unix)]
mod data_sets;
mod defaults;
#[cfg(unix)]
mod files;
mod late_input;
mod links;
#[cfg(target_os = "linux")]
mod long_run;
mod modbus;
mod modbus_queue;
#[cfg(all(unix, feature = "serial"))]
mod modbus_rtu;
mod modbus_server;
#[cfg(target_os = "linux")]
mod output;
mod pymodbus;
mod rig;
mod safe_values;
#[cfg(all(unix, feature = "serial"))]
mod serial;
