//! Interpolation between the points of a picture.

/// A polynomial of a higher degree swings so far that it shows nothing of its points.
const HIGHEST_DEGREE: usize = 15;
const PIECES: usize = 12;

/// The corners of a polygon that follows the curve from `points[end - 1]` to `points[end]`, without the first.
///
/// Each point has the polynomial through the `degree + 1` points around it. The curve fades from that of its start to
/// that of its end, so that it has no kink at either.
pub(super) fn towards(points: &[[f64; 2]], end: usize, degree: u32) -> Vec<[f64; 2]> {
    let degree = (degree as usize).min(HIGHEST_DEGREE).min(points.len() - 1);
    if degree < 2 {
        return vec![points[end]];
    }
    let corner = |piece: usize| {
        let share = piece as f64 / PIECES as f64;
        let [from, to] = [end - 1, end].map(|centre| polynomial(points, centre, degree, (end - 1) as f64 + share));
        [0, 1].map(|axis| (1.0 - share) * from[axis] + share * to[axis])
    };
    (1..=PIECES).map(corner).collect()
}

/// Lagrange's polynomial over the numbers of the points.
fn polynomial(points: &[[f64; 2]], centre: usize, degree: usize, place: f64) -> [f64; 2] {
    let first = centre.saturating_sub(degree / 2).min(points.len() - 1 - degree);
    let nodes = first..=first + degree;
    nodes.clone().fold([0.0; 2], |[x, y], node| {
        let others = nodes.clone().filter(|&other| other != node);
        let weight: f64 = others.map(|other| (place - other as f64) / (node as f64 - other as f64)).product();
        [x + weight * points[node][0], y + weight * points[node][1]]
    })
}

#[cfg(test)]
mod tests {
    #[test]
    fn a_polynomial_is_reproduced_by_its_degree_and_any_higher_one() {
        let points: Vec<_> = (0..6).map(f64::from).map(|x| [x, x * x * x - x]).collect();
        for (degree, end) in (3..8).flat_map(|degree| (1..6).map(move |end| (degree, end))) {
            let corners = super::towards(&points, end, degree);
            assert!(corners.iter().all(|[x, y]| (x * x * x - x - y).abs() < 1e-9), "{degree} {end}: {corners:?}");
            assert_eq!(corners.last(), Some(&points[end]));
        }
    }
}
