//! One program as it was checked at one moment, and its places as the protocol counts them.

use std::cell::OnceCell;
use std::collections::BTreeMap;
use std::panic::{self, AssertUnwindSafe};
use std::path::{Component, Path, PathBuf};

use lsp_types::{Location, Position, Range, Uri};

use super::index::Index;
use super::uri;
use crate::ast::{Program, VariableId};
use crate::audit::{self, Users};
use crate::diagnostic::{Diagnostic, Diagnostics, Report, Severity, codes};
use crate::error::Error;
use crate::pipeline::{Job, Translation};
use crate::project::Input;
use crate::source::{Dialect, FileId, SourceFile, Sources, Span, Unsaved, identity};

#[derive(Clone, PartialEq, Eq)]
pub(super) enum Origin {
    /// A `pearl.toml`.
    Project(PathBuf),
    /// A file that no project has.
    File(PathBuf),
}

impl Origin {
    pub fn path(&self) -> &Path {
        let (Origin::Project(path) | Origin::File(path)) = self;
        path
    }

    fn load(&self, unsaved: Unsaved) -> Result<Job, Error> {
        match self {
            Origin::Project(path) => {
                Input { paths: vec![path.clone()], ..Input::default() }.resolve()?.load_with(unsaved)
            }
            Origin::File(path) => {
                let mut job = Job::default();
                job.sources.prefer(unsaved);
                let file = job.sources.load(path);
                job.modules.push(file.map_err(|cause| Error::Usage(format!("this file cannot be read: {cause}")))?);
                Ok(job)
            }
        }
    }

    /// What kept the program from being loaded, as a diagnostic.
    fn report(&self, error: Error) -> Report {
        if let Error::Source(report) | Error::Internal(report) = error {
            return *report;
        }
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let start = Span { file: sources.add_text(self.path(), String::new()), start: 0, end: 0 };
        let code = if matches!(self, Origin::Project(_)) { codes::PROJECT_FILE } else { codes::SOURCE };
        diagnostics.error(code, start, error.to_string());
        Report::new(sources, diagnostics, Dialect::Pearl90, false)
    }
}

struct SnapshotFile {
    identity: PathBuf,
    uri: Uri,
    /// A file that is included twice has two ids. This is the first.
    first: FileId,
}

pub(super) struct Snapshot {
    pub origin: Origin,
    pub unsaved: Unsaved,
    /// As far as it could be checked.
    pub program: Program,
    pub report: Report,
    files: Vec<SnapshotFile>,
    index: OnceCell<Index>,
    users: OnceCell<Option<BTreeMap<VariableId, Users>>>,
    translation: OnceCell<Result<Translation, Error>>,
}

impl Snapshot {
    /// `open` has the editor's own spelling of the files that it has open.
    pub fn new(origin: Origin, unsaved: Unsaved, open: &BTreeMap<PathBuf, Uri>) -> Self {
        let (program, report) = match origin.load(unsaved.clone()) {
            Ok(job) => job.check_despite_errors(),
            Err(error) => (None, origin.report(error)),
        };
        let mut firsts = BTreeMap::new();
        let describe = |(id, source): (FileId, &SourceFile)| {
            let path = &source.path.components().collect::<PathBuf>();
            let identity = identity(path);
            let is_plain = path.components().all(|part| part != Component::ParentDir);
            let uri = open.get(&identity).cloned();
            let uri = uri.unwrap_or_else(|| uri::from_path(if is_plain { path } else { &identity }));
            SnapshotFile { first: *firsts.entry(identity.clone()).or_insert(id), identity, uri }
        };
        let files = report.sources.files().map(describe).collect();
        let program = program.unwrap_or_else(|| Program::new(report.dialect));
        let (index, users, translation) = Default::default();
        Snapshot { origin, unsaved, program, report, files, index, users, translation }
    }

    pub fn sources(&self) -> &Sources {
        &self.report.sources
    }

    pub fn errors(&self) -> impl Iterator<Item = &Diagnostic> {
        self.report.diagnostics.iter().filter(|diagnostic| diagnostic.severity == Severity::Error)
    }

    pub fn index(&self) -> &Index {
        self.index.get_or_init(|| Index::new(&self.program, self.sources()))
    }

    /// The tasks that read and write each variable. The audit is made for sound trees, and may fail on others.
    pub fn users(&self) -> Option<&BTreeMap<VariableId, Users>> {
        let study = AssertUnwindSafe(|| audit::users_of_variables(&self.program, self.sources()));
        self.users.get_or_init(|| panic::catch_unwind(study).ok()).as_ref()
    }

    pub fn translation(&self) -> Result<&Translation, &Error> {
        let translate = || {
            let mut job = self.origin.load(self.unsaved.clone())?;
            job.options.warnings.denies = false;
            job.translate()
        };
        self.translation.get_or_init(translate).as_ref()
    }

    pub fn file_with(&self, identity: &Path) -> Option<FileId> {
        self.files.iter().find(|file| file.identity == identity).map(|file| file.first)
    }

    /// The identity of the file that is checked with no project.
    pub fn lone_file(&self) -> Option<&Path> {
        matches!(self.origin, Origin::File(_)).then(|| self.identity(FileId(0)))
    }

    pub fn identity(&self, file: FileId) -> &Path {
        &self.files[file.0 as usize].identity
    }

    pub fn uri(&self, file: FileId) -> &Uri {
        &self.files[file.0 as usize].uri
    }

    /// The same place in the first inclusion of its file, so that equal places have equal spans.
    pub fn unique(&self, span: Span) -> Span {
        Span { file: self.files[span.file.0 as usize].first, ..span }
    }

    pub fn text(&self, span: Span) -> &str {
        self.sources().file(span.file).text.get(span.start as usize..span.end as usize).unwrap_or_default()
    }

    /// `file:line`, for a message.
    pub fn place(&self, span: Span) -> String {
        format!("{}:{}", self.sources().file(span.file).name(), self.sources().line(span))
    }

    /// Decoding keeps one character for each that the editor shows, so columns can be counted in the decoded text.
    pub fn position(&self, file: FileId, offset: u32) -> Position {
        let source = self.sources().file(file);
        let offset = source.text.floor_char_boundary(offset as usize);
        let line = self.sources().line(Span { file, start: offset as u32, end: offset as u32 });
        Position::new(line - 1, width(&source.text[source.line_range(line).start..offset]))
    }

    pub fn range(&self, span: Span) -> Range {
        Range::new(self.position(span.file, span.start), self.position(span.file, span.end.max(span.start)))
    }

    pub fn location(&self, span: Span) -> Location {
        Location::new(self.uri(span.file).clone(), self.range(span))
    }

    /// An empty span. A position beyond its line or its file is at the end of that.
    pub fn cursor(&self, file: FileId, position: Position) -> Span {
        let source = self.sources().file(file);
        let line = source.line_range(position.line.saturating_add(1));
        let offset = (line.start + offset_in_line(&source.text[line], position.character)) as u32;
        Span { file, start: offset, end: offset }
    }
}

/// The protocol counts units of UTF-16, and a tab as one.
pub(super) fn width(text: &str) -> u32 {
    (if text.is_ascii() { text.len() } else { text.encode_utf16().count() }) as u32
}

pub(super) fn offset_in_line(line: &str, column: u32) -> usize {
    let mut passed = 0;
    let is_beyond = |(_, character): &(usize, char)| {
        passed += character.len_utf16();
        passed > column as usize
    };
    line.char_indices().find(is_beyond).map_or(line.len(), |(offset, _)| offset)
}
