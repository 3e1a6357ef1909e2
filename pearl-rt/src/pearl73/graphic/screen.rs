//! A device that is drawn on. Each frame becomes a file `NAME-n.svg`.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Once};
use std::time::{Duration, Instant};

use super::{Beam, Mark, Surface, svg};
use crate::device::Device;
use crate::pearl73::control::{GraphicQuantity, as_number};
use crate::pearl73::guarded::{Guarded, Taken};
use crate::pearl73::{device_fault, io_error};
use crate::signal::Result;
use crate::task::instance;
use crate::value::Datum;

/// The least time between two rewritings of an unfinished frame.
const REFRESH: Duration = Duration::from_millis(200);

struct Display {
    is_graphic: AtomicBool,
    hooks: Once,
    frame: Arc<Guarded<Sheet>>,
}

impl Default for Display {
    fn default() -> Self {
        Self { is_graphic: AtomicBool::new(false), hooks: Once::new(), frame: Arc::default() }
    }
}

#[derive(Default)]
struct Sheet {
    beam: Beam,
    /// 0 before the first frame.
    number: u64,
    ratio: Option<f64>,
    marks: Vec<Mark>,
    is_changed: bool,
    saved_at: Option<Instant>,
}

impl Sheet {
    fn save(&mut self, device: &Device, name: &str) -> Result<()> {
        if std::mem::take(&mut self.is_changed) {
            let picture = svg::render(self.ratio.unwrap_or(1.0), &self.marks);
            device.write_picture(&format!("{name}-{}.svg", self.number), picture.as_bytes()).map_err(device_fault)?;
            self.saved_at = Some(Instant::now());
        }
        Ok(())
    }
}

pub(in crate::pearl73) struct Screen {
    frame: Taken<Sheet>,
    device: Device,
    name: String,
}

impl Device {
    /// Declares that the program draws on this device, so that WRITE puts text at the beam from the start.
    pub fn graphic(&self) -> &Self {
        self.state::<Display>().is_graphic.store(true, Ordering::Relaxed);
        self
    }
}

impl Screen {
    pub fn of(device: &Device) -> Result<Self> {
        if !device.is_declared() {
            return Err(io_error("no device has been assigned"));
        }
        Ok(Self::named(device, device.name()))
    }

    pub fn for_drawing(device: &Device) -> Result<Self> {
        Self::of(device.graphic())
    }

    pub fn if_graphic(device: &Device) -> Option<Self> {
        device.state::<Display>().is_graphic.load(Ordering::Relaxed).then(|| Self::named(device, device.name()))
    }

    pub fn standard() -> Self {
        Self::named(&Device::standard_terminal(), "DISPLAY")
    }

    fn named(device: &Device, name: &str) -> Self {
        let display = device.state::<Display>();
        display.hooks.call_once(|| {
            let (frame, device, name) = (Arc::clone(&display.frame), device.clone(), name.to_owned());
            let save = move |is_due: fn(&Sheet) -> bool| {
                let saved = frame.try_take().filter(|frame| is_due(frame)).map(|mut frame| frame.save(&device, &name));
                if let Some(Err(signal)) = saved {
                    instance::log(&format!("a picture was lost: {}", signal.cause()));
                }
            };
            if !instance::is_simulated() {
                let save = save.clone();
                instance::on_idle(move || {
                    save(|frame| frame.saved_at.is_none_or(|time| time.elapsed() > REFRESH));
                    true
                });
            }
            instance::on_exit(move || save(|_| true));
        });
        Self { frame: Arc::clone(&display.frame).take(name), device: device.clone(), name: name.to_owned() }
    }
}

impl Surface for Screen {
    fn beam(&self) -> &Beam {
        &self.frame.beam
    }

    fn beam_mut(&mut self) -> &mut Beam {
        &mut self.frame.beam
    }

    fn add(&mut self, mark: Mark) -> Result<()> {
        let frame = &mut *self.frame;
        let mut saved = Ok(());
        if let Mark::Frame { ratio } = mark {
            saved = frame.save(&self.device, &self.name);
            frame.number += 1;
            frame.ratio = if ratio > 0.0 { Some(ratio) } else { frame.ratio };
            frame.marks.clear();
            frame.saved_at = None;
        } else {
            frame.number = frame.number.max(1);
            frame.marks.push(mark);
        }
        frame.is_changed = true;
        saved
    }

    fn sense(&mut self, channels: &[GraphicQuantity]) -> Result<Vec<(GraphicQuantity, f64)>> {
        let read = || self.device.read_as(&Datum::Float { value: 0.0, single: false }).map_err(device_fault);
        channels.iter().map(|&channel| Ok((channel, as_number(&read()?).unwrap_or(0.0)))).collect()
    }

    fn finish(&mut self) -> Result<()> {
        Ok(())
    }
}
