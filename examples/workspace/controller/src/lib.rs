//! The level controller of a water tank. Its source is `pearl/tank.prl`.

include!(concat!(env!("OUT_DIR"), "/control.rs"));

pub use control::Program;
