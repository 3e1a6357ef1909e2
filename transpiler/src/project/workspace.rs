//! The cargo workspace or plain package around the output folder.

use std::path::{Path, PathBuf};

use toml_edit::{Array, Value};

use super::manifest::Manifest;
use super::{CrateName, Plan, plan, relative, resolve, runtime};
use crate::error::Error;

pub(super) enum Surroundings {
    Workspace(Manifest),
    /// A package that is in no workspace.
    Package(Manifest),
    Nothing,
}

impl Surroundings {
    /// Follows cargo's search for the workspace of a crate in `folder`.
    pub fn of(folder: &Path) -> Result<Self, Error> {
        let mut package = None;
        for above in folder.ancestors().skip(1) {
            match Manifest::read(above)? {
                Some(root) if root.is_workspace() && root.excludes(folder) => break,
                Some(root) if root.is_workspace() => return Ok(Surroundings::Workspace(root)),
                // The package belongs to a workspace elsewhere, which the crate cannot join.
                Some(member) if member.entry(&["package", "workspace"]).is_some() => return Ok(Surroundings::Nothing),
                other => package = package.or(other.filter(|other| other.package_name().is_some())),
            }
        }
        // What lies in a build folder is no part of the package.
        let is_built = |package: &Manifest| {
            folder
                .ancestors()
                .take_while(|above| *above != package.folder)
                .any(|above| above.join("CACHEDIR.TAG").exists())
        };
        Ok(package.filter(|package| !is_built(package)).map_or(Surroundings::Nothing, Surroundings::Package))
    }

    pub fn manifest(&self) -> Option<&Manifest> {
        match self {
            Surroundings::Workspace(manifest) | Surroundings::Package(manifest) => Some(manifest),
            Surroundings::Nothing => None,
        }
    }

    /// The runtime for the crate in `folder`. Cargo takes only one package of a name, so one that is in use is shared.
    pub fn runtime_folder(&self, folder: &Path) -> PathBuf {
        let own = folder.join(runtime::NAME);
        let Some(root) = self.manifest() else { return own };
        let others = root.members().filter(|member| member != folder);
        let in_use = others.filter_map(|member| Manifest::mentioning(&member, runtime::NAME)?.runtime_folder()).next();
        let earlier = Some(own).filter(|own| matches!(self, Surroundings::Package(_)) && plan::is_generated(own));
        in_use.or(earlier).unwrap_or_else(|| root.folder.join(runtime::NAME))
    }
}

/// Lists `folder` as a member, unless it is one, and leaves the rest of the manifest as it is.
pub(super) fn add_member(mut workspace: Manifest, folder: &Path, plan: &mut Plan) -> Result<(), Error> {
    if workspace.member_entry(folder).is_some() {
        return Ok(());
    }
    let (path, member) = (workspace.path(), relative(folder, &workspace.folder));
    let members = workspace.document["workspace"]["members"].or_insert(toml_edit::value(Array::new())).as_array_mut();
    let not_a_list = || Error::Output(format!("`workspace.members` in {} is not a list", path.display()));
    append(members.ok_or_else(not_a_list)?, &member);
    let mut edited = workspace.document.to_string();
    if workspace.text.contains("\r\n") {
        edited = edited.replace("\r\n", "\n").replace('\n', "\r\n");
    }
    plan.replace(resolve(&path)?, edited)
}

pub(super) fn refuse_name_clash(root: &Manifest, folder: &Path, name: &CrateName) -> Result<(), Error> {
    let name = name.package();
    let others = root.members().filter(|member| member != folder);
    let mut others = others.filter_map(|member| Manifest::mentioning(&member, name));
    others.find(|other| other.package_name() == Some(name)).map_or(Ok(()), |other| {
        let place = other.folder.display();
        Err(Error::Usage(format!("the workspace has a package `{name}` in {place}; choose another name with --name")))
    })
}

/// Appends in the style of the list: on a line of its own if the last entry is, and behind that entry's comment.
fn append(list: &mut Array, entry: &str) {
    let text_of = |raw: Option<&toml_edit::RawString>| raw.and_then(|raw| raw.as_str()).unwrap_or_default().to_string();
    let Some(last) = list.iter_mut().last() else { return list.push(entry) };
    let (before, after) = (text_of(last.decor().prefix()), text_of(last.decor().suffix()));
    last.decor_mut().set_suffix("");
    let ending = after + &text_of(Some(list.trailing()));
    let (comment, closing) = ending.split_at(ending.rfind('\n').unwrap_or(0));
    let indent = before.rfind('\n').map_or(if comment.is_empty() { " " } else { "\n" }, |at| &before[at..]);
    list.push_formatted(Value::from(entry).decorated(format!("{comment}{indent}"), ""));
    list.set_trailing(closing);
}

#[test]
fn a_member_is_added_in_the_style_of_the_list() {
    for (before, after) in [
        ("[]", "[\"new\"]"),
        ("[\"a\"]", "[\"a\", \"new\"]"),
        ("[ \"a\" ]", "[ \"a\", \"new\" ]"),
        ("[\n    \"a\", # ours\n]", "[\n    \"a\", # ours\n    \"new\",\n]"),
        ("[\n  \"a\" # ours\n]", "[\n  \"a\", # ours\n  \"new\"\n]"),
    ] {
        let mut list = before.parse::<Value>().unwrap();
        append(list.as_array_mut().unwrap(), "new");
        assert_eq!(list.to_string(), after);
    }
}
