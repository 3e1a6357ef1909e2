//! Writes a program into a build script's output folder, as a module of the host crate.

use std::path::{Path, PathBuf};
use std::{env, fs};

use super::{CrateName, Input, library_files};
use crate::diagnostic::{Report, Severity};
use crate::error::Error;

pub(crate) fn build_module(input: &Input, name: &CrateName) -> Result<(), Error> {
    let out = env::var_os("OUT_DIR").ok_or(Error::Usage("OUT_DIR is not set: call this from a build script".into()))?;
    let (out, module) = (PathBuf::from(out), name.identifier());
    let project = input.resolve()?;
    project.places().for_each(watch);
    let translation = project.load()?.translate().inspect_err(|error| {
        if let Error::Source(report) = error {
            tell_cargo(report);
        }
    })?;
    tell_cargo(&translation.report);
    for (path, text) in library_files(&translation) {
        write_if_changed(&out.join(&module).join(path), &text)?;
    }
    // `include!` takes no inner attributes, so the included file only points at the real one.
    let root = out.join(&module).join("src/lib.rs");
    write_if_changed(&out.join(format!("{module}.rs")), &format!("#[path = {root:?}]\npub mod {module};\n"))
}

fn tell_cargo(report: &Report) {
    report.sources.files().for_each(|(_, file)| watch(&file.path));
    for warning in report.shown().filter(|diagnostic| diagnostic.severity == Severity::Warning) {
        println!("cargo::warning={}", report.short(warning));
    }
}

fn watch(path: &Path) {
    println!("cargo::rerun-if-changed={}", path.display());
}

/// Cargo rebuilds whatever has a new time stamp, so an unchanged file is left alone.
pub(crate) fn write_if_changed(path: &Path, text: &str) -> Result<(), Error> {
    if fs::read(path).is_ok_and(|old| old == text.as_bytes()) {
        return Ok(());
    }
    path.parent()
        .map_or(Ok(()), fs::create_dir_all)
        .and_then(|()| fs::write(path, text))
        .map_err(Error::io("write", path))
}
