//! Bounds and subscripts of arrays.

use crate::base::SignalKind;
use crate::value::{Fixed, fail};

/// One dimension with constant bounds. Several make a tuple.
#[derive(Clone, Copy, Debug)]
pub struct Dim<const LOWER: i64, const UPPER: i64>;

/// The constant bounds of an array.
pub trait Shape: Send + Sync + 'static {
    /// The lower and upper bound of each dimension.
    const BOUNDS: &'static [(i64, i64)];
    /// The number of elements.
    const COUNT: usize = count(Self::BOUNDS);
}

/// Has `N` dimensions.
pub trait Ranked<const N: usize> {}

/// One whole number, or a tuple of them.
pub trait Subscripts {
    /// One for each dimension.
    type Values: AsRef<[i64]>;
    /// The numbers, first dimension first.
    fn values(self) -> Self::Values;
}

impl<const LOWER: i64, const UPPER: i64> Shape for Dim<LOWER, UPPER> {
    const BOUNDS: &'static [(i64, i64)] = &[(LOWER, UPPER)];
}

impl<const LOWER: i64, const UPPER: i64> Ranked<1> for Dim<LOWER, UPPER> {}

macro_rules! single {
    ($([$($generics:tt)*] $number:ty),*) => {$(
        impl<$($generics)*> Subscripts for $number {
            type Values = [i64; 1];
            #[inline]
            fn values(self) -> [i64; 1] {
                [self.into()]
            }
        }
    )*};
}

single!([] i32, [] i64, [const P: u32] Fixed<P>);

macro_rules! tuples {
    ($($rank:literal: $($part:ident $index:tt)*;)*) => {$(
        impl<$($part: Shape),*> Shape for ($($part,)*) {
            const BOUNDS: &'static [(i64, i64)] = &[$($part::BOUNDS[0]),*];
        }

        impl<$($part: Shape),*> Ranked<$rank> for ($($part,)*) {}

        impl<$($part: Into<i64>),*> Subscripts for ($($part,)*) {
            type Values = [i64; $rank];
            #[inline]
            fn values(self) -> [i64; $rank] {
                [$(self.$index.into()),*]
            }
        }
    )*};
}

tuples! {
    2: A 0 B 1;
    3: A 0 B 1 C 2;
    4: A 0 B 1 C 2 D 3;
    5: A 0 B 1 C 2 D 3 E 4;
    6: A 0 B 1 C 2 D 3 E 4 F 5;
    7: A 0 B 1 C 2 D 3 E 4 F 5 G 6;
    8: A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7;
}

const fn count(bounds: &[(i64, i64)]) -> usize {
    match bounds {
        [] => 1,
        [(lower, upper), rest @ ..] => (*upper - *lower + 1) as usize * count(rest),
    }
}

#[cold]
#[inline(never)]
#[track_caller]
fn out_of_bounds(index: i64, lower: i64, upper: i64) -> ! {
    fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, format_args!("the subscript {index} is outside {lower} to {upper}"))
}

/// How far an index lies from the lower bound.
#[inline(always)]
#[track_caller]
pub(super) fn distance(index: i64, (lower, upper): (i64, i64)) -> usize {
    if index < lower || index > upper {
        out_of_bounds(index, lower, upper);
    }
    index.wrapping_sub(lower) as usize
}

/// The position of an element in row-major order.
#[inline]
#[track_caller]
pub(super) fn offset(subscripts: &[i64], bounds: &[(i64, i64)]) -> usize {
    let mut offset = 0_usize;
    for (&index, &(lower, upper)) in subscripts.iter().zip(bounds) {
        let extent = upper.wrapping_sub(lower).wrapping_add(1) as usize;
        offset = offset.wrapping_mul(extent).wrapping_add(distance(index, (lower, upper)));
    }
    offset
}

/// In one dimension, the slice's own check of the position is the check of the subscript.
#[inline]
#[track_caller]
pub(super) fn element<'a, T>(elements: &'a [T], subscripts: &[i64], bounds: &[(i64, i64)]) -> &'a T {
    let (&[index], &[(lower, upper)]) = (subscripts, bounds) else { return &elements[offset(subscripts, bounds)] };
    match usize::try_from(index.wrapping_sub(lower).cast_unsigned()).ok().and_then(|position| elements.get(position)) {
        Some(element) => element,
        None => out_of_bounds(index, lower, upper),
    }
}

/// The bounds of a dimension, counted from 1.
#[inline]
#[track_caller]
pub(super) fn dimension<T: Copy>(dimensions: &[T], number: i64) -> T {
    if number < 1 || number > dimensions.len() as i64 {
        fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, format_args!("the array has no dimension {number}"));
    }
    dimensions[number as usize - 1]
}

/// The values in order, and then the last one for ever.
pub(super) fn repeating_last<T: Clone, const N: usize>(values: [T; N]) -> impl Iterator<Item = T> {
    let last = values.last().cloned();
    values.into_iter().chain(last.into_iter().cycle())
}
