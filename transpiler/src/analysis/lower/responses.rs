//! The 1973 RESPONSE, and blocks that other routines jump to.
//!
//! A response to INDUCE or to an I/O signal is called where the signal arises. The four signals of computing unwind to
//! the block that set the response, as a jump does to the block that owns its label.

use super::*;
use crate::ast::Object;
use crate::ast::operations::{op, op73};

/// What the responses of a whole program may be for.
#[derive(Clone, Copy, Default)]
pub(super) struct Survey {
    pub any: bool,
    pub to_transfers: bool,
}

#[derive(PartialEq)]
enum Origin {
    Computing,
    Transfer,
    Induce,
    Unknown,
}

fn origin(program: &Program, signal: &Expr) -> Origin {
    match &signal.kind {
        ExprKind::Variable(name) if program[*name].role == Role::Constant => {
            program[*name].initial.as_ref().map_or(Origin::Unknown, |value| origin(program, value))
        }
        ExprKind::Runtime(call) => match call.operation {
            op73::OVERFLOW | op73::ZERODIVIDE | op73::BOUNDS | op73::NILREFERENCE => Origin::Computing,
            op73::CONVERSION | op73::ENDOFFILE | op73::IOERROR => Origin::Transfer,
            op::USER_SIGNAL => Origin::Induce,
            _ => Origin::Unknown,
        },
        _ => Origin::Unknown,
    }
}

impl Survey {
    pub(super) fn new(program: &Program) -> Self {
        let mut survey = Self::default();
        program.each_statement(&mut |statement| {
            if let StmtKind::Response(signals, _) = &statement.kind {
                survey.any = true;
                survey.to_transfers |=
                    signals.iter().any(|signal| matches!(origin(program, signal), Origin::Transfer | Origin::Unknown));
            }
        });
        survey
    }
}

impl Lowering<'_> {
    /// Lowers the RESPONSE statements of a block. Gives their table if an unwinding signal may need it.
    pub(super) fn set_responses(&mut self, block: &mut Vec<Stmt>, span: Span) -> Option<Expr> {
        let mut found = false;
        tree::each_of_block(block, &mut |statement| found |= matches!(statement.kind, StmtKind::Response(..)));
        if !found {
            return None;
        }
        let table = self.declare(
            block,
            "responses",
            Expr::function(op::ENTER_RESPONSES, vec![], Type::Object(Object::Responses), span),
        );
        let mut unwinds = false;
        tree::each_of_block(block, &mut |statement| {
            let StmtKind::Response(signals, routine) = &statement.kind else { return };
            let span = statement.span;
            unwinds |= signals
                .iter()
                .any(|signal| matches!(origin(self.program, signal), Origin::Computing | Origin::Unknown));
            let set = |signal: &Expr| {
                let segment = Expr::new(ExprKind::Procedure(*routine), SEGMENT, span);
                let arguments = vec![Argument::Value(signal.clone()), Argument::Value(segment)];
                made(StmtKind::Evaluate(table.clone().method(op::SET_HANDLER, arguments, Type::Unit)), span)
            };
            statement.kind = StmtKind::Block(signals.iter().map(set).collect());
        });
        unwinds.then_some(table)
    }

    pub(super) fn catch_jumps_and_signals(
        &mut self,
        block: &mut Vec<Stmt>,
        span: Span,
        responses: Option<Expr>,
        returns: bool,
    ) {
        let labels = self.labels.caught_in(block);
        if labels.is_empty() && responses.is_none() {
            return;
        }
        let (signal, mut reentry) = (self.signal_variable(span), self.reentry(span));
        let respond = responses.map(|table| {
            let call = table.method(op::HANDLE_BY_RESPONSE, vec![Argument::Value(signal.clone())], Type::Unit);
            vec![made(StmtKind::Evaluate(call), span)]
        });
        let handler = match self.labels.frame(self.routine).filter(|_| !labels.is_empty()) {
            None => respond.unwrap_or_default(),
            Some(frame) => {
                let jump = if respond.is_some() { self.signal_variable(span) } else { signal.clone() };
                let frame = self.program.variable(frame, span);
                let target = frame.method(op::JUMP_TARGET, vec![Argument::Borrow(jump.clone())], CHOSEN_LABEL);
                let arms = labels.iter().map(|&label| (label, reentry.jump(label, tree::made_at(span)))).collect();
                let follow = switch(target, arms, vec![made(fail(jump.clone()), span)]);
                match respond {
                    Some(respond) => vec![self.guard(respond, &jump, follow, false)],
                    None => follow,
                }
            }
        };
        self.guard_block(block, reentry, &signal, handler, returns);
    }
}
