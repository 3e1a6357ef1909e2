//! The `pearl2rs` command.

mod accepted;
mod arguments;
mod attach;
mod cache;
mod cargo;
mod check;
mod messages;
mod run;
mod sarif;
mod stubs;

use std::panic::{self, AssertUnwindSafe};
use std::path::{Path, PathBuf};
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::accepted::Accepted;
use self::arguments::{Check, Command, Convert, MessageFormat, Run};
use self::messages::Output;
use crate::audit::{Audit, Page};
use crate::diagnostic::{Diagnostics, Report, codes};
use crate::error::{Error, describe_panic};
use crate::lsp;
use crate::pipeline::Translation;
use crate::project::{self, Plan, Target, runtime};
use crate::source::{Dialect, Sources, Span};

const FAILURE: u8 = 1;
const WRONG_USAGE: u8 = 2;
/// That of any Rust program that panics.
const INTERNAL_FAILURE: u8 = 101;

pub fn main() -> ExitCode {
    let command = Command::parse_from(arguments::with_program_options_last(std::env::args_os().collect()));
    let output = match command {
        Command::Check(Check { message_format: format, .. })
        | Command::Convert(Convert { message_format: format, .. }) => Output { format, has_stdout: true },
        Command::Run(Run { message_format: format, .. }) => Output { format, has_stdout: false },
        _ => Output { format: MessageFormat::Human, has_stdout: true },
    };
    let outcome = panic::catch_unwind(AssertUnwindSafe(|| execute(command, output)));
    outcome.unwrap_or_else(|payload| Err(internal_error(describe_panic(&*payload)))).unwrap_or_else(|error| {
        output.show_error(&error);
        ExitCode::from(match error {
            Error::Usage(_) => WRONG_USAGE,
            Error::Internal(_) => INTERNAL_FAILURE,
            _ => FAILURE,
        })
    })
}

/// For a failure that belongs to no source file.
fn internal_error(message: String) -> Error {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let span = Span { file: sources.add_text("pearl2rs", String::new()), start: 0, end: 0 };
    diagnostics.error(codes::INTERNAL, span, message);
    Error::Internal(Box::new(Report::new(sources, diagnostics, Dialect::Pearl90, false)))
}

/// As `--dialect` spells it.
fn dialect_name(report: &Report, follows_openpearl: bool) -> String {
    if follows_openpearl { "openpearl".into() } else { report.dialect().to_string() }
}

fn execute(command: Command, output: Output) -> Result<ExitCode, Error> {
    match command {
        Command::Check(options) => return check::check(&options, output),
        Command::Accept(options) => accepted::accept(&options)?,
        Command::Convert(options) => convert(&options, output)?,
        Command::Run(options) => return run::run(&options, output),
        Command::Attach(options) => return attach::attach(&options),
        Command::Stubs(options) => stubs::write(&options)?,
        Command::Lsp { .. } => return Ok(if lsp::serve()? { ExitCode::SUCCESS } else { ExitCode::FAILURE }),
        Command::Explain { code } => messages::print(&explain(code.as_deref())?),
        Command::Runtime { folder, force } => {
            let mut plan = Plan::default();
            plan.generate(&project::resolve(&folder)?, runtime::files())?;
            plan.write(force)?;
            messages::status("Wrote", &format!("{} to {}", runtime::NAME, folder.display()));
        }
        Command::Completions { shell } => {
            let mut script = Vec::new();
            clap_complete::generate(shell, &mut Command::command(), "pearl2rs", &mut script);
            messages::print(&String::from_utf8_lossy(&script));
        }
    }
    Ok(ExitCode::SUCCESS)
}

fn convert(options: &Convert, output: Output) -> Result<(), Error> {
    let target = Target::new(&options.output, options.name.as_deref(), options.runtime.as_deref())?;
    let mut project = options.input.project()?;
    let accepted = options.audit.as_ref().map(|_| Accepted::of(&project, options.accepted.as_deref())).transpose()?;
    let follows_openpearl = project.options.follows_openpearl;
    project.options.measures_coverage = options.coverage;
    let study = |program: &_, sources: &_| options.audit.as_ref().map(|_| Audit::new(program, sources));
    let (audit, mut translation) = project.load()?.translate_after(study)?;
    output.show_report(&translation.report);
    project::format(&mut translation.files);
    let mut plan = target.plan(&translation)?;
    let stale: String = plan.changed_paths().map(|path| format!("\n  {}", path.display())).collect();
    if options.check && !stale.is_empty() {
        return Err(Error::Output(format!("the crate is not current; converting again would change:{stale}")));
    }
    let (name, folder) = (target.name.package(), options.output.display());
    let dialect = &dialect_name(&translation.report, follows_openpearl);
    if let (Some(path), Some(mut audit), Some(accepted)) = (&options.audit, audit, accepted) {
        accepted.mark(&mut audit.findings);
        let Translation { files, report: Report { sources, diagnostics: warnings, .. } } = &mut translation;
        warnings.retain(|warning| !check::is_told_by_finding(warning, &audit.findings));
        let gone = &accepted.gone(&audit.findings).into_iter().map(|(_, message)| message).collect::<Vec<_>>();
        plan.replace(page_path(path)?, Page { name, dialect, audit: &audit, files, sources, warnings, gone }.html())?;
    }
    plan.write(options.force)?;
    plan.warnings.iter().for_each(|warning| messages::warn(warning));
    let action = if stale.is_empty() { "Current" } else { "Converted" };
    messages::status(action, &format!("crate `{name}` in {folder}, from dialect {dialect}"));
    plan.advice.iter().for_each(|advice| messages::status("Next", advice));
    Ok(())
}

/// In `--audit a.prl b.prl` the name of the page was forgotten, and a source would be overwritten.
fn page_path(path: &Path) -> Result<PathBuf, Error> {
    match path.extension().map(|ending| ending.to_ascii_lowercase()) {
        Some(ending) if ending == "html" || ending == "htm" => project::resolve(path),
        _ => Err(Error::Usage(format!("--audit takes the name of an .html file, not {}", path.display()))),
    }
}

fn explain(code: Option<&str>) -> Result<String, Error> {
    let Some(code) = code else {
        return Ok(codes::ALL.iter().map(|code| format!("{}  {}\n", code.id, code.explanation)).collect());
    };
    let unknown = || Error::Usage(format!("`{code}` is not a code; `pearl2rs explain` lists them"));
    Ok(codes::find(code).ok_or_else(unknown)?.explained())
}
