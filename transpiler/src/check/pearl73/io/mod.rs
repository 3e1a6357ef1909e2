//! The system division and the statements of chapter 5.

mod data;
mod element;
mod file;
mod format;
mod format_code;
mod formatted;
mod gauge;
mod moving;
mod pairing;
mod system;
mod terminal;
mod wiring;

use std::collections::{HashMap, HashSet};

use super::Checker;
use crate::ast::operations::{Operation, op73};
use crate::ast::{Argument, Expr, Object, Opaque, Stmt, StmtKind, Type, VariableId, Widths};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::IoStatement;

pub(super) use file::ENQUIRY_FUNCTIONS;

pub(super) const DEVICE: Type = Type::Object(Object::Device);
pub(super) const FILE: Type = Type::Object(Object::File);
pub(super) const FORMAT: Type = Type::Opaque(Opaque::Format);
/// Any of the runtime's builders, which no variable holds.
const BUILDER: Type = Type::Opaque(Opaque::Builder);

/// Each item of a list becomes a call in one chain, and rustc cannot compile a chain of any length.
const LONGEST_LIST: usize = 1000;

#[derive(Default)]
pub(super) struct IoState {
    /// The devices of the system divisions, and arrays of them.
    devices: HashMap<VariableId, system::Connected>,
    signal_count: i64,
    /// The elements of each format constant and of each concatenation of known formats, by its place.
    formats: HashMap<Span, element::Elements>,
    named_formats: HashMap<VariableId, element::Elements>,
    /// Files whose declarations name no data set.
    nameless_files: HashSet<VariableId>,
}

impl<'t> Checker<'t> {
    pub(super) fn io_statement(&mut self, statement: &'t IoStatement, span: Span, out: &mut Vec<Stmt>) {
        let chain = match statement {
            IoStatement::Formatted(formatted) => self.formatted(formatted, span),
            IoStatement::Move { source, sink, gauge } => {
                return out.extend(self.move_statement(source, sink, gauge.as_ref(), span));
            }
            IoStatement::Close(files) => return self.close(files, span, out),
            IoStatement::Transfer { source, sink, quantity } => self.transfer(source, sink, quantity.as_ref(), span),
            IoStatement::Create { name, kind, sizes, device } => Some(self.create(name, *kind, sizes, device, span)),
            IoStatement::Open { file, name, device } => Some(self.open(file, name.as_ref(), device)),
            IoStatement::Delete { names, device } => Some(self.delete(names, device, span)),
            IoStatement::Lock(names) => Some(finished(self.data_sets(names, span), op73::LOCK, Vec::new())),
            IoStatement::Unlock(names) => Some(finished(self.data_sets(names, span), op73::UNLOCK, Vec::new())),
        };
        out.extend(chain.map(|chain| Stmt::new(StmtKind::Evaluate(chain), span)));
    }

    /// None if the list is too long, which has then been reported.
    fn require_short(&mut self, length: usize, span: Span) -> Option<()> {
        if length > LONGEST_LIST {
            self.error(codes::LIMIT, span, format!("a list for input or output has at most {LONGEST_LIST} items"));
        }
        (length <= LONGEST_LIST).then_some(())
    }
}

/// One more call in a chain.
fn then(chain: Expr, method: Operation, arguments: Vec<Argument>) -> Expr {
    chain.method(method, arguments, BUILDER)
}

/// The statement that a chain and its last call make.
fn finished(chain: Expr, method: Operation, arguments: Vec<Argument>) -> Expr {
    chain.method(method, arguments, Type::Unit).into_transfer(Widths::WhenReached)
}

fn count(number: i64, span: Span) -> Argument {
    Argument::Count(Expr::integer(number, span))
}
