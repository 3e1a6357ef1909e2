//! Finds included files, whose names were often written for another machine.

use std::path::{Path, PathBuf};

use super::{FileId, Sources, Span};

const MAX_INCLUDE_DEPTH: usize = 32;

impl Sources {
    /// Finds and loads the file that the directive at `at` includes under `name`. The error says why it cannot.
    pub fn include(&mut self, name: &str, at: Span) -> Result<FileId, String> {
        let from = at.file;
        let beside = self.file(from).path.parent().unwrap_or(Path::new(""));
        let folders: Vec<&Path> =
            [beside].into_iter().chain(self.options.include_folders.iter().map(PathBuf::as_path)).collect();
        let path = find(name, &folders)?;
        self.check_depth(&path, from)?;
        let id = self.load(&path).map_err(|cause| format!("{} cannot be read: {cause}", path.display()))?;
        self.files[id.0 as usize].included_at = Some(at);
        Ok(id)
    }

    /// The directive that brought the file in.
    pub fn included_at(&self, file: FileId) -> Option<Span> {
        self.file(file).included_at
    }

    /// Adds a folder that `from` names with `#path`. Like an included file, it may be named for another machine.
    pub(crate) fn search_also(&mut self, name: &str, from: FileId) {
        let beside = self.file(from).path.parent().unwrap_or(Path::new(""));
        let parts = parts_of(name);
        let tails = (0..parts.len()).filter_map(|first| follow(beside, &parts[first..]).ok()?);
        let found = [beside.join(name)].into_iter().chain(tails).find(|path| path.is_dir());
        self.options.include_folders.extend(found);
    }

    /// A cycle may be ended by a conditional, so only the depth shows that it is endless.
    fn check_depth(&self, path: &Path, from: FileId) -> Result<(), String> {
        let chain = || std::iter::successors(Some(from), |&id| Some(self.included_at(id)?.file));
        if chain().count() <= MAX_INCLUDE_DEPTH {
            Ok(())
        } else if chain().any(|id| self.file(id).path.canonicalize().ok() == path.canonicalize().ok()) {
            Err("the file includes itself, directly or through others".into())
        } else {
            Err(format!("includes are nested deeper than the limit of {MAX_INCLUDE_DEPTH}"))
        }
    }
}

/// Tries the name as it is, then in any letter case, then without one leading folder after another.
fn find(name: &str, folders: &[&Path]) -> Result<PathBuf, String> {
    if let Some(exact) = folders.iter().map(|folder| folder.join(name)).find(|path| path.is_file()) {
        return Ok(exact);
    }
    let parts = parts_of(name);
    for first in 0..parts.len() {
        for folder in folders {
            if let Some(path) = follow(folder, &parts[first..])?.filter(|path| path.is_file()) {
                return Ok(path);
            }
        }
    }
    let searched: Vec<_> = folders.iter().map(|folder| listable(folder).display().to_string()).collect();
    Err(format!("there is no file `{}` in {}", parts.last().unwrap_or(&name), searched.join(" or ")))
}

/// The folders and the file of a path, without its drive.
fn parts_of(name: &str) -> Vec<&str> {
    let without_drive = name.rsplit_once(':').map_or(name, |(_, rest)| rest);
    without_drive.split(['/', '\\']).filter(|part| !matches!(*part, "" | ".")).collect()
}

fn follow(folder: &Path, parts: &[&str]) -> Result<Option<PathBuf>, String> {
    let mut path = folder.to_path_buf();
    for part in parts {
        if path.join(part).exists() {
            path.push(part);
            continue;
        }
        let names = listable(&path).read_dir().into_iter().flatten().flatten().map(|entry| entry.file_name());
        let mut alike: Vec<_> =
            names.filter(|name| name.to_string_lossy().to_lowercase() == part.to_lowercase()).collect();
        alike.sort();
        match &alike[..] {
            [] => return Ok(None),
            [only] => path.push(only),
            [one, other, ..] => {
                return Err(format!(
                    "`{part}` could be `{}` or `{}`; spell it exactly",
                    one.display(),
                    other.display()
                ));
            }
        }
    }
    Ok(Some(path))
}

fn listable(folder: &Path) -> &Path {
    if folder.as_os_str().is_empty() { Path::new(".") } else { folder }
}
