//! A line is rotated, searched and run through a 16-bit CRC.

use std::hint::black_box;
use std::time::Instant;

fn main() {
    let mut line = black_box(*b"Pack my box with five dozen liquor jugs, and ship it by Thursday");
    let (mut crc, mut blanks) = (0xffff_u16, 0_i32);
    let began = Instant::now();
    for _ in 0..100_000 {
        line.rotate_left(1);
        for (position, &character) in (1..).zip(&line) {
            if character == b' ' {
                blanks += position;
            }
            crc ^= u16::from(character);
            for _ in 0..8 {
                crc = if crc & 1 == 1 { crc >> 1 ^ 0xa001 } else { crc >> 1 };
            }
        }
    }
    let (crc, blanks) = black_box((crc, blanks));
    baselines::report(began);
    println!("blanks{blanks:12} crc {crc:04X}");
}
