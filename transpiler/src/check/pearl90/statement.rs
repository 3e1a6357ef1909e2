//! Blocks and lists of statements.

use super::Checker;
use super::types::Ty;
use crate::ast::operations::op;
use crate::ast::{Argument, Stmt, StmtKind, Synchronization, Type};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, StmtKind as Written};

impl Checker<'_> {
    /// The declarations and statements of a block whose scope has been opened.
    pub(super) fn block_body(&mut self, statements: &[tree::Stmt]) -> Vec<Stmt> {
        let outer_temporaries = std::mem::take(&mut self.frame().temporaries);
        let (mut out, mut pending) = (Vec::with_capacity(statements.len()), Vec::new());
        self.announce_types(statements);
        let mut has_begun = false;
        for statement in statements {
            match &statement.kind {
                Written::Declaration(declaration) => {
                    if has_begun
                        && !matches!(**declaration, tree::Declaration::Routine(_) | tree::Declaration::Format(..))
                    {
                        self.unless_lenient(
                            codes::DECLARATION,
                            statement.span,
                            "declarations come before the statements of a block",
                        );
                    }
                    self.declaration(declaration, statement.span, &mut pending, &mut out);
                }
                Written::Empty | Written::InlineCode(_) | Written::Invalid => {}
                _ => has_begun = true,
            }
        }
        let (declarations, site) = (out.len(), self.site);
        for (site, work) in pending {
            self.site = site;
            self.complete(work, &mut out);
        }
        self.site = site;
        let labels = self.frame().labels.add();
        let outer_labels = self.frame().labels.switch_to(labels);
        self.declare_labels(statements, None);
        for statement in statements {
            match statement.kind {
                Written::Declaration(_) => self.place_labels(statement, &mut out),
                _ => self.statement(statement, &mut out),
            }
        }
        self.frame().labels.switch_to(outer_labels);
        let temporaries = std::mem::replace(&mut self.frame().temporaries, outer_temporaries);
        let declare = |variable| Stmt::new(StmtKind::Declare(variable), self.program[variable].span);
        out.splice(declarations..declarations, temporaries.into_iter().map(declare));
        out
    }

    pub(super) fn statements(&mut self, statements: &[tree::Stmt]) -> Vec<Stmt> {
        let mut out = Vec::with_capacity(statements.len());
        statements.iter().for_each(|statement| self.statement(statement, &mut out));
        out
    }

    fn statement(&mut self, statement: &tree::Stmt, out: &mut Vec<Stmt>) {
        self.place_labels(statement, out);
        let span = statement.span;
        let kind = match &statement.kind {
            Written::Empty => return,
            Written::Invalid => return self.frame().is_opaque = true,
            Written::Declaration(declaration) => {
                self.error(
                    codes::DECLARATION,
                    span,
                    "a declaration stands at the head of a block, not within IF or CASE",
                )
                .hint("move it up, or look for a missing FIN above");
                return self.declaration(declaration, span, &mut Vec::new(), out);
            }
            Written::Assign(target, value) => return self.assignment(target, value, span, out),
            Written::Call(call) => self.call_statement(call),
            Written::Block(block) => return self.block(block, statement, out),
            Written::If(condition, then, otherwise) => StmtKind::If(
                self.typed(condition, &Ty::BOOL, "a condition"),
                self.statements(then),
                self.statements(otherwise),
            ),
            Written::Case(case) => self.case(case, span),
            Written::Loop(repetition) => return self.repetition(repetition, statement, out),
            Written::Exit(name) => self.exit(name.as_ref(), span),
            Written::Goto(label) => self.goto(label),
            Written::Return(value) => self.return_statement(value.as_ref(), span),
            Written::Task(tasking) => self.task_statement(tasking, span),
            Written::Synchronize(operation, list) => {
                let is_semaphore = matches!(operation, Synchronization::Request | Synchronization::Release);
                let kind = if is_semaphore { Ty::Sema } else { Ty::Bolt };
                StmtKind::Synchronize(*operation, list.iter().map(|object| self.object(object, &kind)).collect())
            }
            Written::SetSemaphore(count, semaphore) => {
                let count = Argument::Count(self.fixed(count, "the count of SEMASET"));
                StmtKind::Evaluate(self.object(semaphore, &Ty::Sema).method(op::SET_SEMA, vec![count], Type::Unit))
            }
            Written::Interrupt(operation, interrupt) => {
                StmtKind::Interrupt(*operation, self.object(interrupt, &Ty::Interrupt))
            }
            Written::On(reaction) => self.on(reaction, span),
            Written::Induce(signal, number) => self.induce(signal.as_ref(), number.as_ref(), span),
            Written::Io(transfer) => return self.io_statement(transfer, span, out),
            Written::InlineCode(code) => {
                self.frame().is_opaque = true;
                self.inline_code(code, span)
            }
        };
        out.push(Stmt::new(kind, span));
    }

    pub(super) fn inline_code(&mut self, code: &str, span: Span) -> StmtKind {
        let fate = if self.is_on_module_level() { "stays only as a comment" } else { "becomes a hook" };
        self.warning(codes::INLINE_CODE, span, format!("inline C++ is not translated; it {fate}"));
        StmtKind::InlineCode(code.to_owned())
    }
}
