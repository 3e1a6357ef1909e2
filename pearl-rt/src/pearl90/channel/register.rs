//! TAKE and SEND.

use super::{Channel, DationPort, failure};
use crate::device::{self, Device};
use crate::pearl90::field::Manner;
use crate::pearl90::image;
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

/// What `SampleBasicDation` holds, whatever the type of the item.
const SAMPLE: Datum = Datum::Fixed { value: 0, precision: 15 };

impl Channel {
    pub fn add_to_message(&mut self, datum: Datum) {
        self.item.values.push(datum.into_owned());
    }

    pub fn send_message(&mut self) -> Result<()> {
        let values = std::mem::take(&mut self.item.values);
        let (device, is_sample) = self.register()?;
        let values = if is_sample { reinterpreted(&values, &[SAMPLE])? } else { values };
        for value in values {
            if is_sample {
                announce(device, "Write", &value);
            }
            device.write_datum(value).map_err(failure(SignalKind::WRITING_FAILED))?;
        }
        Ok(())
    }

    /// Takes values of these types at once, for [`Self::next_taken`] to hand out.
    pub fn take_message(&mut self, types: &[Datum]) -> Result<()> {
        self.item.values = self.take(types)?;
        self.item.values.reverse();
        Ok(())
    }

    pub fn next_taken(&mut self, like: &Datum) -> Result<Option<Datum<'static>>> {
        if self.item.values.is_empty() {
            self.take_message(std::slice::from_ref(like))?;
        }
        Ok(self.item.values.pop())
    }

    fn take(&self, like: &[Datum]) -> Result<Vec<Datum<'static>>> {
        let (device, is_sample) = self.register()?;
        let read = |like| device.read_as(like).map_err(failure(SignalKind::READING_FAILED));
        if !is_sample {
            return like.iter().map(read).collect();
        }
        let value = read(&SAMPLE)?;
        announce(device, "Read", &value);
        reinterpreted(&[value], like)
    }

    fn register(&self) -> Result<(&Device, bool)> {
        match &self.port {
            DationPort::Register { device, is_sample } => Ok((device, *is_sample)),
            _ => Err(Signal::new(SignalKind::DATION_NOT_SUPPORTED, "TAKE and SEND need a BASIC dation")),
        }
    }
}

/// The same bytes as values of other types.
fn reinterpreted(values: &[Datum], types: &[Datum]) -> Result<Vec<Datum<'static>>> {
    let mut bytes = Vec::new();
    values.iter().for_each(|value| image::encode(value, Manner::Standard, &mut bytes));
    if bytes.len() != types.iter().map(|like| image::size(like, Manner::Standard)).sum::<usize>() {
        return Err(Signal::new(SignalKind::DATION_PARAM, "the device moves exactly two bytes at a time"));
    }
    let mut rest = &bytes[..];
    let decode = |like| {
        let (own, later) = rest.split_at(image::size(like, Manner::Standard));
        rest = later;
        image::decode(own, like, Manner::Standard)
    };
    Ok(types.iter().map(decode).collect())
}

/// The device shows its traffic on standard output, in the words that OpenPEARL's does.
fn announce(device: &Device, operation: &str, value: &Datum) {
    if let (Datum::Fixed { value, .. }, false) = (value, device.is_bound()) {
        device::write_stdout(format!("SampleBasicDation::dation{operation}: {value}\n").as_bytes());
    }
}
