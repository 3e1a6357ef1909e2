//! Watches a Modbus input, and says when it has changed.

use std::time::Duration;

use super::{Buses, Edge, ModbusPoint, ModbusSpec};
use crate::device::DeviceResult;
use crate::device::register::convert::to_number;

const DEFAULT_INTERVAL: Duration = Duration::from_millis(50);

pub(in crate::device) struct Poller {
    point: ModbusPoint,
    edge: Edge,
    pub interval: Duration,
    /// Kept across a failure, so that a change during it is noticed afterwards.
    last: Option<f64>,
}

impl Poller {
    pub fn new(spec: ModbusSpec, buses: &Buses) -> DeviceResult<Self> {
        let (edge, interval) = (spec.edge.unwrap_or(Edge::Change), spec.poll.unwrap_or(DEFAULT_INTERVAL));
        Ok(Self { point: ModbusPoint::new(spec, buses)?, edge, interval, last: None })
    }

    /// Whether the interrupt is due. The first value only sets the level.
    pub fn poll(&mut self) -> DeviceResult<bool> {
        let value = to_number(&self.point.poll()?)?;
        Ok(self.last.replace(value).is_some_and(|last| match self.edge {
            Edge::Change => value != last,
            Edge::Rising => value > last,
            Edge::Falling => value < last,
        }))
    }
}
