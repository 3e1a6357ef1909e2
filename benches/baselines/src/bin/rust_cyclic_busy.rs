//! The sleeping thread, beside one that never waits and one that writes 20 lines every 3 ms.

use std::io::{Write, stderr};
use std::thread;
use std::time::Duration;

fn main() {
    thread::spawn(|| (0_u64..).for_each(|spins| _ = std::hint::black_box(spins % 1000)));
    thread::spawn(|| {
        while (1..=20).all(|line| stderr().write_all(format!("note{line:4}{line:6}\n").as_bytes()).is_ok()) {
            thread::sleep(Duration::from_millis(3));
        }
    });
    baselines::cycle();
}
