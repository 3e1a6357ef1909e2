//! One frame as an SVG picture: light on a dark screen.

use super::curve;
use super::mark::{Caption, Mark, Point};

const HEIGHT: f64 = 600.0;
/// Keeps what lies on the edge of the frame visible.
const MARGIN: f64 = 6.0;
const FONT_SIZE: f64 = 15.0;
const CHARACTER_WIDTH: f64 = 0.6 * FONT_SIZE;
const LINE_HEIGHT: f64 = 1.25 * FONT_SIZE;
const PALETTE: [&str; 8] = ["#f2f2f2", "#ff6b5e", "#5fe08a", "#6aa9ff", "#ffd84d", "#e584f5", "#56dbe0", "#ffa04d"];

struct Picture {
    width: f64,
    body: String,
    /// The style and the data of the path that is being drawn.
    path: Option<(String, String)>,
}

pub(super) fn render(ratio: f64, marks: &[Mark]) -> String {
    let mut picture = Picture { width: HEIGHT * ratio, body: String::new(), path: None };
    let points: Vec<Point> =
        marks.iter().filter_map(|mark| if let Mark::Point(point) = mark { Some(*point) } else { None }).collect();
    for stroke in points.chunk_by(|_, next| next.brightness > 0.0 && next.degree > 0) {
        picture.stroke(stroke);
    }
    picture.end_path();
    for mark in marks {
        if let Mark::Caption(caption) = mark {
            picture.caption(caption);
        }
    }
    let (width, height) = (picture.width + 2.0 * MARGIN, HEIGHT + 2.0 * MARGIN);
    format!(
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\">\n\
         <rect width=\"{width}\" height=\"{height}\" fill=\"#10151c\"/>\n\
         <g fill=\"none\" stroke-linecap=\"round\" stroke-linejoin=\"round\" font-family=\"monospace\" font-size=\"{FONT_SIZE}\">\n\
         {}</g>\n</svg>\n",
        picture.body
    )
}

/// The attributes that give `paint` the colour and the brightness of a point.
fn ink(paint: &str, point: &Point) -> String {
    let colour = PALETTE[point.colour.round().rem_euclid(PALETTE.len() as f64) as usize % PALETTE.len()];
    match point.brightness {
        dim if dim > 0.0 && dim < 1.0 => format!("{paint}=\"{colour}\" opacity=\"{dim:.3}\""),
        _ => format!("{paint}=\"{colour}\""),
    }
}

impl Picture {
    fn place(&self, point: &Point) -> [f64; 2] {
        // Viewers lose lines whose ends are too far outside; a point is drawn in along its ray from the centre.
        let [x, y, _] = point.at;
        let shrink = (x.abs().max(y.abs()) / 1000.0).max(1.0);
        [MARGIN + (1.0 + x / shrink) * self.width / 2.0, MARGIN + (1.0 - y / shrink) * HEIGHT / 2.0]
    }

    /// Every point but the first is the end of a visible curve.
    fn stroke(&mut self, points: &[Point]) {
        let places: Vec<_> = points.iter().map(|point| self.place(point)).collect();
        if points[0].brightness > 0.0 && (points[0].degree == 0 || points.len() == 1) {
            let [x, y] = places[0];
            self.path_in(format!("{} stroke-width=\"4\"", ink("stroke", &points[0])))
                .push_str(&format!("M{x:.1} {y:.1}h.01"));
        }
        for (end, point) in points.iter().enumerate().skip(1) {
            let path = self.path_in(format!("{} stroke-width=\"1.5\"", ink("stroke", point)));
            if end == 1 || path.is_empty() {
                path.push_str(&format!("M{:.1} {:.1}", places[end - 1][0], places[end - 1][1]));
            }
            path.extend(curve::towards(&places, end, point.degree).iter().map(|[x, y]| format!("L{x:.1} {y:.1}")));
        }
    }

    fn path_in(&mut self, style: String) -> &mut String {
        if self.path.as_ref().is_some_and(|(present, _)| *present != style) {
            self.end_path();
        }
        &mut self.path.get_or_insert((style, String::new())).1
    }

    fn end_path(&mut self) {
        if let Some((style, data)) = self.path.take() {
            self.body += &format!("<path {style} d=\"{data}\"/>\n");
        }
    }

    /// The beam is usually moved to a text in the dark, so brightness 0 counts as full.
    fn caption(&mut self, caption: &Caption) {
        let text = caption.text.trim_matches(' ');
        if text.is_empty() {
            return;
        }
        let indent = caption.text.len() - caption.text.trim_start_matches(' ').len();
        let ([x, y], [xx, xy, yx, yy]) = (self.place(&caption.beam), caption.axes);
        let escaped =
            text.replace('&', "&amp;").replace('<', "&lt;").replace('>', "&gt;").replace(char::is_control, " ");
        self.body += &format!(
            "<text transform=\"matrix({xx:.3} {:.3} {:.3} {yy:.3} {x:.1} {y:.1})\" x=\"{}\" y=\"{}\" {} xml:space=\"preserve\">{escaped}</text>\n",
            0.0 - xy,
            0.0 - yx,
            (caption.column as f64 + indent as f64) * CHARACTER_WIDTH,
            caption.line as f64 * LINE_HEIGHT,
            ink("fill", &caption.beam),
        );
    }
}
