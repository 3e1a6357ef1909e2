//! A `Cargo.toml` of the user's.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use toml_edit::{DocumentMut, Item, Value};

use super::{relative, resolve, runtime};
use crate::error::Error;

pub(super) const FILE: &str = "Cargo.toml";

pub(super) struct Manifest {
    pub folder: PathBuf,
    pub text: String,
    pub document: DocumentMut,
}

impl Manifest {
    /// `None` if the folder has none.
    pub fn read(folder: &Path) -> Result<Option<Self>, Error> {
        let path = folder.join(FILE);
        if !path.is_file() {
            return Ok(None);
        }
        let text = fs::read_to_string(&path).map_err(Error::io("read", &path))?;
        let document =
            text.parse().map_err(|cause| Error::Output(format!("{} is not valid TOML: {cause}", path.display())))?;
        Ok(Some(Manifest { folder: folder.into(), text, document }))
    }

    /// Parses only a manifest that mentions `word`, since a workspace can have hundreds.
    pub fn mentioning(folder: &Path, word: &str) -> Option<Self> {
        let text = fs::read_to_string(folder.join(FILE)).ok().filter(|text| text.contains(word))?;
        Some(Manifest { folder: folder.into(), document: text.parse().ok()?, text })
    }

    pub fn path(&self) -> PathBuf {
        self.folder.join(FILE)
    }

    pub fn entry(&self, keys: &[&str]) -> Option<&Item> {
        keys.iter().try_fold(self.document.as_item(), |item, key| item.get(key))
    }

    pub fn package_name(&self) -> Option<&str> {
        self.entry(&["package", "name"])?.as_str()
    }

    pub fn is_workspace(&self) -> bool {
        self.entry(&["workspace"]).is_some_and(Item::is_table_like)
    }

    /// Where this package takes the runtime from. The runtime gives its own folder.
    pub fn runtime_folder(&self) -> Option<PathBuf> {
        if self.package_name() == Some(runtime::NAME) {
            return Some(self.folder.clone());
        }
        ["dependencies", "dev-dependencies"].iter().find_map(|table| self.folder_at(&[table, runtime::NAME, "path"]))
    }

    pub fn folder_at(&self, keys: &[&str]) -> Option<PathBuf> {
        resolve(&self.folder.join(self.entry(keys)?.as_str()?)).ok()
    }

    /// The folders of the workspace's packages, its own included.
    pub fn members(&self) -> impl Iterator<Item = PathBuf> {
        let root = Pattern::escape(&self.folder.to_string_lossy());
        let matches = self.list("members").filter_map(move |listed| glob::glob(&format!("{root}/{listed}")).ok());
        let listed = matches.flatten().flatten().filter_map(|member| resolve(&member).ok());
        [self.folder.clone()].into_iter().chain(listed.filter(|member| !self.excludes(member)))
    }

    /// The entry of `members` that stands for `folder`.
    pub fn member_entry(&self, folder: &Path) -> Option<&str> {
        let member = relative(folder, &self.folder);
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        self.list("members").find(|listed| {
            let listed = listed.trim_start_matches("./").trim_end_matches('/');
            listed == member || Pattern::new(listed).is_ok_and(|pattern| pattern.matches_with(&member, options))
        })
    }

    pub fn excludes(&self, folder: &Path) -> bool {
        let is_below = |key| self.list(key).any(|listed| folder.starts_with(self.folder.join(listed)));
        is_below("exclude") && !is_below("members")
    }

    fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.entry(&["workspace", key]).and_then(Item::as_array).into_iter().flatten().filter_map(Value::as_str)
    }
}

pub(super) fn package_name(folder: &Path) -> Option<String> {
    Some(Manifest::read(folder).ok()??.package_name()?.into())
}
