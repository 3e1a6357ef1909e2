//! One statement under way: the dation that it holds, its place in the format list, and its first failure.

use super::by::{By, ListCursor, ListEntry};
use super::outcome::{AnyVariable, StatementOutcome, Status, whole_number};
use crate::base::lock;
use crate::pearl90::channel::{Channel, DationPort, Flow, Positioning};
use crate::pearl90::dation::{Dation, Held};
use crate::pearl90::field::{Format, Manner};
use crate::pearl90::grid::{COLUMN, LINE};
use crate::pearl90::rtos;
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

enum ChannelUse<'a> {
    Held(Held<'a>),
    /// A CONVERT, or input that leaves the dation free while it waits.
    Apart {
        channel: Box<Channel>,
        turn: Option<IoGuard<'a>>,
    },
    Over,
}

pub(super) struct DationTransfer<'dation, 'list> {
    dation: Option<&'dation Dation>,
    session: ChannelUse<'dation>,
    flow: Flow,
    data: Data,
    cursor: ListCursor<'list>,
    status: Status<'list>,
    failure: Option<Signal>,
    is_stopped: bool,
    /// Of the last item of READ or WRITE.
    bytes_moved: usize,
}

impl ChannelUse<'_> {
    #[inline]
    fn channel(&mut self) -> Option<&mut Channel> {
        match self {
            ChannelUse::Held(held) => held.opened.as_mut().map(|opened| &mut opened.channel),
            ChannelUse::Apart { channel, .. } => Some(channel),
            ChannelUse::Over => None,
        }
    }
}

impl<'dation, 'list> DationTransfer<'dation, 'list> {
    #[inline]
    #[track_caller]
    pub fn on(dation: &'dation Dation, flow: Flow, data: Data) -> Self {
        let mut held = dation.hold();
        if let (Some(opened), Flow::Out, Data::Text) = (held.opened.as_mut(), flow, data) {
            opened.channel.begin();
            return Self::new(Some(dation), ChannelUse::Held(held), flow, data);
        }
        let mut transfer = Self::new(Some(dation), ChannelUse::Held(held), flow, data);
        transfer.prepare(dation);
        transfer
    }

    #[inline(never)]
    #[track_caller]
    fn prepare(&mut self, dation: &'dation Dation) {
        let ChannelUse::Held(held) = &mut self.session else { return };
        let opened = if held.opened.is_some() { Ok(()) } else { dation.open_for_use(&mut held.opened, self.flow) };
        match self.session.channel() {
            Some(channel) => {
                channel.begin();
                channel.start_item();
            }
            None if opened.is_err() => self.note(opened),
            // Not even RST catches this.
            None => self.fail(dation.signal(SignalKind::DATION_NOT_OPEN, "is not open")),
        }
        if self.flow == Flow::In && self.data != Data::Process {
            self.read_apart_if_slow(dation);
            let is_binary = self.data == Data::Binary;
            self.session.channel().inspect(|channel| channel.port.begin_input(is_binary));
        }
    }

    pub fn over(channel: Channel, flow: Flow) -> Self {
        Self::new(None, ChannelUse::Apart { channel: Box::new(channel), turn: None }, flow, Data::Text)
    }

    #[inline]
    fn new(dation: Option<&'dation Dation>, session: ChannelUse<'dation>, flow: Flow, data: Data) -> Self {
        Self {
            dation,
            session,
            flow,
            data,
            cursor: ListCursor::default(),
            status: None,
            failure: None,
            is_stopped: false,
            bytes_moved: 0,
        }
    }

    /// Output goes on while a task waits at the Console or at a port of RTOS-UH.
    #[track_caller]
    fn read_apart_if_slow(&mut self, dation: &'dation Dation) {
        let Some(channel) = self.session.channel() else { return };
        let is_port = channel.manner == Manner::RtosUh && !channel.port.is_seekable();
        if is_port || channel.console.is_some() {
            let channel = Box::new(channel.clone());
            self.session = ChannelUse::Over;
            self.session =
                ChannelUse::Apart { channel, turn: is_port.then(|| dation.0.input_turn.lock(dation.name())) };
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

    #[inline]
    fn running_channel(&mut self) -> Option<&mut Channel> {
        self.session.channel().filter(|_| !self.is_stopped)
    }

    /// Carries out one step, unless an earlier one has failed.
    #[inline]
    fn step<T>(&mut self, action: impl FnOnce(&mut Channel) -> Result<T>) -> Option<T> {
        action(self.running_channel()?).map_err(|signal| self.fail(signal)).ok()
    }

    #[inline(always)]
    pub fn make(&mut self, step: Positioning) {
        let is_done = match (self.flow, step) {
            (Flow::Out, Positioning::StartOf(LINE, 1)) => self.running_channel().is_some_and(Channel::try_skip),
            (Flow::In, Positioning::StartOf(LINE, 1)) => self.running_channel().is_some_and(Channel::try_pass_line),
            (Flow::Out, Positioning::By([0, 0, count])) => {
                self.running_channel().is_some_and(|channel| channel.try_x(count))
            }
            _ => false,
        };
        if !is_done {
            self.make_any(step);
        }
    }

    fn make_any(&mut self, step: Positioning) {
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

    /// The format is mostly a constant, so that only one arm is left in the caller.
    #[inline(always)]
    pub fn write_field(&mut self, datum: &Datum, format: Format) {
        let is_done = match (self.running_channel(), format) {
            (None, _) => true,
            (Some(channel), Format::A { width: None }) => channel.try_a(datum),
            (Some(channel), Format::F { width, decimals, scale: 0 }) => channel.try_f(datum, width, decimals),
            (Some(channel), Format::E { width, decimals, significant, exponent_digits: 2 }) => {
                channel.try_e(datum, width, decimals, significant)
            }
            (Some(channel), Format::A { width: Some(width) }) => channel.try_a_width(datum, width),
            (Some(channel), Format::B { bits_per_digit, width }) => channel.try_b(datum, bits_per_digit, width),
            (Some(channel), Format::T { width, decimals }) => channel.try_t(datum, width, decimals),
            (Some(channel), Format::D { width, decimals }) => channel.try_d(datum, width, decimals),
            _ => false,
        };
        if !is_done {
            self.write_any(datum, format);
        }
    }

    fn write_any(&mut self, datum: &Datum, format: Format) {
        let has_rst = self.status.is_some();
        let Some(channel) = self.running_channel() else { return };
        // RTOS-UH marks a field that fails and goes on, so that the rest of the line is not lost.
        let goes_on = channel.manner == Manner::RtosUh && !has_rst;
        match channel.write_field(datum, format, goes_on) {
            Ok(()) => {}
            Err(signal) if goes_on => self.go_on_after(signal, datum),
            Err(signal) => self.fail(signal),
        }
    }

    #[cold]
    fn go_on_after(&mut self, signal: Signal, datum: &Datum) {
        let is_mismatch = signal.kind() == SignalKind::DATION_DATATYPE;
        self.failure.get_or_insert(signal);
        if is_mismatch {
            self.write_any(datum, Format::List);
        }
    }

    #[inline(always)]
    pub fn read_field(&mut self, like: &Datum, format: Format) -> Option<Datum<'static>> {
        let is_number = matches!(like, Datum::Fixed { .. } | Datum::Float { .. });
        match self.running_channel().filter(|_| is_number).and_then(|channel| channel.try_number(like, &format)) {
            Some(number) => Some(number.into_datum(like)),
            None => self.read_any(like, format),
        }
    }

    fn read_any(&mut self, like: &Datum, format: Format) -> Option<Datum<'static>> {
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
        self.cursor = ListCursor::new(list, Manner::current() == Manner::OpenPearl);
        if self.data != Data::Text {
            self.run_to_format();
        }
    }

    /// Carries out positions up to the next format, which it gives, or to the end of the list.
    fn run_to_format(&mut self) -> Option<(Format, Option<&'list dyn Storage>)> {
        while !self.is_stopped {
            match self.cursor.next().map_err(|signal| self.fail(signal)).ok()?? {
                ListEntry::Field(format) => return Some((format, None)),
                ListEntry::CountedText(length) => return Some((Format::A { width: None }, Some(length))),
                ListEntry::Move(step) => self.make(step),
                ListEntry::Rst(status) => self.report_to(status),
                ListEntry::Sop(axis, target) => {
                    self.report(AnyVariable(target), |channel| channel.position()[axis] + 1)
                }
                ListEntry::Count(target) => self.report(AnyVariable(target), |channel| channel.position()[COLUMN]),
                ListEntry::Repeat(..) | ListEntry::Restart => {}
            }
        }
        None
    }

    fn run_last_positions(&mut self) {
        self.cursor.end_items();
        self.run_to_format();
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
            Data::Binary => self.session.channel().into_iter().for_each(|channel| channel.add_to_image(&datum)),
            Data::Process => {
                if let Some(channel) = self.session.channel() {
                    channel.add_to_message(datum);
                }
            }
        }
    }

    pub fn read_next(&mut self, like: &Datum) -> Option<Datum<'static>> {
        match self.data {
            Data::Text => {
                let (format, length) = self.next_format()?;
                let value = self.read_field(like, format);
                if let Some(length) = length {
                    self.report(AnyVariable(length), |channel| channel.field_length() as i64);
                }
                value
            }
            Data::Binary => self.step(|channel| channel.read_image(like)),
            Data::Process => self.step(|channel| channel.next_taken(like))?,
        }
    }

    pub fn take(&mut self, types: &[Datum]) {
        self.step(|channel| channel.take_message(types));
    }

    pub fn end_item(&mut self) {
        match (self.flow, self.data) {
            (Flow::Out, Data::Binary) => _ = self.step(Channel::write_image),
            (Flow::Out, Data::Process) => _ = self.step(Channel::send_message),
            (Flow::In, Data::Binary) => _ = self.step(Channel::end_reading),
            _ => {}
        }
        self.bytes_moved = self.session.channel().map_or(0, Channel::start_item);
    }

    /// Says how the next item of READ or WRITE is to be moved.
    pub fn prepare_item(&mut self, prepare: impl FnMut(&mut Channel)) {
        self.session.channel().into_iter().for_each(prepare);
    }

    /// The number is stored after a failure too, which is when it matters.
    pub fn report_bytes_moved(&mut self, target: impl Sink) {
        let stored = target.update(&mut |_| whole_number(self.bytes_moved as i64));
        self.note(stored);
    }

    /// The string of a CONVERT, after the positions that follow the last item.
    pub fn converted_text(&mut self) -> Option<Vec<u8>> {
        self.run_last_positions();
        self.cursor = ListCursor::default();
        let channel = self.session.channel()?;
        channel.finish(Flow::Out).ok()?;
        let DationPort::Memory { bytes, .. } = &channel.port else { return None };
        Some(std::mem::take(&mut lock(bytes)))
    }

    /// Ends the statement and frees the dation.
    pub fn conclude(&mut self) -> StatementOutcome<'list> {
        if let (ChannelUse::Held(held), Flow::Out, false) = (&mut self.session, self.flow, self.cursor.has_list())
            && let Some(finished) = held.opened.as_mut().and_then(|opened| opened.channel.try_finish())
        {
            self.note(finished);
            self.session = ChannelUse::Over;
        } else {
            self.conclude_any();
        }
        StatementOutcome { failure: self.failure.take(), status: self.status }
    }

    #[inline(never)]
    fn conclude_any(&mut self) {
        if self.cursor.has_list() {
            self.run_last_positions();
        }
        let mut commands = None;
        if let Some(channel) = self.session.channel() {
            let finished = channel.finish(self.flow);
            commands = matches!(channel.port, DationPort::Shell).then(|| channel.take_commands());
            self.note(finished);
        }
        let has_awaited_port =
            matches!(&self.session, ChannelUse::Apart { channel, turn: Some(_) } if !channel.never_waits);
        self.session = ChannelUse::Over;
        if let Some(dation) = self.dation.filter(|_| has_awaited_port) {
            dation.rest_if_exhausted(self.failure.as_ref());
        }
        if let Some(text) = commands
            && !rtos::run_commands(&text)
        {
            self.fail(Signal::new(SignalKind::WRITING_FAILED, "a command failed"));
        }
    }
}
