//! The two ends of a transfer: working storage, devices or a file.

use super::{BUILDER, DEVICE, then};
use crate::ast::operations::op73;
use crate::ast::{Argument, Expr};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::scope::Meaning;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form, Subscript, Verb};

pub(super) enum End {
    Storage(Vec<Operand>),
    /// The places of devices, and of arrays of them.
    Devices(Vec<Expr>),
    /// A handle, or a chain that gives it coordinates.
    File(Expr),
}

pub(super) fn is_input(verb: Verb) -> bool {
    matches!(verb, Verb::Read | Verb::See)
}

/// One device by itself, or else a `DeviceList`.
pub(super) fn device_list(mut devices: Vec<Expr>, span: Span) -> Expr {
    if matches!(&devices[..], [only] if only.ty == DEVICE) {
        return devices.remove(0);
    }
    let first = Expr::function(op73::DEVICE_LIST, vec![Argument::Borrow(devices.remove(0))], BUILDER, span);
    devices.into_iter().fold(first, |list, device| then(list, op73::AND, vec![Argument::Borrow(device)]))
}

impl<'t> Checker<'t> {
    /// Checks what a STANDARD declaration names. [`Checker::standard`] gives the result to later statements.
    pub(in super::super) fn standard_terminal(&mut self, standard: &'t syntax::Standard) -> Operand {
        let operand = self.operand(&standard.terminal).dereferenced();
        let span = operand.span();
        match self.classify(vec![operand.clone()]).and_then(|end| self.as_terminal(end, standard.verb, span)) {
            Some(_) => operand,
            None => Operand::invalid(span),
        }
    }

    /// What a list of sources or sinks names. None if an error has been reported.
    pub(super) fn end(&mut self, list: &'t [syntax::Expr]) -> Option<End> {
        if let [syntax::Expr { kind: Form::Apply(head, coordinates), span, .. }] = list
            && self.may_be_file(head)
        {
            let head = self.uncalled(head).dereferenced();
            match head.ty {
                Ty::Invalid => return None,
                Ty::File => return self.file_at(head.handle(), coordinates, *span).map(End::File),
                _ => {}
            }
        }
        let operands = list.iter().map(|item| self.operand(item).at(item.span)).collect();
        self.classify(operands)
    }

    fn may_be_file(&self, head: &syntax::Expr) -> bool {
        !matches!(&head.kind, Form::Name(name) if matches!(self.peek(&name.text), Some(Meaning::IndexedLabels(_))))
    }

    fn classify(&mut self, operands: Vec<Operand>) -> Option<End> {
        let mut all = Vec::new();
        operands.into_iter().for_each(|operand| self.spread(operand, &mut all));
        if all.iter().any(Operand::is_invalid) {
            return None;
        }
        if let Some(last) = all.last() {
            self.require_short(all.len(), last.span())?;
        }
        let is_device = |operand: &Operand| matches!(operand.ty.element(), Ty::Device);
        if matches!(&all[..], [Operand { ty: Ty::File, .. }]) {
            return Some(End::File(all.remove(0).handle()));
        }
        if all.is_empty() || !all.iter().all(is_device) {
            return Some(End::Storage(all));
        }
        let place = |device: Operand| {
            let span = device.span();
            Expr { span, ..if matches!(device.ty, Ty::Array(_)) { device.expr } else { device.handle() } }
        };
        Some(End::Devices(all.into_iter().map(place).collect()))
    }

    /// Takes displays apart, and arrays of references.
    fn spread(&mut self, operand: Operand, out: &mut Vec<Operand>) {
        let operand = operand.dereferenced();
        if let Ty::Display(items) = &operand.ty {
            items.iter().for_each(|item| self.spread(item.clone(), out));
        } else if let Some(references) =
            matches!(operand.ty.element(), Ty::Ref(_)).then(|| operand.each_element()).flatten()
        {
            references.into_iter().for_each(|reference| self.spread(reference, out));
        } else {
            out.push(operand);
        }
    }

    fn file_at(&mut self, file: Expr, coordinates: &'t [Subscript], span: Span) -> Option<Expr> {
        let numbers = self.three_numbers(coordinates, "the coordinates of a file", span)?;
        if numbers.iter().all(Option::is_some) {
            return Some(then(file, op73::AT, numbers.into_iter().flatten().map(Argument::Count).collect()));
        }
        let given = [op73::PAGE, op73::LINE, op73::CHAR]
            .into_iter()
            .zip(numbers)
            .filter_map(|(unit, number)| Some((unit, number?)));
        Some(given.fold(then(file, op73::PLACE, Vec::new()), |place, (unit, number)| {
            then(place, unit, vec![Argument::Count(number)])
        }))
    }

    /// Pages, lines and chars, of which any may be left out.
    pub(super) fn three_numbers(
        &mut self,
        parts: &'t [Subscript],
        what: &str,
        span: Span,
    ) -> Option<[Option<Expr>; 3]> {
        let is_range = |part: &Subscript| matches!(part, Subscript::Range(..));
        if parts.len() != 3 || parts.iter().any(is_range) {
            self.error(codes::TRANSFER, span, format!("{what} are three whole numbers: pages, lines and chars"))
                .hint("keep both commas where a number is left out");
            return None;
        }
        Some(std::array::from_fn(|index| {
            let Subscript::Index(number) = &parts[index] else { return None };
            let number = self.integer(number);
            if self.program.evaluate_fixed(&number).is_some_and(i64::is_negative) {
                self.error(codes::CONSTANT, number.span, format!("{what} cannot be negative"));
            }
            Some(number)
        }))
    }

    /// The receiver of `read`, `write`, `see` or `draw`.
    fn as_terminal(&mut self, end: End, verb: Verb, span: Span) -> Option<Expr> {
        match end {
            End::File(file) => Some(file),
            End::Devices(devices) => {
                for device in &devices {
                    self.require_flow(device, is_input(verb));
                    if verb == Verb::Draw {
                        self.note_drawn_on(device);
                    }
                }
                Some(device_list(devices, span))
            }
            End::Storage(operands) => {
                let other = operands.into_iter().find(|one| !matches!(one.ty.element(), Ty::Device))?;
                let message = format!("devices or one file are needed here, but this is {}", self.describe(&other.ty));
                self.error(codes::WRONG_KIND, other.span(), message);
                None
            }
        }
    }

    /// The call that starts a READ, WRITE, SEE or DRAW.
    pub(super) fn start(&mut self, verb: Verb, terminals: &'t [syntax::Expr], span: Span) -> Option<Expr> {
        let (method, on_standard) = match verb {
            Verb::Read => (op73::READ, op73::STANDARD_READ),
            Verb::Write => (op73::WRITE, op73::STANDARD_WRITE),
            Verb::See => (op73::SEE, op73::STANDARD_SEE),
            Verb::Draw => (op73::DRAW, op73::STANDARD_DRAW),
        };
        let end = match terminals {
            [] => match self.standard(verb, span) {
                Some(standard) => self.classify(vec![standard]),
                None => return Some(Expr::function(on_standard, Vec::new(), BUILDER, span)),
            },
            _ => self.end(terminals),
        };
        Some(then(self.as_terminal(end?, verb, span)?, method, Vec::new()))
    }
}
