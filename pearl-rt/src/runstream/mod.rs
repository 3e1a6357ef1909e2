//! A threaded interpreter in the manner of RPL. What its objects mean is left to a [`Language`].
//!
//! An [`ObjectImage`] is a memory of words. An object in it is the address of its prolog, its length and its body. The body
//! of a composite is a runstream, in which embedded objects (executed directly) mix with pointers to objects (executed
//! indirectly). A [`Thread`] runs it with one of the two inner loops, and keeps a return stack.

mod image;
pub(crate) mod inner_loop;
#[cfg(test)]
mod tests;
mod thread;

pub(crate) use image::{Assembler, ObjectImage};
pub(crate) use inner_loop::InnerLoop;
pub(crate) use thread::Thread;

/// The loop that the runtime uses; docs/pearl73-io.md has the measurement.
pub(crate) type FasterLoop = inner_loop::Saturn;

/// An address or an operand.
pub(crate) type Word = usize;

/// The code of one kind of object. It finds the object through [`Thread::body`], and may make the thread pause.
pub(crate) type Prolog<L> = fn(&mut Thread<L>) -> Option<<L as Language>::Pause>;

/// A set of kinds of objects, beside the composite that every language has.
pub(crate) trait Language: Sized + 'static {
    type Loop: InnerLoop;
    /// What does not fit a word. An object refers to it by the number that [`Assembler::atom`] gives.
    type Atom;
    /// What a thread hands to its caller when it pauses.
    type Pause;
    /// A kind of object is an index into this table.
    const PROLOGS: &'static [Prolog<Self>];
}

/// The routines of the interpreter itself, which precede those of the language in the memory.
mod routine {
    /// Executes an embedded object for the Saturn loop.
    pub const DIRECT: usize = 0;
    pub const COMPOSITE: usize = 1;
    pub const RETURN: usize = 2;
    pub const FIRST_OF_LANGUAGE: usize = 3;
    /// A routine takes two words: its head, and the place that stands for its code.
    pub const SIZE: usize = 2;
}

/// The words in front of an object's body: its prolog and its length.
const HEADER: usize = 2;
