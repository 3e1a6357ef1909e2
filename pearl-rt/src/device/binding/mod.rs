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

/// Connects the devices of a program to the outside. Devices not named here keep their default.
#[derive(Clone, Default)]
pub struct Bindings {
    /// From files. A binding given by itself wins over these.
    pub(super) loaded: Vec<(String, Binding)>,
    pub(super) given: Vec<(String, Binding)>,
    pub(super) capture: Option<Capture>,
    pub(super) working_directory: PathBuf,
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
        let parsed = Spec::parse(spec, Vec::new(), Path::new(""));
        let spec = parsed.map_err(|cause| BindingError(format!("cannot bind {name} to `{spec}`: {cause}")))?;
        self.given.push((name.to_owned(), Binding::Spec(spec)));
        Ok(())
    }

    /// Takes the `NAME=SPEC` of the option `--device`.
    pub(crate) fn parse_option(&mut self, option: &str) -> Result<(), BindingError> {
        let parts = option.split_once('=').filter(|(name, _)| !name.is_empty() && !name.contains(':'));
        let (name, spec) = parts.ok_or_else(|| BindingError(format!("--device needs NAME=SPEC, not `{option}`")))?;
        self.bind(name.trim(), spec)
    }

    /// Adds the bindings of a TOML file.
    #[cfg(feature = "device-file")]
    pub fn load(&mut self, path: &Path) -> Result<(), BindingError> {
        let specs = file::read(path).map_err(BindingError)?;
        self.loaded.extend(specs.into_iter().map(|(name, spec)| (name, Binding::Spec(spec))));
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
        self.given.push((name.to_owned(), Binding::Stream(Arc::new(device))));
    }

    /// Lets the host supply a device for process data.
    pub fn register(&mut self, name: &str, device: impl RegisterDevice) {
        self.given.push((name.to_owned(), Binding::Register(Arc::new(device))));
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
        formatter.debug_list().entries(self.loaded.iter().chain(&self.given).map(|(name, _)| name)).finish()
    }
}

impl fmt::Display for BindingError {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0)
    }
}

impl std::error::Error for BindingError {}
