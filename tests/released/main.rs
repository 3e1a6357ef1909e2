//! What users of the release a897102 rely on: their crates, hosts, scripts and stored files keep working.
//!
//! Whatever that release wrote is kept in `fixtures`. A failure here is mended in the product, never in a fixture.

mod command;
mod crates;
mod library;
mod stored;
#[path = "../support/mod.rs"]
mod support;
mod workspace;

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

use tempfile::TempDir;

use support::{Outcome, finish, repository, write};

fn fixture(name: &str) -> PathBuf {
    repository().join("tests/released/fixtures").join(name)
}

fn copy_folder(from: &Path, to: &Path) {
    for entry in fs::read_dir(from).unwrap().map(Result::unwrap) {
        if entry.file_type().unwrap().is_dir() {
            copy_folder(&entry.path(), &to.join(entry.file_name()));
        } else {
            write(to.join(entry.file_name()), fs::read(entry.path()).unwrap());
        }
    }
}

fn copy_of(name: &str) -> TempDir {
    let folder = tempfile::tempdir().unwrap();
    copy_folder(&fixture(name), folder.path());
    folder
}

/// Runs the command in the folder, with these further arguments.
#[track_caller]
fn expect(status: i32, mut command: Command, folder: impl AsRef<Path>, arguments: &str) -> Outcome {
    let outcome = finish(command.current_dir(&folder).args(arguments.split_whitespace()));
    assert_eq!(outcome.status, Some(status), "{command:?}\n{}{}", outcome.stdout, outcome.stderr);
    outcome
}

#[track_caller]
fn assert_has(text: &str, part: &str) {
    assert!(text.contains(part), "{part:?} is not in:\n{text}");
}
