//! `REF CHAR()`: a reference to a string of any length.

use std::borrow::Cow;
use std::sync::atomic::AtomicU8;
use std::sync::{Arc, Mutex};

use super::reference::nil;
use super::watch::note_store;
use super::{Ref, Var};
use crate::base::Result;
use crate::value::{Chars, Datum, Fixed, Source, Text, Value, load_bytes, require_room, store_bytes};

/// A reference to a string variable.
pub trait Characters: Send + Sync {
    /// None for NIL.
    fn cells(&self) -> Option<&[AtomicU8]>;
}

impl<const N: usize> Characters for Ref<Var<Chars<N>>> {
    fn cells(&self) -> Option<&[AtomicU8]> {
        (!self.is_nil()).then(|| self.bytes())
    }
}

impl Characters for Vec<AtomicU8> {
    fn cells(&self) -> Option<&[AtomicU8]> {
        Some(self)
    }
}

/// NIL, or a string variable and the number of its characters that are in use. `==` compares the variables' identity.
#[derive(Clone, Default)]
pub struct CharRef {
    target: Option<Arc<dyn Characters>>,
    length: usize,
}

impl CharRef {
    /// Refers to nothing.
    pub const NIL: Self = Self { target: None, length: 0 };

    /// A reference to it.
    pub fn to(variable: impl Characters + 'static) -> Self {
        match variable.cells() {
            Some(cells) => Self { length: cells.len(), target: Some(Arc::new(variable)) },
            None => Self::NIL,
        }
    }

    /// A reference to a new variable that holds this text.
    pub fn new(text: impl AsRef<[u8]>) -> Self {
        Self::to(text.as_ref().iter().copied().map(AtomicU8::new).collect::<Vec<_>>())
    }

    /// Whether it refers to nothing.
    pub fn is_nil(&self) -> bool {
        self.target.is_none()
    }

    /// The number of characters in use.
    #[track_caller]
    pub fn length<const P: u32>(&self) -> Fixed<P> {
        Fixed::from(self.length as i64)
    }

    /// The length of the variable; 0 for NIL.
    #[track_caller]
    pub fn capacity<const P: u32>(&self) -> Fixed<P> {
        Fixed::from(if self.is_nil() { 0 } else { self.cells().len() as i64 })
    }

    /// The characters in use.
    #[track_caller]
    pub fn to_text(&self) -> Text {
        Text::from(self.front(self.length))
    }

    /// Copies the text to the front of the variable, and uses just that much.
    #[track_caller]
    pub fn store(&mut self, text: impl AsRef<[u8]>) {
        require_room(text.as_ref().len(), self.cells().len());
        store_bytes(self.cells(), text.as_ref());
        note_store(self.cells());
        self.length = text.as_ref().len();
    }

    #[track_caller]
    fn cells(&self) -> &[AtomicU8] {
        match self.target.as_ref().and_then(|target| target.cells()) {
            Some(cells) => cells,
            None => nil(),
        }
    }

    #[track_caller]
    fn front(&self, length: usize) -> Vec<u8> {
        let mut bytes = vec![0; length];
        load_bytes(self.cells(), &mut bytes);
        bytes
    }

    fn address(&self) -> Option<*const AtomicU8> {
        Some(self.target.as_ref()?.cells()?.as_ptr())
    }
}

impl Var<CharRef> {
    super::var::set_selection! {
        store(text: impl AsRef<[u8]>);
    }
}

impl PartialEq for CharRef {
    fn eq(&self, other: &Self) -> bool {
        self.address() == other.address()
    }
}

impl Value for CharRef {
    type Cell = Mutex<Self>;
    const IS_LINK: bool = true;

    fn datum(&self) -> Option<Datum<'_>> {
        (!self.is_nil()).then(|| Datum::Chars(Cow::Owned(self.front(self.length))))
    }

    #[track_caller]
    fn template(&self) -> Option<Datum<'_>> {
        Some(Datum::Chars(Cow::Owned(self.front(self.cells().len()))))
    }

    fn replaced_by(&self, datum: &Datum) -> Result<Self> {
        let Datum::Chars(text) = datum else { return Err(datum.mismatch("a character string")) };
        let mut replaced = self.clone();
        replaced.store(&text[..text.len().min(self.cells().len())]);
        Ok(replaced)
    }
}

impl Source for CharRef {
    fn each(&self, visit: &mut impl FnMut(Datum)) {
        self.to_text().each(visit);
    }
}
