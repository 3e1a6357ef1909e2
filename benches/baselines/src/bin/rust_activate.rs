//! A tokio task spawns another and awaits it, again and again.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Instant;

static RUNS: AtomicI32 = AtomicI32::new(0);

fn main() {
    baselines::on_tokio(async {
        let mut prompt = 0;
        let began = Instant::now();
        for round in 1..=20_000 {
            tokio::spawn(async { RUNS.store(RUNS.load(Relaxed) + 1, Relaxed) }).await.unwrap();
            prompt += i32::from(RUNS.load(Relaxed) == round);
        }
        baselines::report(began);
        println!("runs{:12} prompt{prompt:12}", RUNS.load(Relaxed));
    });
}
