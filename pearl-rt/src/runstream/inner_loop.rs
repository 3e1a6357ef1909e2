//! The two inner loops. They differ in how an embedded object is told from a pointer.

use super::{Word, routine};

pub(crate) struct Registers {
    /// O: the object that is being executed.
    pub(super) object: Word,
    /// I: the next word of the runstream.
    pub(super) next: Word,
}

impl Registers {
    /// The word just fetched was the prolog address of an embedded object: makes O that object, and moves I past it.
    #[inline]
    pub(super) fn step_over_embedded(&mut self, memory: &[Word]) {
        self.object = self.next - 1;
        self.next = self.object + memory[self.object + 1];
    }
}

pub(crate) trait InnerLoop {
    /// The first word of the prolog at `address`.
    fn head(address: Word) -> Word;

    /// The three steps. Gives PC, the address of the code to execute.
    fn fetch(registers: &mut Registers, memory: &[Word]) -> Word;

    /// What every prolog begins with.
    fn enter(registers: &mut Registers, memory: &[Word], counter: Word);
}

/// A prolog points to itself, so it is reached from a pointer and from an embedded object alike, and tests which it was.
#[cfg_attr(not(test), allow(dead_code, reason = "only the faster loop runs outside the tests"))]
pub(crate) enum General {}

impl InnerLoop for General {
    fn head(address: Word) -> Word {
        address
    }

    #[inline]
    fn fetch(registers: &mut Registers, memory: &[Word]) -> Word {
        registers.object = memory[registers.next];
        registers.next += 1;
        memory[registers.object] + 1
    }

    #[inline]
    fn enter(registers: &mut Registers, memory: &[Word], counter: Word) {
        if registers.object + 1 == counter {
            registers.step_over_embedded(memory);
        }
    }
}

/// A prolog's head, read as an address, leads to the one routine for embedded objects. No prolog tests anything.
pub(crate) enum Saturn {}

impl InnerLoop for Saturn {
    fn head(_: Word) -> Word {
        routine::DIRECT * routine::SIZE
    }

    #[inline]
    fn fetch(registers: &mut Registers, memory: &[Word]) -> Word {
        registers.object = memory[registers.next];
        registers.next += 1;
        memory[registers.object]
    }

    #[inline]
    fn enter(_: &mut Registers, _: &[Word], _: Word) {}
}
