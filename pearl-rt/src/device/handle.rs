//! The handle that generated code declares and passes around.

use std::any::Any;
use std::fmt;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, OnceLock};

use super::binding::spec::Spec;
use super::endpoint::{Endpoint, Medium};
use super::folder::{Folder, plain_relative_path};
use super::link::LinkOptions;
use super::register::{Field, Register};
use super::table::DeviceTable;
use super::tap::Tap;
use super::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::base::lock;
use crate::storage::{Shape, SharedArray};

/// A device of the system part. Unless a kind is declared or bound, it is whatever its use makes it: the terminal, a
/// folder of its name, or a simulated register.
#[doc(hidden)]
#[derive(Clone, Default)]
pub struct Device(Arc<DeviceCore>);

#[derive(Default)]
struct DeviceCore {
    name: OnceLock<String>,
    own: Core,
    /// The device that this is another name of.
    original: OnceLock<Device>,
}

/// What all names of one device share.
#[derive(Default)]
pub(super) struct Core {
    pub default: Mutex<Option<Spec>>,
    pub default_file: OnceLock<String>,
    pub endpoint: OnceLock<Arc<Endpoint>>,
    pub is_bound: AtomicBool,
    /// Its first use as a simulated register is to be logged.
    pub reports_simulation: AtomicBool,
    pub tap: Arc<Tap>,
    pub register: Register,
    pub attached: Mutex<Vec<Arc<dyn Any + Send + Sync>>>,
}

impl Device {
    /// Gives the device the name by which options and operator commands know it.
    pub fn declare(&self, name: &str) -> &Self {
        self.give_name(name);
        self.alias(name)
    }

    /// Declares each element, as `NAME(1)`, `NAME(2)` and so on.
    pub fn declare_all<Bounds: Shape>(devices: &SharedArray<Device, Bounds>, name: &str) {
        for (subscripts, device) in devices.labelled() {
            device.declare(&format!("{name}{subscripts}"));
        }
    }

    /// Adds a name. Several devices may share one, and a binding of it then holds for all.
    pub fn alias(&self, name: &str) -> &Self {
        DeviceTable::current().add(name, self);
        self
    }

    /// Makes this handle another name of `original`.
    pub fn same_as(&self, original: &Device) -> &Self {
        if !std::ptr::eq(self.core(), original.core()) {
            self.0.original.get_or_init(|| original.clone());
        }
        self
    }

    /// By default, standard input and output.
    pub fn terminal(&self) -> &Self {
        self.by_default(Spec::Terminal)
    }

    /// By default, standard error.
    pub fn error_terminal(&self) -> &Self {
        self.by_default(Spec::ErrorTerminal)
    }

    /// By default, has no input and drops its output.
    pub fn null(&self) -> &Self {
        self.by_default(Spec::Null)
    }

    /// By default, a folder, which is made along with its first file.
    pub fn folder(&self, path: &str) -> &Self {
        self.by_default(Spec::Folder { path: path.into(), must_exist: false })
    }

    /// After [`Device::folder`]: the folder is not made, and opening fails without it.
    pub fn must_exist(&self) -> &Self {
        if let Some(Spec::Folder { must_exist, .. }) = &mut *lock(&self.core().default) {
            *must_exist = true;
        }
        self
    }

    /// After [`Device::folder`]: the file that is opened when no other is named.
    pub fn default_file(&self, name: &str) -> &Self {
        self.core().default_file.get_or_init(|| name.to_owned());
        self
    }

    /// By default, a named pipe with option words such as `ANY OPEN1 CAN`.
    pub fn fifo(&self, path: &str, options: &str) -> &Self {
        self.by_default(Spec::Fifo { path: path.into(), words: options.to_owned(), options: LinkOptions::default() })
    }

    /// By default, a TCP server on loopback.
    pub fn tcp_server(&self, port: impl Into<i64>) -> &Self {
        let address = format!("127.0.0.1:{}", port.into());
        self.by_default(Spec::TcpServer { address, options: LinkOptions::default() })
    }

    /// By default, a simulated register.
    pub fn register(&self) -> &Self {
        self.by_default(Spec::Simulated)
    }

    /// Makes the device `width` bits of a connector's word, from bit `first`. The leftmost bit is 1.
    pub fn field_of(&self, connector: &str, first: impl Into<i64>, width: impl Into<i64>) -> &Self {
        if let Some(field) = Field::part(DeviceTable::current().word(connector), first.into(), width.into()) {
            self.core().register.set_field(field);
        }
        self
    }

    /// Makes the device the whole word of a connector of which others are fields.
    pub fn word_of(&self, connector: &str) -> &Self {
        self.core().register.set_field(Field::whole(DeviceTable::current().word(connector)));
        self
    }

    fn by_default(&self, spec: Spec) -> &Self {
        *lock(&self.core().default) = Some(spec);
        self
    }

    fn give_name(&self, name: &str) {
        self.0.name.get_or_init(|| name.to_owned());
        self.0.own.tap.give_name(name);
    }

    /// A device that no system part declares.
    pub(super) fn implicit(name: &str, endpoint: Arc<Endpoint>) -> Self {
        let device = Self::default();
        device.give_name(name);
        device.core().endpoint.get_or_init(|| endpoint);
        device
    }

    /// For I/O that names no device.
    pub(crate) fn standard_terminal() -> Self {
        DeviceTable::current().standard_terminal.clone()
    }

    pub(crate) fn named(name: &str) -> Option<Self> {
        DeviceTable::current().find(name).into_iter().next().map(|(_, device)| device)
    }

    /// Every device of the instance, in the order of declaration.
    pub(crate) fn declared() -> Vec<Self> {
        let table = DeviceTable::current();
        let names = lock(&table.names);
        names.iter().filter(|(name, device)| name == device.name()).map(|(_, device)| device.clone()).collect()
    }

    /// What is bound to `name`, else the folder of that name in the working directory.
    pub(crate) fn folder_named(name: &str) -> Self {
        let table = DeviceTable::current();
        let endpoint = table.bound_to(name).unwrap_or_else(|| {
            Arc::new(match plain_relative_path(name) {
                Ok(path) => Endpoint::Folder(Folder { root: table.path(&path), must_exist: false }),
                Err(error) => Endpoint::Missing(error),
            })
        });
        Self::implicit(name, endpoint)
    }

    pub(crate) fn name(&self) -> &str {
        self.0.name.get().map_or("NIL", String::as_str)
    }

    pub(crate) fn is_declared(&self) -> bool {
        self.0.name.get().is_some()
    }

    pub(crate) fn is_bound(&self) -> bool {
        self.core().is_bound.load(Ordering::Relaxed)
    }

    pub(crate) fn medium(&self) -> Medium {
        self.endpoint().map_or(Medium::Unspecified, Endpoint::medium)
    }

    /// State that a dialect keeps for each device.
    pub(crate) fn state<T: Default + Send + Sync + 'static>(&self) -> Arc<T> {
        let mut attached = lock(&self.core().attached);
        let found = attached.iter().find(|state| state.is::<T>()).and_then(|state| Arc::clone(state).downcast().ok());
        found.unwrap_or_else(|| {
            let state = Arc::new(T::default());
            attached.push(state.clone());
            state
        })
    }

    pub(super) fn core(&self) -> &Core {
        self.0.original.get().map_or(&self.0.own, Device::core)
    }

    pub(super) fn endpoint(&self) -> DeviceResult<&Endpoint> {
        if !self.is_declared() {
            return Err(DeviceError::new(DeviceErrorKind::NotFound, "no device has been assigned"));
        }
        match &**self.core().endpoint.get_or_init(|| Arc::new(Endpoint::Unspecified)) {
            Endpoint::Missing(error) => Err(error.clone()),
            endpoint => Ok(endpoint),
        }
    }

    /// Runs an operation, and names the device in its error.
    pub(super) fn with_endpoint<T>(&self, operation: impl FnOnce(&Endpoint) -> DeviceResult<T>) -> DeviceResult<T> {
        self.endpoint().and_then(operation).map_err(|error| error.on_device(self.name()))
    }
}

impl PartialEq for Device {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Device {}

impl fmt::Debug for Device {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_tuple("Device").field(&self.name()).finish()
    }
}
