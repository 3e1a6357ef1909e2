//! One statement under way: the dation that it holds, its place in the format list, and its first failure.

use super::by::{By, Cursor, Entry};
use super::outcome::{Outcome, Status, Variable, whole_number};
use crate::lock;
use crate::pearl90::channel::{Channel, Flow, Move, Port, end_of_input};
use crate::pearl90::dation::{Dation, Held};
use crate::pearl90::field::{Format, Manner};
use crate::pearl90::grid::COLUMN;
use crate::pearl90::{image, rtos};
use crate::signal::{Result, Signal, SignalKind};
use crate::storage::Storage;
use crate::task::IoGuard;
use crate::value::{Datum, Sink};

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Data {
    Text,
    Binary,
    Process,
}

enum Session<'a> {
    Held(Held<'a>),
    /// A CONVERT, or input that leaves the dation free while it waits.
    Apart {
        channel: Box<Channel>,
        _turn: Option<IoGuard<'a>>,
    },
    Over,
}

pub(super) struct Transfer<'dation, 'list> {
    dation: Option<&'dation Dation>,
    session: Session<'dation>,
    flow: Flow,
    data: Data,
    cursor: Cursor<'list>,
    status: Status<'list>,
    failure: Option<Signal>,
    is_stopped: bool,
    /// The bytes so far of an item of READ or WRITE.
    image: Vec<u8>,
    image_size: usize,
    /// The values of an item of SEND, or those left of one of TAKE in reverse.
    values: Vec<Datum<'static>>,
}

impl Session<'_> {
    #[inline]
    fn channel(&mut self) -> Option<&mut Channel> {
        match self {
            Session::Held(held) => held.opened.as_mut().map(|opened| &mut opened.channel),
            Session::Apart { channel, .. } => Some(channel),
            Session::Over => None,
        }
    }
}

impl<'dation, 'list> Transfer<'dation, 'list> {
    #[track_caller]
    pub fn on(dation: &'dation Dation, flow: Flow, data: Data) -> Self {
        let mut held = dation.hold();
        let opened = if held.opened.is_some() { Ok(()) } else { dation.open_for_use(&mut held.opened, flow) };
        let mut transfer = Self::new(Some(dation), Session::Held(held), flow, data);
        match transfer.session.channel() {
            Some(channel) => channel.begin(),
            None if opened.is_err() => transfer.note(opened),
            // Not even RST catches this.
            None => transfer.fail(dation.signal(SignalKind::DATION_NOT_OPEN, "is not open")),
        }
        if flow == Flow::In && data != Data::Process {
            transfer.read_apart_if_slow(dation);
        }
        transfer
    }

    pub fn over(channel: Channel, flow: Flow) -> Self {
        Self::new(None, Session::Apart { channel: Box::new(channel), _turn: None }, flow, Data::Text)
    }

    #[inline]
    fn new(dation: Option<&'dation Dation>, session: Session<'dation>, flow: Flow, data: Data) -> Self {
        Self {
            dation,
            session,
            flow,
            data,
            cursor: Cursor::default(),
            status: None,
            failure: None,
            is_stopped: false,
            image: Vec::new(),
            image_size: 0,
            values: Vec::new(),
        }
    }

    /// Output goes on while a task waits at the Console or at a port of RTOS-UH.
    #[track_caller]
    fn read_apart_if_slow(&mut self, dation: &'dation Dation) {
        let Some(channel) = self.session.channel() else { return };
        let is_port = channel.manner == Manner::RtosUh && !channel.port.is_seekable();
        if is_port || channel.console.is_some() {
            let channel = Box::new(channel.clone());
            self.session = Session::Over;
            self.session = Session::Apart { channel, _turn: is_port.then(|| dation.0.input_turn.lock(dation.name())) };
        }
    }

    pub fn dation(&self) -> Option<&'dation Dation> {
        self.dation
    }

    #[cold]
    fn fail(&mut self, signal: Signal) {
        if !std::mem::replace(&mut self.is_stopped, true) {
            self.failure = Some(signal);
        }
    }

    #[inline]
    pub fn note(&mut self, result: Result<()>) {
        if let Err(signal) = result {
            self.fail(signal);
        }
    }

    /// Carries out one step, unless an earlier one has failed.
    #[inline]
    fn step<T>(&mut self, action: impl FnOnce(&mut Channel) -> Result<T>) -> Option<T> {
        if self.is_stopped {
            return None;
        }
        action(self.session.channel()?).map_err(|signal| self.fail(signal)).ok()
    }

    pub fn make(&mut self, step: Move) {
        let flow = self.flow;
        self.step(|channel| channel.make(step, flow));
    }

    pub fn report_to(&mut self, status: &'list dyn Storage) {
        let has_not_begun = self.session.channel().is_none();
        if !self.is_stopped {
            self.note(status.write(&mut |_| whole_number(0)));
            self.status = Some(status);
        } else if has_not_begun && Dation::is_used_without_open() {
            self.status.get_or_insert(status);
        }
    }

    /// Stores a number that the channel knows.
    pub fn report(&mut self, target: impl Sink, number: impl Fn(&Channel) -> i64) {
        self.step(|channel| target.update(&mut |_| whole_number(number(channel))));
    }

    pub fn write_field(&mut self, datum: &Datum, format: Format) {
        let Some(channel) = self.session.channel().filter(|_| !self.is_stopped) else { return };
        // RTOS-UH marks a field that fails and goes on, so that the rest of the line is not lost.
        let goes_on = channel.manner == Manner::RtosUh && self.status.is_none();
        if let Err(signal) = channel.write_field(datum, format, goes_on) {
            if !goes_on {
                return self.fail(signal);
            }
            if signal.kind() == SignalKind::DATION_DATATYPE {
                self.step(|channel| channel.write_field(datum, Format::List, true));
            }
            self.failure.get_or_insert(signal);
        }
    }

    pub fn read_field(&mut self, like: &Datum, format: Format) -> Option<Datum<'static>> {
        let was_stopped = self.is_stopped;
        let value = self.step(|channel| channel.read_field(like, format)).flatten();
        // A port of RTOS-UH that does not wait gives the character NUL when nothing has arrived.
        let is_polled = |channel: &mut Channel| channel.never_waits && channel.manner == Manner::RtosUh;
        if self.is_stopped && !was_stopped && matches!(like, Datum::Chars(_)) && is_polled(self.session.channel()?) {
            return Some(Datum::Chars(b"\0".into()));
        }
        value
    }

    pub fn follow(&mut self, list: &'list [By<'list>]) {
        self.cursor = Cursor::new(list);
        if self.data != Data::Text {
            self.run_to_format();
        }
    }

    /// Carries out positions up to the next format, which it gives, or to the end of the list.
    fn run_to_format(&mut self) -> Option<(Format, Option<&'list dyn Storage>)> {
        while !self.is_stopped {
            match self.cursor.next().map_err(|signal| self.fail(signal)).ok()?? {
                Entry::Field(format) => return Some((format, None)),
                Entry::CountedText(length) => return Some((Format::A { width: None }, Some(length))),
                Entry::Move(step) => self.make(step),
                Entry::Rst(status) => self.report_to(status),
                Entry::Sop(axis, target) => self.report(Variable(target), |channel| channel.position()[axis] + 1),
                Entry::Count(target) => self.report(Variable(target), |channel| channel.position()[COLUMN]),
                Entry::Repeat(..) | Entry::Restart => {}
            }
        }
        None
    }

    fn next_format(&mut self) -> Option<(Format, Option<&'list dyn Storage>)> {
        let found = self.run_to_format().or_else(|| {
            self.cursor.restart();
            self.run_to_format()
        });
        if found.is_none() {
            self.fail(Signal::new(SignalKind::DATION_FORMAT_REPETITION_VALUE, "the list has no format for the item"));
        }
        found
    }

    pub fn write_next(&mut self, datum: Datum) {
        match self.data {
            Data::Text => {
                if let Some((format, _)) = self.next_format() {
                    self.write_field(&datum, format);
                }
            }
            Data::Binary => {
                let Some(&mut Channel { manner, .. }) = self.session.channel() else { return };
                self.image.resize(self.image.len() + image::padding(&datum, self.image.len(), manner), 0);
                image::encode(&datum, manner, &mut self.image);
            }
            Data::Process => self.values.push(datum.into_owned()),
        }
    }

    pub fn read_next(&mut self, like: &Datum) -> Option<Datum<'static>> {
        match self.data {
            Data::Text => {
                let (format, length) = self.next_format()?;
                let value = self.read_field(like, format);
                if let Some(length) = length {
                    self.report(Variable(length), |channel| channel.field_length() as i64);
                }
                value
            }
            Data::Binary => self.read_image(like),
            Data::Process => {
                if self.values.is_empty() {
                    self.take(std::slice::from_ref(like));
                }
                self.values.pop()
            }
        }
    }

    pub fn take(&mut self, types: &[Datum]) {
        self.values = self.step(|channel| channel.take(types)).unwrap_or_default();
        self.values.reverse();
    }

    /// The channel moves whole elements, so `image` holds what is left of the last one.
    fn read_image(&mut self, like: &Datum) -> Option<Datum<'static>> {
        let manner = self.session.channel()?.manner;
        let padding = image::padding(like, self.image_size, manner);
        let size = padding + image::size(like, manner);
        let mut bytes = std::mem::take(&mut self.image);
        self.step(|channel| {
            let had = bytes.len();
            bytes.resize(had + size.saturating_sub(had).next_multiple_of(channel.element_size()), 0);
            let is_complete = had + channel.read_bytes(&mut bytes[had..])? == bytes.len();
            if is_complete { Ok(()) } else { Err(end_of_input()) }
        })?;
        let value = image::decode(&bytes[padding..size], like, manner);
        bytes.drain(..size);
        self.image = bytes;
        self.image_size += size;
        Some(value)
    }

    pub fn end_item(&mut self) {
        let (mut bytes, values) = (std::mem::take(&mut self.image), std::mem::take(&mut self.values));
        match (self.flow, self.data) {
            (Flow::Out, Data::Binary) => _ = self.step(|channel| channel.write_bytes(&bytes)),
            (Flow::Out, Data::Process) => _ = self.step(|channel| channel.send(values)),
            _ => {}
        }
        bytes.clear();
        (self.image, self.image_size) = (bytes, 0);
    }

    /// The string of a CONVERT, after the positions that follow the last item.
    pub fn converted_text(&mut self) -> Option<Vec<u8>> {
        self.run_to_format();
        self.cursor = Cursor::default();
        let channel = self.session.channel()?;
        channel.finish(Flow::Out).ok()?;
        let Port::Memory { bytes, .. } = &channel.port else { return None };
        Some(std::mem::take(&mut lock(bytes)))
    }

    /// Ends the statement and frees the dation.
    pub fn conclude(&mut self) -> Outcome<'list> {
        if self.cursor.has_list() {
            self.run_to_format();
        }
        let mut commands = None;
        if let Some(channel) = self.session.channel() {
            let finished = channel.finish(self.flow);
            commands = matches!(channel.port, Port::Shell).then(|| channel.take_commands());
            self.note(finished);
        }
        self.session = Session::Over;
        if let Some(text) = commands
            && !rtos::run_commands(&text)
        {
            self.fail(Signal::new(SignalKind::WRITING_FAILED, "a command failed"));
        }
        Outcome { failure: self.failure.take(), status: self.status }
    }
}
