//! The `pearl2rs` command.

mod arguments;
mod cache;
mod cargo;
mod messages;
mod run;

use std::process::ExitCode;

use clap::{CommandFactory, Parser};

use self::arguments::{Check, Command, Convert, MessageFormat};
use crate::Error;
use crate::diagnostic::codes;
use crate::project::{self, Plan, Target, runtime};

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
    let report = options.input.transpiler().check()?;
    messages::show_report(&report, options.message_format);
    if let MessageFormat::Human = options.message_format {
        messages::status("Checked", &format!("as dialect {}: no errors", report.dialect()));
    }
    Ok(())
}

fn convert(options: &Convert) -> Result<(), Error> {
    let target = Target::new(&options.output, options.name.as_deref(), options.runtime.as_deref())?;
    let mut translation = options.input.transpiler().translate()?;
    messages::show_report(&translation.report, options.message_format);
    project::format(&mut translation.files);
    let plan = target.plan(&translation)?;
    let stale: String = plan.changed_paths().map(|path| format!("\n  {}", path.display())).collect();
    if options.check && !stale.is_empty() {
        return Err(Error::Output(format!("the crate is not current; converting again would change:{stale}")));
    }
    plan.write(options.force)?;
    let (name, folder) = (target.name.package(), options.output.display());
    let action = if stale.is_empty() { "Current" } else { "Converted" };
    messages::status(action, &format!("crate `{name}` in {folder}, from dialect {}", translation.report.dialect()));
    Ok(())
}

fn explain(code: Option<&str>) -> Result<String, Error> {
    let Some(code) = code else {
        return Ok(codes::ALL.iter().map(|code| format!("{}  {}\n", code.id, code.explanation)).collect());
    };
    let found = codes::ALL.iter().find(|known| known.id.eq_ignore_ascii_case(code));
    let found = found.ok_or_else(|| Error::Usage(format!("`{code}` is not a code; `pearl2rs explain` lists them")))?;
    Ok(format!("{}: {}\n\nWhat to do: {}.\n", found.id, found.explanation, found.hint))
}
