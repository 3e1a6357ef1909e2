//! The user's choice of what each device is connected to.

#[cfg(feature = "device-file")]
mod file;
pub(super) mod options;
pub(super) mod spec;

use std::fmt;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use self::spec::Spec;
use super::{Capture, RegisterDevice, StreamDevice};
use crate::value::Datum;

/// Connects the devices of a program to the outside. Devices not named here keep their default.
///
/// ```
/// use pearl_rt::device::Bindings;
///
/// let mut bindings = Bindings::default();
/// bindings.bind("LOG", "file:oven.log,mode=append")?;
/// bindings.bind("HEATER", "modbus-tcp:plc,coil=3,safe=0")?;
/// assert!(bindings.bind("LAMP", "modbus-tcp:plc,coli=4").is_err());
/// # Ok::<(), pearl_rt::device::BindingError>(())
/// ```
#[derive(Clone, Default)]
pub struct Bindings {
    /// From files. A binding given by itself wins over these.
    pub(super) loaded: Vec<NamedBinding>,
    pub(super) given: Vec<NamedBinding>,
    pub(super) safe_values: Vec<(String, Datum<'static>)>,
    pub(super) capture: Option<Capture>,
    pub(super) working_directory: PathBuf,
}

#[derive(Clone)]
pub(super) struct NamedBinding {
    pub name: String,
    pub binding: Binding,
    pub safe: Option<Datum<'static>>,
}

impl NamedBinding {
    fn new(name: &str, binding: Binding) -> Self {
        Self { name: name.to_owned(), binding, safe: None }
    }

    /// `more` holds the options of a TOML table. Relative paths start at `base`.
    fn parse(name: &str, text: &str, more: Vec<(String, String)>, base: &Path) -> Result<Self, String> {
        let (spec, safe) = Spec::parse(text, more, base)?;
        Ok(Self { safe, ..Self::new(name, Binding::Spec(spec)) })
    }
}

#[derive(Clone)]
pub(super) enum Binding {
    Spec(Spec),
    Stream(Arc<dyn StreamDevice>),
    Register(Arc<dyn RegisterDevice>),
}

/// A binding or a file of bindings is malformed.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct BindingError(String);

impl Bindings {
    /// Binds a device, or an interrupt, by a spec such as `tcp:localhost:7000`.
    pub fn bind(&mut self, name: &str, spec: &str) -> Result<(), BindingError> {
        let parsed = NamedBinding::parse(name, spec, Vec::new(), Path::new(""));
        self.given.push(parsed.map_err(|cause| BindingError(format!("cannot bind {name} to `{spec}`: {cause}")))?);
        Ok(())
    }

    /// Takes the `NAME=SPEC` of the option `--device`.
    pub(crate) fn parse_option(&mut self, option: &str) -> Result<(), BindingError> {
        let parts = option.split_once('=').filter(|(name, _)| !name.trim().is_empty() && !name.contains(':'));
        let (name, spec) = parts.ok_or_else(|| BindingError(format!("--device needs NAME=SPEC, not `{option}`")))?;
        self.bind(name.trim(), spec)
    }

    /// Adds the bindings of a TOML file.
    #[cfg(feature = "device-file")]
    pub fn load(&mut self, path: &Path) -> Result<(), BindingError> {
        self.loaded.extend(file::read(path).map_err(BindingError)?);
        Ok(())
    }

    /// Would add the bindings of a TOML file, but the cargo feature `device-file` is off.
    #[cfg(not(feature = "device-file"))]
    pub fn load(&mut self, path: &Path) -> Result<(), BindingError> {
        let path = path.display();
        Err(BindingError(format!("cannot read {path}: build this program with the cargo feature `device-file`")))
    }

    /// Lets the host supply a device for text or binary data.
    pub fn stream(&mut self, name: &str, device: impl StreamDevice) {
        self.given.push(NamedBinding::new(name, Binding::Stream(Arc::new(device))));
    }

    /// Lets the host supply a device for process data.
    pub fn register(&mut self, name: &str, device: impl RegisterDevice) {
        self.given.push(NamedBinding::new(name, Binding::Register(Arc::new(device))));
    }

    /// Gives a device the value that is written to it when the program ends or loses a task, as `safe=` in a spec does.
    pub fn safe_value(&mut self, name: &str, value: Datum<'static>) {
        self.safe_values.insert(0, (name.to_owned(), value));
    }

    /// Replaces standard input, output and error.
    pub fn terminal(&mut self, capture: Capture) {
        self.capture = Some(capture);
    }

    /// Where the program's relative paths start, instead of the process's working directory.
    pub fn working_directory(&mut self, path: impl Into<PathBuf>) {
        self.working_directory = path.into();
    }
}

impl fmt::Debug for Bindings {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_list().entries(self.loaded.iter().chain(&self.given).map(|binding| &binding.name)).finish()
    }
}

impl fmt::Display for BindingError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BindingError {}
