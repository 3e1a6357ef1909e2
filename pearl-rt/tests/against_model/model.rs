//! The rules, written as plainly as possible: no queues, and a search through all tasks for each decision.

use std::mem::discriminant;

use pearl_rt::program::Dialect;

use crate::program::*;

#[derive(Clone, Default)]
struct Activation {
    next_statement: usize,
    priority: i64,
    using: Option<usize>,
    /// Among equals, the one that has been ready or waiting the longest goes first.
    turn: i64,
    is_suspended: bool,
    is_at_end: bool,
    wants: Option<(Lock, Vec<usize>)>,
}

/// `order` is None at the end of a delay.
struct Timer {
    second: i64,
    task: usize,
    order: Option<Order>,
    period: Option<i64>,
}

#[derive(Default)]
struct Model {
    is_1973: bool,
    is_strict: bool,
    second: i64,
    turns: i64,
    active: [Option<Activation>; 7],
    buffered: [Option<Order>; 7],
    attached_since: [i64; 7],
    /// In the order in which they were set.
    timers: Vec<Timer>,
    counts: [i64; 3],
    readers: [i64; 2],
    is_reserved: [bool; 2],
    events: Vec<Event>,
}

pub fn events(dialect: Dialect, program: &Program) -> Vec<Event> {
    let (is_1973, is_strict) = (dialect == Dialect::Pearl73, dialect == Dialect::Pearl90);
    let mut model = Model { is_1973, is_strict, counts: PRESETS, ..Model::default() };
    (0..PRIORITIES.len()).for_each(|task| model.perform(task, Order::Activate { priority: None, using: None }));
    while model.second < LAST_SECOND {
        while let Some(index) = model.timers.iter().position(|timer| timer.second == model.second) {
            model.fire(index);
            model.settle();
        }
        while let Some(task) = model.running() {
            model.step(task, &program[task]);
            model.settle();
        }
        model.second += 1;
    }
    model.events
}

fn times(list: &[usize], item: usize) -> i64 {
    list.iter().filter(|&&other| other == item).count() as i64
}

impl Model {
    fn state(&mut self, task: usize) -> &mut Activation {
        self.active[task].as_mut().unwrap()
    }

    fn path(&self, task: usize) -> [i64; 3] {
        let depth = std::iter::successors(MASTERS[task], |&master| MASTERS[master]).count();
        let mut path = MASTERS[task].map_or([0; 3], |master| self.path(master));
        path[depth] = self.active[task].as_ref().unwrap().priority;
        path
    }

    fn is_held(&self, task: usize) -> bool {
        self.active[task].as_ref().is_none_or(|state| state.is_suspended)
            || self.timers.iter().any(|timer| timer.task == task && timer.order.is_none())
    }

    fn in_order(&self, is_meant: impl Fn(&Activation) -> bool) -> Vec<usize> {
        let state = |task: usize| self.active[task].as_ref().unwrap();
        let mut tasks: Vec<usize> = (0..7).filter(|&task| !self.is_held(task) && is_meant(state(task))).collect();
        tasks.sort_by_key(|&task| (self.path(task), state(task).turn));
        tasks
    }

    fn running(&self) -> Option<usize> {
        self.in_order(|state| state.wants.is_none() && !state.is_at_end).first().copied()
    }

    fn family(&self, task: usize) -> Vec<usize> {
        let mut family = vec![task];
        for index in 0..7 {
            let is_subtask =
                |other: &usize| self.active[*other].is_some() && MASTERS[*other] == family.get(index).copied();
            let mut subtasks: Vec<usize> = (PRIORITIES.len()..7).filter(is_subtask).collect();
            subtasks.sort_by_key(|&subtask| self.attached_since[subtask]);
            family.extend(subtasks);
        }
        family
    }

    fn step(&mut self, task: usize, statements: &[Statement]) {
        let index = self.state(task).next_statement;
        if index == usize::MAX {
            return self.end_naturally(task);
        }
        let Some(statement) = statements.get(index).filter(|_| self.events.len() < MOST_EVENTS) else {
            self.state(task).next_statement = usize::MAX;
            return self.state(task).is_at_end = self.family(task).len() > 1;
        };
        self.state(task).next_statement += 1;
        self.events.push(Event::Statement { second: self.second, task, index });
        match self.refusal(statement) {
            Some(signal) => self.events.push(Event::Signal(signal)),
            None => self.execute(task, statement),
        }
    }

    fn refusal(&self, statement: &Statement) -> Option<i64> {
        let twice = |list: &[usize]| list.iter().any(|&bolt| times(list, bolt) > 1);
        match statement {
            _ if self.is_1973 => None,
            Statement::Order(task, order, None) if self.is_strict => match (order, &self.active[*task]) {
                (Order::Activate { .. }, Some(_)) => Some(1102),
                (Order::Suspend, Some(state)) if state.is_suspended => Some(1103),
                (Order::Suspend | Order::Continue(_) | Order::Terminate, None) => Some(1104),
                _ => None,
            },
            Statement::Take(Lock::Exclusive, list) if twice(list) => Some(1112),
            Statement::Give(Lock::Exclusive, list) if twice(list) || list.iter().any(|&it| !self.is_reserved[it]) => {
                Some(1111)
            }
            Statement::Give(Lock::Shared, list) if list.iter().any(|&it| self.readers[it] < times(list, it)) => {
                Some(1111)
            }
            _ => None,
        }
    }

    fn execute(&mut self, own: usize, statement: &Statement) {
        match statement {
            &Statement::Order(task, order, schedule) => {
                let is_alike = |other: Order| discriminant(&other) == discriminant(&order);
                self.timers.retain(|timer| timer.task != task || !timer.order.is_some_and(is_alike));
                match schedule {
                    Some((delay, period)) => {
                        self.timers.push(Timer { second: self.second + delay, task, order: Some(order), period })
                    }
                    None => self.perform(task, order),
                }
            }
            &Statement::Pause(seconds) if self.is_1973 => {
                self.execute(own, &Statement::Order(own, Order::Delay(seconds), None))
            }
            &Statement::Pause(seconds) => {
                self.execute(own, &Statement::Order(own, Order::Continue(None), Some((seconds, None))));
                self.perform(own, Order::Suspend);
            }
            Statement::Take(lock, list) if self.take(own, *lock, list) => {}
            Statement::Take(lock, list) => {
                self.go_to_the_back(own);
                self.state(own).wants = Some((*lock, list.clone()));
            }
            Statement::Give(Lock::Sema, list) => list.iter().for_each(|&sema| self.counts[sema] += 1),
            Statement::Give(Lock::Exclusive, list) => list.iter().for_each(|&bolt| self.is_reserved[bolt] = false),
            Statement::Give(Lock::Shared, list) => {
                list.iter().for_each(|&bolt| self.readers[bolt] = 0.max(self.readers[bolt] - 1))
            }
            Statement::Try(list) => {
                let is_granted = self.take(own, Lock::Sema, list);
                self.events.push(Event::Tried(is_granted));
            }
        }
    }

    fn take(&mut self, task: usize, lock: Lock, list: &[usize]) -> bool {
        let yields = |bolt: usize| {
            let wants_it =
                |state: &Activation| matches!(&state.wants, Some((Lock::Exclusive, list)) if list.contains(&bolt));
            self.in_order(wants_it).iter().any(|&writer| !self.is_1973 || self.path(writer) < self.path(task))
        };
        let is_free = list.iter().all(|&it| match lock {
            Lock::Sema => self.counts[it] >= times(list, it),
            Lock::Exclusive => !self.is_reserved[it] && self.readers[it] == 0,
            Lock::Shared => {
                !self.is_reserved[it] && self.readers[it] + times(list, it) <= SHARING_LIMITS[it] && !yields(it)
            }
        });
        for &it in list.iter().filter(|_| is_free) {
            match lock {
                Lock::Sema => self.counts[it] -= 1,
                Lock::Exclusive => self.is_reserved[it] = true,
                Lock::Shared => self.readers[it] += 1,
            }
        }
        is_free
    }

    fn go_to_the_back(&mut self, task: usize) {
        self.turns += 1;
        self.state(task).turn = self.turns;
    }

    fn retry(&mut self, task: usize) -> bool {
        let wants = self.state(task).wants.clone().filter(|_| !self.is_held(task));
        let is_served = wants.is_some_and(|(lock, list)| self.take(task, lock, &list));
        self.state(task).wants.take_if(|_| is_served).is_some()
    }

    fn stir(&mut self, task: usize) {
        self.go_to_the_back(task);
        self.retry(task);
    }

    fn serve_waiters(&mut self) {
        let mut waiters = self.in_order(|state| state.wants.is_some());
        if !self.is_1973 {
            waiters
                .sort_by_key(|&task| !matches!(self.active[task].as_ref().unwrap().wants, Some((Lock::Exclusive, _))));
        }
        for task in waiters {
            if self.retry(task) {
                self.go_to_the_back(task);
            }
        }
    }

    fn settle(&mut self) {
        self.serve_waiters();
        for task in 0..7 {
            if self.active[task].as_ref().is_some_and(|state| state.is_at_end) && self.family(task).len() == 1 {
                self.state(task).is_at_end = false;
                self.go_to_the_back(task);
            }
        }
    }

    fn fire(&mut self, index: usize) {
        let timer = self.timers.remove(index);
        self.timers.extend(timer.period.map(|period| Timer { second: timer.second + period, ..timer }));
        match timer.order {
            Some(order) => self.perform(timer.task, order),
            None => self.stir(timer.task),
        }
    }

    fn perform(&mut self, task: usize, order: Order) {
        let is_active = self.active[task].is_some();
        match order {
            Order::Activate { .. } if is_active => _ = self.buffered[task].get_or_insert(order),
            Order::Activate { priority, using } => {
                self.start(task, priority, using);
                self.attached_since[task] = self.turns;
            }
            Order::Prevent => self.prevent(task),
            _ if !is_active => {}
            Order::Suspend if self.state(task).is_suspended => {}
            Order::Suspend => self.family(task).into_iter().for_each(|member| self.state(member).is_suspended = true),
            Order::Continue(priority) => {
                priority.into_iter().for_each(|priority| self.change_priority(task, priority));
                let mut family = if self.state(task).is_suspended { self.family(task) } else { Vec::new() };
                family.sort_by_key(|&member| self.path(member));
                for member in family {
                    if std::mem::take(&mut self.state(member).is_suspended) {
                        self.stir(member);
                    }
                }
            }
            Order::Terminate => {
                for subtask in self.family(task).into_iter().skip(1) {
                    self.prevent(subtask);
                    self.end(subtask);
                }
                self.end(task);
            }
            Order::Delay(seconds) => {
                let (second, is_its_delay) =
                    (self.second + seconds, |timer: &Timer| timer.task == task && timer.order.is_none());
                if !self.timers.iter().any(|timer| is_its_delay(timer) && timer.second >= second) {
                    self.timers.retain(|timer| !is_its_delay(timer));
                    self.timers.push(Timer { second, task, order: None, period: None });
                }
            }
        }
    }

    fn change_priority(&mut self, task: usize, priority: i64) {
        if self.state(task).priority == priority {
            return;
        }
        let (running, mut family) = (self.running(), self.family(task));
        self.state(task).priority = priority;
        family.sort_by_key(|&member| self.path(member));
        for member in family {
            self.stir(member);
            if running == Some(member) {
                self.state(member).turn = -self.turns;
            }
        }
    }

    fn prevent(&mut self, task: usize) {
        self.timers.retain(|timer| timer.task != task || timer.order.is_none());
        self.buffered[task] = None;
    }

    fn start(&mut self, task: usize, priority: Option<i64>, using: Option<usize>) {
        let priority = priority.or(PRIORITIES.get(task).copied()).unwrap_or(0);
        let wants = using.map(|sema| (Lock::Sema, vec![sema]));
        self.active[task] = Some(Activation { priority, using, wants, ..Activation::default() });
        self.stir(task);
    }

    fn end_naturally(&mut self, task: usize) {
        if let Some(sema) = self.state(task).using {
            self.counts[sema] += 1;
            self.serve_waiters();
        }
        self.end(task);
    }

    fn end(&mut self, task: usize) {
        self.active[task] = None;
        self.timers.retain(|timer| timer.task != task || timer.order.is_some());
        if let Some(Order::Activate { priority, using }) = self.buffered[task].take() {
            self.start(task, priority, using);
        }
    }
}
