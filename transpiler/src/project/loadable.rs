//! Makes sure that cargo can still load the workspaces that a plan touches.

use std::collections::{BTreeMap, BTreeSet};
use std::env;
use std::path::Path;
use std::process::{Command, Stdio};

use super::manifest::{self, Manifest};
use super::relative;
use super::transaction::{self, Change};
use crate::error::Error;

/// Makes all changes, or none if they would break a workspace.
pub(super) fn apply(changes: &[Change]) -> Result<(), Error> {
    let new_folders = changes.iter().flat_map(|change| change.path.ancestors().skip(1).take_while(|up| !up.exists()));
    let new_folders: BTreeSet<&Path> = new_folders.collect();
    let manifests = changes.iter().filter(|change| change.path.ends_with(manifest::FILE));
    let packages: BTreeSet<&Path> = manifests.filter_map(|change| change.path.parent()).collect();
    let mut workspaces = BTreeMap::new();
    for &folder in new_folders.union(&packages) {
        let mut around = folder.ancestors().filter_map(|up| Manifest::mentioning(up, "workspace"));
        let Some(workspace) = around.find(Manifest::is_workspace) else { continue };
        if !packages.contains(folder) {
            refuse_member_without_package(&workspace, folder)?;
        }
        workspaces.insert(workspace.folder.clone(), workspace);
    }
    // A workspace that does not load now may be waiting for more than this crate.
    workspaces.retain(|_, workspace| complaint(workspace).is_none());
    transaction::apply(changes, || {
        let broken = workspaces.values().find_map(|workspace| Some((workspace.path(), complaint(workspace)?)));
        broken.map_or(Ok(()), |(path, complaint)| {
            let path = path.display();
            Err(Error::Output(format!("nothing was written, because cargo could then not load {path}:\n{complaint}")))
        })
    })
}

/// The usual cause, which gets advice, and is found without cargo.
fn refuse_member_without_package(workspace: &Manifest, folder: &Path) -> Result<(), Error> {
    let Some(entry) = workspace.member_entry(folder).filter(|_| !workspace.excludes(folder)) else { return Ok(()) };
    Err(Error::Output(format!(
        "nothing was written, because cargo could then not load {}: its member \"{entry}\" matches the folder {}, \
         which would hold no package. Choose another folder, or list the members one by one.",
        workspace.path().display(),
        relative(folder, &workspace.folder),
    )))
}

/// Why cargo cannot load the workspace. Without cargo there is no complaint.
fn complaint(workspace: &Manifest) -> Option<String> {
    let output = Command::new(env::var_os("CARGO").unwrap_or("cargo".into()))
        .args(["metadata", "--offline", "--no-deps", "--format-version=1", "--color=never", "--quiet"])
        .current_dir(&workspace.folder)
        .env("RUSTUP_AUTO_INSTALL", "0")
        .stdin(Stdio::null())
        .stdout(Stdio::null())
        .output();
    let failure = output.ok().filter(|output| !output.status.success())?;
    Some(String::from_utf8_lossy(&failure.stderr).trim_end().into())
}
