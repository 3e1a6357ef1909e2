//! A folder of files that no name can leave.

use std::fs;
use std::io::{self, Write};
use std::path::{Component, Path, PathBuf};

use super::stream::open_files::{Unsynced, unless_unsupported};
use super::{DeviceError, DeviceErrorKind, DeviceResult};

#[derive(Clone, Debug)]
pub(super) struct Folder {
    pub root: PathBuf,
    /// Whether a missing folder is an error. Otherwise it is made along with its first file.
    pub must_exist: bool,
}

/// When the new content of a replaced file is to survive a loss of power.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Durability {
    /// Before it gets the file's name. The whole program waits for the disk.
    AtOnce,
    /// By the next CLOSE or SYNC.
    Soon,
    Never,
}

impl Folder {
    /// Whether the program could make this folder.
    pub fn may_hold(&self, folder: &Path) -> bool {
        let [root, folder] = [&self.root, folder].map(|path| std::path::absolute(path).unwrap_or_default());
        folder.starts_with(root)
    }

    /// The path of `name`, which need not exist.
    pub fn resolve(&self, name: &str) -> DeviceResult<PathBuf> {
        let relative = plain_relative_path(name)?;
        if self.must_exist && !self.root.exists() {
            let message = format!("the folder {} does not exist", self.root.display());
            return Err(DeviceError::new(DeviceErrorKind::NotFound, message));
        }
        let mut path = self.root.clone();
        for component in relative.components() {
            path.push(component);
            // A dangling link counts as leaving: creating the file would follow it.
            let stays = || Some(path.canonicalize().ok()?.starts_with(self.root.canonicalize().ok()?));
            if path.is_symlink() && stays() != Some(true) {
                return Err(leaves_folder(name));
            }
        }
        Ok(path)
    }

    /// As `resolve`, and makes the folders above the file.
    pub fn resolve_new(&self, name: &str, unsynced: &Unsynced) -> DeviceResult<PathBuf> {
        let path = self.resolve(name)?;
        if let Some(parent) = path.parent().filter(|parent| !parent.is_dir()) {
            let missing: Vec<_> = parent.ancestors().take_while(|folder| !folder.exists()).collect();
            fs::create_dir_all(parent).map_err(|error| at_path(error, parent))?;
            missing.into_iter().for_each(|folder| unsynced.add_name(folder));
        }
        Ok(path)
    }

    pub fn list(&self) -> DeviceResult<Vec<String>> {
        if !self.must_exist && !self.root.exists() {
            return Ok(Vec::new());
        }
        let entries = fs::read_dir(&self.root).map_err(|error| at_path(error, &self.root))?;
        let mut names: Vec<_> = entries.flatten().map(|entry| entry.file_name().to_string_lossy().into()).collect();
        names.sort();
        Ok(names)
    }

    /// Replaces the file in one step, so that a kill leaves the old or the new content.
    pub fn replace(&self, name: &str, content: &[u8], durability: Durability, unsynced: &Unsynced) -> DeviceResult<()> {
        let path = self.resolve_new(name, unsynced)?;
        let path = if path.is_symlink() { path.canonicalize().unwrap_or(path) } else { path };
        // The name is always the same, so that the draft which a kill has left goes with the next one.
        let draft = path.with_file_name(format!(".{}.draft", path.file_name().unwrap_or_default().to_string_lossy()));
        fs::remove_file(&draft).ok();
        let write = || -> io::Result<()> {
            let mut file = fs::File::create_new(&draft)?;
            if let Ok(old) = fs::metadata(&path) {
                file.set_permissions(old.permissions()).ok();
            }
            file.write_all(content)?;
            if durability == Durability::AtOnce && unsynced.is_wanted {
                unless_unsupported(file.sync_data())?;
            }
            fs::rename(&draft, &path)
        };
        write().map_err(|error| {
            fs::remove_file(&draft).ok();
            at_path(error, &path)
        })?;
        if durability != Durability::Never {
            unsynced.add_content(&path);
            unsynced.add_name(&path);
        }
        Ok(())
    }
}

pub(super) fn at_path(error: std::io::Error, path: &Path) -> DeviceError {
    DeviceError::from(error).context(path.display())
}

/// Accepts only names that lead downwards.
pub(super) fn plain_relative_path(name: &str) -> DeviceResult<PathBuf> {
    let mut path = PathBuf::new();
    for component in Path::new(name).components() {
        match component {
            Component::Normal(part) => path.push(part),
            Component::CurDir => {}
            Component::ParentDir | Component::RootDir | Component::Prefix(_) => return Err(leaves_folder(name)),
        }
    }
    if path.as_os_str().is_empty() || name.contains('\0') {
        return Err(DeviceError::new(DeviceErrorKind::BadName, format!("{name:?} is not a file name")));
    }
    Ok(path)
}

fn leaves_folder(name: &str) -> DeviceError {
    DeviceError::new(DeviceErrorKind::BadName, format!("the name {name:?} would leave the device's folder"))
}

#[cfg(test)]
mod tests {
    use super::*;

    fn folder_in(parent: &Path) -> Folder {
        Folder { root: parent.join("disc"), must_exist: false }
    }

    fn put(folder: &Folder, name: &str) -> DeviceResult<()> {
        folder.replace(name, b"x", Durability::AtOnce, &Unsynced::default())
    }

    #[test]
    fn a_draft_that_a_kill_has_left_is_no_obstacle_and_goes() {
        let parent = tempfile::tempdir().unwrap();
        let folder = folder_in(parent.path());
        put(&folder, ".LOG.draft").and_then(|()| put(&folder, "LOG")).unwrap();
        assert_eq!(folder.list().unwrap(), ["LOG"]);
    }

    #[test]
    fn names_that_lead_out_are_refused() {
        let parent = tempfile::tempdir().unwrap();
        let absolute = parent.path().join("outside");
        for name in ["../outside", "a/../../outside", absolute.to_str().unwrap(), "", ".", "a\0b"] {
            let error = put(&folder_in(parent.path()), name).unwrap_err();
            assert_eq!(error.kind(), DeviceErrorKind::BadName, "{name:?}");
        }
        assert_eq!(fs::read_dir(parent.path()).unwrap().count(), 0);
    }

    #[cfg(unix)]
    #[test]
    fn links_may_lead_within_the_folder_only() {
        use std::os::unix::fs::symlink;
        let parent = tempfile::tempdir().unwrap();
        let folder = folder_in(parent.path());
        put(&folder, "logs/today").unwrap();
        symlink(parent.path(), folder.root.join("up")).unwrap();
        symlink(parent.path().join("absent"), folder.root.join("dangling")).unwrap();
        symlink("logs", folder.root.join("inside")).unwrap();

        assert_eq!(folder.resolve("up/file").unwrap_err().kind(), DeviceErrorKind::BadName);
        assert_eq!(folder.resolve("dangling").unwrap_err().kind(), DeviceErrorKind::BadName);
        assert_eq!(fs::read(folder.resolve("inside/today").unwrap()).unwrap(), b"x");
    }

    #[test]
    fn a_folder_that_must_exist_is_not_made() {
        let parent = tempfile::tempdir().unwrap();
        let folder = Folder { must_exist: true, ..folder_in(parent.path()) };
        assert_eq!(put(&folder, "file").unwrap_err().kind(), DeviceErrorKind::NotFound);
    }
}
