//! READ, WRITE, SEE and DRAW. A format whose pairing with the data is known becomes one call for each element.

use super::data::DataItem;
use super::element::{Call, CheckedElement, MappedData, each_call};
use super::pairing::{Outcome, Pairing, Serving, suits};
use super::terminal::is_input;
use super::{BUILDER, finished, then};
use crate::ast::operations::op73;
use crate::ast::{Argument, Expr, ExprKind, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, Verb};

/// A statement with more calls than these, beside one for each item, is easier to read as a format value.
const MOST_CALLS: usize = 100;

impl<'t> Checker<'t> {
    /// None, here and below, if an error has been reported.
    pub(super) fn formatted(&mut self, statement: &'t syntax::Formatted, span: Span) -> Option<Expr> {
        let verb = statement.verb;
        let items = self.data(&statement.items, is_input(verb));
        let start = self.start(verb, &statement.terminals, span);
        let format = statement.format.as_ref().map(|format| self.operand(format).dereferenced());
        let is_graphic = matches!(verb, Verb::See | Verb::Draw);
        let chain = match format {
            None if is_graphic => {
                self.error(codes::FORMAT, span, "DRAW and SEE need a FORMAT")
                    .hint("say with XA, YA and the like what the data are");
                return None;
            }
            None => {
                items?.iter().fold(start?, |chain, item| then(item.announce(chain), op73::FREE, vec![item.argument()]))
            }
            Some(format) => self.with_format(start, items, format, is_graphic)?,
        };
        Some(finished(chain, op73::END, Vec::new()))
    }

    fn with_format(
        &mut self,
        start: Option<Expr>,
        items: Option<Vec<DataItem>>,
        format: Operand,
        is_graphic: bool,
    ) -> Option<Expr> {
        let (span, known) = (format.span(), self.known_format(&format));
        let mut value = Some(self.coerce(format, &Ty::Format(None))).filter(|value| value.ty != Type::Invalid)?;
        let items = items?;
        let mut needs_digits = !is_graphic;
        if let Some(elements) = known {
            let pairing = self.pair(&elements, &items);
            self.check_pairing(&elements, &pairing, &items, is_graphic, span)?;
            if let Some(chain) = self.straight_line(start.clone()?, &pairing, &items) {
                return Some(chain);
            }
            let mut has_free = false;
            let is_known = each_call(&elements, &mut |call| has_free |= call.maps == Some(MappedData::Any));
            needs_digits &= has_free || !is_known || items.iter().any(|item| item.is_sink);
            if !matches!(value.kind, ExprKind::Variable(_)) {
                value = self.format_value(&elements, items.iter().any(|item| item.is_sink), span);
            }
        }
        let next = |chain, item: &DataItem| {
            then(if needs_digits { item.announce(chain) } else { chain }, op73::ITEM, vec![item.argument()])
        };
        Some(items.iter().fold(then(start?, op73::FORMAT, vec![Argument::Value(value)]), next))
    }

    fn check_pairing(
        &mut self,
        elements: &[CheckedElement],
        pairing: &Pairing,
        items: &[DataItem],
        is_graphic: bool,
        span: Span,
    ) -> Option<()> {
        let (mut classes, mut is_foreign) = (Vec::new(), false);
        let is_known = each_call(elements, &mut |call| {
            classes.extend(call.maps);
            is_foreign |= call.is_graphic != is_graphic;
        });
        if is_foreign {
            let (verbs, kind) =
                if is_graphic { ("DRAW and SEE", "graphics") } else { ("READ and WRITE", "characters") };
            self.error(codes::FORMAT, span, format!("{verbs} need a format for {kind}"))
                .hint("use the other statement, or another format");
            return None;
        }
        let checked: Vec<_> =
            items.iter().zip(&pairing.items).map(|(item, servings)| self.check_item(item, servings)).collect();
        checked.into_iter().collect::<Option<()>>()?;
        match pairing.outcome {
            Outcome::Unmapped(index) => {
                let message = "the format has no element left for this item, and its last element maps no data";
                self.error(codes::FORMAT, items[index].span(), message)
                    .hint("add mappings, or put parentheses around the elements that are to be used again");
                return None;
            }
            Outcome::Unknown if is_known => self.require_mappings(items, &classes)?,
            Outcome::Complete if is_graphic && (pairing.is_reused || pairing.has_surplus) => {
                let meaning =
                    if pairing.is_reused { "its last element is used again" } else { "it ends with the data" };
                self.diagnostics.warning(
                    codes::DOUBTFUL,
                    span,
                    format!("this format has not one mapping for each value, so {meaning}"),
                );
            }
            _ => {}
        }
        Some(())
    }

    fn check_item(&mut self, item: &DataItem, servings: &[Serving]) -> Option<()> {
        let mut pairs = servings.iter().map(|serving| serving[0]).zip(item.values.iter().cycle());
        let Some((call, ty)) = pairs.find(|(call, ty)| !call.maps.is_some_and(|class| suits(class, ty, item.is_sink)))
        else {
            return Some(());
        };
        let hint = match (call.maps, ty) {
            (Some(MappedData::Bits(bits)), Ty::Bin(_)) => format!("its length must be a multiple of {bits}; use B"),
            _ => {
                "use I for INT; F, E or R for REAL; S for STRING; B, O or H for BIN; T for times; numbers for graphics"
                    .into()
            }
        };
        let written = &self.sources.file(call.span.file).text[call.span.start as usize..call.span.end as usize];
        let message = format!("the element {written} cannot map {}", self.describe(ty));
        self.error(codes::FORMAT, item.span(), message).hint(hint);
        None
    }

    /// Where the pairing is not known, each value needs at least some mapping for its type.
    fn require_mappings(&mut self, items: &[DataItem], classes: &[MappedData]) -> Option<()> {
        let is_lost = |item: &DataItem, ty: &Ty| !classes.iter().any(|&class| suits(class, ty, item.is_sink));
        let lost = items.iter().find_map(|item| Some((item.span(), item.values.iter().find(|ty| is_lost(item, ty))?)));
        let Some((span, ty)) = lost else { return Some(()) };
        self.error(codes::FORMAT, span, format!("no element of the format can map {}", self.describe(ty)));
        None
    }

    fn append(&self, chain: Expr, calls: &[&Call]) -> Expr {
        let span = chain.span;
        calls.iter().fold(chain, |chain, call| then(chain, call.method, self.parameters_of(call, false, span)))
    }

    /// None if the statement is left to the interpreter.
    fn straight_line(&self, start: Expr, pairing: &Pairing, items: &[DataItem]) -> Option<Expr> {
        let plans: Vec<Rounds> = pairing.items.iter().map(|servings| self.plan(servings)).collect::<Option<_>>()?;
        let calls = plans.iter().map(|plan| plan.round.len() + plan.after.len()).sum::<usize>() + pairing.opening.len();
        if pairing.outcome != Outcome::Complete || calls > MOST_CALLS + items.len() {
            return None;
        }
        let span = start.span;
        let mut chain = self.append(start, &pairing.opening);
        for (item, Rounds { round, after }) in items.iter().zip(plans) {
            let needs_digits = |call: &&Call| match call.maps {
                Some(MappedData::Any) => !call.is_graphic,
                Some(MappedData::Whole | MappedData::Real) => item.is_sink,
                _ => false,
            };
            if round.iter().any(needs_digits) {
                chain = item.announce(chain);
            }
            chain = match round[..] {
                [] => chain,
                [only] => {
                    then(chain, only.method, [vec![item.argument()], self.parameters_of(only, false, span)].concat())
                }
                _ => {
                    let body = self.append(Expr::path(op73::ROW, BUILDER, span), &round);
                    then(chain, op73::EACH, vec![item.argument(), Argument::Closure(op73::ROW, body)])
                }
            };
            chain = self.append(chain, &after);
        }
        Some(chain)
    }

    /// Finds the shortest round of calls that, repeated, serves all values of an item.
    fn plan<'a>(&self, servings: &[Serving<'a>]) -> Option<Rounds<'a>> {
        let Some((last, front)) = servings.split_last() else { return Some(Rounds::default()) };
        let same = |one: &[&Call], other: &[&Call]| {
            one.len() == other.len() && one.iter().zip(other).all(|(one, other)| one.is_like(other))
        };
        for period in 1..=front.len().min(MOST_CALLS) {
            let in_round = &servings[front.len() % period];
            if last.get(..in_round.len()).is_some_and(|start| same(start, in_round))
                && front.iter().zip(&front[period..]).all(|(one, other)| same(one, other))
            {
                return Some(Rounds { round: servings[..period].concat(), after: last[in_round.len()..].to_vec() });
            }
        }
        (front.len() < MOST_CALLS)
            .then(|| Rounds { round: [front.concat(), last[..1].to_vec()].concat(), after: last[1..].to_vec() })
    }
}

#[derive(Default)]
struct Rounds<'a> {
    round: Vec<&'a Call>,
    after: Vec<&'a Call>,
}
