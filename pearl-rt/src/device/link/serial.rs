//! Serial ports. Without the feature `serial`, a binding to one is refused before it gets here.

use std::io::{self, Read, Write};
use std::path::PathBuf;
use std::time::Duration;

use super::{Connection, Connector};
use crate::device::wait::{Abandoned, PATIENCE};

#[derive(Clone, Debug, PartialEq, Eq)]
pub(in crate::device) struct SerialLine {
    pub path: PathBuf,
    pub baud: u32,
    pub data_bits: u8,
    pub parity: Parity,
    pub stop_bits: u8,
    pub flow: Flow,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::device) enum Parity {
    None,
    Even,
    Odd,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::device) enum Flow {
    None,
    XonXoff,
    RtsCts,
}

type Halves = (Box<dyn Read + Send>, Box<dyn Write + Send>);

impl SerialLine {
    #[cfg(feature = "serial")]
    pub fn open(&self, read_timeout: Duration, write_timeout: Duration) -> io::Result<Halves> {
        let mut port = serial2::SerialPort::open(&self.path, |mut settings: serial2::Settings| {
            settings.set_raw();
            settings.set_baud_rate(self.baud)?;
            settings.set_char_size(self.data_bits.try_into().map_err(io::Error::other)?);
            settings.set_stop_bits(self.stop_bits.try_into().map_err(io::Error::other)?);
            settings.set_parity(match self.parity {
                Parity::None => serial2::Parity::None,
                Parity::Even => serial2::Parity::Even,
                Parity::Odd => serial2::Parity::Odd,
            });
            settings.set_flow_control(match self.flow {
                Flow::None => serial2::FlowControl::None,
                Flow::XonXoff => serial2::FlowControl::XonXoff,
                Flow::RtsCts => serial2::FlowControl::RtsCts,
            });
            Ok(settings)
        })?;
        port.set_read_timeout(read_timeout)?;
        port.set_write_timeout(write_timeout)?;
        Ok((Box::new(port.try_clone()?), Box::new(port)))
    }

    #[cfg(not(feature = "serial"))]
    pub fn open(&self, _read_timeout: Duration, _write_timeout: Duration) -> io::Result<Halves> {
        Err(io::ErrorKind::Unsupported.into())
    }

    /// How long the line must be silent between two Modbus frames: 3.5 characters, at least 1.75 ms.
    pub fn frame_gap(&self) -> Duration {
        Duration::from_micros((38_500_000 / u64::from(self.baud)).max(1750))
    }
}

pub(in crate::device) struct SerialPort {
    pub line: SerialLine,
    pub timeout: Option<Duration>,
}

impl Connector for SerialPort {
    fn describe(&self) -> String {
        self.line.path.display().to_string()
    }

    fn connect(&self, _: &Abandoned) -> io::Result<Connection> {
        const A_DAY: Duration = Duration::from_secs(24 * 60 * 60);
        let (reader, writer) = self.line.open(PATIENCE, self.timeout.unwrap_or(A_DAY))?;
        Ok(Connection { reader, writer, hang_up: Box::new(|| ()), end_is_loss: true })
    }

    fn outlasts_close(&self) -> bool {
        true
    }
}
