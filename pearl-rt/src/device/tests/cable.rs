//! A serial cable, made of a pseudo-terminal.

use std::fs::File;

use rustix::fs::{Mode, OFlags};
use rustix::pty::{self, OpenptFlags};

pub struct Cable {
    pub far_end: File,
    pub port: String,
    /// Without it, the far end would fail while the program has the port closed.
    pub near_end: File,
}

impl Cable {
    pub fn new() -> Self {
        let far_end = pty::openpt(OpenptFlags::RDWR | OpenptFlags::NOCTTY | OpenptFlags::CLOEXEC).unwrap();
        pty::grantpt(&far_end).and_then(|()| pty::unlockpt(&far_end)).unwrap();
        let port = pty::ptsname(&far_end, Vec::new()).unwrap().into_string().unwrap();
        let near_end = rustix::fs::open(&port, OFlags::RDWR | OFlags::NOCTTY | OFlags::CLOEXEC, Mode::empty()).unwrap();
        Self { far_end: far_end.into(), port, near_end: near_end.into() }
    }

    /// The start of a spec. A pseudo-terminal has no parity.
    pub fn modbus(&self) -> String {
        format!("modbus-rtu:{},parity=none", self.port)
    }
}
