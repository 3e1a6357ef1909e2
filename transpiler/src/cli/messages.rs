//! Everything that the command prints. A closed pipe is no error, so failures to write are ignored.

use std::io::Write;

use annotate_snippets::Renderer;
use clap::builder::styling::{AnsiColor, Style};

use super::arguments::MessageFormat;
use super::sarif;
use crate::audit::{self, Finding};
use crate::diagnostic::{Diagnostic, Report};
use crate::error::Error;

const CAUSES_SHOWN: usize = 30;
const OTHERS_SHOWN: usize = 5;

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
            _ => self.show_all(report, &[]),
        }
    }

    /// People get the worst finding of each cause, and programs get them all.
    pub fn show_with_findings(self, report: &mut Report, findings: &[Finding]) {
        let MessageFormat::Human = self.format else { return self.show_all(report, findings) };
        let groups = audit::grouped(findings.iter().filter(|finding| finding.acceptance.is_none()));
        let leaders: Vec<_> = groups.iter().take(CAUSES_SHOWN).map(|group| leader(report, group)).collect();
        report.diagnostics.extend(leaders);
        self.show_report(report);
        if groups.len() > CAUSES_SHOWN {
            print_to_stderr(&format!(
                "These are the worst {CAUSES_SHOWN} causes of findings; `--message-format short` lists all.\n"
            ));
        }
    }

    fn show_all(self, report: &Report, findings: &[Finding]) {
        let open = findings.iter().filter(|finding| finding.acceptance.is_none());
        let lines = |lines: &mut dyn Iterator<Item = String>| lines.map(|line| line + "\n").collect::<String>();
        match self.format {
            MessageFormat::Human | MessageFormat::Short => {
                let short = |finding: &Finding| format!("{} ({})", report.short(&finding.diagnostic), tag(finding));
                print_to_stderr(&lines(&mut report.shown().map(|shown| report.short(shown)).chain(open.map(short))));
            }
            MessageFormat::Json => {
                let findings = open.map(|finding| finding_json(report, finding));
                self.print_data(&lines(&mut report.shown().map(|shown| report.json(shown)).chain(findings)));
            }
            MessageFormat::Sarif => self.print_data(&sarif::log(report, findings)),
        }
    }

    fn print_data(self, text: &str) {
        if self.has_stdout { print(text) } else { print_to_stderr(text) }
    }
}

fn tag(finding: &Finding) -> String {
    format!("{} risk, id {}", finding.risk(), finding.id)
}

/// The first finding of a group, with the next ones in its hint.
fn leader(report: &Report, group: &[&Finding]) -> Diagnostic {
    let (first, others) = (group[0], &group[1..]);
    let mut hint = format!("{} ({})", first.diagnostic.hint_or_default(), tag(first));
    if !others.is_empty() {
        hint += &format!("\n{} more of this cause ({}):", others.len(), first.cause);
    }
    for finding in others.iter().take(OTHERS_SHOWN) {
        let Diagnostic { span, message, .. } = &finding.diagnostic;
        let (file, line) = (report.sources.file(span.file).name(), report.sources.line(*span));
        hint += &format!("\n  {file}:{line}: {message} ({})", tag(finding));
    }
    if others.len() > OTHERS_SHOWN {
        hint += "\n  ...";
    }
    Diagnostic { hint: Some(hint), ..first.diagnostic.clone() }
}

fn finding_json(report: &Report, finding: &Finding) -> String {
    let mut object: serde_json::Value = report.json(&finding.diagnostic).parse().unwrap_or_default();
    object["id"] = finding.id.as_str().into();
    object["risk"] = finding.risk().to_string().into();
    object["rank"] = finding.score.into();
    object["cause"] = finding.cause.as_str().into();
    object.to_string()
}

pub(super) fn counted(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}

/// Drops the colours unless a terminal takes them.
fn print_to_stderr(text: &str) {
    _ = anstream::stderr().write_all(text.as_bytes());
}
