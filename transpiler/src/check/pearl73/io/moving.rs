//! MOVE.

use super::data::{DataItem, element_count};
use super::terminal::End;
use super::{BUILDER, DEVICE, finished, then};
use crate::ast::operations::{Operation, op73};
use crate::ast::{self, Argument, Expr, Stmt, StmtKind};
use crate::check::pearl73::Checker;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree as syntax;

/// One side of a MOVE.
pub(super) enum MoveSide {
    Data(Vec<DataItem>),
    Devices(Vec<Expr>),
}

impl MoveSide {
    fn count(&self) -> Option<i64> {
        match self {
            MoveSide::Data(items) => items.iter().try_fold(0_i64, |sum, item| sum.checked_add(item.count()?)),
            MoveSide::Devices(devices) => devices
                .iter()
                .try_fold(0, |sum, place| Some(sum + place.ty.as_array().map_or(Some(1), ast::ArrayType::count)?)),
        }
    }
}

/// The chain of a MOVE with lists, without its end.
pub(super) fn move_chain(source: &MoveSide, sink: &MoveSide, span: Span) -> Expr {
    let side = |chain, side: &MoveSide, [data, device]: [Operation; 2]| match side {
        MoveSide::Data(items) => items.iter().fold(chain, |chain, item| then(chain, data, vec![item.argument()])),
        MoveSide::Devices(places) => {
            places.iter().fold(chain, |chain, place| then(chain, device, vec![Argument::Borrow(place.clone())]))
        }
    };
    let chain = side(Expr::function(op73::NEW_MOVE, Vec::new(), BUILDER, span), source, [op73::VALUE, op73::DEVICE]);
    side(chain, sink, [op73::TO, op73::TO_DEVICE])
}

pub(super) fn plain_move(source: &MoveSide, sink: &MoveSide, span: Span) -> Stmt {
    let chain = match (source, sink) {
        (MoveSide::Data(items), MoveSide::Devices(devices)) | (MoveSide::Devices(devices), MoveSide::Data(items))
            if matches!((&items[..], &devices[..]), ([_], [Expr { ty: DEVICE, .. }])) =>
        {
            finished(
                devices[0].clone(),
                if items[0].is_sink { op73::MOVE_IN } else { op73::MOVE_OUT },
                vec![items[0].argument()],
            )
        }
        _ => finished(move_chain(source, sink, span), op73::END, Vec::new()),
    };
    Stmt::new(StmtKind::Evaluate(chain), span)
}

impl<'t> Checker<'t> {
    /// None, here and below, if an error has been reported.
    pub(super) fn move_statement(
        &mut self,
        source: &'t [syntax::Expr],
        sink: &'t [syntax::Expr],
        gauge: Option<&'t syntax::Gauge>,
        span: Span,
    ) -> Option<Stmt> {
        let (source, sink) = (self.move_side(source, false), self.move_side(sink, true));
        let (source, sink) = source.zip(sink)?;
        if let Some(gauge) = gauge {
            return self.gauged_move(source, sink, gauge, span);
        }
        self.check_move(&source, &sink, span)?;
        Some(plain_move(&source, &sink, span))
    }

    fn move_side(&mut self, list: &'t [syntax::Expr], is_sink: bool) -> Option<MoveSide> {
        match self.end(list)? {
            End::Storage(operands) => self.items(operands, is_sink).map(MoveSide::Data),
            End::Devices(devices) => {
                devices.iter().for_each(|device| self.require_flow(device, !is_sink));
                Some(MoveSide::Devices(devices))
            }
            End::File(file) => {
                self.error(codes::TRANSFER, file.span, "MOVE cannot name a file").hint("use TRANSFER");
                None
            }
        }
    }

    pub(super) fn check_move(&mut self, source: &MoveSide, sink: &MoveSide, span: Span) -> Option<()> {
        if let Some((given, wanted)) = source.count().zip(sink.count()) {
            let is_even = match (source, sink) {
                (MoveSide::Data(_), MoveSide::Data(_)) => given == wanted,
                (MoveSide::Devices(_), MoveSide::Data(_)) => wanted.checked_rem(given) == Some(0),
                (_, MoveSide::Devices(_)) => given == 1 || given.checked_rem(wanted) == Some(0),
            };
            if !is_even {
                self.error(codes::TRANSFER, span, format!("a MOVE cannot pair {given} sources with {wanted} sinks"))
                    .hint("give each device the same number of values");
                return None;
            }
        }
        match (source, sink) {
            (MoveSide::Data(items), MoveSide::Devices(devices))
            | (MoveSide::Devices(devices), MoveSide::Data(items)) => {
                items.iter().try_for_each(|item| self.check_width(item, devices))
            }
            (MoveSide::Data(sources), MoveSide::Data(sinks)) => self.check_copy(sources, sinks),
            _ => Some(()),
        }
    }

    /// The bits that all these devices have.
    pub(super) fn common_width(&self, devices: &[Expr]) -> Option<u32> {
        let width = self.width_at(devices.first()?)?;
        devices.iter().all(|device| self.width_at(device) == Some(width)).then_some(width)
    }

    fn check_width(&mut self, item: &DataItem, devices: &[Expr]) -> Option<()> {
        let Some(width) = self.common_width(devices) else { return Some(()) };
        let differs =
            |ty: &Ty| if let Ty::Bin(length) = *ty { Some(length).filter(|length| *length != width) } else { None };
        let Some(length) = item.values.iter().find_map(differs) else { return Some(()) };
        let message = format!("this is BIN({length}), but the connector has {width} bits");
        if (length > width) == item.is_sink {
            self.diagnostics.warning(
                codes::DOUBTFUL,
                item.span(),
                format!("{message}, so zeros are added on the right"),
            );
            return Some(());
        }
        self.error(codes::TRANSFER, item.span(), message).hint(format!("use BIN({width})"));
        None
    }

    /// A MOVE within working storage converts nothing.
    fn check_copy(&mut self, sources: &[DataItem], sinks: &[DataItem]) -> Option<()> {
        fn values(items: &[DataItem]) -> impl Iterator<Item = (&Ty, Span)> {
            let known = items.iter().position(|item| item.count().is_none()).map_or(items.len(), |index| index + 1);
            items[..known].iter().flat_map(|item| {
                let times = element_count(&item.operand.ty).unwrap_or(1);
                (0..times).flat_map(|_| &item.values).map(|ty| (ty, item.span()))
            })
        }
        let Some(((given, _), (wanted, span))) =
            values(sources).zip(values(sinks)).find(|(given, wanted)| !self.widens(given.0, wanted.0))
        else {
            return Some(());
        };
        let message = format!("a MOVE cannot put {} into {}", self.describe(given), self.describe(wanted));
        self.error(codes::TYPE_MISMATCH, span, message).hint("use an assignment, or a GAUGE");
        None
    }
}
