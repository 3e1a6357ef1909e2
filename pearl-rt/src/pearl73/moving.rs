//! MOVE: values between working storage and the registers of devices.

use super::terminals::Devices;
use super::{conversion, device_fault, io_error, located};
use crate::device::Device;
use crate::signal::Result;
use crate::value::{Datum, Sink, Source};

impl Device {
    /// `MOVE source TO` this device, one simple value after the other.
    #[track_caller]
    pub fn move_out(&self, source: impl Source) -> Result<()> {
        located(|| {
            let mut outcome = Ok(());
            source.each(&mut |datum| {
                if outcome.is_ok() {
                    outcome = self.write_datum(datum);
                }
            });
            outcome.map_err(device_fault)
        })
    }

    /// `MOVE` this device `TO sink`, which reads it once for each simple value.
    #[track_caller]
    pub fn move_in(&self, sink: impl Sink) -> Result<()> {
        located(|| fill(sink, |present| self.read_as(present).map_err(device_fault)))
    }
}

#[track_caller]
fn fill(sink: impl Sink, mut next: impl FnMut(&Datum) -> Result<Datum<'static>>) -> Result<()> {
    let mut outcome = Ok(());
    let stored = sink.update(&mut |present| {
        outcome.as_ref().ok()?;
        next(&present).map_err(|signal| outcome = Err(signal)).ok()
    });
    outcome.and(stored.map_err(|signal| conversion(signal.cause())))
}

/// A MOVE with lists. The devices of a list take turns, and a single value goes to all of them.
#[must_use = "a statement is carried out by its `end`"]
pub struct Move {
    values: Vec<Datum<'static>>,
    sources: Vec<Device>,
    sinks: Vec<Device>,
    stored: usize,
    has_open_lengths: bool,
    outcome: Result<()>,
}

impl Default for Move {
    fn default() -> Self {
        Self {
            values: Vec::new(),
            sources: Vec::new(),
            sinks: Vec::new(),
            stored: 0,
            has_open_lengths: false,
            outcome: Ok(()),
        }
    }
}

impl Move {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn value(mut self, source: impl Source) -> Self {
        source.each(&mut |datum| self.values.push(datum.into_owned()));
        self
    }

    #[track_caller]
    pub fn device(mut self, source: &impl Devices) -> Self {
        source.add_to(&mut self.sources);
        self
    }

    #[track_caller]
    pub fn to(mut self, sink: impl Sink) -> Self {
        if self.outcome.is_ok() {
            self.outcome = fill(sink, |present| {
                self.stored += 1;
                match (self.stored - 1).checked_rem(self.sources.len()) {
                    Some(turn) => self.sources[turn].read_as(present).map_err(device_fault),
                    None => {
                        self.values.get(self.stored - 1).cloned().ok_or_else(|| io_error("the source is too short"))
                    }
                }
            });
        }
        self
    }

    #[track_caller]
    pub fn to_device(mut self, sink: &impl Devices) -> Self {
        sink.add_to(&mut self.sinks);
        self
    }

    /// The values are results of a GAUGE without a length, of which each device takes as many bits as it has.
    pub fn low_bits(self) -> Self {
        Self { has_open_lengths: true, ..self }
    }

    /// Sets a BIN(1) to whether all sinks so far have been filled.
    #[track_caller]
    pub fn note_success(mut self, flag: impl Sink) -> Self {
        let value = self.outcome.is_ok().into();
        self.outcome = self.outcome.and(fill(flag, |_| Ok(Datum::Bits { value, length: 1 })));
        self
    }

    #[track_caller]
    pub fn end(self) -> Result<()> {
        let Self { mut values, sources, sinks, stored, has_open_lengths, outcome } = self;
        located(|| {
            outcome?;
            if sinks.is_empty() {
                let is_even = if sources.is_empty() { stored == values.len() } else { stored % sources.len() == 0 };
                return if is_even { Ok(()) } else { Err(uneven(values.len().max(sources.len()), stored)) };
            }
            for source in &sources {
                values.push(source.read_datum().map_err(device_fault)?.unwrap_or_else(|| zero_of(source)));
            }
            if values.len() != 1 && values.len() % sinks.len() != 0 {
                return Err(uneven(values.len(), sinks.len()));
            }
            let pairs = values.iter().cycle().zip(sinks.iter().cycle()).take(values.len().max(sinks.len()));
            let send = |(value, sink): (&Datum, &Device)| match (value, sink.width().filter(|_| has_open_lengths)) {
                (&Datum::Bits { value, .. }, Some(length)) => {
                    sink.write_datum(Datum::Bits { value: value & (u64::MAX >> (64 - length)), length })
                }
                _ => sink.write_datum(value.clone()),
            };
            pairs.into_iter().try_for_each(send).map_err(device_fault)
        })
    }
}

fn uneven(sources: usize, sinks: usize) -> crate::signal::Signal {
    io_error(format!("a MOVE cannot pair {sources} sources with {sinks} sinks"))
}

fn zero_of(register: &Device) -> Datum<'static> {
    register.width().map_or(Datum::Fixed { value: 0, precision: 31 }, |length| Datum::Bits { value: 0, length })
}
