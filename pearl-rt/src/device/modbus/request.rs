//! A Modbus request, and which answers fit it.
//!
//! A *body* is a frame without what TCP or the serial line adds: the unit, the function and its data.

use rmodbus::client::ModbusRequest;
use rmodbus::{ErrorKind, ModbusProto};

use super::{Area, ModbusAddress};
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};

pub(super) const CHECKSUM_LENGTH: usize = 2;
const EXCEPTION_LENGTH: usize = 3;
const EXCEPTION_MARK: u8 = 0x80;
/// The answer to a write repeats unit, function, address, and the value or the count.
const ECHO_LENGTH: usize = 6;

#[derive(Clone, PartialEq, Eq)]
pub(super) struct BusRequest {
    rtu_frame: Vec<u8>,
    /// The bytes of data that a read asks for. None for a write.
    data_length: Option<u8>,
}

impl BusRequest {
    /// `count` is at most 64.
    pub fn read(target: ModbusAddress, count: u16) -> DeviceResult<Self> {
        let address = target.address;
        let bytes = if target.area.has_bits() { count.div_ceil(8) } else { count * 2 };
        Self::new(target, Some(bytes as u8), |request, frame| match target.area {
            Area::Coil => request.generate_get_coils(address, count, frame),
            Area::Discrete => request.generate_get_discretes(address, count, frame),
            Area::Holding => request.generate_get_holdings(address, count, frame),
            Area::Input => request.generate_get_inputs(address, count, frame),
        })
    }

    pub fn write_words(target: ModbusAddress, words: &[u16]) -> DeviceResult<Self> {
        Self::new(target, None, |request, frame| match words {
            [word] => request.generate_set_holding(target.address, *word, frame),
            _ => request.generate_set_holdings_bulk(target.address, words, frame),
        })
    }

    pub fn write_bits(target: ModbusAddress, bits: &[bool]) -> DeviceResult<Self> {
        Self::new(target, None, |request, frame| match bits {
            [bit] => request.generate_set_coil(target.address, *bit, frame),
            _ => request.generate_set_coils_bulk(target.address, bits, frame),
        })
    }

    fn new(
        target: ModbusAddress,
        data_length: Option<u8>,
        generate: impl FnOnce(&mut ModbusRequest, &mut Vec<u8>) -> Result<(), ErrorKind>,
    ) -> DeviceResult<Self> {
        let mut rtu_frame = Vec::new();
        generate(&mut ModbusRequest::new(target.unit, ModbusProto::Rtu), &mut rtu_frame)
            .map_err(|cause| DeviceError::new(DeviceErrorKind::BadValue, format!("Modbus cannot carry it: {cause}")))?;
        Ok(Self { rtu_frame, data_length })
    }

    pub fn rtu_frame(&self) -> &[u8] {
        &self.rtu_frame
    }

    pub fn body(&self) -> &[u8] {
        &self.rtu_frame[..self.rtu_frame.len() - CHECKSUM_LENGTH]
    }

    pub fn unit(&self) -> u8 {
        self.rtu_frame[0]
    }

    pub fn is_write(&self) -> bool {
        self.data_length.is_none()
    }

    /// How long the body of its answer is, and that of a refusal.
    pub fn answer_lengths(&self) -> [usize; 2] {
        [self.data_length.map_or(ECHO_LENGTH, |length| 3 + usize::from(length)), EXCEPTION_LENGTH]
    }

    /// Whether this body can be its answer.
    pub fn fits(&self, answer: &[u8]) -> bool {
        let (unit, function) = (self.unit(), self.rtu_frame[1]);
        match self.data_length {
            _ if answer.len() == EXCEPTION_LENGTH => answer.starts_with(&[unit, function | EXCEPTION_MARK]),
            Some(length) => answer.len() == self.answer_lengths()[0] && answer.starts_with(&[unit, function, length]),
            None => answer == &self.rtu_frame[..ECHO_LENGTH],
        }
    }

    /// The data of the answer, if it is one to this request and no refusal.
    pub fn outcome(&self, answer: &[u8]) -> DeviceResult<Vec<u8>> {
        match *answer {
            _ if !self.fits(answer) => Err(self.mismatch(answer)),
            [_, _, code] => Err(exception(code)),
            _ => Ok(answer[3..].to_vec()),
        }
    }

    pub fn mismatch(&self, answer: &[u8]) -> DeviceError {
        let (answer, request) = (hexadecimal(answer), hexadecimal(self.body()));
        faulty_answer(&format!("{answer} does not fit the request {request}"))
    }
}

pub(super) fn has_right_checksum(rtu_frame: &[u8]) -> bool {
    // The parser looks at the checksum before anything else, and takes no frame of more than 255 bytes.
    (EXCEPTION_LENGTH + CHECKSUM_LENGTH..=255).contains(&rtu_frame.len())
        && ModbusRequest::new(0, ModbusProto::Rtu).parse_ok(rtu_frame) != Err(ErrorKind::FrameCRCError)
}

pub(super) fn faulty_answer(fault: &str) -> DeviceError {
    DeviceError::new(DeviceErrorKind::Other, format!("the Modbus answer {fault}"))
}

fn hexadecimal(bytes: &[u8]) -> String {
    bytes.iter().take(16).map(|byte| format!("{byte:02X}")).collect::<Vec<_>>().join(" ")
}

fn exception(code: u8) -> DeviceError {
    let meaning = match code {
        1 => "illegal function",
        2 => "illegal data address",
        3 => "illegal data value",
        4 => "server device failure",
        5 => "acknowledged, still working",
        6 => "server device busy",
        8 => "memory parity error",
        10 => "gateway path unavailable",
        11 => "gateway target did not respond",
        _ => "not a standard code",
    };
    DeviceError::new(DeviceErrorKind::Other, format!("Modbus exception {code} ({meaning})"))
}

#[cfg(test)]
mod tests {
    use std::time::Duration;

    use super::*;

    fn target(area: Area) -> ModbusAddress {
        ModbusAddress { unit: 7, area, address: 0x0102, timeout: Duration::ZERO }
    }

    #[test]
    fn an_answer_must_fit_in_every_byte_that_the_request_decides() {
        let cases = [
            (BusRequest::read(target(Area::Holding), 2), vec![7, 3, 4, 0, 0, 0, 0], 3),
            (BusRequest::read(target(Area::Discrete), 9), vec![7, 2, 2, 0, 0], 3),
            (BusRequest::write_bits(target(Area::Coil), &[true]), vec![7, 5, 1, 2, 0xFF, 0], 6),
            (BusRequest::write_bits(target(Area::Coil), &[true; 3]), vec![7, 15, 1, 2, 0, 3], 6),
            (BusRequest::write_words(target(Area::Holding), &[500]), vec![7, 6, 1, 2, 1, 0xF4], 6),
            (BusRequest::write_words(target(Area::Holding), &[1, 2]), vec![7, 16, 1, 2, 0, 2], 6),
            (BusRequest::read(target(Area::Input), 1), vec![7, 0x84, 2], 2),
        ];
        for (request, answer, decided) in cases {
            let request = request.unwrap();
            assert!(request.fits(&answer), "{answer:?}");
            assert!(!request.fits(&answer[..answer.len() - 1]) && !request.fits(&[&answer[..], &[0]].concat()));
            for index in 0..answer.len() {
                let mut changed = answer.clone();
                changed[index] ^= 1;
                assert_eq!(request.fits(&changed), index >= decided, "{changed:?}");
            }
        }
    }

    #[test]
    fn the_checksum_is_that_of_the_serial_line() {
        assert!(has_right_checksum(&[1, 3, 0, 0, 0, 1, 0x84, 0x0A]));
        assert!(!has_right_checksum(&[1, 3, 0, 0, 0, 1, 0x0A, 0x84]));
    }
}
