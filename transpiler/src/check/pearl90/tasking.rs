//! Task statements, with their schedules and priorities.

use super::Checker;
use super::types::Ty;
use crate::ast::{self, Constant, Expr, Priority, StmtKind, TaskOperation};
use crate::diagnostic::codes;
use crate::source::Span;
use crate::syntax::pearl90::tree::{self, TaskOperation as Written};

impl Checker<'_> {
    pub(super) fn task_statement(&mut self, written: &tree::TaskStatement, span: Span) -> StmtKind {
        let tree::Schedule { at, when, after, every, until, during } = &written.schedule;
        let is_scheduled = at.is_some() || when.is_some() || after.is_some() || every.is_some();
        let fault = match written.operation {
            _ if at.is_some() && (when.is_some() || after.is_some()) => Some("AT goes with neither WHEN nor AFTER"),
            _ if until.is_some() && during.is_some() => Some("a schedule ends by UNTIL or by DURING, not by both"),
            Written::Activate if written.task.is_none() => Some("ACTIVATE needs the name of a task"),
            Written::Activate => None,
            Written::Continue | Written::Resume if every.is_some() => Some("only ACTIVATE can be repeated with ALL"),
            Written::Continue => None,
            Written::Resume if !is_scheduled => Some("RESUME needs AT, AFTER or WHEN before it"),
            Written::Resume if written.task.is_some() => Some("RESUME concerns the running task, and names none"),
            Written::Suspend | Written::Terminate | Written::Prevent if is_scheduled => {
                Some("only ACTIVATE, CONTINUE and RESUME can have a schedule")
            }
            _ => written.priority.as_ref().map(|_| "only ACTIVATE and CONTINUE take a priority"),
        };
        if let Some(fault) = fault {
            self.error(codes::TASKING, span, fault);
        } else if let (None, None, None, Some(period)) = (at, when, after, every) {
            self.differs(period.span, "a bare ALL starts the task at once", "the task first starts after one period");
        }
        let operation = match written.operation {
            Written::Activate => TaskOperation::Activate(None),
            Written::Continue => TaskOperation::Continue,
            Written::Resume => TaskOperation::Resume,
            Written::Suspend => TaskOperation::Suspend,
            Written::Terminate => TaskOperation::Terminate,
            Written::Prevent => TaskOperation::Prevent,
        };
        let schedule = is_scheduled.then(|| self.schedule(&written.schedule));
        let mut statement =
            ast::TaskStatement::new(operation, written.task.as_ref().map(|task| self.object(task, &Ty::Task)));
        statement.schedules.extend(schedule);
        if let Some(priority) = &written.priority {
            let value = self.fixed(priority, "a priority");
            self.check_priority(&value);
            statement.priority = Some(Priority { value, relative: false });
        }
        StmtKind::Task(statement.into())
    }

    fn schedule(&mut self, written: &tree::Schedule) -> ast::Schedule {
        let least_period = i64::from(!self.is_rtos_uh());
        ast::Schedule {
            at: written.at.as_ref().map(|time| self.typed(time, &Ty::Clock, "the time after AT")),
            on: written.when.as_ref().map(|interrupt| self.object(interrupt, &Ty::Interrupt)),
            after: written.after.as_ref().map(|delay| self.duration(delay, "the time after AFTER", 0)),
            every: written.every.as_ref().map(|period| self.duration(period, "the period after ALL", least_period)),
            until: written.until.as_ref().map(|time| self.typed(time, &Ty::Clock, "the time after UNTIL")),
            during: written.during.as_ref().map(|time| self.duration(time, "the time after DURING", least_period)),
        }
    }

    fn duration(&mut self, written: &tree::Expr, what: &str, least_microseconds: i64) -> Expr {
        let duration = self.typed(written, &Ty::Duration, what);
        if matches!(self.program.evaluate(&duration), Some(Constant::Duration(time)) if time < least_microseconds) {
            match self.is_rtos_uh() {
                true => self.warning(codes::DOUBTFUL, written.span, format!("{what} is negative, and counts as zero")),
                false => self.error(codes::TASKING, written.span, format!("{what} must be positive")),
            };
        }
        duration
    }

    pub(super) fn declared_priority(&mut self, written: &tree::Expr) -> Option<Expr> {
        let (priority, _) = self.named_constant(written, "the priority of a task")?;
        self.check_priority(&priority);
        Some(priority)
    }

    /// That of a task without PRIO, if the runtime's is not meant. In RTOS-UH the switch `/*+D=n*/` changes it.
    pub(super) fn default_priority(&self, task: Span) -> Option<Expr> {
        const RTOS_UH_PRIORITY: i64 = 48;
        let switch = |comment: &ast::Comment| {
            let rest = comment.text.strip_prefix("+D")?.trim_start_matches([' ', '=']);
            let number = rest.split(|next: char| !next.is_ascii_digit()).next()?.parse().ok()?;
            ((1..=32767).contains(&number) && comment.span.file == task.file && comment.span < task).then_some(number)
        };
        self.is_rtos_uh().then(|| {
            Expr::integer(self.program.comments.iter().rev().find_map(switch).unwrap_or(RTOS_UH_PRIORITY), task)
        })
    }

    fn check_priority(&mut self, priority: &Expr) {
        let worst = if self.is_rtos_uh() { 32767 } else { 255 };
        if let Some(value) = self.program.evaluate_fixed(priority).filter(|value| !(1..=worst).contains(value)) {
            self.unless_lenient(codes::TASKING, priority.span, format!("a priority is 1 to {worst}, not {value}"));
        }
    }
}
