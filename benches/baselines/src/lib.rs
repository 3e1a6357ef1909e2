//! What the baselines share.

use std::time::Instant;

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
