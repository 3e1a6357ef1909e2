//! What a device is connected to while the program runs.

use std::sync::{Arc, Mutex};

use super::binding::Binding;
use super::binding::spec::{FileSpec, Spec};
use super::folder::Folder;
use super::host::HostStream;
use super::link::fifo::Fifo;
use super::link::serial::SerialPort;
use super::link::tcp::{TcpClient, TcpServer};
use super::link::{Link, LinkOptions};
use super::modbus::Point;
use super::stream::file::FileStream;
use super::table::Table;
use super::{DeviceError, DeviceResult, Direction, OpenRequest, RegisterDevice, lock};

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
    Link(Arc<Link>),
    Modbus(Arc<Point>),
    HostRegister(Arc<dyn RegisterDevice>),
}

impl Endpoint {
    pub fn new(binding: &Binding, table: &Table) -> DeviceResult<Self> {
        let spec = match binding {
            Binding::Spec(spec) => spec.clone(),
            Binding::Register(device) => return Ok(Self::HostRegister(Arc::clone(device))),
            Binding::Stream(device) => {
                return Ok(Self::Link(Link::new(HostStream(Arc::clone(device)), LinkOptions::default())));
            }
        };
        Ok(match spec {
            Spec::Terminal => Self::Terminal,
            Spec::ErrorTerminal => Self::ErrorTerminal,
            Spec::Null => Self::Null,
            Spec::Simulated => Self::Simulated,
            Spec::File(spec) => {
                Self::File(Arc::new(BoundFile { spec, input: Mutex::default(), output: Mutex::default() }))
            }
            Spec::Folder { path, must_exist } => Self::Folder(Folder { root: table.path(&path), must_exist }),
            Spec::Fifo { path, options } => Self::Fifo(Fifo::prepare(table.path(&path), &options)?),
            Spec::TcpClient { address, options } => {
                Self::Link(Link::new(TcpClient { address, timeout: options.timeout }, options))
            }
            Spec::TcpServer { address, options } => {
                let refused = |error| DeviceError::from(error).context(format_args!("cannot listen on {address}"));
                Self::Link(Link::new(TcpServer::listen(&address, options.timeout).map_err(refused)?, options))
            }
            Spec::Serial { line, options } => {
                Self::Link(Link::new(SerialPort { line, timeout: options.timeout }, options))
            }
            Spec::Modbus(spec) => Self::Modbus(Arc::new(Point::new(spec, &table.buses)?)),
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

    /// Sends what no statement has sent yet, without waiting.
    pub fn flush(&self) {
        match self {
            Self::Link(link) => link.send_in_background(),
            Self::Fifo(fifo) => fifo.end(Direction::Out).send_in_background(),
            _ => {}
        }
    }

    pub fn finish(&self) {
        match self {
            Self::Link(link) => link.finish(),
            Self::Fifo(fifo) => fifo.finish(),
            Self::Modbus(point) => point.hang_up(),
            _ => {}
        }
    }
}

/// A file in the place of a device. Where that device cannot rewind, as a terminal, neither does the file: all opens
/// share one input and one output.
pub(super) struct BoundFile {
    pub spec: FileSpec,
    input: Mutex<Option<Arc<FileStream>>>,
    output: Mutex<Option<Arc<FileStream>>>,
}

impl BoundFile {
    pub fn input(&self) -> DeviceResult<Arc<FileStream>> {
        shared(&self.input, |table| {
            let path = table.path(self.spec.input.as_ref().unwrap_or(&self.spec.path));
            table.files.open(&path, &OpenRequest::new(Direction::In))
        })
    }

    pub fn output(&self) -> DeviceResult<Arc<FileStream>> {
        shared(&self.output, |table| {
            let request = OpenRequest { truncate: !self.spec.append, ..OpenRequest::new(Direction::Out) };
            let file = table.files.open(&table.path(&self.spec.path), &request)?;
            file.seek(file.len()?).map(|()| file)
        })
    }

    pub fn flush(&self) -> DeviceResult<()> {
        lock(&self.output).as_ref().map_or(Ok(()), |file| file.flush())
    }
}

fn shared(
    slot: &Mutex<Option<Arc<FileStream>>>,
    open: impl FnOnce(&Table) -> DeviceResult<Arc<FileStream>>,
) -> DeviceResult<Arc<FileStream>> {
    let mut slot = lock(slot);
    match &*slot {
        Some(file) => Ok(Arc::clone(file)),
        None => Ok(Arc::clone(slot.insert(open(&Table::current())?))),
    }
}
