//! Task operations, synchronisation and responses.

use crate::ast::{self, Expr, RoutineKind, Stmt, StmtKind, Synchronization, TaskOperation, Type};
use crate::check::pearl73::Checker;
use crate::check::pearl73::operand::Operand;
use crate::check::pearl73::types::Ty;
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl73::tree::{self as syntax, ExprKind as Form};

impl<'t> Checker<'t> {
    pub(super) fn task_statement(&mut self, statement: &'t syntax::TaskStatement, span: Span, out: &mut Vec<Stmt>) {
        let mut schedules: Vec<_> = statement.schedules.iter().flat_map(|one| self.schedules(one, out)).collect();
        let tasks: Vec<Operand> = statement.tasks.iter().map(|task| self.task(task)).collect();
        let priority = statement.priority.as_ref();
        let priority =
            priority.map(|given| ast::Priority { value: self.integer(&given.value), relative: given.relative });
        let using = statement.using.as_ref().map(|sema| self.object(sema, &Ty::Sema));
        let operation = match &statement.operation {
            syntax::TaskOperation::Activate(segment) => {
                self.activation(statement.tasks.first().zip(tasks.first()), segment.as_deref(), span)
            }
            syntax::TaskOperation::Suspend => TaskOperation::Suspend,
            syntax::TaskOperation::Continue => TaskOperation::Continue,
            syntax::TaskOperation::Terminate => TaskOperation::Terminate,
            syntax::TaskOperation::Prevent => TaskOperation::Prevent,
            syntax::TaskOperation::DelayFor(time) => TaskOperation::DelayFor(self.value_of(time, &Ty::Duration)),
            syntax::TaskOperation::DelayUntil(time) => TaskOperation::DelayUntil(self.value_of(time, &Ty::Clock)),
        };
        let except = statement.except.iter().map(|task| self.task(task).expr).collect();
        if tasks.len() > 1 {
            self.evaluate_once(&mut schedules, out);
        }
        let one = ast::TaskStatement { operation, task: None, schedules, priority, using, except };
        let tasks: Vec<Option<Expr>> =
            if tasks.is_empty() { vec![None] } else { tasks.into_iter().map(|task| Some(task.expr)).collect() };
        out.extend(
            tasks
                .into_iter()
                .map(|task| Stmt::new(StmtKind::Task(Box::new(ast::TaskStatement { task, ..one.clone() })), span)),
        );
    }

    fn task(&mut self, task: &'t syntax::Expr) -> Operand {
        let operand = self.uncalled(task);
        let message = match &operand.ty {
            Ty::Task { .. } | Ty::Invalid => return operand,
            ty if matches!(ty.element(), Ty::Task { .. }) => {
                "this is an array of tasks, so it needs a subscript".into()
            }
            other => format!("a task is needed here, but this is {}", self.describe(other)),
        };
        self.refuse(codes::WRONG_KIND, task.span, message)
    }

    fn activation(
        &mut self,
        task: Option<(&syntax::Expr, &Operand)>,
        segment: Option<&'t syntax::Statement>,
        span: Span,
    ) -> TaskOperation {
        let name = task.map(|(task, _)| first_name(task));
        let fault = match (task.map(|(_, task)| &task.ty), segment) {
            (Some(Ty::Task { has_segment: true }), Some(_)) => Some("is a TASK, which has its segment already"),
            (Some(Ty::Task { has_segment: false }), None) => Some("is a TASKNAME, so ACTIVATE needs `:` and a segment"),
            (None, None) => Some("needs a task, or `:` and a segment"),
            _ => None,
        };
        if let Some(fault) = fault {
            let message = format!("`{}` {fault}", name.as_deref().unwrap_or("ACTIVATE"));
            self.error(codes::TASKING, task.map_or(span, |(task, _)| task.span), message);
        }
        let name = name.unwrap_or_else(|| "SEGMENT".into());
        TaskOperation::Activate(segment.map(|code| self.inner_routine(name, RoutineKind::Task, code, code.span)))
    }

    /// One for each interrupt that the schedule names.
    fn schedules(&mut self, schedule: &'t syntax::Schedule, out: &mut Vec<Stmt>) -> Vec<ast::Schedule> {
        let interrupts = schedule.on.as_ref().map(|interrupts| self.each_object(interrupts, &Ty::Interrupt));
        let mut time = |given: &'t Option<syntax::Expr>, ty: Ty| given.as_ref().map(|given| self.value_of(given, &ty));
        let mut times = ast::Schedule {
            on: None,
            at: time(&schedule.at, Ty::Clock),
            after: time(&schedule.after, Ty::Duration),
            every: time(&schedule.every, Ty::Duration),
            until: time(&schedule.until, Ty::Clock),
            during: time(&schedule.during, Ty::Duration),
        };
        let Some(interrupts) = interrupts else { return vec![times] };
        if interrupts.len() > 1 {
            self.evaluate_once(std::slice::from_mut(&mut times), out);
        }
        interrupts.into_iter().map(|interrupt| ast::Schedule { on: Some(interrupt), ..times.clone() }).collect()
    }

    /// A schedule that serves several tasks or interrupts must not repeat its side effects.
    fn evaluate_once(&mut self, schedules: &mut [ast::Schedule], out: &mut Vec<Stmt>) {
        for ast::Schedule { at, on, after, every, until, during } in schedules {
            for part in [at, on, after, every, until, during].into_iter().flatten().filter(|part| part.has_effect()) {
                let is_handle = part.ty == Type::INTERRUPT;
                let value = if is_handle { part.clone().address() } else { part.clone() };
                let held = self.temporary("when", value.ty.clone(), part.span);
                out.push(Stmt::new(StmtKind::Assign(held.clone(), value), part.span));
                *part = if is_handle { held.dereferenced() } else { held };
            }
        }
    }

    pub(super) fn synchronization(&mut self, operation: Synchronization, operands: &'t [syntax::Expr]) -> StmtKind {
        let kind =
            if matches!(operation, Synchronization::Request | Synchronization::Release) { Ty::Sema } else { Ty::Bolt };
        StmtKind::Synchronize(operation, operands.iter().map(|operand| self.object(operand, &kind)).collect())
    }

    pub(super) fn response(
        &mut self,
        signals: &'t [syntax::Expr],
        code: &'t syntax::Statement,
        span: Span,
    ) -> StmtKind {
        let checked = signals.iter().flat_map(|signal| self.each_object(signal, &Ty::Signal)).collect();
        let response = self.inner_routine(first_name(&signals[0]), RoutineKind::Response, code, code.span);
        self.flow.calls.extend(self.routine().map(|routine| (routine, response, span)));
        StmtKind::Response(checked, response)
    }
}

fn first_name(designator: &syntax::Expr) -> String {
    match &designator.kind {
        Form::Name(name) | Form::Select(_, name) => name.to_string(),
        Form::Apply(inner, _) | Form::Dereference(inner) | Form::Parenthesized(inner) => first_name(inner),
        _ => "UNNAMED".into(),
    }
}
