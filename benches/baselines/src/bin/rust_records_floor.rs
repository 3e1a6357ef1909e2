//! The control loops with tests for a finite result, in cells that tasks could share, and with no checkpoint.

use std::hint::black_box;
use std::sync::atomic::{AtomicBool, AtomicI32, AtomicU64, Ordering::Relaxed};
use std::time::Instant;

use baselines::finite;

struct Circuit {
    target: AtomicU64,
    level: AtomicU64,
    gain: AtomicU64,
    alarms: AtomicI32,
    active: AtomicBool,
}

fn regulate(circuit: &Circuit) {
    let get = |cell: &AtomicU64| f64::from_bits(cell.load(Relaxed));
    let step = finite(get(&circuit.gain) * finite(get(&circuit.target) - get(&circuit.level)));
    circuit.level.store(finite(get(&circuit.level) + step).to_bits(), Relaxed);
    let level = get(&circuit.level);
    assert!(!level.is_nan());
    if level > 90.0 {
        circuit.alarms.store(circuit.alarms.load(Relaxed).strict_add(1), Relaxed);
        circuit.level.store(0, Relaxed);
    }
}

fn main() {
    let circuit = |i| Circuit {
        target: f64::from(80 + i % 40).to_bits().into(),
        level: 0.into(),
        gain: 0.125_f64.to_bits().into(),
        alarms: 0.into(),
        active: (i % 10 != 0).into(),
    };
    let plant: Vec<Circuit> = black_box((1..=1000).map(circuit).collect());
    let began = Instant::now();
    for _ in 0..20_000 {
        plant.iter().filter(|circuit| circuit.active.load(Relaxed)).for_each(regulate);
    }
    baselines::report(began);
    println!("alarms{:12}", plant.iter().map(|circuit| circuit.alarms.load(Relaxed)).sum::<i32>());
}
