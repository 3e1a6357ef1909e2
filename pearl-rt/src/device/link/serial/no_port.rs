//! Without the feature `serial` there is no port, and a binding to one is refused before it gets here.

use std::io;
use std::time::Duration;

use super::SerialLine;

pub(in crate::device) enum Port {}

impl Port {
    pub fn open(_: &SerialLine) -> io::Result<Self> {
        Err(io::ErrorKind::Unsupported.into())
    }

    pub fn read(&self, _: &mut [u8]) -> io::Result<usize> {
        match *self {}
    }

    pub fn write(&self, _: &[u8]) -> io::Result<usize> {
        match *self {}
    }

    pub fn drain(&self) -> io::Result<()> {
        match *self {}
    }

    pub fn discard_output(&self) {
        match *self {}
    }

    pub fn read_within(&mut self, _: &mut [u8], _: Duration) -> io::Result<usize> {
        match *self {}
    }

    pub fn send_frame(&mut self, _: &[u8], _: Duration) -> io::Result<()> {
        match *self {}
    }
}
