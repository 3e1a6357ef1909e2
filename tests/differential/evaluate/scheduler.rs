//! Decides which task runs, by the rules of docs/scheduling.md.

use super::locks::{Claim, Locks};
use super::{Failure, Stop};
use crate::model::{Dialect, Program, Signal, Statement, TaskOperation};

const MAX_ACTIVATIONS: usize = 60;

#[derive(Default)]
pub struct Scheduler<'a> {
    pub now: i128,
    pub locks: Locks,
    dialect: Option<Dialect>,
    tasks: Vec<TaskState<'a>>,
    /// Counts events, so that each has its place in their order.
    tickets: usize,
    activations: usize,
}

#[derive(Default)]
struct TaskState<'a> {
    active: Option<Active<'a>>,
    /// The priority of the one activation that may wait for the task's end.
    buffered: Option<i128>,
    /// With the ticket of its statement, until it has fired once.
    series: Option<(Series<'a>, Option<usize>)>,
    /// The end of a wait, with its ticket and its statement. It outlasts a termination.
    alarm: Option<(i128, usize, &'a Statement)>,
}

struct Active<'a> {
    number: usize,
    priority: i128,
    /// When it last became ready, or began to wait for its claim.
    ticket: usize,
    is_asleep: bool,
    claim: Option<(Claim, &'a Statement)>,
    suspended_by: Option<&'a Statement>,
}

#[derive(Clone, Copy)]
pub struct Series<'a> {
    pub next: i128,
    pub period: i128,
    pub last: i128,
    pub priority: i128,
    pub origin: &'a Statement,
}

impl Active<'_> {
    fn is_ready(&self) -> bool {
        !self.is_asleep && self.claim.is_none() && self.suspended_by.is_none()
    }

    fn queued_claim(&self) -> Option<&Claim> {
        self.claim.as_ref().filter(|_| self.suspended_by.is_none()).map(|(claim, _)| claim)
    }
}

impl<'a> Scheduler<'a> {
    pub fn new(program: &Program) -> Self {
        let tasks = program.tasks.iter().map(|_| TaskState::default()).collect();
        let mut scheduler = Scheduler { dialect: Some(program.dialect), tasks, ..Scheduler::default() };
        scheduler.start_or_buffer(0, program.tasks[0].priority);
        scheduler
    }

    /// The task whose turn it is, and the number of its activation.
    pub fn running(&self) -> Option<(usize, usize)> {
        self.in_order().into_iter().find(|(_, active)| active.is_ready()).map(|(task, active)| (task, active.number))
    }

    pub fn ready_tasks(&self) -> usize {
        self.in_order().iter().filter(|(_, active)| active.is_ready()).count()
    }

    /// The active tasks, by priority and then by seniority.
    fn in_order(&self) -> Vec<(usize, &Active<'a>)> {
        let active = self.tasks.iter().enumerate().filter_map(|(task, state)| Some((task, state.active.as_ref()?)));
        let mut active: Vec<_> = active.collect();
        active.sort_by_key(|(_, active)| (active.priority, active.ticket));
        active
    }

    fn ticket(&mut self) -> usize {
        self.tickets += 1;
        self.tickets
    }

    /// Changes the state of an active task, which goes to the end of whichever queue it is in then.
    fn requeue(&mut self, task: usize, change: impl FnOnce(&mut Active<'a>)) {
        let ticket = self.ticket();
        let active = self.tasks[task].active.as_mut().unwrap();
        active.ticket = ticket;
        change(active);
    }

    fn start_or_buffer(&mut self, task: usize, priority: i128) {
        if self.tasks[task].active.is_some() {
            self.tasks[task].buffered.get_or_insert(priority);
        } else {
            self.activations += 1;
            let (number, ticket) = (self.activations, self.ticket());
            self.tasks[task].active =
                Some(Active { number, priority, ticket, is_asleep: false, claim: None, suspended_by: None });
        }
    }

    pub fn end(&mut self, task: usize) {
        self.tasks[task].active = None;
        if let Some(priority) = self.tasks[task].buffered.take() {
            self.start_or_buffer(task, priority);
        }
    }

    /// What an operation on a task in the wrong state does.
    fn wrong_state(&self) -> Result<(), Stop> {
        if self.dialect == Some(Dialect::Pearl90) { Err(Stop::Signal(Signal::WrongState)) } else { Ok(()) }
    }

    pub fn activate(&mut self, task: usize, priority: i128) -> Result<(), Stop> {
        if self.activations > MAX_ACTIVATIONS {
            return Err(Stop::Unspecified);
        }
        if self.tasks[task].active.is_some() {
            self.wrong_state()?;
        }
        self.tasks[task].series = None;
        self.start_or_buffer(task, priority);
        Ok(())
    }

    pub fn schedule(&mut self, task: usize, series: Series<'a>) {
        self.tasks[task].series = Some((series, Some(self.ticket())));
        if series.next == self.now {
            self.fire(task);
        }
    }

    fn fire(&mut self, task: usize) {
        let (mut series, _) = self.tasks[task].series.take().unwrap();
        series.next += series.period;
        self.tasks[task].series = (series.next <= series.last).then_some((series, None));
        self.start_or_buffer(task, series.priority);
    }

    pub fn sleep(&mut self, due: i128, origin: &'a Statement) {
        let (task, _) = self.running().unwrap();
        self.tasks[task].alarm = Some((due, self.ticket(), origin));
        self.requeue(task, |active| active.is_asleep = true);
    }

    pub fn control(&mut self, operation: TaskOperation, task: usize, origin: &'a Statement) -> Result<(), Stop> {
        let is_pearl90 = self.dialect == Some(Dialect::Pearl90);
        let state = &mut self.tasks[task];
        let is_asleep = state.active.as_ref().is_some_and(|active| active.is_asleep);
        let is_suspended = state.active.as_ref().is_some_and(|active| active.suspended_by.is_some());
        match operation {
            TaskOperation::Prevent if is_asleep => return Err(Stop::Unspecified),
            TaskOperation::Prevent => (state.series, state.buffered, state.alarm) = (None, None, None),
            _ if state.active.is_none() => return self.wrong_state(),
            TaskOperation::Terminate => self.end(task),
            // Only PEARL 90 says that a task which waits for a time is suspended.
            _ if is_asleep && !is_pearl90 => return Err(Stop::Unspecified),
            TaskOperation::Suspend if is_asleep || is_suspended => return self.wrong_state(),
            TaskOperation::Suspend => self.requeue(task, |active| active.suspended_by = Some(origin)),
            TaskOperation::Continue if is_asleep || is_suspended => {
                state.alarm = None;
                self.requeue(task, |active| (active.is_asleep, active.suspended_by) = (false, None));
            }
            TaskOperation::Continue => {}
        }
        Ok(())
    }

    pub fn claim(&mut self, claim: Claim, origin: &'a Statement) {
        let (task, _) = self.running().unwrap();
        if !self.grant(task, &claim) {
            self.requeue(task, |active| active.claim = Some((claim, origin)));
        }
    }

    fn grant(&mut self, task: usize, claim: &Claim) -> bool {
        let priority = self.tasks[task].active.as_ref().unwrap().priority;
        let goes_first = |(_, writer): &(usize, &Active)| {
            let counts = self.dialect != Some(Dialect::Pearl73) || writer.priority < priority;
            counts && writer.queued_claim() == Some(&Claim::Exclusive)
        };
        let must_yield = *claim == Claim::Shared && self.in_order().iter().any(goes_first);
        !must_yield && self.locks.take(claim)
    }

    pub fn serve_waiters(&mut self) {
        let claim_of = |(task, active): (usize, &Active)| Some((task, active.queued_claim()?.clone()));
        for (task, claim) in self.in_order().into_iter().filter_map(claim_of).collect::<Vec<_>>() {
            if self.grant(task, &claim) {
                self.requeue(task, |active| active.claim = None);
            }
        }
    }

    /// Goes on to the next instant at which something is due, and tells whether there was one.
    pub fn pass_time(&mut self) -> Result<bool, Failure<'a>> {
        let mut timers: Vec<_> = (0..self.tasks.len()).flat_map(|task| self.timers_of(task)).collect();
        let Some(due) = timers.iter().map(|timer| timer.due).min() else { return Ok(false) };
        timers.retain(|timer| timer.due == due);
        timers.sort_by_key(|timer| timer.ticket);
        self.now = due;
        for timer in &timers {
            // It is open when the later rounds of a series count as set, so their order must not matter.
            let rivals = timers.iter().filter(|other| other.priority == timer.priority && other.task != timer.task);
            let is_open = timer.ticket.is_none() && rivals.count() > 0;
            let is_stale =
                !timer.activates && self.tasks[timer.task].active.as_ref().is_some_and(|task| !task.is_asleep);
            if is_open || is_stale || (timer.activates && self.activations > MAX_ACTIVATIONS) {
                return Err(Failure { stop: Stop::Unspecified, task: timer.task, statement: timer.origin });
            }
            if timer.activates {
                self.fire(timer.task);
            } else if self.tasks[timer.task].alarm.take().is_some() && self.tasks[timer.task].active.is_some() {
                self.requeue(timer.task, |active| active.is_asleep = false);
            }
        }
        Ok(true)
    }

    fn timers_of(&self, task: usize) -> impl Iterator<Item = Timer<'a>> {
        let TaskState { active, series, alarm, .. } = &self.tasks[task];
        let series = series.map(|(Series { next, priority, origin, .. }, ticket)| Timer {
            task,
            due: next,
            ticket,
            priority: Some(priority),
            activates: true,
            origin,
        });
        let priority = active.as_ref().map(|active| active.priority);
        let alarm = alarm.map(|(due, ticket, origin)| Timer {
            task,
            due,
            ticket: Some(ticket),
            priority,
            activates: false,
            origin,
        });
        series.into_iter().chain(alarm)
    }

    /// The tasks that still wait, each with the statement that made it wait.
    pub fn deadlocked(&self) -> Vec<Failure<'a>> {
        let failure = |(task, active): (usize, &Active<'a>)| {
            let statement = active.suspended_by.or(active.claim.as_ref().map(|(_, origin)| *origin)).unwrap();
            Failure { stop: Stop::Deadlock, task, statement }
        };
        self.in_order().into_iter().map(failure).collect()
    }
}

struct Timer<'a> {
    task: usize,
    due: i128,
    ticket: Option<usize>,
    /// That with which it makes the task ready.
    priority: Option<i128>,
    activates: bool,
    origin: &'a Statement,
}
