//! Wires the converted controller to a plant, and supervises it.

use std::error::Error;
use std::net::SocketAddr;
use std::time::Duration;

use pearl_rt::device::Bindings;
use pearl_rt::value::Datum;
use pearl_rt::{Options, Running};

pub type Controller = Running<controller::Program>;

/// Starts the controller on the Modbus server at `address`. `bindings` may already hold others, such as a terminal.
pub fn start(address: SocketAddr, mut bindings: Bindings) -> Result<Controller, Box<dyn Error>> {
    let server = format!("modbus-tcp:{address},timeout=10s");
    bindings.bind("gauge", &format!("{server},input={},scale=0.1", plant::LEVEL))?;
    bindings.bind("motor", &format!("{server},coil={}", plant::PUMP))?;
    bindings.bind("emergency", &format!("{server},discrete={},edge=rising,poll=10ms", plant::BUTTON))?;
    Ok(pearl_rt::start(controller::Program::default(), Options::new().devices(bindings))?)
}

/// Waits until a counter of the controller has reached `count`.
pub async fn until_counted(controller: &Controller, counter: &str, count: i64) -> Result<(), Box<dyn Error>> {
    while !matches!(controller.get(counter)?[..], [Datum::Fixed { value, .. }] if value >= count) {
        tokio::time::sleep(Duration::from_millis(5)).await;
    }
    Ok(())
}
