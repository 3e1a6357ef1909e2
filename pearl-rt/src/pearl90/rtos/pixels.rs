//! The pixel graphics of RTOS-UH. The screen is written to `PIXELS.svg` when the program ends.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::sync::{Arc, Mutex};

use crate::base::lock;
use crate::device::Device;
use crate::task::instance;
use crate::value::{Datum, Fixed, Sink};

const COLOURS: [&str; 8] = ["black", "white", "red", "lime", "blue", "yellow", "cyan", "magenta"];

/// The colour of each pixel that is not 0, by row and column.
type Pixels = BTreeMap<(i64, i64), i64>;

struct PixelScreen(Arc<Mutex<Pixels>>);

impl Default for PixelScreen {
    fn default() -> Self {
        let pixels = Arc::<Mutex<Pixels>>::default();
        let last = Arc::clone(&pixels);
        instance::on_exit(move || {
            if let Err(error) = Device::standard_terminal().write_picture("PIXELS.svg", svg(&lock(&last)).as_bytes()) {
                instance::log(&error.to_string());
            }
        });
        Self(pixels)
    }
}

fn svg(pixels: &Pixels) -> String {
    let (width, height) =
        pixels.keys().fold((1, 1), |(width, height), (y, x)| ((x + 1).max(width), (y + 1).max(height)));
    let mut text = format!("<svg xmlns=\"http://www.w3.org/2000/svg\" viewBox=\"0 0 {width} {height}\">\n");
    text += "<rect width=\"100%\" height=\"100%\"/>\n";
    for ((y, x), colour) in pixels {
        let fill = COLOURS[colour.rem_euclid(8) as usize];
        _ = writeln!(text, "<rect x=\"{x}\" y=\"{y}\" width=\"1\" height=\"1\" fill=\"{fill}\"/>");
    }
    text + "</svg>\n"
}

/// `SETPIX`
pub fn setpix(x: Fixed<15>, y: Fixed<15>, colour: Fixed<15>) {
    line(x, y, x, y, colour);
}

/// `GETPIX`
pub fn getpix(x: Fixed<15>, y: Fixed<15>, colour: impl Sink) {
    let value = lock(&instance::local::<PixelScreen>().0).get(&(y.get(), x.get())).copied().unwrap_or(0);
    colour.update(&mut |_| Some(Datum::Fixed { value, precision: 15 })).unwrap_or_else(|signal| signal.raise());
}

/// `LINE`, with both ends.
pub fn line(from_x: Fixed<15>, from_y: Fixed<15>, to_x: Fixed<15>, to_y: Fixed<15>, colour: Fixed<15>) {
    let (across, down) = (to_x.get() - from_x.get(), to_y.get() - from_y.get());
    let steps = across.abs().max(down.abs());
    let screen = instance::local::<PixelScreen>();
    let mut pixels = lock(&screen.0);
    for step in 0..=steps {
        let part = |distance: i64| (2 * distance * step + steps).div_euclid(2 * steps.max(1));
        let pixel = (from_y.get() + part(down), from_x.get() + part(across));
        match colour.get() {
            0 => pixels.remove(&pixel),
            colour => pixels.insert(pixel, colour),
        };
    }
}
