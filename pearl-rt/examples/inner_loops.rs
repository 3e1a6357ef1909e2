//! Times the two inner loops of the runstream: `cargo run --release -p pearl-rt --example inner_loops`.

#[allow(dead_code, reason = "the measurement needs only a part of the interpreter")]
#[path = "../src/runstream/mod.rs"]
mod runstream;

use std::hint::black_box;
use std::marker::PhantomData;
use std::time::Instant;

use runstream::inner_loop::{General, Saturn};
use runstream::{Assembler, InnerLoop, Language, Prolog, Thread, Word};

const OBJECTS: usize = 8;
const ROUNDS: u64 = 250_000;
const RUNS: usize = 101;

/// As in a format, every object makes the thread pause.
struct Pausing<K>(PhantomData<K>);

impl<K: InnerLoop + 'static> Language for Pausing<K> {
    type Loop = K;
    type Atom = ();
    type Pause = Word;
    const PROLOGS: &'static [Prolog<Self>] = &[|thread| Some(thread.body()[0])];
}

/// Nanoseconds for each object of a repeated list, of which `pointers` are reached indirectly.
fn measure<K: InnerLoop + 'static>(pointers: usize) -> f64 {
    let mut assembler = Assembler::<Pausing<K>>::new();
    let elsewhere = assembler.object(0, &[1]);
    let list = assembler.composite(|assembler| {
        (0..pointers).for_each(|_| assembler.pointer(elsewhere));
        (pointers..OBJECTS).for_each(|_| _ = assembler.object(0, &[1]));
    });
    let mut thread = Thread::new(black_box(assembler.finish(list)));
    thread.call(list, ROUNDS - 1);
    let start = Instant::now();
    let objects: Word = std::iter::from_fn(|| thread.run()).sum();
    start.elapsed().as_secs_f64() * 1e9 / objects as f64
}

fn main() {
    println!("pointers  general  Saturn   (ns for each object, best of {RUNS})");
    for pointers in [0, OBJECTS / 2, OBJECTS] {
        let runs = (0..RUNS).map(|_| (measure::<General>(pointers), measure::<Saturn>(pointers)));
        let (general, saturn) = runs.fold((f64::MAX, f64::MAX), |best, run| (best.0.min(run.0), best.1.min(run.1)));
        println!("{pointers} of {OBJECTS}   {general:8.2}{saturn:8.2}");
    }
}
