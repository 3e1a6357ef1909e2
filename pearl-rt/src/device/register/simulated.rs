//! A register with no hardware behind it: it reads what the operator set, else what was last written.

use std::collections::VecDeque;
use std::sync::{Mutex, OnceLock};

use super::Field;
use crate::base::lock;
use crate::device::DeviceResult;
use crate::device::stream::terminal::Terminal;
use crate::device::tap::show;
use crate::value::Datum;

#[derive(Default)]
pub(in crate::device) struct Register {
    field: OnceLock<Field>,
    state: Mutex<RegisterState>,
}

#[derive(Default)]
struct RegisterState {
    /// The operator's values. Each read takes the first, and the last one stays.
    queue: VecDeque<Datum<'static>>,
    written: Option<Datum<'static>>,
    /// Whether the program reads the device as a terminal, so that the operator's values are typed lines.
    is_keyboard: bool,
}

impl Register {
    pub fn set_field(&self, field: Field) {
        self.field.get_or_init(|| field);
    }

    pub fn width(&self) -> Option<u32> {
        self.field.get().and_then(Field::declared_width)
    }

    fn shared_field(&self) -> Option<&Field> {
        self.field.get().filter(|field| field.is_shared())
    }

    /// What the next read would give.
    pub fn peek(&self, like: Option<&Datum>) -> Option<Datum<'static>> {
        let state = lock(&self.state);
        match self.shared_field() {
            Some(field) => Some(field.read(like)),
            None => state.queue.front().or(state.written.as_ref()).cloned(),
        }
    }

    pub fn read(&self, like: Option<&Datum>) -> DeviceResult<Option<Datum<'static>>> {
        let value = self.peek(like);
        let queue = &mut lock(&self.state).queue;
        if queue.len() > 1 {
            queue.pop_front();
            self.shared_field().map_or(Ok(()), |field| field.force(&queue[0]))?;
        }
        Ok(value)
    }

    pub fn write(&self, datum: Datum<'static>) -> DeviceResult<()> {
        self.shared_field().map_or(Ok(()), |field| field.write(&datum))?;
        lock(&self.state).written = Some(datum);
        Ok(())
    }

    /// Whether the value could be written.
    pub fn check(&self, datum: &Datum) -> DeviceResult<()> {
        self.shared_field().map_or(Ok(()), |field| field.check(datum))
    }

    pub fn set(&self, values: &[Datum<'static>], terminal: &Terminal) -> DeviceResult<()> {
        let mut state = lock(&self.state);
        if state.is_keyboard {
            values.iter().for_each(|value| terminal.type_in(&typed_line(value)));
            return Ok(());
        }
        if let (Some(field), Some(first)) = (self.shared_field(), values.first()) {
            values.iter().try_for_each(|value| field.check(value))?;
            field.force(first)?;
        }
        state.queue = values.iter().cloned().collect();
        Ok(())
    }

    pub fn become_keyboard(&self, terminal: &Terminal) {
        let mut state = lock(&self.state);
        state.is_keyboard = true;
        state.queue.drain(..).for_each(|value| terminal.type_in(&typed_line(&value)));
    }
}

/// A string as it is, anything else as a constant.
pub(in crate::device) fn typed_line(value: &Datum) -> Vec<u8> {
    let mut line = match value {
        Datum::Chars(text) => text.to_vec(),
        other => show(other).into_bytes(),
    };
    line.push(b'\n');
    line
}
