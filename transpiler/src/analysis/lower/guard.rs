//! Puts statements under a `Catch`, whose body becomes a closure: jumps across its edge go through a variable.

use super::{CHOSEN_LABEL, Lowering, SIGNAL, label_constant, switch, variable_of};
use crate::analysis::tree::{self, made};
use crate::ast::{Binary, Comparison, Expr, LabelId, Type};
use crate::lowered::{Catch, Stmt, StmtKind};
use crate::source::Span;

/// The way back into a guarded block: a handler notes the label and runs the `Catch` again.
pub(super) struct Reentry {
    /// Holds the label to start at, or nothing for the first statement.
    next: Expr,
    again: LabelId,
    entries: Vec<LabelId>,
}

impl Reentry {
    pub(super) fn jump(&mut self, label: LabelId, span: Span) -> Vec<Stmt> {
        if !self.entries.contains(&label) {
            self.entries.push(label);
        }
        let chosen = label_constant(label, CHOSEN_LABEL, span);
        vec![Stmt::new(StmtKind::Assign(self.next.clone(), chosen), span), made(StmtKind::Goto(self.again), span)]
    }

    /// Goes to the label that has been noted. With one label it is an `if`, which can enclose what is skipped.
    fn dispatch(&self, span: Span) -> Vec<Stmt> {
        let jump = |label| vec![made(StmtKind::Goto(label), span)];
        let [only] = self.entries[..] else {
            return switch(
                self.next.clone(),
                self.entries.iter().map(|&label| (label, jump(label))).collect(),
                Vec::new(),
            );
        };
        let chosen = label_constant(only, CHOSEN_LABEL, span);
        let is_chosen = Expr::binary(Binary::Compare(Comparison::Equal), self.next.clone(), chosen, Type::BOOL, span);
        vec![made(StmtKind::If(is_chosen, jump(only), Vec::new()), span)]
    }
}

impl Lowering<'_> {
    pub(super) fn signal_variable(&mut self, span: Span) -> Expr {
        self.local("signal", SIGNAL, span)
    }

    pub(super) fn reentry(&mut self, span: Span) -> Reentry {
        Reentry {
            next: self.local("resume_at", CHOSEN_LABEL, span),
            again: self.label("guarded", span),
            entries: Vec::new(),
        }
    }

    /// Guards all of a block but its declarations.
    pub(super) fn guard_block(
        &mut self,
        block: &mut Vec<Stmt>,
        reentry: Reentry,
        signal: &Expr,
        handler: Vec<Stmt>,
        returns: bool,
    ) {
        let span = signal.span;
        let mut body = block.split_off(tree::declaration_count(block));
        if !reentry.entries.is_empty() {
            body.splice(0..0, reentry.dispatch(span));
            block.extend([self.declaration(&reentry.next, None, span), made(StmtKind::Label(reentry.again), span)]);
        }
        block.push(self.guard(body, signal, handler, returns));
    }

    /// No jump may lead into `body` from outside.
    pub(super) fn guard(&mut self, mut body: Vec<Stmt>, signal: &Expr, handler: Vec<Stmt>, returns: bool) -> Stmt {
        let span = signal.span;
        let inside = tree::labels_in(&body);
        let (exit, end, returned) =
            (self.local("exit", CHOSEN_LABEL, span), self.label("body", span), self.label("return", span));
        // Keeps the routine's result until it can be returned.
        let result = self.local("result", self.program[self.routine].result.clone(), span);
        let mut exits: Vec<(LabelId, Vec<Stmt>)> = Vec::new();
        let mut has_result = false;
        tree::replace_each(&mut body, &mut |statement, out| {
            let span = statement.span;
            let (label, afterwards) = match statement.kind {
                StmtKind::Goto(label) if !inside.contains(&label) => (label, StmtKind::Goto(label)),
                StmtKind::Return(value) if !returns => {
                    has_result |= value.is_some();
                    let kept = value.map(|value| {
                        out.push(Stmt::new(StmtKind::Assign(result.clone(), value), span));
                        result.clone()
                    });
                    (returned, StmtKind::Return(kept))
                }
                _ => return out.push(statement),
            };
            if exits.iter().all(|(known, _)| *known != label) {
                exits.push((label, vec![made(afterwards, span)]));
            }
            out.push(Stmt::new(StmtKind::Assign(exit.clone(), label_constant(label, CHOSEN_LABEL, span)), span));
            out.push(made(StmtKind::Goto(end), span));
        });
        body.push(made(StmtKind::Label(end), span));
        let signal = variable_of(signal);
        let catch = made(StmtKind::Catch(Box::new(Catch { body, returns, signal, handler })), span);
        if exits.is_empty() {
            return catch;
        }
        let variables = [&exit].into_iter().chain(has_result.then_some(&result));
        let mut block: Vec<Stmt> = variables.map(|variable| self.declaration(variable, None, span)).collect();
        block.push(catch);
        block.extend(switch(exit, exits, Vec::new()));
        made(StmtKind::Block(block), span)
    }
}
