//! Gives each item of PUT, GET and CONVERT its format: here if that can be known, and else at run time.

use super::format::ListEntry;
use super::then;
use crate::ast::Opaque;
use crate::ast::operations::{Operation, op90};
use crate::ast::{Argument, Expr, Type};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::check::pearl90::value::{Value, ValueForm};
use crate::diagnostic::codes;
use crate::source::Span;

/// So many values and formats are compared at compile time.
const MOST_CHECKED: usize = 1000;
/// Beyond so many calls more than it has items, a statement is shorter with its list left as it is.
const MOST_EXTRA_CALLS: usize = 40;

/// A list without its factors.
struct Unrolled<'a> {
    entries: Vec<&'a ListEntry>,
    /// Where it starts again.
    restart: usize,
    is_complete: bool,
}

impl<'a> Unrolled<'a> {
    /// The entries in the order that items meet them. It is endless if the list is complete.
    fn rounds(&self) -> impl Iterator<Item = (usize, &'a ListEntry)> {
        let once = self.entries.iter().copied().enumerate();
        let again = once.clone().skip(if self.is_complete { self.restart } else { usize::MAX });
        once.chain(again.cycle())
    }
}

pub(super) fn item_argument(item: &Value, is_input: bool) -> Argument {
    if is_input { Argument::Sink(item.expr.clone()) } else { Argument::Source(item.expr.clone()) }
}

fn counts(counts: &[Expr]) -> impl Iterator<Item = Argument> {
    counts.iter().cloned().map(Argument::Count)
}

/// Adds an entry to a chain. A format takes `item`.
pub(super) fn with_entry(chain: Expr, entry: &ListEntry, item: Option<Argument>) -> Expr {
    match entry {
        ListEntry::Field { method, counts: given, .. } | ListEntry::Move { method, counts: given, .. } => {
            then(chain, *method, item.into_iter().chain(counts(given)))
        }
        ListEntry::CountedText(length) => {
            then(then(chain, op90::A, item), op90::FIELD_LENGTH, [Argument::Sink(length.clone())])
        }
        ListEntry::Store { method: op90::RST, target } => then(chain, op90::RST, [Argument::Borrow(target.clone())]),
        ListEntry::Store { method, target } => then(chain, *method, [Argument::Sink(target.clone())]),
        ListEntry::Repeat { .. } => then(chain, op90::BY, [list_argument(std::slice::from_ref(entry), 0)]),
    }
}

fn list_argument(list: &[ListEntry], restart: usize) -> Argument {
    const BY: Type = Type::Opaque(Opaque::By);
    let by = |method: Operation, arguments: Vec<Argument>, span: Span| Expr::constructor(method, arguments, BY, span);
    let entry = |entry: &ListEntry| match entry {
        ListEntry::Field { method, counts: given, span, .. } | ListEntry::Move { method, counts: given, span } => {
            by(*method, counts(given).collect(), *span)
        }
        ListEntry::CountedText(length) => by(op90::S, vec![Argument::Borrow(length.clone())], length.span),
        ListEntry::Store { method, target } => by(*method, vec![Argument::Borrow(target.clone())], target.span),
        ListEntry::Repeat { factor, list, .. } => {
            by(op90::REPEAT, vec![Argument::Count(factor.clone()), list_argument(list, 0)], factor.span)
        }
    };
    let mut entries: Vec<_> = list.iter().map(entry).collect();
    if restart > 0 {
        entries.insert(restart, Expr::variant(op90::RESTART, BY, entries[restart].span));
    }
    Argument::List(entries.into_iter().map(Argument::Value).collect())
}

impl Checker<'_> {
    /// `list` has a format if there are items.
    pub(super) fn paired(&mut self, chain: Expr, items: &[Value], list: &[ListEntry], is_input: bool) -> Expr {
        let widened;
        let is_listed =
            |entry: &ListEntry| matches!(entry, ListEntry::Field { word: "LIST", .. } | ListEntry::Repeat { .. });
        let items = if items.iter().any(|item| item.form == ValueForm::Unchecked) && !list.iter().any(is_listed) {
            widened = items.iter().cloned().map(Value::with_whole_word).collect::<Vec<_>>();
            &widened
        } else {
            items
        };
        let is_group =
            |entry: &ListEntry| matches!(entry, ListEntry::Repeat { is_group: true, .. }) && entry.takes_item();
        let restart = if self.is_rtos_uh() { list.iter().rposition(is_group).unwrap_or(0) } else { 0 };
        let mut entries = Vec::new();
        let is_start_known = self.unroll(&list[..restart], &mut entries);
        let unrolled_restart = entries.len();
        let is_complete = is_start_known && self.unroll(&list[restart..], &mut entries);
        let unrolled = Unrolled { entries, restart: unrolled_restart, is_complete };
        self.check_types(items, &unrolled);

        let has_factor = |entry: &ListEntry| matches!(entry, ListEntry::Repeat { .. }) && entry.takes_item();
        let leaves_groups_early = self.follows_openpearl() && list.iter().any(has_factor);
        let stays_whole = leaves_groups_early || unrolled.entries.iter().any(|entry| self.is_evaluated_once(entry));
        let Some(calls) = straight_calls(items, &unrolled).filter(|_| !stays_whole) else {
            let chain = then(chain, op90::BY, [list_argument(list, restart)]);
            return items.iter().fold(chain, |chain, item| then(chain, op90::ITEM, [item_argument(item, is_input)]));
        };
        let add = |chain, (entry, item): (&ListEntry, Option<&Value>)| {
            with_entry(chain, entry, item.map(|item| item_argument(item, is_input)))
        };
        calls.into_iter().fold(chain, add)
    }

    /// Whether it could show that an operand of the entry is evaluated before the items, and not in each round.
    fn is_evaluated_once(&self, entry: &ListEntry) -> bool {
        match entry {
            ListEntry::Field { counts, .. } | ListEntry::Move { counts, .. } => counts.iter().any(Expr::has_effect),
            ListEntry::CountedText(target) | ListEntry::Store { target, .. } => !self.is_static_place(target),
            ListEntry::Repeat { .. } => false,
        }
    }

    /// Tells whether it came to the end.
    fn unroll<'a>(&self, list: &'a [ListEntry], entries: &mut Vec<&'a ListEntry>) -> bool {
        list.iter().all(|entry| match entry {
            _ if entries.len() == MOST_CHECKED => false,
            ListEntry::Repeat { factor, list, .. } => match self.program.evaluate_fixed(factor) {
                Some(rounds @ 1..) => (0..rounds).all(|_| {
                    let before = entries.len();
                    self.unroll(list, entries) && entries.len() > before
                }),
                _ => false,
            },
            _ => {
                entries.push(entry);
                true
            }
        })
    }

    fn check_types(&mut self, items: &[Value], unrolled: &Unrolled) {
        if items.is_empty() {
            return;
        }
        let mut formats = unrolled.rounds().map(|(_, entry)| entry).filter(|entry| entry.takes_item());
        for item in items {
            let mut types = Vec::new();
            let are_all = self.simple_types(&item.ty, MOST_CHECKED, &mut types);
            let misfits: Vec<_> = types.iter().zip(&mut formats).filter(|(ty, format)| !format.suits(ty)).collect();
            if let Some((ty, format)) = misfits.first() {
                let word = if let ListEntry::Field { word, .. } = format { word } else { "S" };
                self.strict_error(
                    codes::FORMAT,
                    item.span(),
                    format!("the format {word} does not suit {}", self.show(ty)),
                );
            }
            if !are_all {
                return;
            }
        }
    }
}

/// The entries of a statement in the order that they are carried out, each format with its item.
fn straight_calls<'a>(items: &'a [Value], list: &Unrolled<'a>) -> Option<Vec<(&'a ListEntry, Option<&'a Value>)>> {
    let is_one_format = matches!(list.entries[..], [ListEntry::Field { .. }]);
    let is_simple = |item: &Value| !matches!(item.ty, Ty::Array(_) | Ty::Struct(_));
    if !list.is_complete || !(is_one_format || items.iter().all(is_simple)) {
        return None;
    }
    let (mut calls, mut rest) = (Vec::new(), items.iter());
    for (index, entry) in list.rounds() {
        match entry.takes_item().then(|| rest.next()) {
            Some(None) => break,
            item => calls.push((entry, item.flatten())),
        }
        if rest.len() == 0 && index + 1 == list.entries.len() {
            break;
        }
    }
    (calls.len() <= 2 * items.len() + MOST_EXTRA_CALLS).then_some(calls)
}
