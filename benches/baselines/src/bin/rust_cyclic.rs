//! A thread sleeps to absolute times, 1 ms apart.

fn main() {
    baselines::cycle();
}
