//! Pictures, and the way back from physical coordinates.

use std::fs;

use proptest::prelude::*;

use super::run_in;
use crate::prelude::*;

fn real(value: f64) -> Float64 {
    Float64::new(value)
}

#[test]
fn a_frame_shows_lines_points_and_text_at_their_physical_places() {
    let folder = tempfile::tempdir().unwrap();
    run_in(folder.path(), "", |device| {
        let start = device.draw().fr(2).ip(1).xo(-4).xs(0.25).xa(real(0.0)).ya(real(-1.0)).br(real(0.0)).m();
        start.xi(4).br(real(1.0)).yr(real(2.0)).m().ip(0).clr(real(1.0)).ya(real(0.0)).m().end().unwrap();
        device.write().c(1).s("A<B", 3).end().unwrap();
        device.draw().fr(0).end().unwrap();
    });
    let picture = fs::read_to_string(folder.path().join("D-1.svg")).unwrap();
    for part in [
        "width=\"1212\"",
        "d=\"M6.0 606.0L606.0 6.0\"",
        "d=\"M1206.0 306.0h.01\"",
        "1206.0 306.0)\" x=\"9\"",
        ">A&lt;B<",
    ] {
        assert!(picture.contains(part), "{part} in {picture}");
    }
    assert!(!fs::read_to_string(folder.path().join("D-2.svg")).unwrap().contains("<path"));
}

proptest! {
    #![proptest_config(ProptestConfig::with_cases(32))]

    #[test]
    fn see_maps_back_what_draw_has_mapped(point in [-99.0..99.0, -99.0..99.0, -99.0..99.0_f64], scale in 0.01..9.0, turn in -5..5_i64) {
        run_in(tempfile::tempdir().unwrap().path(), "", |device| {
            DataSet::named("G").of_graphics().create_upon(device).unwrap();
            let file = File::named("F");
            file.open_with("G", device).unwrap();
            let start = file.draw().fr(1).xs(scale).yo(scale).xd(1, turn, 0).yd(-turn, 1, 0).zd(1, 1, 2);
            start.xa(real(point[0])).ya(real(point[1])).za(real(point[2])).m().end().unwrap();
            let [mut x, mut y, mut z] = [real(0.0); 3];
            file.at(1, 1, 1).see().za(&mut z).xa(&mut x).ya(&mut y).end().unwrap();
            assert!([x, y, z].iter().zip(point).all(|(seen, drawn)| (seen.get() - drawn).abs() < 1e-6), "{x:?} {y:?} {z:?}");
        });
    }
}
