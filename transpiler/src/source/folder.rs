//! Picks the modules out of a folder that also holds fragments, backups and other files.

use std::collections::BTreeSet;
use std::io;
use std::path::{Path, PathBuf};

use super::regions::{code_only, tokens};
use super::{FileId, Sources, decode, read_head};

/// A module's heading must lie this near the start of its file. Even, so that UTF-16 is cut between units.
const HEAD_BYTES: usize = 1 << 20;

/// The files in `folder` and below that hold a module, sorted by path.
pub(crate) fn modules_in(folder: &Path, cards: bool) -> io::Result<Vec<PathBuf>> {
    let mut entries = folder.read_dir()?.collect::<io::Result<Vec<_>>>()?;
    entries.sort_by_key(|entry| entry.file_name());
    let mut modules = Vec::new();
    for entry in entries {
        let path = entry.path();
        let name = entry.file_name().to_string_lossy().to_lowercase();
        if name.starts_with('.') || has_ending(&name, &["~", "#", ".bak", ".orig", ".old"]) {
            continue;
        }
        if entry.file_type()?.is_dir() {
            // Cargo marks its build folders in this way.
            if !path.join("CACHEDIR.TAG").exists() {
                modules.extend(modules_in(&path, cards)?);
            }
        } else if path.is_file() && holds_module(&path, has_ending(&name, &[".p", ".prl", ".pearl"]), cards) {
            modules.push(path);
        }
    }
    Ok(modules)
}

fn has_ending(name: &str, endings: &[&str]) -> bool {
    endings.iter().any(|ending| name.ends_with(ending))
}

/// A file with a PEARL extension gets the benefit of the doubt, so that its faults are reported.
fn holds_module(path: &Path, is_named_as_pearl: bool, cards: bool) -> bool {
    let decoded = read_head(path, HEAD_BYTES).ok().and_then(|bytes| decode::decode(&bytes, cards).ok());
    let Some(decoded) = decoded else { return is_named_as_pearl };
    let code = code_only(&decoded.text);
    let lines = code.lines().filter(|line| !line.trim_start().starts_with('#'));
    let mut statements = lines.flat_map(|line| line.split(';')).filter(|statement| !statement.trim().is_empty());
    let is_heading = |statement: &str| {
        let words: Vec<_> = tokens(statement).take(6).collect();
        let is_keyword = ["MODULE", "SHELLMODULE"].iter().any(|keyword| words[0].eq_ignore_ascii_case(keyword));
        is_keyword && words.len() <= 5 && !matches!(words.get(1), Some(&("=" | ":")))
    };
    if is_named_as_pearl {
        return statements.any(is_heading);
    }
    let is_control_line = |statement: &&str| tokens(statement).nth(1) == Some("=");
    let has_part = |token: &str| ["PROBLEM", "SYSTEM", "MODEND"].iter().any(|part| token.eq_ignore_ascii_case(part));
    statements.find(|statement| !is_control_line(statement)).is_some_and(is_heading)
        && statements.any(|statement| has_part(statement.trim()))
}

/// Files that hold the same module.
pub(crate) struct Versions {
    /// Empty if the module has no name.
    pub module: String,
    pub files: Vec<FileId>,
}

impl Sources {
    /// Those of `files` that are versions of each other.
    pub(crate) fn versions_among(&self, files: &[FileId]) -> Vec<Versions> {
        if files.len() < 2 {
            return Vec::new();
        }
        let mut groups: Vec<Vec<(FileId, Outline)>> = Vec::new();
        for &file in files {
            let outline = Outline::of(&self.file(file).text);
            match groups.iter_mut().find(|group| group.iter().any(|(_, other)| outline.is_version_of(other))) {
                Some(group) => group.push((file, outline)),
                None => groups.push(vec![(file, outline)]),
            }
        }
        let versions = |group: Vec<(FileId, Outline)>| Versions {
            module: group[0].1.modules.first().cloned().unwrap_or_default(),
            files: group.iter().map(|(file, _)| *file).collect(),
        };
        groups.into_iter().filter(|group| group.len() > 1).map(versions).collect()
    }
}

/// The names that a file defines. It is read without a parser, since an old version may not parse.
#[derive(Default)]
struct Outline {
    modules: BTreeSet<String>,
    /// Routines and GLOBAL data.
    definitions: BTreeSet<String>,
    global_routines: BTreeSet<String>,
}

impl Outline {
    fn of(text: &str) -> Self {
        let mut outline = Outline::default();
        for statement in code_only(text).split(';') {
            let lines = statement.lines().filter(|line| !line.trim_start().starts_with('#'));
            let words: Vec<_> = lines.flat_map(tokens).take(200).collect();
            let is = |at: usize, keywords: &[&str]| {
                words.get(at).is_some_and(|word| keywords.iter().any(|keyword| word.eq_ignore_ascii_case(keyword)))
            };
            let has = |keyword: &str| words.iter().any(|word| word.eq_ignore_ascii_case(keyword));
            let name_from = |at: usize| words.iter().skip(at).find(|word| **word != "(").map(ToString::to_string);
            let is_declaration = is(0, &["DCL", "DECLARE"]);
            if is(0, &["MODULE", "SHELLMODULE"]) && !is(1, &["=", ":"]) {
                outline.modules.extend(name_from(if is(1, &["LIBRARY"]) { 2 } else { 1 }));
            }
            let routine = if is(1, &[":"]) && is(2, &["PROC", "PROCEDURE", "TASK"]) {
                name_from(0)
            } else if is(0, &["TASK"]) && has(":") || is_declaration && is(2, &["PROC", "PROCEDURE"]) && has("=") {
                name_from(1)
            } else {
                None
            };
            outline.global_routines.extend(routine.clone().filter(|_| has("GLOBAL")));
            outline.definitions.extend(routine.or_else(|| name_from(1).filter(|_| is_declaration && has("GLOBAL"))));
        }
        outline
    }

    /// A single name that is defined twice is better left to the checker, which shows the place.
    fn is_version_of(&self, other: &Outline) -> bool {
        let shared = self.global_routines.intersection(&other.global_routines).count();
        let is_renamed = shared > 1 && 2 * shared > self.global_routines.len().min(other.global_routines.len());
        let is_alike = !self.definitions.is_disjoint(&other.definitions)
            || self.definitions.is_empty() && other.definitions.is_empty();
        is_renamed || is_alike && !self.modules.is_disjoint(&other.modules)
    }
}
