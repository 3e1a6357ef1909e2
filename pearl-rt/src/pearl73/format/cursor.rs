//! Runs a format value on the runstream.

use std::sync::Arc;

use super::{Format, FormatElement, Name};
use crate::pearl73::control::MappingElement;
use crate::pearl73::conversion;
use crate::runstream::{Assembler, FasterLoop, Language, ObjectImage, Prolog, Thread, Word};
use crate::signal::{Result, Signal};

/// The body of each object begins with the number of its element.
enum Formats {}

/// An element that the statement carries out.
const PLAIN: usize = 0;
/// A multiplier, with a pointer to the composite that it repeats.
const REPEAT: usize = 1;
const NAMED: usize = 2;

impl Language for Formats {
    type Loop = FasterLoop;
    type Atom = FormatElement;
    type Pause = Result<Word>;
    const PROLOGS: &'static [Prolog<Self>] = &[|thread| Some(Ok(thread.body()[0])), repeat, named];
}

fn repeat(thread: &mut Thread<Formats>) -> Option<Result<Word>> {
    let FormatElement::Repeat(multiplier, _) = thread.atom(thread.body()[0]) else { return None };
    let times = multiplier.value();
    if times < 0.0 {
        return Some(Err(conversion(format!("the multiplier {times} of a format element is negative"))));
    }
    thread.call(thread.body()[1], times as u64);
    None
}

fn named(thread: &mut Thread<Formats>) -> Option<Result<Word>> {
    let FormatElement::Named(variable) = thread.atom(thread.body()[0]) else { return None };
    let image = Arc::clone(&variable().code().image);
    thread.call_image(image).err().map(|_| Err(contains_itself()))
}

fn contains_itself() -> Signal {
    conversion("the format contains itself")
}

#[derive(Clone)]
pub(super) struct CompiledFormat {
    image: Arc<ObjectImage<Formats>>,
    /// A composite that points to the last element, which is embedded in the entry.
    last: Word,
    /// The format variables named anywhere in the image.
    names: Vec<Name>,
}

impl Format {
    fn code(&self) -> &CompiledFormat {
        self.0.code.get_or_init(|| {
            let (mut assembler, mut names) = (Assembler::new(), Vec::new());
            // A variable that has not been given a format holds `F''`.
            let unset = [FormatElement::Mapping(MappingElement::Free)];
            let elements = if self.0.elements.is_empty() { &unset[..] } else { &self.0.elements };
            let (entry, last) = lay(&mut assembler, elements, &mut names);
            let last = assembler.composite(|assembler| assembler.pointer(last));
            CompiledFormat { image: assembler.finish(entry), last, names }
        })
    }

    /// Looks for a cycle of names, including one that the data of this statement would not reach.
    fn check_names(&self, around: &mut Vec<Format>, checked: &mut Vec<Format>) -> Result<()> {
        let is_self = |other: &Format| Arc::ptr_eq(&self.0, &other.0);
        if around.iter().any(is_self) {
            return Err(contains_itself());
        }
        if !self.code().names.is_empty() && !checked.iter().any(is_self) {
            around.push(self.clone());
            self.code().names.iter().try_for_each(|name| name().check_names(around, checked))?;
            checked.extend(around.pop());
        }
        Ok(())
    }
}

/// Lays a list as a composite. Gives its address and that of its last element.
fn lay(assembler: &mut Assembler<Formats>, elements: &[FormatElement], names: &mut Vec<Name>) -> (Word, Word) {
    // What a multiplier repeats lies outside the runstream, so that it is reached only through the multiplier.
    let repeated: Vec<_> =
        (elements.iter())
            .map(|element| {
                if let FormatElement::Repeat(_, inner) = element {
                    lay(assembler, &inner.0.elements, names).0
                } else {
                    0
                }
            })
            .collect();
    let mut last = 0;
    let list = assembler.composite(|assembler| {
        for (element, repeated) in elements.iter().zip(repeated) {
            let atom = assembler.atom(element.clone());
            last = match element {
                FormatElement::Repeat(..) => assembler.object(REPEAT, &[atom, repeated]),
                FormatElement::Named(variable) => {
                    names.push(variable.clone());
                    assembler.object(NAMED, &[atom])
                }
                _ => assembler.object(PLAIN, &[atom]),
            };
        }
    });
    (list, last)
}

/// The place that a statement has reached in a format.
pub(in crate::pearl73) struct FormatCursor {
    thread: Thread<Formats>,
    last: Word,
    /// The last element is being used again, and has given no mapping in this round.
    is_barren: bool,
}

impl FormatCursor {
    pub(in crate::pearl73) fn new(format: &Format) -> Result<Self> {
        format.check_names(&mut Vec::new(), &mut Vec::new())?;
        let code = format.code();
        Ok(Self { thread: Thread::new(Arc::clone(&code.image)), last: code.last, is_barren: false })
    }

    /// The next mapping, control or string, up to the end of the format.
    pub(in crate::pearl73) fn next(&mut self) -> Result<Option<&FormatElement>> {
        Ok(self.thread.run().transpose()?.map(|atom| self.thread.atom(atom)))
    }

    /// The same while data are left: after the end, the last element is used over again.
    pub(in crate::pearl73) fn next_for_data(&mut self) -> Result<&FormatElement> {
        loop {
            if let Some(atom) = self.thread.run().transpose()? {
                let element = self.thread.atom(atom);
                self.is_barren &= !matches!(element, FormatElement::Mapping(_));
                return Ok(element);
            }
            if std::mem::replace(&mut self.is_barren, true) {
                return Err(conversion("data are left, but the last element of the format maps none"));
            }
            self.thread.call(self.last, 1);
        }
    }
}
