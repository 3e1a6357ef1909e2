//! Arrays whose bounds travel with them: parameters, references, slices and dynamic arrays.

mod cells;
mod renumber;

use std::ops::Index;
use std::sync::{Arc, Mutex};

use self::cells::Cells;
use super::shape::{dimension, distance, repeating_last};
use super::{Accepts, Ref, Storage, Subscripts, Unlink};
use crate::base::{Result, SignalKind};
use crate::value::{Datum, Fixed, Value, fail};

/// Keeps a wrong bound from taking all memory.
const MOST_ELEMENTS: usize = 1 << 28;

/// NIL, or a window on the elements of an array. A clone shows the same elements, and `==` compares identity.
pub struct View<S, const N: usize = 1> {
    cells: Cells<S>,
    start: usize,
    axes: [Axis; N],
}

#[derive(Clone, Copy, PartialEq)]
struct Axis {
    bounds: (i64, i64),
    stride: usize,
}

impl Axis {
    const EMPTY: Axis = Axis { bounds: (1, 0), stride: 0 };

    #[inline]
    fn extent(&self) -> usize {
        extent(self.bounds)
    }
}

#[inline]
fn extent((lower, upper): (i64, i64)) -> usize {
    usize::try_from(upper.saturating_sub(lower).saturating_add(1)).unwrap_or(0)
}

/// What a slice takes from one dimension.
#[derive(Clone, Copy, Debug)]
pub enum Cut {
    /// The whole dimension.
    All,
    /// One subscript, which drops the dimension.
    At(i64),
    /// The first and the last subscript.
    Range(i64, i64),
}

impl Cut {
    /// [`Cut::At`] of any whole number.
    pub fn at(index: impl Into<i64>) -> Self {
        Cut::At(index.into())
    }

    /// [`Cut::Range`] of any whole numbers.
    pub fn range(first: impl Into<i64>, last: impl Into<i64>) -> Self {
        Cut::Range(first.into(), last.into())
    }
}

/// The subscripts of the element at a position in row-major order, as text.
pub(super) fn label(mut position: usize, bounds: &[(i64, i64)]) -> String {
    let mut subscripts = vec![String::new(); bounds.len()];
    for (subscript, &pair) in subscripts.iter_mut().zip(bounds).rev() {
        *subscript = (pair.0 + (position % extent(pair)) as i64).to_string();
        position /= extent(pair);
    }
    format!("({})", subscripts.join(","))
}

impl<S, const N: usize> View<S, N> {
    /// Refers to nothing.
    pub const NIL: Self = Self { cells: Cells::Nil, start: 0, axes: [Axis::EMPTY; N] };

    /// A new array. A dimension whose upper bound is below its lower one makes it empty.
    #[track_caller]
    pub fn new(bounds: [(i64, i64); N]) -> Self
    where
        S: Default,
    {
        let count = bounds.iter().map(|&pair| extent(pair)).fold(1, usize::saturating_mul);
        if count > MOST_ELEMENTS {
            fail(
                SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS,
                format_args!("an array may have {MOST_ELEMENTS} elements at most"),
            );
        }
        Self::over((0..count).map(|_| S::default()).collect(), bounds)
    }

    #[inline]
    pub(super) fn over(cells: Arc<[S]>, bounds: [(i64, i64); N]) -> Self {
        Self::laid_out(Cells::Own(cells), bounds)
    }

    /// An array whose elements are these variables, last index fastest.
    pub(crate) fn gathering(members: Arc<[Ref<S>]>, bounds: [(i64, i64); N]) -> Self {
        Self::laid_out(Cells::Gathered(members), bounds)
    }

    #[inline]
    fn laid_out(cells: Cells<S>, bounds: [(i64, i64); N]) -> Self {
        let mut axes = bounds.map(|bounds| Axis { bounds, stride: 1 });
        for inner in (1..N).rev() {
            axes[inner - 1].stride = axes[inner].stride.saturating_mul(axes[inner].extent());
        }
        Self { cells, start: 0, axes }
    }

    /// One element that answers to every subscript: the stand-in for an array whose bounds nobody knows.
    pub(super) fn boundless() -> Self
    where
        S: Default,
    {
        let axis = Axis { bounds: (i32::MIN.into(), i32::MAX.into()), stride: 0 };
        Self { cells: Cells::Own(Arc::new([S::default()])), start: 0, axes: [axis; N] }
    }

    /// Sets the elements in order; the last value fills the rest.
    #[track_caller]
    pub fn fill<T: Clone, const COUNT: usize>(&self, values: [T; COUNT])
    where
        S: Accepts<T>,
    {
        if COUNT > self.count().max(1) {
            fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, format_args!("{COUNT} values for {} elements", self.count()));
        }
        for (element, value) in self.iter().zip(repeating_last(values)) {
            element.accept(value);
        }
    }

    /// With these elements; the last value fills the rest.
    #[track_caller]
    pub fn filled<T: Clone, const COUNT: usize>(self, values: [T; COUNT]) -> Self
    where
        S: Accepts<T>,
    {
        self.fill(values);
        self
    }

    /// With the values of an array of equal extents.
    #[track_caller]
    pub fn holding(self, source: &Self) -> Self
    where
        S: Storage + Clone,
    {
        self.assign(source);
        self
    }

    #[doc(hidden)]
    pub fn unlink_on_drop(self) -> Unlink<Self>
    where
        S: Storage + Clone,
    {
        Unlink(self, Storage::unlink)
    }

    /// Whether it refers to nothing.
    pub fn is_nil(&self) -> bool {
        matches!(self.cells, Cells::Nil)
    }

    /// LWB of a dimension, counted from 1.
    #[inline]
    #[track_caller]
    pub fn lower_bound(&self, number: impl Into<i64>) -> Fixed<31> {
        self.cells();
        Fixed::from(dimension(&self.axes, number.into()).bounds.0)
    }

    /// UPB of a dimension, counted from 1.
    #[inline]
    #[track_caller]
    pub fn upper_bound(&self, number: impl Into<i64>) -> Fixed<31> {
        self.cells();
        Fixed::from(dimension(&self.axes, number.into()).bounds.1)
    }

    /// The number of elements.
    #[track_caller]
    pub fn capacity<const P: u32>(&self) -> Fixed<P> {
        Fixed::checked(self.count().try_into().ok())
    }

    /// The elements, last index fastest.
    #[track_caller]
    pub fn iter(&self) -> impl Iterator<Item = &S> {
        let cells = self.cells();
        self.offsets().map(move |offset| cells.get(offset))
    }

    /// Where the elements lie among the cells, last index fastest.
    fn offsets(&self) -> impl Iterator<Item = usize> {
        (0..self.count()).map(move |mut position| {
            let mut offset = self.start;
            for axis in self.axes.iter().rev() {
                offset += position % axis.extent() * axis.stride;
                position /= axis.extent();
            }
            offset
        })
    }

    /// Each element with its subscripts as text, such as `(2,1)`, for naming objects.
    #[track_caller]
    pub fn labelled(&self) -> impl Iterator<Item = (String, &S)> {
        self.iter()
            .enumerate()
            .map(|(position, element)| (label(position, &self.axes.map(|axis| axis.bounds)), element))
    }

    /// A reference to an element.
    #[inline]
    #[track_caller]
    pub fn ref_at(&self, at: impl Subscripts) -> Ref<S> {
        self.cells().reference(self.offset(at.values().as_ref()))
    }

    /// A window on part of the elements, which keep their subscripts. `M` counts the cuts that are not [`Cut::At`].
    #[track_caller]
    pub fn slice<const M: usize>(&self, cuts: [Cut; N]) -> View<S, M> {
        let mut slice = View { cells: self.cells().clone(), start: self.start, axes: [Axis::EMPTY; M] };
        let mut kept = slice.axes.iter_mut();
        for (cut, axis) in cuts.into_iter().zip(self.axes) {
            let bounds = match cut {
                Cut::At(index) => {
                    slice.start += distance(index, axis.bounds) * axis.stride;
                    continue;
                }
                Cut::Range(first, last) if first > last => {
                    fail(SignalKind::BAD_ARRAY_SEGMENT, format_args!("the slice {first}:{last} is empty"))
                }
                Cut::Range(first, last) => {
                    distance(last, axis.bounds);
                    slice.start += distance(first, axis.bounds) * axis.stride;
                    (first, last)
                }
                Cut::All => axis.bounds,
            };
            if let Some(next) = kept.next() {
                *next = Axis { bounds, stride: axis.stride };
            }
        }
        slice
    }

    /// A new array with the same bounds.
    #[track_caller]
    pub fn map<T>(&self, convert: impl FnMut(&S) -> T) -> View<T, N> {
        View::over(self.iter().map(convert).collect(), self.axes.map(|axis| axis.bounds))
    }

    /// A new array with the same bounds and values.
    #[track_caller]
    pub fn copied(&self) -> Self
    where
        S: Clone,
    {
        self.map(S::clone)
    }

    fn count(&self) -> usize {
        self.axes.iter().map(Axis::extent).fold(1, usize::saturating_mul)
    }

    #[inline]
    #[track_caller]
    fn cells(&self) -> &Cells<S> {
        self.cells.unless_nil()
    }

    #[inline]
    #[track_caller]
    fn offset(&self, subscripts: &[i64]) -> usize {
        let mut offset = self.start;
        for (&index, axis) in subscripts.iter().zip(&self.axes) {
            offset = offset.wrapping_add(distance(index, axis.bounds).wrapping_mul(axis.stride));
        }
        offset
    }
}

impl<S, At: Subscripts, const N: usize> Index<At> for View<S, N> {
    type Output = S;
    #[inline]
    #[track_caller]
    fn index(&self, at: At) -> &S {
        self.cells().get(self.offset(at.values().as_ref()))
    }
}

impl<S, const N: usize> Clone for View<S, N> {
    fn clone(&self) -> Self {
        Self { cells: self.cells.clone(), start: self.start, axes: self.axes }
    }
}

impl<S, const N: usize> Default for View<S, N> {
    fn default() -> Self {
        Self::NIL
    }
}

impl<S, const N: usize> PartialEq for View<S, N> {
    fn eq(&self, other: &Self) -> bool {
        self.cells.address() == other.cells.address() && self.start == other.start && self.axes == other.axes
    }
}

impl<S: Send + Sync + 'static, const N: usize> Value for View<S, N> {
    type Cell = Mutex<Self>;
    const IS_LINK: bool = true;
}

impl<S: Storage + Clone, const N: usize> Storage for View<S, N> {
    fn read(&self, visit: &mut dyn FnMut(Datum)) {
        self.iter().for_each(|element| element.read(visit));
    }

    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        for element in self.iter() {
            element.write(next)?;
        }
        Ok(())
    }

    /// Needs equal extents, and reads all of the source first.
    fn assign(&self, source: &Self) {
        let overlaps = self.cells().may_overlap(source.cells());
        let (wanted, given) = (self.axes.map(|axis| axis.extent()), source.axes.map(|axis| axis.extent()));
        if wanted != given {
            fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, format_args!("the extents {given:?} differ from {wanted:?}"));
        }
        let source = if overlaps { source.copied() } else { source.clone() };
        for (element, value) in self.iter().zip(source.iter()) {
            element.assign(value);
        }
    }

    fn unlink(&self) {
        self.iter().for_each(Storage::unlink);
    }

    fn bounds(&self) -> Vec<(i64, i64)> {
        self.axes.iter().map(|axis| axis.bounds).collect()
    }
}
