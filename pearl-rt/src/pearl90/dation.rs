//! The handle of a system or user dation, and its declaration.

use std::fmt;
use std::panic::Location;
use std::sync::atomic::{AtomicI64, Ordering::Relaxed};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock};

use super::channel::{Access, Class, DationLayout};
use super::field::Manner;
use super::open::OpenedDation;
use super::rtos::DevicePath;
use crate::base::lock;
use crate::base::missing;
use crate::device::{Device, Direction};
use crate::signal::{Result, Signal, SignalKind};
use crate::task::instance;
use crate::task::{IoGuard, IoLock};

/// A device of the system part, or a user dation that is created on one.
#[derive(Clone, Default)]
pub struct Dation(pub(super) Arc<DationCore>);

#[derive(Default)]
pub(super) struct DationCore {
    name: OnceLock<String>,
    /// Declared for a system dation only.
    pub device: Device,
    declaration: Mutex<Declaration>,
    /// Whoever holds `turn` may lock `opened`, and may keep it locked while waiting for the device.
    turn: IoLock,
    opened: Mutex<Option<OpenedDation>>,
    /// Orders the tasks that wait for input apart from `turn`.
    pub input_turn: IoLock,
    /// The open user dations of this system dation.
    pub users: Arc<AtomicI64>,
    pub status: AtomicI64,
    /// How many inputs in a row from this port of RTOS-UH have met the end.
    pub exhausted_reads: AtomicI64,
}

#[derive(Clone, Default)]
pub(super) struct Declaration {
    pub system: Option<Dation>,
    pub kind: DationKind,
    /// How many user dations may be open at once.
    pub limit: Option<i64>,
    pub direction: Option<Direction>,
    pub layout: DationLayout,
    pub never_waits: bool,
    /// RTOS-UH: where the dation leads now, whether OPEN said OLD, and whether failures are left to ST alone.
    pub place: Option<DevicePath>,
    pub must_exist: bool,
    pub is_quiet: bool,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum DationKind {
    /// Whatever its use or its binding makes it.
    #[default]
    Other,
    Standard,
    Console,
    Disc,
    Pipe,
    TcpServer,
    Sample,
    /// No module defines it.
    Missing,
}

/// A dation for the time of one statement.
pub(super) struct Held<'a> {
    pub opened: MutexGuard<'a, Option<OpenedDation>>,
    _turn: IoGuard<'a>,
}

/// System dations.
impl Dation {
    /// Declares a device that is whatever its use or a binding makes it: the terminal, a folder, or a register.
    pub fn declare_system(&self, name: &str) -> &Self {
        self.0.device.declare(name);
        self.declare(name)
    }

    /// Declares a dation that no module defines. It can be bound; if it is not, using it fails or is stubbed out.
    pub fn declare_missing(&self, name: &str) -> &Self {
        self.0.device.declare(name).null();
        self.declare(name).of_kind(DationKind::Missing)
    }

    /// Adds the system name, by which the device can be bound too.
    pub fn alias(&self, name: &str) -> &Self {
        self.0.device.alias(name);
        self
    }

    pub fn std_in(&self) -> &Self {
        self.0.device.terminal();
        self.of_kind(DationKind::Standard).input()
    }

    pub fn std_out(&self) -> &Self {
        self.0.device.terminal();
        self.of_kind(DationKind::Standard).output()
    }

    pub fn std_error(&self) -> &Self {
        self.0.device.error_terminal();
        self.of_kind(DationKind::Standard).output()
    }

    pub fn console(&self) -> &Self {
        self.0.device.terminal();
        self.of_kind(DationKind::Console)
    }

    pub fn disc(&self, folder: &str, most_open: impl Into<i64>) -> &Self {
        self.0.device.folder(folder).must_exist();
        self.of_kind(DationKind::Disc).with(|declaration| declaration.limit = Some(most_open.into()))
    }

    /// `options` holds words such as `ANY OPEN1 CAN`.
    pub fn pipe(&self, path: &str, most_open: impl Into<i64>, options: &str) -> &Self {
        self.0.device.fifo(path, options);
        self.of_kind(DationKind::Pipe).with(|declaration| {
            declaration.limit = Some(most_open.into());
            declaration.never_waits = options.split([' ', ',']).any(|word| word == "NBR");
        })
    }

    pub fn tcp_server(&self, port: impl Into<i64>) -> &Self {
        self.0.device.tcp_server(port);
        self.of_kind(DationKind::TcpServer)
    }

    /// A process device, simulated unless it is bound.
    pub fn register(&self) -> &Self {
        self.0.device.register();
        self.basic()
    }

    /// `SampleBasicDation`.
    pub fn sample(&self) -> &Self {
        self.register().of_kind(DationKind::Sample).with(|declaration| declaration.limit = Some(1))
    }

    fn of_kind(&self, kind: DationKind) -> &Self {
        self.with(|declaration| declaration.kind = kind)
    }
}

/// User dations. The defaults are INOUT, ALPHIC, `DIM(*)`, FORWARD, NOCYCL and STREAM.
impl Dation {
    /// The `*` of DIM.
    pub const UNLIMITED: i64 = 0;

    pub fn declare(&self, name: &str) -> &Self {
        self.0.name.get_or_init(|| name.to_owned());
        self
    }

    pub fn created(&self, system: &Dation) -> &Self {
        self.with(|declaration| declaration.system = (system != self).then(|| system.clone()))
    }

    pub fn input(&self) -> &Self {
        self.with(|declaration| declaration.direction = Some(Direction::In))
    }

    pub fn output(&self) -> &Self {
        self.with(|declaration| declaration.direction = Some(Direction::Out))
    }

    /// For READ and WRITE, with elements of this many bytes.
    pub fn binary(&self, element_size: impl Into<i64>) -> &Self {
        self.with(|declaration| declaration.layout.class = Class::Binary(element_size.into().max(1) as usize))
    }

    /// For TAKE and SEND.
    pub fn basic(&self) -> &Self {
        self.with(|declaration| declaration.layout.class = Class::Basic)
    }

    /// Pages, lines and columns, or the last of these.
    pub fn dim(&self, sizes: &[i64]) -> &Self {
        self.with(|declaration| declaration.layout.grid.set_sizes(sizes))
    }

    pub fn tfu(&self) -> &Self {
        self.with(|declaration| declaration.layout.has_tfu = true)
    }

    pub fn direct(&self) -> &Self {
        self.with(|declaration| declaration.layout.access = Access::Direct)
    }

    pub fn forback(&self) -> &Self {
        self.with(|declaration| declaration.layout.access = Access::Forback)
    }

    pub fn cyclic(&self) -> &Self {
        self.with(|declaration| declaration.layout.grid.is_cyclic = true)
    }

    pub fn nostream(&self) -> &Self {
        self.with(|declaration| declaration.layout.grid.is_stream = false)
    }
}

impl Dation {
    pub(super) fn with(&self, change: impl FnOnce(&mut Declaration)) -> &Self {
        change(&mut lock(&self.0.declaration));
        self
    }

    pub(super) fn declaration(&self) -> Declaration {
        lock(&self.0.declaration).clone()
    }

    /// The system dation below this one, or else this one.
    pub(super) fn system(&self) -> Dation {
        lock(&self.0.declaration).system.as_ref().unwrap_or(self).clone()
    }

    #[inline]
    pub(super) fn name(&self) -> &str {
        self.0.name.get().map_or("(defined nowhere)", String::as_str)
    }

    /// Waits until no other task is in a statement on this dation.
    #[inline(always)]
    #[track_caller]
    pub(super) fn hold(&self) -> Held<'_> {
        let turn = self.0.turn.lock(self.name());
        Held { opened: lock(&self.0.opened), _turn: turn }
    }

    #[track_caller]
    pub(super) fn require_definition(&self) -> Result<()> {
        let system = self.system();
        if system.declaration().kind == DationKind::Missing && !system.0.device.is_bound() {
            missing(system.name())
        } else {
            Ok(())
        }
    }

    pub(super) fn signal(&self, kind: SignalKind, what: impl fmt::Display) -> Signal {
        Signal::new(kind, format!("dation {} {what}", self.name()))
    }

    /// Keeps the outcome of an RTOS-UH operation for ST. A failure is logged unless it repeats the last.
    #[track_caller]
    pub(super) fn note(&self, failure: Option<&Signal>) {
        let status = match failure {
            None => 0,
            Some(signal) if is_end_of_input(signal) => 1,
            Some(signal) => signal.number(),
        };
        let previous = self.0.status.load(Relaxed);
        self.0.status.store(status, Relaxed);
        if let Some(signal) = failure
            && status > 1
            && status != previous
            && !self.system().declaration().is_quiet
        {
            warn(format_args!("dation {}", self.name()), signal);
        }
    }

    pub(super) fn is_used_without_open() -> bool {
        Manner::current() == Manner::RtosUh
    }
}

/// Reports a failure after which the task goes on.
#[track_caller]
pub(super) fn warn(subject: impl fmt::Display, signal: &Signal) {
    let place = Location::caller();
    instance::log_as((subject.to_string(), place, signal.number()), || {
        format!("warning: {subject} at {}: {signal}", instance::describe_place(place))
    });
}

pub(super) fn is_end_of_input(signal: &Signal) -> bool {
    matches!(signal.kind(), SignalKind::DATION_EOF | SignalKind::NO_MORE_CHARACTERS)
}

impl PartialEq for Dation {
    fn eq(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }
}

impl Eq for Dation {}

impl fmt::Debug for Dation {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.debug_tuple("Dation").field(&self.name()).finish()
    }
}
