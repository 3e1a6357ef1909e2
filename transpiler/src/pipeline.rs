//! Runs the stages in order, from paths to Rust files.

use std::collections::HashSet;
use std::path::PathBuf;
use std::{panic, thread};

use crate::ast::Program;
use crate::check::{self, FrontEndOptions};
use crate::diagnostic::{Diagnostics, codes};
use crate::emit::{self, RustFile};
use crate::source::{self, Dialect, FileId, Sources, Span};
use crate::stack::thread_with_large_stack;
use crate::{Error, Report, Transpiler};

/// The Rust for a program, and the warnings about it.
pub(crate) struct Translation {
    pub files: Vec<RustFile>,
    pub report: Report,
}

impl Transpiler {
    pub(crate) fn translate(&self) -> Result<Translation, Error> {
        let (files, report) = self.with_program(emit::generate)?;
        Ok(Translation { files, report })
    }

    /// Runs the front end, and then `back_end` if there are no errors.
    pub(crate) fn with_program<T: Send>(
        &self,
        back_end: impl FnOnce(Program, &Sources, &mut Diagnostics) -> T + Send,
    ) -> Result<(T, Report), Error> {
        on_large_stack(|| {
            let mut sources = Sources::new(self.source_options.clone());
            let mut diagnostics = Diagnostics::default();
            let files = self.load(&mut sources, &mut diagnostics)?;
            let dialect = self.dialect.unwrap_or_else(|| detect_dialect(&sources, &files, &mut diagnostics));
            let is_readable = !diagnostics.has_errors();
            let mut result = None;
            if is_readable {
                let program = self.front_end(dialect, &mut sources, &files, &mut diagnostics);
                result = (!diagnostics.has_errors()).then(|| back_end(program, &sources, &mut diagnostics));
            }
            let report = Report::new(sources, diagnostics, dialect, is_readable && self.dialect.is_none());
            match result {
                Some(result) if !report.has_errors() => Ok((result, report)),
                _ => Err(Error::Source(Box::new(report))),
            }
        })
    }

    fn front_end(
        &self,
        dialect: Dialect,
        sources: &mut Sources,
        files: &[FileId],
        diagnostics: &mut Diagnostics,
    ) -> Program {
        let options = FrontEndOptions {
            dialect,
            follows_openpearl: self.follows_openpearl,
            defines: self.defines.clone(),
            leaks_trees: self.leaks_trees,
        };
        let program = match dialect {
            Dialect::Pearl73 => check::pearl73::front_end(sources, files, &options, diagnostics),
            Dialect::Pearl90 | Dialect::RtosUh => check::pearl90::front_end(sources, files, &options, diagnostics),
        };
        if !diagnostics.has_errors() {
            check::translatable::check(&program, diagnostics);
        } else if !self.source_options.cards {
            blame_sequence_numbers(sources, diagnostics);
        }
        program
    }

    fn load(&self, sources: &mut Sources, diagnostics: &mut Diagnostics) -> Result<Vec<FileId>, Error> {
        let mut files = Vec::new();
        for path in self.module_paths()? {
            match sources.load(&path) {
                Ok(file) => files.push(file),
                Err(cause) => {
                    let span = Span { file: sources.add_text(path, String::new()), start: 0, end: 0 };
                    diagnostics.error(codes::SOURCE, span, format!("this file cannot be read: {cause}"));
                }
            }
        }
        Ok(files)
    }

    /// The files given and the modules in the folders given, each once.
    fn module_paths(&self) -> Result<Vec<PathBuf>, Error> {
        let mut paths = Vec::new();
        for path in &self.paths {
            let unreadable = |cause| Error::Usage(format!("cannot read {}: {cause}", path.display()));
            if !path.metadata().map_err(unreadable)?.is_dir() {
                paths.push(path.clone());
                continue;
            }
            let modules = source::modules_in(path, self.source_options.cards).map_err(unreadable)?;
            if modules.is_empty() {
                return Err(Error::Usage(format!("no file in {} holds a PEARL module", path.display())));
            }
            paths.extend(modules);
        }
        if paths.is_empty() {
            return Err(Error::Usage("no source file was given".into()));
        }
        if let Some(folder) = self.source_options.include_folders.iter().find(|folder| !folder.is_dir()) {
            return Err(Error::Usage(format!("there is no include folder {}", folder.display())));
        }
        let mut seen = HashSet::new();
        paths.retain(|path| seen.insert(path.canonicalize().unwrap_or_else(|_| path.clone())));
        Ok(paths)
    }
}

fn detect_dialect(sources: &Sources, files: &[FileId], diagnostics: &mut Diagnostics) -> Dialect {
    source::detect_dialect(sources, files).unwrap_or_else(|(early, late)| {
        let message = format!("this file is PEARL 90, but {} is 1973 PEARL", sources.file(early).path.display());
        diagnostics
            .error(codes::LINKING, Span { file: late, start: 0, end: 0 }, message)
            .hint("the files of one program share a dialect; if they do, name it with --dialect");
        Dialect::Pearl90
    })
}

/// One message that names the cause is worth more than a syntax error on every line.
fn blame_sequence_numbers(sources: &Sources, diagnostics: &mut Diagnostics) {
    let mut causes = Diagnostics::default();
    for (file, source) in sources.files() {
        if let Some(number) = source.first_sequence_number() {
            let span = Span { file, start: number.start as u32, end: number.end as u32 };
            causes
                .error(codes::SOURCE, span, "columns 73 to 80 of this file hold card sequence numbers")
                .hint("give --cards, which ends each line at column 72");
        }
    }
    if causes.has_errors() {
        *diagnostics = causes;
    }
}

fn on_large_stack<T: Send>(work: impl FnOnce() -> Result<T, Error> + Send) -> Result<T, Error> {
    thread::scope(|scope| {
        let worker = thread_with_large_stack().spawn_scoped(scope, work);
        let worker = worker.map_err(|cause| Error::Output(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}
