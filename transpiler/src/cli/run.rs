//! `pearl2rs run`: converts, builds in the cache, and becomes the program.

use std::ffi::{OsStr, OsString};
use std::fs;
use std::path::Path;
use std::process::{Command, ExitCode};

use super::arguments::Run;
use super::cache::Cache;
use super::cargo::{BuildError, BuildOptions, Features};
use super::messages::Output;
use crate::diagnostic::{Diagnostics, Report, codes};
use crate::emit::{CrateLayout, SourceMap};
use crate::error::Error;
use crate::pipeline::Translation;

pub(super) fn run(options: &Run, output: Output) -> Result<ExitCode, Error> {
    let mut project = options.input.project()?;
    project.options.measures_coverage = has_any(&options.program_options, &["--report", "--lcov"]);
    project.options.layout = CrateLayout::ForRebuilding;
    let name = project.name();
    let translation = project.load()?.translate()?;
    output.show_report(&translation.report);
    let build = BuildOptions { release: options.release, features: needed_features(&options.program_options) };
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

fn needed_features(options: &[OsString]) -> Features {
    let names_port =
        |option: &OsString| ["serial:", "modbus-rtu:"].iter().any(|kind| option.to_string_lossy().contains(kind));
    if has_any(options, &["--devices"]) || options.iter().any(names_port) {
        Features::All
    } else if has_any(options, &["--replay", "--compare", "--record", "--report", "--lcov", "--map"])
        || script_may_expect(options)
    {
        Features::Replay
    } else {
        Features::None
    }
}

fn has_any(options: &[OsString], names: &[&str]) -> bool {
    options.iter().any(|option| names.iter().any(|name| option.to_string_lossy().starts_with(name)))
}

/// A script from a pipe can be read only once, so that is left to the program.
fn script_may_expect(options: &[OsString]) -> bool {
    let joined = options.iter().filter_map(|option| option.to_str()?.strip_prefix("--script=").map(Path::new));
    let apart = options.windows(2).filter(|pair| pair[0] == "--script").map(|pair| Path::new(&pair[1]));
    let holds_expect = |path: &Path| {
        // Without its zeros, UTF-16 reads as ASCII.
        let letters: Vec<_> = fs::read(path).unwrap_or_default().into_iter().filter(|&byte| byte != 0).collect();
        letters.windows("expect".len()).any(|word| word.eq_ignore_ascii_case(b"expect"))
    };
    joined.chain(apart).any(|path| if path.is_file() { holds_expect(path) } else { path.exists() })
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
