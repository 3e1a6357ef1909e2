//! Compares what is to be written with what is there, and tells our files from the user's.

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};
use std::{fs, io};

use super::transaction::Change;
use super::{Files, loadable};
use crate::error::Error;

/// Lists the generated files of a folder with their hashes.
const STAMP: &str = ".pearl2rs";
const STAMP_HEADING: &str = "# The files that pearl2rs wrote here. It uses the hashes to notice edits.\n";

/// The changes that a conversion makes.
#[derive(Default)]
pub(crate) struct Plan {
    changes: Vec<Change>,
    /// The user's work that the changes would destroy, as sentences.
    losses: Vec<String>,
    /// Settings of the user's under which the crate will not build.
    pub warnings: Vec<String>,
    /// What is left for the user to do.
    pub advice: Option<String>,
}

impl Plan {
    /// Makes `files` the generated files of `folder`.
    pub fn generate(&mut self, folder: &Path, files: Files) -> Result<(), Error> {
        let old_stamp = read(&folder.join(STAMP))?;
        let recorded = parse_stamp(&String::from_utf8_lossy(old_stamp.as_deref().unwrap_or_default()));
        let lines: String = files.iter().map(|(path, text)| format!("{}  {path}\n", hash(text.as_bytes()))).collect();
        let mut wanted: BTreeMap<_, _> = recorded.keys().map(|path| (path.clone(), None)).collect();
        wanted.extend(files.into_iter().map(|(path, text)| (path, Some(text))));
        for (name, new) in wanted {
            let path = folder.join(&name);
            let old = read(&path)?;
            let old_hash = old.as_deref().map(hash);
            if old_hash == new.as_ref().map(|text| hash(text.as_bytes())) {
                continue;
            }
            match (old_hash, recorded.get(&name)) {
                (Some(_), None) => self.losses.push(format!("{} was not written by pearl2rs", path.display())),
                (Some(now), Some(then)) if now != *then => {
                    self.losses.push(format!("{} was edited by hand", path.display()))
                }
                _ => {}
            }
            self.changes.push(Change { path, old, new });
        }
        self.edit(folder.join(STAMP), old_stamp, format!("{STAMP_HEADING}{lines}"));
        Ok(())
    }

    /// Replaces a file without asking who wrote it.
    pub fn replace(&mut self, path: PathBuf, new: String) -> Result<(), Error> {
        let old = read(&path)?;
        self.edit(path, old, new);
        Ok(())
    }

    fn edit(&mut self, path: PathBuf, old: Option<Vec<u8>>, new: String) {
        if old.as_deref().map(hash) != Some(hash(new.as_bytes())) {
            self.changes.push(Change { path, old, new: Some(new) });
        }
    }

    pub fn changed_paths(&self) -> impl Iterator<Item = &Path> {
        self.changes.iter().map(|change| change.path.as_path())
    }

    /// Makes all changes or none. Only `force` destroys the user's work.
    pub fn write(&self, force: bool) -> Result<(), Error> {
        if force || self.losses.is_empty() {
            return loadable::apply(&self.changes);
        }
        Err(Error::Output(format!(
            "nothing was written, because this would be lost:\n  {}\n\
             Keep your own code in files of its own, or give --force to overwrite it.",
            self.losses.join("\n  ")
        )))
    }
}

pub(super) fn is_generated(folder: &Path) -> bool {
    folder.join(STAMP).exists()
}

/// Carriage returns do not count, because git adds them on Windows.
pub(crate) fn hash(bytes: &[u8]) -> String {
    let mut hasher = xxhash_rust::xxh64::Xxh64::new(0);
    let mut start = 0;
    for end in memchr::memchr_iter(b'\r', bytes).chain([bytes.len()]) {
        hasher.update(&bytes[start..end]);
        start = end + 1;
    }
    format!("{:016x}", hasher.digest())
}

/// Hashes by path. Files listed there may be deleted, so a path that leaves the folder is ignored.
fn parse_stamp(text: &str) -> BTreeMap<String, String> {
    let stays_inside = |path: &str| Path::new(path).components().all(|part| matches!(part, Component::Normal(_)));
    let entries = text.lines().filter(|line| !line.starts_with('#')).filter_map(|line| line.split_once("  "));
    entries.filter(|(_, path)| stays_inside(path)).map(|(hash, path)| (path.into(), hash.into())).collect()
}

fn read(path: &Path) -> Result<Option<Vec<u8>>, Error> {
    match fs::read(path) {
        Err(cause) if cause.kind() == io::ErrorKind::NotFound => Ok(None),
        other => other.map(Some).map_err(Error::io("read", path)),
    }
}
