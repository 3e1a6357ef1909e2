//! The build cache of `pearl2rs run`.
//!
//! Every program is built as the same package, one at a time, so cargo's folder does not grow with their number.
//! Each finished binary is copied out under a hash of its sources, and runs again without cargo.

use std::env::{self, consts::EXE_SUFFIX};
use std::fs::{self, File, TryLockError};
use std::path::{Path, PathBuf};
use std::time::{Duration, SystemTime};

use super::cargo::{self, BuildError, BuildOptions};
use super::messages;
use crate::error::Error;
use crate::pipeline::Translation;
use crate::project::{self, Dependency, Files, runtime, template, write_if_changed};

const PACKAGE: &str = "pearl-package";
const TARGET: &str = "pearl-target";
const RUNTIMES: &str = "pearl-runtimes";
const BINARIES: &str = "pearl-binaries";

const MAX_BUILD_BYTES: u64 = 2 << 30;
const MAX_BINARY_BYTES: u64 = 256 << 20;

/// More Rust than this is optimised on several cores, though it then runs a few per cent slower.
const MAX_BYTES_IN_ONE_UNIT: usize = 300_000;

pub(super) struct Cache {
    root: PathBuf,
}

impl Cache {
    pub fn open() -> Result<Self, Error> {
        let users_cache = || {
            let home = || env::home_dir().map(|home| home.join(".cache"));
            Some(setting("XDG_CACHE_HOME").or_else(|| setting("LOCALAPPDATA")).or_else(home)?.join("pearl2rs"))
        };
        let no_home = Error::Output("there is no home folder for the build cache; set PEARL2RS_CACHE".into());
        let root = project::resolve(&setting("PEARL2RS_CACHE").or_else(users_cache).ok_or(no_home)?)?;
        fs::create_dir_all(root.join(BINARIES)).map_err(|cause| {
            Error::Output(format!(
                "cannot make the build cache {}: {cause}; PEARL2RS_CACHE names another",
                root.display()
            ))
        })?;
        Ok(Cache { root })
    }

    /// The program's binary, built now unless the cache has it.
    pub fn binary(&self, name: &str, translation: &Translation, options: BuildOptions) -> Result<PathBuf, BuildError> {
        let own_runtime = setting("PEARL2RS_RUNTIME").map(|folder| runtime::existing(&folder)).transpose()?;
        let runtime_files = runtime::files();
        let runtime = own_runtime.clone().unwrap_or_else(|| self.root.join(RUNTIMES).join(hash_of(&runtime_files, "")));
        let package = package_files(translation, &runtime, options.release);
        let flags = format!("{options:?} {:?}", env::var_os("RUSTFLAGS"));
        let binary = self.root.join(BINARIES).join(hash_of(&package, &flags) + EXE_SUFFIX);
        // Only cargo can tell whether a runtime of the user's has changed.
        let is_cached = || own_runtime.is_none() && mark_as_used(&binary);
        if is_cached() {
            return Ok(binary);
        }
        let _lock = self.lock()?;
        if is_cached() {
            return Ok(binary);
        }
        self.trim();
        if own_runtime.is_none() {
            write_all(&runtime, &runtime_files)?;
        }
        self.write_package(&package)?;
        let built = cargo::build(name, &self.root.join(PACKAGE), &self.root.join(TARGET), options)?;
        let unfinished = self.root.join(BINARIES).join("unfinished");
        fs::copy(built, &unfinished)
            .and_then(|_| fs::rename(&unfinished, &binary))
            .map_err(Error::io("write", &binary))?;
        Ok(binary)
    }

    fn lock(&self) -> Result<File, Error> {
        let path = self.root.join("pearl.lock");
        let file = File::create(&path).map_err(Error::io("write", &path))?;
        if let Err(TryLockError::WouldBlock) = file.try_lock() {
            messages::status("Waiting", "for another build in the same cache");
            file.lock().map_err(Error::io("lock", &path))?;
        }
        Ok(file)
    }

    fn write_package(&self, files: &Files) -> Result<(), Error> {
        let folder = self.root.join(PACKAGE);
        if fs::read_to_string(folder.join("Cargo.toml")).ok().as_ref() != files.get("Cargo.toml") {
            // Cargo keeps the versions that the runtime was tested with, and drops the entries that it does not need.
            write_if_changed(&folder.join("Cargo.lock"), include_str!(env!("PEARL2RS_PINNED_LOCK")))?;
        }
        _ = fs::remove_dir_all(folder.join("src"));
        write_all(&folder, files)
    }

    /// Drops the binaries that were used least lately, and starts afresh when old toolchains and runtimes pile up.
    fn trim(&self) {
        let builds = [TARGET, RUNTIMES].map(|folder| self.root.join(folder));
        if builds.iter().map(|folder| size_of_tree(folder)).sum::<u64>() > MAX_BUILD_BYTES {
            builds.iter().for_each(|folder| _ = fs::remove_dir_all(folder));
        }
        let mut binaries: Vec<_> = entries(&self.root.join(BINARIES))
            .filter_map(|(path, about)| Some((about.modified().ok()?.elapsed().unwrap_or_default(), about.len(), path)))
            .collect();
        binaries.sort();
        let mut total = 0;
        for (unused_for, size, path) in binaries {
            total += size;
            // Another run may be about to start a binary that it has just found.
            if total > MAX_BINARY_BYTES && unused_for > Duration::from_secs(10) {
                _ = fs::remove_file(path);
            }
        }
    }
}

fn package_files(translation: &Translation, runtime: &Path, is_release: bool) -> Files {
    // A library is compiled beside the runtime, which saves most in a release build. A module spares each edit a crate.
    let module = if is_release { "" } else { "\n#[path = \"lib.rs\"]\nmod pearl_program;\n" };
    let is_large = translation.files.iter().map(|file| file.text.len()).sum::<usize>() > MAX_BYTES_IN_ONE_UNIT;
    let mut manifest = template!("crate/run.toml.in")
        .replace("{{is_library}}", &is_release.to_string())
        .replace("{{release_units}}", if is_large { "4" } else { "1" });
    if setting("PEARL2RS_QUICK").is_none() {
        manifest.push_str(template!("crate/run-optimised.toml"));
    }
    let manifest = Dependency::on_path(&runtime.to_string_lossy(), None).fill_in(&manifest);
    let main = template!("crate/main.rs.in").replace("{{crate}}", "pearl_program") + module;
    let mut files = project::library_files(translation);
    files.extend([("Cargo.toml".into(), manifest), ("src/main.rs".into(), main)]);
    files
}

fn setting(variable: &str) -> Option<PathBuf> {
    env::var_os(variable).filter(|value| !value.is_empty()).map(PathBuf::from)
}

fn hash_of(files: &Files, flags: &str) -> String {
    let pieces: Vec<&str> = files.iter().flat_map(|(path, text)| [path.as_str(), text]).chain([flags]).collect();
    project::hash(pieces.join("\0").as_bytes())
}

fn write_all(folder: &Path, files: &Files) -> Result<(), Error> {
    files.iter().try_for_each(|(path, text)| write_if_changed(&folder.join(path), text))
}

/// Whether the binary exists.
fn mark_as_used(binary: &Path) -> bool {
    File::open(binary).map(|file| file.set_modified(SystemTime::now())).is_ok()
}

fn entries(folder: &Path) -> impl Iterator<Item = (PathBuf, fs::Metadata)> {
    folder.read_dir().into_iter().flatten().flatten().filter_map(|entry| Some((entry.path(), entry.metadata().ok()?)))
}

fn size_of_tree(folder: &Path) -> u64 {
    entries(folder).map(|(path, about)| if about.is_dir() { size_of_tree(&path) } else { about.len() }).sum()
}

#[test]
fn the_binaries_used_least_lately_are_dropped() {
    let folder = tempfile::tempdir().unwrap();
    let binaries = folder.path().join(BINARIES);
    fs::create_dir(&binaries).unwrap();
    for (name, hours) in [("old", 3), ("new", 1), ("middle", 2)] {
        let file = File::create(binaries.join(name)).unwrap();
        file.set_len(MAX_BINARY_BYTES / 2).unwrap();
        file.set_modified(SystemTime::now() - Duration::from_hours(hours)).unwrap();
    }
    Cache { root: folder.path().into() }.trim();
    assert_eq!(["old", "middle", "new"].map(|name| binaries.join(name).exists()), [false, true, true]);
}
