//! The way in for the fuzz targets, which touches no file.

use crate::diagnostic::Report;
use crate::error::Error;
use crate::pipeline::{Job, Options};
use crate::project;
use crate::source::Dialect;

/// Takes one source file through every stage.
pub fn translate(dialect: Dialect, source: &[u8]) -> Result<Report, Error> {
    let mut job = Job { options: Options { dialect: Some(dialect), ..Options::default() }, ..Job::default() };
    job.modules.push(job.sources.add_bytes("fuzzed.prl", source).map_err(Error::Usage)?);
    let translation = job.translate()?;
    std::hint::black_box(project::library_files(&translation));
    Ok(translation.report)
}
