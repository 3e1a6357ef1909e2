//! `pearl2rs run`: converts, builds in the cache, and becomes the program.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, ExitCode};

use super::arguments::{MessageFormat, Run};
use super::cache::Cache;
use super::cargo::BuildOptions;
use super::messages;
use crate::Error;

pub(super) fn run(options: &Run) -> Result<ExitCode, Error> {
    let translation = options.input.transpiler().translate()?;
    messages::show_report(&translation.report, MessageFormat::Human);
    let name = options.input.paths.first().and_then(|path| path.file_stem()).unwrap_or("program".as_ref());
    let build = BuildOptions { release: options.release, all_features: needs_all_features(&options.program_options) };
    let binary = Cache::open()?.binary(&name.to_string_lossy(), &translation, build)?;
    start(&binary, name, &options.program_options)
}

/// Serial ports and device files need dependencies that most runs can do without.
fn needs_all_features(program_options: &[OsString]) -> bool {
    let is_mark = |option: &str| ["--devices", "=serial:", "=modbus-rtu:"].iter().any(|mark| option.contains(mark));
    program_options.iter().any(|option| is_mark(&option.to_string_lossy()))
}

/// Replaces this process, so that signals and the exit status are the program's own.
#[cfg(unix)]
fn start(binary: &Path, name: &OsStr, options: &[OsString]) -> Result<ExitCode, Error> {
    use std::os::unix::process::CommandExt;
    Err(Error::io("start", binary)(Command::new(binary).arg0(name).args(options).exec()))
}

#[cfg(not(unix))]
fn start(binary: &Path, _name: &OsStr, options: &[OsString]) -> Result<ExitCode, Error> {
    let status = Command::new(binary).args(options).status().map_err(Error::io("start", binary))?;
    Ok(status.code().and_then(|code| u8::try_from(code).ok()).map_or(ExitCode::FAILURE, ExitCode::from))
}
