//! What one statement does, as far as the audit cares.

use crate::ast::operations::{Operation, op73, op90};
use crate::ast::{
    Argument, Callee, Constant, Expr, ExprKind, InterruptOperation, Program, Role, RoutineId, Statement, Stmt,
    StmtKind, Synchronization, TaskStatement, Type,
};

#[derive(Clone, Copy)]
pub(super) enum Event<'a> {
    /// Of a place, or with `through` of what a reference designates.
    Access {
        place: &'a Expr,
        through: bool,
        writes: bool,
    },
    /// A place that is passed to an IDENT parameter.
    Lend(&'a Expr),
    /// A call of the runtime.
    Operate(Operation),
    /// The runtime is given a device, semaphore or other object.
    Use {
        object: &'a Expr,
        usage: DeviceUsage,
    },
    Synchronize(Synchronization, &'a [Expr]),
    /// A TRY, at a point where it has succeeded or where its outcome is not known.
    Try {
        semaphores: &'a [Expr],
        has_succeeded: bool,
    },
    Call(&'a Callee, &'a [Expr]),
    /// A routine that runs within this task at some later point.
    Respond(RoutineId),
    Task(&'a TaskStatement),
    DeclareTask(RoutineId),
    Trigger(&'a Expr),
    /// A string constant, which may be an operator command.
    Text(&'a [u8]),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub(super) struct DeviceUsage {
    pub is_input: bool,
    /// What this use makes of a 1973 device that is not bound.
    pub makes: Option<&'static str>,
}

/// By the operation that is given the device.
fn makes(function: Operation) -> Option<&'static str> {
    match function {
        op73::READ | op73::WRITE => Some("terminal"),
        op73::DRAW | op73::SEE => Some("SVG pictures"),
        op73::MOVE_IN | op73::MOVE_OUT | op73::DEVICE | op73::TO_DEVICE => Some("simulated register"),
        op73::CREATE_UPON | op73::DELETE_ON | op73::OPEN | op73::OPEN_WITH => Some("folder"),
        _ => None,
    }
}

/// The events of a statement without those nested in it, in order.
pub(super) fn of_statement<'a>(program: &'a Program, statement: &'a Stmt) -> Vec<Event<'a>> {
    let mut has_sink = false;
    statement.each_expression(&mut |expression| has_sink |= expression.any(&takes_input));
    let mut collector = Collector { program, events: Vec::new(), is_input: has_sink };
    collector.statement(statement);
    collector.events
}

pub(super) fn of_expression<'a>(program: &'a Program, expression: &'a Expr) -> Vec<Event<'a>> {
    let mut collector = Collector { program, events: Vec::new(), is_input: false };
    collector.value(expression);
    collector.events
}

fn takes_input(expression: &Expr) -> bool {
    expression.runtime_calls().flat_map(|call| &call.arguments).any(|argument| matches!(argument, Argument::Sink(_)))
}

struct Collector<'a> {
    program: &'a Program,
    events: Vec<Event<'a>>,
    is_input: bool,
}

impl<'a> Collector<'a> {
    fn statement(&mut self, statement: &'a Stmt) {
        match &statement.kind {
            StmtKind::Assign(place, value) | StmtKind::Advance(place, value) => {
                self.value(value);
                self.access(place, true);
            }
            StmtKind::StoreText(reference, value) => {
                self.value(value);
                self.access_through(reference, true);
            }
            StmtKind::On(reaction) => reaction.status.iter().for_each(|status| self.access(status, true)),
            StmtKind::Declare(variable) if self.program[*variable].role == Role::Alias => {
                self.program[*variable].expressions().for_each(|place| self.path(place));
            }
            // The condition is tested on every round, so it has a node of its own.
            StmtKind::Loop(head) => [&head.from, &head.by, &head.to].into_iter().flatten().for_each(|e| self.value(e)),
            _ => self.program.each_expression(statement, &mut |expression| self.value(expression)),
        }
        self.events.extend(match &statement.kind {
            StmtKind::Synchronize(operation, objects) => Some(Event::Synchronize(*operation, objects)),
            StmtKind::Task(task) => Some(Event::Task(task)),
            StmtKind::DeclareTask(_, segment) => Some(Event::DeclareTask(*segment)),
            StmtKind::Response(_, response) => Some(Event::Respond(*response)),
            StmtKind::Interrupt(InterruptOperation::Trigger, interrupt) => Some(Event::Trigger(interrupt)),
            _ => None,
        });
    }

    fn value(&mut self, expression: &'a Expr) {
        match &expression.kind {
            _ if expression.is_place() => self.access(expression, false),
            ExprKind::Constant(Constant::Chars(text)) => self.events.push(Event::Text(text)),
            ExprKind::Address(place) => self.path(place),
            ExprKind::Convert(reference) if reference.ty == Type::CharRef => self.access_through(reference, false),
            ExprKind::Bound(_, array, dimension) => {
                self.path(array);
                self.value(dimension);
            }
            ExprKind::Assign(place, value) => {
                self.value(value);
                self.access(place, true);
            }
            ExprKind::Call(callee, arguments) => self.call(callee, arguments),
            ExprKind::Runtime(_) | ExprKind::Transfer(_) => {
                for call in expression.runtime_calls() {
                    call.arguments.iter().for_each(|argument| self.runtime_argument(call.operation, argument));
                    self.events.push(Event::Operate(call.operation));
                }
            }
            ExprKind::TryRequest(semaphores) => {
                semaphores.iter().for_each(|semaphore| self.path(semaphore));
                self.events.push(Event::Try { semaphores, has_succeeded: false });
            }
            _ => expression.each_operand(&mut |operand| self.value(operand)),
        }
    }

    fn call(&mut self, callee: &'a Callee, arguments: &'a [Expr]) {
        let signature = match callee {
            Callee::Routine(routine) => Some(self.program.signature(*routine)),
            Callee::Value(value) => {
                self.value(value);
                if let Type::Procedure(signature) = &value.ty { Some((**signature).clone()) } else { None }
            }
        };
        let parameters = signature.map(|signature| signature.parameters).unwrap_or_default();
        for (position, argument) in arguments.iter().enumerate() {
            let by_reference = parameters.get(position).is_some_and(|parameter| parameter.by_reference);
            if by_reference {
                self.path(argument);
                self.events.push(Event::Lend(argument));
            } else {
                self.value(argument);
            }
        }
        self.events.push(Event::Call(callee, arguments));
    }

    fn runtime_argument(&mut self, function: Operation, argument: &'a Argument) {
        use Argument::{Borrow, Count, List, Sink, Source, Text, Value};
        match argument {
            Value(object) | Borrow(object) if matches!(object.ty.element(), Type::Object(_)) => {
                self.path(object);
                self.events.push(Event::Use {
                    object,
                    usage: DeviceUsage { is_input: self.is_input, makes: makes(function) },
                });
            }
            // Only its type matters.
            Source(place) if function == op90::SHAPED_LIKE => self.path(place),
            Sink(reference) if reference.ty == Type::CharRef => self.access_through(reference, true),
            Value(reference) if matches!(reference.ty, Type::Ref(_) | Type::CharRef | Type::UntypedRef) => {
                self.access_through(reference, self.is_input);
            }
            Sink(place) => self.access(place, true),
            // A number that the runtime borrows takes a status or a position.
            Borrow(place) if matches!(place.ty, Type::Fixed(_)) => self.access(place, true),
            Value(value) | Count(value) | Source(value) | Borrow(value) | Argument::Closure(_, value) => {
                self.value(value);
            }
            List(items) => items.iter().for_each(|item| self.runtime_argument(function, item)),
            Text(text) => self.events.push(Event::Text(text.as_bytes())),
        }
    }

    fn access(&mut self, place: &'a Expr, writes: bool) {
        self.path(place);
        self.events.push(Event::Access { place, through: false, writes });
    }

    fn access_through(&mut self, reference: &'a Expr, writes: bool) {
        self.value(reference);
        self.events.push(Event::Access { place: reference, through: true, writes });
    }

    /// What is evaluated on the way to a place.
    fn path(&mut self, place: &'a Expr) {
        match &place.kind {
            ExprKind::Variable(_) => {}
            ExprKind::Deref(reference) => self.value(reference),
            ExprKind::Element(..) | ExprKind::Slice(..) | ExprKind::Field(..) | ExprKind::Select(_) => {
                let mut is_whole = true;
                place.each_operand(&mut |operand| {
                    if std::mem::take(&mut is_whole) { self.path(operand) } else { self.value(operand) }
                });
            }
            _ => self.value(place),
        }
    }
}
