//! What a device is connected to while the program runs.

use std::path::Path;
use std::sync::{Arc, Mutex};

use super::binding::Binding;
use super::binding::spec::{FileSpec, Spec};
use super::folder::{Folder, at_path};
use super::host::HostStream;
use super::link::fifo::Fifo;
use super::link::serial::{SerialLine, SerialPort};
use super::link::tcp::{TcpClient, TcpServer};
use super::link::{DeviceLink, LinkOptions};
use super::modbus::ModbusPoint;
use super::register::HostRegister;
use super::stream::file::FileStream;
use super::table::DeviceTable;
use super::{DeviceError, DeviceErrorKind, DeviceResult, Direction, OpenRequest};
use crate::base::lock;
use crate::task::instance;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Medium {
    Terminal,
    Folder,
    File,
    Link,
    Null,
    Register,
    Unspecified,
}

pub(super) enum Endpoint {
    Unspecified,
    Missing(DeviceError),
    Terminal,
    ErrorTerminal,
    Null,
    Simulated,
    File(Arc<BoundFile>),
    Folder(Folder),
    Fifo(Fifo),
    Link(Arc<DeviceLink>),
    Modbus(Arc<ModbusPoint>),
    HostRegister(HostRegister),
}

impl Endpoint {
    pub fn new(binding: &Binding, table: &DeviceTable) -> DeviceResult<Self> {
        let spec = match binding {
            Binding::Spec(spec) => spec.clone(),
            Binding::Register(device) => return Ok(Self::HostRegister(HostRegister::new(device))),
            Binding::Stream(device) => {
                return Ok(Self::Link(DeviceLink::new(HostStream(Arc::clone(device)), LinkOptions::default())));
            }
        };
        Ok(match spec {
            Spec::Terminal => Self::Terminal,
            Spec::ErrorTerminal => Self::ErrorTerminal,
            Spec::Null => Self::Null,
            Spec::Simulated => Self::Simulated,
            Spec::File(spec) => Self::File(Arc::new(BoundFile::new(spec, table))),
            Spec::Folder { path, must_exist } => Self::Folder(Folder { root: table.path(&path), must_exist }),
            Spec::Fifo { path, words, options } => Self::Fifo(Fifo::prepare(table.path(&path), &words, options)?),
            Spec::TcpClient { address, options } => {
                Self::Link(DeviceLink::new(TcpClient { address, timeout: options.timeout }, options))
            }
            Spec::TcpServer { address, options } => {
                let refused = |error| DeviceError::from(error).context(format_args!("cannot listen on {address}"));
                Self::Link(DeviceLink::new(TcpServer::listen(&address, options.timeout).map_err(refused)?, options))
            }
            Spec::Serial { line, options } => Self::Link(table.serial_links.get(line, options)?),
            Spec::Modbus(spec) => Self::Modbus(Arc::new(ModbusPoint::new(spec, &table.buses)?)),
        })
    }

    pub fn medium(&self) -> Medium {
        match self {
            Self::Unspecified | Self::Missing(_) => Medium::Unspecified,
            Self::Terminal | Self::ErrorTerminal => Medium::Terminal,
            Self::Null => Medium::Null,
            Self::Simulated | Self::Modbus(_) | Self::HostRegister(_) => Medium::Register,
            Self::File(_) => Medium::File,
            Self::Folder(_) => Medium::Folder,
            Self::Fifo(_) | Self::Link(_) => Medium::Link,
        }
    }

    /// Refuses a binding whose path cannot be what it is said to be.
    pub fn check(&self, table: &DeviceTable, folders: &[Folder]) -> DeviceResult<()> {
        let refusal =
            |path: &Path, cause| Err(DeviceError::new(DeviceErrorKind::BadName, cause).context(path.display()));
        match self {
            Self::Folder(Folder { root, .. }) if root.exists() && !root.is_dir() => refusal(root, "it is not a folder"),
            Self::File(file) => [&file.spec.path].into_iter().chain(&file.spec.input).try_for_each(|path| {
                let path = table.path(path);
                // The program makes its own folders when it needs them.
                let is_missing = |folder: &Path| {
                    !Path::new(".").join(folder).is_dir() && !folders.iter().any(|own| own.may_hold(folder))
                };
                match path.parent() {
                    _ if path.is_dir() => refusal(&path, "it is a folder, not a file"),
                    Some(folder) if is_missing(folder) => refusal(folder, "the folder does not exist"),
                    _ => Ok(()),
                }
            }),
            _ => Ok(()),
        }
    }

    /// Sends what no statement has sent yet, without waiting.
    pub fn flush(&self) {
        match self {
            Self::Link(link) => link.send_in_background(),
            Self::Fifo(fifo) => fifo.send_in_background(),
            Self::File(file) => file.pipe.iter().for_each(Fifo::send_in_background),
            _ => {}
        }
    }

    pub fn finish(&self) {
        match self {
            Self::Link(link) => link.finish(),
            Self::Fifo(fifo) => fifo.finish(),
            Self::File(file) => file.pipe.iter().for_each(Fifo::finish),
            Self::HostRegister(host) => host.finish(),
            _ => {}
        }
    }
}

/// One link for each serial port, which its devices share.
#[derive(Default)]
pub(super) struct SerialLinks(Mutex<Vec<(SerialLine, LinkOptions, Arc<DeviceLink>)>>);

impl SerialLinks {
    fn get(&self, line: SerialLine, options: LinkOptions) -> DeviceResult<Arc<DeviceLink>> {
        let mut links = lock(&self.0);
        match links.iter().find(|(other, ..)| other.is_same_port(&line)) {
            Some((other, others, link)) if other.has_same_settings(&line) && *others == options => Ok(Arc::clone(link)),
            Some(_) => {
                let message = format!("another binding gives {} other options", line.path.display());
                Err(DeviceError::new(DeviceErrorKind::Other, message))
            }
            None => {
                let port = SerialPort::open(line.clone()).map_err(|error| at_path(error, &line.path))?;
                let link = DeviceLink::new(port, options);
                links.push((line, options, Arc::clone(&link)));
                Ok(link)
            }
        }
    }
}

/// A file in the place of a device. Where that device cannot rewind, as a terminal, neither does the file: all opens
/// share one input and one output.
pub(super) struct BoundFile {
    pub spec: FileSpec,
    /// Used instead, if the path leads to something that can stall.
    pub pipe: Option<Fifo>,
    input: Mutex<Option<Arc<FileStream>>>,
    output: Mutex<Option<Arc<FileStream>>>,
}

impl BoundFile {
    fn new(spec: FileSpec, table: &DeviceTable) -> Self {
        // A simulated run keeps its order of tasks, however slow the other side is.
        let may_be_pipe = !instance::is_simulated() && spec.input.is_none();
        let pipe = may_be_pipe.then(|| Fifo::in_place_of_file(table.path(&spec.path))).flatten();
        Self { spec, pipe, input: Mutex::default(), output: Mutex::default() }
    }

    pub fn input(&self) -> DeviceResult<Arc<FileStream>> {
        shared(&self.input, |table| {
            let path = table.path(self.spec.input.as_ref().unwrap_or(&self.spec.path));
            table.files.open(&path, &OpenRequest::new(Direction::In))
        })
    }

    pub fn output(&self) -> DeviceResult<Arc<FileStream>> {
        shared(&self.output, |table| {
            let request =
                OpenRequest { truncate: !self.spec.append, appends: true, ..OpenRequest::new(Direction::Out) };
            table.files.open(&table.path(&self.spec.path), &request)
        })
    }

    pub fn opened_output(&self) -> Option<Arc<FileStream>> {
        lock(&self.output).clone()
    }
}

fn shared(
    slot: &Mutex<Option<Arc<FileStream>>>,
    open: impl FnOnce(&DeviceTable) -> DeviceResult<Arc<FileStream>>,
) -> DeviceResult<Arc<FileStream>> {
    let mut slot = lock(slot);
    match &*slot {
        Some(file) => Ok(Arc::clone(file)),
        None => Ok(Arc::clone(slot.insert(open(&DeviceTable::current())?))),
    }
}
