//! What an OPEN asks of a device.

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Direction {
    In,
    Out,
    InOut,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Existence {
    Old,
    New,
    Any,
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct OpenRequest<'a> {
    pub name: Option<&'a str>,
    pub direction: Direction,
    pub existence: Existence,
    pub truncate: bool,
    /// Output goes to the end of the file, whoever else writes, cuts or rotates it.
    pub appends: bool,
}

impl<'a> OpenRequest<'a> {
    pub(crate) fn new(direction: Direction) -> Self {
        Self { name: None, direction, existence: Existence::Any, truncate: false, appends: false }
    }

    pub(crate) fn named(self, name: &'a str) -> Self {
        Self { name: Some(name), ..self }
    }

    pub(crate) fn existence(self, existence: Existence) -> Self {
        Self { existence, ..self }
    }
}
