//! Turns the names of a system division into devices, interrupts and signals.

use std::collections::{HashMap, HashSet};

use super::wiring::{self, Directions, Identity, Named, WiredElement, Wiring};
use super::{DEVICE, count, then};
use crate::ast::operations::{op, op73};
use crate::ast::{Argument, Expr, ExprKind, Role, Stmt, StmtKind, Type, Variable, VariableId};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::{self, Ty};
use crate::check::symbols::ScopeId;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree as syntax;

/// What the system division says about a device, or about each device of an array.
pub(super) struct Connected {
    flows: Vec<Directions>,
    /// The bits of a subdivided connector.
    widths: Vec<Option<u32>>,
    scope: ScopeId,
    is_drawn_on: bool,
}

/// The device types that are taken for interrupts where no specification says what a name is.
const INTERRUPT_TYPES: [&str; 2] = ["ITR", "INTR"];

/// What has been made so far for the names of one system division.
#[derive(Default)]
struct Division {
    /// The words that have subdivided connectors.
    divided_words: HashSet<String>,
    devices: HashMap<Identity, Expr>,
    interrupts: HashMap<Identity, Expr>,
    interrupt_arrays: HashMap<Vec<Identity>, Operand>,
    signals: HashMap<Identity, Expr>,
}

fn type_of(named: &Named, element: Ty) -> Ty {
    named.range.map_or(element.clone(), |range| Ty::array(element, 1, Some(vec![range])))
}

/// The place and the name of each element.
fn places(named: &Named, whole: &Expr) -> Vec<(Expr, String)> {
    let Some((first, last)) = named.range else { return vec![(whole.clone(), named.name.to_string())] };
    let element = |index| {
        let kind = ExprKind::Element(Box::new(whole.clone()), vec![Expr::integer(index, whole.span)]);
        (Expr::new(kind, whole.ty.element().clone(), whole.span), format!("{}({index})", named.name))
    };
    (first..=last).map(element).collect()
}

impl<'t> Checker<'t> {
    /// Adds the items of a system division to the current module, and gives what each name stands for.
    pub(in super::super) fn system_division(&mut self, connections: &'t [syntax::Connection]) -> Vec<(Name, Operand)> {
        let names = Wiring::resolve(connections, self.diagnostics);
        let points = names.iter().flat_map(|named| &named.elements).filter_map(WiredElement::point);
        let divided_words = points.filter(|point| point.bits.is_some()).map(|point| point.word()).collect();
        let mut division = Division { divided_words, ..Division::default() };
        // Arrays of interrupts come first, so that a single name can stand for one of their elements.
        let mut kinds: Vec<_> = names.iter().map(|named| (named, self.kind_of(named))).collect();
        kinds.sort_by_key(|(named, kind)| !(matches!(kind, Ty::Interrupt) && named.range.is_some()));
        let mut made: Vec<_> = (kinds.into_iter())
            .map(|(named, kind)| (named.name.clone(), self.system_object(named, &kind, &mut division)))
            .collect();
        made.sort_by_key(|(name, _)| name.span.start);
        made
    }

    fn kind_of(&self, named: &Named) -> Ty {
        let is_interrupt =
            named.elements[0].point().is_some_and(|point| INTERRUPT_TYPES.contains(&point.device_type()));
        self.specified_as(&named.name).unwrap_or(if is_interrupt { Ty::Interrupt } else { Ty::Device })
    }

    fn system_object(&mut self, named: &Named, kind: &Ty, division: &mut Division) -> Operand {
        if !matches!(kind, Ty::Device) && named.arrow.gives && (named.arrow.takes || !named.is_process_terminal) {
            let message = format!("the {} `{}` can only receive", self.describe(kind), named.name);
            self.error(codes::SYSTEM, named.name.span, message).hint("let the arrow point at it alone");
        }
        match kind {
            Ty::Interrupt => self.system_interrupt(named, division),
            Ty::Signal => self.system_signal(named, division),
            _ => self.system_device(named, division),
        }
    }

    fn system_variable(&mut self, named: &Named, element: Type, role: Role) -> (VariableId, Expr) {
        let ty = named.range.map_or(element.clone(), |range| Type::array(element, vec![range]));
        let variable = Variable::new(named.name.to_string(), named.name.span, ty, role, None);
        let id = self.program.add_variable(Variable { global: true, ..variable });
        self.declare_variable(id);
        (id, self.program.variable(id, named.name.span))
    }

    fn configure(&mut self, call: Expr, span: Span) {
        self.set_up(Stmt::new(StmtKind::Evaluate(call), span));
    }

    fn system_device(&mut self, named: &Named, division: &mut Division) -> Operand {
        let (span, name) = (named.name.span, Argument::Text(named.name.to_string()));
        let (id, whole) = self.system_variable(named, DEVICE, Role::Variable);
        if named.range.is_some() {
            let arguments = vec![Argument::Borrow(whole.clone()), name.clone()];
            self.configure(Expr::function(op73::DECLARE_DEVICES, arguments, Type::Unit, span), span);
        }
        for (element, (place, _)) in named.elements.iter().zip(places(named, &whole)) {
            let mut call = place.clone();
            if named.range.is_none() {
                call = then(call, op::DECLARE, vec![name.clone()]);
            }
            let word = element.point().map(|point| (point.word(), point.bits));
            call = match (division.devices.get(&element.identity), word) {
                (Some(original), _) => then(call, op73::SAME_AS, vec![Argument::Borrow(original.clone())]),
                (_, Some((word, Some((first, width))))) => {
                    then(call, op73::FIELD_OF, vec![Argument::Text(word), count(first, span), count(width, span)])
                }
                (_, Some((word, None))) if division.divided_words.contains(&word) => {
                    then(call, op73::WORD_OF, vec![Argument::Text(word)])
                }
                _ => call,
            };
            division.devices.entry(element.identity.clone()).or_insert(place);
            if !call.is_place() {
                self.configure(call, span);
            }
        }
        let flows = named.elements.iter().map(|element| element.flow).collect();
        let widths = named.elements.iter().map(|element| Some(element.point()?.bits?.1 as u32)).collect();
        self.io.devices.insert(id, Connected { flows, widths, scope: self.names.current(), is_drawn_on: false });
        Operand::value(whole, type_of(named, Ty::Device))
    }

    /// Further names of an interrupt stand for the same variable.
    fn system_interrupt(&mut self, named: &Named, division: &mut Division) -> Operand {
        let span = named.name.span;
        let identities: Vec<_> = named.elements.iter().map(|element| element.identity.clone()).collect();
        let earlier = match named.range {
            None => division.interrupts.get(&identities[0]).cloned(),
            Some(range) => (division.interrupt_arrays.get(&identities).map(|array| array.expr.clone()))
                .filter(|array| array.ty.as_array().is_some_and(|array| array.bounds == Some(vec![range]))),
        };
        if let Some(earlier) = earlier {
            for (place, name) in places(named, &earlier) {
                self.configure(then(place, op::ALIAS, vec![Argument::Text(name)]), span);
            }
            return Operand::value(earlier, type_of(named, Ty::Interrupt)).at(span);
        }
        if identities.iter().any(|identity| division.interrupts.contains_key(identity)) {
            return self.shared_interrupts(named, division);
        }
        let (_, whole) = self.system_variable(named, Type::INTERRUPT, Role::Variable);
        let method = if named.range.is_some() { op::DECLARE_EACH } else { op::DECLARE };
        self.configure(whole.clone().method(method, vec![Argument::Text(named.name.to_string())], Type::Unit), span);
        division.interrupts.extend(identities.iter().cloned().zip(places(named, &whole).into_iter().map(|one| one.0)));
        let operand = Operand::value(whole, type_of(named, Ty::Interrupt));
        if named.range.is_some() {
            division.interrupt_arrays.insert(identities, operand.clone());
        }
        operand
    }

    /// An array of which some interrupts have names already holds references, as a VAL array of interrupts does.
    fn shared_interrupts(&mut self, named: &Named, division: &mut Division) -> Operand {
        let span = named.name.span;
        let has_own = named.elements.iter().any(|element| !division.interrupts.contains_key(&element.identity));
        let own = has_own.then(|| {
            // A host must not reach it, since the places of the shared interrupts stay unused.
            let (id, own) = self.system_variable(named, Type::INTERRUPT, Role::Variable);
            self.program[id].global = false;
            own
        });
        let mut references = Vec::new();
        for (element, (place, name)) in named.elements.iter().zip(places(named, &own.unwrap_or(Expr::invalid(span)))) {
            let method = if division.interrupts.contains_key(&element.identity) { op::ALIAS } else { op::DECLARE };
            let place = division.interrupts.entry(element.identity.clone()).or_insert(place).clone();
            self.configure(then(place.clone(), method, vec![Argument::Text(name)]), span);
            references.push(place.address());
        }
        let ty = type_of(named, Ty::Interrupt);
        let mut variable = Variable::new(named.name.to_string(), span, ty.lower(), Role::Constant, None);
        variable.initial = Some(Expr::new(ExprKind::Array(references), ty.lower(), span));
        let id = self.program.add_variable(variable);
        self.declare_variable(id);
        Operand::value(self.program.variable(id, span), ty)
    }

    fn system_signal(&mut self, named: &Named, division: &mut Division) -> Operand {
        let span = named.name.span;
        let (id, whole) = self.system_variable(named, Type::Signal, Role::Constant);
        let mut values = Vec::new();
        for (element, (_, name)) in named.elements.iter().zip(places(named, &whole)) {
            let value = division.signals.entry(element.identity.clone()).or_insert_with(|| {
                self.io.signal_count += 1;
                let arguments = vec![Argument::Text(name), count(self.io.signal_count, span)];
                Expr::function(op::USER_SIGNAL, arguments, Type::Signal, span)
            });
            values.push(value.clone());
        }
        self.program[id].initial = match named.range {
            Some(_) => Some(Expr::new(ExprKind::Array(values), whole.ty.clone(), span)),
            None => values.pop(),
        };
        Operand::value(whole, type_of(named, Ty::Signal))
    }

    /// A device, interrupt or signal, or an array of them, that is specified but in no system division.
    pub(in super::super) fn undefined_system_name(&mut self, name: &Name, ty: &Ty) -> Operand {
        let range = match ty {
            Ty::Array(array) => match array.bounds.as_deref() {
                Some(&[range]) if (1..=wiring::MOST_ELEMENTS).contains(&types::extent(range)) => Some(range),
                _ => {
                    return self.refuse(
                        codes::SYSTEM,
                        name.span,
                        format!("no system division gives the bounds of `{name}`"),
                    );
                }
            },
            _ => None,
        };
        let message = format!("`{name}` is named in no system division, so it is connected to nothing");
        self.diagnostics
            .warning(codes::DOUBTFUL, name.span, message)
            .hint("pass the module that has the system division");
        let element = |index| WiredElement {
            identity: Identity::Terminal(0, index),
            flow: Directions { gives: true, takes: true },
        };
        let elements = (0..range.map_or(1, types::extent) as usize).map(element).collect();
        let named =
            Named { name: name.clone(), range, elements, arrow: Directions::default(), is_process_terminal: true };
        self.system_object(&named, ty.element(), &mut Division::default())
    }

    /// The system name that a place belongs to, and the elements of it that the place may be.
    fn connected(&self, place: &Expr) -> Option<(VariableId, &Connected, std::ops::Range<usize>)> {
        let (whole, index) = match &place.kind {
            ExprKind::Element(whole, indices) => (&**whole, self.program.evaluate_fixed(&indices[0])),
            ExprKind::Slice(whole, _) => (&**whole, None),
            _ => (place, None),
        };
        let ExprKind::Variable(id) = whole.kind else { return None };
        let connected = self.io.devices.get(&id)?;
        let first = whole.ty.as_array().and_then(|array| Some(array.bounds.as_ref()?[0].0));
        let position = index.zip(first).and_then(|(index, first)| usize::try_from(index.checked_sub(first)?).ok());
        let position = position.filter(|position| *position < connected.flows.len());
        Some((id, connected, position.map_or(0..connected.flows.len(), |position| position..position + 1)))
    }

    /// The number of bits of a device of the system division, or of each device of an array.
    pub(in super::super) fn register_width(&self, device: &Operand) -> Option<u32> {
        self.width_at(&device.expr)
    }

    pub(super) fn width_at(&self, place: &Expr) -> Option<u32> {
        let (_, connected, elements) = self.connected(place)?;
        let widths = &connected.widths[elements];
        widths[0].filter(|_| widths.iter().all(|width| *width == widths[0]))
    }

    /// Reports a device that is used against its arrow.
    pub(super) fn require_flow(&mut self, place: &Expr, is_input: bool) {
        let Some((id, connected, elements)) = self.connected(place) else { return };
        if !connected.flows[elements].iter().any(|flow| if is_input { flow.gives } else { flow.takes }) {
            let (use_, way) = if is_input { ("read", "towards") } else { ("written to", "away from") };
            let Variable { name, span, .. } = &self.program[id];
            let message = format!("`{name}` cannot be {use_}: its arrow points {way} it");
            let connection = *span;
            self.error(codes::SYSTEM, place.span, message)
                .label(connection, "it is connected here")
                .hint("connect it with `<->` if data flow both ways");
        }
    }

    /// Makes a WRITE to this device put text at the beam, even before the first DRAW.
    pub(super) fn note_drawn_on(&mut self, place: &Expr) {
        let ExprKind::Variable(id) = place.kind else { return };
        let Some(connected) = self.io.devices.get_mut(&id).filter(|_| place.ty == DEVICE) else { return };
        if !std::mem::replace(&mut connected.is_drawn_on, true) {
            let (scope, span) = (connected.scope, self.program[id].span);
            let call = then(self.program.variable(id, span), op73::GRAPHIC, Vec::new());
            self.within(scope, |checker| checker.configure(call, span));
        }
    }
}
