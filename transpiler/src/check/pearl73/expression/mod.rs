//! Expressions: names, constants, displays, and the ways in which an operand becomes a value.

mod call;
mod dyadic;
mod monadic;
mod overload;
mod predefined;
mod subscript;

use std::rc::Rc;

use super::Checker;
use super::display::bounds_from_one;
use super::operand::Operand;
use super::scope::Meaning;
use super::types::{self, MOST_INT_DIGITS, MOST_REAL_DIGITS, Ty};
use crate::ast::operations::op73;
use crate::ast::{self, Argument, Constant, Expr, ExprKind, Type};
use crate::check::limits::MOST_DIMENSIONS;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::Name;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form, Literal};

/// Part of a string or bit string from position `first`; the type has its length.
pub(super) fn selection(string: Expr, first: Expr, ty: Type, span: Span) -> Expr {
    Expr::new(ExprKind::Select(Box::new(ast::Selection { string, first, last: None })), ty, span)
}

impl<'t> Checker<'t> {
    /// An expression on its own reference level. A function without parameters is called.
    pub(super) fn operand(&mut self, expr: &'t syntax::Expr) -> Operand {
        let operand = self.uncalled(expr);
        self.called(operand)
    }

    /// An expression as a value, on level zero.
    pub(super) fn value(&mut self, expr: &'t syntax::Expr) -> Operand {
        let operand = self.operand(expr);
        self.read(operand)
    }

    /// An expression as a value of a given type.
    pub(super) fn value_of(&mut self, expr: &'t syntax::Expr, target: &Ty) -> Expr {
        let operand = self.operand(expr);
        self.coerce(operand, target)
    }

    /// An expression of type INT with any precision.
    pub(super) fn integer(&mut self, expr: &'t syntax::Expr) -> Expr {
        let value = self.value(expr);
        if matches!(value.ty, Ty::Int(_)) { value.expr } else { self.coerce(value, &Ty::INT) }
    }

    /// The value of a whole number that must be known at compile time. None if an error has been reported.
    pub(super) fn known(&mut self, integer: &Expr, what: &str) -> Option<i64> {
        let value = self.program.evaluate_fixed(integer);
        if value.is_none() && integer.ty != Type::Invalid {
            self.error(codes::CONSTANT, integer.span, format!("{what} must be a constant whole number"));
        }
        value
    }

    /// The handle of a device, interrupt, synchroniser or the like, which must be of the kind of `wanted`.
    pub(super) fn object(&mut self, expr: &'t syntax::Expr, wanted: &Ty) -> Expr {
        let operand = self.operand(expr).dereferenced();
        self.handle_of(operand, wanted)
    }

    /// Likewise, but an array or a slice with constant bounds stands for its elements.
    pub(super) fn each_object(&mut self, expr: &'t syntax::Expr, wanted: &Ty) -> Vec<Expr> {
        let operand = self.operand(expr).dereferenced();
        let elements = operand.each_element().filter(|_| self.same(operand.ty.element().target(), wanted));
        elements.unwrap_or(vec![operand]).into_iter().map(|one| self.handle_of(one.dereferenced(), wanted)).collect()
    }

    fn handle_of(&mut self, operand: Operand, wanted: &Ty) -> Expr {
        if self.same(&operand.ty, wanted) {
            return operand.handle();
        }
        let (wanted, given) = (self.describe(wanted), self.describe(&operand.ty));
        self.refuse(codes::WRONG_KIND, operand.span(), format!("one {wanted} is needed here, but this is {given}")).expr
    }

    /// An expression in which a procedure stands for itself.
    pub(super) fn uncalled(&mut self, expr: &'t syntax::Expr) -> Operand {
        let span = expr.span;
        match &expr.kind {
            Form::Literal(literal) => literal_operand(literal, span),
            Form::Format(elements) => self.format_constant(elements, span),
            Form::Nil => Operand::computed(ExprKind::Default, Ty::Nil, span),
            Form::Name(name) => self.named(name),
            Form::Apply(head, subscripts) => self.apply(head, subscripts, span),
            Form::Select(whole, selector) => self.select(whole, selector, span),
            Form::Dereference(reference) => self.dereference(reference, span),
            Form::Parenthesized(inner) => {
                let operand = self.operand(inner);
                // NIL and displays are no values yet.
                if matches!(operand.ty, Ty::Nil | Ty::Display(_)) { operand } else { self.read(operand) }
            }
            Form::Display(items) => {
                let items = items.iter().map(|item| self.operand(item)).collect();
                Operand::computed(ExprKind::Invalid, Ty::Display(items), span)
            }
            Form::Monadic(operator, operand) => {
                let operand = self.operand(operand);
                self.operation(operator, None, operand, span)
            }
            Form::Dyadic(operator, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                self.operation(operator, Some(left), right, span)
            }
            Form::If(condition, first, second) => self.conditional(condition, first, second, span),
            Form::Assign(target, value) => self.nested_assignment(target, value, span),
            Form::Invalid => Operand::invalid(span),
        }
    }

    /// What a name stands for. A procedure is not called.
    pub(super) fn named(&mut self, name: &Name) -> Operand {
        match self.lookup(name) {
            Some(Meaning::Operand(mut operand)) => {
                self.note_use(&operand);
                // Other declarations of a module may be set up before the variable that holds such an array.
                if let (None, ExprKind::Deref(held)) = (self.routine(), &mut operand.expr.kind)
                    && let ExprKind::Variable(id) = held.kind
                    && let Some(array) = self.held_arrays.get(&id)
                {
                    **held = array.clone();
                }
                operand.at(name.span)
            }
            Some(Meaning::IndexedLabels(labels)) => self.label_array(name, &labels),
            Some(Meaning::Type(_)) => {
                self.refuse(codes::WRONG_KIND, name.span, format!("`{name}` is a type, no value"))
            }
            Some(Meaning::Pending(_)) | None => Operand::invalid(name.span),
        }
    }

    fn dereference(&mut self, reference: &'t syntax::Expr, span: Span) -> Operand {
        let operand = self.operand(reference.without_parentheses());
        // The result of a function, or an element of a VAL structure, has been dereferenced already.
        if matches!(operand.ty, Ty::Ref(_) | Ty::Invalid) || matches!(operand.expr.kind, ExprKind::Deref(_)) {
            return operand.dereferenced().at(span);
        }
        self.refuse(codes::REFERENCE, span, format!("VAL needs a REF, but this is {}", self.describe(&operand.ty)))
    }

    /// The value of an operand. A display becomes an array.
    pub(super) fn read(&mut self, operand: Operand) -> Operand {
        let mut operand = operand.dereferenced();
        let span = operand.span();
        match (&operand.ty, operand.expr.ty.element()) {
            (Ty::Display(items), _) => return self.display_as_array(items, span),
            (Ty::Text, Type::CharRef) => operand.expr = operand.expr.converted(Type::Text),
            (Ty::Array(array), Type::CharRef) if matches!(array.element, Ty::Text) => {
                let texts = Type::open_array(Type::Text, array.rank).reference();
                let references = vec![Argument::Value(operand.clone().address())];
                operand.expr = Expr::function(op73::REFERENCED_STRINGS, references, texts, span).dereferenced();
            }
            (Ty::Array(array), Type::Object(_)) if matches!(array.element, Ty::Device | Ty::Interrupt) => {
                let (lowered, handles) = (operand.ty.lower(), vec![Argument::Value(operand.clone().address())]);
                operand.expr = match operand.each_element() {
                    Some(each) => {
                        let values = each.into_iter().map(|element| self.convert(element, &array.element)).collect();
                        Expr::new(ExprKind::Array(values), lowered, span)
                    }
                    None => {
                        let view = Type::open_array(lowered.element().clone(), array.rank).reference();
                        Expr::function(op73::HANDLE_REFERENCES, handles, view, span).dereferenced()
                    }
                };
            }
            _ => {}
        }
        operand.is_variable = operand.is_invalid();
        operand
    }

    fn display_as_array(&mut self, items: &[Operand], span: Span) -> Operand {
        let items: Vec<Operand> = items.iter().map(|item| self.read(item.clone())).collect();
        let Some(row) = self.common_type(&items, "the items of an array display") else {
            return Operand::invalid(span);
        };
        let rank = if let Ty::Array(row) = &row { row.rank + 1 } else { 1 };
        if rank > MOST_DIMENSIONS {
            return self.refuse(codes::LIMIT, span, format!("an array has at most {MOST_DIMENSIONS} dimensions"));
        }
        let display = Operand::computed(ExprKind::Invalid, Ty::Display(items.into_iter().map(rows_of).collect()), span);
        let ty = Ty::array(row.element().clone(), rank, bounds_from_one(&display, rank));
        Operand::value(self.coerce(display, &ty), ty)
    }

    /// The narrowest type that all these values widen to. None if an error has been reported.
    fn common_type(&mut self, values: &[Operand], what: &str) -> Option<Ty> {
        let mut common = values.first()?.ty.clone();
        for value in values {
            if value.is_invalid() {
                return None;
            }
            let wider =
                self.wider(&common, &value.ty).filter(|wider| !wider.is_object() && wider.lower() != Type::Invalid);
            let Some(wider) = wider else {
                let (first, second) = (self.describe(&common), self.describe(&value.ty));
                let message = format!("{what} must be values of one type, but are {first} and {second}");
                self.error(codes::TYPE_MISMATCH, value.span(), message);
                return None;
            };
            common = wider;
        }
        Some(common)
    }

    fn wider(&self, first: &Ty, second: &Ty) -> Option<Ty> {
        Some(match (first, second) {
            (Ty::Int(one), Ty::Int(other)) => Ty::Int(*one.max(other)),
            (Ty::Int(one) | Ty::Real(one), Ty::Int(other) | Ty::Real(other)) => Ty::Real(*one.max(other)),
            (Ty::String(one), Ty::String(other)) => Ty::String(*one.max(other)),
            (Ty::String(_) | Ty::Text, Ty::String(_) | Ty::Text) => Ty::Text,
            (Ty::Format(_), Ty::Format(_)) => Ty::Format(None),
            (Ty::Label(one), Ty::Label(other)) if one.is_empty() || other.is_empty() => Ty::Label(Rc::new([])),
            (Ty::Label(one), Ty::Label(other)) => Ty::Label(one.iter().chain(other.iter()).cloned().collect()),
            (Ty::Array(one), Ty::Array(other)) if one.rank == other.rank && one.may_have_extents_of(other) => {
                let bounds = one.bounds.clone().filter(|_| other.bounds.is_some());
                Ty::array(self.wider(&one.element, &other.element)?, one.rank, bounds)
            }
            (Ty::Array(_) | Ty::Procedure(_), _) => return None,
            _ => self.same(first, second).then(|| first.clone())?,
        })
    }

    fn conditional(
        &mut self,
        condition: &'t syntax::Expr,
        first: &'t syntax::Expr,
        second: &'t syntax::Expr,
        span: Span,
    ) -> Operand {
        let condition = self.value_of(condition, &Ty::BOOL);
        let values = [self.value(first), self.value(second)];
        let Some(ty) = self.common_type(&values, "the two results of IF") else { return Operand::invalid(span) };
        let least_digits = least_digits(&values[0], &values[1]);
        let [first, second] = values.map(|value| {
            let converted = self.convert(value, &ty);
            Box::new(self.retyped(converted, ty.lower()))
        });
        Operand { least_digits, ..Operand::computed(ExprKind::If(Box::new(condition), first, second), ty, span) }
    }
}

/// Turns an array that was a display back into one, so that it can be a row of a larger display.
fn rows_of(row: Operand) -> Operand {
    let (ExprKind::Array(values), Ty::Array(array)) = (&row.expr.kind, &row.ty) else { return row };
    let Some(bounds) = &array.bounds else { return row };
    let row_length = values.len() / types::extent(bounds[0]).max(1) as usize;
    let part = |values: &[Expr]| match values {
        [only] if array.rank == 1 => Operand::value(only.clone(), array.element.clone()),
        _ => rows_of(Operand::computed(ExprKind::Array(values.to_vec()), array.row(), row.span())),
    };
    Operand::computed(ExprKind::Invalid, Ty::Display(values.chunks(row_length.max(1)).map(part).collect()), row.span())
}

/// For a result that has the larger precision of two operands.
fn least_digits(left: &Operand, right: &Operand) -> Option<u32> {
    left.least_digits.or(right.least_digits).map(|_| left.digits().max(right.digits()))
}

fn literal_operand(literal: &Literal, span: Span) -> Operand {
    let (value, ty) = match *literal {
        Literal::Integer { value, digits } => (Constant::Fixed(value), Ty::Int(digits.min(MOST_INT_DIGITS))),
        Literal::Real { value, digits } => (Constant::Float(value), Ty::Real(digits.min(MOST_REAL_DIGITS))),
        Literal::Bits { value, length, .. } => (Constant::Bits(value), Ty::Bin(length)),
        Literal::String(ref text) => (Constant::Chars(text.clone()), Ty::String(text.len() as u32)),
        Literal::Clock(micros) => (Constant::Clock(micros), Ty::Clock),
        Literal::Duration(micros) => (Constant::Duration(micros), Ty::Duration),
    };
    Operand::computed(ExprKind::Constant(value), ty, span)
}
