//! The `pearl2rs` command.

mod arguments;
mod cache;
mod cargo;
mod messages;
mod run;

use std::path::Path;
use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Check, Command, Convert, MessageFormat};
use crate::diagnostic::codes;
use crate::emit::{self, SourceMap};
use crate::pipeline::Translation;
use crate::project::{self, Plan, Target, runtime};
use crate::{Error, Report, Transpiler, audit};

const FAILURE: u8 = 1;
const WRONG_USAGE: u8 = 2;

pub fn main() -> ExitCode {
    let command = Command::parse_from(arguments::with_program_options_last(std::env::args_os().collect()));
    let format = match command {
        Command::Check(Check { message_format, .. }) | Command::Convert(Convert { message_format, .. }) => {
            message_format
        }
        _ => MessageFormat::Human,
    };
    execute(command).unwrap_or_else(|error| {
        messages::show_error(&error, format);
        ExitCode::from(if matches!(error, Error::Usage(_)) { WRONG_USAGE } else { FAILURE })
    })
}

fn execute(command: Command) -> Result<ExitCode, Error> {
    match command {
        Command::Check(options) => check(&options)?,
        Command::Convert(options) => convert(&options)?,
        Command::Run(options) => return run::run(&options),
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

fn check(options: &Check) -> Result<(), Error> {
    let transpiler = Transpiler { leaks_trees: true, ..options.input.transpiler() };
    let ((), report) = transpiler.with_program(|program, sources, diagnostics| {
        if options.findings {
            diagnostics.list.extend(audit::findings(&program, sources));
        }
        // The typed tree is leaked for the same reason as the syntax tree.
        std::mem::forget(program);
    })?;
    messages::show_report(&report, options.message_format);
    if let MessageFormat::Human = options.message_format {
        messages::status("Checked", &format!("as dialect {}: no errors", report.dialect()));
    }
    Ok(())
}

fn convert(options: &Convert) -> Result<(), Error> {
    let target = Target::new(&options.output, options.name.as_deref(), options.runtime.as_deref())?;
    let ((study, files), report) = options.input.transpiler().with_program(|program, sources, diagnostics| {
        let study = options.audit.as_ref().map(|_| audit::Report::new(&program, sources));
        (study, emit::generate(program, sources, diagnostics))
    })?;
    let mut translation = Translation { files, report };
    messages::show_report(&translation.report, options.message_format);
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
    let (name, folder) = (target.name.package(), options.output.display());
    let action = if stale.is_empty() { "Current" } else { "Converted" };
    messages::status(action, &format!("crate `{name}` in {folder}, from dialect {}", translation.report.dialect()));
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
