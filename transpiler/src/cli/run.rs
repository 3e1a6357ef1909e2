//! `pearl2rs run`: converts, builds in the cache, and becomes the program.

use std::ffi::{OsStr, OsString};
use std::path::Path;
use std::process::{Command, ExitCode};

use super::arguments::Run;
use super::cache::Cache;
use super::cargo::{BuildError, BuildOptions};
use super::messages::Output;
use crate::diagnostic::{Diagnostics, Report, codes};
use crate::emit::SourceMap;
use crate::error::Error;
use crate::pipeline::Translation;

pub(super) fn run(options: &Run, output: Output) -> Result<ExitCode, Error> {
    let project = options.input.project()?;
    let name = project.name();
    let translation = project.load()?.translate()?;
    output.show_report(&translation.report);
    let build = BuildOptions { release: options.release, all_features: needs_all_features(&options.program_options) };
    match Cache::open()?.binary(&name, &translation, build) {
        Ok(binary) => start(&binary, name.as_ref(), &options.program_options),
        Err(BuildError::Other(error)) => Err(error),
        Err(BuildError::Rejected(log)) => {
            output.show_report(&blame_translation(translation, &log));
            Ok(ExitCode::FAILURE)
        }
    }
}

/// An internal error at the PEARL statement whose Rust was refused first.
fn blame_translation(Translation { files, report }: Translation, log: &str) -> Report {
    let map = SourceMap::new(&files, &report.sources);
    let statement = log.lines().filter_map(|line| line.trim_start().strip_prefix("--> ")).find_map(|place| {
        let mut parts = place.split(':');
        let (path, line) = (parts.next()?.replace('\\', "/"), parts.next()?.parse().ok()?);
        let entries = &map.files.iter().find(|file| file.path == path)?.entries;
        entries.iter().rfind(|entry| entry.rust_line <= line).map(|entry| entry.span)
    });
    let mut diagnostics = Diagnostics::default();
    diagnostics
        .error(codes::INTERNAL, statement.unwrap_or_default(), "the generated Rust does not compile")
        .hint(format!("{}. rustc said:\n{}", codes::INTERNAL.hint, log.trim_end()));
    Report::new(report.sources, diagnostics, report.dialect, false)
}

/// Serial ports and device files need dependencies that most runs can do without.
fn needs_all_features(program_options: &[OsString]) -> bool {
    let is_mark = |option: &str| ["--devices", "serial:", "modbus-rtu:"].iter().any(|mark| option.contains(mark));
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
