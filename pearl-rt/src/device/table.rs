//! The devices of one instance, from its start to its end.

use std::collections::HashMap;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::endpoint::{Endpoint, SerialLinks};
use super::modbus::Buses;
use super::register::Word;
use super::safety::SafeValue;
use super::stream::open_files::OpenFiles;
use super::stream::terminal::Terminal;
use super::{Device, DeviceResult};
use crate::base::{Dialect, lock};
use crate::task::instance;

/// The most names that a message lists.
const NAMES_SHOWN: usize = 30;

pub(super) struct DeviceTable {
    pub terminal: Arc<Terminal>,
    pub standard_terminal: Device,
    pub files: OpenFiles,
    pub buses: Buses,
    pub serial_links: SerialLinks,
    pub safe_values: Mutex<Vec<SafeValue>>,
    pub working_directory: OnceLock<PathBuf>,
    /// In the order of declaration, with an entry for each alias.
    pub names: Mutex<Vec<(String, Device)>>,
    /// Each endpoint, with the name that a binding gave it.
    pub endpoints: Mutex<Vec<(Option<String>, Arc<Endpoint>)>>,
    pub has_pollers: AtomicBool,
    pub has_ended: AtomicBool,
    words: Mutex<HashMap<String, Arc<Mutex<Word>>>>,
}

impl Default for DeviceTable {
    fn default() -> Self {
        Self {
            terminal: Arc::default(),
            standard_terminal: Device::implicit("TERMINAL", Arc::new(Endpoint::Terminal)),
            files: OpenFiles::default(),
            buses: Buses::default(),
            serial_links: SerialLinks::default(),
            safe_values: Mutex::default(),
            working_directory: OnceLock::new(),
            names: Mutex::default(),
            endpoints: Mutex::default(),
            has_pollers: AtomicBool::new(false),
            has_ended: AtomicBool::new(false),
            words: Mutex::default(),
        }
    }
}

impl DeviceTable {
    pub fn current() -> Arc<Self> {
        instance::local()
    }

    pub fn add(&self, name: &str, device: &Device) {
        lock(&self.names).push((name.to_owned(), device.clone()));
    }

    /// The devices that go by `name`, each with that name as it was declared. Those for which it is an alias come last.
    pub fn find(&self, name: &str) -> Vec<(String, Device)> {
        let mut found: Vec<_> = lock(&self.names).iter().filter(|(own, _)| same_name(own, name)).cloned().collect();
        found.sort_by_key(|(name, device)| name != device.name());
        found
    }

    pub fn bound_to(&self, name: &str) -> Option<Arc<Endpoint>> {
        let endpoints = lock(&self.endpoints);
        let found = endpoints.iter().find(|(bound, _)| bound.as_ref().is_some_and(|bound| same_name(bound, name)));
        found.map(|(_, endpoint)| Arc::clone(endpoint))
    }

    pub fn unknown_name(&self, name: &str) -> String {
        let mut names: Vec<_> = lock(&self.names).iter().map(|(name, _)| name.clone()).collect();
        names.sort();
        names.dedup();
        if names.len() > NAMES_SHOWN {
            let more = names.len() - NAMES_SHOWN;
            names.splice(NAMES_SHOWN.., [format!("and {more} more")]);
        }
        let known = if names.is_empty() { "it has none".to_owned() } else { format!("it has {}", names.join(", ")) };
        format!("the program has no device {name}; {known}")
    }

    pub fn word(&self, connector: &str) -> Arc<Mutex<Word>> {
        Arc::clone(lock(&self.words).entry(connector.to_owned()).or_default())
    }

    pub fn path(&self, path: &Path) -> PathBuf {
        self.working_directory.get().map_or_else(|| path.to_owned(), |base| base.join(path))
    }

    pub fn flush(&self) {
        self.terminal.screen.flush();
        self.files.flush();
        lock(&self.endpoints).iter().for_each(|(_, endpoint)| endpoint.flush());
    }
}

pub(super) fn same_name(one: &str, other: &str) -> bool {
    let ignores_case = instance::dialect() == Dialect::Pearl73;
    let significant = |byte: u8| (byte != b' ').then(|| if ignores_case { byte.to_ascii_uppercase() } else { byte });
    one.bytes().filter_map(significant).eq(other.bytes().filter_map(significant))
}

/// Hands on all buffered output. For when the program waits.
pub(crate) fn flush() {
    DeviceTable::current().flush();
}

/// As `flush`, and waits until the disk has every file.
pub(crate) fn sync() -> DeviceResult<()> {
    let table = DeviceTable::current();
    table.flush();
    table.files.sync(table.files.all())
}

/// Waits until the disk has the files that were made, replaced, renamed or removed.
pub(crate) fn sync_folders() -> DeviceResult<()> {
    DeviceTable::current().files.sync(Vec::new())
}

/// From now on the end of the program waits only briefly for whoever reads its output.
pub(crate) fn limit_last_output() {
    DeviceTable::current().terminal.screen.limit_last_output();
}

/// Flushes and closes everything, at the end of the program. What is lost is reported as a failure.
pub(crate) fn shutdown() {
    let table = DeviceTable::current();
    table.has_ended.store(true, Ordering::Relaxed);
    table.terminal.screen.flush();
    table.files.finish();
    table.buses.finish();
    let endpoints = std::mem::take(&mut *lock(&table.endpoints));
    endpoints.iter().for_each(|(_, endpoint)| endpoint.finish());
    // What a dialect attached may hold its device, and would otherwise never be freed.
    let names = lock(&table.names).clone();
    for device in names.iter().map(|(_, device)| device).chain([&table.standard_terminal]) {
        let attached = std::mem::take(&mut *lock(&device.core().attached));
        drop(attached);
    }
    table.terminal.screen.finish();
}

/// Writes a line to standard error, in order with standard output. In real time it never waits.
pub(crate) fn write_stderr(line: &str) {
    DeviceTable::current().terminal.screen.write_message(format!("{line}\n").as_bytes());
}

/// Writes the runtime's own text to standard output. In real time it never waits.
pub(crate) fn write_stdout(text: &[u8]) {
    DeviceTable::current().terminal.screen.write_unattended(text);
}

/// Shows a line of progress, if standard error is a terminal. The next output, or an empty text, erases it.
pub(crate) fn show_status(text: &str) {
    DeviceTable::current().terminal.screen.show_status(text);
}

/// Whether something outside may yet trigger an interrupt.
pub(crate) fn has_interrupt_sources() -> bool {
    DeviceTable::current().has_pollers.load(Ordering::Relaxed)
}
