//! The settings of a graphic device, and the way between logical and physical coordinates.

use super::mark::{Caption, Point};
use super::not_graphic;
use crate::pearl73::control::{Control, GraphicQuantity, Number};
use crate::pearl73::text::Position;
use crate::pearl73::{conversion, from_latin1};
use crate::signal::Result;

const AXES: [GraphicQuantity; 3] = [GraphicQuantity::X, GraphicQuantity::Y, GraphicQuantity::Z];
const UPRIGHT: [[f64; 3]; 3] = [[1.0, 0.0, 0.0], [0.0, 1.0, 0.0], [0.0, 0.0, 1.0]];

/// Each array is indexed by [`GraphicQuantity`].
#[derive(Clone)]
pub(in crate::pearl73) struct Beam {
    logical: [f64; 5],
    scale: [f64; 5],
    origin: [f64; 5],
    increment: [f64; 5],
    /// Given absolutely since the last point, and therefore not incremented for the next.
    is_set: [bool; 5],
    /// The logical axes as physical unit vectors.
    axes: [[f64; 3]; 3],
    degree: u32,
    last_seen: [f64; 5],
    /// Where the next character goes, counted from the beam.
    pub lettering: Position,
}

impl Default for Beam {
    fn default() -> Self {
        Self {
            logical: [0.0, 0.0, 0.0, 1.0, 0.0],
            scale: [1.0; 5],
            origin: [0.0; 5],
            increment: [0.0; 5],
            is_set: [false; 5],
            axes: UPRIGHT,
            degree: 0,
            last_seen: [0.0; 5],
            lettering: Position::default(),
        }
    }
}

impl Beam {
    pub(super) fn set(&mut self, channel: GraphicQuantity, value: f64) {
        self.logical[channel as usize] = value;
        self.is_set[channel as usize] = true;
        if AXES.contains(&channel) {
            self.restart_lettering();
        }
    }

    pub(super) fn shift(&mut self, axis: GraphicQuantity, step: f64) {
        self.logical[axis as usize] += step;
        self.restart_lettering();
    }

    fn restart_lettering(&mut self) {
        self.lettering = Position { page: self.lettering.page, line: 0, column: 0 };
    }

    pub(super) fn adjust(&mut self, control: &Control) -> Result<()> {
        match control {
            Control::Scale(channel, scale) => self.scale[*channel as usize] = scale.value(),
            Control::Origin(channel, origin) => self.origin[*channel as usize] = origin.value(),
            Control::Increment(axis, step) => self.increment[*axis as usize] = step.value(),
            Control::Direction(axis, point) => {
                let point = point.each_ref().map(Number::value);
                let length = dot(point, point).sqrt();
                if length == 0.0 {
                    return Err(conversion(format!("{axis:?}D names the origin, which gives no direction")));
                }
                self.axes[*axis as usize] = point.map(|part| part / length);
            }
            Control::Interpolation(degree) => match degree.value() {
                degree @ 0.0.. => self.degree = degree as u32,
                degree => return Err(conversion(format!("the degree {degree} of IP is negative"))),
            },
            _ => return Err(not_graphic("a position control")),
        }
        Ok(())
    }

    /// `M`.
    pub(super) fn generate(&mut self) -> Result<Point> {
        for axis in AXES.map(|axis| axis as usize) {
            if !std::mem::take(&mut self.is_set[axis]) {
                self.logical[axis] += self.increment[axis];
            }
        }
        self.restart_lettering();
        self.point()
    }

    fn point(&self) -> Result<Point> {
        let scaled: [f64; 5] =
            std::array::from_fn(|index| (self.logical[index] + self.origin[index]) * self.scale[index]);
        if !scaled.iter().all(|value| value.abs() < 1e300) {
            return Err(conversion("a physical coordinate is too large"));
        }
        let [x, y, z, brightness, colour] = scaled;
        let at = std::array::from_fn(|part| dot([x, y, z], self.axes.map(|axis| axis[part])));
        Ok(Point { at, brightness, colour, degree: self.degree })
    }

    pub(super) fn caption(&mut self, text: &[u8]) -> Result<Caption> {
        let ([[xx, xy, _], [yx, yy, _], _], Position { line, column, .. }) = (self.axes, self.lettering);
        self.lettering.column += text.len() as u64;
        Ok(Caption { beam: self.point()?, axes: [xx, xy, yx, yy], line, column, text: from_latin1(text) })
    }

    /// The physical values from which the logical one of `channel` follows.
    pub(super) fn needed_for(&self, channel: GraphicQuantity) -> Vec<GraphicQuantity> {
        let is_flat = self.axes[2] == UPRIGHT[2] && self.axes[0][2] == 0.0 && self.axes[1][2] == 0.0;
        match channel {
            GraphicQuantity::X | GraphicQuantity::Y if is_flat && self.axes != UPRIGHT => AXES[..2].to_vec(),
            GraphicQuantity::X | GraphicQuantity::Y | GraphicQuantity::Z if !is_flat => AXES.to_vec(),
            _ => vec![channel],
        }
    }

    pub(super) fn logical(&self, channel: GraphicQuantity, physical: [f64; 5]) -> Result<f64> {
        let index = channel as usize;
        let mut scaled = physical[index];
        if AXES.contains(&channel) {
            // Cramer's rule.
            let mut replaced = self.axes;
            replaced[index] = [physical[0], physical[1], physical[2]];
            scaled = determinant(replaced) / determinant(self.axes);
        }
        let logical = scaled / self.scale[index] - self.origin[index];
        let fault = || conversion("a point cannot be mapped back, since a scale is 0 or the axes lie in one plane");
        logical.is_finite().then_some(logical).ok_or_else(fault)
    }

    /// Gives the value seen before.
    pub(super) fn note_seen(&mut self, channel: GraphicQuantity, value: f64) -> f64 {
        std::mem::replace(&mut self.last_seen[channel as usize], value)
    }
}

fn dot(one: [f64; 3], other: [f64; 3]) -> f64 {
    one.iter().zip(other).map(|(one, other)| one * other).sum()
}

fn determinant([first, [x1, y1, z1], [x2, y2, z2]]: [[f64; 3]; 3]) -> f64 {
    dot(first, [y1 * z2 - z1 * y2, z1 * x2 - x1 * z2, x1 * y2 - y1 * x2])
}
