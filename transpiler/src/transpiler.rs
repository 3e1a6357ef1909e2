//! The library's entry point.

use std::path::{Path, PathBuf};

use crate::project::{self, CrateName, Target};
use crate::source::SourceOptions;
use crate::{Dialect, Error, Report};

/// The files of one PEARL program, and how to read them.
#[derive(Clone, Debug, Default)]
pub struct Transpiler {
    pub(crate) paths: Vec<PathBuf>,
    pub(crate) dialect: Option<Dialect>,
    pub(crate) follows_openpearl: bool,
    pub(crate) defines: Vec<(String, Option<String>)>,
    pub(crate) source_options: SourceOptions,
    pub(crate) leaks_trees: bool,
}

impl Transpiler {
    /// A program made of these files, and of the modules in these folders.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Transpiler { paths: paths.into_iter().map(Into::into).collect(), ..Transpiler::default() }
    }

    /// Sets the dialect, which is otherwise detected.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        (self.dialect, self.follows_openpearl) = (Some(dialect), false);
        self
    }

    /// Reads PEARL 90, with OpenPEARL's values and times where it departs from the standard.
    pub fn openpearl(self) -> Self {
        Transpiler { follows_openpearl: true, ..self.dialect(Dialect::Pearl90) }
    }

    /// Adds a folder in which included files are sought.
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.source_options.include_folders.push(folder.into());
        self
    }

    /// Defines a name for the preprocessor.
    pub fn define(mut self, name: &str, value: Option<&str>) -> Self {
        self.defines.push((name.into(), value.map(Into::into)));
        self
    }

    /// Ends each line at column 72, before the sequence number of a punched card.
    pub fn cards(mut self) -> Self {
        self.source_options.cards = true;
        self
    }

    /// Checks the program, and gives the warnings.
    pub fn check(&self) -> Result<Report, Error> {
        Ok(self.with_program(|_, _, _| ())?.1)
    }

    /// Writes the program as a crate into `folder`, as `pearl2rs convert` does, and gives the warnings.
    pub fn convert(&self, folder: impl AsRef<Path>) -> Result<Report, Error> {
        let target = Target::new(folder.as_ref(), None, None)?;
        let mut translation = self.translate()?;
        project::format(&mut translation.files);
        target.plan(&translation)?.write(false)?;
        Ok(translation.report)
    }

    /// For a build script: writes the program as the module `name`, and tells cargo the warnings and what to watch.
    ///
    /// The crate declares the module with `include!(concat!(env!("OUT_DIR"), "/NAME.rs"));`.
    pub fn build_module(&self, name: &str) -> Result<(), Error> {
        project::build_module(self, &CrateName::exact(name)?)
    }

    /// For the fuzz targets: every stage, and no file written.
    #[cfg(fuzzing)]
    pub fn translate_only(&self) -> Result<Report, Error> {
        let translation = self.translate()?;
        std::hint::black_box(project::library_files(&translation));
        Ok(translation.report)
    }
}
