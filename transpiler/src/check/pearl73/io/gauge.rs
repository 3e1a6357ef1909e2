//! MOVE with GAUGE: the raw values pass through variables of a block of their own, and the procedure is called for each.

use super::data::{Item, element_count};
use super::moving::{Side, move_chain, plain_move};
use super::operand::has_effects;
use super::*;
use crate::ast::operations::op73;

struct Gauge {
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
    /// The values come from devices, and so have the shapes of their sinks.
    has_raw_values: bool,
}

fn is_binal(ty: &Ty) -> bool {
    matches!(ty, Ty::Bin(_) | Ty::AnyBin)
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
        source: Side,
        sink: Side,
        gauge: &'t syntax::Gauge,
        span: Span,
    ) -> Option<Stmt> {
        let gauge = self.gauge(gauge, &source, &sink)?;
        let mut expansion = Expansion { has_raw_values: matches!(source, Side::Devices(_)), ..Expansion::default() };
        let (reading, values) = match &source {
            Side::Data(items) => (None, items.iter().map(|item| item.operand.clone()).collect()),
            Side::Devices(devices) => {
                let raw = self.raw_values(devices, &sink, &gauge, &mut expansion)?;
                (Some(Side::Data(self.items(raw.clone(), true)?)), raw)
            }
        };
        match &sink {
            Side::Data(items) => self.gauge_into(&gauge, values, items, span, &mut expansion)?,
            Side::Devices(devices) => self.gauge_out(&gauge, values, devices, span, &mut expansion)?,
        }
        if let Some(raw) = reading {
            self.check_move(&source, &raw, span)?;
            self.read_first(&source, &raw, span, &mut expansion);
        }
        let Expansion { mut declarations, mut statements, .. } = expansion;
        if declarations.is_empty() && statements.len() == 1 {
            return statements.pop();
        }
        declarations.append(&mut statements);
        Some(Stmt::new(StmtKind::Block(declarations), span))
    }

    fn gauge(&mut self, gauge: &'t syntax::Gauge, source: &Side, sink: &Side) -> Option<Gauge> {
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
                if matches!(source, Side::Devices(_)) && !is_binal(&last.ty) && !last.ty.is_invalid() =>
            {
                "is used for input, so its last parameter must be BIN".to_owned()
            }
            Some((_, result)) if matches!(sink, Side::Devices(_)) && !is_binal(result) && !result.is_invalid() => {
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
                return is_sound.then(|| Gauge {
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
    fn scratch(&mut self, name: &str, element: &Ty, like: &Expr, expansion: &mut Expansion) -> Option<Operand> {
        let (span, shape) = (like.span, like.ty.as_array());
        if shape.is_some() && has_effects(like) {
            self.error(
                codes::UNSUPPORTED,
                span,
                "an array that a GAUGE takes element by element cannot be named with a call",
            );
            return None;
        }
        let ty = shape.map_or(element.clone(), |shape| Ty::array(element.clone(), shape.rank, shape.bounds.clone()));
        let mut variable = Variable::new(name, span, ty.lower(), Role::Variable, self.routine());
        if element_count(&ty).is_none() {
            variable.dynamic_bounds = bounds(like);
        }
        let id = self.program.add_variable(variable);
        expansion.declarations.push(Stmt::new(StmtKind::Declare(id), span));
        Some(Operand::new(self.program.variable(id, span), ty, true))
    }

    /// Variables for what the devices give. Where its length is not known, a value is read as a number.
    fn raw_values(
        &mut self,
        devices: &[Expr],
        sink: &Side,
        gauge: &Gauge,
        expansion: &mut Expansion,
    ) -> Option<Vec<Operand>> {
        let ty = match gauge.last.ty {
            Ty::AnyBin => self.common_width(devices).map_or(Ty::Int(types::MOST_INT_DIGITS), Ty::Bin),
            ref declared => declared.clone(),
        };
        let shapes: Vec<Expr> = match sink {
            Side::Data(items) if matches!(gauge.result.target(), Ty::Array(_)) => {
                items.iter().map(|item| Expr::invalid(item.span())).collect()
            }
            Side::Data(items) => items.iter().map(|item| item.operand.expr.clone()).collect(),
            Side::Devices(_) => devices.to_vec(),
        };
        shapes.iter().map(|like| self.scratch("raw", &ty, like, expansion)).collect()
    }

    /// After a response to a failed MOVE, nothing is gauged.
    fn read_first(&mut self, source: &Side, raw: &Side, span: Span, expansion: &mut Expansion) {
        if !self.survey.has_responses {
            return expansion.statements.insert(0, plain_move(source, raw, span));
        }
        let Some(was_read) = self.scratch("was_read", &Ty::BOOL, &Expr::invalid(span), expansion) else { return };
        let chain =
            then(move_chain(source, raw, span), op73::NOTE_SUCCESS, vec![Argument::Sink(was_read.expr.clone())]);
        let rest = StmtKind::If(was_read.expr, std::mem::take(&mut expansion.statements), Vec::new());
        expansion.statements =
            [StmtKind::Evaluate(finished(chain, op73::END, Vec::new())), rest].map(|kind| Stmt::new(kind, span)).into();
    }

    fn gauged(&mut self, gauge: &Gauge, mut value: Operand, expansion: &mut Expansion) -> Operand {
        let span = value.span();
        if matches!((&value.ty, &gauge.last.ty), (Ty::Int(_), Ty::AnyBin)) {
            value = Operand::value(Expr::unary(Unary::FromLowBits, value.expr, Ty::AnyBin.lower(), span), Ty::AnyBin);
        }
        // A parameter without VAL gets a copy of a source that is no variable of its type.
        if self.shares(&value, &gauge.last).is_err() && !matches!(gauge.last.ty, Ty::Array(_) | Ty::Text | Ty::Ref(_)) {
            let Some(copy) = self.scratch("argument", &gauge.last.ty, &Expr::invalid(span), expansion) else {
                return value;
            };
            self.assign(copy.clone(), value, span, &mut expansion.statements);
            value = copy;
        }
        let arguments = [gauge.arguments.clone(), vec![self.pass(value, &gauge.last)]].concat();
        Operand::value(self.call_with(gauge.procedure.clone(), arguments, span), gauge.result.clone())
    }

    /// `target := gauge(value)`, element by element if the gauge takes single values.
    fn assign_gauged(&mut self, gauge: &Gauge, target: Operand, value: Operand, span: Span, expansion: &mut Expansion) {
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

    fn gauge_into(
        &mut self,
        gauge: &Gauge,
        values: Vec<Operand>,
        sinks: &[Item],
        span: Span,
        expansion: &mut Expansion,
    ) -> Option<()> {
        if values.len() != sinks.len() {
            self.error(
                codes::TRANSFER,
                span,
                format!("a GAUGE cannot pair {} sources with {} sinks", values.len(), sinks.len()),
            );
            return None;
        }
        for (value, sink) in values.into_iter().zip(sinks) {
            if let (Ty::Array(given), Ty::Array(wanted), false) =
                (&value.ty, &sink.operand.ty, matches!(gauge.last.ty, Ty::Array(_)))
                && !expansion.has_raw_values
                && (given.bounds.is_none() || given.bounds != wanted.bounds)
            {
                self.error(codes::UNSUPPORTED, span, "a GAUGE between two arrays needs equal, constant bounds");
                return None;
            }
            self.assign_gauged(gauge, sink.operand.clone(), value, span, expansion);
        }
        Some(())
    }

    fn gauge_out(
        &mut self,
        gauge: &Gauge,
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
                let bits = self.scratch("bits", &ty, &value.expr, expansion)?;
                self.assign_gauged(gauge, bits.clone(), value, span, expansion);
                bits
            } else {
                let result = self.gauged(gauge, value, expansion);
                Operand::value(self.coerce(result, &ty), ty.clone())
            });
        }
        let (source, sink) = (Side::Data(self.items(results, false)?), Side::Devices(devices.to_vec()));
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
