//! OPEN and CLOSE.

use std::panic::Location;
use std::sync::Arc;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};

use super::channel::{Access, Channel, Class, DationPort, failure};
use super::console::Console;
use super::dation::{Dation, DationKind, Declaration};
use super::field::Manner;
use super::statement::{StatementOutcome, Status};
use super::write_log;
use crate::device::{Device, Direction, Existence, Medium, OpenRequest};
use crate::signal::{Result, SignalKind};
use crate::storage::Storage;
use crate::value::{Datum, Source};

pub(super) struct OpenedDation {
    pub channel: Channel,
    /// OPENs that no CLOSE has matched yet.
    count: u64,
    parameters: Parameters,
    /// What earlier CLOSEs said about deleting the file.
    deletes: Option<bool>,
    _user: Option<User>,
}

#[derive(Clone, Default)]
pub(super) struct Parameters {
    pub name: Option<String>,
    pub existence: Option<Existence>,
    /// CAN or PRM.
    pub deletes: Option<bool>,
}

/// Counts among the open user dations of a system dation, also if a local dation is never closed.
struct User(Arc<AtomicI64>);

impl Drop for User {
    fn drop(&mut self) {
        self.0.fetch_sub(1, Relaxed);
    }
}

impl OpenedDation {
    pub fn new(channel: Channel, parameters: Parameters) -> Self {
        Self { channel, count: 1, parameters, deletes: None, _user: None }
    }

    pub fn is_temporary(&self) -> bool {
        self.parameters.deletes == Some(true)
    }
}

/// An OPEN statement.
#[must_use]
pub struct Open<'a> {
    dation: &'a Dation,
    parameters: Parameters,
    status: Status<'a>,
}

/// A CLOSE statement.
#[must_use]
pub struct Close<'a> {
    dation: &'a Dation,
    deletes: Option<bool>,
    status: Status<'a>,
}

impl Dation {
    pub fn open(&self) -> Open<'_> {
        Open { dation: self, parameters: Parameters::default(), status: None }
    }

    pub fn close(&self) -> Close<'_> {
        Close { dation: self, deletes: None, status: None }
    }
}

/// The characters of a string item.
pub(super) fn text_of(item: &impl Source) -> Vec<u8> {
    let mut text = Vec::new();
    item.each(&mut |datum| {
        if let Datum::Chars(part) = datum {
            text.extend_from_slice(&part);
        }
    });
    text
}

/// A file name without any white space. Bytes that are not UTF-8 count as Latin-1.
pub(super) fn file_name(mut text: Vec<u8>) -> String {
    text.retain(|&byte| !byte.is_ascii_whitespace() && byte != 0);
    String::from_utf8(text).unwrap_or_else(|error| error.into_bytes().into_iter().map(char::from).collect())
}

impl<'a> Open<'a> {
    pub fn idf(mut self, name: impl Source) -> Self {
        self.parameters.name = Some(file_name(text_of(&name)));
        self
    }

    pub fn old(self) -> Self {
        self.existence(Existence::Old)
    }

    pub fn new_file(self) -> Self {
        self.existence(Existence::New)
    }

    pub fn any(self) -> Self {
        self.existence(Existence::Any)
    }

    pub fn can(mut self) -> Self {
        self.parameters.deletes = Some(true);
        self
    }

    pub fn prm(mut self) -> Self {
        self.parameters.deletes = Some(false);
        self
    }

    pub fn rst(self, status: &'a impl Storage) -> Self {
        Self { status: Some(status), ..self }
    }

    #[track_caller]
    pub fn end(self) -> Result<()> {
        self.carry_out().end(Location::caller())
    }

    /// Ends the statement as RTOS-UH does: a failure is left to ST.
    #[track_caller]
    pub fn finish(self) {
        let dation = self.dation;
        self.carry_out().finish(Some(dation));
    }

    fn existence(mut self, existence: Existence) -> Self {
        self.parameters.existence = Some(existence);
        self
    }

    #[track_caller]
    fn carry_out(self) -> StatementOutcome<'a> {
        let mut held = self.dation.hold();
        let result = match &mut *held.opened {
            opened if Dation::is_used_without_open() => self.dation.reopen(opened, self.parameters),
            Some(opened) => self.dation.open_again(opened, &self.parameters),
            closed => self.dation.open_first(self.parameters).map(|opened| *closed = Some(opened)),
        };
        StatementOutcome::of(result, self.status)
    }
}

impl<'a> Close<'a> {
    pub fn can(self) -> Self {
        Self { deletes: Some(true), ..self }
    }

    pub fn prm(self) -> Self {
        Self { deletes: Some(false), ..self }
    }

    pub fn rst(self, status: &'a impl Storage) -> Self {
        Self { status: Some(status), ..self }
    }

    #[track_caller]
    pub fn end(self) -> Result<()> {
        self.carry_out().end(Location::caller())
    }

    /// Ends the statement as RTOS-UH does: a failure is left to ST.
    #[track_caller]
    pub fn finish(self) {
        self.carry_out().finish(Some(self.dation));
    }

    #[track_caller]
    fn carry_out(&self) -> StatementOutcome<'a> {
        let mut held = self.dation.hold();
        let result = if Dation::is_used_without_open() {
            self.dation.release(held.opened.take(), self.deletes)
        } else {
            self.dation.close_once(&mut held.opened, self.deletes)
        };
        StatementOutcome::of(result, self.status)
    }
}

fn differ<T: PartialEq>(earlier: Option<T>, later: Option<T>) -> bool {
    earlier.is_some() && later.is_some() && earlier != later
}

impl Dation {
    fn open_again(&self, opened: &mut OpenedDation, given: &Parameters) -> Result<()> {
        let first = &opened.parameters;
        if given.name.is_some() && given.name != first.name {
            return Err(self.signal(SignalKind::OPEN_FAILED, "is open on another file"));
        }
        if differ(first.existence, given.existence) || differ(first.deletes, given.deletes) {
            return Err(self.signal(SignalKind::DATION_PARAM, "is open with other parameters"));
        }
        opened.count += 1;
        Ok(())
    }

    #[track_caller]
    pub(super) fn open_first(&self, mut parameters: Parameters) -> Result<OpenedDation> {
        let (own, system) = (self.declaration(), self.system());
        let (below, device) = (system.declaration(), &system.0.device);
        if !device.is_declared() {
            return Err(self.signal(SignalKind::DEVICE_NOT_FOUND, "has no device, as no system part names one"));
        }
        self.require_definition()?;
        if !device.is_bound() {
            self.check_parameters(&parameters, &own, below.kind)?;
        }
        let users = system.0.users.fetch_add(1, Relaxed);
        let user = User(Arc::clone(&system.0.users));
        if below.limit.is_some_and(|limit| users >= limit) {
            let cause = format_args!("cannot be opened: {} has {users} dations open already", system.name());
            return Err(self.signal(SignalKind::OPEN_FAILED, cause));
        }

        let port = if own.layout.class == Class::Basic {
            DationPort::Register { device: device.clone(), is_sample: below.kind == DationKind::Sample }
        } else {
            open_stream(device, &own, &mut parameters)?
        };
        let mut channel = Channel::new(port, own.layout, Manner::current());
        channel.never_waits = below.never_waits;
        channel.console = (below.kind == DationKind::Console && own.layout.has_tfu).then(Console::shared);
        if below.kind == DationKind::TcpServer && device.medium() == Medium::Link {
            channel.newline = b"\r\n";
        }
        if parameters.existence == Some(Existence::New) {
            channel.fill_new_file()?;
        }
        write_log('I', format_args!("opened {}", self.name()));
        Ok(OpenedDation { _user: Some(user), ..OpenedDation::new(channel, parameters) })
    }

    fn check_parameters(&self, given: &Parameters, own: &Declaration, kind: DationKind) -> Result<()> {
        let is_new = given.existence == Some(Existence::New);
        let fault = match kind {
            DationKind::Disc if given.name.as_deref() == Some("") => "is given an empty file name",
            DationKind::Disc if is_new && own.direction == Some(Direction::In) => "cannot read a NEW file",
            DationKind::Disc | DationKind::Other | DationKind::Missing => return Ok(()),
            _ if given.name.is_some() || is_new || given.deletes == Some(true) => {
                "is not on a disc, so it takes no IDF, NEW or CAN"
            }
            _ => return Ok(()),
        };
        Err(self.signal(SignalKind::DATION_PARAM, fault))
    }

    fn close_once(&self, state: &mut Option<OpenedDation>, deletes: Option<bool>) -> Result<()> {
        let opened = state.as_mut().ok_or_else(|| self.signal(SignalKind::DATION_NOT_OPEN, "is not open"))?;
        if differ(opened.deletes, deletes) {
            return Err(self.signal(SignalKind::DATION_PARAM, "is closed with both CAN and PRM"));
        }
        opened.deletes = opened.deletes.or(deletes);
        opened.count -= 1;
        let Some(opened) = state.take_if(|opened| opened.count == 0) else { return Ok(()) };
        opened.channel.port.close()?;
        write_log('I', format_args!("closed {}", self.name()));
        let system = self.system();
        let has_files = matches!(system.0.device.medium(), Medium::Folder | Medium::Unspecified);
        match &opened.parameters.name {
            Some(name) if has_files && opened.deletes.unwrap_or(opened.is_temporary()) => {
                system.0.device.remove(name).map_err(failure(SignalKind::CLOSE_FAILED))
            }
            _ => Ok(()),
        }
    }
}

#[track_caller]
fn open_stream(device: &Device, own: &Declaration, parameters: &mut Parameters) -> Result<DationPort> {
    let is_plain_text = own.layout.class == Class::Alphic && own.layout.access == Access::Forward;
    let needs_file = device.medium() == Medium::Folder || device.medium() == Medium::Unspecified && !is_plain_text;
    if needs_file && parameters.name.is_none() {
        let mut names = (1_u64..).map(|number| format!("AutoFile{number}"));
        parameters.name = names.find(|name| !device.exists(name).unwrap_or(false));
    }
    let mut request = OpenRequest::new(own.direction.unwrap_or(Direction::InOut));
    request.name = parameters.name.as_deref();
    request.existence = parameters.existence.unwrap_or(Existence::Any);
    device.open(&request).map(DationPort::Stream).map_err(failure(SignalKind::OPEN_FAILED))
}
