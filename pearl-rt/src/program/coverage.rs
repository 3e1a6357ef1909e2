//! What a program calls if it was converted with `--coverage`. No other program holds any of this.

use std::sync::OnceLock;
use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use crate::task::{context, instance};

#[derive(Default)]
struct CounterTable(OnceLock<&'static str>);

/// Makes a counter for each routine and each statement that the table lists.
pub fn declare(table: &'static str) {
    let counters = table.lines().filter(|line| line.starts_with("routine ") || line.starts_with("at "));
    context::with_instance(|instance| _ = instance.statement_counts.set(counters.map(|_| AtomicU64::new(0)).collect()));
    instance::local::<CounterTable>().0.get_or_init(|| table);
}

/// Only the holder of the baton counts.
#[inline(never)]
pub fn reached(counter: usize) {
    context::instance(|instance| {
        if let Some(count) = instance.statement_counts.get().and_then(|counts| counts.get(counter)) {
            count.store(count.load(Relaxed) + 1, Relaxed);
        }
    });
}

#[cfg(feature = "replay")]
pub(super) fn table() -> Option<&'static str> {
    instance::local::<CounterTable>().0.get().copied()
}
