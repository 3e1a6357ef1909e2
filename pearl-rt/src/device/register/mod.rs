//! The register side of a device: single values, for MOVE, TAKE, SEND and SEE.

pub(super) mod convert;
mod field;
mod hosted;
mod simulated;

use std::sync::Mutex;

pub(super) use self::field::{Field, Word};
pub(super) use self::hosted::HostRegister;
pub(super) use self::simulated::{Register, typed_line};
use super::endpoint::Endpoint;
use super::{Device, DeviceError, DeviceErrorKind, DeviceResult, Direction, OpenRequest, Stream};
use crate::base::lock;
use crate::constant;
use crate::value::Datum;

/// The streams of a register that is bound to a file, link or terminal. They carry one constant a line.
#[derive(Default)]
struct RegisterStreams {
    input: Mutex<Option<Stream>>,
    output: Mutex<Option<Stream>>,
}

impl Device {
    /// `None` if a simulated register has never had a value, which is the zero of any type.
    pub(crate) fn read_datum(&self) -> DeviceResult<Option<Datum<'static>>> {
        self.read_raw(None)
    }

    /// Reads a value of the type of `like`.
    pub(crate) fn read_as(&self, like: &Datum) -> DeviceResult<Datum<'static>> {
        match self.read_raw(Some(like))? {
            Some(datum) => convert::convert(datum, like).map_err(|error| error.on_device(self.name())),
            None => Ok(convert::zero_like(like)),
        }
    }

    pub(crate) fn write_datum(&self, datum: Datum) -> DeviceResult<()> {
        let (datum, core) = (datum.into_owned(), self.core());
        if self.carries_lines() {
            let stream = self.line_stream(Direction::Out)?;
            return stream.write(&typed_line(&datum)).and_then(|()| stream.end_statement());
        }
        self.with_endpoint(|endpoint| match endpoint {
            Endpoint::Modbus(point) => point.write(self.name(), &datum, self.width()),
            Endpoint::HostRegister(host) => host.write(self.name(), datum.clone()),
            Endpoint::Null => Ok(()),
            _ => {
                self.note_simulated_use();
                core.register.write(datum.clone())
            }
        })?;
        core.tap.wrote(&datum);
        Ok(())
    }

    /// Before the running task waits for another's statement on this device: that must not lie behind the less urgent.
    pub(crate) fn hurry(&self) {
        if let Ok(Endpoint::Modbus(point)) = self.endpoint() {
            point.hurry();
        }
    }

    /// The number of bits, if the device is a field of a connector.
    pub(crate) fn width(&self) -> Option<u32> {
        self.core().register.width()
    }

    fn read_raw(&self, like: Option<&Datum>) -> DeviceResult<Option<Datum<'static>>> {
        if self.carries_lines() {
            return self.read_constant(like).map(Some);
        }
        let value = self.with_endpoint(|endpoint| match endpoint {
            Endpoint::Modbus(point) => point.read(self.name(), like, self.width()).map(Some),
            Endpoint::HostRegister(host) => host.read(self.name()).map(Some),
            Endpoint::Null => Ok(None),
            _ => {
                self.note_simulated_use();
                self.core().register.read(like)
            }
        })?;
        self.core().tap.read(value.as_ref().unwrap_or(&Datum::Fixed { value: 0, precision: 0 }));
        Ok(value)
    }

    fn carries_lines(&self) -> bool {
        use Endpoint::{ErrorTerminal, Fifo, File, Link, Terminal};
        matches!(self.endpoint(), Ok(Terminal | ErrorTerminal | File(_) | Fifo(_) | Link(_)))
    }

    fn line_stream(&self, direction: Direction) -> DeviceResult<Stream> {
        let lines = self.state::<RegisterStreams>();
        let slot = if direction == Direction::In { &lines.input } else { &lines.output };
        if let Some(stream) = lock(slot).clone() {
            return Ok(stream);
        }
        let stream = self.open(&OpenRequest::new(direction))?;
        Ok(lock(slot).get_or_insert(stream).clone())
    }

    fn read_constant(&self, like: Option<&Datum>) -> DeviceResult<Datum<'static>> {
        let failure = |kind, cause: String| DeviceError::new(kind, cause).on_device(self.name());
        let stream = self.line_stream(Direction::In)?;
        loop {
            let line = stream.read_line()?;
            let line = line.ok_or_else(|| failure(DeviceErrorKind::EndOfInput, "no value is left".to_owned()))?;
            if matches!(like, Some(Datum::Chars(_))) {
                return Ok(Datum::Chars(line.into()));
            }
            let line = String::from_utf8_lossy(&line);
            let text = line.trim_start_matches('\u{FEFF}').trim();
            if !text.is_empty() {
                let values = constant::parse_list(text).map_err(|cause| failure(DeviceErrorKind::BadValue, cause))?;
                let one = <[_; 1]>::try_from(values).map(|[value]| value.into_owned());
                return one.map_err(|_| failure(DeviceErrorKind::BadValue, format!("`{text}` is not one value")));
            }
        }
    }
}
