//! The items of a statement: what it writes, and what it reads into.

use super::format::ListEntry;
use crate::ast::operations::op90;
use crate::ast::{self, Binary, Comparison, Expr, StmtKind, Subscript, Type};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::check::pearl90::value::{Value, ValueForm};
use crate::diagnostic::codes;
use crate::syntax::pearl90::tree::{self, ExprKind};

/// The number of BadArraySegmentSignal.
const BAD_ARRAY_SEGMENT: i64 = 1214;

/// What a statement needs besides its chain.
#[derive(Default)]
pub(super) struct Extras {
    /// Conditions under which it only reports a failure to its RST, each with that assignment.
    pub refusals: Vec<(Expr, StmtKind)>,
    /// Assignments around it, for a target that is part of a string.
    pub before: Vec<StmtKind>,
    pub after: Vec<StmtKind>,
}

impl Checker<'_> {
    pub(super) fn string_value(&mut self, given: &tree::Expr, user: &str) -> Expr {
        let value = self.value(given);
        if value.ty.is_string() || value.is_invalid() {
            return value.expr;
        }
        let message = format!("{user} needs a character string, and this is {}", self.show(&value.ty));
        self.refuse(codes::TYPE_MISMATCH, given.span, message).expr
    }

    pub(super) fn output_item(&mut self, item: &tree::Expr) -> Value {
        let value = self.slice(item).unwrap_or_else(|| self.value(item));
        self.transferable(value)
    }

    fn transferable(&mut self, value: Value) -> Value {
        let element = value.ty.element();
        let is_data = element.is_simple() || matches!(element, Ty::Text | Ty::Struct(_) | Ty::Invalid);
        if is_data && !self.holds_ref(element) {
            return value;
        }
        self.refuse(codes::TRANSFER, value.span(), format!("{} cannot be transferred", self.show(&value.ty)))
    }

    /// A variable that a statement changes. A `REF CHAR()` keeps its type; any other REF is followed.
    pub(super) fn input_item(&mut self, item: &tree::Expr, extras: Option<&mut Extras>) -> Value {
        let value = match (self.slice(item), &item.kind) {
            (Some(slice), _) => slice,
            (None, ExprKind::Monadic(operator, reference)) if &*operator.name.text == "CONT" => {
                let reference = self.operand(reference);
                if reference.ty.is_reference() || reference.is_invalid() { reference } else { self.operand(item) }
            }
            (None, _) => self.operand(item),
        };
        self.target(value, extras)
    }

    pub(super) fn target(&mut self, value: Value, extras: Option<&mut Extras>) -> Value {
        let span = value.span();
        match value.ty {
            Ty::CharRef { is_inv: false } if value.is_place() => return value,
            Ty::CharRef { .. } => return self.refuse(codes::NOT_ASSIGNABLE, span, "this string cannot be changed"),
            _ => {}
        }
        let value = self.follow(value);
        let value = self.transferable(value);
        let holds_inv = matches!(value.ty.element(), Ty::Struct(record) if self.structure(*record).holds_inv);
        match (value.form, extras) {
            _ if value.is_invalid() || value.is_writable() && !holds_inv => value,
            (ValueForm::Selection { is_writable: true }, Some(extras)) => {
                let value = self.named_twice(value, extras);
                let part = self.add_temporary("part", value.ty.lower(), span);
                let part = self.program.variable(part, span);
                extras.before.push(StmtKind::Assign(part.clone(), value.expr.clone()));
                extras.after.push(StmtKind::Assign(value.expr, part.clone()));
                Value::computed(part, value.ty)
            }
            (ValueForm::Selection { .. }, _) => {
                self.refuse(codes::NOT_ASSIGNABLE, span, "input cannot go into a part of a string")
            }
            _ => self.refuse(codes::NOT_ASSIGNABLE, span, "input needs a variable that may be changed"),
        }
    }

    /// A target that the statement will name twice, whose calls are therefore made before it.
    pub(super) fn named_twice(&mut self, mut target: Value, extras: &mut Extras) -> Value {
        if target.expr.has_effect() {
            target.expr.each_subscript_mut(&mut |subscript| {
                let name = self.add_temporary("subscript", subscript.ty.clone(), subscript.span);
                let name = self.program.variable(name, subscript.span);
                extras.before.push(StmtKind::Assign(name.clone(), std::mem::replace(subscript, name)));
            });
        }
        target
    }

    /// A leading RST also catches a slice that is empty, as it does in OpenPEARL.
    pub(super) fn refuse_empty_slices(&self, items: &[Value], list: &[ListEntry], extras: &mut Extras) {
        let Some(ListEntry::Store { method: op90::RST, target: status }) = list.first() else { return };
        for item in items.iter().filter(|item| item.ty.count().is_none()) {
            if let ast::ExprKind::Slice(_, subscripts) = &item.expr.kind
                && let Some(Subscript::Range(first, last)) = subscripts.last()
                && !item.expr.has_effect()
                && let (&Type::Fixed(one), &Type::Fixed(other)) = (&first.ty, &last.ty)
            {
                let [first, last] = [first, last].map(|bound| bound.clone().converted(Type::Fixed(one.max(other))));
                let is_empty = Expr::binary(Binary::Compare(Comparison::Greater), first, last, Type::BOOL, item.span());
                let number = Expr::integer(BAD_ARRAY_SEGMENT, item.span()).converted(status.ty.clone());
                extras.refusals.push((is_empty, StmtKind::Assign(status.clone(), number)));
            }
        }
    }

    /// A variable that gets a position or a count.
    pub(super) fn fixed_target(&mut self, given: &tree::Expr, user: &str) -> Expr {
        let value = self.value(given);
        if value.is_invalid() || value.is_writable() && matches!(value.ty, Ty::Fixed(_)) {
            return value.expr;
        }
        self.refuse(codes::NOT_ASSIGNABLE, given.span, format!("{user} needs a FIXED variable that may be changed"))
            .expr
    }

    /// Adds the types of the simple values in an item, and tells whether those were all. It stops at `most`.
    pub(super) fn simple_types(&self, ty: &Ty, most: usize, types: &mut Vec<Ty>) -> bool {
        match ty {
            _ if types.len() >= most => false,
            Ty::Struct(record) => {
                self.structure(*record).components.iter().all(|component| self.simple_types(&component.ty, most, types))
            }
            Ty::Array(array) => {
                (0..ty.count().unwrap_or(1)).all(|_| self.simple_types(&array.element, most, types))
                    && ty.count().is_some()
            }
            _ => {
                types.push(ty.clone());
                true
            }
        }
    }
}
