//! The system division. Every form of connection has this one shape; the checker tells them apart.

use crate::source::Span;
use crate::syntax::Name;

#[derive(Debug)]
pub(crate) struct Connection {
    pub left: Side,
    pub arrow: Arrow,
    pub right: Side,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Arrow {
    Left,
    Right,
    Both,
}

#[derive(Debug)]
pub(crate) struct Side {
    /// The identifiers in front, each of which had a colon.
    pub names: Vec<SystemName>,
    /// The parts joined by `+`; none if the side has only names, or nothing.
    pub devices: Vec<DevicePart>,
}

#[derive(Debug)]
pub(crate) struct SystemName {
    pub name: Name,
    /// The bounds of an array.
    pub range: Option<(i64, i64)>,
}

/// `TYPE(number) *connector *first,count`, of which anything may be missing.
#[derive(Debug)]
pub(crate) struct DevicePart {
    /// With its slashes, as `ADC/3`.
    pub device_type: Option<Name>,
    pub number: Option<DeviceNumber>,
    pub connector: Option<Connector>,
    /// The first position and the number of positions of a subdivided connector.
    pub bits: Option<(i64, i64)>,
    pub span: Span,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub(crate) enum DeviceNumber {
    One(i64),
    Range(i64, i64),
}

#[derive(Clone, Debug)]
pub(crate) enum Connector {
    Number(i64),
    Named(Name),
    Range { first: i64, last: i64, step: i64 },
}
