//! A folder of files that no name can leave.

use std::fs;
use std::path::{Component, Path, PathBuf};
use std::sync::atomic::{AtomicU64, Ordering};

use super::{DeviceError, DeviceErrorKind, DeviceResult};

#[derive(Clone, Debug)]
pub(super) struct Folder {
    pub root: PathBuf,
    /// Whether a missing folder is an error. Otherwise it is made along with its first file.
    pub must_exist: bool,
}

impl Folder {
    /// The path of `name`, which need not exist.
    pub fn resolve(&self, name: &str) -> DeviceResult<PathBuf> {
        let relative = plain_relative_path(name)?;
        let Ok(root) = self.root.canonicalize() else {
            if self.must_exist {
                let message = format!("the folder {} does not exist", self.root.display());
                return Err(DeviceError::new(DeviceErrorKind::NotFound, message));
            }
            return Ok(self.root.join(relative));
        };
        let mut path = root.clone();
        for component in relative.components() {
            path.push(component);
            // A dangling link counts as leaving: creating the file would follow it.
            if path.is_symlink() && !path.canonicalize().is_ok_and(|target| target.starts_with(&root)) {
                return Err(leaves_folder(name));
            }
        }
        Ok(path)
    }

    /// As `resolve`, and makes the folders above the file.
    pub fn resolve_new(&self, name: &str) -> DeviceResult<PathBuf> {
        let path = self.resolve(name)?;
        if let Some(parent) = path.parent() {
            fs::create_dir_all(parent).map_err(|error| at_path(error, parent))?;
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

    /// Replaces the file in one step, so that a crash leaves the old or the new content.
    pub fn replace(&self, name: &str, content: &[u8]) -> DeviceResult<()> {
        static DRAFTS: AtomicU64 = AtomicU64::new(0);
        let path = self.resolve_new(name)?;
        let number = DRAFTS.fetch_add(1, Ordering::Relaxed);
        let draft = path.with_file_name(format!(".draft-{}-{number}", std::process::id()));
        let written = fs::File::create_new(&draft).and_then(|mut file| std::io::Write::write_all(&mut file, content));
        written.and_then(|()| fs::rename(&draft, &path)).map_err(|error| {
            fs::remove_file(&draft).ok();
            at_path(error, &path)
        })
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

    #[test]
    fn names_that_lead_out_are_refused() {
        let parent = tempfile::tempdir().unwrap();
        let absolute = parent.path().join("outside");
        for name in ["../outside", "a/../../outside", absolute.to_str().unwrap(), "", ".", "a\0b"] {
            let error = folder_in(parent.path()).replace(name, b"x").unwrap_err();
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
        folder.replace("logs/today", b"x").unwrap();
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
        assert_eq!(folder.replace("file", b"x").unwrap_err().kind(), DeviceErrorKind::NotFound);
    }
}
