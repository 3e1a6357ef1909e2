//! Runs a constant format against its data at compile time.

use super::data::DataItem;
use super::element::{Call, CheckedElement, MappedData};
use crate::check::pearl73::Checker;
use crate::check::pearl73::types::Ty;

/// A format or a list of data that is longer than this is left to the interpreter.
const MOST_STEPS: usize = 200_000;

/// The elements that serve one simple value: its mapping, and all that follows up to the next mapping.
pub(super) type Serving<'a> = Vec<&'a Call>;

pub(super) struct Pairing<'a> {
    /// What precedes the first mapping.
    pub opening: Vec<&'a Call>,
    /// For each item, the servings of its values. It ends early where the pairing is known at run time only.
    pub items: Vec<Vec<Serving<'a>>>,
    pub outcome: Outcome,
    /// The last element was used again.
    pub is_reused: bool,
    /// A mapping was left without data.
    pub has_surplus: bool,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Outcome {
    Complete,
    Unknown,
    /// The item with this index has no mapping, since the last element has none.
    Unmapped(usize),
}

/// A format with its lists and multipliers spelled out.
struct Steps<'a> {
    calls: Vec<&'a Call>,
    /// Where the last element begins. None if the calls end early, at something unknown.
    last_element: Option<usize>,
    next: usize,
}

impl<'a> Steps<'a> {
    /// The elements up to the next mapping or the end of the format. None if that is unknown.
    fn controls(&mut self) -> Option<Vec<&'a Call>> {
        let controls: Vec<_> = self.calls[self.next..].iter().copied().take_while(|call| call.maps.is_none()).collect();
        self.next += controls.len();
        (self.next < self.calls.len() || self.last_element.is_some()).then_some(controls)
    }
}

impl Checker<'_> {
    /// False if the calls end early.
    fn spell_out<'a>(&self, elements: &'a [CheckedElement], calls: &mut Vec<&'a Call>) -> bool {
        elements.iter().all(|element| match element {
            CheckedElement::Call(call) => {
                calls.push(call);
                calls.len() < MOST_STEPS
            }
            CheckedElement::Group(None, inner) => self.spell_out(inner, calls),
            CheckedElement::Group(Some(multiplier), inner) => {
                self.constant_number(multiplier).is_some_and(|times| (0..times).all(|_| self.spell_out(inner, calls)))
            }
            CheckedElement::Unknown(_) => false,
        })
    }

    pub(super) fn pair<'a>(&self, elements: &'a [CheckedElement], items: &[DataItem]) -> Pairing<'a> {
        let (mut calls, (front, last)) = (Vec::new(), elements.split_at(elements.len().saturating_sub(1)));
        let last_element = self.spell_out(front, &mut calls).then_some(calls.len());
        let last_element = last_element.filter(|_| self.spell_out(last, &mut calls));
        let mut pairing = Pairing {
            opening: Vec::new(),
            items: Vec::new(),
            outcome: Outcome::Unknown,
            is_reused: false,
            has_surplus: false,
        };
        pairing.outcome = pairing.run(&mut Steps { calls, last_element, next: 0 }, items).unwrap_or(Outcome::Unknown);
        pairing
    }
}

impl<'a> Pairing<'a> {
    fn run(&mut self, steps: &mut Steps<'a>, items: &[DataItem]) -> Option<Outcome> {
        self.opening = steps.controls()?;
        let mut work = 0;
        for (index, item) in items.iter().enumerate() {
            self.items.push(Vec::new());
            // An array with dynamic bounds is taken to have one element at least.
            for _ in 0..item.count().unwrap_or(item.values.len() as i64) {
                if steps.next == steps.calls.len() {
                    steps.next = steps.last_element?;
                    let between = steps.controls()?;
                    if steps.next == steps.calls.len() {
                        return Some(Outcome::Unmapped(index));
                    }
                    self.is_reused = true;
                    self.items.iter_mut().rev().find_map(|servings| servings.last_mut())?.extend(between);
                }
                self.items[index].push(vec![steps.calls[steps.next]]);
                steps.next += 1;
                let following = steps.controls()?;
                work += 1 + following.len();
                self.items[index].last_mut().filter(|_| work < MOST_STEPS)?.extend(following);
            }
            item.count()?;
        }
        self.has_surplus = steps.next < steps.calls.len();
        Some(Outcome::Complete)
    }
}

/// Whether a mapping can write a value of this type, or read into it. Numbers are widened, but never narrowed.
pub(super) fn suits(class: MappedData, ty: &Ty, is_sink: bool) -> bool {
    match (class, ty) {
        (MappedData::Any, _)
        | (MappedData::Whole, Ty::Int(_))
        | (MappedData::Real, Ty::Real(_))
        | (MappedData::Number, Ty::Int(_) | Ty::Real(_))
        | (MappedData::Chars, Ty::String(_) | Ty::Text)
        | (MappedData::Time, Ty::Clock | Ty::Duration) => true,
        (MappedData::Whole, Ty::Real(_)) => is_sink,
        (MappedData::Real, Ty::Int(_)) => !is_sink,
        (MappedData::Bits(digit_bits), Ty::Bin(length)) => length % digit_bits == 0,
        _ => false,
    }
}
