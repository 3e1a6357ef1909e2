//! OPEN and CLOSE.

use std::rc::Rc;

use super::dation::DationType;
use super::then;
use crate::ast::operations::op90;
use crate::ast::{Argument, Expr};
use crate::check::pearl90::Checker;
use crate::check::pearl90::types::Ty;
use crate::diagnostic::codes;
use crate::syntax::pearl90::tree::{self, FormatKind, IoOperation, IoStatement};

/// Words that rule each other out.
const RIVALS: [&[&str]; 2] = [&["OLD", "NEW", "ANY"], &["CAN", "PRM"]];

impl Checker<'_> {
    /// The dation of a statement or of a library procedure.
    pub(super) fn used_dation(&mut self, object: &tree::Expr) -> Option<(Expr, Rc<DationType>)> {
        let value = self.value(object);
        match value.ty {
            Ty::Dation(dation) if dation.is_system && !self.is_rtos_uh() => {
                self.error(codes::TRANSFER, object.span, "a SYSTEM dation cannot be used for input or output")
                    .hint("declare a user dation that is CREATED on it");
            }
            Ty::Dation(dation) => return Some((value.expr, dation)),
            Ty::Invalid => {}
            other => {
                let message = format!("a dation is needed here, and this is {}", self.show(&other));
                self.error(codes::WRONG_KIND, object.span, message);
            }
        }
        None
    }

    pub(super) fn open_or_close(&mut self, statement: &IoStatement) -> Option<Expr> {
        let is_open = statement.operation == IoOperation::Open;
        let dation = self.used_dation(&statement.object);
        let mut calls = Vec::new();
        let mut words: Vec<&str> = Vec::new();
        for item in &statement.formats {
            let (word, arguments) = match &item.kind {
                FormatKind::Word(word, arguments) if item.factor.is_none() => (&*word.text, &arguments[..]),
                _ => ("", &[][..]),
            };
            let call = match (word, arguments) {
                ("IDF", [name]) if is_open => (op90::IDF, Some(Argument::Source(self.string_value(name, "IDF")))),
                ("RST", [status]) => (op90::RST, Some(Argument::Borrow(self.status_variable(status)))),
                ("OLD", []) if is_open => (op90::OLD, None),
                ("NEW", []) if is_open => (op90::NEW_FILE, None),
                ("ANY", []) if is_open => (op90::ANY, None),
                ("CAN", []) => (op90::CAN, None),
                ("PRM", []) => (op90::PRM, None),
                ("EXCLUSIVE", []) if is_open => {
                    self.note_choice(item.span, "EXCLUSIVE has no effect");
                    continue;
                }
                _ => {
                    let allowed = if is_open { "OPEN takes IDF(name), OLD, NEW, ANY," } else { "CLOSE takes" };
                    self.error(codes::TRANSFER, item.span, format!("{allowed} CAN, PRM and RST(variable)"));
                    continue;
                }
            };
            let rivals = RIVALS.iter().find(|rivals| rivals.contains(&word)).copied().unwrap_or_default();
            if let Some(rival) = words.iter().find(|&&earlier| earlier != word && rivals.contains(&earlier)) {
                self.error(codes::TRANSFER, item.span, format!("{word} contradicts {rival}"));
            } else if word == "IDF" && words.contains(&word) {
                self.error(codes::TRANSFER, item.span, "IDF is given twice");
            } else if words.contains(&word) {
                self.warning(codes::DOUBTFUL, item.span, format!("{word} is given twice; the last one counts"));
            }
            words.push(word);
            calls.push(call);
        }
        if let Some(word) = words.iter().find(|word| matches!(**word, "OLD" | "NEW"))
            && !words.contains(&"IDF")
            && !self.is_rtos_uh()
        {
            self.error(codes::TRANSFER, statement.object.span, format!("{word} needs IDF with the name of the file"));
        }
        let start = then(dation?.0, if is_open { op90::OPEN } else { op90::CLOSE }, []);
        Some(calls.into_iter().fold(start, |chain, (name, argument)| then(chain, name, argument)))
    }
}
