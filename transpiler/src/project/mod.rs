//! The files on disk: finds and loads the modules of a program, and writes its crate.

mod build_script;
mod input;
mod loadable;
mod manifest;
mod name;
mod plan;
mod profiles;
mod project_file;
pub(crate) mod runtime;
mod rustfmt;
mod toml_file;
mod transaction;
mod versions;
mod workspace;

use std::collections::BTreeMap;
use std::path::{Component, Path, PathBuf};

pub(crate) use build_script::build_module;
pub(crate) use input::{Input, Project, parse_code, parse_define, project_file_above};
pub(crate) use name::CrateName;
pub(crate) use plan::Plan;
pub(crate) use rustfmt::{format, format_text};
pub(crate) use toml_file::TomlFile;
use workspace::Surroundings;
pub(crate) use {build_script::write_if_changed, plan::hash};

use crate::emit::SourceMap;
use crate::error::Error;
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
        let surroundings = Surroundings::of(&self.folder)?;
        let dependency = self.runtime_dependency(&surroundings, &mut plan)?;
        let mut files = crate_files(&self.name, &dependency, translation);
        plan.warnings = profiles::warnings(surroundings.manifest().map_or(&self.folder, |root| &root.folder));
        match surroundings {
            Surroundings::Workspace(root) => {
                workspace::refuse_name_clash(&root, &self.folder, &self.name)?;
                workspace::add_member(root, &self.folder, &mut plan)?;
            }
            Surroundings::Package(ref package) => {
                let runtime = self.runtime.clone().unwrap_or_else(|| surroundings.runtime_folder(&self.folder));
                let wanted = [(self.name.package(), &self.folder), (runtime::NAME, &runtime)];
                let absent = wanted.iter().filter(|(name, _)| package.entry(&["dependencies", name]).is_none());
                let line = |(name, folder): &(&str, &PathBuf)| {
                    format!("\n{name} = {{ {} }}", path_dependency(&relative(folder, &package.folder)))
                };
                let (lines, path): (String, _) = (absent.map(line).collect(), package.path());
                plan.advice = (!lines.is_empty())
                    .then(|| format!("to use the crate, add to [dependencies] in {}:{lines}", path.display()));
                files.insert(".gitignore".into(), "/target\n".into());
            }
            Surroundings::Nothing => {
                files.entry("Cargo.toml".into()).or_default().push_str(template!("crate/standalone.toml"));
                files.insert(".gitignore".into(), "/target\n".into());
            }
        }
        plan.generate(&self.folder, files)?;
        Ok(plan)
    }

    fn runtime_dependency(&self, surroundings: &Surroundings, plan: &mut Plan) -> Result<Dependency, Error> {
        if let Some(runtime) = &self.runtime {
            return Ok(Dependency::on_path(&relative(runtime, &self.folder), Some(runtime.clone())));
        }
        let named =
            surroundings.manifest().filter(|root| root.entry(&["workspace", "dependencies", runtime::NAME]).is_some());
        let place = match named {
            Some(root) => root.folder_at(&["workspace", "dependencies", runtime::NAME, "path"]),
            None => Some(surroundings.runtime_folder(&self.folder)),
        };
        let source = match &place {
            Some(place) if named.is_none() => path_dependency(&relative(place, &self.folder)),
            _ => "workspace = true".into(),
        };
        let Some(place) = place else { return Ok(Dependency { source, kept: None }) };
        if place == self.folder {
            return Err(Error::Usage(format!("{} is kept for the runtime; choose another folder", place.display())));
        }
        let is_within_reach = place.starts_with(surroundings.manifest().map_or(&self.folder, |root| &root.folder));
        if is_within_reach && (plan::is_generated(&place) || runtime::existing(&place).is_err()) {
            plan.generate(&place, runtime::files())?;
            return Ok(Dependency { source, kept: None });
        }
        Ok(Dependency { source, kept: Some(runtime::existing(&place)?) })
    }
}

/// How a crate names its runtime.
pub(crate) struct Dependency {
    /// The inside of the inline table.
    source: String,
    /// The folder of a runtime that is not our copy.
    kept: Option<PathBuf>,
}

impl Dependency {
    pub fn on_path(path: &str, kept: Option<PathBuf>) -> Self {
        Dependency { source: path_dependency(path), kept }
    }

    /// Puts the runtime and its features into the template of a manifest.
    pub fn fill_in(&self, manifest: &str) -> String {
        let features = runtime::forwarded_features(self.kept.as_deref());
        manifest.replace("{{features}}", &features).replace("{{runtime}}", &self.source)
    }
}

/// Every file of the crate.
fn crate_files(name: &CrateName, runtime: &Dependency, translation: &Translation) -> Files {
    let manifest = runtime.fill_in(&template!("crate/Cargo.toml.in").replace("{{name}}", name.package()));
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

fn path_dependency(path: &str) -> String {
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
