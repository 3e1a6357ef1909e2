//! Changes several files so that a failure leaves all of them as they were.

use std::fs;
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::TempPath;

use crate::error::Error;

/// One file's contents before and after. `None` means that it does not exist.
pub(super) struct Change {
    pub path: PathBuf,
    pub old: Option<Vec<u8>>,
    pub new: Option<String>,
}

/// Writes every new text beside its place first, so that only renaming is left when the first old file goes.
/// `verify` sees the result, and can still refuse it.
pub(super) fn apply(changes: &[Change], verify: impl FnOnce() -> Result<(), Error>) -> Result<(), Error> {
    let mut new_folders = Vec::new();
    let staged: Result<Vec<_>, _> = changes
        .iter()
        .map(|change| stage(change, &mut new_folders).map_err(Error::io("write", &change.path)))
        .collect();
    let result =
        staged.and_then(|staged| commit(changes, staged)).and_then(|()| verify().inspect_err(|_| undo(changes)));
    if result.is_err() {
        new_folders.iter().rev().for_each(|folder| _ = fs::remove_dir(folder));
    }
    result
}

fn stage(change: &Change, new_folders: &mut Vec<PathBuf>) -> io::Result<Option<TempPath>> {
    let (Some(text), Some(folder)) = (&change.new, change.path.parent()) else { return Ok(None) };
    let missing: Vec<&Path> = folder.ancestors().take_while(|folder| !folder.exists()).collect();
    new_folders.extend(missing.into_iter().rev().map(Path::to_path_buf));
    fs::create_dir_all(folder)?;
    // Made by `create_new`, so that it has the usual permissions and not those of a temporary file.
    let mut file = tempfile::Builder::new().make_in(folder, |path| fs::File::create_new(path))?;
    file.write_all(text.as_bytes())?;
    if let Ok(old) = change.path.metadata() {
        file.as_file().set_permissions(old.permissions())?;
    }
    Ok(Some(file.into_temp_path()))
}

fn commit(changes: &[Change], staged: Vec<Option<TempPath>>) -> Result<(), Error> {
    for (done, (change, staged)) in changes.iter().zip(staged).enumerate() {
        let result = match staged {
            Some(staged) => staged.persist(&change.path).map_err(|failure| failure.error),
            None => fs::remove_file(&change.path),
        };
        if let Err(cause) = result {
            undo(&changes[..done]);
            return Err(Error::io("replace", &change.path)(cause));
        }
    }
    Ok(())
}

fn undo(changes: &[Change]) {
    for Change { path, old, .. } in changes {
        _ = old.as_ref().map_or_else(|| fs::remove_file(path), |old| fs::write(path, old));
    }
}

#[test]
fn a_failure_at_the_last_file_restores_the_others() {
    let folder = tempfile::tempdir().unwrap();
    let path = |name| folder.path().join(name);
    fs::write(path("kept"), "old").unwrap();
    fs::create_dir_all(path("blocked/by")).unwrap();
    let change =
        |name, old: Option<&str>| Change { path: path(name), old: old.map(Vec::from), new: Some("new".into()) };

    let changes = [change("kept", Some("old")), change("fresh/file", None), change("blocked", None)];
    assert!(apply(&changes, || Ok(())).is_err());
    assert_eq!(fs::read_to_string(path("kept")).unwrap(), "old");
    assert_eq!(folder.path().read_dir().unwrap().count(), 2);
}
