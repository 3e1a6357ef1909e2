//! Threads for work that recurses over a tree.

use std::thread;

/// Room for the deepest nesting that the front ends accept, even in a debug build.
const STACK_BYTES: usize = 256 << 20;

pub(crate) fn thread_with_large_stack() -> thread::Builder {
    thread::Builder::new().name("pearl2rs".into()).stack_size(STACK_BYTES)
}
