//! Formats generated files with rustfmt, so that they pass the user's `cargo fmt --check`.

use std::process::{Command, Stdio};
use std::{env, fs};

use super::{template, write_if_changed};
use crate::emit::RustFile;

/// Leaves the files as they are, which is readable too, where rustfmt is missing or fails.
pub(crate) fn format(files: &mut [RustFile]) {
    for (text, file) in formatted(files).into_iter().flatten().zip(files) {
        file.text = text;
    }
}

fn formatted(files: &[RustFile]) -> Option<Vec<String>> {
    let folder = tempfile::tempdir().ok()?;
    write_if_changed(&folder.path().join("rustfmt.toml"), template!("crate/rustfmt.toml")).ok()?;
    for file in files {
        write_if_changed(&folder.path().join(&file.path), &file.text).ok()?;
    }
    let rustfmt = Command::new(env::var_os("RUSTFMT").unwrap_or("rustfmt".into()))
        .args(["--edition", "2024"])
        .arg(folder.path().join("src/lib.rs"))
        .stdin(Stdio::null())
        .output();
    rustfmt.ok().filter(|output| output.status.success())?;
    files.iter().map(|file| fs::read_to_string(folder.path().join(&file.path)).ok()).collect()
}
