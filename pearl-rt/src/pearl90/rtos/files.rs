//! Dations as RTOS-UH has them: open on first use, rebound by IDF, and positioned by procedures.

use std::sync::atomic::Ordering::Relaxed;

use super::device_path::{DevicePath, Station};
use crate::device::{Direction, Existence};
use crate::pearl90::channel::{Access, Channel, Class, DationPort, Flow};
use crate::pearl90::dation::{Dation, DationKind, is_end_of_input};
use crate::pearl90::field::Manner;
use crate::pearl90::open::{OpenedDation, Parameters, file_name, text_of};
use crate::signal::{Result, Signal, SignalKind};
use crate::task::instance;
use crate::value::{Datum, Duration, Fixed, Sink, Source};
use crate::wait;

impl Dation {
    /// Makes a system dation the RTOS-UH device or file with this path, such as `A1.` or `H0.DIARY`.
    pub fn rtos(&self, path: &str) -> &Self {
        let place = DevicePath { device: Some(self.0.device.clone()), ..DevicePath::parse(path) };
        let device = self.0.device.alias(&place.station);
        match place.kind() {
            Station::Port { .. } => device.terminal(),
            Station::Null | Station::Shell => device.null(),
            Station::Other if place.file.is_empty() => device,
            Station::Editor | Station::Drive | Station::Other => device.folder(&place.station),
        };
        self.with(|declaration| declaration.place = Some(place))
    }

    /// The option `NE`: failures are not logged.
    pub fn quiet(&self) -> &Self {
        self.with(|declaration| declaration.is_quiet = true)
    }

    /// `ST`: 0 after success, 1 at the end of the input, and else the number of the signal that PEARL 90 would raise.
    pub fn st(&self) -> Fixed<15> {
        Fixed::from(self.0.status.load(Relaxed))
    }

    /// `REWIND`. Output that follows at once replaces the contents of the file.
    #[track_caller]
    pub fn rewind(&self) {
        self.on_file(|channel| channel.seek(0).map(|()| channel.replaces = true));
    }

    /// `SEEK` to a byte, counted from 0.
    #[track_caller]
    pub fn seek(&self, offset: impl Into<i64>) {
        let offset = offset.into();
        self.on_file(|channel| match u64::try_from(offset) {
            Ok(offset) if offset <= channel.port.length()? => channel.seek(offset),
            _ => Err(Signal::new(SignalKind::POSITIONING_FAILED, format!("byte {offset} lies outside the file"))),
        });
    }

    /// `APPEND`: goes to the end.
    #[track_caller]
    pub fn append(&self) {
        self.on_file(|channel| channel.seek(channel.port.length()?));
    }

    /// `SAVEP`: stores the number of bytes before the position.
    #[track_caller]
    pub fn savep(&self, offset: impl Sink) {
        let mut value = 0;
        self.on_file(|channel| {
            value = channel.port.offset() as i64;
            Ok(())
        });
        if let Err(signal) = offset.update(&mut |_| Some(Datum::Fixed { value, precision: 63 })) {
            self.note(Some(&signal));
        }
    }

    /// `SYNC`: makes the output durable.
    #[track_caller]
    pub fn sync(&self) {
        let synced = self.hold().opened.as_ref().map_or(Ok(()), |opened| opened.channel.port.sync());
        self.note(synced.err().as_ref());
    }

    /// `SET_DATION`: as OPEN with this IDF.
    #[track_caller]
    pub fn set_dation(&self, path: impl Source) {
        self.open().idf(path).finish();
    }

    /// `ASSIGN`: leads the dation to another device, whose name needs no slash.
    #[track_caller]
    pub fn assign(&self, device: impl Source) {
        self.set_dation(format!("/{}", file_name(text_of(&device))).as_str());
    }

    /// `IDF_DATION`: stores the path, such as `/H0/DIARY`.
    #[track_caller]
    pub fn idf_dation(&self, path: impl Sink) {
        let text = self.place().to_string().into_bytes();
        self.note(path.update(&mut |_| Some(Datum::Chars(text.clone().into()))).err().as_ref());
    }

    /// A real port has no end, so programs read it in endless loops. Such a loop must not starve the other tasks.
    #[track_caller]
    pub(in crate::pearl90) fn rest_if_exhausted(&self, failure: Option<&Signal>) {
        if !failure.is_some_and(is_end_of_input) {
            return self.0.exhausted_reads.store(0, Relaxed);
        }
        match self.0.exhausted_reads.fetch_add(1, Relaxed) {
            0 => {}
            // Each rest costs two changes of thread, which would be much of a simulated day.
            60.. if instance::is_simulated() => wait::sleep(Duration::from_mins(1)),
            _ => wait::sleep(Duration::from_millis(1000)),
        }
    }

    /// Positioning means nothing to a port, and is no failure there.
    #[track_caller]
    fn on_file(&self, action: impl FnOnce(&mut Channel) -> Result<()>) {
        let mut held = self.hold();
        let flow = if self.direction() == Direction::In { Flow::In } else { Flow::Out };
        let mut result = if held.opened.is_some() { Ok(()) } else { self.open_for_use(&mut held.opened, flow) };
        if let Some(OpenedDation { channel, .. }) =
            held.opened.as_mut().filter(|opened| opened.channel.port.is_seekable())
        {
            channel.begin();
            result = action(channel);
        }
        self.note(result.err().as_ref());
    }

    fn place(&self) -> DevicePath {
        let system = self.system();
        let unnamed = || DevicePath {
            station: system.name().to_owned(),
            file: String::new(),
            device: Some(system.0.device.clone()),
        };
        self.declaration().place.or_else(|| system.declaration().place).unwrap_or_else(unnamed)
    }

    fn direction(&self) -> Direction {
        self.declaration().direction.or_else(|| self.system().declaration().direction).unwrap_or(Direction::InOut)
    }

    /// Opens a closed dation for a statement, in RTOS-UH or if the module that would open it is missing.
    /// Input makes no file, nor does anything after OLD.
    #[cold]
    #[track_caller]
    pub(in crate::pearl90) fn open_for_use(&self, opened: &mut Option<OpenedDation>, flow: Flow) -> Result<()> {
        if Self::is_used_without_open() {
            let existence =
                if flow == Flow::In || self.declaration().must_exist { Existence::Old } else { Existence::Any };
            *opened = Some(OpenedDation::new(self.channel(existence)?, Parameters::default()));
        } else if self.declaration().kind == DationKind::Missing {
            *opened = Some(self.open_first(Parameters::default())?);
        }
        Ok(())
    }

    /// OPEN. Without OLD, NEW or ANY it only rebinds, and the first use decides whether a file is made.
    #[track_caller]
    pub(in crate::pearl90) fn reopen(&self, opened: &mut Option<OpenedDation>, parameters: Parameters) -> Result<()> {
        let place = parameters.name.as_ref().map(|name| self.place().renamed(name));
        // A port has no position to reset, and closing it would drop the peer of a link.
        let stays = place.as_ref().is_none_or(|place| place.to_string() == self.place().to_string());
        if stays && opened.as_ref().is_some_and(|opened| opened.channel.port.is_link()) {
            return Ok(());
        }
        let closed = self.release(opened.take(), None);
        self.with(|declaration| {
            declaration.place = place.or(declaration.place.take());
            declaration.must_exist = parameters.existence == Some(Existence::Old);
        });
        if let Some(existence) = parameters.existence.or(parameters.deletes.map(|_| Existence::Any)) {
            *opened = Some(OpenedDation::new(self.channel(existence)?, parameters));
        }
        closed
    }

    /// CLOSE. The dation keeps its path.
    pub(in crate::pearl90) fn release(&self, opened: Option<OpenedDation>, deletes: Option<bool>) -> Result<()> {
        let deletes = deletes.unwrap_or_else(|| opened.as_ref().is_some_and(OpenedDation::is_temporary));
        opened.map_or(Ok(()), |opened| opened.channel.port.sync())?;
        if deletes && !self.place().file.is_empty() { self.place().remove() } else { Ok(()) }
    }

    #[track_caller]
    fn channel(&self, existence: Existence) -> Result<Channel> {
        self.require_definition().unwrap_or_else(|signal| signal.raise());
        let (place, layout) = (self.place(), self.declaration().layout);
        let port = match layout.class {
            Class::Basic => DationPort::Register { device: place.device()?, is_sample: false },
            _ => place.open(self.direction(), existence)?,
        };
        let is_file = port.is_seekable() && !matches!(place.kind(), Station::Port { .. } | Station::Shell);
        let mut channel = Channel::new(port, layout, Manner::RtosUh);
        channel.never_waits = place.kind() == Station::Port { waits: false };
        if is_file {
            channel.newline = b"\r";
            channel.replaces = layout.access == Access::Forward && channel.port.offset() == 0;
        }
        Ok(channel)
    }
}
