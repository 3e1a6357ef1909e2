//! The source of `pearl-rt`, which is on no registry and so travels inside the transpiler.

use std::path::{Path, PathBuf};

use toml_edit::{DocumentMut, Item, value};

use super::manifest::{Manifest, package_name};
use super::{Files, resolve, template};
use crate::error::Error;

pub(crate) const NAME: &str = "pearl-rt";

const SOURCES: &[(&str, &str)] = include!(concat!(env!("OUT_DIR"), "/runtime_files.rs"));

/// A copy of the runtime.
pub(crate) fn files() -> Files {
    let mut manifest = manifest();
    // The runtime's tests need dependencies that are no business of the user's workspace.
    for key in ["dev-dependencies", "test", "bench", "example"] {
        manifest.remove(key);
    }
    manifest["lib"].or_insert(toml_edit::table());
    for key in ["test", "doctest", "bench"] {
        manifest["lib"][key] = value(false);
    }
    let manifest = manifest.to_string();
    let others = [
        ("Cargo.toml", manifest.as_str()),
        ("LICENSE-MIT", include_str!(env!("PEARL2RS_LICENSE"))),
        ("rustfmt.toml", template!("crate/rustfmt.toml")),
    ];
    SOURCES.iter().chain(&others).map(|&(path, text)| (path.into(), text.into())).collect()
}

/// The `[features]` of a generated crate: those of our runtime or of the one that the user keeps, all on by default.
pub(super) fn forwarded_features(kept: Option<&Path>) -> String {
    let manifest = kept.and_then(|folder| Manifest::read(folder).ok()?).map_or_else(manifest, |kept| kept.document);
    let features = manifest.get("features").and_then(Item::as_table).into_iter().flatten();
    let names: Vec<&str> = features.map(|(name, _)| name).filter(|&name| name != "default").collect();
    let lines: String = names.iter().map(|name| format!("\n{name} = [\"{NAME}/{name}\"]")).collect();
    format!("default = {names:?}{lines}")
}

/// The resolved path of a runtime that the user names.
pub(crate) fn existing(folder: &Path) -> Result<PathBuf, Error> {
    match package_name(folder) {
        Some(name) if name == NAME => resolve(folder),
        _ => Err(Error::Usage(format!("{} does not hold the package {NAME}", folder.display()))),
    }
}

fn manifest() -> DocumentMut {
    include_str!(env!("PEARL2RS_RUNTIME_MANIFEST")).parse().expect("the runtime's manifest is TOML")
}
