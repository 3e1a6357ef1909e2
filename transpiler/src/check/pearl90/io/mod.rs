//! Dations, devices, input and output, and the library of RTOS-UH. All of it is lowered to calls of the runtime.

mod dation;
mod device;
mod format;
mod image;
mod item;
mod library;
mod open;
mod pairing;
mod shell;
mod system;
mod transfer;

use std::collections::HashMap;
use std::rc::Rc;

pub(super) use self::dation::DationType;
pub(super) use self::library::{is_library_procedure, suits_library};
use super::Checker;
use crate::ast::operations::{Operation, op90};
use crate::ast::{Argument, Expr, Stmt, StmtKind, Type, VariableId};
use crate::ast::{Object, Opaque, Widths};
use crate::diagnostic::Code;
use crate::source::Span;
use crate::syntax::pearl90::tree::{IoOperation, IoStatement, SystemElement};

const DATION: Type = Type::Object(Object::Dation);
/// A statement, or a declaration, between two of its calls.
const CHAIN: Type = Type::Opaque(Opaque::Builder);

/// What is known of the devices of the whole program.
#[derive(Debug, Default)]
pub(super) struct IoState {
    /// By the span of the entry, since several modules may use one user name.
    devices: HashMap<Span, SystemDation>,
    /// The elements behind each user name, for the entries that are attached to it.
    providers: HashMap<Rc<str>, Vec<SystemElement>>,
    /// The system names that have been used, each with its first argument.
    instances: Vec<(Operation, String)>,
    /// The commands of the shell modules, in upper case.
    commands: HashMap<String, Span>,
    /// The FORMATs that are being expanded, the innermost last.
    open_formats: Vec<Rc<str>>,
    /// How many entries the present format list has, with its FORMATs expanded.
    format_entries: usize,
}

#[derive(Debug)]
struct SystemDation {
    variable: VariableId,
    kind: Option<&'static device::Device>,
    has_attributes: bool,
}

/// Adds a call to a chain.
fn then(chain: Expr, operation: Operation, arguments: impl IntoIterator<Item = Argument>) -> Expr {
    chain.method(operation, arguments.into_iter().collect(), CHAIN)
}

fn count(value: i64, span: Span) -> Argument {
    Argument::Count(Expr::integer(value, span))
}

impl Checker<'_> {
    pub(super) fn io_statement(&mut self, statement: &IoStatement, span: Span, out: &mut Vec<Stmt>) {
        let mut extras = item::Extras::default();
        let chain = match statement.operation {
            IoOperation::Open | IoOperation::Close => self.open_or_close(statement),
            _ => self.transfer(statement, span, &mut extras),
        };
        let Some(chain) = chain else { return };
        out.extend(extras.before.into_iter().map(|kind| Stmt::new(kind, span)));
        let mut whole = Stmt::new(StmtKind::Evaluate(self.ended(chain)), span);
        for (condition, report) in extras.refusals {
            whole = Stmt::new(StmtKind::If(condition, vec![Stmt::new(report, span)], vec![whole]), span);
        }
        out.push(whole);
        out.extend(extras.after.into_iter().map(|kind| Stmt::new(kind, span)));
    }

    /// RTOS-UH has ST in place of signals.
    fn ended(&self, chain: Expr) -> Expr {
        let end = if self.is_rtos_uh() { op90::FINISH } else { op90::END };
        chain.method(end, Vec::new(), Type::Unit).into_transfer(Widths::BeforeTheItems)
    }

    /// Reports what PEARL 90 forbids, and the compiler of RTOS-UH leaves to the run time.
    fn strict_error(&mut self, code: &'static Code, span: Span, message: String) {
        if self.is_rtos_uh() {
            self.warning(code, span, message);
        } else {
            self.error(code, span, message);
        }
    }
}
