//! References, and the variables that they may designate.

use std::ops::Deref;
use std::sync::{Arc, Mutex};

use super::Storage;
use crate::base::{Result, SignalKind};
use crate::value::{Datum, Value, fail};

#[cold]
#[track_caller]
pub(super) fn nil() -> ! {
    fail(SignalKind::REF_NOT_INITIALIZED, format_args!("the reference is NIL"))
}

/// NIL, or a variable, element or component. Dereferencing NIL raises a signal, and `==` compares identity.
pub struct Ref<S> {
    pub(super) cells: Option<Arc<[S]>>,
    pub(super) index: usize,
}

impl<S> Ref<S> {
    /// Refers to nothing.
    pub const NIL: Self = Self { cells: None, index: 0 };

    /// A reference to a new variable.
    pub fn new(storage: S) -> Self {
        Self::element(Arc::new([storage]), 0)
    }

    #[inline]
    pub(super) fn element(cells: Arc<[S]>, index: usize) -> Self {
        Self { cells: Some(cells), index }
    }

    /// Whether it refers to nothing.
    #[inline]
    pub fn is_nil(&self) -> bool {
        self.cells.is_none()
    }

    /// Tells one array or variable from another; 0 for NIL.
    #[inline]
    pub(super) fn address(&self) -> usize {
        self.cells.as_ref().map_or(0, |cells| cells.as_ptr().addr())
    }

    #[doc(hidden)]
    pub fn unlink_on_drop(self) -> Unlink<Self>
    where
        S: Storage,
    {
        Unlink(self, |reference| S::unlink(reference))
    }
}

/// Sets the references in a local to NIL when its block is left, so that a cycle through it cannot keep it alive.
pub struct Unlink<Handle>(pub(super) Handle, pub(super) fn(&Handle));

impl<Handle> Drop for Unlink<Handle> {
    fn drop(&mut self) {
        self.1(&self.0);
    }
}

impl<S> Deref for Ref<S> {
    type Target = S;
    #[inline]
    #[track_caller]
    fn deref(&self) -> &S {
        match &self.cells {
            Some(cells) => &cells[self.index],
            None => nil(),
        }
    }
}

impl<S> Clone for Ref<S> {
    #[inline]
    fn clone(&self) -> Self {
        Self { cells: self.cells.clone(), index: self.index }
    }

    #[inline]
    fn clone_from(&mut self, source: &Self) {
        if self.address() != source.address() {
            self.cells = source.cells.clone();
        }
        self.index = source.index;
    }
}

impl<S> Default for Ref<S> {
    fn default() -> Self {
        Self::NIL
    }
}

impl<S> PartialEq for Ref<S> {
    #[inline]
    fn eq(&self, other: &Self) -> bool {
        self.index == other.index && self.address() == other.address()
    }
}

/// A variable that references or subtasks reach. A clone is a new variable with the same value.
pub struct Shared<S>(Arc<[S; 1]>);

impl<S> Shared<S> {
    /// A new variable.
    pub fn new(storage: S) -> Self {
        Self(Arc::new([storage]))
    }

    /// A reference to this variable.
    #[inline]
    pub fn to_ref(&self) -> Ref<S> {
        Ref::element(self.0.clone(), 0)
    }
}

impl<S> Deref for Shared<S> {
    type Target = S;
    #[inline]
    fn deref(&self) -> &S {
        &self.0[0]
    }
}

impl<S: Default> Default for Shared<S> {
    fn default() -> Self {
        Self::new(S::default())
    }
}

impl<S: Clone> Clone for Shared<S> {
    fn clone(&self) -> Self {
        Self::new(S::clone(self))
    }
}

impl<S: Storage> Storage for Shared<S> {
    fn read(&self, visit: &mut dyn FnMut(Datum)) {
        S::read(self, visit);
    }

    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        S::write(self, next)
    }

    fn assign(&self, source: &Self) {
        S::assign(self, source);
    }

    fn unlink(&self) {
        S::unlink(self);
    }
}

/// NIL, or a task, semaphore, device or other object of the runtime.
#[derive(Clone, PartialEq)]
pub struct ObjectRef<Handle>(Option<Handle>);

impl<Handle: Clone> ObjectRef<Handle> {
    /// Refers to nothing.
    pub const NIL: Self = Self(None);

    /// A reference to it.
    pub fn to(object: &Handle) -> Self {
        Self(Some(object.clone()))
    }

    /// Whether it refers to nothing.
    pub fn is_nil(&self) -> bool {
        self.0.is_none()
    }
}

impl<Handle> Default for ObjectRef<Handle> {
    fn default() -> Self {
        Self(None)
    }
}

impl<Handle> Deref for ObjectRef<Handle> {
    type Target = Handle;
    #[track_caller]
    fn deref(&self) -> &Handle {
        match &self.0 {
            Some(object) => object,
            None => nil(),
        }
    }
}

impl<Handle: Clone + Send + Sync + 'static> Value for ObjectRef<Handle> {
    type Cell = Mutex<Self>;
}
