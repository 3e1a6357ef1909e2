//! The options of a replay, from the command line or from a host.

use std::path::{Path, PathBuf};

use super::compare::Margin;
use super::names::split_list;
use super::table::{NOTATION_KEYS, Notation};
use crate::constant::{excerpt, parse_duration, parse_seconds};
use crate::program::Options;
use crate::task::machine::Time;
use crate::value::Duration;

#[derive(Clone, Default)]
pub(in crate::program) struct Request {
    pub(super) table: Option<PathBuf>,
    pub(super) mapping: Option<PathBuf>,
    pub(super) notation: Notation,
    pub(super) compared: Vec<String>,
    /// Without a name, for all that have none of their own.
    pub(super) margins: Vec<(Option<String>, Margin)>,
    pub(super) time_margins: Vec<(Option<String>, Time)>,
    pub(super) recording: Option<PathBuf>,
    pub(super) recorded: Vec<String>,
    pub(super) period: Option<Time>,
    pub(super) report: Option<PathBuf>,
    pub(super) lcov: Option<PathBuf>,
}

impl Request {
    /// `option` is one that [`super::option`] gives.
    pub(in crate::program) fn set(&mut self, option: &str, value: &std::ffi::OsStr) -> Result<(), String> {
        let text = value.to_string_lossy();
        let once =
            |path: &mut Option<PathBuf>| path.replace(value.into()).map_or(Ok(()), |_| Err("is given twice".into()));
        let names = |list: &mut Vec<String>| {
            let count = list.len();
            list.extend(split_list(&text).map(str::to_owned));
            if list.len() > count { Ok(()) } else { Err("needs names".to_owned()) }
        };
        let outcome = match option {
            "replay" => once(&mut self.table),
            "map" => once(&mut self.mapping),
            "record" => once(&mut self.recording),
            "report" => once(&mut self.report),
            "lcov" => once(&mut self.lcov),
            "compare" => names(&mut self.compared),
            "record-names" => names(&mut self.recorded),
            "record-every" => seconds(&text).map(|period| self.period = Some(period)),
            "tolerance" => by_name(&text, Margin::parse).map(|margins| self.margins.extend(margins)),
            "time-tolerance" => by_name(&text, seconds).map(|margins| self.time_margins.extend(margins)),
            _ => {
                debug_assert!(NOTATION_KEYS.contains(&option));
                self.notation.set(option, &text)
            }
        };
        outcome.map_err(|cause| format!("--{option} {cause}"))
    }

    pub(super) fn is_empty(&self) -> bool {
        [&self.table, &self.recording, &self.report, &self.lcov].iter().all(|path| path.is_none())
    }

    /// Refuses options that would be ignored.
    pub(super) fn check(&self) -> Result<(), String> {
        let is_wrong = |margin: &Margin| !(margin.absolute >= 0.0 && margin.relative >= 0.0);
        let problem = if self.table.is_none() && (self.mapping.is_some() || !self.compared.is_empty()) {
            "--compare and --map need a table: give --replay FILE"
        } else if self.recording.is_none() && (self.period.is_some() || !self.recorded.is_empty()) {
            "--record-names and --record-every need a file: give --record FILE"
        } else if self.period.is_some_and(|period| period <= 0) {
            "--record-every needs a time above 0"
        } else if self.margins.iter().any(|(_, it)| is_wrong(it)) || self.time_margins.iter().any(|&(_, it)| it < 0) {
            "a tolerance cannot be below 0"
        } else {
            return Ok(());
        };
        Err(problem.to_owned())
    }

    /// Refuses to write over a file that the run reads, or to write one file twice.
    pub(super) fn check_paths(&self, script: Option<&Path>) -> Result<(), String> {
        let read = [("--replay", self.table.as_deref()), ("--map", self.mapping.as_deref()), ("--script", script)];
        let written = [("--record", &self.recording), ("--report", &self.report), ("--lcov", &self.lcov)];
        let mut taken: Vec<_> = read.into_iter().filter_map(|(option, path)| Some((option, resolved(path?)))).collect();
        for (option, path) in written.into_iter().filter_map(|(option, path)| Some((option, path.as_deref()?))) {
            let own = resolved(path);
            if let Some((other, _)) = taken.iter().find(|(_, path)| *path == own) {
                return Err(format!("{option} would overwrite {}, the file of {other}", path.display()));
            }
            taken.push((option, own));
        }
        Ok(())
    }
}

fn resolved(path: &Path) -> PathBuf {
    path.canonicalize().or_else(|_| std::path::absolute(path)).unwrap_or_else(|_| path.to_owned())
}

/// Seconds, or a duration such as `5 MIN`.
pub(super) fn seconds(text: &str) -> Result<Time, String> {
    let time = parse_seconds(text.trim()).or_else(|| Some(parse_duration(text.trim())?.micros()).filter(|&it| it >= 0));
    time.ok_or_else(|| format!("needs seconds such as 2.5, or a duration such as 5 MIN, not `{}`", excerpt(text)))
}

/// `[NAME=]VALUE,...`
fn by_name<T>(text: &str, parse: fn(&str) -> Result<T, String>) -> Result<Vec<(Option<String>, T)>, String> {
    let items: Vec<&str> = split_list(text).collect();
    if items.len() != 1 && (items.is_empty() || items.iter().skip(1).any(|item| !item.contains('='))) {
        return Err(format!("needs VALUE or NAME=VALUE,... with a decimal point, not `{}`", excerpt(text)));
    }
    let item = |item: &str| match item.rsplit_once('=') {
        Some((name, value)) => Ok((Some(name.trim().to_owned()), parse(value)?)),
        None => Ok((None, parse(item)?)),
    };
    items.into_iter().map(item).collect()
}

/// With the cargo feature `replay`.
///
/// ```no_run
/// # fn test(program: impl pearl_rt::program::PearlProgram) {
/// let options = pearl_rt::Options::new().simulate().replay("march.csv").compare(["valve", "pump"]);
/// let outcome = pearl_rt::run(program, options.tolerance("valve", 0.5)).unwrap();
/// assert_eq!(outcome.exit_status(), 0, "{:#?}", outcome.differences());
/// # }
/// ```
impl Options {
    /// `--replay`: a table of values over time, which are fed to the program. The run ends with its last row.
    pub fn replay(mut self, table: impl Into<PathBuf>) -> Self {
        self.replay.table = Some(table.into());
        self
    }

    /// `--compare`: the columns that hold expected values.
    pub fn compare(mut self, names: impl IntoIterator<Item = impl Into<String>>) -> Self {
        self.replay.compared.extend(names.into_iter().map(Into::into));
        self
    }

    /// `--map`: the file that gives the table's headings their names, and says how the table is written.
    pub fn mapping(mut self, file: impl Into<PathBuf>) -> Self {
        self.replay.mapping = Some(file.into());
        self
    }

    /// `--tolerance`: how far a value may lie from the one expected, in the program's units.
    pub fn tolerance(mut self, name: &str, amount: f64) -> Self {
        self.replay.margins.push((Some(name.to_owned()), Margin { absolute: amount, relative: 0.0 }));
        self
    }

    /// `--time-tolerance`: how much earlier or later the program may have the value expected.
    pub fn time_tolerance(mut self, name: &str, time: Duration) -> Self {
        self.replay.time_margins.push((Some(name.to_owned()), time.micros()));
        self
    }

    /// `--record` and `--record-names`: writes a table of these names, or of all if none is given.
    pub fn record(mut self, table: impl Into<PathBuf>, names: &[&str]) -> Self {
        self.replay.recording = Some(table.into());
        self.replay.recorded = names.iter().map(|&name| name.to_owned()).collect();
        self
    }

    /// `--record-every`: a row at this interval, instead of one for each change.
    pub fn record_every(mut self, period: Duration) -> Self {
        self.replay.period = Some(period.micros());
        self
    }

    /// `--report`: the web page to write.
    pub fn report(mut self, page: impl Into<PathBuf>) -> Self {
        self.replay.report = Some(page.into());
        self
    }

    /// `--lcov`: the file for the coverage. The program must have been converted with `--coverage`.
    pub fn lcov(mut self, file: impl Into<PathBuf>) -> Self {
        self.replay.lcov = Some(file.into());
        self
    }
}
