//! The 1973 RESPONSE, and blocks that other routines jump to.
//!
//! A response to INDUCE or to an I/O signal is called where the signal arises. The four signals of computing unwind to
//! the block that set the response, as a jump does to the block that owns its label.

use foldhash::HashSet;

use super::{BlockTables, CHOSEN_LABEL, Lowering, SEGMENT, SIGNAL, each_of_block, switch};
use crate::analysis::tree::{self, made};
use crate::ast::{self, Argument, Expr, ExprKind, LabelId, Object, Opaque, Role, RoutineId, Type};
use crate::lowered::{Stmt, StmtKind};
use crate::source::Span;

const OUTCOME: Type = Type::Opaque(Opaque::Outcome);
use crate::ast::operations::{op, op73};

/// What the responses of a whole program may be for.
#[derive(Default)]
pub(super) struct ResponseSurvey {
    any: bool,
    to_transfers: bool,
    /// The responses for which a block needs a `Catch`: they, or ones that they set, may be for a signal that unwinds.
    unwinding: HashSet<RoutineId>,
}

#[derive(PartialEq)]
enum SignalOrigin {
    Computing,
    Transfer,
    Induce,
    Unknown,
}

fn origin(program: &ast::Program, signal: &Expr) -> SignalOrigin {
    match &signal.kind {
        ExprKind::Variable(name) if program[*name].role == Role::Constant => {
            program[*name].initial.as_ref().map_or(SignalOrigin::Unknown, |value| origin(program, value))
        }
        ExprKind::Runtime(call) => match call.operation {
            op73::OVERFLOW | op73::ZERODIVIDE | op73::BOUNDS | op73::NILREFERENCE => SignalOrigin::Computing,
            op73::CONVERSION | op73::ENDOFFILE | op73::IOERROR => SignalOrigin::Transfer,
            op::USER_SIGNAL => SignalOrigin::Induce,
            _ => SignalOrigin::Unknown,
        },
        _ => SignalOrigin::Unknown,
    }
}

impl ResponseSurvey {
    pub(super) fn new(program: &ast::Program) -> Self {
        let mut survey = Self::default();
        program.each_statement(&mut |statement| {
            if let ast::StmtKind::Response(signals, code) = &statement.kind {
                survey.any = true;
                survey.to_transfers |= may_come_from(program, signals, SignalOrigin::Transfer);
                survey.unwinding.extend(unwinds(program, signals, *code).then_some(*code));
            }
        });
        survey
    }

    /// Lets a response go on after an I/O statement that has failed.
    pub(super) fn offer_transfer(&self, call: Expr) -> Expr {
        let is_transfer = matches!(call.kind, ExprKind::Transfer(_)) && call.is_failing_operation();
        if is_transfer && self.to_transfers { respond(Expr { ty: OUTCOME, ..call }) } else { call }
    }

    pub(super) fn induce(&self, kind: Expr, number: Option<Expr>, span: Span) -> StmtKind {
        let operation = if number.is_some() { op::INDUCE_NUMBERED } else { op::INDUCE };
        let arguments = [Argument::Value(kind)].into_iter().chain(number.map(Argument::Count)).collect();
        let signal = Expr::function(operation, arguments, SIGNAL, span);
        match self.any {
            true => StmtKind::Evaluate(respond(Expr::function(op::ERR, vec![Argument::Value(signal)], OUTCOME, span))),
            false => StmtKind::Fail(signal),
        }
    }
}

fn may_come_from(program: &ast::Program, signals: &[Expr], wanted: SignalOrigin) -> bool {
    signals.iter().map(|signal| origin(program, signal)).any(|own| own == wanted || own == SignalOrigin::Unknown)
}

fn unwinds(program: &ast::Program, signals: &[Expr], code: RoutineId) -> bool {
    let mut found = may_come_from(program, signals, SignalOrigin::Computing);
    each_of_block(&program[code].body, &mut |statement| {
        found |= matches!(&statement.kind, ast::StmtKind::Response(signals, code) if unwinds(program, signals, *code));
    });
    found
}

fn respond(outcome: Expr) -> Expr {
    let span = outcome.span;
    Expr::function(op::RESPOND, vec![Argument::Value(outcome)], Type::Unit, span)
}

impl Lowering<'_> {
    pub(super) fn set_response(
        &mut self,
        signals: Vec<Expr>,
        code: RoutineId,
        span: Span,
        tables: &mut BlockTables,
    ) -> StmtKind {
        tables.unwinds |= self.responses.unwinding.contains(&code);
        let table =
            tables.responses.get_or_insert_with(|| self.local("responses", Type::Object(Object::Responses), span));
        let set = |signal: Expr| {
            let segment = Expr::new(ExprKind::Procedure(code), SEGMENT, span);
            let arguments = vec![Argument::Value(signal), Argument::Value(segment)];
            made(StmtKind::Evaluate(table.clone().method(op::SET_HANDLER, arguments, Type::Unit)), span)
        };
        StmtKind::Block(signals.into_iter().map(set).collect())
    }

    pub(super) fn catch_jumps_and_signals(
        &mut self,
        block: &mut Vec<Stmt>,
        span: Span,
        labels: &[LabelId],
        responses: Option<Expr>,
        returns: bool,
    ) {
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
                let follow = switch(target, arms, vec![made(StmtKind::Fail(jump.clone()), span)]);
                match respond {
                    Some(respond) => vec![self.guard(respond, &jump, follow, false)],
                    None => follow,
                }
            }
        };
        self.guard_block(block, reentry, &signal, handler, returns);
    }
}
