//! The graphic elements, in physical terms, and the lines that stand for them in a data set.

use std::fmt;

#[derive(Clone, Debug, PartialEq)]
pub(in crate::pearl73) enum Mark {
    /// Starts a picture with this ratio of width to height. 0 keeps the ratio.
    Frame {
        ratio: f64,
    },
    Point(Point),
    Caption(Caption),
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub(in crate::pearl73) struct Point {
    pub at: [f64; 3],
    pub brightness: f64,
    pub colour: f64,
    /// Of the curve that leads to this point; 0 for none.
    pub degree: u32,
}

#[derive(Clone, Debug, PartialEq)]
pub(in crate::pearl73) struct Caption {
    pub beam: Point,
    /// The directions of the X and the Y axis in the plane of the frame.
    pub axes: [f64; 4],
    pub line: u64,
    pub column: u64,
    pub text: String,
}

impl fmt::Display for Point {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        let Self { at: [x, y, z], brightness, colour, degree } = self;
        write!(out, "{x:?} {y:?} {z:?} {brightness:?} {colour:?} {degree}")
    }
}

impl fmt::Display for Mark {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Mark::Frame { ratio } => write!(out, "frame {ratio}"),
            Mark::Point(point) => write!(out, "point {point}"),
            Mark::Caption(Caption { beam, axes: [xx, xy, yx, yy], line, column, text }) => {
                write!(out, "text {beam} {xx:?} {xy:?} {yx:?} {yy:?} {line} {column} |{text}")
            }
        }
    }
}

impl Mark {
    /// The reverse of `to_string`.
    pub fn parse(line: &str) -> Option<Self> {
        let (head, text) = line.split_once('|').unwrap_or((line, ""));
        let mut words = head.split_ascii_whitespace();
        let kind = words.next()?;
        let number = |word: &str| word.parse().ok().filter(|number: &f64| number.is_finite());
        let numbers: Vec<f64> = words.map(number).collect::<Option<_>>()?;
        if let ("frame", &[ratio @ 0.0..=100.0]) = (kind, &numbers[..]) {
            return Some(Mark::Frame { ratio });
        }
        let (&[x, y, z, brightness, colour, degree], rest) = numbers.split_first_chunk()?;
        let beam = Point { at: [x, y, z], brightness, colour, degree: degree as u32 };
        match (kind, rest) {
            ("point", []) => Some(Mark::Point(beam)),
            ("text", &[xx, xy, yx, yy, line, column]) => {
                let (axes, text) = ([xx, xy, yx, yy], text.to_owned());
                Some(Mark::Caption(Caption { beam, axes, line: line as u64, column: column as u64, text }))
            }
            _ => None,
        }
    }
}
