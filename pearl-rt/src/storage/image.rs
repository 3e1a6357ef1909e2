//! Variables that untyped references reach. They are held as big-endian bytes, so that a program may look at them as
//! another type and step through them, but never out of them.

use std::any::Any;
use std::collections::BTreeMap;
use std::marker::PhantomData;
use std::ops::Deref;
use std::sync::atomic::AtomicU8;
use std::sync::{Arc, Mutex};

use super::char_ref::Characters;
use super::reference::nil;
use super::shape::{Ranked, offset};
use super::var::{set_selection, updates};
use super::{Array, Layout, Shape, Storage, Subscripts, View};
use crate::base::{Result, SignalKind};
use crate::value::{Bits, Chars, Datum, Value, fail};

pub(super) struct Memory {
    bytes: Box<[AtomicU8]>,
    /// References have no bytes; each is kept here under its offset.
    pub(super) links: Mutex<BTreeMap<i64, Box<dyn Any + Send>>>,
}

/// NIL, or a place in a byte image, seen as a `T`. Without `T` it is an untyped reference.
pub struct Image<T = ()> {
    pub(super) memory: Option<Arc<Memory>>,
    pub(super) offset: i64,
    seen_as: PhantomData<fn() -> T>,
}

/// A variable that owns its byte image.
pub struct ImageVar<T>(Image<T>);

/// Where a component of type `T` lies in its record.
pub struct Part<T>(i64, PhantomData<fn() -> T>);

impl<T> Part<T> {
    /// At this offset in bytes.
    pub const fn at(offset: i64) -> Self {
        Self(offset, PhantomData)
    }
}

impl<T> Image<T> {
    /// Refers to nothing.
    pub const NIL: Self = Self { memory: None, offset: 0, seen_as: PhantomData };

    /// Whether it refers to nothing.
    pub fn is_nil(&self) -> bool {
        self.memory.is_none() && self.offset == 0
    }

    /// The same place, seen as another type.
    pub fn cast<Other>(&self) -> Image<Other> {
        self.moved(0)
    }

    /// The same place without a type.
    pub fn untyped(&self) -> Image {
        self.cast()
    }

    /// The place of a component.
    pub fn part<Component>(&self, part: Part<Component>) -> Image<Component> {
        self.moved(part.0)
    }

    pub(super) fn moved<Other>(&self, bytes: i64) -> Image<Other> {
        Image { memory: self.memory.clone(), offset: self.offset.saturating_add(bytes), seen_as: PhantomData }
    }

    /// None for an address that the program has made up from NIL, if it may go on without the hardware there.
    #[track_caller]
    pub(super) fn bytes(&self, size: usize) -> Option<&[AtomicU8]> {
        let Some(memory) = &self.memory else {
            if self.offset == 0 {
                nil();
            }
            return crate::base::missing_data(&format!("the memory at address {:#X}", self.offset))
                .map_or_else(|signal| signal.raise(), |()| None);
        };
        match usize::try_from(self.offset).ok().and_then(|start| memory.bytes.get(start..)?.get(..size)) {
            Some(bytes) => Some(bytes),
            None => fail(
                SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS,
                format_args!(
                    "{size} byte(s) at offset {} lie outside the object's {}",
                    self.offset,
                    memory.bytes.len()
                ),
            ),
        }
    }
}

impl<T: Layout> Image<T> {
    /// A reference to a new variable.
    pub fn holding(value: T) -> Self {
        let memory = Memory { bytes: (0..T::SIZE).map(|_| AtomicU8::new(0)).collect(), links: Mutex::default() };
        let image = Self { memory: Some(Arc::new(memory)), ..Self::NIL };
        image.set(value);
        image
    }

    /// A copy of the value.
    #[track_caller]
    pub fn get(&self) -> T {
        T::load(&self.untyped())
    }

    /// Replaces the value.
    #[track_caller]
    pub fn set(&self, value: impl Into<T>) {
        value.into().store(&self.untyped());
    }

    updates!();

    /// The place `count` values further on.
    pub fn advanced(&self, count: impl Into<i64>) -> Self {
        self.moved(count.into().saturating_mul(T::SIZE as i64))
    }

    /// Moves on by `count` values.
    pub fn advance(&mut self, count: impl Into<i64>) {
        *self = self.advanced(count);
    }
}

impl<T: Layout, Bounds: Shape> Image<Array<T, Bounds>> {
    /// The place of an element.
    #[track_caller]
    pub fn at(&self, at: impl Subscripts) -> Image<T> {
        self.cast::<T>().advanced(offset(at.values().as_ref(), Bounds::BOUNDS) as i64)
    }

    /// The same elements, with bounds that travel with them.
    pub fn view<const N: usize>(&self) -> View<Image<T>, N>
    where
        Bounds: Ranked<N>,
    {
        let elements = (0..Bounds::COUNT as i64).map(|position| self.cast::<T>().advanced(position));
        View::over(elements.collect(), std::array::from_fn(|number| Bounds::BOUNDS[number]))
    }
}

impl<T, const N: usize> View<Image<T>, N> {
    /// The place of the first element.
    pub fn untyped(&self) -> Image {
        if self.is_nil() { Image::NIL } else { self.iter().next().map_or(Image::NIL, Image::untyped) }
    }
}

impl<const N: u32> Image<Bits<N>> {
    set_selection! {
        set_bit(position: impl Into<i64>, value: bool);
        set_bits<const L: u32>(first: impl Into<i64>, value: Bits<L>);
    }
}

impl<const N: usize> Image<Chars<N>> {
    set_selection! {
        set_chars(first: impl Into<i64>, value: impl AsRef<[u8]>);
        set_text(first: impl Into<i64>, last: impl Into<i64>, value: impl AsRef<[u8]>);
    }
}

impl<const N: usize> Characters for Image<Chars<N>> {
    fn cells(&self) -> Option<&[AtomicU8]> {
        self.memory.as_ref().and_then(|_| self.bytes(N))
    }
}

impl<T> Clone for Image<T> {
    fn clone(&self) -> Self {
        self.cast()
    }
}

impl<T> Default for Image<T> {
    fn default() -> Self {
        Self::NIL
    }
}

impl<T> PartialEq for Image<T> {
    fn eq(&self, other: &Self) -> bool {
        self.offset == other.offset && self.memory.as_ref().map(Arc::as_ptr) == other.memory.as_ref().map(Arc::as_ptr)
    }
}

impl<T: 'static> Value for Image<T> {
    type Cell = Mutex<Self>;
    const IS_LINK: bool = true;
}

impl<T: Layout> Storage for Image<T> {
    fn read(&self, visit: &mut dyn FnMut(Datum)) {
        T::Cells::load(&self.untyped()).read(visit);
    }

    fn write(&self, next: &mut dyn FnMut(Datum) -> Option<Datum<'static>>) -> Result<()> {
        let (cells, mut was_read) = (T::Cells::load(&self.untyped()), false);
        let outcome = cells.write(&mut |present| next(present).inspect(|_| was_read = true));
        if was_read {
            cells.store(&self.untyped());
        }
        outcome
    }

    fn assign(&self, source: &Self) {
        self.set(source.get());
    }

    fn unlink(&self) {}

    fn bounds(&self) -> Vec<(i64, i64)> {
        T::Cells::load(&self.untyped()).bounds()
    }
}

impl<T: Layout> ImageVar<T> {
    /// A new variable.
    pub fn holding(value: T) -> Self {
        Self(Image::holding(value))
    }

    /// A reference to this variable.
    pub fn to_ref(&self) -> Image<T> {
        self.0.clone()
    }
}

impl<T: Layout + Default> Default for ImageVar<T> {
    fn default() -> Self {
        Self::holding(T::default())
    }
}

impl<T> Deref for ImageVar<T> {
    type Target = Image<T>;
    fn deref(&self) -> &Image<T> {
        &self.0
    }
}

impl<T> Drop for ImageVar<T> {
    /// References in the image may point back into it.
    fn drop(&mut self) {
        let _links = self
            .0
            .memory
            .as_ref()
            .and_then(|memory| memory.links.lock().ok().map(|mut links| std::mem::take(&mut *links)));
    }
}
