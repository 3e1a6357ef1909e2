//! What the baselines share.

use std::time::{Duration, Instant};

/// Reports as the PEARL programs do.
pub fn report(began: Instant) {
    eprintln!("elapsed {:.6} SEC", began.elapsed().as_secs_f64());
}

/// The test that PEARL's signals need after each operation on floats.
#[inline(always)]
pub fn finite(value: f64) -> f64 {
    assert!(value.is_finite());
    value
}

/// Runs `work` as a task of a runtime with one worker, on which a wake-up crosses no threads.
pub fn on_tokio(work: impl Future<Output = ()> + Send + 'static) {
    let runtime = tokio::runtime::Builder::new_multi_thread().worker_threads(1).build().unwrap();
    runtime.block_on(runtime.spawn(work)).unwrap();
}

/// Sleeps to absolute times 1 ms apart, and reports how late it woke.
pub fn cycle() {
    let began = Instant::now();
    let wait_for = |due: Instant| {
        std::thread::sleep(due.saturating_duration_since(Instant::now()));
        due.elapsed()
    };
    let lateness: Vec<Duration> = (0..3000).map(|tick| wait_for(began + Duration::from_millis(tick))).collect();
    println!("ticks{:12}", lateness.len());
    let report: String = lateness.iter().map(|late| format!("late_us {:.1}\n", late.as_secs_f64() * 1e6)).collect();
    eprint!("{report}");
}
