//! Picks the modules out of a folder that also holds fragments, backups and other files.

use std::io;
use std::path::{Path, PathBuf};

use super::regions::{code_only, tokens};
use super::{decode, read_head};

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
