//! Everything that the command prints. A closed pipe is no error, so failures to write are ignored.

use std::io::Write;

use annotate_snippets::Renderer;
use clap::builder::styling::{AnsiColor, Style};

use super::arguments::MessageFormat;
use crate::diagnostic::Diagnostic;
use crate::{Error, Report};

const ERROR: Style = AnsiColor::Red.on_default().bold();
const STATUS: Style = AnsiColor::Green.on_default().bold();

pub(super) fn print(text: &str) {
    _ = std::io::stdout().write_all(text.as_bytes());
}

pub(super) fn status(action: &str, detail: &str) {
    print_to_stderr(&format!("{STATUS}{action:>12}{STATUS:#} {detail}\n"));
}

pub(super) fn show_error(error: &Error, format: MessageFormat) {
    match error {
        Error::Source(report) => show_report(report, format),
        other => print_to_stderr(&format!("{ERROR}error{ERROR:#}: {other}\n")),
    }
}

pub(super) fn show_report(report: &Report, format: MessageFormat) {
    match format {
        MessageFormat::Human => {
            let has_colours = anstream::stderr().current_choice() != anstream::ColorChoice::Never;
            print_to_stderr(&report.human(&if has_colours { Renderer::styled() } else { Renderer::plain() }));
        }
        MessageFormat::Short => {
            print_to_stderr(&report.shown().map(|found| report.short(found) + "\n").collect::<String>())
        }
        MessageFormat::Json => print(&report.shown().map(|found| json(report, found) + "\n").collect::<String>()),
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
