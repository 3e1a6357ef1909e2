//! A reference held in a cell.
//!
//! The nodes of a list mostly lie in one array. Stepping from one to the next then changes only an index, and needs
//! neither the lock nor a new count on the array.

use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Arc, Mutex};

use super::{Cell, Ref, Var};
use crate::value::Value;

pub struct Link<S> {
    index: AtomicUsize,
    /// That of `cells`, to compare without the lock.
    address: AtomicUsize,
    cells: Mutex<Option<Arc<[S]>>>,
}

impl<S: Send + Sync> Cell<Ref<S>> for Link<S> {
    fn holding(value: Ref<S>) -> Self {
        Self { index: value.index.into(), address: value.address().into(), cells: Mutex::new(value.cells) }
    }

    #[inline]
    fn get(&self) -> Ref<S> {
        Ref { cells: Cell::get(&self.cells), index: self.index.load(Relaxed) }
    }

    #[inline]
    fn set(&self, value: Ref<S>) {
        self.index.store(value.index, Relaxed);
        if self.address.load(Relaxed) != value.address() {
            self.address.store(value.address(), Relaxed);
            Cell::set(&self.cells, value.cells);
        }
    }
}

impl<S: Send + Sync + 'static> Value for Ref<S> {
    type Cell = Link<S>;
    const IS_LINK: bool = true;
}

impl<S: Send + Sync + 'static> Var<Ref<S>> {
    /// The same as `self.set(source.clone())`.
    #[inline]
    pub fn set_from(&self, source: &Ref<S>) {
        match self.index_within(source) {
            Some(_) => self.cell().index.store(source.index, Relaxed),
            None => self.set(source.clone()),
        }
    }

    /// Its index, if it points into the same cells as `other`.
    #[inline]
    fn index_within(&self, other: &Ref<S>) -> Option<usize> {
        (self.cell().address.load(Relaxed) == other.address()).then(|| self.cell().index.load(Relaxed))
    }
}

impl<S: Send + Sync + 'static> Ref<S> {
    /// The same as `*self = source.get()`.
    #[inline]
    pub fn load_from(&mut self, source: &Var<Self>) {
        match source.index_within(self) {
            Some(index) => self.index = index,
            None => *self = source.get(),
        }
    }

    /// Moves on to where a component of the target points.
    #[inline]
    #[track_caller]
    pub fn follow(&mut self, component: impl FnOnce(&S) -> &Var<Self>) {
        let link = component(self);
        match link.index_within(self) {
            Some(index) => self.index = index,
            None => *self = link.get(),
        }
    }
}
