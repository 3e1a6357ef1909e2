//! Names, elements, slices, components and selections.

use super::Checker;
use super::names::Meaning;
use super::types::{ArrayTy, Ty};
use super::value::{Value, ValueForm};
use crate::ast::{Expr, ExprKind, Selection, Subscript};
use crate::check::limits::LONGEST_STRING;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::Kind;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, Name, StringKind};

/// A part of a place is a place.
fn form_of_part(whole: ValueForm) -> ValueForm {
    if let ValueForm::Place { .. } = whole { whole } else { ValueForm::Computed }
}

impl Checker<'_> {
    pub(super) fn name(&mut self, name: &Name) -> Value {
        if let Some(Meaning::Value(value)) = self.find(&name.text) {
            let mut value = Value::clone(value);
            value.expr.span = name.span;
            return value;
        }
        if self.is_predefined(&name.text) {
            return self.predefined_call(name, &[], name.span);
        }
        self.named_value(name)
    }

    pub(super) fn application(&mut self, whole: &tree::Expr, list: &[tree::Expr], span: Span) -> Value {
        if let Some(name) = whole.as_name().filter(|name| self.is_predefined(&name.text)) {
            return self.predefined_call(&name, list, span);
        }
        let mut value = self.expression(whole);
        if matches!(&value.ty, Ty::Ref { target, .. } if matches!(**target, Ty::Procedure(_))) {
            value = self.dereferenced(value);
        }
        if let Ty::Procedure(signature) = &value.ty {
            let gives_array = matches!(&signature.result, Ty::Ref { target, .. } if matches!(**target, Ty::Array(_)));
            if !(gives_array && signature.parameters.is_empty()) {
                return self.call(value, list, span);
            }
        }
        let value = self.follow(value);
        let Ty::Array(array) = &value.ty else {
            self.check_all(list);
            if value.is_invalid() {
                return Value::invalid(span);
            }
            let message =
                format!("`{}` is {}, not an array or a procedure", self.text(whole.span), self.show(&value.ty));
            return self.refuse(codes::SUBSCRIPT, span, message);
        };
        if !self.has_rank(array, list.len(), span) {
            return Value::invalid(span);
        }
        let indices =
            list.iter().enumerate().map(|(dimension, index)| self.subscript(array, dimension, index)).collect();
        let element = array.element.clone();
        Value::new(ExprKind::Element(value.expr.into(), indices), element, span).with_form(form_of_part(value.form))
    }

    /// Finds the errors in expressions whose place is itself in error.
    pub(super) fn check_all(&mut self, list: &[tree::Expr]) {
        list.iter()
            .filter(|item| !matches!(item.kind, Written::Range(..)))
            .for_each(|item| drop(self.expression(item)));
    }

    fn has_rank(&mut self, array: &ArrayTy, subscripts: usize, span: Span) -> bool {
        if subscripts != array.rank {
            self.diagnostics.subscript_count(span, array.rank, subscripts);
        }
        subscripts == array.rank
    }

    fn subscript(&mut self, array: &ArrayTy, dimension: usize, written: &tree::Expr) -> Expr {
        let index = self.fixed(written, "a subscript");
        if let Some(&(lower, upper)) = array.bounds.as_ref().and_then(|bounds| bounds.get(dimension))
            && let Some(value) = self.program.evaluate_fixed(&index).filter(|value| !(lower..=upper).contains(value))
        {
            let message = format!("the subscript {value} lies outside the bounds {lower}:{upper}");
            self.unless_lenient(codes::SUBSCRIPT, written.span, message);
        }
        index
    }

    /// None unless this is an array with a range as its last subscript.
    pub(super) fn slice(&mut self, written: &tree::Expr) -> Option<Value> {
        let Written::Apply(whole, list) = &written.kind else { return None };
        let (tree::Expr { kind: Written::Range(first, last), .. }, leading) = list.split_last()? else { return None };
        let (value, span) = (self.value(whole), written.span);
        let array = match &value.ty {
            Ty::Array(array) if self.has_rank(array, list.len(), span) => array,
            Ty::Array(_) | Ty::Invalid => return Some(Value::invalid(span)),
            other => return Some(self.refuse(codes::SUBSCRIPT, span, format!("{} has no slices", self.show(other)))),
        };
        let index = |(dimension, index)| Subscript::Index(self.subscript(array, dimension, index));
        let mut subscripts: Vec<_> = leading.iter().enumerate().map(index).collect();
        let (first, last) = (self.subscript(array, leading.len(), first), self.subscript(array, leading.len(), last));
        let bounds = self.program.evaluate_fixed(&first).zip(self.program.evaluate_fixed(&last));
        if let Some((first, last)) = bounds.filter(|(first, last)| first > last) {
            return Some(self.refuse(codes::SUBSCRIPT, span, format!("the slice {first}:{last} is empty")));
        }
        subscripts.push(Subscript::Range(first, last));
        let ty = Ty::array(array.element.clone(), 1, bounds.map(|bounds| vec![bounds]));
        let open = Ty::array(array.element.clone(), 1, None).lower();
        let expr = Expr::new(ExprKind::Slice(value.expr.into(), subscripts), open, span);
        Some(Value { expr, ty, form: form_of_part(value.form) })
    }

    pub(super) fn component(&mut self, whole: &tree::Expr, name: &Name, span: Span) -> Value {
        let value = self.value(whole);
        let components = match value.ty {
            Ty::Struct(record) => &self.structures[record.index()].components[..],
            Ty::Invalid => return Value::invalid(span),
            _ => &[],
        };
        let Some(index) = components.iter().position(|component| component.name == name.text) else {
            let known: Vec<&str> = components.iter().map(|component| &*component.name).collect();
            let shown = self.show(&value.ty);
            self.diagnostics.no_component(&shown, name, &known);
            return Value::invalid(span);
        };
        let mut form = form_of_part(value.form);
        if let ValueForm::Place { is_inv, .. } = &mut form {
            *is_inv |= components[index].is_inv;
        }
        Value::new(ExprKind::Field(value.expr.into(), index), components[index].ty.clone(), span).with_form(form)
    }

    pub(super) fn selection(&mut self, string: &tree::Expr, kind: StringKind, range: &tree::Expr, span: Span) -> Value {
        let string = self.value(string);
        self.selection_of(string, kind, range, span)
    }

    pub(super) fn selection_of(&mut self, string: Value, kind: StringKind, range: &tree::Expr, span: Span) -> Value {
        let (from, to) = match &range.kind {
            Written::Range(first, last) => (&**first, Some(&**last)),
            _ => (range, None),
        };
        let first = self.fixed(from, "a position");
        let last = to.map(|last| self.fixed(last, "a position"));
        let whole = match (kind, &string.ty) {
            (StringKind::Bit, Ty::Bit(length)) | (StringKind::Char, Ty::Char(length)) => i64::from(*length),
            (StringKind::Char, Ty::Text) => LONGEST_STRING.into(),
            (_, Ty::Invalid) => return Value::invalid(span),
            (_, other) => {
                let wanted = if kind == StringKind::Bit { "BIT" } else { "CHAR" };
                return self.refuse(
                    codes::SUBSCRIPT,
                    span,
                    format!("`.{wanted}` does not select from {}", self.show(other)),
                );
            }
        };
        let known = [Some(&first), last.as_ref()].map(|position| self.program.evaluate_fixed(position?));
        if let Some(outside) = known.into_iter().flatten().find(|position| !(1..=whole).contains(position)) {
            let message = format!("position {outside} lies outside {}", self.show(&string.ty));
            self.unless_lenient(codes::SUBSCRIPT, range.span, message);
        }
        let distance = match (known, to) {
            (_, None) => Some(0),
            ([Some(first), Some(last)], _) => last.checked_sub(first),
            (_, Some(to)) => self.distance(from, to),
        };
        let (ty, last) = match (distance, kind) {
            (Some(distance), _) if !(0..whole).contains(&distance) => {
                let fault = if distance < 0 { "ends before it begins" } else { "is longer than its string" };
                return self.refuse(codes::SUBSCRIPT, range.span, format!("this selection {fault}"));
            }
            (Some(distance), StringKind::Bit) => (Ty::Bit(distance as u32 + 1), None),
            (Some(distance), StringKind::Char) => (Ty::Char(distance as u32 + 1), None),
            (None, StringKind::Char) => (Ty::Text, last),
            (None, StringKind::Bit) => {
                return self.refuse(
                    codes::SUBSCRIPT,
                    range.span,
                    "the length of a BIT selection must be constant, as in `i:i+3`",
                );
            }
        };
        let is_writable = string.is_writable() || string.form == ValueForm::Selection { is_writable: true };
        let selection = Selection { string: string.expr, first, last };
        Value::new(ExprKind::Select(selection.into()), ty, span).with_form(ValueForm::Selection { is_writable })
    }

    /// `last - first`, if both are one expression apart from constants that are added to it.
    fn distance(&self, first: &tree::Expr, last: &tree::Expr) -> Option<i64> {
        let ((base, from), (other, to)) = (self.base_and_offset(first), self.base_and_offset(last));
        let visible = |span| self.text(span).bytes().filter(|byte| !byte.is_ascii_whitespace());
        if visible(base).eq(visible(other)) { to.checked_sub(from) } else { None }
    }

    fn base_and_offset(&self, position: &tree::Expr) -> (Span, i64) {
        if let Written::Dyadic(operator, operands) = &position.kind
            && matches!(operator.kind, Kind::Plus | Kind::Minus)
            && let Some(step) = self.simple_constant(&operands.1)
        {
            let (base, offset) = self.base_and_offset(&operands.0);
            return (
                base,
                if operator.kind == Kind::Plus { offset.saturating_add(step) } else { offset.saturating_sub(step) },
            );
        }
        (position.span, 0)
    }

    fn simple_constant(&self, written: &tree::Expr) -> Option<i64> {
        match &written.kind {
            Written::Literal(tree::Literal::Fixed(value, _)) => Some(*value),
            Written::Name(name) if let Some(Meaning::Value(value)) = self.find(name) => self.fixed_constant_of(value),
            _ => None,
        }
    }
}
