//! One run through an image: the registers and the return stack.

use std::sync::Arc;

use super::inner_loop::Registers;
use super::{HEADER, InnerLoop, Language, ObjectImage, Word, routine};

/// A composite that is being executed.
struct ReturnPoint<L: Language> {
    return_to: Word,
    /// The caller's image, if it is another one.
    return_image: Option<Arc<ObjectImage<L>>>,
    start: Word,
    rounds_left: u64,
}

/// An image was called while it was running.
#[derive(Debug, PartialEq)]
pub(crate) struct Reentered;

pub(crate) struct Thread<L: Language> {
    image: Arc<ObjectImage<L>>,
    registers: Registers,
    return_stack: Vec<ReturnPoint<L>>,
}

impl<L: Language> Thread<L> {
    /// A thread at the entry of an image.
    pub(crate) fn new(image: Arc<ObjectImage<L>>) -> Self {
        let mut thread = Self { image, registers: Registers { object: 0, next: 0 }, return_stack: Vec::new() };
        thread.call(thread.image.entry, 1);
        thread
    }

    /// Runs until a prolog pauses. None: the return stack is empty, and [`Self::call`] may start the thread anew.
    pub(crate) fn run(&mut self) -> Option<L::Pause> {
        while !self.return_stack.is_empty() {
            let counter = L::Loop::fetch(&mut self.registers, &self.image.words);
            if let Some(pause) = self.execute(counter) {
                return Some(pause);
            }
        }
        None
    }

    #[inline]
    fn execute(&mut self, mut counter: Word) -> Option<L::Pause> {
        loop {
            L::Loop::enter(&mut self.registers, &self.image.words, counter);
            match counter / routine::SIZE {
                routine::DIRECT => {
                    self.registers.step_over_embedded(&self.image.words);
                    counter = self.image.words[self.registers.object];
                    continue;
                }
                routine::COMPOSITE => self.call(self.registers.object, 1),
                routine::RETURN => self.finish_round(),
                number => return L::PROLOGS[number - routine::FIRST_OF_LANGUAGE](self),
            }
            return None;
        }
    }

    fn finish_round(&mut self) {
        match self.return_stack.last_mut() {
            Some(frame) if frame.rounds_left > 0 => {
                frame.rounds_left -= 1;
                self.registers.next = frame.start;
            }
            _ => {
                if let Some(frame) = self.return_stack.pop() {
                    self.registers.next = frame.return_to;
                    if let Some(image) = frame.return_image {
                        self.image = image;
                    }
                }
            }
        }
    }

    /// The body of the object that is being executed, or that made the thread pause.
    #[inline]
    pub(crate) fn body(&self) -> &[Word] {
        let object = self.registers.object;
        &self.image.words[object + HEADER..object + self.image.words[object + 1]]
    }

    /// An atom of the image that the present object lies in.
    #[inline]
    pub(crate) fn atom(&self, number: Word) -> &L::Atom {
        &self.image.atoms[number]
    }

    /// Has a composite of the present image executed `times` times before the runstream goes on.
    #[inline]
    pub(crate) fn call(&mut self, composite: Word, times: u64) {
        if let Some(rounds_left) = times.checked_sub(1) {
            self.push(composite, rounds_left, None);
        }
    }

    /// Has the entry of another image executed before the runstream goes on.
    pub(crate) fn call_image(&mut self, image: Arc<ObjectImage<L>>) -> Result<(), Reentered> {
        let callers = self.return_stack.iter().filter_map(|frame| frame.return_image.as_ref());
        if callers.chain([&self.image]).any(|running| Arc::ptr_eq(running, &image)) {
            return Err(Reentered);
        }
        let caller = std::mem::replace(&mut self.image, image);
        self.push(self.image.entry, 0, Some(caller));
        Ok(())
    }

    #[inline]
    fn push(&mut self, composite: Word, rounds_left: u64, return_image: Option<Arc<ObjectImage<L>>>) {
        let start = composite + HEADER;
        self.return_stack.push(ReturnPoint { return_to: self.registers.next, return_image, start, rounds_left });
        self.registers.next = start;
    }
}
