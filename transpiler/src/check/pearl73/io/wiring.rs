//! What the connections of a system division say about each of its names.

use std::collections::HashMap;
use std::fmt;
use std::rc::Rc;

use crate::diagnostic::{Diagnostics, codes};
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{Arrow, Connection, Connector, DeviceNumber, DevicePart, Side, SystemName};

pub(super) const MOST_ELEMENTS: i64 = 65_536;
const WORD_LENGTH: i64 = 64;

/// A device, one of its connectors, or some positions of that.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) struct Point {
    /// With its number, as `DIGOUT(1)`.
    device: Rc<str>,
    connector: Option<String>,
    /// The first position and the number of positions.
    pub bits: Option<(i64, i64)>,
}

impl Point {
    /// The name of the word that the point is, or is a part of.
    pub fn word(&self) -> String {
        self.connector
            .as_ref()
            .map_or_else(|| self.device.to_string(), |connector| format!("{}*{connector}", self.device))
    }

    pub fn device_type(&self) -> &str {
        self.device.split('(').next().unwrap_or_default()
    }

    fn is_whole_device(&self) -> bool {
        self.connector.is_none() && self.bits.is_none()
    }
}

impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        out.write_str(&self.word())?;
        self.bits.map_or(Ok(()), |(first, count)| write!(out, "*{first},{count}"))
    }
}

/// The directions in which the program may use a device.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Directions {
    pub gives: bool,
    pub takes: bool,
}

impl Directions {
    fn reversed(self) -> Self {
        Self { gives: self.takes, takes: self.gives }
    }

    fn or(self, other: Self) -> Self {
        Self { gives: self.gives || other.gives, takes: self.takes || other.takes }
    }
}

/// One identifier of the system division.
#[derive(Debug)]
pub(super) struct Named {
    pub name: Name,
    pub range: Option<(i64, i64)>,
    pub elements: Vec<WiredElement>,
    /// The arrow of its own connection, seen from its side.
    pub arrow: Directions,
    /// Its side has no device type.
    pub is_process_terminal: bool,
}

#[derive(Clone, Debug)]
pub(super) struct WiredElement {
    /// Elements with the same identity are one device or interrupt.
    pub identity: Identity,
    pub flow: Directions,
}

impl WiredElement {
    pub fn point(&self) -> Option<&Point> {
        if let Identity::At(point) = &self.identity { Some(point) } else { None }
    }
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub(super) enum Identity {
    At(Point),
    /// A process terminal whose connection names no connector: the number of its side, and its own.
    Terminal(usize, usize),
}

/// Positions of a connector that a connection occupies.
struct Occupied {
    bits: (i64, i64),
    peer: String,
    flow: Directions,
}

pub(super) struct Wiring<'a> {
    diagnostics: &'a mut Diagnostics,
    /// The latest device named on the left, and on the right.
    defaults: [Option<Rc<str>>; 2],
    flows: HashMap<Point, Directions>,
    occupied: HashMap<String, Vec<Occupied>>,
    names: Vec<Named>,
    sides_seen: usize,
}

/// A side with its defaults filled in and its ranges spelled out.
struct Spelled<'t> {
    names: &'t [SystemName],
    /// None where a group leaves a place open.
    points: Vec<Option<Point>>,
    flow: Directions,
}

impl Spelled<'_> {
    fn is_process_terminal(&self) -> bool {
        self.points.is_empty()
    }

    fn describe(&self, index: usize) -> String {
        match (self.points.get(index), self.names.first()) {
            (Some(Some(point)), _) => point.to_string(),
            (_, Some(SystemName { name, range: Some((first, _)) })) => format!("{name}({})", first + index as i64),
            (_, Some(SystemName { name, .. })) => name.to_string(),
            _ => "a process terminal".to_owned(),
        }
    }
}

impl<'a> Wiring<'a> {
    /// The names in their order. One that is given twice for different things is listed twice.
    pub fn resolve(connections: &[Connection], diagnostics: &'a mut Diagnostics) -> Vec<Named> {
        let (flows, occupied) = Default::default();
        let mut wiring =
            Self { diagnostics, defaults: [None, None], flows, occupied, names: Vec::new(), sides_seen: 0 };
        connections.iter().for_each(|connection| wiring.connect(connection));
        let Self { flows, mut names, .. } = wiring;
        for element in names.iter_mut().flat_map(|named| &mut named.elements) {
            if let Identity::At(point) = &element.identity {
                element.flow = element.flow.or(flows.get(point).copied().unwrap_or_default());
            }
        }
        names
    }

    fn error(&mut self, span: Span, message: String, hint: &str) {
        self.diagnostics.error(codes::SYSTEM, span, message).hint(hint);
    }

    fn connect(&mut self, connection: &Connection) {
        let flow = Directions { gives: connection.arrow != Arrow::Left, takes: connection.arrow != Arrow::Right };
        let left = self.spell(&connection.left, 0, flow);
        let right = self.spell(&connection.right, 1, flow.reversed());
        if [&left, &right].iter().all(|side| side.names.is_empty() && side.points.is_empty()) {
            return self.error(connection.span, "this connection has no device".to_owned(), "name what is connected");
        }
        self.compare_lengths([&left, &right], connection.span);
        for (side, peer) in [(&left, &right), (&right, &left)] {
            // An identifier of a converter stands for the same traffic as the process terminal behind it.
            let flow = if peer.is_process_terminal() && !peer.names.is_empty() { peer.flow } else { side.flow };
            for (index, point) in side.points.iter().enumerate() {
                let Some(point) = point else { continue };
                if point.is_whole_device() {
                    let known = self.flows.entry(point.clone()).or_default();
                    *known = known.or(flow);
                }
                self.occupy(point, peer.describe(index), side.flow, connection.span);
            }
            self.sides_seen += 1;
            side.names.iter().for_each(|name| self.add_name(name, side, peer, flow));
        }
    }

    fn spell<'t>(&mut self, side: &'t Side, position: usize, flow: Directions) -> Spelled<'t> {
        let mut points = Vec::new();
        for part in &side.devices {
            match self.points_of(part, position) {
                Some(more) if (points.len() + more.len()) as i64 <= MOST_ELEMENTS => {
                    points.extend(more.into_iter().map(Some))
                }
                _ => points.push(None),
            }
        }
        Spelled { names: &side.names, points, flow }
    }

    fn sequence(&mut self, (first, last): (i64, i64), step: i64, span: Span) -> Option<Vec<i64>> {
        if first > last || step < 1 || (last - first) / step >= MOST_ELEMENTS {
            let message = format!("the range from {first} to {last} in steps of {step} is empty or too long");
            self.error(span, message, "count upwards, in steps of at least 1, to at most 65536 elements");
            return None;
        }
        Some((first..=last).step_by(step as usize).collect())
    }

    /// None after an error, and for a place that a group leaves open.
    fn points_of(&mut self, part: &DevicePart, position: usize) -> Option<Vec<Point>> {
        let devices: Vec<Rc<str>> = match (&part.device_type, part.number) {
            (Some(kind), None) => vec![kind.text.clone()],
            (Some(kind), Some(DeviceNumber::One(number))) => vec![format!("{kind}({number})").into()],
            (Some(kind), Some(DeviceNumber::Range(first, last))) => self
                .sequence((first, last), 1, part.span)?
                .iter()
                .map(|number| format!("{kind}({number})").into())
                .collect(),
            (None, _) if part.connector.is_none() && part.bits.is_none() => return None,
            (None, _) => {
                if self.defaults[position].is_none() {
                    let message = "this connector has no device, and no connection before it has one on this side";
                    self.error(part.span, message.to_owned(), "write the device type in front of the `*`");
                }
                vec![self.defaults[position].clone()?]
            }
        };
        self.defaults[position] = devices.last().cloned();
        let connectors = match part.connector {
            None => vec![None],
            Some(Connector::Number(number)) => vec![Some(number.to_string())],
            Some(Connector::Named(ref name)) => vec![Some(name.to_string())],
            Some(Connector::Range { first, last, step }) => {
                self.sequence((first, last), step, part.span)?.iter().map(|number| Some(number.to_string())).collect()
            }
        };
        if let Some((first, count)) = part.bits
            && (first < 1 || count < 1 || first.saturating_add(count - 1) > WORD_LENGTH)
        {
            let message = format!("a connector has no {count} positions from position {first}");
            self.error(part.span, message, "positions count from 1 to at most 64");
            return None;
        }
        let of_device = |device: Rc<str>| {
            connectors.iter().map(move |connector| Point {
                device: device.clone(),
                connector: connector.clone(),
                bits: part.bits,
            })
        };
        Some(devices.into_iter().flat_map(of_device).take(MOST_ELEMENTS as usize).collect())
    }

    fn compare_lengths(&mut self, sides: [&Spelled; 2], span: Span) {
        let mut lengths = Vec::new();
        for side in sides {
            for SystemName { name, range } in side.names {
                let length = range.map_or(Some(1), |range| Some(self.sequence(range, 1, name.span)?.len()));
                lengths.extend(length.map(|length| (name.to_string(), length)));
            }
            match &side.points[..] {
                // A whole array may hang on one device, whose connectors are then not stated.
                [Some(point)] if point.is_whole_device() && side.names.is_empty() => {}
                [Some(first), ..] if side.points.iter().all(Option::is_some) => {
                    lengths.push((format!("the group that begins with {first}"), side.points.len()));
                }
                _ => {}
            }
        }
        if let Some([(one, length), (other, other_length)]) =
            lengths.array_windows().find(|[one, other]| one.1 != other.1)
        {
            let message =
                format!("the lengths in this connection differ: {one} has {length}, and {other} has {other_length}");
            self.error(span, message, "give one device or connector for each element of the array");
        }
    }

    fn occupy(&mut self, point: &Point, peer: String, flow: Directions, span: Span) {
        let Some(bits @ (first, count)) = point.bits else { return };
        let earlier = self.occupied.entry(point.word()).or_default();
        let overlaps = |other: &&Occupied| first < other.bits.0 + other.bits.1 && other.bits.0 < first + count;
        let is_repetition = |other: &&Occupied| other.bits == bits && other.peer == peer;
        if let Some(other) = earlier.iter().filter(overlaps).find(|other| !is_repetition(other)) {
            let message =
                format!("{point} overlaps the positions {},{} that {} has", other.bits.0, other.bits.1, other.peer);
            if flow != other.flow && flow == other.flow.reversed() {
                self.diagnostics.warning(
                    codes::DOUBTFUL,
                    span,
                    format!("{message}, so one reads what the other writes"),
                );
            } else {
                let hint = "the first number is the first position, and the second the number of positions";
                self.diagnostics.error(codes::SYSTEM, span, message).hint(hint);
            }
        }
        earlier.push(Occupied { bits, peer, flow });
    }

    fn add_name(&mut self, SystemName { name, range }: &SystemName, side: &Spelled, peer: &Spelled, flow: Directions) {
        let range = range.map(|(first, last)| (first, last.clamp(first, first.saturating_add(MOST_ELEMENTS - 1))));
        let length = range.map_or(1, |(first, last)| (last - first + 1) as usize);
        // Behind an open place of a group, nothing says which point belongs to which element.
        let point = |side: &Spelled, index: usize| {
            let is_aligned = side.points.len() == length || side.points.iter().take(index).all(Option::is_some);
            side.points.get(index).cloned().flatten().filter(|_| is_aligned)
        };
        let element = |index: usize| {
            let point = match side.is_process_terminal() {
                true => point(peer, index).filter(|point| !point.is_whole_device()),
                false => point(side, index),
            };
            let flow = if side.is_process_terminal() { side.flow } else { flow };
            WiredElement { identity: point.map_or(Identity::Terminal(self.sides_seen, index), Identity::At), flow }
        };
        let elements: Vec<_> = (0..length).map(element).collect();
        let is_same = |earlier: &&mut Named| {
            earlier.name.text == name.text
                && earlier.range == range
                && earlier.elements.iter().zip(&elements).all(|(one, other)| one.identity == other.identity)
        };
        match self.names.iter_mut().find(is_same) {
            Some(earlier) => {
                earlier.elements.iter_mut().zip(&elements).for_each(|(one, other)| one.flow = one.flow.or(other.flow))
            }
            None => self.names.push(Named {
                name: name.clone(),
                range,
                elements,
                arrow: side.flow,
                is_process_terminal: side.is_process_terminal(),
            }),
        }
    }
}
