//! Format lists that are paired with their items at run time.

use crate::pearl90::channel::Positioning;
use crate::pearl90::field::Format;
use crate::signal::{Result, Signal, SignalKind};
use crate::storage::Storage;

/// An entry of a format list.
///
/// A format or position has its PEARL name, with a suffix for each further parameter: `f(5)` is `F(5)`, `f_point(7, 2)`
/// is `F(7,2)`, and `pos_line(3, 1)` is `POS(3,1)`.
#[derive(Clone, Copy)]
pub struct By<'a>(pub(super) ListEntry<'a>);

#[derive(Clone, Copy)]
pub(super) enum ListEntry<'a> {
    Field(Format),
    /// `S` on input.
    CountedText(&'a dyn Storage),
    Move(Positioning),
    Rst(&'a dyn Storage),
    Sop(usize, &'a dyn Storage),
    Count(&'a dyn Storage),
    Repeat(i64, &'a [By<'a>]),
    Restart,
}

impl<'a> By<'a> {
    /// Marks where a list that is used up starts again, if not at its beginning.
    pub const RESTART: Self = Self(ListEntry::Restart);

    pub fn repeat(factor: impl Into<i64>, list: &'a [By<'a>]) -> Self {
        Self(ListEntry::Repeat(factor.into(), list))
    }

    pub fn rst(status: &'a impl Storage) -> Self {
        Self(ListEntry::Rst(status))
    }

    /// `S` on input: as `A`, and stores the number of characters read.
    pub fn s(length: &'a impl Storage) -> Self {
        Self(ListEntry::CountedText(length))
    }

    /// `S` in a CONVERT: stores the number of characters so far.
    pub fn count(count: &'a impl Storage) -> Self {
        Self(ListEntry::Count(count))
    }
}

/// How far a statement has got in its list.
#[derive(Default)]
pub(super) struct ListCursor<'a> {
    whole: &'a [By<'a>],
    rest: &'a [By<'a>],
    /// The repetitions under way, the innermost last.
    groups: Vec<Group<'a>>,
    /// In OpenPEARL a factor of 0 acts as 1, and no group goes round again after the last item.
    is_openpearl: bool,
}

struct Group<'a> {
    list: &'a [By<'a>],
    rounds_left: i64,
    after: &'a [By<'a>],
}

impl<'a> ListCursor<'a> {
    pub fn new(list: &'a [By<'a>], is_openpearl: bool) -> Self {
        Self { whole: list, rest: list, groups: Vec::new(), is_openpearl }
    }

    #[inline]
    pub fn has_list(&self) -> bool {
        !self.whole.is_empty()
    }

    pub fn end_items(&mut self) {
        if self.is_openpearl {
            self.groups.iter_mut().for_each(|group| group.rounds_left = 1);
        }
    }

    pub fn restart(&mut self) {
        self.rest = self.whole;
    }

    /// The next format, position or variable. `None` is the end of the list.
    pub fn next(&mut self) -> Result<Option<ListEntry<'a>>> {
        loop {
            let Some((By(entry), after)) = self.rest.split_first() else {
                let Some(group) = self.groups.last_mut() else { return Ok(None) };
                group.rounds_left -= 1;
                self.rest = if group.rounds_left > 0 { group.list } else { group.after };
                self.groups.pop_if(|group| group.rounds_left == 0);
                continue;
            };
            self.rest = after;
            match *entry {
                ListEntry::Repeat(0, _) if !self.is_openpearl => {}
                ListEntry::Repeat(factor @ 0.., list) => {
                    self.groups.push(Group { list, rounds_left: factor.max(1), after });
                    self.rest = list;
                }
                ListEntry::Repeat(factor, _) => {
                    let cause = format!("a format cannot be repeated {factor} times");
                    return Err(Signal::new(SignalKind::DATION_FORMAT_REPETITION_VALUE, cause));
                }
                ListEntry::Restart => self.whole = after,
                entry => return Ok(Some(entry)),
            }
        }
    }
}
