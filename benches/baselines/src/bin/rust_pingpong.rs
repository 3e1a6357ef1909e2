//! Two tokio tasks hand a token back and forth over two semaphores.

use std::sync::atomic::{AtomicI32, Ordering::Relaxed};
use std::time::Instant;

use tokio::sync::Semaphore;

const ROUNDS: usize = 200_000;
static PING: Semaphore = Semaphore::const_new(0);
static PONG: Semaphore = Semaphore::const_new(0);
static TOKEN: AtomicI32 = AtomicI32::new(0);

fn main() {
    baselines::on_tokio(async {
        tokio::spawn(async {
            for _ in 0..ROUNDS {
                PING.acquire().await.unwrap().forget();
                TOKEN.store(TOKEN.load(Relaxed) + 2, Relaxed);
                PONG.add_permits(1);
            }
        });
        let began = Instant::now();
        for _ in 0..ROUNDS {
            TOKEN.store(TOKEN.load(Relaxed) + 1, Relaxed);
            PING.add_permits(1);
            PONG.acquire().await.unwrap().forget();
        }
        baselines::report(began);
        println!("token{:12}", TOKEN.load(Relaxed));
    });
}
