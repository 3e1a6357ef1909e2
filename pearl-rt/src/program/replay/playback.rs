//! Plays a table: compares its expected values, and sets its inputs.
//!
//! Two passes go through the file side by side. Only inputs are events, so comparing never changes a simulated run.

use std::sync::Arc;

use super::channel::Target;
use super::columns::Column;
use super::compare::{Expected, number};
use super::findings::Findings;
use super::log::{LogRow, ReplayLog, Rows};
use super::table::Stamp;
use crate::task::instance::set_time_of_day;
use crate::task::machine::{DAY, Machine, Time};
use crate::task::{Instance, Job};
use crate::value::{Clock, Datum};

pub(super) struct Playback {
    pub log: Arc<ReplayLog>,
    name: Arc<str>,
    inputs: Rows,
    next_input: Option<LogRow>,
    expectations: Rows,
    next_expectation: Option<LogRow>,
    /// For each column: its place among the findings' checks or inputs, and the value that is expected of it.
    columns: Vec<(usize, Option<Datum<'static>>)>,
    /// By which the program's clock has been put forward.
    shift: Time,
    pub rows_passed: u64,
}

impl Playback {
    pub fn new(instance: &Instance, log: ReplayLog, findings: &mut Findings) -> Result<Self, String> {
        let (log, mut inputs) = (Arc::new(log), 0..);
        let column = |column: &Column| match column.entry.is_compared {
            true => (findings.check_of(&column.channel), None),
            false => (inputs.next().unwrap_or_default(), None),
        };
        let mut playback = Self {
            name: log.table.name.as_str().into(),
            columns: log.layout.columns.iter().map(column).collect(),
            inputs: log.rows(false)?,
            next_input: None,
            expectations: log.rows(true)?,
            next_expectation: None,
            log,
            shift: 0,
            rows_passed: 0,
        };
        playback.next_expectation = playback.expectations.next(instance)?;
        playback.seek_input(instance)?;
        match playback.log.origin {
            Stamp::FromStart(_) => {}
            Stamp::OfDay(clock) => set_time_of_day(Clock::from_micros(clock)),
            Stamp::Dated(local, _) => set_clock(instance, local),
        }
        Ok(playback)
    }

    /// The time of the next input. In real time every row is one, so that none is compared late.
    pub fn next_time(&self) -> Option<Time> {
        self.next_input.as_ref().map(|row| row.moment.time)
    }

    pub fn can_wake(&self, machine: &Machine<Job>) -> bool {
        let can_wake = |target: &Target| match target {
            Target::Interrupt(interrupts) => interrupts.iter().any(|&interrupt| machine.can_interrupt_wake(interrupt)),
            _ => false,
        };
        self.next_input.is_some() && self.log.layout.columns.iter().any(|column| can_wake(&column.channel.target))
    }

    /// Compares the rows up to `until`, but none that follows an input which is still to be set.
    pub fn compare(&mut self, instance: &Instance, findings: &mut Findings, until: Time) -> Result<(), String> {
        let last_line = self.next_input.as_ref().map_or(u64::MAX, |row| row.line);
        while let Some(row) = self.next_expectation.take_if(|row| row.moment.time <= until && row.line <= last_line) {
            let at =
                Expected { time: row.moment.time, shift: row.moment.shift, file: self.name.clone(), line: row.line };
            for (place, values) in row.cells {
                let (check, expected) = &mut self.columns[place];
                *expected = values.and_then(|mut values| values.pop());
                if let (None, Some(plot)) = (expected, &mut findings.checks[*check].plot) {
                    plot.expected.push(at.time, None);
                }
            }
            for (check, expected) in
                self.columns.iter().filter_map(|(check, expected)| Some((*check, expected.as_ref()?)))
            {
                findings.checks[check].compare(instance, expected, &at);
            }
            findings.decide(instance, at.time);
            self.rows_passed += 1;
            self.next_expectation = self.expectations.next(instance)?;
        }
        Ok(())
    }

    /// Interrupts come last, so that their tasks find the values of the row.
    pub fn set_inputs(&mut self, instance: &Instance, findings: &mut Findings) -> Result<(), String> {
        let Some(LogRow { line, moment, mut cells }) = self.next_input.take() else { return Ok(()) };
        if let (Stamp::Dated(start, _), true) = (self.log.origin, self.shift != moment.shift) {
            self.shift = moment.shift;
            set_clock(instance, start + moment.shift + instance.clock.elapsed());
        }
        let columns = &self.log.layout.columns;
        let is_interrupt = |place: usize| matches!(columns[place].channel.target, Target::Interrupt(_));
        cells.sort_by_key(|&(place, _)| is_interrupt(place));
        let cells = cells.into_iter().filter_map(|(place, values)| Some((place, values?)));
        for (place, values) in cells.filter(|(place, values)| !values.is_empty() || is_interrupt(*place)) {
            if let Some((_, series)) = findings.inputs.get_mut(self.columns[place].0) {
                series.push(moment.time, values.last().and_then(number).or(is_interrupt(place).then_some(0.0)));
                if is_interrupt(place) {
                    series.push(moment.time, Some(0.0));
                }
            }
            if let Err(cause) = columns[place].channel.set(instance, values) {
                return Err(format!("{}: {cause}", self.log.table.place(line, columns[place].index)));
            }
        }
        self.seek_input(instance)
    }

    fn seek_input(&mut self, instance: &Instance) -> Result<(), String> {
        let has_input =
            |row: &LogRow| row.cells.iter().any(|(_, values)| values.as_ref().is_some_and(|it| !it.is_empty()));
        while let Some(row) = self.inputs.next(instance)? {
            if has_input(&row) || row.moment.shift != self.shift || !instance.clock.is_simulated {
                self.next_input = Some(row);
                break;
            }
        }
        Ok(())
    }
}

fn set_clock(instance: &Instance, local: Time) {
    instance.scheduler.update(|baton| {
        instance.change_clock(baton, |clock| {
            clock.set_time_of_day(Clock::from_micros(local.rem_euclid(DAY)));
            clock.set_day(local.div_euclid(DAY));
        });
    });
}
