//! The data sets of a device: CREATE, DELETE, LOCK and UNLOCK.
//!
//! A data set exists if its file does. Its description is written before that file and removed after it, each in one
//! step, so the directory is sound wherever the program is killed.

use std::collections::HashMap;
use std::sync::{Arc, Mutex, Weak};

use super::description::{DataSetKind, Description};
use super::stored::Stored;
use crate::base::lock;
use crate::device::{Device, Durability};
use crate::pearl73::{device_fault, from_latin1, io_error, located};
use crate::signal::{Result, Signal};
use crate::task::instance;

#[derive(Default)]
struct OpenDataSets(Mutex<HashMap<String, Weak<Mutex<Stored>>>>);

/// The devices that CREATE and OPEN have named, the latest first.
#[derive(Default)]
struct RecentDevices(Mutex<Vec<Device>>);

/// A name on a device, whether or not there is such a data set.
pub(super) struct DirectoryEntry<'a> {
    device: &'a Device,
    name: String,
}

impl<'a> DirectoryEntry<'a> {
    pub fn new(device: &'a Device, name: &[u8]) -> Result<Self> {
        let name = from_latin1(name.trim_ascii_end());
        if name.is_empty() || name.starts_with('.') || name.contains(['/', '\\']) {
            return Err(io_error(format!(
                "'{name}' is no name for a data set: it is empty, begins with a dot or has a slash"
            )));
        }
        Ok(Self { device, name })
    }

    fn fault(&self, state: &str) -> Signal {
        io_error(format!("the data set '{}' on {} {state}", self.name, self.device.name()))
    }

    fn description_file(&self) -> String {
        format!(".{}.pearl", self.name)
    }

    fn has(&self, file: &str) -> Result<bool> {
        self.device.exists(file).map_err(device_fault)
    }

    fn description(&self) -> Result<Description> {
        let file = self.description_file();
        if !self.has(&self.name)? {
            return Err(self.fault("does not exist"));
        }
        if !self.has(&file)? {
            return Ok(Description::default());
        }
        let text = self.device.read_file(&file).map_err(device_fault)?;
        let description = Description::parse(&String::from_utf8_lossy(&text));
        description.map_err(|cause| self.fault(&format!("has an unusable description in {file}: {cause}")))
    }

    fn describe(&self, description: &Description) -> Result<()> {
        let (file, text) = (self.description_file(), description.to_string());
        self.device.write_file(&file, text.as_bytes(), Durability::AtOnce).map_err(device_fault)
    }

    fn in_use(&self) -> Option<Arc<Mutex<Stored>>> {
        lock(&self.device.state::<OpenDataSets>().0).get(&self.name)?.upgrade()
    }

    fn note_device(&self) {
        let recent = instance::local::<RecentDevices>();
        let mut recent = lock(&recent.0);
        recent.retain(|device| device != self.device);
        recent.insert(0, self.device.clone());
    }

    pub fn open(&self) -> Result<Arc<Mutex<Stored>>> {
        self.note_device();
        if let Some(stored) = self.in_use() {
            return Ok(stored);
        }
        let stored = Arc::new(Mutex::new(Stored::load(self.device, &self.name, self.description()?)?));
        let open = self.device.state::<OpenDataSets>();
        let mut open = lock(&open.0);
        open.retain(|_, other| other.strong_count() > 0);
        open.insert(self.name.clone(), Arc::downgrade(&stored));
        Ok(stored)
    }

    fn create(&self, description: &Description) -> Result<()> {
        self.note_device();
        if self.has(&self.name)? {
            return Err(self.fault("exists already"));
        }
        self.describe(description)?;
        self.device.write_file(&self.name, &[], Durability::Soon).map_err(device_fault)
    }

    fn require_deletable(&self) -> Result<()> {
        match (self.description()?.is_locked, self.in_use()) {
            (true, _) => Err(self.fault("is locked")),
            (_, Some(_)) => Err(self.fault("is open")),
            _ => Ok(()),
        }
    }

    fn delete(&self) -> Result<()> {
        for file in [&self.name, &self.description_file()] {
            if self.has(file)? {
                self.device.remove(file).map_err(device_fault)?;
            }
        }
        Ok(())
    }

    fn protect(&self, is_locked: bool) -> Result<()> {
        self.describe(&Description { is_locked, ..self.description()? })?;
        if let Some(stored) = self.in_use() {
            lock(&stored).description.is_locked = is_locked;
        }
        Ok(())
    }
}

/// The names of data sets, for a statement on them.
#[must_use = "names are followed by a statement"]
pub struct DataSet {
    names: Vec<Vec<u8>>,
    kind: DataSetKind,
    /// Pages, lines per page and chars per line.
    sizes: [Option<i64>; 3],
}

impl DataSet {
    pub fn named(name: impl AsRef<[u8]>) -> Self {
        Self { names: Vec::new(), kind: DataSetKind::Bin, sizes: [None; 3] }.and(name)
    }

    pub fn and(mut self, name: impl AsRef<[u8]>) -> Self {
        self.names.push(name.as_ref().to_vec());
        self
    }

    /// For `create_upon`: the type CHAR in place of BIN.
    pub fn of_characters(self) -> Self {
        Self { kind: DataSetKind::Char, ..self }
    }

    /// For `create_upon`: the type GRAPH in place of BIN.
    pub fn of_graphics(self) -> Self {
        Self { kind: DataSetKind::Graph, ..self }
    }

    pub fn pages(mut self, count: impl Into<i64>) -> Self {
        self.sizes[0] = Some(count.into());
        self
    }

    pub fn lines(mut self, per_page: impl Into<i64>) -> Self {
        self.sizes[1] = Some(per_page.into());
        self
    }

    pub fn chars(mut self, per_line: impl Into<i64>) -> Self {
        self.sizes[2] = Some(per_line.into());
        self
    }

    #[track_caller]
    pub fn create_upon(self, device: &Device) -> Result<()> {
        located(|| {
            let checked = |size: i64| {
                let usable = u64::try_from(size).ok().filter(|size| (1..=Description::LARGEST_SIZE).contains(size));
                usable.ok_or_else(|| io_error(format!("{size} is no size for a data set")))
            };
            let [pages, lines, chars] = self.sizes.map(|size| size.map(checked).transpose());
            let description =
                Description { kind: self.kind, pages: pages?, lines: lines?, chars: chars?, is_locked: false };
            self.names.iter().try_for_each(|name| DirectoryEntry::new(device, name)?.create(&description))
        })
    }

    /// Deletes all or none.
    #[track_caller]
    pub fn delete_on(self, device: &Device) -> Result<()> {
        located(|| {
            let entries =
                self.names.iter().map(|name| DirectoryEntry::new(device, name)).collect::<Result<Vec<_>>>()?;
            entries.iter().try_for_each(DirectoryEntry::require_deletable)?;
            entries.iter().try_for_each(DirectoryEntry::delete)
        })
    }

    #[track_caller]
    pub fn lock(self) -> Result<()> {
        located(|| self.protect(true))
    }

    #[track_caller]
    pub fn unlock(self) -> Result<()> {
        located(|| self.protect(false))
    }

    /// These statements name no device, so they take the one most recently used that has the data set.
    fn protect(&self, is_locked: bool) -> Result<()> {
        let mut devices = lock(&instance::local::<RecentDevices>().0).clone();
        devices.extend(Device::declared());
        self.names.iter().try_for_each(|name| {
            for device in &devices {
                let entry = DirectoryEntry::new(device, name)?;
                if entry.has(&entry.name).unwrap_or(false) {
                    return entry.protect(is_locked);
                }
            }
            Err(io_error(format!("no device has a data set '{}'", from_latin1(name.trim_ascii_end()))))
        })
    }
}
