//! All comparisons of a run, and the words in which their differences are told.

use std::sync::Arc;

use super::channel::{ReplayChannel, Write};
use super::compare::{Check, Difference, Plot};
use super::series::{DETAILS, Marks, ValueSeries};
use super::table::Stamp;
use super::{cell, counted};
use crate::constant::{self, excerpt};
use crate::task::Instance;
use crate::task::machine::{Time, seconds};
use crate::value::Datum;

/// Standard error shows so many differences of each channel, and beyond the first of each, so many in all.
const SHOWN_OF_EACH: u64 = 5;
const SHOWN: usize = 10;

/// The same for the report.
const KEPT_OF_EACH: u64 = 100;
const KEPT: usize = 1000;

/// The points of all plots together, and the limits for one series.
const POINTS: usize = 300_000;
const POINTS_OF_EACH: (usize, usize) = (1000, 40_000);

pub(super) struct Findings {
    pub checks: Vec<Check>,
    /// The plots of what the table feeds in.
    pub inputs: Vec<(Arc<ReplayChannel>, ValueSeries)>,
    pub kept: Vec<Finding>,
    /// What was to be compared and was not.
    pub omissions: Vec<String>,
    /// The stamp of time 0.
    pub origin: Stamp,
    shown: Vec<String>,
    details: usize,
}

/// A difference, in words.
pub(super) struct Finding {
    pub time: Time,
    pub check: usize,
    pub when: String,
    /// `file:line` of the expected value.
    pub source: String,
    pub expected: String,
    pub actual: String,
    pub writer: String,
    /// `file:line` in the PEARL source.
    pub place: Option<String>,
}

impl Findings {
    pub fn new(origin: Stamp) -> Self {
        let (checks, inputs, kept, omissions, shown) = Default::default();
        Self { checks, inputs, kept, omissions, origin, shown, details: 0 }
    }

    pub fn check_of(&mut self, channel: &Arc<ReplayChannel>) -> usize {
        self.checks.iter().position(|check| Arc::ptr_eq(&check.channel, channel)).unwrap_or_else(|| {
            self.checks.push(Check::new(channel.clone()));
            self.checks.len() - 1
        })
    }

    pub fn start_plots(&mut self, inputs: Vec<Arc<ReplayChannel>>) {
        let capacity =
            (POINTS / (2 * self.checks.len() + inputs.len()).max(1)).clamp(POINTS_OF_EACH.0, POINTS_OF_EACH.1);
        self.inputs = inputs.into_iter().map(|channel| (channel, ValueSeries::new(capacity))).collect();
        for check in &mut self.checks {
            let (expected, actual) = (ValueSeries::new(capacity), ValueSeries::new(capacity));
            check.plot = Some(Plot { expected, actual, marks: Marks::new(capacity / 10) });
        }
    }

    pub fn comparisons(&self) -> u64 {
        self.checks.iter().map(|check| check.comparisons).sum()
    }

    pub fn differences(&self) -> u64 {
        self.checks.iter().map(|check| check.differences).sum()
    }

    pub fn deadline(&self) -> Option<Time> {
        self.checks.iter().filter_map(Check::deadline).min()
    }

    /// Tells of the comparisons that have failed by `time`.
    pub fn decide(&mut self, instance: &Instance, time: Time) {
        for index in 0..self.checks.len() {
            let stretches = |check: &Check| check.plot.as_ref().map(|plot| plot.marks.count());
            let before = stretches(&self.checks[index]);
            while let Some(difference) = self.checks[index].take_difference(time) {
                self.tell(instance, index, difference);
            }
            if stretches(&self.checks[index]) > before && self.details < DETAILS {
                self.details += 1;
                let plots = self.checks.iter_mut().filter_map(|check| check.plot.as_mut());
                let all = plots.flat_map(|plot| [&mut plot.expected, &mut plot.actual]);
                all.chain(self.inputs.iter_mut().map(|(_, series)| series)).for_each(ValueSeries::keep_detail);
            }
        }
    }

    fn tell(&mut self, instance: &Instance, check: usize, Difference { at, expected, actual, write, .. }: Difference) {
        let (channel, count) = (&self.checks[check].channel, self.checks[check].differences);
        if count > KEPT_OF_EACH || count > 1 && self.kept.len() >= KEPT {
            return;
        }
        let show = |value: &Datum| match value {
            Datum::Bits { length: 1, .. } | Datum::Chars(_) => excerpt(&cell::show(value, instance.dialect)),
            _ => constant::show(value, instance.dialect),
        };
        let site = write.as_ref().filter(|write| write.task.is_some()).and_then(|write| write.site);
        let is_pearl = |place: &String| !place.contains(".rs:");
        let place = site.map(|site| instance.source_map.describe(site)).filter(is_pearl);
        let finding = Finding {
            time: at.time,
            check,
            when: self.when(at.time, at.shift),
            source: format!("{}:{}", at.file, at.line),
            expected: show(&expected),
            actual: show(&actual),
            writer: writer(channel, write, place.as_deref()),
            place,
        };
        if count == 1 || count <= SHOWN_OF_EACH && self.shown.len() < SHOWN {
            let Finding { when, source, expected, actual, writer, .. } = &finding;
            let message =
                format!("difference at {when}, {source}: {} is {actual}, expected {expected}; {writer}", channel.name);
            instance.report(&message);
            self.shown.push(message);
        }
        self.kept.push(finding);
    }

    pub fn when(&self, time: Time, shift: Time) -> String {
        match self.origin {
            Stamp::FromStart(_) => seconds(time),
            origin => format!("{} ({})", origin.show_after(time + shift), seconds(time)),
        }
    }

    /// The verdict in one sentence.
    pub fn verdict(&self) -> String {
        let comparisons = counted(self.comparisons(), "comparison");
        match (self.differences(), self.comparisons()) {
            (_, 0) => "nothing was compared".to_owned(),
            (0, _) => format!("the program agrees in {comparisons}"),
            (count, _) => format!("{} in {comparisons}", counted(count, "difference")),
        }
    }

    /// The verdict, and the count of each channel if there is any difference.
    pub fn summary(&self) -> String {
        let width = self.checks.iter().map(|check| check.channel.name.len()).max().unwrap_or(0);
        let mut summary = self.verdict();
        for (index, check) in self.checks.iter().enumerate().filter(|_| self.differences() > 0) {
            let first = self.kept.iter().find(|finding| finding.check == index);
            let first = first.map(|first| format!(", the first at {}", first.when)).unwrap_or_default();
            summary +=
                &format!("\n  {:width$}  {} of {}{first}", check.channel.name, check.differences, check.comparisons);
        }
        summary
    }

    /// For the outcome.
    pub fn messages(&self) -> Vec<String> {
        self.shown.iter().chain(&self.omissions).cloned().collect()
    }
}

fn writer(channel: &ReplayChannel, write: Option<Write>, place: Option<&str>) -> String {
    match write {
        Some(Write { time, task: Some(task), .. }) => {
            let place = place.map(|place| format!(" at {place}")).unwrap_or_default();
            format!("last written by task {task}{place}, {}", seconds(time))
        }
        Some(Write { time, .. }) => format!("last set from outside the program, {}", seconds(time)),
        None if channel.is_watched() => "no task has written it".to_owned(),
        None => "its last writer is not known".to_owned(),
    }
}
