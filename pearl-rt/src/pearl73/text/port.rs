//! What READ and WRITE keep for each device.

use std::sync::{Arc, Mutex, OnceLock};

use super::keyboard::InputLine;
use super::printer::OutputLine;
use crate::device::{Device, Direction, Medium, OpenRequest, Stream};
use crate::pearl73::guarded::Guarded;
use crate::pearl73::{device_fault, lock};
use crate::signal::Result;
use crate::task::instance;

/// The present lines of input and output. All devices that stand for the terminal share them.
pub(super) struct Lines {
    pub input: Arc<Guarded<InputLine>>,
    pub output: Arc<Guarded<OutputLine>>,
}

impl Default for Lines {
    fn default() -> Self {
        let output = Arc::<Guarded<OutputLine>>::default();
        let watched = Arc::downgrade(&output);
        instance::on_idle(move || {
            let Some(line) = watched.upgrade() else { return false };
            let Some(mut line) = line.try_take() else { return true };
            if let Err(signal) = line.show() {
                instance::log(&format!("output was lost: {}", signal.cause()));
            }
            false
        });
        Self { input: Arc::default(), output }
    }
}

#[derive(Default)]
pub(super) struct TextPort {
    lines: OnceLock<Arc<Lines>>,
    input: Mutex<Option<Stream>>,
    output: Mutex<Option<Stream>>,
}

impl TextPort {
    pub fn lines(&self, device: &Device) -> &Lines {
        self.lines.get_or_init(|| match device.medium() {
            Medium::Terminal | Medium::Unspecified => instance::local(),
            _ => Arc::default(),
        })
    }

    /// Opened at the first use, which may wait.
    pub fn stream(&self, device: &Device, direction: Direction) -> Result<Stream> {
        let slot = if direction == Direction::In { &self.input } else { &self.output };
        if let Some(stream) = lock(slot).clone() {
            return Ok(stream);
        }
        let stream = device.open(&OpenRequest::new(direction)).map_err(device_fault)?;
        Ok(lock(slot).get_or_insert(stream).clone())
    }
}
