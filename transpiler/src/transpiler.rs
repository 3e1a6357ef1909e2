//! The library's entry point.

use std::path::{Path, PathBuf};

use crate::diagnostic::Report;
use crate::error::Error;
use crate::project::{self, CrateName, Input, Target};
use crate::source::Dialect;

/// The files of one PEARL program, and how to read them.
#[derive(Clone, Debug, Default)]
pub struct Transpiler {
    input: Input,
}

impl Transpiler {
    /// A program made of these files, and of the modules in these folders.
    ///
    /// A folder with a `pearl.toml` stands for what that file says. The other methods add to it, or override it.
    pub fn new(paths: impl IntoIterator<Item = impl Into<PathBuf>>) -> Self {
        Transpiler { input: Input { paths: paths.into_iter().map(Into::into).collect(), ..Input::default() } }
    }

    /// Sets the dialect, which is otherwise detected.
    pub fn dialect(mut self, dialect: Dialect) -> Self {
        (self.input.options.dialect, self.input.options.follows_openpearl) = (Some(dialect), false);
        self
    }

    /// Reads PEARL 90, with OpenPEARL's values and times where it departs from the standard.
    pub fn openpearl(mut self) -> Self {
        (self.input.options.dialect, self.input.options.follows_openpearl) = (Some(Dialect::Pearl90), true);
        self
    }

    /// Adds a folder in which included files are sought.
    pub fn include_folder(mut self, folder: impl Into<PathBuf>) -> Self {
        self.input.source_options.include_folders.push(folder.into());
        self
    }

    /// Defines a name for the preprocessor.
    pub fn define(mut self, name: &str, value: Option<&str>) -> Self {
        self.input.options.defines.push((name.into(), value.map(Into::into)));
        self
    }

    /// Ends each line at column 72, before the sequence number of a punched card.
    pub fn cards(mut self) -> Self {
        self.input.source_options.cards = true;
        self
    }

    /// Makes the program count the statements that a run reaches, for its options `--report` and `--lcov`.
    pub fn coverage(mut self) -> Self {
        self.input.options.measures_coverage = true;
        self
    }

    /// Checks the program, and gives the warnings.
    pub fn check(&self) -> Result<Report, Error> {
        Ok(self.input.resolve()?.load()?.with_program(|_, _, _| ())?.1)
    }

    /// Writes the program as a crate into `folder`, as `pearl2rs convert` does, and gives the warnings.
    pub fn convert(&self, folder: impl AsRef<Path>) -> Result<Report, Error> {
        let target = Target::new(folder.as_ref(), None, None)?;
        let mut translation = self.input.resolve()?.load()?.translate()?;
        project::format(&mut translation.files);
        target.plan(&translation)?.write(false)?;
        Ok(translation.report)
    }

    /// For a build script: writes the program as the module `name`, and tells cargo the warnings and what to watch.
    ///
    /// The crate declares the module with `include!(concat!(env!("OUT_DIR"), "/NAME.rs"));`.
    pub fn build_module(&self, name: &str) -> Result<(), Error> {
        project::build_module(&self.input, &CrateName::exact(name)?)
    }
}
