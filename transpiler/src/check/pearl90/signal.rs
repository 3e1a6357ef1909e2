//! ON, INDUCE and the variables of RST.

use super::Checker;
use super::types::Ty;
use crate::ast::{self, Expr, StmtKind};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, StmtKind as Written, TaskOperation};

/// The statement with which a reaction ends.
fn last_of(reaction: &tree::Stmt) -> &tree::Stmt {
    match &reaction.kind {
        Written::Block(block) => block.statements.last().map_or(reaction, last_of),
        _ => reaction,
    }
}

impl Checker<'_> {
    pub(super) fn on(&mut self, written: &tree::Reaction, span: Span) -> StmtKind {
        let frame = self.frame();
        let was_in_reaction = std::mem::replace(&mut frame.is_in_reaction, true);
        if was_in_reaction || !frame.enclosing.is_empty() {
            self.error(codes::SIGNAL, span, "ON cannot stand in a block, a loop or a reaction")
                .hint("move it to the top level of the task or procedure");
        }
        let signal = self.object(&written.signal, &Ty::Signal);
        let status = written.status.as_ref().map(|status| self.status_variable(status));
        let body = written.body.as_ref().map(|reaction| self.reaction(reaction));
        match (&body, &status) {
            (None, None) => {
                self.error(codes::SIGNAL, span, "ON needs a reaction after `:`, or RST");
            }
            (None, Some(_)) => {
                self.note_choice(span, "after the signal, the statement that follows in this body runs");
                self.differs(span, "this ON catches the signal each time", "only the first occurrence is caught");
            }
            _ => {}
        }
        self.frame().is_in_reaction = was_in_reaction;
        StmtKind::On(ast::Reaction { signal, status, body }.into())
    }

    fn reaction(&mut self, written: &tree::Stmt) -> Vec<ast::Stmt> {
        let body = self.statements(std::slice::from_ref(written));
        if !self.can_reach_end(&body) {
            return body;
        }
        let last = last_of(written);
        if matches!(&last.kind, Written::Task(tasking) if tasking.operation == TaskOperation::Terminate) {
            self.unless_lenient(codes::SIGNAL, last.span, "the TERMINATE that ends a reaction names no task");
        } else if self.has_result() {
            self.error(
                codes::SIGNAL,
                last.span,
                "this reaction can run off its end, which leaves the function without a value",
            );
        } else {
            self.note_choice(written.span, "a reaction that runs off its end leaves its procedure, or ends its task");
        }
        body
    }

    pub(super) fn induce(&mut self, signal: Option<&tree::Expr>, number: Option<&tree::Expr>, span: Span) -> StmtKind {
        if signal.is_none() && !self.frame().is_in_reaction {
            self.error(codes::SIGNAL, span, "outside a reaction, INDUCE needs the name of a signal");
        }
        let signal = signal.map(|signal| self.object(signal, &Ty::Signal));
        StmtKind::Induce(signal, number.map(|number| self.fixed(number, "an error number")))
    }

    pub(super) fn status_variable(&mut self, written: &tree::Expr) -> Expr {
        let value = self.value(written);
        match value.ty {
            Ty::Fixed(15..) if value.is_writable() => value.expr,
            Ty::Invalid => Expr::invalid(written.span),
            _ => {
                self.refuse(
                    codes::SIGNAL,
                    written.span,
                    "RST needs a variable of FIXED(15) or wider that can be changed",
                )
                .expr
            }
        }
    }
}
