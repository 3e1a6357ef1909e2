//! Where the elements of a view lie.

use std::sync::Arc;

use crate::storage::Ref;
use crate::storage::reference::nil;

pub(super) enum Cells<S> {
    Nil,
    Own(Arc<[S]>),
    /// Separate variables, which the 1973 language can declare to be an array.
    Gathered(Arc<[Ref<S>]>),
}

impl<S> Cells<S> {
    #[inline]
    #[track_caller]
    pub fn unless_nil(&self) -> &Self {
        if matches!(self, Self::Nil) { nil() } else { self }
    }

    #[inline]
    #[track_caller]
    pub fn get(&self, offset: usize) -> &S {
        match self {
            Self::Own(cells) => &cells[offset],
            _ => self.member(offset),
        }
    }

    #[inline]
    #[track_caller]
    pub fn reference(&self, offset: usize) -> Ref<S> {
        match self {
            Self::Own(cells) => Ref::element(cells.clone(), offset),
            _ => self.member(offset).clone(),
        }
    }

    #[cold]
    #[track_caller]
    fn member(&self, offset: usize) -> &Ref<S> {
        if let Self::Gathered(members) = self { &members[offset] } else { nil() }
    }

    /// Tells one array from another; 0 for NIL.
    pub fn address(&self) -> usize {
        match self {
            Self::Nil => 0,
            Self::Own(cells) => cells.as_ptr().addr(),
            Self::Gathered(members) => members.as_ptr().addr(),
        }
    }

    pub fn may_overlap(&self, other: &Self) -> bool {
        !matches!((self, other), (Self::Own(one), Self::Own(other)) if !Arc::ptr_eq(one, other))
    }
}

impl<S> Clone for Cells<S> {
    #[inline]
    fn clone(&self) -> Self {
        match self {
            Self::Nil => Self::Nil,
            Self::Own(cells) => Self::Own(cells.clone()),
            Self::Gathered(members) => Self::Gathered(members.clone()),
        }
    }
}
