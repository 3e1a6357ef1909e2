//! The stream side and the folder side of a device.

use std::fs;
use std::path::PathBuf;
use std::sync::Arc;

use super::binding::spec::Spec;
use super::endpoint::{BoundFile, Endpoint};
use super::folder::{Durability, Folder, at_path, plain_relative_path};
use super::link::DeviceLink;
use super::stream::StreamKind;
use super::table::DeviceTable;
use super::{Device, DeviceError, DeviceErrorKind, DeviceResult, Direction, Existence, OpenRequest, Stream};
use crate::base::{Dialect, lock};
use crate::task::instance;

impl Device {
    pub(crate) fn open(&self, request: &OpenRequest<'_>) -> DeviceResult<Stream> {
        let table = DeviceTable::current();
        let channel = self.with_endpoint(|endpoint| match endpoint {
            Endpoint::Unspecified if request.name.is_some() => self.open_in_folder(endpoint, request, &table),
            Endpoint::Folder(_) => self.open_in_folder(endpoint, request, &table),
            Endpoint::Unspecified | Endpoint::Terminal => {
                if request.direction != Direction::Out {
                    self.core().register.become_keyboard(&table.terminal);
                }
                Ok(StreamKind::Terminal(Arc::clone(&table.terminal)))
            }
            Endpoint::ErrorTerminal => Ok(StreamKind::ErrorTerminal(Arc::clone(&table.terminal))),
            Endpoint::Null => Ok(StreamKind::Null),
            Endpoint::File(file) => self.open_bound_file(file, request, &table),
            Endpoint::Fifo(fifo) => self.open_link(fifo.end(request.direction)),
            Endpoint::Link(link) => self.open_link(link),
            Endpoint::Simulated | Endpoint::Modbus(_) | Endpoint::HostRegister(_) => Ok(StreamKind::Register),
            Endpoint::Missing(error) => Err(error.clone()),
        })?;
        Ok(Stream::new(channel, Arc::clone(&self.core().tap)))
    }

    fn open_link(&self, link: &Arc<DeviceLink>) -> DeviceResult<StreamKind> {
        link.open(self.name()).map(|()| StreamKind::Link(Arc::clone(link)))
    }

    fn open_in_folder(
        &self,
        endpoint: &Endpoint,
        request: &OpenRequest<'_>,
        table: &DeviceTable,
    ) -> DeviceResult<StreamKind> {
        let name = request.name.or(self.core().default_file.get().map(String::as_str));
        let name =
            name.ok_or_else(|| DeviceError::new(DeviceErrorKind::BadName, "it is a folder, and no file is named"))?;
        let folder = self.as_folder(endpoint)?;
        let may_create = request.direction != Direction::In && request.existence != Existence::Old;
        let path = if may_create { folder.resolve_new(name, &table.files.unsynced)? } else { folder.resolve(name)? };
        table.files.open(&path, request).map(StreamKind::File)
    }

    fn open_bound_file(
        &self,
        file: &Arc<BoundFile>,
        request: &OpenRequest<'_>,
        table: &DeviceTable,
    ) -> DeviceResult<StreamKind> {
        if let Some(pipe) = &file.pipe {
            return self.open_link(pipe.end(request.direction));
        }
        let stands_for_a_file = match &*lock(&self.core().default) {
            Some(spec) => matches!(spec, Spec::Folder { .. }),
            None if request.name.is_some() => true,
            None => {
                request.direction == Direction::InOut
                    && file.spec.input.is_none()
                    && instance::dialect() != Dialect::Pearl73
            }
        };
        if stands_for_a_file {
            let request = match file.spec.append {
                true => OpenRequest { appends: true, truncate: false, ..*request },
                false => *request,
            };
            return table.files.open(&table.path(&file.spec.path), &request).map(StreamKind::File);
        }
        match request.direction {
            Direction::In => file.input().map(StreamKind::File),
            Direction::Out => file.output().map(StreamKind::File),
            Direction::InOut => Ok(StreamKind::FilePair(Arc::clone(file))),
        }
    }

    fn as_folder(&self, endpoint: &Endpoint) -> DeviceResult<Folder> {
        match endpoint {
            Endpoint::Folder(folder) => Ok(folder.clone()),
            Endpoint::Unspecified => {
                let root = DeviceTable::current().path(&plain_relative_path(self.core().tap.name())?);
                Ok(Folder { root, must_exist: false })
            }
            _ => Err(DeviceError::new(DeviceErrorKind::Unsupported, "it is not a folder")),
        }
    }

    /// The folder in which the program can make files through this device.
    pub(super) fn own_folder(&self) -> Option<Folder> {
        self.endpoint().and_then(|endpoint| self.as_folder(endpoint)).ok()
    }

    /// Flushes first, since the operation goes past the open streams.
    fn in_folder<T>(&self, operation: impl FnOnce(&Folder) -> DeviceResult<T>) -> DeviceResult<T> {
        DeviceTable::current().files.flush();
        self.with_endpoint(|endpoint| operation(&self.as_folder(endpoint)?))
    }

    fn on_file<T>(&self, name: &str, operation: impl FnOnce(&PathBuf) -> std::io::Result<T>) -> DeviceResult<T> {
        self.in_folder(|folder| {
            let path = folder.resolve(name)?;
            operation(&path).map_err(|error| at_path(error, &path))
        })
    }

    /// As `on_file`, for an operation that changes the folder.
    fn on_name(&self, name: &str, operation: impl FnOnce(&PathBuf) -> std::io::Result<()>) -> DeviceResult<()> {
        self.on_file(name, |path| operation(path).inspect(|()| DeviceTable::current().files.unsynced.add_name(path)))
    }

    pub(crate) fn exists(&self, name: &str) -> DeviceResult<bool> {
        self.on_file(name, |path| path.try_exists())
    }

    pub(crate) fn remove(&self, name: &str) -> DeviceResult<()> {
        self.on_name(name, |path| {
            fs::remove_file(path).or_else(|error| if path.is_dir() { fs::remove_dir(path) } else { Err(error) })
        })
    }

    pub(crate) fn rename(&self, from: &str, to: &str) -> DeviceResult<()> {
        let unsynced = &DeviceTable::current().files.unsynced;
        let target = self.in_folder(|folder| folder.resolve_new(to, unsynced))?;
        self.on_name(from, |path| fs::rename(path, &target)).inspect(|()| unsynced.add_name(&target))
    }

    pub(crate) fn make_folder(&self, name: &str) -> DeviceResult<()> {
        self.on_name(name, |path| fs::create_dir_all(path))
    }

    pub(crate) fn list(&self) -> DeviceResult<Vec<String>> {
        self.in_folder(Folder::list)
    }

    /// As `list`, for a folder within; the empty name is the device's own.
    pub(crate) fn list_in(&self, name: &str) -> DeviceResult<Vec<String>> {
        if name.is_empty() {
            return self.list();
        }
        self.in_folder(|folder| Folder { root: folder.resolve(name)?, must_exist: true }.list())
    }

    pub(crate) fn read_file(&self, name: &str) -> DeviceResult<Vec<u8>> {
        self.on_file(name, |path| fs::read(path))
    }

    /// Replaces the file in one step.
    pub(crate) fn write_file(&self, name: &str, content: &[u8], durability: Durability) -> DeviceResult<()> {
        self.in_folder(|folder| folder.replace(name, content, durability, &DeviceTable::current().files.unsynced))
    }

    /// Writes into the working directory, or to the folder or file that the device is bound to.
    pub(crate) fn write_picture(&self, file_name: &str, content: &[u8]) -> DeviceResult<()> {
        let table = DeviceTable::current();
        let write_to = |folder: &Folder| folder.replace(file_name, content, Durability::Never, &table.files.unsynced);
        self.with_endpoint(|endpoint| match endpoint {
            Endpoint::Folder(folder) => write_to(folder),
            Endpoint::Null => Ok(()),
            Endpoint::File(file) => {
                let path = table.path(&file.spec.path);
                fs::write(&path, content).map_err(|error| at_path(error, &path))
            }
            _ => write_to(&Folder { root: table.path(".".as_ref()), must_exist: true }),
        })
    }
}
