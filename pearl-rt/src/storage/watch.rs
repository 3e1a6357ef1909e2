//! Watchpoints, by which a replay learns who writes a variable. Without the feature `replay` no store looks for one.
//!
//! As in a debugger they are known by address, so one table serves all instances of the process.
#![cfg_attr(not(feature = "replay"), allow(dead_code))]

use std::cell::{Cell, RefCell};
use std::collections::BTreeMap;
use std::ops::Range;
use std::panic::Location;
use std::sync::atomic::{AtomicU32, AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use crate::base::{CallSite, lock};

/// Is told where a store is, right after it.
pub(crate) type Watcher = Arc<dyn Fn(CallSite) + Send + Sync>;

const WORD: usize = 8;
const SIEVE_SLOTS: usize = 1 << 13;

static WATCHES: AtomicUsize = AtomicUsize::new(0);

/// How many watched words fall on each slot. It spares most stores the lock.
static SIEVE: [AtomicU32; SIEVE_SLOTS] = [const { AtomicU32::new(0) }; SIEVE_SLOTS];

/// Ranges that do not overlap: by their start, each with its end.
static WATCHERS: Mutex<BTreeMap<usize, (usize, Watcher)>> = Mutex::new(BTreeMap::new());

thread_local! {
    static STATEMENT: Cell<Option<CallSite>> = const { Cell::new(None) };
    static COLLECTED: RefCell<Option<Vec<Range<usize>>>> = const { RefCell::new(None) };
    static IS_COLLECTING: Cell<bool> = const { Cell::new(false) };
}

/// Stores are looked at while one of these lives.
pub(crate) struct Watch(Range<usize>);

impl Watch {
    /// The memory must outlive the watch.
    pub(crate) fn on(addresses: Range<usize>, watcher: Watcher) -> Self {
        if !addresses.is_empty() {
            lock(&WATCHERS).insert(addresses.start, (addresses.end, watcher));
        }
        slots(&addresses).for_each(|slot| _ = slot.fetch_add(1, Relaxed));
        WATCHES.fetch_add(1, Relaxed);
        Self(addresses)
    }

    /// For what is no variable, and only needs [`statement`].
    pub(crate) fn on_statements() -> Self {
        Self::on(0..0, Arc::new(|_| ()))
    }
}

impl Drop for Watch {
    fn drop(&mut self) {
        WATCHES.fetch_sub(1, Relaxed);
        slots(&self.0).for_each(|slot| _ = slot.fetch_sub(1, Relaxed));
        let _watcher = lock(&WATCHERS).remove(&self.0.start);
    }
}

fn slots(addresses: &Range<usize>) -> impl Iterator<Item = &'static AtomicU32> + use<> {
    (addresses.start / WORD..addresses.end.div_ceil(WORD)).map(|word| &SIEVE[word % SIEVE_SLOTS])
}

#[inline(always)]
fn is_watching() -> bool {
    cfg!(feature = "replay") && WATCHES.load(Relaxed) != 0
}

/// After each store into shared storage.
#[inline(always)]
#[track_caller]
pub(super) fn note_store<T: ?Sized>(cell: &T) {
    if is_watching() {
        tell_watchers(std::ptr::from_ref(cell).addr(), size_of_val(cell));
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn tell_watchers(start: usize, size: usize) {
    let stored = start..start + size;
    if IS_COLLECTING.get() {
        return COLLECTED.with_borrow_mut(|collected| collected.get_or_insert_default().push(stored));
    } else if slots(&stored).all(|slot| slot.load(Relaxed) == 0) {
        return;
    }
    let site = statement().unwrap_or(Location::caller());
    let watchers: Vec<Watcher> = (lock(&WATCHERS).range(..stored.end).rev())
        .map_while(|(_, (end, watcher))| (*end > start).then(|| watcher.clone()))
        .collect();
    watchers.iter().for_each(|watcher| watcher(site));
}

/// What `work` writes counts as written by the caller, though closures hide it from `track_caller`.
#[inline]
#[track_caller]
pub(crate) fn as_statement<T>(work: impl FnOnce() -> T) -> T {
    struct Restore(Option<CallSite>);

    impl Drop for Restore {
        fn drop(&mut self) {
            STATEMENT.set(self.0);
        }
    }

    let site = Location::caller();
    let _restore = is_watching().then(|| Restore(STATEMENT.replace(statement().or(Some(site)))));
    work()
}

/// The caller of the outermost [`as_statement`].
pub(crate) fn statement() -> Option<CallSite> {
    STATEMENT.get()
}

/// The addresses of each store that `work` makes, in order. It must not unwind.
pub(crate) fn stores_of(work: impl FnOnce()) -> Vec<Range<usize>> {
    let _watch = Watch::on_statements();
    IS_COLLECTING.set(true);
    work();
    IS_COLLECTING.set(false);
    COLLECTED.take().unwrap_or_default()
}
