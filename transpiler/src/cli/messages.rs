//! Everything that the command prints. A closed pipe is no error, so failures to write are ignored.

use std::io::Write;

use annotate_snippets::Renderer;
use clap::builder::styling::{AnsiColor, Style};

use super::arguments::MessageFormat;
use crate::diagnostic::{Diagnostic, Report};
use crate::error::Error;

const ERROR: Style = AnsiColor::Red.on_default().bold();
const WARNING: Style = AnsiColor::Yellow.on_default().bold();
const STATUS: Style = AnsiColor::Green.on_default().bold();

pub(super) fn print(text: &str) {
    _ = std::io::stdout().write_all(text.as_bytes());
}

pub(super) fn status(action: &str, detail: &str) {
    print_to_stderr(&format!("{STATUS}{action:>12}{STATUS:#} {detail}\n"));
}

pub(super) fn prompt(text: &str) {
    print_to_stderr(text);
}

pub(super) fn error(message: &str) {
    print_to_stderr(&format!("{ERROR}error{ERROR:#}: {message}\n"));
}

pub(super) fn warn(message: &str) {
    print_to_stderr(&format!("{WARNING}warning{WARNING:#}: {message}\n"));
}

/// How diagnostics are shown.
#[derive(Clone, Copy)]
pub(super) struct Output {
    pub format: MessageFormat,
    /// Not under `run`, where it is the program's.
    pub has_stdout: bool,
}

impl Output {
    pub fn show_error(self, error: &Error) {
        match error {
            Error::Source(report) | Error::Internal(report) => self.show_report(report),
            other => self::error(&other.to_string()),
        }
    }

    pub fn show_report(self, report: &Report) {
        match self.format {
            MessageFormat::Human => {
                let has_colours = anstream::stderr().current_choice() != anstream::ColorChoice::Never;
                print_to_stderr(&report.human(&if has_colours { Renderer::styled() } else { Renderer::plain() }));
            }
            MessageFormat::Short => {
                print_to_stderr(&report.shown().map(|found| report.short(found) + "\n").collect::<String>())
            }
            MessageFormat::Json => {
                self.print_data(&report.shown().map(|found| json(report, found) + "\n").collect::<String>())
            }
        }
    }

    fn print_data(self, text: &str) {
        if self.has_stdout { print(text) } else { print_to_stderr(text) }
    }
}

fn json(Report { sources, .. }: &Report, diagnostic: &Diagnostic) -> String {
    let object = serde_json::json!({
        "severity": diagnostic.severity.to_string(),
        "code": diagnostic.code.id,
        "message": diagnostic.message,
        "hint": diagnostic.hint_or_default(),
        "file": sources.file(diagnostic.span.file).path.to_string_lossy(),
        "line": sources.line(diagnostic.span),
        "column": sources.column(diagnostic.span),
    });
    object.to_string()
}

/// Drops the colours unless a terminal takes them.
fn print_to_stderr(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}
