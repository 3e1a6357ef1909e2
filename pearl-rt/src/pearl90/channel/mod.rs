//! An open dation: its port, its position, and the output that a statement has collected.

mod binary;
mod buffered;
mod input;
mod list;
mod moves;
mod output;
mod port;
mod register;
mod shortcuts;

use std::collections::VecDeque;
use std::sync::{Arc, Mutex};

pub(super) use self::moves::Positioning;
pub(super) use self::port::{Bytes, DationPort, failure, is_line_end};
use super::console::Console;
use super::field::Manner;
use super::grid::{COLUMN, Grid, LINE, Position};
use crate::signal::{Result, Signal, SignalKind};
use crate::value::Datum;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Access {
    #[default]
    Forward,
    Forback,
    Direct,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Class {
    #[default]
    Alphic,
    /// With the bytes of one element.
    Binary(usize),
    Basic,
}

/// What a declaration says about the data of a dation.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct DationLayout {
    pub class: Class,
    pub access: Access,
    pub grid: Grid,
    pub has_tfu: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Flow {
    In,
    Out,
}

/// How far input has got with the end of its line. RTOS-UH programs need not SKIP, so they must not stick there.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum LineEnd {
    #[default]
    Ahead,
    /// It cut a field short.
    Met,
    /// It was read as a key.
    Taken,
}

/// An item of READ, WRITE, TAKE or SEND on its way.
#[derive(Clone, Default)]
struct BinaryItem {
    /// The bytes so far of WRITE, or for READ those left of the last element.
    bytes: Vec<u8>,
    /// The bytes so far of READ, or all of WRITE.
    bytes_moved: usize,
    /// The most bytes to move, and whether the input ended before them.
    limit: Option<usize>,
    is_cut_short: bool,
    /// Runs of values, each with the bytes that follow it. The present run is the first, and has had `values_in_run`.
    gaps: VecDeque<[usize; 2]>,
    values_in_run: usize,
    /// The values so far of SEND, or for TAKE those left, in reverse.
    values: Vec<Datum<'static>>,
}

/// A clone reads on its own, while the original stays free for output.
#[derive(Clone)]
pub(super) struct Channel {
    pub port: DationPort,
    pub manner: Manner,
    /// What SKIP writes.
    pub newline: &'static [u8],
    /// Input ends where nothing has arrived yet.
    pub never_waits: bool,
    /// The next output replaces the contents of the file.
    pub replaces: bool,
    /// The string of a CONVERT.
    pub is_string: bool,
    pub console: Option<Arc<Console>>,
    layout: DationLayout,
    position: Position,
    /// Output that the port has yet to get, and the position before it.
    pending: Vec<u8>,
    committed: Position,
    /// Under TFU: whether the statement has moved data in this line, and what is left of a line that was read.
    has_used_line: bool,
    record: Option<VecDeque<u8>>,
    line_end: Arc<Mutex<LineEnd>>,
    item: BinaryItem,
    /// The field that was read last.
    field: Vec<u8>,
    /// What ended the last value of LIST input in this statement.
    separator: Option<list::Separator>,
}

impl Channel {
    pub fn new(port: DationPort, layout: DationLayout, manner: Manner) -> Self {
        Self {
            port,
            manner,
            newline: b"\n",
            never_waits: false,
            replaces: false,
            is_string: false,
            console: None,
            layout,
            position: [0; 3],
            pending: Vec::new(),
            committed: [0; 3],
            has_used_line: false,
            record: None,
            line_end: Arc::default(),
            item: BinaryItem::default(),
            field: Vec::new(),
            separator: None,
        }
    }

    pub fn over_string(text: Vec<u8>) -> Self {
        let mut layout = DationLayout { access: Access::Direct, ..DationLayout::default() };
        layout.grid.set_sizes(&[text.len() as i64]);
        Self { is_string: true, ..Self::new(DationPort::memory(Arc::new(text.into())), layout, Manner::current()) }
    }

    /// Forgets what is left of a statement that a signal or TERMINATE cut short.
    #[inline]
    pub fn begin(&mut self) {
        if !self.pending.is_empty() {
            self.pending.clear();
            self.position = self.committed;
        }
        self.committed = self.position;
        self.separator = None;
    }

    /// Ends a statement, also one that failed.
    #[inline]
    pub fn finish(&mut self, flow: Flow) -> Result<()> {
        let ends_line =
            self.layout.has_tfu && (self.has_used_line || self.is_sequential() && self.position[COLUMN] > 0);
        let moved = if ends_line { self.make(Positioning::StartOf(LINE, 1), flow) } else { Ok(()) };
        if flow == Flow::Out && !matches!(self.port, DationPort::Shell) {
            self.commit()?;
            self.port.end_statement()?;
        }
        moved
    }

    /// The text that was written to the command interpreter.
    pub fn take_commands(&mut self) -> Vec<u8> {
        std::mem::take(&mut self.pending)
    }

    pub fn position(&self) -> Position {
        self.position
    }

    /// The length of the field that was read last.
    pub fn field_length(&self) -> usize {
        self.field.len()
    }

    /// Whether moving writes filler or discards input, instead of seeking.
    #[inline]
    fn is_sequential(&self) -> bool {
        self.layout.access == Access::Forward || self.has_line_ends()
    }

    /// Whether the data is text in lines of any length, and not a flat row of elements.
    #[inline]
    fn has_line_ends(&self) -> bool {
        self.layout.class == Class::Alphic && self.layout.access != Access::Direct
    }

    fn element_size(&self) -> usize {
        if let Class::Binary(size) = self.layout.class { size } else { 1 }
    }

    fn filler(&self) -> u8 {
        if self.layout.class == Class::Alphic { b' ' } else { 0 }
    }

    fn byte_offset(&self, position: Position) -> u64 {
        (self.layout.grid.offset(position) as u64).saturating_mul(self.element_size() as u64)
    }

    /// The bytes that can be moved before a CYCLIC file starts again.
    #[inline]
    fn bytes_to_wrap(&self) -> Option<u64> {
        let capacity = (self.layout.grid.is_cyclic && !self.has_line_ends()).then(|| self.layout.grid.capacity())??;
        let size = (capacity as u64).saturating_mul(self.element_size() as u64);
        self.port.is_seekable().then(|| size.saturating_sub(self.port.offset()))
    }

    /// Where a transfer of `count` elements would end.
    #[inline]
    fn after(&self, count: usize) -> Result<Position> {
        let [page, line, column] = self.position;
        let grid = &self.layout.grid;
        // A line of text that is exactly full still wants its SKIP.
        if column.saturating_add(count as i64) == grid.size(COLUMN)
            && self.has_line_ends()
            && grid.contains([page, line, 0])
        {
            return Ok([page, line, grid.size(COLUMN)]);
        }
        grid.after(self.position, count).map_err(|signal| if self.is_string { string_ends(grid) } else { signal })
    }
}

#[cold]
fn string_ends(grid: &Grid) -> Signal {
    let cause = format!("the field goes past the end of a string of {} characters", grid.size(COLUMN));
    Signal::new(SignalKind::CHARACTER_TOO_LONG, cause)
}
