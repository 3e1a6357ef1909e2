//! Fibonacci with a test for overflow, and with no checkpoint and no test of the stack.

use std::hint::black_box;
use std::time::Instant;

fn fibo(n: i32) -> i32 {
    if n < 2 { n } else { fibo(n - 1).strict_add(fibo(n - 2)) }
}

fn main() {
    let began = Instant::now();
    let answer = black_box(fibo(black_box(35)));
    baselines::report(began);
    println!("fib{answer:12}");
}
