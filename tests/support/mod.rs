//! What the test programs share: paths, and running a command to its end.
#![allow(dead_code, reason = "each test program uses a part")]

use std::io::{Read, Seek, Write};
use std::path::{Path, PathBuf};
use std::process::Command;
use std::time::Duration;
use std::{env, fs};

use wait_timeout::ChildExt;

/// Only stops a hang from blocking the other tests. Nothing comes near it.
const PATIENCE: Duration = Duration::from_mins(15);

pub struct Outcome {
    /// `None` if a signal or the time limit ended the process.
    pub status: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

pub fn repository() -> &'static Path {
    Path::new(env!("CARGO_MANIFEST_DIR")).parent().unwrap()
}

/// A folder that lasts from one test run to the next, so that cargo can reuse its work.
pub fn scratch(name: &str) -> PathBuf {
    Path::new(env!("CARGO_TARGET_TMPDIR")).join(name)
}

/// The command under test: this repository's, or the one that `PEARL_TEST_BINARY` names.
pub fn pearl2rs() -> Command {
    let mut command = Command::new(env::var_os("PEARL_TEST_BINARY").unwrap_or(env!("CARGO_BIN_EXE_pearl2rs").into()));
    command.env("PEARL2RS_CACHE", scratch("cache")).env("PEARL2RS_QUICK", "1").env_remove("PEARL2RS_RUNTIME");
    command
}

/// The runtime under test: this repository's, or the one that `PEARL_TEST_RUNTIME` names.
pub fn runtime() -> PathBuf {
    env::var_os("PEARL_TEST_RUNTIME").map_or(repository().join("pearl-rt"), PathBuf::from).canonicalize().unwrap()
}

/// Cargo for generated crates, which all share one target folder.
pub fn cargo(folder: &Path) -> Command {
    let mut command = Command::new(env!("CARGO"));
    command.current_dir(folder).env("CARGO_TARGET_DIR", scratch("target")).env("CARGO_PROFILE_DEV_DEBUG", "false");
    command
}

pub fn finish(command: &mut Command) -> Outcome {
    finish_within(PATIENCE, command, b"")
}

pub fn finish_within(patience: Duration, command: &mut Command, input: &[u8]) -> Outcome {
    let [mut stdin, stdout, stderr] = [(); 3].map(|()| tempfile::tempfile().unwrap());
    stdin.write_all(input).and_then(|()| stdin.rewind()).unwrap();
    command.stdin(stdin).stdout(stdout.try_clone().unwrap()).stderr(stderr.try_clone().unwrap());
    let mut child = command.spawn().unwrap();
    let status = child.wait_timeout(patience).unwrap();
    if status.is_none() {
        child.kill().and_then(|()| child.wait()).unwrap();
    }
    let [stdout, stderr] = [stdout, stderr].map(|mut file| {
        let mut bytes = Vec::new();
        file.rewind().and_then(|()| file.take(16 << 20).read_to_end(&mut bytes)).unwrap();
        String::from_utf8_lossy(&bytes).into_owned()
    });
    Outcome { status: status.and_then(|status| status.code()), stdout, stderr }
}

/// Leaves an unchanged file alone, so that cargo does not rebuild it.
pub fn write(path: impl AsRef<Path>, contents: impl AsRef<[u8]>) {
    let path = path.as_ref();
    if fs::read(path).ok().as_deref() != Some(contents.as_ref()) {
        fs::create_dir_all(path.parent().unwrap()).and_then(|()| fs::write(path, contents)).unwrap();
    }
}

/// Gives a workspace the dependency versions that this repository is tested with.
pub fn pin_dependencies(workspace: &Path) {
    write(workspace.join("Cargo.lock"), fs::read(repository().join("Cargo.lock")).unwrap());
}
