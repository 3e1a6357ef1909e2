//! Names that both cargo and Rust accept for a crate.

use std::path::Path;

use heck::ToKebabCase;

use super::{manifest, plan};
use crate::error::Error;

/// Taken by the standard library, the runtime, a newer keyword or a folder of cargo's.
const TAKEN: [&str; 13] = [
    "std",
    "core",
    "alloc",
    "test",
    "proc_macro",
    "pearl_rt",
    "tokio",
    "gen",
    "build",
    "deps",
    "examples",
    "incremental",
    "main",
];

#[derive(Clone, Debug, PartialEq, Eq)]
pub(crate) struct CrateName(String);

impl CrateName {
    pub fn exact(name: &str) -> Result<Self, Error> {
        let nearest = CrateName::nearest(name);
        if is_usable(name) {
            Ok(CrateName(name.into()))
        } else {
            Err(Error::Usage(format!("`{name}` cannot be the name of a crate; `{}` can", nearest.0)))
        }
    }

    /// The name that an earlier conversion gave, else one like the folder's.
    pub(super) fn of_crate_in(folder: &Path) -> Self {
        let earlier = manifest::package_name(folder).filter(|name| plan::is_generated(folder) && is_usable(name));
        earlier.map_or_else(|| CrateName::nearest(&folder.file_name().unwrap_or_default().to_string_lossy()), CrateName)
    }

    pub fn nearest(text: &str) -> Self {
        if is_usable(text) {
            return CrateName(text.into());
        }
        let plain = text.replace(|character: char| !character.is_ascii_alphanumeric(), " ").to_kebab_case();
        CrateName(match plain.as_str() {
            _ if is_usable(&plain) => plain,
            "" => "pearl-program".into(),
            _ => format!("pearl-{plain}"),
        })
    }

    /// The generated crate that holds `path`.
    pub fn around(path: &Path) -> Option<Self> {
        path.ancestors().find(|folder| plan::is_generated(folder)).map(CrateName::of_crate_in)
    }

    pub fn package(&self) -> &str {
        &self.0
    }

    pub fn identifier(&self) -> String {
        self.0.replace('-', "_")
    }
}

fn is_usable(name: &str) -> bool {
    let identifier = name.replace('-', "_");
    identifier.starts_with(|first: char| first.is_ascii_lowercase())
        && identifier.bytes().all(|byte| byte.is_ascii_lowercase() || byte.is_ascii_digit() || byte == b'_')
        && !identifier.contains("__")
        && !TAKEN.contains(&identifier.as_str())
        && syn::parse_str::<syn::Ident>(&identifier).is_ok()
}

#[test]
fn awkward_folder_names_give_usable_crate_names() {
    let names = ["kiln_2", "My Plant", "007kiln", "loop", "test", "äöü"].map(|text| CrateName::nearest(text).0);
    assert_eq!(names, ["kiln_2", "my-plant", "pearl-007kiln", "pearl-loop", "pearl-test", "pearl-program"]);
}
