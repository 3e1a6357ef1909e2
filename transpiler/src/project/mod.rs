//! Turns Rust files into a crate on disk.

mod build_script;
mod name;
mod plan;
pub(crate) mod runtime;
mod rustfmt;
mod transaction;
mod workspace;

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

pub(crate) use build_script::build_module;
pub(crate) use name::CrateName;
pub(crate) use plan::Plan;
pub(crate) use rustfmt::format;
use workspace::Workspace;
pub(crate) use {build_script::write_if_changed, plan::hash};

use crate::Error;
use crate::emit::SourceMap;
use crate::pipeline::Translation;

/// The text of a file in `templates/`.
macro_rules! template {
    ($path:literal) => {
        include_str!(concat!(env!("PEARL2RS_TEMPLATES"), "/", $path))
    };
}
pub(crate) use template;

/// Texts by their paths, which are relative and written with `/`.
pub(crate) type Files = BTreeMap<String, String>;

/// Where a crate is to be written.
pub(crate) struct Target {
    pub name: CrateName,
    folder: PathBuf,
    /// A runtime that the user keeps, in place of our copy.
    runtime: Option<PathBuf>,
}

impl Target {
    pub fn new(folder: &Path, name: Option<&str>, runtime: Option<&Path>) -> Result<Self, Error> {
        let folder = resolve(folder)?;
        if folder.exists() && !folder.is_dir() {
            return Err(Error::Usage(format!("{} is not a folder", folder.display())));
        }
        let name = match name {
            Some(name) => CrateName::exact(name)?,
            None => CrateName::of_crate_in(&folder),
        };
        Ok(Target { name, folder, runtime: runtime.map(runtime::existing).transpose()? })
    }

    /// Works out every change, without making any.
    pub fn plan(&self, translation: &Translation) -> Result<Plan, Error> {
        let mut plan = Plan::default();
        let workspace = Workspace::around(&self.folder)?;
        let dependency = self.runtime_dependency(workspace.as_ref(), &mut plan)?;
        let mut files = crate_files(&self.name, &dependency, translation);
        match workspace {
            Some(workspace) => workspace.add_member(&self.folder, &self.name, &mut plan)?,
            None => {
                files.entry("Cargo.toml".into()).or_default().push_str(template!("crate/standalone.toml"));
                files.insert(".gitignore".into(), "/target\n".into());
            }
        }
        plan.generate(&self.folder, files)?;
        Ok(plan)
    }

    fn runtime_dependency(&self, workspace: Option<&Workspace>, plan: &mut Plan) -> Result<String, Error> {
        if let Some(runtime) = &self.runtime {
            return Ok(path_dependency(&relative(runtime, &self.folder)));
        }
        if workspace.is_some_and(Workspace::names_runtime) {
            return Ok("workspace = true".into());
        }
        let copy = workspace.map_or(&self.folder, |workspace| &workspace.root).join(runtime::NAME);
        if copy == self.folder {
            return Err(Error::Usage(format!("{} is kept for the runtime; choose another folder", copy.display())));
        }
        let is_kept_by_user = !plan::is_generated(&copy) && runtime::existing(&copy).is_ok();
        if !is_kept_by_user {
            plan.generate(&copy, runtime::files())?;
        }
        Ok(path_dependency(&relative(&copy, &self.folder)))
    }
}

/// Every file of the crate. `runtime` is the inside of the inline table with which the manifest names the runtime.
pub(crate) fn crate_files(name: &CrateName, runtime: &str, translation: &Translation) -> Files {
    let manifest = template!("crate/Cargo.toml.in")
        .replace("{{name}}", name.package())
        .replace("{{features}}", &runtime::forwarded_features())
        .replace("{{runtime}}", runtime);
    let mut files = library_files(translation);
    files.insert("Cargo.toml".into(), manifest);
    files.insert("src/main.rs".into(), template!("crate/main.rs.in").replace("{{crate}}", &name.identifier()));
    files.insert("rustfmt.toml".into(), template!("crate/rustfmt.toml").into());
    files
}

pub(crate) fn library_files(Translation { files, report }: &Translation) -> Files {
    let map = ("pearl.map".into(), SourceMap::new(files, &report.sources).to_string());
    files.iter().map(|file| (file.path.clone(), file.text.clone())).chain([map]).collect()
}

pub(crate) fn path_dependency(path: &str) -> String {
    format!("path = {}", toml_edit::Value::from(path))
}

/// An absolute path without links or `..`, also where its end does not exist yet.
pub(crate) fn resolve(path: &Path) -> Result<PathBuf, Error> {
    let absolute = std::path::absolute(path).map_err(|cause| Error::Usage(format!("`{}`: {cause}", path.display())))?;
    let mut resolved = PathBuf::new();
    for component in absolute.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            other => resolved.push(other),
        }
        if resolved.is_symlink() {
            resolved = resolved.canonicalize().map_err(Error::io("follow", &resolved))?;
        }
    }
    Ok(resolved)
}

/// The way from `base` to `path`, both resolved, as a manifest writes it.
fn relative(path: &Path, base: &Path) -> String {
    let shared = path.components().zip(base.components()).take_while(|(one, other)| one == other).count();
    let up = base.components().skip(shared).map(|_| "..".into());
    let down = path.components().skip(shared).map(|part| part.as_os_str().to_string_lossy());
    up.chain(down).collect::<Vec<_>>().join("/")
}
