//! A thread sleeps to absolute times, 1 ms apart.

use std::time::{Duration, Instant};

fn main() {
    let began = Instant::now();
    let wait_for = |due: Instant| {
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed()
    };
    let lateness: Vec<Duration> = (0..3000).map(|tick| wait_for(began + Duration::from_millis(tick))).collect();
    println!("ticks{:12}", lateness.len());
    lateness.iter().for_each(|late| eprintln!("late_us {:.1}", late.as_secs_f64() * 1e6));
}
