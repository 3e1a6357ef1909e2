//! From the paths and options that a user gives to the loaded modules of a program.

use std::collections::HashSet;
use std::env;
use std::path::{Path, PathBuf};

use super::project_file::{self, ProjectFile};
use super::versions;
use crate::diagnostic::{Code, codes};
use crate::error::Error;
use crate::pipeline::{Job, Options, StartTasks};
use crate::source::{self, SourceOptions, Sources, Span, Unsaved, identity};

/// A program as the command line or a build script names it.
#[derive(Clone, Debug, Default)]
pub(crate) struct Input {
    /// Files, folders and at most one project file. Without any, a project file is sought from here upwards.
    pub paths: Vec<PathBuf>,
    pub options: Options,
    pub source_options: SourceOptions,
}

/// An [`Input`] with what its project file adds.
pub(crate) struct Project {
    /// Files and folders of modules.
    paths: Vec<PathBuf>,
    pub options: Options,
    source_options: SourceOptions,
    file: Option<PathBuf>,
    start: Option<StartTasks>,
    /// The first path that was given, or the folder of the project file.
    origin: PathBuf,
}

impl Input {
    pub fn resolve(&self) -> Result<Project, Error> {
        let given = if self.paths.is_empty() { vec![nearest_project_file()?] } else { self.paths.clone() };
        let (mut paths, mut found) = (Vec::new(), None::<ProjectFile>);
        for path in &given {
            let Some(file) = project_file_of(path) else {
                paths.push(path.clone());
                continue;
            };
            if let Some(first) = &found {
                let (first, second) = (first.path.display(), file.display());
                return Err(Error::Usage(format!("{first} and {second} each describe a program; give one of them")));
            }
            paths.extend_from_slice(&found.insert(ProjectFile::read(&file)?).modules);
        }
        let mut project = Project {
            paths,
            options: self.options.clone(),
            source_options: self.source_options.clone(),
            file: None,
            start: None,
            origin: found.as_ref().map_or(given[0].clone(), |file| folder_of(&file.path).into()),
        };
        if let Some(file) = found.map_or_else(|| project_file_that_lists(&given), |file| Ok(Some(file)))? {
            project.adopt(file);
        }
        Ok(project)
    }
}

impl Project {
    /// What the user gave goes first.
    fn adopt(&mut self, ProjectFile { path, options, source_options, start, .. }: ProjectFile) {
        if self.options.dialect.is_none() {
            (self.options.dialect, self.options.follows_openpearl) = (options.dialect, options.follows_openpearl);
        }
        let given: HashSet<_> = self.options.defines.iter().map(|(name, _)| name.clone()).collect();
        self.options.defines.extend(options.defines.into_iter().filter(|(name, _)| !given.contains(name)));
        self.source_options.include_folders.extend(source_options.include_folders);
        self.options.warnings.allowed.extend(options.warnings.allowed);
        self.options.warnings.denies |= options.warnings.denies;
        self.source_options.cards |= source_options.cards;
        (self.file, self.start) = (Some(path), start);
    }

    /// What the user knows the program as: the name of its first file, or of its folder.
    pub fn name(&self) -> String {
        let path = super::resolve(or_here(&self.origin)).unwrap_or_default();
        let name = self.origin.file_stem().or(path.file_stem());
        name.map_or("program".into(), |name| name.to_string_lossy().into())
    }

    /// The folder beside the source.
    pub fn folder(&self) -> &Path {
        if or_here(&self.origin).is_dir() { &self.origin } else { folder_of(&self.origin) }
    }

    /// The files and folders in which a change can change the program.
    pub fn places(&self) -> impl Iterator<Item = &Path> {
        self.paths.iter().chain(&self.source_options.include_folders).chain(&self.file).map(|path| or_here(path))
    }

    pub fn load(self) -> Result<Job, Error> {
        self.load_with(Unsaved::default())
    }

    /// Takes what an editor holds in place of its files.
    pub fn load_with(self, unsaved: Unsaved) -> Result<Job, Error> {
        if let Some(folder) = self.source_options.include_folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::Usage(format!("there is no include folder {}", folder.display())));
        }
        let (paths, home) = (module_paths(&self.paths, self.source_options.cards)?, self.folder().to_owned());
        let Project { paths: given, options, source_options, file, start, .. } = self;
        let is_cards = source_options.cards;
        let mut job = Job { sources: Sources::new(source_options), options, is_cards, start, ..Job::default() };
        job.sources.prefer(unsaved);
        for path in paths {
            match job.sources.load(&path) {
                Ok(file) => job.modules.push(file),
                Err(cause) => {
                    let span = Span { file: job.sources.add_text(path, String::new()), start: 0, end: 0 };
                    job.diagnostics.error(codes::SOURCE, span, format!("this file cannot be read: {cause}"));
                }
            }
        }
        versions::report(&mut job, &given, &file.unwrap_or_else(|| home.join(project_file::NAME)));
        Ok(job)
    }
}

/// `NAME` or `NAME=VALUE`.
pub(crate) fn parse_define(text: &str) -> Result<(String, Option<String>), &'static str> {
    let (name, value) = text.split_once('=').map_or((text, None), |(name, value)| (name, Some(value.into())));
    let is_name = name.starts_with(|first: char| first.is_ascii_alphabetic() || first == '_')
        && name.bytes().all(|byte| byte.is_ascii_alphanumeric() || byte == b'_');
    if is_name { Ok((name.into(), value)) } else { Err("a name is a letter followed by letters, digits and `_`") }
}

pub(crate) fn parse_code(text: &str) -> Result<&'static Code, &'static str> {
    codes::find(text.trim()).ok_or("`pearl2rs explain` lists the codes")
}

/// The project file that a path names, or that its folder holds.
fn project_file_of(path: &Path) -> Option<PathBuf> {
    if path.is_dir() {
        project_file_of_folder(path)
    } else {
        path.extension().is_some_and(|ending| ending.eq_ignore_ascii_case("toml")).then(|| path.into())
    }
}

/// Modules that are named one by one keep the settings of the project file beside them, if it lists them all.
fn project_file_that_lists(files: &[PathBuf]) -> Result<Option<ProjectFile>, Error> {
    let path = folder_of(&files[0]).join(project_file::NAME);
    if !path.is_file() || !files.iter().all(|file| file.is_file()) {
        return Ok(None);
    }
    let mut project = ProjectFile::read(&path)?;
    let identities = |paths: &[PathBuf]| paths.iter().map(|path| identity(path)).collect::<HashSet<_>>();
    let listed = identities(&module_paths(&project.modules, project.source_options.cards)?);
    let named = identities(files);
    // A part of the program may lack the start tasks.
    project.start.take_if(|_| named != listed);
    Ok(named.is_subset(&listed).then_some(project))
}

fn nearest_project_file() -> Result<PathBuf, Error> {
    let here = env::current_dir().unwrap_or_default();
    let depth = here.ancestors().position(|folder| folder.join(project_file::NAME).is_file()).ok_or_else(|| {
        Error::Usage(format!("no <FILE> was given, and there is no {} in this folder or above", project_file::NAME))
    })?;
    Ok(std::iter::repeat_n("..", depth).chain([project_file::NAME]).collect())
}

/// The files among `given` and the modules in its folders, each once.
fn module_paths(given: &[PathBuf], cards: bool) -> Result<Vec<PathBuf>, Error> {
    let mut paths = Vec::new();
    for path in given {
        let place = or_here(path);
        let unreadable = |cause| Error::Usage(format!("cannot read {}: {cause}", place.display()));
        if !place.metadata().map_err(unreadable)?.is_dir() {
            paths.push(path.clone());
            continue;
        }
        let modules = source::modules_in(place, cards).map_err(unreadable)?;
        if modules.is_empty() {
            return Err(Error::Usage(format!("no file in {} holds a PEARL module", place.display())));
        }
        paths.extend(modules.iter().map(|module| path.join(module.strip_prefix(place).unwrap_or(module))));
    }
    let mut seen = HashSet::new();
    paths.retain(|path| seen.insert(identity(path)));
    Ok(paths)
}

/// The nearest project file in the folders above `file`.
pub(crate) fn project_file_above(file: &Path) -> Option<PathBuf> {
    file.ancestors().skip(1).filter(|folder| folder.is_absolute()).find_map(project_file_of_folder)
}

fn project_file_of_folder(folder: &Path) -> Option<PathBuf> {
    Some(folder.join(project_file::NAME)).filter(|file| file.is_file())
}

/// Empty for the current folder, so that the paths in messages do not start with `./`.
fn folder_of(file: &Path) -> &Path {
    file.parent().unwrap_or(Path::new(""))
}

pub(super) fn or_here(path: &Path) -> &Path {
    if path.as_os_str().is_empty() { Path::new(".") } else { path }
}
