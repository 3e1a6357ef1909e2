//! An array of control loops is updated again and again.

use std::hint::black_box;
use std::time::Instant;

struct Circuit {
    target: f64,
    level: f64,
    gain: f64,
    alarms: i32,
    active: bool,
}

fn regulate(circuit: &mut Circuit) {
    circuit.level += circuit.gain * (circuit.target - circuit.level);
    if circuit.level > 90.0 {
        circuit.alarms += 1;
        circuit.level = 0.0;
    }
}

fn main() {
    let circuit =
        |i| Circuit { target: f64::from(80 + i % 40), level: 0.0, gain: 0.125, alarms: 0, active: i % 10 != 0 };
    let mut plant: Vec<Circuit> = black_box((1..=1000).map(circuit).collect());
    let began = Instant::now();
    for _ in 0..20_000 {
        plant.iter_mut().filter(|circuit| circuit.active).for_each(regulate);
    }
    baselines::report(began);
    println!("alarms{:12}", plant.iter().map(|circuit| circuit.alarms).sum::<i32>());
}
