//! Makes further tasks, and the statements that schedule and synchronise them.

use super::Generator;
use super::expression::Budget;
use crate::model::{
    Action, Activation, BoltOperation, Dialect, Expr, Moment, Operator, SECOND, Scope, Semaphore, Statement, Task,
    TaskOperation, Type, Value,
};

/// That of every task of the 1973 language, unless its activation gives another.
const USUAL_PRIORITY: i128 = 100;

impl Generator {
    /// Even a program without tasking has a few, each of which can fail once and so name one line.
    pub(super) fn name_tasks(&mut self) {
        let first = if self.dialect() == Dialect::Pearl73 { "MAIN" } else { "START" };
        self.program.tasks.push(Task { name: first.into(), priority: USUAL_PRIORITY, body: Scope::default() });
        for _ in 0..self.rng.usize(1..=3) {
            let offset = if self.dialect() == Dialect::Pearl73 { 0 } else { self.rng.i128(-2..=2) };
            let task = Task { name: self.name(), priority: USUAL_PRIORITY + offset, body: Scope::default() };
            self.program.tasks.push(task);
        }
    }

    pub(super) fn further_task_body(&mut self, task: usize) -> Scope {
        let mark = self.mark();
        let mut statements = vec![self.number(mark)];
        self.visible.is_reckless = !self.program.has_tasking || task == 3;
        if self.visible.is_reckless {
            for _ in 0..2 {
                let action = self.mergeable(0);
                statements.push(self.number(action));
            }
        } else {
            for _ in 0..self.rng.usize(1..=4) {
                let actions = [self.tasking(1), self.mark()];
                statements.extend(actions.map(|action| self.number(action)));
            }
            statements.push(self.block(1));
        }
        Scope { statements, ..Scope::default() }
    }

    pub(super) fn tasking(&mut self, nesting: u32) -> Action {
        use BoltOperation::{Enter, Free, Leave, Reserve};
        use TaskOperation::{Continue, Prevent, Suspend, Terminate};
        let task = self.rng.usize(1..self.program.tasks.len());
        match self.rng.u8(..if nesting > 0 { 18 } else { 12 }) {
            0..3 => self.activation(task),
            3..5 => self.wait(),
            5..8 => Action::Control(self.pick(&[Suspend, Continue, Continue, Terminate, Prevent]), task),
            8 => Action::Request(self.semaphores()),
            9..11 => Action::Release(self.semaphores()),
            11 => Action::Bolt(self.pick(&[Reserve, Free, Enter, Leave])),
            12..14 => {
                let semaphores = self.semaphores();
                self.guarded(Action::Request(semaphores.clone()), Action::Release(semaphores))
            }
            14 => self.guarded(Action::Control(Suspend, task), Action::Control(Continue, task)),
            _ => {
                let pair = self.pick(&[[Reserve, Free], [Enter, Leave]]);
                self.guarded(Action::Bolt(pair[0]), Action::Bolt(pair[1]))
            }
        }
    }

    /// A block that holds something for a while, so that other tasks come to wait for it.
    fn guarded(&mut self, take: Action, give: Action) -> Action {
        let actions = [take, self.mark(), self.wait(), give];
        let statements = actions.map(|action| self.number(action)).into();
        Action::Block(Scope { statements, ..Scope::default() })
    }

    pub(super) fn activation(&mut self, task: usize) -> Action {
        let is_scheduled = self.program.has_tasking && !self.one_in(3);
        let start = (is_scheduled && self.rng.bool()).then(|| self.moment());
        // With a period, the AT of 1973 holds for every day.
        let is_daily = self.dialect() == Dialect::Pearl73 && matches!(start, Some(Moment::At(_)));
        let repeats = is_scheduled && !is_daily && (start.is_none() || self.rng.bool());
        let repetition = repeats.then(|| (self.span(), self.moment()));
        let priority = match self.rng.u8(..4) {
            0 => Some(self.between(USUAL_PRIORITY - 2, 5, Budget::SMALL)),
            1 => Some(Expr::integer(USUAL_PRIORITY + self.rng.i128(-2..=2))),
            _ => None,
        };
        Action::Activate(Box::new(Activation { start, repetition, task, priority }))
    }

    pub(super) fn wait(&mut self) -> Action {
        Action::Wait(self.moment())
    }

    pub(super) fn long_wait(&mut self) -> Statement {
        self.number(Action::Wait(Moment::After(Expr::Constant(Value::Duration(60 * SECOND)))))
    }

    fn moment(&mut self) -> Moment {
        match self.one_in(4) {
            true => Moment::At(Expr::binary(Operator::Add, Type::Clock, Expr::Now, self.span())),
            false => Moment::After(self.span()),
        }
    }

    /// A short positive duration. There are few, so that much happens at the same instant.
    fn span(&mut self) -> Expr {
        let unit = Expr::Constant(Value::Duration(self.rng.i128(1..=4) * SECOND / 2));
        match self.one_in(3) {
            true => Expr::binary(Operator::Multiply, Type::Duration, self.between(1, 3, Budget::SMALL), unit),
            false => unit,
        }
    }

    fn semaphores(&mut self) -> Vec<Semaphore> {
        (0..self.pick(&[1, 1, 2])).map(|_| self.semaphore(Budget::SMALL)).collect()
    }

    pub(super) fn semaphore(&mut self, budget: Budget) -> Semaphore {
        if self.one_in(3) {
            Semaphore::Element(self.between(1, 2, budget))
        } else {
            Semaphore::Single(self.rng.usize(..2))
        }
    }
}
