//! Runs the stages in order, from loaded sources to Rust files.

use std::panic::{self, AssertUnwindSafe};
use std::path::PathBuf;
use std::thread;

use crate::ast::{Item, Program};
use crate::check::{self, FrontEndOptions};
use crate::diagnostic::{Diagnostics, Report, WarningPolicy, codes};
use crate::emit::{self, CrateLayout, RustFile};
use crate::error::{Error, describe_panic};
use crate::source::{self, Dialect, FileId, Sources, Span};
use crate::stack::thread_with_large_stack;

/// How a program is to be read.
#[derive(Clone, Debug, Default)]
pub(crate) struct Options {
    /// `None` is detected.
    pub dialect: Option<Dialect>,
    pub follows_openpearl: bool,
    pub defines: Vec<(String, Option<String>)>,
    /// The program counts the statements that it reaches.
    pub measures_coverage: bool,
    pub layout: CrateLayout,
    pub warnings: WarningPolicy,
    /// The process is about to end, which frees a tree faster than walking it.
    pub leaks_trees: bool,
}

impl Options {
    /// The values of `--dialect`.
    pub const DIALECTS: [&str; 4] = ["73", "90", "openpearl", "rtos-uh"];

    /// Whether `name` is one of [`Options::DIALECTS`].
    pub fn set_dialect(&mut self, name: &str) -> bool {
        (self.dialect, self.follows_openpearl) = match name.to_ascii_lowercase().as_str() {
            "73" => (Some(Dialect::Pearl73), false),
            "90" => (Some(Dialect::Pearl90), false),
            "openpearl" => (Some(Dialect::Pearl90), true),
            "rtos-uh" => (Some(Dialect::RtosUh), false),
            _ => return false,
        };
        true
    }
}

/// A program whose modules have been loaded.
#[derive(Default)]
pub(crate) struct Job {
    pub sources: Sources,
    pub modules: Vec<FileId>,
    /// What loading them has shown.
    pub diagnostics: Diagnostics,
    pub options: Options,
    /// Whether lines were cut at column 72.
    pub is_cards: bool,
    pub start: Option<StartTasks>,
}

/// The tasks that a project file starts, in place of those that the source marks.
pub(crate) struct StartTasks {
    /// The project file, which joins the sources only to be blamed.
    pub file: (PathBuf, String),
    pub names: Vec<(String, Span)>,
}

/// The Rust for a program, and the warnings about it.
pub(crate) struct Translation {
    pub files: Vec<RustFile>,
    pub report: Report,
}

impl Job {
    pub fn translate(self) -> Result<Translation, Error> {
        Ok(self.translate_after(|_, _| ())?.1)
    }

    /// Lets `study` see the checked program first.
    pub fn translate_after<T: Send>(
        self,
        study: impl FnOnce(&Program, &Sources) -> T + Send,
    ) -> Result<(T, Translation), Error> {
        let Options { measures_coverage, layout, .. } = self.options;
        let ((studied, files), report) = self.with_program(|mut program, sources, _| {
            let studied = study(&program, sources);
            if measures_coverage {
                emit::coverage::instrument(&mut program, sources);
            }
            (studied, emit::generate(program, sources, layout))
        })?;
        Ok((studied, Translation { files, report }))
    }

    /// Runs the front end, and then `back_end` if there are no errors.
    pub fn with_program<T: Send>(
        mut self,
        back_end: impl FnOnce(Program, &Sources, &mut Diagnostics) -> T + Send,
    ) -> Result<(T, Report), Error> {
        on_large_stack(move || {
            let dialect = self.options.dialect.unwrap_or_else(|| self.detect_dialect());
            let is_readable = !self.diagnostics.has_errors();
            let stages = AssertUnwindSafe(|| {
                let program =
                    is_readable.then(|| self.front_end(dialect)).filter(|_| !self.diagnostics.has_errors())?;
                Some(back_end(program, &self.sources, &mut self.diagnostics))
            });
            let result = panic::catch_unwind(stages).unwrap_or_else(|payload| {
                let start = Span { file: self.modules.first().copied().unwrap_or_default(), start: 0, end: 0 };
                self.diagnostics.error(codes::INTERNAL, start, describe_panic(&*payload));
                None
            });
            let is_our_fault = self.diagnostics.list.iter().any(|diagnostic| diagnostic.code == codes::INTERNAL);
            let is_detected = is_readable && !is_our_fault && self.options.dialect.is_none();
            let report =
                Report::new(self.sources, self.diagnostics, dialect, is_detected).under(&self.options.warnings);
            match result {
                _ if is_our_fault => Err(Error::Internal(Box::new(report))),
                Some(result) if !report.has_errors() => Ok((result, report)),
                _ => Err(Error::Source(Box::new(report))),
            }
        })
    }

    /// For an editor: the tree as far as it could be checked, on the caller's thread, which needs a large stack.
    pub fn check_despite_errors(mut self) -> (Option<Program>, Report) {
        let dialect = self.options.dialect.unwrap_or_else(|| self.detect_dialect());
        let program = panic::catch_unwind(AssertUnwindSafe(|| self.front_end(dialect))).map_err(|payload| {
            let start = Span { file: self.modules.first().copied().unwrap_or_default(), start: 0, end: 0 };
            self.diagnostics.error(codes::INTERNAL, start, describe_panic(&*payload));
        });
        (program.ok(), Report::new(self.sources, self.diagnostics, dialect, false).under(&self.options.warnings))
    }

    fn front_end(&mut self, dialect: Dialect) -> Program {
        let Options { follows_openpearl, ref defines, leaks_trees, .. } = self.options;
        let options = FrontEndOptions { dialect, follows_openpearl, defines: defines.clone(), leaks_trees };
        let Job { sources, modules, diagnostics, .. } = self;
        let mut program = match dialect {
            Dialect::Pearl73 => check::pearl73::front_end(sources, modules, &options, diagnostics),
            Dialect::Pearl90 | Dialect::RtosUh => check::pearl90::front_end(sources, modules, &options, diagnostics),
        };
        if !diagnostics.has_errors() {
            check::translatable::check(&program, diagnostics);
            if let Some(start) = self.start.take() {
                start.mark(&mut program, sources, diagnostics);
            }
        } else if !self.is_cards {
            blame_sequence_numbers(sources, diagnostics);
        }
        program
    }

    fn detect_dialect(&mut self) -> Dialect {
        source::detect_dialect(&self.sources, &self.modules).unwrap_or_else(|(early, late)| {
            let early = self.sources.file(early).path.display();
            let message = format!("this file is PEARL 90, but {early} is 1973 PEARL");
            self.diagnostics
                .error(codes::LINKING, Span { file: late, start: 0, end: 0 }, message)
                .hint("the files of one program share a dialect; if they do, name it with --dialect");
            Dialect::Pearl90
        })
    }
}

impl StartTasks {
    fn mark(self, program: &mut Program, sources: &mut Sources, diagnostics: &mut Diagnostics) {
        let Program { modules, variables, .. } = program;
        let mut tasks = Vec::new();
        for item in modules.iter_mut().flat_map(|module| &mut module.items) {
            if let Item::Task(task) = item {
                task.main = false;
                let variable = &variables[task.variable.index()];
                if task.body.is_some() && !variable.missing && variable.ty.as_array().is_none() {
                    tasks.push((variable.name.as_str(), &mut task.main));
                }
            }
        }
        let mut faults = Vec::new();
        for (name, span) in &self.names {
            let has_exact = tasks.iter().any(|(task, _)| task == name);
            let is_meant = |task: &str| if has_exact { task == name } else { task.eq_ignore_ascii_case(name) };
            let nearest = tasks.iter().map(|(task, _)| *task).min_by_key(|task| strsim::osa_distance(task, name));
            match &mut tasks.iter_mut().filter(|(task, _)| is_meant(task)).collect::<Vec<_>>()[..] {
                [(_, is_main)] => **is_main = true,
                [] => {
                    let hint = nearest.map_or("remove the entry".into(), |task| format!("did you mean `{task}`?"));
                    faults.push((*span, format!("the program has no task `{name}`"), hint));
                }
                _ => faults.push((*span, format!("several modules have a task `{name}`"), "rename one of them".into())),
            }
        }
        if !faults.is_empty() {
            let file = sources.add_text(self.file.0, self.file.1);
            for (span, message, hint) in faults {
                diagnostics.error(codes::PROJECT_FILE, Span { file, ..span }, message).hint(hint);
            }
        }
    }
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
    // A fuzzer gives its main thread the stack, and cannot afford a thread for each input.
    if cfg!(fuzzing) {
        return work();
    }
    thread::scope(|scope| {
        let worker = thread_with_large_stack().spawn_scoped(scope, work);
        let worker = worker.map_err(|cause| Error::Output(format!("cannot start a thread: {cause}")))?;
        worker.join().unwrap_or_else(|payload| panic::resume_unwind(payload))
    })
}

#[cfg(test)]
impl Job {
    /// A program of one file, `test.prl`.
    pub fn of_text(dialect: Dialect, text: &str) -> Self {
        let mut job = Job { options: Options { dialect: Some(dialect), ..Options::default() }, ..Job::default() };
        job.modules.push(job.sources.add_text("test.prl", text.into()));
        job
    }
}

#[test]
fn a_panic_is_an_internal_error_that_asks_for_a_report() {
    let job = Job::of_text(Dialect::Pearl90, "MODULE(m); PROBLEM; MODEND;");
    let Err(Error::Internal(report)) = job.with_program::<()>(|_, _, _| panic!("no such node")) else {
        panic!("the panic was not reported as internal");
    };
    let text = report.to_string();
    assert!(["error[P000]", "no such node", "please report"].iter().all(|part| text.contains(part)), "{text}");
}
