//! PUT, GET, WRITE, READ, SEND, TAKE and CONVERT.

use std::collections::VecDeque;

use super::dation::{DationType, TransferClass, offers};
use super::format::{ListContext, ListEntry};
use super::item::Extras;
use super::pairing::{item_argument, with_entry};
use super::{CHAIN, count, then};
use crate::ast::operations::{Operation, op90};
use crate::ast::{Argument, Expr, Type, Unary};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::check::pearl90::value::Value;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::IoOperation::{
    self, Close, ConvertFrom, ConvertTo, Get, Open, Put, Read, Send, Take, Write,
};
use crate::syntax::pearl90::tree::{self, Direction, IoStatement};

fn keyword(operation: IoOperation) -> &'static str {
    match operation {
        Open => "OPEN",
        Close => "CLOSE",
        Put => "PUT",
        Get => "GET",
        Write => "WRITE",
        Read => "READ",
        Send => "SEND",
        Take => "TAKE",
        ConvertTo | ConvertFrom => "CONVERT",
    }
}

fn start(operation: IoOperation) -> Operation {
    match operation {
        Open => op90::OPEN,
        Close => op90::CLOSE,
        Put => op90::PUT,
        Get => op90::GET,
        Write => op90::WRITE,
        Read => op90::READ,
        Send => op90::SEND,
        Take => op90::TAKE,
        ConvertTo => op90::CONVERT_TO,
        ConvertFrom => op90::CONVERT_FROM,
    }
}

fn is_input(operation: IoOperation) -> bool {
    matches!(operation, Get | Read | Take | ConvertFrom)
}

impl Checker<'_> {
    /// The chain of a statement, without its end.
    pub(super) fn transfer(&mut self, statement: &IoStatement, span: Span, extras: &mut Extras) -> Option<Expr> {
        let operation = statement.operation;
        let items: Vec<_> = statement.items.iter().map(|item| self.statement_item(item, operation, extras)).collect();
        if items.is_empty() && statement.formats.is_empty() {
            let message = format!("this {} has neither items nor a BY list", keyword(operation));
            self.warning(codes::TRANSFER, span, message);
        }
        if matches!(operation, ConvertTo | ConvertFrom) {
            return self.convert_statement(statement, &items, span, extras);
        }

        let dation = self.used_dation(&statement.object);
        let usage = ListContext { operation: Some(operation), dation: dation.as_ref().map(|(_, ty)| &**ty) };
        let list = self.checked_list(statement, usage, span);
        self.refuse_empty_slices(&items, &list, extras);
        let (dation, ty) = dation?;
        self.check_operation(operation, &ty, statement.object.span);
        let chain = then(dation, start(operation), []);
        if matches!(operation, Put | Get) {
            return Some(self.paired(chain, &items, &list, is_input(operation)));
        }

        if let (Take | Send, [_, second, ..], false) = (operation, &items[..], self.is_rtos_uh()) {
            self.error(codes::TRANSFER, second.span(), format!("{} moves one item at most", keyword(operation)));
        }
        // Each S of READ and WRITE belongs to the item of the same rank.
        let is_binary = matches!(operation, Read | Write);
        let (mut chain, mut byte_counts) = (chain, VecDeque::new());
        for entry in &list {
            match entry {
                ListEntry::Store { method: op90::COUNT, target } if is_binary => byte_counts.push_back(target.clone()),
                _ => chain = with_entry(chain, entry, None),
            }
        }
        for item in items {
            let mut item = match &ty.class {
                TransferClass::Binary(Some(data)) | TransferClass::Basic(Some(data)) => {
                    self.as_data(item, data, operation)
                }
                _ => item,
            };
            if operation == Take && matches!(item.ty, Ty::Array(_) | Ty::Struct(_)) {
                item = self.named_twice(item, extras);
                chain = then(chain, op90::SHAPED_LIKE, [item_argument(&item, false)]);
            }
            chain = match is_binary {
                true => self.with_image(chain, &item, is_input(operation), byte_counts.pop_front()),
                false => then(chain, op90::ITEM, [item_argument(&item, is_input(operation))]),
            };
        }
        Some(chain)
    }

    fn statement_item(&mut self, item: &tree::Expr, operation: IoOperation, extras: &mut Extras) -> Value {
        if !is_input(operation) {
            return self.output_item(item);
        }
        let extras = self.is_rtos_uh().then_some(extras);
        if operation != Read || self.is_rtos_uh() || !matches!(item.kind, tree::ExprKind::Name(_)) {
            return self.input_item(item, extras);
        }
        let value = self.operand(item);
        if matches!(value.ty, Ty::Ref { ref target, .. } if target.is_simple()) {
            self.error(codes::TRANSFER, item.span, "READ cannot fill a REF").hint("write CONT to read into its target");
        }
        self.target(value, extras)
    }

    /// The BY list, with LIST where items would lack a format.
    fn checked_list(&mut self, statement: &IoStatement, usage: ListContext, span: Span) -> Vec<ListEntry> {
        let known = self.diagnostics.list.len();
        let mut list = self.format_list(&statement.formats, usage);
        let is_text = matches!(statement.operation, Put | Get | ConvertTo | ConvertFrom);
        if !is_text || statement.items.is_empty() || list.iter().any(ListEntry::takes_item) {
            return list;
        }
        if !statement.formats.is_empty() && self.diagnostics.list.len() == known {
            let consequence = if self.is_rtos_uh() { ", so they go by LIST" } else { "" };
            self.strict_error(codes::FORMAT, span, format!("the BY list has no format for the items{consequence}"));
        }
        // Positions come after output and before input, as they usually do.
        let leading =
            list.iter().take_while(|entry| matches!(entry, ListEntry::Store { method: op90::RST, .. })).count();
        let place = if is_input(statement.operation) { list.len() } else { leading };
        let formats = if list.is_empty() { 1 } else { statement.items.len() };
        list.splice(place..place, std::iter::repeat_n(ListEntry::list(span), formats));
        list
    }

    fn check_operation(&mut self, operation: IoOperation, dation: &DationType, span: Span) {
        let wanted = match (operation, &dation.class) {
            (Put | Get, TransferClass::Alphic)
            | (Read | Write, TransferClass::Binary(_))
            | (Take | Send, TransferClass::Basic(_)) => None,
            // RTOS-UH moves text and raw bytes through one dation.
            (Read | Write, TransferClass::Alphic) | (Put | Get, TransferClass::Binary(None)) if self.is_rtos_uh() => {
                None
            }
            (Put | Get, _) => Some("an ALPHIC dation"),
            (Read | Write, _) => Some("a dation of a type, or of ALL"),
            _ => Some("a BASIC dation"),
        };
        if let Some(wanted) = wanted {
            let message = format!("{} needs {wanted}, and this one is {}", keyword(operation), dation.class.show(self));
            self.error(codes::TRANSFER, span, message);
        }
        let (direction, what) = if is_input(operation) { (Direction::In, "output") } else { (Direction::Out, "input") };
        if !offers(dation.direction, direction) {
            self.strict_error(
                codes::TRANSFER,
                span,
                format!("{} is not allowed on an {what} dation", keyword(operation)),
            );
        }
    }

    /// An item of a dation that carries one type. Output is widened to it.
    fn as_data(&mut self, item: Value, data: &Ty, operation: IoOperation) -> Value {
        let element = item.ty.element().clone();
        if self.same_type(&element, data) {
            return item;
        }
        let is_array = matches!(item.ty, Ty::Array(_));
        if is_array && matches!(operation, Take | Send) {
            let (element, data) = (self.show(&element), self.show(data));
            self.warning(
                codes::DOUBTFUL,
                item.span(),
                format!("elements of {element} are moved through a dation of {data}"),
            );
            return item;
        }
        match &item.ty {
            Ty::Array(array) if !is_input(operation) => {
                let sample = Value::computed(Expr::invalid(item.span()), element.clone());
                if self.is_assignable(&sample, data) {
                    let widened = Ty::array(data.clone(), array.rank, None);
                    return Value::computed(item.expr.converted(widened.lower()), widened);
                }
            }
            _ if !is_input(operation) => return Value::computed(self.coerce(item, data), data.clone()),
            // A register has no layout in memory, so its value may be widened as in an assignment.
            _ if operation == Take
                && self.is_assignable(&Value::computed(Expr::invalid(item.span()), data.clone()), &element) =>
            {
                return item;
            }
            _ => {}
        }
        let message = format!("the dation carries {}, and this is {}", self.show(data), self.show(&element));
        self.refuse(codes::TYPE_MISMATCH, item.span(), message)
    }

    fn convert_statement(
        &mut self,
        statement: &IoStatement,
        items: &[Value],
        span: Span,
        extras: &mut Extras,
    ) -> Option<Expr> {
        let list =
            self.checked_list(statement, ListContext { operation: Some(statement.operation), dation: None }, span);
        self.refuse_empty_slices(items, &list, extras);
        if statement.operation == ConvertFrom {
            let text = Argument::Source(self.string_value(&statement.object, "CONVERT"));
            return Some(self.paired(Expr::function(op90::CONVERT_FROM, vec![text], CHAIN, span), items, &list, true));
        }
        let mut target = self.input_item(&statement.object, Some(extras));
        if matches!(target.ty, Ty::CharRef { .. } | Ty::Text) {
            target = self.named_twice(target, extras);
        }
        let measured = |how| Argument::Count(Expr::unary(how, target.expr.clone(), Type::Fixed(31), span));
        let length = match target.ty {
            Ty::Char(length) => count(length.into(), span),
            Ty::CharRef { .. } => measured(Unary::Capacity),
            Ty::Text => measured(Unary::Length),
            Ty::Invalid => return None,
            ref other => {
                let message = format!("CONVERT needs a character string, and this is {}", self.show(other));
                self.error(codes::TYPE_MISMATCH, target.span(), message);
                return None;
            }
        };
        let chain = self.paired(Expr::function(op90::CONVERT_TO, vec![length], CHAIN, span), items, &list, false);
        Some(then(chain, op90::STORE_IN, [Argument::Sink(target.expr)]))
    }
}
