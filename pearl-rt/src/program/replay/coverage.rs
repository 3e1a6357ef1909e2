//! Which statements a run has reached, from the table and the counters of a program that was converted to count them.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::Path;
use std::sync::atomic::Ordering::Relaxed;

use serde_json::{Value, json};

use crate::program::coverage::table;
use crate::task::Instance;

#[derive(Default)]
pub(super) struct Coverage {
    files: Vec<CoveredFile>,
    routines: Vec<Routine>,
}

struct CoveredFile {
    path: &'static str,
    text: Vec<&'static str>,
    /// The counts of the statements that start on each line.
    lines: BTreeMap<usize, Vec<u64>>,
}

struct Routine {
    name: &'static str,
    file: usize,
    line: usize,
    entries: u64,
    statements: usize,
    reached: usize,
}

impl Coverage {
    pub fn of(instance: &Instance) -> Option<Self> {
        let mut counts = instance.statement_counts.get()?.iter().map(|count| count.load(Relaxed));
        let mut coverage = Self::default();
        for line in table()?.strip_prefix("pearl2rs-coverage 1\n")?.split_terminator('\n') {
            if let Some(text) = line.strip_prefix('|') {
                coverage.files.last_mut()?.text.push(text);
            } else if let Some(path) = line.strip_prefix("file ") {
                coverage.files.push(CoveredFile { path, text: Vec::new(), lines: BTreeMap::new() });
            } else {
                let mut words = line.splitn(4, ' ').skip(1);
                let (file, line, count) = (words.next()?.parse().ok()?, words.next()?.parse().ok()?, counts.next()?);
                match words.next() {
                    Some(name) => {
                        coverage.routines.push(Routine { name, file, line, entries: count, statements: 0, reached: 0 })
                    }
                    None => {
                        coverage.files.get_mut(file)?.lines.entry(line).or_default().push(count);
                        let routine = coverage.routines.last_mut()?;
                        routine.statements += 1;
                        routine.reached += usize::from(count > 0);
                    }
                }
            }
        }
        coverage.routines.sort_by_key(|routine| (routine.file, routine.line));
        Some(coverage)
    }

    /// A line counts as often as the least frequent of its statements, so one that was reached in part is not covered.
    pub fn write_lcov(&self, path: &Path) -> Result<(), String> {
        let mut text = String::new();
        for (index, file) in self.files.iter().enumerate() {
            let routines: Vec<&Routine> = self.routines.iter().filter(|routine| routine.file == index).collect();
            // LCOV tells functions apart by their names alone.
            let name = |routine: &Routine| match routines.iter().filter(|other| other.name == routine.name).count() {
                1 => routine.name.to_owned(),
                _ => format!("{}@{}", routine.name, routine.line),
            };
            _ = writeln!(text, "TN:\nSF:{}", file.path);
            routines.iter().for_each(|routine| _ = writeln!(text, "FN:{},{}", routine.line, name(routine)));
            routines.iter().for_each(|routine| _ = writeln!(text, "FNDA:{},{}", routine.entries, name(routine)));
            _ = writeln!(text, "FNF:{}\nFNH:{}", routines.len(), routines.iter().filter(|it| it.entries > 0).count());
            let lines = file.lines.iter().map(|(line, counts)| (line, counts.iter().copied().min().unwrap_or(0)));
            lines.clone().for_each(|(line, count)| _ = writeln!(text, "DA:{line},{count}"));
            _ = writeln!(
                text,
                "LF:{}\nLH:{}\nend_of_record",
                file.lines.len(),
                lines.filter(|(_, it)| *it > 0).count()
            );
        }
        std::fs::write(path, text).map_err(|error| format!("cannot write the coverage {}: {error}", path.display()))
    }

    pub fn json(&self) -> Value {
        let file = |file: &CoveredFile| {
            let counts: serde_json::Map<_, _> =
                file.lines.iter().map(|(line, it)| (line.to_string(), json!(it))).collect();
            json!({"path": file.path, "text": file.text, "counts": counts})
        };
        let routine = |&Routine { name, file, line, entries, statements, reached }| json!({"name": name, "file": file, "line": line, "entries": entries, "statements": statements, "reached": reached});
        json!({
            "files": self.files.iter().map(file).collect::<Value>(),
            "routines": self.routines.iter().map(routine).collect::<Value>(),
        })
    }
}
