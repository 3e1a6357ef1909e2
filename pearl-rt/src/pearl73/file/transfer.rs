//! TRANSFER from a file to a file or a device, and from a device to a file.
//!
//! The source is read as a whole before the sink is written, since both may be one data set.

use super::access::FileAccess;
use super::description::{DataSetKind, Description};
use super::{File, Place};
use crate::device::{Device, DeviceErrorKind};
use crate::pearl73::control::Unit;
use crate::pearl73::graphic::{Lettering, Mark, Screen, Surface};
use crate::pearl73::terminals::{DeviceList, Devices};
use crate::pearl73::text::{Keyboard, Paper, Printer};
use crate::pearl73::{device_fault, io_error, located};
use crate::signal::Result;
use crate::storage::ObjectRef;
use crate::value::Datum;

/// The bits that a register gives or takes at a time, unless it is a subdivided connector.
const WORD: u32 = 32;

/// One side of a [`Transfer`].
pub struct Party(Side);

enum Side {
    File(Place),
    Devices(Vec<Device>),
}

impl From<Place> for Party {
    fn from(place: Place) -> Self {
        Self(Side::File(place))
    }
}

impl From<&File> for Party {
    fn from(file: &File) -> Self {
        file.place().into()
    }
}

impl From<DeviceList> for Party {
    fn from(devices: DeviceList) -> Self {
        Self(Side::Devices(devices.0))
    }
}

impl From<&ObjectRef<File>> for Party {
    #[track_caller]
    fn from(file: &ObjectRef<File>) -> Self {
        file.place().into()
    }
}

impl<D: Devices> From<&D> for Party {
    #[track_caller]
    fn from(device: &D) -> Self {
        DeviceList::of(device).into()
    }
}

#[must_use = "a statement is carried out by its `end`"]
pub struct Transfer {
    source: Side,
    sink: Side,
    quantity: Option<[i64; 3]>,
}

/// What is left to transfer: whole lines, and then chars.
#[derive(Clone, Copy)]
struct Quantity {
    lines: u64,
    chars: u64,
}

impl Quantity {
    /// In the units of a data set. Without QUANT, as much as there is.
    fn of(given: Option<[i64; 3]>, description: &Description) -> Result<Self> {
        let Some(given) = given else { return Ok(Self { lines: u64::MAX, chars: 0 }) };
        let [pages, lines, chars] = given.map(|count| u64::try_from(count).map_err(|_| io_error("QUANT is negative")));
        let lines = pages?.saturating_mul(description.lines_per_page()).saturating_add(lines?);
        Ok(Self { lines, chars: chars? })
    }

    /// For lines of a fixed length.
    fn in_chars(self, description: &Description) -> u64 {
        self.lines.saturating_mul(description.chars_per_line().unwrap_or(0)).saturating_add(self.chars)
    }
}

/// Characters, and whether their line ends behind them.
type Piece = (Vec<u8>, bool);

enum Load {
    /// Each with its number of bits.
    Words(Vec<(u32, u64)>),
    Text(Vec<Piece>),
    Marks(Vec<Mark>),
}

impl Transfer {
    pub fn new(source: impl Into<Party>, sink: impl Into<Party>) -> Self {
        Self { source: source.into().0, sink: sink.into().0, quantity: None }
    }

    pub fn quant(self, pages: impl Into<i64>, lines: impl Into<i64>, chars: impl Into<i64>) -> Self {
        Self { quantity: Some([pages.into(), lines.into(), chars.into()]), ..self }
    }

    #[track_caller]
    pub fn end(self) -> Result<()> {
        located(|| match (self.source, self.sink) {
            (Side::File(source), Side::File(sink)) => {
                let (mut source, sink) = (FileAccess::to(source)?, FileAccess::to(sink)?);
                let sink = sink.of_kind(source.description.kind, "a TRANSFER from its source")?;
                let load = source.load(self.quantity, &mut std::iter::repeat(64))?;
                source.give_back()?;
                sink.unload(load)
            }
            (Side::File(source), Side::Devices(sinks)) => {
                let mut source = FileAccess::to(source)?;
                let load = source.load(self.quantity, &mut sinks.iter().map(word_length).cycle())?;
                source.give_back()?;
                send(load, &sinks)
            }
            (Side::Devices(sources), Side::File(sink)) => {
                let sink = FileAccess::to(sink)?;
                let load = receive(&sources, &sink, self.quantity)?;
                sink.unload(load)
            }
            (Side::Devices(_), Side::Devices(_)) => Err(io_error("a TRANSFER needs a file")),
        })
    }
}

fn word_length(register: &Device) -> u32 {
    register.width().unwrap_or(WORD)
}

impl FileAccess {
    fn load(&mut self, given: Option<[i64; 3]>, word_lengths: &mut dyn Iterator<Item = u32>) -> Result<Load> {
        let quantity = Quantity::of(given, &self.description)?;
        let mut left = quantity.in_chars(&self.description);
        Ok(match self.description.kind {
            DataSetKind::Bin => {
                let mut words = Vec::new();
                left = left.min(self.bits_left());
                while let Some(length) = word_lengths.next().filter(|_| left > 0) {
                    let length = left.min(length.into()) as u32;
                    words.push((length, self.take_bits(length)?));
                    left -= u64::from(length);
                }
                Load::Words(words)
            }
            DataSetKind::Graph => {
                let mut marks = Vec::new();
                while left > 0 && !self.is_at_end() {
                    marks.extend(self.next_mark()?);
                    left -= 1;
                }
                Load::Marks(marks)
            }
            DataSetKind::Char if self.description.chars.is_some() => Load::Text(self.load_fixed_lines(left)),
            DataSetKind::Char => Load::Text(self.load_open_lines(quantity)),
        })
    }

    fn load_fixed_lines(&mut self, mut left: u64) -> Vec<Piece> {
        let (mut pieces, length) = (Vec::new(), self.description.chars.unwrap_or(u64::MAX));
        while left > 0 && !self.is_at_end() {
            let room = length - self.ahead(0).1;
            let (mut text, ends_line) = (self.rest_of_line(left.min(room) as usize), left >= room);
            if ends_line {
                self.next_line();
            } else {
                self.step(left);
                if !self.is_at_end() {
                    text.resize(left as usize, b' ');
                }
            }
            pieces.push((text, ends_line));
            left = left.saturating_sub(room);
        }
        pieces
    }

    fn load_open_lines(&mut self, Quantity { mut lines, mut chars }: Quantity) -> Vec<Piece> {
        let mut pieces = Vec::new();
        while (lines > 0 || chars > 0) && !self.is_at_end() {
            let most = if lines > 0 { usize::MAX } else { chars as usize };
            let text = self.rest_of_line(most);
            let ends_line = text.len() < most;
            if ends_line {
                self.next_line()
            } else {
                self.step(chars)
            }
            match lines.checked_sub(1) {
                Some(fewer) => lines = fewer,
                None => chars -= text.len() as u64,
            }
            pieces.push((text, ends_line));
        }
        pieces
    }

    fn unload(mut self, load: Load) -> Result<()> {
        let written = match load {
            Load::Words(words) => words.into_iter().try_for_each(|(length, word)| self.put_bits(length, word)),
            Load::Marks(marks) => marks.into_iter().try_for_each(|mark| self.add(mark)),
            Load::Text(pieces) => pieces.iter().try_for_each(|(text, ends_line)| {
                self.put(text)?;
                if *ends_line {
                    self.clear_rest_of_line()?;
                    self.start_line(self.at.line.checked_add(1));
                }
                Ok(())
            }),
        };
        written.and(self.give_back())
    }

    /// A line that is copied over a longer one replaces all of it.
    fn clear_rest_of_line(&mut self) -> Result<()> {
        let old_length = self.stored().content.line(self.at.line).len() as u64;
        self.put(&vec![b' '; old_length.saturating_sub(self.at.column) as usize])
    }
}

fn send(load: Load, sinks: &[Device]) -> Result<()> {
    match load {
        Load::Words(words) => (words.into_iter().zip(sinks.iter().cycle()))
            .try_for_each(|((length, value), sink)| sink.write_datum(Datum::Bits { value, length }))
            .map_err(device_fault),
        Load::Marks(marks) => sinks.iter().try_for_each(|sink| {
            let mut screen = Screen::for_drawing(sink)?;
            marks.iter().try_for_each(|mark| screen.add(mark.clone()))
        }),
        Load::Text(pieces) => sinks.iter().try_for_each(|sink| match Screen::if_graphic(sink) {
            Some(screen) => print(&pieces, Lettering(screen)),
            None => print(&pieces, Printer::of(sink)?),
        }),
    }
}

fn print(pieces: &[Piece], mut paper: impl Paper) -> Result<()> {
    for (text, ends_line) in pieces {
        paper.put(text)?;
        if *ends_line {
            paper.advance(Unit::Line, 1)?;
        }
    }
    paper.finish()
}

fn receive(sources: &[Device], sink: &FileAccess, given: Option<[i64; 3]>) -> Result<Load> {
    let quantity = Quantity::of(given, &sink.description)?;
    match sink.description.kind {
        DataSetKind::Char => receive_lines(sources, quantity).map(Load::Text),
        DataSetKind::Graph => Err(sink.unsuitable("a TRANSFER from a device needs the type BIN or CHAR")),
        DataSetKind::Bin => {
            // A register has no end, so without QUANT the size of the data set is the limit.
            let size = sink.description.pages.map(|pages| [pages as i64, 0, 0]).filter(|_| given.is_none());
            let left = match size {
                Some(_) => {
                    Quantity::of(size, &sink.description)?.in_chars(&sink.description).saturating_sub(sink.index())
                }
                None if given.is_some() || sources.iter().all(Device::is_bound) => quantity.in_chars(&sink.description),
                None => return Err(io_error("a TRANSFER from a register to a data set of any size needs QUANT")),
            };
            receive_words(sources, left).map(Load::Words)
        }
    }
}

fn receive_words(sources: &[Device], mut left: u64) -> Result<Vec<(u32, u64)>> {
    let mut words = Vec::new();
    for source in sources.iter().cycle() {
        let length = left.min(word_length(source).into()) as u32;
        if length == 0 {
            break;
        }
        match source.read_as(&Datum::Bits { value: 0, length }) {
            Ok(Datum::Bits { value, .. }) => words.push((length, value)),
            Err(error) if error.kind() != DeviceErrorKind::EndOfInput => return Err(device_fault(error)),
            _ => break,
        }
        left -= u64::from(length);
    }
    Ok(words)
}

fn receive_lines(sources: &[Device], Quantity { mut lines, mut chars }: Quantity) -> Result<Vec<Piece>> {
    let mut pieces = Vec::new();
    for source in sources.iter().cycle() {
        let most = if lines > 0 { usize::MAX } else { chars as usize };
        if most == 0 {
            break;
        }
        let Some(text) = Keyboard::of(source)?.rest_of_line(most)? else { break };
        match lines.checked_sub(1) {
            Some(fewer) => lines = fewer,
            None => chars -= text.len() as u64,
        }
        let ends_line = text.len() < most;
        pieces.push((text, ends_line));
    }
    Ok(pieces)
}
