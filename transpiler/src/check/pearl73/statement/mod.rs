//! Blocks, and the statements for program control.

mod assignment;
mod jump;
mod task;

pub(super) use jump::{RoutineResult, label_may_be};

use super::Checker;
use super::operand::Operand;
use super::scope::Meaning;
use super::types::Ty;
use crate::ast::{
    self, Constant, Expr, ExprKind, Role, Routine, RoutineId, RoutineKind, Stmt, StmtKind, Type, Variable,
};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form, StatementKind};

/// The statements of a segment or a response. If that is a block, it needs no second one around it.
pub(super) fn statements_of(segment: &syntax::Statement) -> &[syntax::Statement] {
    if let StatementKind::Block(statements) = &segment.kind { statements } else { std::slice::from_ref(segment) }
}

impl<'t> Checker<'t> {
    /// Checks the code of a routine, in the scope of its parameters.
    pub(super) fn routine_body(&mut self, routine: RoutineId, statements: &'t [syntax::Statement]) {
        let mut body = self.block(statements, Some(routine));
        self.finish_routine(routine, &mut body);
        self.program[routine].body = body;
    }

    /// Checks a segment or a response as a routine of its own.
    fn inner_routine(&mut self, name: String, kind: RoutineKind, code: &'t syntax::Statement, span: Span) -> RoutineId {
        let routine = self.program.add_routine(Routine::new(name, span, kind, self.routine()));
        self.routine_body(routine, statements_of(code));
        if kind == RoutineKind::Response && matches!(code.kind, StatementKind::Block(_)) {
            let block = StmtKind::Block(std::mem::take(&mut self.program[routine].body));
            self.program[routine].body.push(Stmt::new(block, span));
        }
        routine
    }

    fn block(&mut self, statements: &'t [syntax::Statement], routine: Option<RoutineId>) -> Vec<Stmt> {
        let scope = self.new_scope(routine);
        self.within(scope, |checker| {
            checker.list_declarations(statements);
            let mut body = Vec::new();
            let last_declaration = statements.iter().rposition(Self::is_declaration).unwrap_or(0);
            for (position, statement) in statements.iter().enumerate() {
                let start = body.len();
                if Self::is_declaration(statement) {
                    checker.scope_mut().head.is_late |= start > 0;
                    checker.reach_declaration(statement);
                } else {
                    checker.statement(statement, false, &mut body);
                    if position < last_declaration {
                        checker.used_bodies();
                    }
                }
                body.splice(start..start, std::mem::take(&mut checker.scope_mut().head.late));
            }
            checker.deferred_bodies();
            let head = std::mem::take(&mut checker.scope_mut().head);
            let mut block = head.declarations;
            let (tasks, others): (Vec<_>, Vec<_>) =
                head.setup.into_iter().partition(|statement| matches!(statement.kind, StmtKind::DeclareTask(..)));
            block.extend(tasks.into_iter().chain(others).chain(head.assignments).chain(body));
            block
        })
    }

    /// Statements that belong to the current block. Within CASE, a label alone is a jump.
    fn branch(&mut self, statements: &'t [syntax::Statement], in_case: bool) -> Vec<Stmt> {
        let mut out = Vec::new();
        statements.iter().for_each(|statement| self.statement(statement, in_case, &mut out));
        out
    }

    fn statement(&mut self, statement: &'t syntax::Statement, in_case: bool, out: &mut Vec<Stmt>) {
        let span = statement.span;
        let kind = match &statement.kind {
            StatementKind::Skip => return,
            StatementKind::Invalid => StmtKind::Evaluate(Expr::invalid(span)),
            StatementKind::Label(label) => return out.extend(self.place_label(label, span)),
            StatementKind::Expression(syntax::Expr { kind: Form::Assign(target, value), .. }) => {
                return self.assignment(target, value, span, out);
            }
            StatementKind::Expression(target) if in_case && self.names_label(target) => self.goto(target, span),
            StatementKind::Expression(call) | StatementKind::Call(call) => self.call_statement(call),
            StatementKind::Goto(target) => self.goto(target, span),
            StatementKind::Return(value) => return self.return_statement(value.as_ref(), span, out),
            StatementKind::Block(statements) => StmtKind::Block(self.block(statements, self.routine())),
            StatementKind::Group(statements) => return out.extend(self.branch(statements, in_case)),
            StatementKind::If(condition, first, second) => StmtKind::If(
                self.value_of(condition, &Ty::BOOL),
                self.branch(first, in_case),
                self.branch(second, in_case),
            ),
            StatementKind::Case(selector, alternatives, otherwise) => self.case(selector, alternatives, otherwise),
            StatementKind::Loop(head, body) => self.repetition(head, body),
            StatementKind::Task(statement) => return self.task_statement(statement, span, out),
            StatementKind::Synchronize(operation, operands) => self.synchronization(*operation, operands),
            StatementKind::Interrupt(operation, interrupt) => {
                let interrupts = self.each_object(interrupt, &Ty::Interrupt).into_iter();
                return out.extend(interrupts.map(|one| Stmt::new(StmtKind::Interrupt(*operation, one), span)));
            }
            StatementKind::Response(signals, code) => self.response(signals, code, span),
            StatementKind::Induce(signal) => StmtKind::Induce(Some(self.object(signal, &Ty::Signal)), None),
            StatementKind::Io(io) => return self.input_output(io, span, out),
            StatementKind::Declare(_)
            | StatementKind::DeclareTasks(_)
            | StatementKind::DeclareOperator(_)
            | StatementKind::DeclareType(_)
            | StatementKind::Standard(_) => {
                self.error(codes::DECLARATION, span, "a GROUP, IF or CASE holds no declarations")
                    .hint("put BEGIN and END around the declaration and its uses");
                self.reach_declaration(statement);
                return;
            }
        };
        out.push(Stmt::new(kind, span));
    }

    fn call_statement(&mut self, call: &'t syntax::Expr) -> StmtKind {
        let (head, arguments) = match &call.kind {
            Form::Apply(head, arguments) => (&**head, &arguments[..]),
            _ => (call, &[][..]),
        };
        let head = self.uncalled(head);
        StmtKind::Evaluate(self.procedure_call(head, arguments, call.span))
    }

    fn input_output(&mut self, statement: &'t syntax::IoStatement, span: Span, out: &mut Vec<Stmt>) {
        self.flow.does_io.extend(self.routine());
        self.io_statement(statement, span, out);
        if let syntax::IoStatement::Move { gauge: Some(gauge), .. } = statement
            && let Some(Meaning::Operand(procedure)) = self.peek(&gauge.procedure.text)
            && let ExprKind::Procedure(routine) = procedure.expr.kind
        {
            self.flow.gauges.push((routine, gauge.procedure.span));
        }
    }

    fn case(
        &mut self,
        selector: &'t syntax::Expr,
        alternatives: &'t [Vec<syntax::Statement>],
        otherwise: &'t [syntax::Statement],
    ) -> StmtKind {
        let selector = self.integer(selector);
        let mut arms = Vec::new();
        for (number, alternative) in (1..).zip(alternatives) {
            let span = alternative.first().map_or(selector.span, |first| first.span);
            let choice = Expr::constant(Constant::Fixed(number), selector.ty.clone(), span);
            arms.push(ast::CaseArm { choices: vec![(choice, None)], body: self.branch(alternative, true) });
        }
        StmtKind::Case(Box::new(ast::Case { selector, arms, otherwise: self.branch(otherwise, true) }))
    }

    fn repetition(&mut self, head: &'t syntax::LoopHead, body: &'t [syntax::Statement]) -> StmtKind {
        let [from, by, to] = [&head.from, &head.by, &head.to].map(|limit| {
            let limit = self.integer(limit.as_ref()?);
            Some(if limit.ty == Type::Invalid { limit } else { self.retyped(limit, Ty::INT.lower()) })
        });
        let routine = self.routine();
        let scope = self.new_scope(routine);
        let repetition = self.within(scope, |checker| {
            let counter = head.counter.as_ref().map(|name| {
                let variable = Variable::new(name.to_string(), name.span, Ty::INT.lower(), Role::Counter, routine);
                let id = checker.program.add_variable(variable);
                checker.introduce(
                    name,
                    Meaning::Operand(Operand::value(checker.program.variable(id, name.span), Ty::INT)),
                );
                id
            });
            let condition = head.condition.as_ref().map(|condition| checker.value_of(condition, &Ty::BOOL));
            ast::Loop { counter, from, by, to, condition, body: checker.block(body, routine) }
        });
        // The scope of the counter is no block, so what the condition needs is declared around the loop.
        let temporaries = std::mem::take(&mut self.scope_at(scope).head.declarations);
        self.scope_mut().head.declarations.extend(temporaries);
        StmtKind::Loop(Box::new(repetition))
    }
}
