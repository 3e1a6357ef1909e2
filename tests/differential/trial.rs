//! Compares what converted programs do with what the evaluator says.

use std::collections::BTreeSet;
use std::path::PathBuf;
use std::time::Duration;
use std::{env, fmt};

use crate::bundle::Bundle;
use crate::evaluate::{self, Stop};
use crate::model::Program;
use crate::print;
use crate::support::{Outcome, finish_within, pearl2rs, write};

/// A program in its file, with its input and all that it must give.
pub struct Trial {
    pub path: PathBuf,
    input: String,
    output: String,
    status: i32,
    /// The lines of the signals that end tasks.
    failing_lines: BTreeSet<usize>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Kind {
    Build,
    Output,
    Status,
    Line,
    Lint,
}

pub struct Fault {
    pub kind: Kind,
    pub text: String,
}

impl fmt::Display for Fault {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(out, "{:?}: {}", self.kind, self.text)
    }
}

impl Trial {
    /// There is none for a program whose results the language leaves open.
    pub fn write(program: &Program, path: PathBuf) -> Option<Trial> {
        let (run, source) = (evaluate::run(program), print::source(program));
        let has = |stop| run.failures.iter().any(|failure| failure.stop == stop);
        if has(Stop::Unspecified) {
            return None;
        }
        let signals = run.failures.iter().filter(|failure| matches!(failure.stop, Stop::Signal(_)));
        let failing_lines: BTreeSet<_> = signals.map(|failure| source.lines[&failure.statement.id]).collect();
        let status = match (has(Stop::Deadlock), failing_lines.is_empty()) {
            (true, _) => 3,
            (false, false) => 4,
            (false, true) => 0,
        };
        write(&path, source.text);
        write(path.with_extension("stdin"), &run.input);
        write(path.with_extension("stdout"), &run.output);
        Some(Trial { path, input: run.input, output: run.output, status, failing_lines })
    }

    fn judge(&self, bundle: &Bundle, slot: usize) -> Result<(), Fault> {
        let mut program = bundle.program(slot).map_err(|text| Fault { kind: Kind::Build, text })?;
        self.compare(&finish_within(Duration::from_mins(1), program.arg("--simulate"), self.input.as_bytes()))?;
        bundle.has_no_warning(slot).map_err(|text| Fault { kind: Kind::Lint, text })
    }

    /// Through `pearl2rs run`, which may have to build the runtime first.
    pub fn judge_under_run(&self) -> Result<(), Fault> {
        let mut command = pearl2rs();
        command.arg("run").arg(&self.path).args(["--message-format=short", "--simulate"]);
        command.envs(env::var_os("PEARL_TEST_RUNTIME").map(|folder| ("PEARL2RS_RUNTIME", folder)));
        let mut outcome = finish_within(Duration::from_mins(15), &mut command, self.input.as_bytes());
        outcome.stderr = outcome.stderr.split_inclusive('\n').filter(|line| !line.contains(": warning[")).collect();
        match outcome.status {
            Some(1) => Err(Fault { kind: Kind::Build, text: outcome.stderr }),
            _ => self.compare(&outcome),
        }
    }

    fn compare(&self, outcome: &Outcome) -> Result<(), Fault> {
        let fault = |kind, text| Err(Fault { kind, text: format!("{text}\n{}", outcome.stderr) });
        let [actual, expected] =
            [&outcome.stdout, &self.output].map(|text| text.trim_end().lines().map(str::trim_end).collect::<Vec<_>>());
        if let Some(at) = (0..actual.len().max(expected.len())).find(|&at| actual.get(at) != expected.get(at)) {
            let (actual, expected) = (actual.get(at), expected.get(at));
            return fault(
                Kind::Output,
                format!("line {} of the output\n      is {actual:?}\nexpected {expected:?}", at + 1),
            );
        }
        if outcome.status != Some(self.status) {
            return fault(Kind::Status, format!("status {:?}, expected {}", outcome.status, self.status));
        }
        let named: BTreeSet<_> =
            outcome.stderr.lines().filter(|line| line.contains(" was ended by ")).filter_map(line_named_in).collect();
        if named != self.failing_lines {
            return fault(Kind::Line, format!("failures name the lines {named:?}, expected {:?}", self.failing_lines));
        }
        Ok(())
    }
}

/// The first fault of each trial.
pub fn faults(bundle_name: &str, trials: &[Trial]) -> Vec<Option<Fault>> {
    let inputs: Vec<_> = trials.iter().map(|trial| vec![trial.path.clone().into()]).collect();
    let bundle = Bundle::build(bundle_name, &inputs);
    trials.iter().enumerate().map(|(slot, trial)| trial.judge(&bundle, slot).err()).collect()
}

fn line_named_in(message: &str) -> Option<usize> {
    message.split_once(".prl:")?.1.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok()
}
