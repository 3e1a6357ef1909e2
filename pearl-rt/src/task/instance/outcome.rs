//! How a program ended, or why it did not start.

use std::fmt;

/// A cyclic task can fail without end, so only so many messages are kept.
const FAILURES_KEPT: usize = 100;

/// The end of a run.
#[derive(Clone, Debug, Default)]
pub struct Outcome {
    ending: Option<Ending>,
    failures: Vec<String>,
    differences: Vec<String>,
}

/// Why a program ended.
#[derive(Clone, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Ending {
    /// No task was active, and nothing was left that could start one.
    Finished,
    /// By the operator, the host, Ctrl-C, or a closed output pipe.
    Stopped,
    /// Tasks waited and nothing could wake them. The report names each.
    Deadlock(String),
}

impl Outcome {
    /// Why it ended.
    pub fn ending(&self) -> &Ending {
        self.ending.as_ref().unwrap_or(&Ending::Stopped)
    }

    /// The messages of the first 100 failures: signals that ended a task for want of a handler, and lost output.
    pub fn failures(&self) -> &[String] {
        &self.failures
    }

    /// The first differences from what a table or a script expected.
    pub fn differences(&self) -> &[String] {
        &self.differences
    }

    /// 5 after a difference, else 3 after a deadlock, else 4 after a failure, else 0.
    pub fn exit_status(&self) -> u8 {
        match self.ending() {
            _ if !self.differences.is_empty() => 5,
            Ending::Deadlock(_) => 3,
            _ if self.failures.is_empty() => 0,
            _ => 4,
        }
    }

    pub(crate) fn set_differences(&mut self, differences: Vec<String>) {
        self.differences = differences;
    }

    pub(crate) fn end_by(&mut self, ending: Ending) {
        self.ending.get_or_insert(ending);
    }

    pub(crate) fn add_failure(&mut self, message: String) {
        if self.failures.len() < FAILURES_KEPT {
            self.failures.push(message);
        }
    }
}

/// An option or a command that cannot be carried out. It displays as a sentence that says why.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct UsageError(pub(crate) String);

impl fmt::Display for UsageError {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.0)
    }
}

impl std::error::Error for UsageError {}
