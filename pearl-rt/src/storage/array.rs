//! Arrays with constant bounds. They live on the heap, so that their size is no burden on a task's stack.

use std::marker::PhantomData;
use std::ops::{Index, IndexMut};
use std::sync::Arc;

use super::shape::{Ranked, dimension, element, offset, repeating_last};
use super::{Accepts, Ref, Shape, Storage, Subscripts, View};
use crate::base::Result;
use crate::value::{Datum, Fixed};

/// An array that only one procedure uses, element by element.
pub struct Array<T, Bounds>(Box<[T]>, PhantomData<Bounds>);

/// An array of cells or objects that tasks, parameters and references may reach. A clone is a new array.
pub struct SharedArray<S, Bounds>(Arc<[S]>, PhantomData<Bounds>);

macro_rules! common {
    ($($array:ident),*) => {$(
        impl<T, Bounds: Shape> $array<T, Bounds> {
            pub(super) fn from_fn(element: impl FnMut(usize) -> T) -> Self {
                Self((0..Bounds::COUNT).map(element).collect(), PhantomData)
            }

            /// The elements, last index fastest.
            pub fn iter(&self) -> impl Iterator<Item = &T> {
                self.0.iter()
            }

            /// LWB of a dimension, counted from 1.
            #[inline]
            #[track_caller]
            pub fn lower_bound(&self, number: impl Into<i64>) -> Fixed<31> {
                Fixed::from(dimension(Bounds::BOUNDS, number.into()).0)
            }

            /// UPB of a dimension, counted from 1.
            #[inline]
            #[track_caller]
            pub fn upper_bound(&self, number: impl Into<i64>) -> Fixed<31> {
                Fixed::from(dimension(Bounds::BOUNDS, number.into()).1)
            }
        }

        impl<T: Default, Bounds: Shape> Default for $array<T, Bounds> {
            fn default() -> Self {
                Self(defaults(Bounds::COUNT), PhantomData)
            }
        }

        impl<T: Clone, Bounds> Clone for $array<T, Bounds> {
            fn clone(&self) -> Self {
                Self(self.0[..].into(), PhantomData)
            }
        }

        impl<T, Bounds: Shape, At: Subscripts> Index<At> for $array<T, Bounds> {
            type Output = T;
            #[inline]
            #[track_caller]
            fn index(&self, at: At) -> &T {
                element(&self.0, at.values().as_ref(), Bounds::BOUNDS)
            }
        }
    )*};
}

common!(Array, SharedArray);

// A program has arrays of many bounds. The functions that take no bounds are compiled once for each type of element.

#[inline(never)]
fn defaults<T: Default, Elements: FromIterator<T>>(count: usize) -> Elements {
    (0..count).map(|_| T::default()).collect()
}

#[inline(never)]
fn read_each(elements: &[impl Storage], visit: &mut dyn FnMut(Datum)) {
    elements.iter().for_each(|element| element.read(visit));
}

#[inline(never)]
#[track_caller]
fn write_each(elements: &[impl Storage], next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
    for element in elements {
        element.write(next)?;
    }
    Ok(())
}

fn unlink_each(elements: &[impl Storage]) {
    elements.iter().for_each(Storage::unlink);
}

impl<T, Bounds: Shape> Array<T, Bounds> {
    /// The last value fills the rest.
    pub fn of<const N: usize>(values: [impl Into<T> + Clone; N]) -> Self {
        Self(repeating_last(values).take(Bounds::COUNT).map(Into::into).collect(), PhantomData)
    }
}

impl<T, Bounds: Shape, At: Subscripts> IndexMut<At> for Array<T, Bounds> {
    #[inline]
    #[track_caller]
    fn index_mut(&mut self, at: At) -> &mut T {
        &mut self.0[offset(at.values().as_ref(), Bounds::BOUNDS)]
    }
}

impl<S, Bounds: Shape> SharedArray<S, Bounds> {
    /// The last value fills the rest.
    pub fn of<T: Clone, const N: usize>(values: [T; N]) -> Self
    where
        S: Accepts<T> + Default,
    {
        let array = Self::default();
        array.fill(values);
        array
    }

    /// Sets the elements in order; the last value fills the rest.
    #[track_caller]
    pub fn fill<T: Clone, const N: usize>(&self, values: [T; N])
    where
        S: Accepts<T>,
    {
        for (element, value) in self.iter().zip(repeating_last(values)) {
            element.accept(value);
        }
    }

    /// A copy of an array with equal extents.
    #[track_caller]
    pub fn copy_of<const N: usize>(source: &View<S, N>) -> Self
    where
        S: Storage + Clone + Default,
        Bounds: Ranked<N>,
    {
        let array = Self::default();
        array.view().assign(source);
        array
    }

    /// The same elements, with bounds that travel with them.
    #[inline]
    pub fn view<const N: usize>(&self) -> View<S, N>
    where
        Bounds: Ranked<N>,
    {
        View::over(self.0.clone(), std::array::from_fn(|number| Bounds::BOUNDS[number]))
    }

    /// A reference to an element.
    #[inline]
    #[track_caller]
    pub fn ref_at(&self, at: impl Subscripts) -> Ref<S> {
        Ref::element(self.0.clone(), offset(at.values().as_ref(), Bounds::BOUNDS))
    }

    /// Each element with its subscripts as text, such as `(2,1)`, for naming objects.
    pub fn labelled(&self) -> impl Iterator<Item = (String, &S)> {
        self.iter().enumerate().map(|(position, element)| (super::view::label(position, Bounds::BOUNDS), element))
    }
}

impl<S: Storage, Bounds: Shape> Storage for SharedArray<S, Bounds> {
    fn read(&self, visit: &mut dyn FnMut(Datum)) {
        read_each(&self.0, visit);
    }

    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        write_each(&self.0, next)
    }

    fn assign(&self, source: &Self) {
        for (element, value) in self.iter().zip(source.iter()) {
            element.assign(value);
        }
    }

    fn unlink(&self) {
        unlink_each(&self.0);
    }

    fn bounds(&self) -> Vec<(i64, i64)> {
        Bounds::BOUNDS.to_vec()
    }
}
