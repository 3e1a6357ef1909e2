//! Runs `cargo build`, and shows its progress on standard error.

use std::io::{self, BufRead, BufReader, Read};
use std::path::{Path, PathBuf};
use std::process::{Command, Stdio};
use std::time::Duration;
use std::{env, thread};

use indicatif::{ProgressBar, ProgressStyle};

use super::messages;
use crate::error::Error;

#[derive(Clone, Copy, Debug)]
pub(super) struct BuildOptions {
    pub release: bool,
    pub features: Features,
}

/// Those of the runtime. Each costs dependencies that most runs can do without.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Features {
    None,
    Replay,
    All,
}

pub(super) enum BuildError {
    /// What rustc has said about the generated code.
    Rejected(String),
    Other(Error),
}

impl From<Error> for BuildError {
    fn from(error: Error) -> Self {
        BuildError::Other(error)
    }
}

/// Builds the package, which the user knows as `name`, and gives the path of its binary.
pub(super) fn build(name: &str, package: &Path, target: &Path, options: BuildOptions) -> Result<PathBuf, BuildError> {
    let mut cargo = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["build", "--color=never", "--message-format=json-render-diagnostics", "--target-dir"])
        .arg(target)
        .args(options.release.then_some("--release"))
        .arg(if options.features == Features::All { "--all-features" } else { "--no-default-features" })
        .args((options.features == Features::Replay).then_some("--features=replay"))
        .current_dir(package)
        // Signals unwind, whatever the user's cargo is set to.
        .envs(["CARGO_PROFILE_DEV_PANIC", "CARGO_PROFILE_RELEASE_PANIC"].map(|setting| (setting, "unwind")))
        // Standard input is the program's.
        .stdin(Stdio::null())
        .stdout(Stdio::piped())
        .stderr(Stdio::piped())
        .spawn()
        .map_err(cannot_start)?;
    let (events, log) = (cargo.stdout.take(), cargo.stderr.take());
    let (binary, log) = thread::scope(|scope| {
        let log = scope.spawn(|| log.map(|log| follow(name, log)));
        (events.and_then(built_binary), log.join().ok().flatten().unwrap_or_default())
    });
    let succeeded = cargo.wait().map_err(cannot_start)?.success();
    binary.filter(|_| succeeded).ok_or_else(|| {
        if log.contains("--> src") {
            BuildError::Rejected(log)
        } else {
            Error::Output(format!("cargo could not build the program:\n{log}")).into()
        }
    })
}

fn cannot_start(cause: io::Error) -> Error {
    Error::Output(match cause.kind() {
        io::ErrorKind::NotFound => {
            "`pearl2rs run` needs cargo, which is not on the PATH. Install Rust with rustup, and try again.".into()
        }
        _ => format!("cannot run cargo: {cause}"),
    })
}

fn lines(stream: impl Read) -> impl Iterator<Item = String> {
    BufReader::new(stream).split(b'\n').map_while(Result::ok).map(|line| String::from_utf8_lossy(&line).into())
}

fn built_binary(events: impl Read) -> Option<PathBuf> {
    let binary_of = |event: String| Some(event.parse::<serde_json::Value>().ok()?["executable"].as_str()?.into());
    lines(events).filter_map(binary_of).last()
}

/// Shows cargo's steps, on one line if there is a terminal, and gives everything else that it says.
fn follow(name: &str, log: impl Read) -> String {
    let spinner = ProgressBar::new_spinner();
    if let Ok(style) = ProgressStyle::with_template("{spinner} {elapsed:>3} {wide_msg}") {
        spinner.set_style(style);
    }
    spinner.enable_steady_tick(Duration::from_millis(100));
    let mut rest = String::new();
    for line in lines(log) {
        let (action, subject) = match line.split_whitespace().collect::<Vec<_>>()[..] {
            ["Compiling", "pearl-program", ..] => ("Compiling", name.into()),
            ["Compiling", "pearl-rt", ..] => ("Compiling", "the runtime, which later runs reuse".into()),
            [action @ ("Compiling" | "Downloaded"), package, ..] => (action, package.into()),
            [action @ ("Updating" | "Blocking"), ref words @ ..] => (action, words.join(" ")),
            _ => {
                rest.extend([&line, "\n"]);
                continue;
            }
        };
        if spinner.is_hidden() {
            messages::status(action, &subject);
        }
        spinner.set_message(format!("{action} {subject}"));
    }
    spinner.finish_and_clear();
    rest
}
