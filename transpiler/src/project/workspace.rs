//! The cargo workspace around the output folder.

use std::fs;
use std::path::{Path, PathBuf};

use glob::{MatchOptions, Pattern};
use toml_edit::{Array, DocumentMut, Item, Value};

use super::{CrateName, Plan, relative, runtime};
use crate::Error;

pub(super) struct Workspace {
    pub root: PathBuf,
    text: String,
    manifest: DocumentMut,
}

impl Workspace {
    /// The workspace that cargo would assign to a crate in `folder`.
    pub fn around(folder: &Path) -> Result<Option<Self>, Error> {
        for root in folder.ancestors().skip(1) {
            let path = root.join("Cargo.toml");
            if !path.is_file() {
                continue;
            }
            let text = fs::read_to_string(&path).map_err(Error::io("read", &path))?;
            let manifest: DocumentMut = text
                .parse()
                .map_err(|cause| Error::Output(format!("{} is not valid TOML: {cause}", path.display())))?;
            if manifest.get("workspace").is_some_and(Item::is_table_like) {
                let workspace = Workspace { root: root.into(), text, manifest };
                let is_below = |key| workspace.list(key).any(|listed| folder.starts_with(root.join(listed)));
                let is_excluded = is_below("exclude") && !is_below("members");
                return Ok((!is_excluded).then_some(workspace));
            }
        }
        Ok(None)
    }

    /// Whether `[workspace.dependencies]` says where the runtime is.
    pub fn names_runtime(&self) -> bool {
        self.manifest["workspace"].get("dependencies").is_some_and(|table| table.get(runtime::NAME).is_some())
    }

    /// Lists `folder` as a member, unless it is one, and leaves the rest of the manifest as it is.
    pub fn add_member(mut self, folder: &Path, name: &CrateName, plan: &mut Plan) -> Result<(), Error> {
        self.refuse_name_clash(folder, name)?;
        let member = relative(folder, &self.root);
        let options = MatchOptions { require_literal_separator: true, ..MatchOptions::new() };
        let covers = |listed: &str| {
            let listed = listed.trim_start_matches("./").trim_end_matches('/');
            listed == member || Pattern::new(listed).is_ok_and(|pattern| pattern.matches_with(&member, options))
        };
        if self.list("members").any(covers) {
            return Ok(());
        }
        let path = self.root.join("Cargo.toml");
        let members = self.manifest["workspace"]["members"].or_insert(toml_edit::value(Array::new())).as_array_mut();
        let not_a_list = || Error::Output(format!("`workspace.members` in {} is not a list", path.display()));
        append(members.ok_or_else(not_a_list)?, &member);
        let mut edited = self.manifest.to_string();
        if self.text.contains("\r\n") {
            edited = edited.replace("\r\n", "\n").replace('\n', "\r\n");
        }
        plan.replace(path, edited)
    }

    fn refuse_name_clash(&self, folder: &Path, name: &CrateName) -> Result<(), Error> {
        let root = Pattern::escape(&self.root.to_string_lossy());
        let members = self.list("members").filter_map(|listed| glob::glob(&format!("{root}/{listed}")).ok());
        let mut others = members.flatten().flatten().chain([self.root.clone()]).filter(|other| other != folder);
        match others.find(|other| has_package(other, name.package())) {
            Some(other) => Err(Error::Usage(format!(
                "the workspace has a package `{}` in {}; choose another name with --name",
                name.package(),
                other.display()
            ))),
            None => Ok(()),
        }
    }

    fn list(&self, key: &str) -> impl Iterator<Item = &str> {
        self.manifest["workspace"].get(key).and_then(Item::as_array).into_iter().flatten().filter_map(Value::as_str)
    }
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

/// Parses only the manifests that mention the name, since a workspace can have hundreds.
fn has_package(folder: &Path, name: &str) -> bool {
    fs::read_to_string(folder.join("Cargo.toml")).is_ok_and(|text| text.contains(name))
        && package_name(folder).as_deref() == Some(name)
}

pub(super) fn package_name(folder: &Path) -> Option<String> {
    let manifest: DocumentMut = fs::read_to_string(folder.join("Cargo.toml")).ok()?.parse().ok()?;
    Some(manifest.get("package")?.get("name")?.as_str()?.into())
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
