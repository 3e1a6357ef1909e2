//! Expressions, in three stages of use: as written, with functions called, and with references followed too.

use super::Checker;
use super::names::Meaning;
use super::types::Ty;
use super::value::{Value, ValueForm};
use crate::ast::operations::op;
use crate::ast::{Binary, Constant, Expr, ExprKind, Type, Unary};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, ExprKind as Written, Measure, Name};

impl Checker<'_> {
    /// A procedure that is named without arguments is not called yet, since a REF PROC may want it.
    pub(super) fn expression(&mut self, written: &tree::Expr) -> Value {
        let span = written.span;
        match &written.kind {
            Written::Literal(literal) => self.literal(literal, span),
            Written::Name(text) => self.name(&Name { text: text.clone(), span }),
            Written::Apply(whole, list) => self.application(whole, list, span),
            Written::Range(..) => self.refuse(
                codes::SUBSCRIPT,
                span,
                "a slice stands only in the item list of an input or output statement",
            ),
            Written::Component(whole, name) => self.component(whole, name, span),
            Written::Select(string, kind, range) => self.selection(string, *kind, range, span),
            Written::Parenthesized(inner) => {
                let value = self.expression(inner);
                let is_data = value.is_place() && value.ty.is_simple();
                if is_data || matches!(value.form, ValueForm::Selection { .. }) {
                    value.with_form(ValueForm::Computed)
                } else {
                    value
                }
            }
            Written::Monadic(..) if written.is_least_number() => {
                Value::constant(Constant::Fixed(i64::MIN), Ty::Fixed(63), span).with_form(ValueForm::Literal)
            }
            Written::Monadic(..) | Written::Dyadic(..) => self.operation(written),
            Written::Task(task) => {
                let expr = self.task_or_current(task.as_deref(), span);
                Value { expr, ty: Ty::Task, form: ValueForm::Place { is_inv: false, depth: Some(0) } }
            }
            Written::Priority(task) => {
                let task = self.task_or_current(task.as_deref(), span);
                Value::computed(task.method(op::CURRENT_PRIORITY, Vec::new(), Type::Fixed(15)), Ty::Fixed(15))
            }
            Written::Try(list) => {
                let semaphores = list.iter().map(|semaphore| self.object(semaphore, &Ty::Sema)).collect();
                Value::new(ExprKind::TryRequest(semaphores), Ty::BOOL, span)
            }
            Written::SizeOf(object, measure) => self.size_of_object(object, *measure, span),
            Written::SizeOfType(spec) => {
                let ty = self.data_type(spec);
                self.size_constant(&ty, span)
            }
            Written::If(parts) => self.conditional(parts, span),
            Written::Assign(target, value) => self.assignment_expression(target, value, span),
            Written::ByType(place, spec) => {
                let (place, ty) = (self.value(place), self.data_type(spec));
                self.reinterpreted(place, ty)
            }
            Written::Invalid => Value::invalid(span),
        }
    }

    /// With a function called, but a reference not followed.
    pub(super) fn operand(&mut self, written: &tree::Expr) -> Value {
        let value = self.expression(written);
        self.called(value)
    }

    pub(super) fn value(&mut self, written: &tree::Expr) -> Value {
        let value = self.expression(written);
        self.follow(value)
    }

    /// Calls a procedure that was named without arguments, and refuses one that gives no value.
    pub(super) fn called(&mut self, value: Value) -> Value {
        let span = value.span();
        let value = if let Ty::Procedure(_) = value.ty { self.call(value, &[], span) } else { value };
        match value.ty {
            Ty::Unit => self.refuse(codes::CALL, span, "this procedure has no result, so it is not an operand"),
            _ => value,
        }
    }

    /// Calls functions and follows references, until a value or an object is left.
    pub(super) fn follow(&mut self, mut value: Value) -> Value {
        loop {
            value = match value.ty {
                Ty::Procedure(_) | Ty::Unit => self.called(value),
                Ty::Ref { .. } | Ty::CharRef { .. } => self.dereferenced(value),
                _ => return value,
            };
        }
    }

    /// A FIXED of any precision. `what` names its purpose in an error.
    pub(super) fn fixed(&mut self, written: &tree::Expr, what: &str) -> Expr {
        self.fixed_value(written, what).expr
    }

    pub(super) fn fixed_value(&mut self, written: &tree::Expr, what: &str) -> Value {
        let value = self.value(written);
        match value.ty {
            Ty::Fixed(_) => value,
            Ty::Invalid => Value::invalid(written.span),
            _ => self.refuse(
                codes::TYPE_MISMATCH,
                written.span,
                format!("{what} must be FIXED, not {}", self.show(&value.ty)),
            ),
        }
    }

    /// A value of exactly this type.
    pub(super) fn typed(&mut self, written: &tree::Expr, ty: &Ty, what: &str) -> Expr {
        let value = self.value(written);
        if self.same_type(&value.ty, ty) {
            return value.expr;
        }
        let message = format!("{what} must be {}, not {}", self.show(ty), self.show(&value.ty));
        let lacks_unit =
            (value.ty.is_number() && matches!(ty, Ty::Duration)).then(|| self.text(written.span).to_owned());
        let diagnostic = self.error(codes::TYPE_MISMATCH, written.span, message);
        if let Some(number) = lacks_unit {
            diagnostic.lacks_unit(&number);
        } else if value.ty.is_number() && matches!(ty, Ty::Bit(1)) {
            diagnostic.hint("compare it, as in `x /= 0`");
        }
        Expr::invalid(written.span)
    }

    /// A task, semaphore, bolt, interrupt or signal, perhaps through a reference.
    pub(super) fn object(&mut self, written: &tree::Expr, kind: &Ty) -> Expr {
        let value = match (written.as_name(), kind) {
            (Some(name), Ty::Task) if let Some(task) = self.task_hidden_by_data(&name) => {
                self.symbol_value(&task, &name)
            }
            (Some(name), Ty::Task) if self.symbol(&name, Meaning::is_task, &[]).is_none() => Value::invalid(name.span),
            _ => self.value(written),
        };
        if self.same_type(&value.ty, kind) {
            return value.expr;
        }
        let message =
            format!("expected a {}, but `{}` is {}", self.show(kind), self.text(written.span), self.show(&value.ty));
        self.refuse(codes::WRONG_KIND, written.span, message).expr
    }

    fn task_hidden_by_data(&self, name: &Name) -> Option<Meaning> {
        let is_reference = matches!(self.find(&name.text), Some(Meaning::Value(value)) if value.ty.is_reference());
        self.module().tasks.get(&name.text).filter(|_| !is_reference).cloned()
    }

    fn task_or_current(&mut self, task: Option<&tree::Expr>, span: Span) -> Expr {
        task.map_or(Expr::new(ExprKind::CurrentTask, Type::TASK, span), |task| self.object(task, &Ty::Task))
    }

    /// FIXED(31), though a program may treat a size that is known as the number that it is.
    fn size_constant(&mut self, ty: &Ty, span: Span) -> Value {
        match self.size_of(ty) {
            Some(bytes) => {
                Value::constant(Constant::Fixed(bytes as i64), Ty::Fixed(31), span).with_form(ValueForm::Literal)
            }
            None => self.refuse(codes::OPERANDS, span, format!("{} has no size", self.show(ty))),
        }
    }

    fn size_of_object(&mut self, written: &tree::Expr, measure: Measure, span: Span) -> Value {
        let object = match written.as_name().and_then(|name| self.find(&name.text)) {
            Some(Meaning::Type(ty)) => Value::computed(Expr::invalid(span), ty.clone()),
            _ => self.expression(written),
        };
        let measured = |how, object: Value| Expr::unary(how, object.expr, Type::Fixed(31), span);
        let size = match (measure, &object.ty) {
            (_, Ty::Invalid) => return Value::invalid(span),
            (Measure::Max, Ty::CharRef { .. }) => measured(Unary::Capacity, object),
            (Measure::Length, Ty::CharRef { .. }) => measured(Unary::Length, object),
            (Measure::Max | Measure::Length, other) => {
                let message = format!("MAX and LENGTH measure a REF CHAR(), not {}", self.show(other));
                return self.refuse(codes::OPERANDS, span, message);
            }
            (Measure::Bytes, Ty::Text) => measured(Unary::Length, object),
            (Measure::Bytes, Ty::Array(array)) if array.bounds.is_none() => {
                let each = self.size_constant(&array.element, span).expr;
                Expr::binary(Binary::Multiply, measured(Unary::Capacity, object), each, Type::Fixed(31), span)
            }
            (Measure::Bytes, ty) => return self.size_constant(ty, span),
        };
        Value::computed(size, Ty::Fixed(31))
    }

    fn conditional(&mut self, [condition, then, otherwise]: &[tree::Expr; 3], span: Span) -> Value {
        let condition = self.typed(condition, &Ty::BOOL, "a condition");
        let (mut then, mut otherwise) = (self.operand(then), self.operand(otherwise));
        let is_pointer = |value: &Value| value.ty.is_reference() || matches!(value.ty, Ty::Nil);
        if !is_pointer(&then) || !is_pointer(&otherwise) {
            (then, otherwise) = (self.follow(then), self.follow(otherwise));
        }
        let ty = match (&then.ty, &otherwise.ty) {
            (Ty::Invalid, _) | (_, Ty::Invalid) => return Value::invalid(span),
            (Ty::Fixed(one), Ty::Fixed(other)) => Ty::Fixed(*one.max(other)),
            (Ty::Float(one), Ty::Float(other)) => Ty::Float(*one.max(other)),
            (Ty::Bit(one), Ty::Bit(other)) => Ty::Bit(*one.max(other)),
            (Ty::Char(one), Ty::Char(other)) => Ty::Char(*one.max(other)),
            (Ty::Text, other) | (other, Ty::Text) if other.is_string() => Ty::Text,
            (Ty::Nil | Ty::Fixed(_), other) => other.clone(),
            (Ty::Ref { is_inv: false, .. }, other @ Ty::Ref { .. }) => other.clone(),
            (one, _) => one.clone(),
        };
        if ty.is_object() || matches!(ty, Ty::Array(_) | Ty::Nil) {
            return self.refuse(codes::OPERANDS, span, format!("an IF expression cannot give {}", self.show(&ty)));
        }
        if !self.same_type(&then.ty, &otherwise.ty) {
            self.note_choice(span, "an IF expression has the type of the branch to which the other is assignable");
        }
        let (then, otherwise) = (self.coerce(then, &ty), self.coerce(otherwise, &ty));
        Value::new(ExprKind::If(condition.into(), then.into(), otherwise.into()), ty, span)
    }
}
