//! Files, and the data sets that they are opened with. docs/data-sets.md describes the stored form.

mod access;
mod characters;
mod content;
mod description;
mod directory;
mod elements;
mod raw;
mod stored;
mod transfer;

use std::sync::{Arc, Mutex};

use self::access::{FileAccess, OpenedFile};
use self::description::DataSetKind;
pub use self::directory::DataSet;
use self::directory::DirectoryEntry;
use self::raw::{Fetching, Storing};
pub use self::transfer::{Party, Transfer};
use super::chain::{Input, Output};
use super::graphic::{Drawing, Lettering, Seeing};
use super::statement::{FormatTarget, FormattedStatement};
use super::terminals::boxed;
use super::text::{Carriage, Reader, Writer};
use super::{io_error, located};
use crate::base::lock;
use crate::device::Device;
use crate::signal::Result;
use crate::task::instance;
use crate::value::{Chars, Fixed, Text};

/// A FILE. Dropping its last handle closes it.
#[derive(Clone, Default)]
pub struct File(Arc<Mutex<FileState>>);

#[derive(Default)]
struct FileState {
    /// For messages.
    identifier: String,
    /// That of its declaration, or else of its latest OPEN.
    data_set: Option<Vec<u8>>,
    opened: Option<OpenedFile>,
}

impl PartialEq for File {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl File {
    pub fn named(identifier: &str) -> Self {
        let file = Self::default();
        file.declare(identifier);
        file
    }

    /// A file whose declaration names its data set.
    pub fn named_for(identifier: &str, data_set: impl AsRef<[u8]>) -> Self {
        let file = Self::default();
        file.declare_for(identifier, data_set);
        file
    }

    pub fn declare(&self, identifier: &str) {
        lock(&self.0).identifier = format!(" {identifier}");
    }

    pub fn declare_for(&self, identifier: &str, data_set: impl AsRef<[u8]>) {
        self.declare(identifier);
        lock(&self.0).data_set = Some(data_set.as_ref().to_vec());
    }

    /// OPEN without WITH.
    #[track_caller]
    pub fn open(&self, device: &Device) -> Result<()> {
        let data_set = lock(&self.0).data_set.clone();
        self.open_with(located(|| data_set.ok_or_else(|| self.fault("has no name of a data set")))?, device)
    }

    #[track_caller]
    pub fn open_with(&self, data_set: impl AsRef<[u8]>, device: &Device) -> Result<()> {
        located(|| {
            if self.is_open() {
                return Err(self.fault("is open already"));
            }
            let opened = OpenedFile::at_start(DirectoryEntry::new(device, data_set.as_ref())?.open()?);
            let mut state = lock(&self.0);
            (state.data_set, state.opened) = (Some(data_set.as_ref().to_vec()), Some(opened));
            Ok(())
        })
    }

    /// Makes the data set durable. Every statement has been written through, so only a broken disk can fail here.
    pub fn close(&self) {
        let opened = lock(&self.0).opened.take();
        if let Some(Err(error)) = opened.map(|opened| opened.sync()) {
            instance::report_failure(&format!("output was lost: {error}"));
        }
    }

    fn fault(&self, state: &str) -> crate::signal::Signal {
        io_error(format!("the file{} {state}", lock(&self.0).identifier))
    }

    /// The file with all three coordinates.
    pub fn at(&self, page: impl Into<i64>, line: impl Into<i64>, char: impl Into<i64>) -> Place {
        self.place().page(page).line(line).char(char)
    }

    /// The present position, of which single coordinates may then be replaced.
    pub fn place(&self) -> Place {
        Place { file: self.clone(), coordinates: [None; 3] }
    }

    pub fn write(&self) -> Output {
        self.place().write()
    }

    pub fn read(&self) -> Input {
        self.place().read()
    }

    pub fn draw(&self) -> Output {
        self.place().draw()
    }

    pub fn see(&self) -> Input {
        self.place().see()
    }

    /// Starts a TRANSFER from working storage.
    pub fn store(&self) -> Output {
        self.place().store()
    }

    /// Starts a TRANSFER to working storage.
    pub fn fetch(&self) -> Input {
        self.place().fetch()
    }
}

/// The enquiry functions. For a closed file they give 0, blanks or false, but for the name and `is_at_end`.
impl File {
    fn enquire<T>(&self, question: impl FnOnce(&FileAccess) -> T) -> Option<T> {
        FileAccess::to(self.place()).ok().map(|access| question(&access))
    }

    fn number(&self, question: impl FnOnce(&FileAccess) -> u64) -> Fixed<31> {
        Fixed::new(self.enquire(question).unwrap_or(0).min(i32::MAX as u64) as i64)
    }

    pub fn data_set_name(&self) -> Text {
        Text::from(lock(&self.0).data_set.as_deref().unwrap_or_default().trim_ascii_end())
    }

    pub fn data_set_type(&self) -> Chars<5> {
        Chars::new(self.enquire(|access| access.description.kind.name()).unwrap_or_default())
    }

    /// 0 if there is no limit.
    pub fn pages(&self) -> Fixed<31> {
        self.number(|access| access.description.pages.unwrap_or(0))
    }

    pub fn lines_per_page(&self) -> Fixed<31> {
        self.number(|access| access.description.lines_per_page())
    }

    /// 0 if there is no limit.
    pub fn chars_per_line(&self) -> Fixed<31> {
        self.number(|access| access.description.chars_per_line().unwrap_or(0))
    }

    pub fn present_page(&self) -> Fixed<31> {
        self.number(|access| access.position().page + 1)
    }

    pub fn present_line(&self) -> Fixed<31> {
        self.number(|access| access.position().line + 1)
    }

    pub fn present_char(&self) -> Fixed<31> {
        self.number(|access| access.position().column + 1)
    }

    pub fn is_open(&self) -> bool {
        lock(&self.0).opened.is_some()
    }

    pub fn is_locked(&self) -> bool {
        self.enquire(|access| access.description.is_locked).unwrap_or(false)
    }

    pub fn is_at_end(&self) -> bool {
        self.enquire(FileAccess::is_at_end).unwrap_or(true)
    }
}

/// A file with coordinates. They count from 1, and 0 means 1.
#[must_use = "a place is followed by a statement"]
pub struct Place {
    file: File,
    coordinates: [Option<i64>; 3],
}

impl Place {
    pub fn page(mut self, number: impl Into<i64>) -> Self {
        self.coordinates[0] = Some(number.into());
        self
    }

    pub fn line(mut self, number: impl Into<i64>) -> Self {
        self.coordinates[1] = Some(number.into());
        self
    }

    pub fn char(mut self, number: impl Into<i64>) -> Self {
        self.coordinates[2] = Some(number.into());
        self
    }

    fn start(self, target: impl FnOnce(FileAccess) -> Result<Box<dyn FormatTarget>>) -> FormattedStatement {
        FormattedStatement::on(FileAccess::to(self).and_then(target))
    }

    pub fn write(self) -> Output {
        Output(self.start(|access| match access.description.kind {
            DataSetKind::Graph => Ok(boxed(Writer::on(Lettering(access)))),
            _ => Ok(boxed(Writer::on(access.of_kind(DataSetKind::Char, "WRITE")?))),
        }))
    }

    pub fn read(self) -> Input {
        Input(self.start(|access| Ok(boxed(Reader::on(access.of_kind(DataSetKind::Char, "READ")?)))))
    }

    pub fn draw(self) -> Output {
        Output(self.start(|access| Ok(boxed(Drawing(access.of_kind(DataSetKind::Graph, "DRAW")?)))))
    }

    pub fn see(self) -> Input {
        Input(self.start(|access| Ok(boxed(Seeing::on(access.of_kind(DataSetKind::Graph, "SEE")?)))))
    }

    /// Starts a TRANSFER from working storage.
    pub fn store(self) -> Output {
        Output(self.start(|access| Ok(boxed(Storing(access)))))
    }

    /// Starts a TRANSFER to working storage.
    pub fn fetch(self) -> Input {
        Input(self.start(|access| Ok(boxed(Fetching(access)))))
    }
}
