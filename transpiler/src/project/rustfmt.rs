//! Formats generated files with rustfmt, so that they pass the user's `cargo fmt --check`.

use std::process::{Command, Stdio};
use std::{env, fs};

use super::{template, write_if_changed};
use crate::emit::RustFile;

/// Leaves the files as they are, which is readable too, where rustfmt is missing or fails.
pub(crate) fn format(files: &mut [RustFile]) {
    let texts: Vec<_> = files.iter().map(|file| (file.path.as_str(), file.text.as_str())).collect();
    for (text, file) in formatted(&texts).into_iter().flatten().zip(files) {
        file.text = text;
    }
}

/// The same for a file that declares no modules.
pub(crate) fn format_text(text: String) -> String {
    formatted(&[("src/lib.rs", &text)]).and_then(|mut texts| texts.pop()).unwrap_or(text)
}

/// Takes paths and texts.
fn formatted(files: &[(&str, &str)]) -> Option<Vec<String>> {
    let folder = tempfile::tempdir().ok()?;
    write_if_changed(&folder.path().join("rustfmt.toml"), template!("crate/rustfmt.toml")).ok()?;
    for (path, text) in files {
        write_if_changed(&folder.path().join(path), text).ok()?;
    }
    let rustfmt = Command::new(env::var_os("RUSTFMT").unwrap_or("rustfmt".into()))
        .args(["--edition", "2024"])
        .arg(folder.path().join("src/lib.rs"))
        .stdin(Stdio::null())
        .output();
    rustfmt.ok().filter(|output| output.status.success())?;
    files.iter().map(|(path, _)| fs::read_to_string(folder.path().join(path)).ok()).collect()
}
