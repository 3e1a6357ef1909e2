//! The `pearl2rs` command.

mod arguments;
mod attach;
mod cache;
mod cargo;
mod messages;
mod run;
mod stubs;

use std::panic::{self, AssertUnwindSafe};
use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Check, Command, Convert, MessageFormat, Run};
use self::messages::Output;
use crate::audit;
use crate::diagnostic::{Diagnostics, Report, codes};
use crate::emit::{self, SourceMap};
use crate::error::{Error, describe_panic};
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
        Command::Check(options) => check(&options, output)?,
        Command::Convert(options) => convert(&options, output)?,
        Command::Run(options) => return run::run(&options, output),
        Command::Attach(options) => return attach::attach(&options),
        Command::Stubs(options) => stubs::write(&options)?,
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

fn check(options: &Check, output: Output) -> Result<(), Error> {
    let mut project = options.input.project()?;
    project.options.leaks_trees = true;
    let follows_openpearl = project.options.follows_openpearl;
    let ((), report) = project.load()?.with_program(|program, sources, diagnostics| {
        if options.findings {
            diagnostics.list.extend(audit::findings(&program, sources));
        }
        // The typed tree is leaked for the same reason as the syntax tree.
        std::mem::forget(program);
    })?;
    output.show_report(&report);
    if let MessageFormat::Human = options.message_format {
        messages::status("Checked", &format!("as dialect {}: no errors", dialect_name(&report, follows_openpearl)));
    }
    Ok(())
}

fn convert(options: &Convert, output: Output) -> Result<(), Error> {
    let target = Target::new(&options.output, options.name.as_deref(), options.runtime.as_deref())?;
    let project = options.input.project()?;
    let follows_openpearl = project.options.follows_openpearl;
    let ((study, files), report) = project.load()?.with_program(|program, sources, diagnostics| {
        let study = options.audit.as_ref().map(|_| audit::Report::new(&program, sources));
        (study, emit::generate(program, sources, diagnostics))
    })?;
    let mut translation = Translation { files, report };
    output.show_report(&translation.report);
    project::format(&mut translation.files);
    let mut plan = target.plan(&translation)?;
    let stale: String = plan.changed_paths().map(|path| format!("\n  {}", path.display())).collect();
    if options.check && !stale.is_empty() {
        return Err(Error::Output(format!("the crate is not current; converting again would change:{stale}")));
    }
    if let Some((path, study)) = options.audit.as_ref().zip(study) {
        add_audit_page(&mut plan, path, target.name.package(), &study, &translation)?;
    }
    plan.write(options.force)?;
    plan.warnings.iter().for_each(|warning| messages::warn(warning));
    let (name, folder) = (target.name.package(), options.output.display());
    let action = if stale.is_empty() { "Current" } else { "Converted" };
    let dialect = dialect_name(&translation.report, follows_openpearl);
    messages::status(action, &format!("crate `{name}` in {folder}, from dialect {dialect}"));
    plan.advice.iter().for_each(|advice| messages::status("Next", advice));
    Ok(())
}

fn add_audit_page(
    plan: &mut Plan,
    path: &Path,
    name: &str,
    study: &audit::Report,
    translation: &Translation,
) -> Result<(), Error> {
    let Translation { files, report: Report { sources, diagnostics, .. } } = translation;
    // In `--audit a.prl b.prl` the name of the page was forgotten, and a source would be overwritten.
    if !path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("html") || ending.eq_ignore_ascii_case("htm"))
    {
        return Err(Error::Usage(format!("--audit takes the name of an .html file, not {}", path.display())));
    }
    plan.replace(
        project::resolve(path)?,
        study.page(name, sources, files, &SourceMap::new(files, sources), diagnostics),
    )
}

fn explain(code: Option<&str>) -> Result<String, Error> {
    let Some(code) = code else {
        return Ok(codes::ALL.iter().map(|code| format!("{}  {}\n", code.id, code.explanation)).collect());
    };
    let found = codes::ALL.iter().find(|known| known.id.eq_ignore_ascii_case(code));
    let found = found.ok_or_else(|| Error::Usage(format!("`{code}` is not a code; `pearl2rs explain` lists them")))?;
    Ok(format!("{}: {}\n\nWhat to do: {}.\n", found.id, found.explanation, found.hint))
}
