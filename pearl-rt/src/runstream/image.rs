//! The memory that holds prologs and objects, and how it is filled.

use std::sync::Arc;

use super::{HEADER, InnerLoop, Language, Word, routine};

/// Finished objects. Pointers stay within one image; [`Thread::call_image`](super::Thread::call_image) leads to another.
pub(crate) struct ObjectImage<L: Language> {
    pub(super) words: Vec<Word>,
    pub(super) atoms: Vec<L::Atom>,
    pub(super) entry: Word,
}

/// Lays objects out one after the other. One that is laid inside a composite is embedded in its runstream.
pub(crate) struct Assembler<L: Language> {
    words: Vec<Word>,
    atoms: Vec<L::Atom>,
    /// The one object that ends every composite.
    return_object: Word,
}

impl<L: Language> Assembler<L> {
    pub(crate) fn new() -> Self {
        let routines = routine::FIRST_OF_LANGUAGE + L::PROLOGS.len();
        let mut words = Vec::with_capacity(routines * routine::SIZE + 64);
        words.extend((0..routines).flat_map(|number| [L::Loop::head(number * routine::SIZE), 0]));
        let return_object = words.len();
        words.extend([routine::RETURN * routine::SIZE, HEADER]);
        Self { words, atoms: Vec::new(), return_object }
    }

    pub(crate) fn atom(&mut self, atom: L::Atom) -> Word {
        self.atoms.push(atom);
        self.atoms.len() - 1
    }

    /// Lays an object of the language, and gives its address.
    pub(crate) fn object(&mut self, kind: usize, body: &[Word]) -> Word {
        let address = self.words.len();
        self.words.extend([(routine::FIRST_OF_LANGUAGE + kind) * routine::SIZE, HEADER + body.len()]);
        self.words.extend_from_slice(body);
        address
    }

    /// Lays a composite, whose runstream `fill` lays, and gives its address.
    pub(crate) fn composite(&mut self, fill: impl FnOnce(&mut Self)) -> Word {
        let address = self.words.len();
        self.words.extend([routine::COMPOSITE * routine::SIZE, 0]);
        fill(self);
        self.pointer(self.return_object);
        self.words[address + 1] = self.words.len() - address;
        address
    }

    /// Lays a pointer to an object, which may be embedded elsewhere.
    pub(crate) fn pointer(&mut self, object: Word) {
        self.words.push(object);
    }

    /// `entry` is the composite that stands for the whole image.
    pub(crate) fn finish(self, entry: Word) -> Arc<ObjectImage<L>> {
        Arc::new(ObjectImage { words: self.words, atoms: self.atoms, entry })
    }
}
