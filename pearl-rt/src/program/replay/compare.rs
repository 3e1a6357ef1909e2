//! Compares the program's values with those expected, within margins in value and in time.

use std::collections::VecDeque;
use std::sync::Arc;

use super::cell::without_padding;
use super::channel::{ReplayChannel, Write};
use super::series::{Marks, ValueSeries};
use super::table::SECOND;
use crate::constant::excerpt;
use crate::task::Instance;
use crate::task::machine::{DAY, Time};
use crate::value::Datum;

/// What decimal text and its scaling may change of a number.
const NOISE: f64 = 1e-12;

/// A device that has never had a value reads as this.
const ZERO: Datum = Datum::Fixed { value: 0, precision: 0 };

/// How far a value may lie from the one expected.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub(super) struct Margin {
    pub absolute: f64,
    /// As a part of the expected value.
    pub relative: f64,
}

/// The comparisons of one channel.
pub(super) struct Check {
    pub channel: Arc<ReplayChannel>,
    pub margin: Margin,
    pub time_margin: Time,
    pub comparisons: u64,
    pub differences: u64,
    pub largest_deviation: Option<f64>,
    pub plot: Option<Plot>,
    /// The rest is kept only for a margin in time or for a plot.
    seen: Option<u64>,
    present: Option<Datum<'static>>,
    /// Earlier values within the margin, each with the time until which it held.
    history: VecDeque<(Time, Datum<'static>)>,
    /// Those that the program may still come to meet.
    undecided: VecDeque<Difference>,
}

pub(super) struct Plot {
    pub expected: ValueSeries,
    pub actual: ValueSeries,
    pub marks: Marks,
}

/// Where an expected value stands.
#[derive(Clone)]
pub(super) struct Expected {
    pub time: Time,
    /// By which the wall clock differs from the start plus `time`.
    pub shift: Time,
    pub file: Arc<str>,
    pub line: u64,
}

pub(super) struct Difference {
    pub at: Expected,
    pub expected: Datum<'static>,
    pub actual: Datum<'static>,
    pub write: Option<Write>,
    /// Which of its channel's comparisons it is.
    ordinal: u64,
}

impl Margin {
    /// `0.5` or `2%`.
    pub fn parse(text: &str) -> Result<Self, String> {
        let (number, is_relative) = text.trim().strip_suffix('%').map_or((text, false), |number| (number, true));
        match number.trim().parse::<f64>() {
            Ok(part) if part.is_finite() && part >= 0.0 && is_relative => {
                Ok(Self { absolute: 0.0, relative: part / 100.0 })
            }
            Ok(absolute) if absolute.is_finite() && absolute >= 0.0 => Ok(Self { absolute, relative: 0.0 }),
            _ => Err(format!("needs an amount such as 0.5 or 2%, not `{}`", excerpt(text))),
        }
    }

    fn allows(self, expected: &Datum, actual: &Datum) -> bool {
        if let (Datum::Chars(expected), Datum::Chars(actual)) = (expected, actual) {
            return without_padding(without_line_end(expected)) == without_padding(without_line_end(actual));
        }
        let Some((size, deviation)) = number(expected).map(f64::abs).zip(deviation(expected, actual)) else {
            return false;
        };
        let allowed = self.absolute + self.relative * size;
        let noise = match (whole(expected).and(whole(actual)), actual) {
            (Some(_), _) => allowed * NOISE,
            (_, Datum::Float { single: true, .. }) if allowed > 0.0 => (size + allowed) * f64::from(f32::EPSILON),
            _ => (size + allowed) * NOISE,
        };
        deviation <= allowed + noise
    }
}

fn without_line_end(text: &[u8]) -> &[u8] {
    let text = text.strip_suffix(b"\n").unwrap_or(text);
    text.strip_suffix(b"\r").unwrap_or(text)
}

fn whole(value: &Datum) -> Option<i128> {
    match *value {
        Datum::Fixed { value, .. } => Some(value.into()),
        Datum::Bits { value, .. } => Some(value.into()),
        _ => None,
    }
}

/// Times count in seconds. Text counts if it is a number, as on a device that is bound to a file.
pub(super) fn number(value: &Datum) -> Option<f64> {
    match value {
        Datum::Fixed { .. } | Datum::Bits { .. } => whole(value).map(|whole| whole as f64),
        Datum::Float { value, .. } => Some(*value).filter(|value| value.is_finite()),
        Datum::Clock(clock) => Some(clock.micros() as f64 / SECOND as f64),
        Datum::Duration(duration) => Some(duration.micros() as f64 / SECOND as f64),
        Datum::Chars(text) => str::from_utf8(text).ok()?.trim().parse().ok().filter(|value: &f64| value.is_finite()),
    }
}

fn deviation(expected: &Datum, actual: &Datum) -> Option<f64> {
    if let (Some(expected), Some(actual)) = (whole(expected), whole(actual)) {
        return Some(expected.abs_diff(actual) as f64);
    }
    let (wanted, got) = (number(expected)?, number(actual)?);
    Some(match actual {
        Datum::Float { single: true, .. } => (f64::from(wanted as f32) - got).abs(),
        Datum::Clock(_) => (wanted - got).abs().min(((DAY / SECOND) as f64 - (wanted - got).abs()).abs()),
        _ => (wanted - got).abs(),
    })
}

impl Check {
    pub fn new(channel: Arc<ReplayChannel>) -> Self {
        Self {
            channel,
            margin: Margin::default(),
            time_margin: 0,
            comparisons: 0,
            differences: 0,
            largest_deviation: None,
            plot: None,
            seen: None,
            present: None,
            history: VecDeque::new(),
            undecided: VecDeque::new(),
        }
    }

    /// Takes note of what the program has made of the value at `now`.
    pub fn follow(&mut self, instance: &Instance, now: Time) {
        if self.time_margin == 0 && self.plot.is_none() || !self.channel.may_have_changed(&mut self.seen) {
            return;
        }
        let value = self.channel.value(instance).unwrap_or(ZERO);
        if self.present.as_ref() == Some(&value) {
            return;
        }
        self.plot.iter_mut().for_each(|plot| plot.actual.push(now, number(&value)));
        let (margin, earliest) = (self.margin, now.saturating_sub(self.time_margin));
        self.undecided.retain(|it| it.at.time < earliest || !margin.allows(&it.expected, &value));
        let previous = self.present.replace(value);
        if self.time_margin > 0 {
            self.history.extend(previous.map(|previous| (now, previous)));
            self.history.drain(..self.history.partition_point(|&(until, _)| until < earliest));
        }
    }

    /// A difference comes out of [`Self::take_difference`], once the margin in time has passed.
    pub fn compare(&mut self, instance: &Instance, expected: &Datum<'static>, at: &Expected) {
        self.comparisons += 1;
        self.plot.iter_mut().for_each(|plot| plot.expected.push(at.time, number(expected)));
        let (actual, earliest) =
            (self.channel.value(instance).unwrap_or(ZERO), at.time.saturating_sub(self.time_margin));
        let recent = self.history.iter().rev().take_while(|(until, _)| *until >= earliest).map(|(_, value)| value);
        let near = [&actual].into_iter().chain(recent).find(|value| self.margin.allows(expected, value));
        if let Some(near) = near {
            let deviation = deviation(expected, near);
            return self.note_deviation(deviation);
        }
        let (write, ordinal) = (self.channel.last_write(), self.comparisons);
        self.undecided.push_back(Difference { at: at.clone(), expected: expected.clone(), actual, write, ordinal });
    }

    /// The first time at which the oldest undecided comparison has failed.
    pub fn deadline(&self) -> Option<Time> {
        let margin = self.time_margin.saturating_add(self.time_margin.signum());
        self.undecided.front().map(|oldest| oldest.at.time.saturating_add(margin))
    }

    pub fn take_difference(&mut self, time: Time) -> Option<Difference> {
        self.deadline().filter(|&deadline| deadline <= time)?;
        let difference = self.undecided.pop_front()?;
        self.differences += 1;
        self.note_deviation(deviation(&difference.expected, &difference.actual));
        self.plot.iter_mut().for_each(|plot| plot.marks.push(difference.at.time, difference.ordinal));
        Some(difference)
    }

    fn note_deviation(&mut self, deviation: Option<f64>) {
        self.largest_deviation = self.largest_deviation.into_iter().chain(deviation).reduce(f64::max);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::value::Clock;

    fn float(value: f64) -> Datum<'static> {
        Datum::Float { value, single: false }
    }

    fn allows(margin: &str, expected: &Datum, actual: &Datum) -> bool {
        Margin::parse(margin).unwrap().allows(expected, actual)
    }

    #[test]
    fn a_margin_includes_its_end_and_nothing_beyond() {
        let single = |value: f32| Datum::Float { value: value.into(), single: true };
        assert!(allows("0.1", &float(21.5), &float(21.6)) && !allows("0.1", &float(21.5), &float(21.600_001)));
        assert!(allows("0.1", &float(21.5), &single(21.6)) && !allows("0.1", &float(21.5), &single(21.601)));
        assert!(allows("2%", &float(-50.0), &float(-51.0)) && !allows("2%", &float(-50.0), &float(-51.1)));
        assert!(allows("0", &float(0.1), &single(0.1)) && !allows("0", &float(0.1), &single(0.1_f32.next_up())));
        assert!(!allows("100", &float(0.0), &float(f64::NAN)));
    }

    #[test]
    fn whole_numbers_are_exact_and_clocks_go_round() {
        let whole = |value| Datum::Fixed { value, precision: 63 };
        assert!(!allows("0", &whole(i64::MAX), &whole(i64::MAX - 1)));
        let clock = |hours, minutes| Datum::Clock(Clock::from_hms(hours, minutes, 0));
        assert!(allows("120", &clock(23, 59), &clock(0, 1)) && !allows("119", &clock(23, 59), &clock(0, 1)));
    }
}
