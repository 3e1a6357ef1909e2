//! MOVE with GAUGE: the raw values pass through variables of a block of their own, and the procedure is called for each.

use super::data::{DataItem, element_count};
use super::moving::{MoveSide, move_chain, plain_move};
use super::{finished, then};
use crate::ast::operations::op73;
use crate::ast::{self, Argument, Expr, ExprKind, Role, Stmt, StmtKind, Type, Unary, Variable, VariableId};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{self, Parameter, Ty};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree as syntax;

struct GaugeCall {
    procedure: Operand,
    /// All but the last.
    arguments: Vec<Expr>,
    last: Parameter,
    result: Ty,
}

/// The block that a statement becomes.
#[derive(Default)]
struct Expansion {
    declarations: Vec<Stmt>,
    statements: Vec<Stmt>,
}

fn is_binal(ty: &Ty) -> bool {
    matches!(ty, Ty::Bin(_) | Ty::AnyBin)
}

/// Whether each value of working storage can go to the gauge as it is, and else has to be laid out like its sink first.
fn pairs_directly(gauge: &GaugeCall, sources: &[DataItem], sink: &MoveSide) -> bool {
    let MoveSide::Data(sinks) = sink else { return true };
    let takes_arrays = matches!(gauge.last.ty, Ty::Array(_)) || matches!(gauge.result.target(), Ty::Array(_));
    let is_like = |(source, sink): (&DataItem, &DataItem)| match (&source.operand.ty, &sink.operand.ty) {
        _ if takes_arrays => true,
        (Ty::Array(given), Ty::Array(wanted)) => given.bounds.is_some() && given.bounds == wanted.bounds,
        (given, wanted) => !matches!(given, Ty::Array(_)) && !matches!(wanted, Ty::Array(_)),
    };
    sources.len() == sinks.len() && sources.iter().zip(sinks).all(is_like)
}

fn bounds(array: &Expr) -> Vec<(Expr, Expr)> {
    let bound = |bound, dimension: usize| {
        let dimension = Box::new(Expr::integer(dimension as i64, array.span));
        Expr::new(ExprKind::Bound(bound, Box::new(array.clone()), dimension), Ty::INT.lower(), array.span)
    };
    let Some(shape) = array.ty.as_array() else { return Vec::new() };
    match &shape.bounds {
        Some(known) => known
            .iter()
            .map(|&(lower, upper)| (Expr::integer(lower, array.span), Expr::integer(upper, array.span)))
            .collect(),
        None => (1..=shape.rank)
            .map(|number| (bound(ast::Bound::Lower, number), bound(ast::Bound::Upper, number)))
            .collect(),
    }
}

impl<'t> Checker<'t> {
    /// None, here and below, if an error has been reported.
    pub(super) fn gauged_move(
        &mut self,
        source: MoveSide,
        sink: MoveSide,
        gauge: &'t syntax::Gauge,
        span: Span,
    ) -> Option<Stmt> {
        let gauge = self.gauge(gauge, &source, &sink)?;
        let mut expansion = Expansion::default();
        let mut finding = Vec::new();
        let (source, sink) = (self.found_once(source, &mut finding), self.found_once(sink, &mut finding));
        let (reading, values) = match &source {
            MoveSide::Data(items) if pairs_directly(&gauge, items, &sink) => {
                (None, items.iter().map(|item| item.operand.clone()).collect())
            }
            _ => {
                let raw = self.raw_values(&source, &sink, &gauge, &mut expansion);
                (Some(MoveSide::Data(self.items(raw.clone(), true)?)), raw)
            }
        };
        match &sink {
            MoveSide::Data(items) => {
                for (value, item) in values.into_iter().zip(items) {
                    self.assign_gauged(&gauge, item.operand.clone(), value, span, &mut expansion);
                }
            }
            MoveSide::Devices(devices) => self.gauge_out(&gauge, values, devices, span, &mut expansion)?,
        }
        if let Some(raw) = reading {
            self.check_move(&source, &raw, span)?;
            self.read_first(&source, &raw, span, &mut expansion);
        }
        let Expansion { mut declarations, mut statements, .. } = expansion;
        if finding.is_empty() && declarations.is_empty() && statements.len() == 1 {
            return statements.pop();
        }
        declarations.append(&mut statements);
        let block = Stmt::new(StmtKind::Block(declarations), span);
        // The variables of the block take their bounds from the arrays that have been found.
        Some(if finding.is_empty() { block } else { Stmt::new(StmtKind::Block([finding, vec![block]].concat()), span) })
    }

    /// An array is named once for its bounds and once for each element, so one that could change is held by reference.
    fn found_once(&mut self, mut side: MoveSide, finding: &mut Vec<Stmt>) -> MoveSide {
        let places: Vec<&mut Expr> = match &mut side {
            MoveSide::Data(items) => items.iter_mut().map(|item| &mut item.operand.expr).collect(),
            MoveSide::Devices(devices) => devices.iter_mut().collect(),
        };
        for place in places {
            if let Some(array) = place.ty.as_array().filter(|_| !self.is_fixed_place(place)) {
                let (span, view) = (place.span, Type::open_array(array.element.clone(), array.rank).reference());
                let held = self.temporary("array", view, span);
                let array = std::mem::replace(place, held.clone().dereferenced());
                finding.push(Stmt::new(StmtKind::Assign(held, array.address()), span));
            }
        }
        side
    }

    fn gauge(&mut self, gauge: &'t syntax::Gauge, source: &MoveSide, sink: &MoveSide) -> Option<GaugeCall> {
        let procedure = self.named(&gauge.procedure);
        let signature = match &procedure.ty {
            Ty::Invalid => return None,
            Ty::Procedure(signature) => Some(signature.clone()),
            _ => None,
        };
        let parts = signature
            .as_ref()
            .and_then(|signature| Some((signature.parameters.split_last()?, signature.result.as_ref()?)));
        let fault = match parts {
            None => "must be a declared function with at least one parameter".to_owned(),
            Some(((_, others), _)) if others.len() != gauge.arguments.len() => {
                format!("takes {} parameters before its argument, but is given {}", others.len(), gauge.arguments.len())
            }
            Some(((last, _), _))
                if matches!(source, MoveSide::Devices(_)) && !is_binal(&last.ty) && !last.ty.is_invalid() =>
            {
                "is used for input, so its last parameter must be BIN".to_owned()
            }
            Some((_, result)) if matches!(sink, MoveSide::Devices(_)) && !is_binal(result) && !result.is_invalid() => {
                "is used for output, so its result must be BIN".to_owned()
            }
            Some(((last, others), result)) => {
                let arguments = gauge
                    .arguments
                    .iter()
                    .zip(others)
                    .map(|(given, parameter)| self.argument(given, parameter))
                    .collect();
                let is_sound = !last.ty.is_invalid() && !result.is_invalid();
                return is_sound.then(|| GaugeCall {
                    procedure: procedure.clone(),
                    arguments,
                    last: last.clone(),
                    result: result.clone(),
                });
            }
        };
        self.error(codes::CALL, gauge.procedure.span, format!("the GAUGE `{}` {fault}", gauge.procedure));
        None
    }

    /// A variable of the expansion, with the bounds of `like` if that is an array.
    fn scratch(&mut self, name: &str, element: &Ty, like: &Expr, expansion: &mut Expansion) -> Operand {
        let (span, shape) = (like.span, like.ty.as_array());
        let ty = shape.map_or(element.clone(), |shape| Ty::array(element.clone(), shape.rank, shape.bounds.clone()));
        let mut variable = Variable::new(name, span, ty.lower(), Role::Variable, self.routine());
        if element_count(&ty).is_none() {
            variable.dynamic_bounds = bounds(like);
        }
        let id = self.program.add_variable(variable);
        expansion.declarations.push(Stmt::new(StmtKind::Declare(id), span));
        Operand::new(self.program.variable(id, span), ty, true)
    }

    /// Variables in the shapes of the sinks, for what the source gives. Bits of unknown length are read as a number.
    fn raw_values(
        &mut self,
        source: &MoveSide,
        sink: &MoveSide,
        gauge: &GaugeCall,
        expansion: &mut Expansion,
    ) -> Vec<Operand> {
        let ty = match (source, &gauge.last.ty) {
            (MoveSide::Devices(devices), Ty::AnyBin) => {
                self.common_width(devices).map_or(Ty::Int(types::MOST_INT_DIGITS), Ty::Bin)
            }
            (MoveSide::Data(items), Ty::AnyBin | Ty::Text) => items[0].values[0].clone(),
            (_, declared) => declared.clone(),
        };
        let shapes: Vec<Expr> = match sink {
            MoveSide::Data(items) if matches!(gauge.result.target(), Ty::Array(_)) => {
                items.iter().map(|item| Expr::invalid(item.span())).collect()
            }
            MoveSide::Data(items) => items.iter().map(|item| item.operand.expr.clone()).collect(),
            MoveSide::Devices(devices) => devices.clone(),
        };
        shapes.iter().map(|like| self.scratch("raw", &ty, like, expansion)).collect()
    }

    /// After a response to a failed MOVE, nothing is gauged.
    fn read_first(&mut self, source: &MoveSide, raw: &MoveSide, span: Span, expansion: &mut Expansion) {
        if !self.survey.has_responses {
            return expansion.statements.insert(0, plain_move(source, raw, span));
        }
        let was_read = self.scratch("was_read", &Ty::BOOL, &Expr::invalid(span), expansion);
        let chain =
            then(move_chain(source, raw, span), op73::NOTE_SUCCESS, vec![Argument::Sink(was_read.expr.clone())]);
        let rest = StmtKind::If(was_read.expr, std::mem::take(&mut expansion.statements), Vec::new());
        expansion.statements =
            [StmtKind::Evaluate(finished(chain, op73::END, Vec::new())), rest].map(|kind| Stmt::new(kind, span)).into();
    }

    fn gauged(&mut self, gauge: &GaugeCall, mut value: Operand, expansion: &mut Expansion) -> Operand {
        let span = value.span();
        if matches!((&value.ty, &gauge.last.ty), (Ty::Int(_), Ty::AnyBin)) {
            value = Operand::value(Expr::unary(Unary::FromLowBits, value.expr, Ty::AnyBin.lower(), span), Ty::AnyBin);
        }
        // A parameter without VAL gets a copy of a source that is no variable of its type.
        if self.shares(&value, &gauge.last).is_err() && !matches!(gauge.last.ty, Ty::Array(_) | Ty::Text | Ty::Ref(_)) {
            let copy = self.scratch("argument", &gauge.last.ty, &Expr::invalid(span), expansion);
            self.assign(copy.clone(), value, span, &mut expansion.statements);
            value = copy;
        }
        let arguments = [gauge.arguments.clone(), vec![self.pass(value, &gauge.last)]].concat();
        Operand::value(self.call_with(gauge.procedure.clone(), arguments, span), gauge.result.clone())
    }

    /// `target := gauge(value)`, element by element if the gauge takes single values.
    fn assign_gauged(
        &mut self,
        gauge: &GaugeCall,
        target: Operand,
        value: Operand,
        span: Span,
        expansion: &mut Expansion,
    ) {
        let ranges = if matches!(gauge.last.ty, Ty::Array(_)) { Vec::new() } else { bounds(&value.expr) };
        if ranges.is_empty() || target.expr.ty.as_array().is_none_or(|array| array.rank != ranges.len()) {
            let result = self.gauged(gauge, value, expansion);
            return self.assign(target, result, span, &mut expansion.statements);
        }
        let routine = self.routine();
        let counter =
            |_| self.program.add_variable(Variable::new("index", span, Ty::INT.lower(), Role::Counter, routine));
        let counters: Vec<VariableId> = (0..ranges.len()).map(counter).collect();
        let subscripts: Vec<Expr> = counters.iter().map(|&id| self.program.variable(id, span)).collect();
        let earlier = std::mem::take(&mut expansion.statements);
        let result = self.gauged(gauge, value.element(subscripts.clone(), span), expansion);
        self.assign(target.element(subscripts, span), result, span, &mut expansion.statements);
        let mut body = std::mem::replace(&mut expansion.statements, earlier);
        for (counter, (from, to)) in counters.into_iter().zip(ranges).rev() {
            let repetition =
                ast::Loop { counter: Some(counter), from: Some(from), by: None, to: Some(to), condition: None, body };
            body = vec![Stmt::new(StmtKind::Loop(Box::new(repetition)), span)];
        }
        expansion.statements.extend(body);
    }

    fn gauge_out(
        &mut self,
        gauge: &GaugeCall,
        values: Vec<Operand>,
        devices: &[Expr],
        span: Span,
        expansion: &mut Expansion,
    ) -> Option<()> {
        let ty = match gauge.result {
            Ty::AnyBin => self.common_width(devices).map_or(Ty::AnyBin, Ty::Bin),
            ref declared => declared.clone(),
        };
        let mut results = Vec::new();
        for value in values {
            results.push(if matches!(value.ty, Ty::Array(_)) && !matches!(gauge.last.ty, Ty::Array(_)) {
                let bits = self.scratch("bits", &ty, &value.expr, expansion);
                self.assign_gauged(gauge, bits.clone(), value, span, expansion);
                bits
            } else {
                let result = self.gauged(gauge, value, expansion);
                Operand::value(self.coerce(result, &ty), ty.clone())
            });
        }
        let (source, sink) = (MoveSide::Data(self.items(results, false)?), MoveSide::Devices(devices.to_vec()));
        self.check_move(&source, &sink, span)?;
        expansion.statements.push(match ty {
            Ty::AnyBin => {
                let chain = then(move_chain(&source, &sink, span), op73::LOW_BITS, Vec::new());
                Stmt::new(StmtKind::Evaluate(finished(chain, op73::END, Vec::new())), span)
            }
            _ => plain_move(&source, &sink, span),
        });
        Some(())
    }
}
