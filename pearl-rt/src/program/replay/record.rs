//! `--record`: writes a table that replays without a difference.
//!
//! A replay compares a row before the tasks of its instant run, and then sets its inputs. So what comes from outside is
//! written at its very time, and what a task makes of it a millisecond later.

use std::collections::BTreeMap;
use std::fs::File;
use std::io;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use super::cell::{THEN, UNKNOWN, WROTE, show, show_untyped};
use super::channel::{OutsideValue, Read, ReplayChannel, Target};
use super::columns::REAL_TIME;
use super::counted;
use super::table::{Stamp, TableNumber, TextFile, midnight};
use crate::device::Medium;
use crate::task::Instance;
use crate::task::instance::names::listed;
use crate::task::instance::{date, now};
use crate::task::machine::Time;
use crate::value::Datum;

const MILLISECOND: Time = 1000;

/// In real time a task reads a device a little late, so what it reads is written as given up to so much earlier.
const LEAD: Time = 50 * MILLISECOND;

pub(super) struct Recorder {
    pub path: PathBuf,
    out: csv::Writer<File>,
    /// Nothing more is written after the first error.
    status: io::Result<()>,
    tracks: Vec<Track>,
    /// The stamp of time 0, known once the run has begun.
    origin: Option<Stamp>,
    /// With `--record-every`: the interval, and the time of the next row.
    grid: Option<(Time, Time)>,
    /// Rows that may still get cells. A cell has several texts if a device gives several values in turn.
    open_rows: BTreeMap<Time, BTreeMap<usize, Vec<String>>>,
    /// The time of the last row in the file.
    written_until: Time,
    last_sample: Time,
    rows: u64,
}

struct Track {
    channel: Arc<ReplayChannel>,
    seen: Option<u64>,
    /// The value that a replay has so far.
    text: Option<String>,
    is_fed_from_outside: bool,
}

impl Track {
    fn is_output(&self) -> bool {
        !self.is_fed_from_outside && self.text.is_some()
    }

    /// A device without a kind becomes the terminal when text is read from it.
    fn may_be_terminal(&self) -> bool {
        matches!(self.channel.medium(), Some(Medium::Terminal | Medium::Unspecified))
    }
}

impl Recorder {
    pub fn create(
        instance: &Instance,
        path: &Path,
        channels: Vec<Arc<ReplayChannel>>,
        period: Option<Time>,
    ) -> Result<Self, String> {
        let name = path.display().to_string();
        let unwritable = |error: csv::Error| format!("cannot write the recording {name}: {error}");
        let mut out = csv::Writer::from_path(path).map_err(unwritable)?;
        let time = if instance.clock.is_simulated { "time" } else { REAL_TIME };
        out.write_record([time].into_iter().chain(channels.iter().map(|channel| &*channel.name)))
            .map_err(unwritable)?;
        instance.scheduler.lock().attendance.outside_triggers = Some(Vec::new());
        let track = |channel: Arc<ReplayChannel>| {
            channel.take_arrivals();
            Track { channel, seen: None, text: None, is_fed_from_outside: false }
        };
        let (tracks, grid) = (channels.into_iter().map(track).collect(), period.map(|period| (period, period)));
        let open_rows = BTreeMap::from([(0, BTreeMap::new())]);
        Ok(Self {
            path: path.to_owned(),
            out,
            status: Ok(()),
            tracks,
            origin: None,
            grid,
            open_rows,
            written_until: 0,
            last_sample: 0,
            rows: 0,
        })
    }

    /// The program has done what it does at `present`, and time moves on to `until`.
    pub fn observe(&mut self, instance: &Instance, present: Time, until: Time) {
        if self.origin.is_none() {
            self.origin = Some(origin(instance));
            self.sample(instance, 0, false);
        }
        self.note_arrivals(instance, None);
        match self.grid {
            _ if until <= present => {}
            Some((period, mut next)) => {
                while next <= until {
                    self.sample(instance, next, true);
                    self.write_rows_before(next - self.lead(instance));
                    next += period;
                }
                self.grid = Some((period, next));
            }
            None if instance.clock.is_simulated => self.sample(instance, until.min(next_millisecond(present)), false),
            // In the middle of a task, values may stand in a way that no replay sees.
            None if instance.scheduler.lock().holder().is_none() || until - self.last_sample > LEAD => {
                self.last_sample = until;
                self.sample(instance, next_millisecond(until), false);
            }
            None => {}
        }
        self.write_rows_before(until - self.lead(instance));
        if !instance.clock.is_simulated && self.status.is_ok() {
            self.status = self.out.flush();
        }
    }

    /// In real time: when it next has something to write, even if nothing else happens.
    pub fn next_time(&self) -> Option<Time> {
        self.open_rows.keys().next().map(|time| time + 2 * LEAD)
    }

    /// Notes what has come from outside. `on_schedule` is the time of the script's line or the row that has just brought it.
    pub fn note_arrivals(&mut self, instance: &Instance, on_schedule: Option<Time>) {
        // Anything else comes after the tasks of its instant have run.
        let time_of = |time: Time| on_schedule.unwrap_or(time + 1);
        let triggers = instance.scheduler.lock().attendance.outside_triggers.replace(Vec::new()).unwrap_or_default();
        for index in 0..self.tracks.len() {
            let channel = &self.tracks[index].channel;
            if let Target::Interrupt(interrupts) = &channel.target {
                let own = interrupts[0];
                for &(_, time) in triggers.iter().filter(|&&(interrupt, _)| interrupt == own) {
                    let cell = self.cell(time_of(time), index);
                    *cell = vec![(cell.first().and_then(|count| count.parse().ok()).unwrap_or(0_u32) + 1).to_string()];
                }
                continue;
            }
            let show_input = if matches!(channel.target, Target::Device(_)) { show_untyped } else { show };
            let is_keyboard = channel.medium() == Some(Medium::Terminal);
            for OutsideValue { time, value, read } in channel.take_arrivals() {
                let text = show_input(&value, instance.dialect);
                let track = &mut self.tracks[index];
                (track.text, track.is_fed_from_outside) = (Some(show(&value, instance.dialect)), true);
                let Some(Read { previous_time, previous_value, earlier }) = read else {
                    // Each line that is typed counts, but only the last value that is set.
                    let cell = self.cell(time_of(time), index);
                    cell.retain(|earlier| is_keyboard && !earlier.starts_with(WROTE));
                    cell.push(text);
                    continue;
                };
                let lead = self.lead(instance).min(previous_time.map_or(time, |previous| (time - previous) / 2));
                let cell = self.cell(time - lead, index);
                let before =
                    previous_value.map_or_else(|| "0".to_owned(), |value| show_input(&value, instance.dialect));
                cell.resize(earlier, before);
                cell.push(text);
            }
        }
    }

    /// `has_settled` says whether the tasks have done all that they had to at `present`.
    pub fn finish(&mut self, instance: &Instance, present: Time, has_settled: bool) -> Result<(), String> {
        let end = instance.clock.elapsed();
        self.observe(instance, present, end);
        if has_settled {
            self.sample(instance, next_millisecond(end), self.grid.is_some());
        }
        self.open_rows.entry(end.max(self.written_until)).or_default();
        self.write_rows_before(Time::MAX);
        let status = std::mem::replace(&mut self.status, Ok(())).and_then(|()| self.out.flush());
        status.map_err(|error| format!("the recording {} is incomplete: {error}", self.path.display()))
    }

    /// It names the columns that nothing outside the program has set.
    pub fn summary(&self) -> String {
        let outputs: Vec<&str> =
            self.tracks.iter().filter(|track| track.is_output()).map(|track| &*track.channel.name).collect();
        let advice = match outputs.join(",") {
            names if names.is_empty() => names,
            names if names.contains('(') => format!("; replay it with --compare '{names}'"),
            names => format!("; replay it with --compare {names}"),
        };
        format!("recorded {} in {}{advice}", counted(self.rows, "row"), self.path.display())
    }

    /// Names the devices whose text a replay will lack. Lines that were `set` are recorded, and data files stay.
    pub fn warning(&self) -> Option<String> {
        let was_typed = self
            .tracks
            .iter()
            .any(|track| track.is_fed_from_outside && track.channel.medium() == Some(Medium::Terminal));
        let is_lost = |track: &&Track| match &track.channel.target {
            _ if !track.channel.has_given_text() => false,
            _ if track.may_be_terminal() => !was_typed && !track.is_fed_from_outside,
            Target::Device(device) => !device.takes_values(),
            _ => false,
        };
        let names = listed(self.tracks.iter().filter(is_lost).map(|track| &*track.channel.name));
        (!names.is_empty()).then(|| {
            format!(
                "warning: {} does not hold the text that the program read from {names}; a replay needs that input again",
                self.path.display()
            )
        })
    }

    /// None if it is no regular file.
    pub fn sha256(&self) -> Option<String> {
        TextFile::open(&self.path, None).ok().map(|file| file.sha256)
    }

    /// Notes the values that have changed. A full row also repeats those that only the program writes.
    fn sample(&mut self, instance: &Instance, time: Time, is_full: bool) {
        for index in 0..self.tracks.len() {
            let track = &mut self.tracks[index];
            let is_repeated = is_full && !track.is_fed_from_outside;
            if !track.channel.may_have_changed(&mut track.seen) && !is_repeated {
                continue;
            }
            let Some(value) = track.channel.value(instance) else { continue };
            let text = show(&value, instance.dialect);
            let is_written_text = matches!((&track.channel.target, value), (Target::Device(_), Datum::Chars(_)));
            if track.text.replace(text.clone()).as_ref() != Some(&text) || is_repeated {
                // What has come from outside at that time is later than this.
                let cell = self.cell(time, index);
                if cell.is_empty() {
                    cell.push(if is_written_text { format!("{WROTE}{text}") } else { text });
                }
            }
        }
    }

    fn lead(&self, instance: &Instance) -> Time {
        if instance.clock.is_simulated { 0 } else { LEAD }
    }

    fn cell(&mut self, time: Time, index: usize) -> &mut Vec<String> {
        self.open_rows.entry(time.max(self.written_until)).or_default().entry(index).or_default()
    }

    fn write_rows_before(&mut self, limit: Time) {
        while let Some(row) = self.open_rows.first_entry().filter(|row| *row.key() < limit) {
            let (time, cells) = row.remove_entry();
            // An empty cell would say that an output is still what it was in the last full row.
            let is_between = self.grid.is_some_and(|(period, _)| time % period != 0);
            let cell = |index: usize| match cells.get(&index) {
                Some(texts) => inert(texts.join(&THEN.to_string())),
                None if is_between && self.tracks[index].is_output() => UNKNOWN.to_owned(),
                None => String::new(),
            };
            let stamp = self.origin.unwrap_or(Stamp::FromStart(0)).show_after(time);
            if self.status.is_ok() {
                let row = [stamp].into_iter().chain((0..self.tracks.len()).map(cell));
                self.status = self.out.write_record(row).map_err(io::Error::from);
            }
            (self.written_until, self.rows) = (time, self.rows + 1);
        }
    }
}

/// Seconds will do only if the run starts when any simulation does.
fn origin(instance: &Instance) -> Stamp {
    let ((year, month, day), clock) = (date(), now().micros());
    let day_start = chrono::NaiveDate::from_ymd_opt(year, month, day).map_or(0, midnight);
    match (instance.clock.is_simulated, (year, month, day), clock) {
        (true, (2000, 1, 1), 0) => Stamp::FromStart(0),
        // A spreadsheet keeps no more digits.
        _ => Stamp::Dated(day_start + clock - if instance.clock.is_simulated { 0 } else { clock % MILLISECOND }, None),
    }
}

fn next_millisecond(time: Time) -> Time {
    (time / MILLISECOND + 1) * MILLISECOND
}

/// A spreadsheet takes a cell that starts with a sign for a formula, unless it is a number.
fn inert(text: String) -> String {
    if text.starts_with(['-', '+', '=', '@']) && !TableNumber::readings(&text).exist() {
        format!(" {text}")
    } else {
        text
    }
}
