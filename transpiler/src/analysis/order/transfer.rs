//! I/O statements. A procedure that is called for an item may use the same dation or be preempted, so it is done before
//! the transfer starts, unless it needs what the statement has read so far.

use super::Sequencer;
use super::operands::{Computation, ExtraStep};
use crate::analysis::effects::Footprint;
use crate::ast::operations::op;
use crate::ast::{Argument, Callee, Expr, ExprKind, Transfer, Type, Widths};

/// The operands of a transfer, sorted as its calls are passed in Rust's order.
#[derive(Default)]
struct Sorting<'a> {
    /// Widths that come before all items.
    widths: Vec<Computation<'a>>,
    others: Vec<Computation<'a>>,
    takes_widths_first: bool,
    /// All that Rust has done by this point of the statement.
    done: Footprint,
    /// What the statement has stored by this point, and the operands that have to stay behind that.
    under_way: Footprint,
}

impl Sequencer<'_> {
    /// A transfer stands by itself, or as the argument of the call that offers its outcome to a response.
    pub(super) fn transfer_in(&mut self, call: &mut Expr) -> Vec<ExtraStep> {
        match &mut call.kind {
            ExprKind::Transfer(transfer) => self.transfer(transfer),
            ExprKind::Runtime(call) => match &mut call.arguments[..] {
                [Argument::Value(outcome)] => self.transfer_in(outcome),
                _ => Vec::new(),
            },
            _ => Vec::new(),
        }
    }

    fn transfer(&mut self, transfer: &mut Transfer) -> Vec<ExtraStep> {
        let Transfer { start, steps, widths } = &mut *transfer;
        let mut sorting = Sorting::default();
        start.arguments.iter_mut().for_each(|argument| self.sort(argument, &mut sorting));
        let mut operands = std::mem::take(&mut sorting.others);
        (sorting.takes_widths_first, sorting.done) = (*widths == Widths::BeforeTheItems, Footprint::default());
        steps.iter_mut().flat_map(|step| &mut step.arguments).for_each(|argument| self.sort(argument, &mut sorting));
        operands.extend(sorting.widths.into_iter().chain(sorting.others));
        let steps = self.name_first(operands);
        transfer.calls_mut().for_each(|call| call.each_operand_mut(&mut |operand| self.wait_in_place(operand)));
        steps
    }

    fn sort<'a>(&self, argument: &'a mut Argument, sorting: &mut Sorting<'a>) {
        let (mut found, mut stored) = (Vec::new(), Footprint::default());
        let (is_item, is_width) = (matches!(argument, Argument::Source(_)), matches!(argument, Argument::Count(_)));
        match argument {
            Argument::Text(_) => {}
            Argument::List(items) => items.iter_mut().for_each(|item| self.sort(item, sorting)),
            Argument::Value(Expr { kind: ExprKind::Runtime(part), ty: Type::Opaque(_), .. })
            | Argument::Closure(_, Expr { kind: ExprKind::Runtime(part), .. }) => {
                part.arguments.iter_mut().for_each(|inner| self.sort(inner, sorting));
            }
            Argument::Value(value) | Argument::Count(value) | Argument::Source(value) | Argument::Closure(_, value) => {
                self.collect_value(value, &mut found);
            }
            Argument::Borrow(place) => self.collect_subscripts(place, &mut found),
            Argument::Sink(place) => {
                stored = self.effects.of_storing(self.program, place);
                self.collect_subscripts(place, &mut found);
            }
        }
        for mut operand in found {
            operand.goes_first = operand.footprint.takes_long;
            if is_width && sorting.takes_widths_first {
                operand.goes_first |= operand.footprint.conflicts_with(&sorting.done);
                sorting.widths.push(operand);
                continue;
            }
            sorting.done.add(&operand.footprint);
            if !is_item && operand.footprint.conflicts_with(&sorting.under_way) {
                sorting.under_way.add(&operand.footprint);
            } else {
                sorting.others.push(operand);
            }
        }
        sorting.done.add(&stored);
        sorting.under_way.add(&stored);
    }

    /// A call that has stayed in the statement cannot be awaited, since the dation is held.
    fn wait_in_place(&self, operand: &mut Expr) {
        operand.rewrite(&mut |part| {
            if matches!(part.kind, ExprKind::Call(Callee::Routine(routine), _) if self.effects[routine].waits) {
                let (ty, span) = (part.ty.clone(), part.span);
                let call = std::mem::replace(part, Expr::invalid(span));
                *part = Expr::function(op::WAIT_HERE, vec![Argument::Value(call)], ty, span);
            }
        });
    }
}
