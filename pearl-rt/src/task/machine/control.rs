//! The six operations on tasks.

use super::queue::{Priority, Rank};
use super::schedule::Timer;
use super::{BlockId, Claim, Fault, GateId, Gates, Machine, Run, TaskId, Time, Timing, Wait};
use crate::base::Dialect;

/// The priority that a statement asks for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Urgency {
    System(i64),
    Relative(i64),
}

#[derive(Clone, Debug)]
pub(crate) struct Activation<Job> {
    pub(crate) job: Job,
    pub(crate) block: Option<BlockId>,
    pub(crate) urgency: Option<Urgency>,
    pub(crate) using: Option<GateId>,
    /// When the schedule that causes it fired.
    pub(super) due: Option<Time>,
}

impl<Job> Activation<Job> {
    pub(crate) fn new(job: Job, block: Option<BlockId>, urgency: Option<Urgency>, using: Option<GateId>) -> Self {
        Self { job, block, urgency, using, due: None }
    }
}

/// In microseconds; `Until` counts from midnight.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Delay {
    For(i64),
    Until(i64),
}

/// An operation on a task. `except` lists the subtasks that it leaves alone, with their own.
#[derive(Clone, Debug)]
pub(crate) enum Action<Job> {
    Activate(Activation<Job>),
    Suspend { except: Vec<TaskId> },
    Continue { urgency: Option<Urgency>, except: Vec<TaskId> },
    Terminate { except: Vec<TaskId> },
    Prevent,
    Delay(Delay),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum ActionKind {
    Activate,
    Suspend,
    Continue,
    Terminate,
    Prevent,
    Delay,
}

impl<Job> Action<Job> {
    pub(super) fn kind(&self) -> ActionKind {
        match self {
            Action::Activate(_) => ActionKind::Activate,
            Action::Suspend { .. } => ActionKind::Suspend,
            Action::Continue { .. } => ActionKind::Continue,
            Action::Terminate { .. } => ActionKind::Terminate,
            Action::Prevent => ActionKind::Prevent,
            Action::Delay(_) => ActionKind::Delay,
        }
    }
}

impl<Job: Clone> Machine<Job> {
    /// Executes a statement: at once if it has no timings, else whenever one of them falls due.
    pub(crate) fn order(&mut self, task: TaskId, action: Action<Job>, timings: &[Timing]) -> Result<(), Fault> {
        let verdict = self.check(task, &action, timings);
        if verdict.is_err() || self.tasks.get(task).is_none_or(|task| task.removed) {
            if let Action::Activate(activation) = action {
                self.effects.discarded.push(activation.job);
            }
            return verdict;
        }
        if timings.is_empty() {
            self.cancel(task, action.kind());
            self.perform(task, action);
        } else if self.dialect == Dialect::OpenPearl {
            self.arrange_as_openpearl(task, action, timings);
        } else {
            self.cancel(task, action.kind());
            self.arrange(task, action, timings);
        }
        self.settle();
        self.remove_if_unused(task);
        Ok(())
    }

    /// PEARL 90's `condition RESUME`: a scheduled CONTINUE and a SUSPEND in one step.
    pub(crate) fn resume(&mut self, task: TaskId, timing: Timing) -> Result<(), Fault> {
        self.check_timing(&timing)?;
        let returns_at_once = self.dialect == Dialect::OpenPearl && self.check_openpearl_resume(task, &timing)?;
        self.cancel(task, ActionKind::Continue);
        if returns_at_once {
            return Ok(());
        }
        self.set_suspended(task, true);
        if !self.arrange_nap(task, timing) {
            self.arrange(task, Action::Continue { urgency: None, except: Vec::new() }, &[timing]);
        }
        self.settle();
        Ok(())
    }

    /// The task's code has come to its end.
    pub(crate) fn finish(&mut self, task: TaskId) {
        let Some(run) = self.run(task) else { return };
        if run.blocks.is_empty() {
            self.end_naturally(task);
        } else {
            for block in run.blocks.clone() {
                self.close_block(block);
            }
            self.set_wait(task, Wait::Subtasks);
        }
        self.settle();
    }

    /// Ends a task with its subtasks, as after a signal that nothing handled.
    pub(crate) fn abort(&mut self, task: TaskId) {
        self.terminate(task, &[]);
        self.settle();
    }

    /// Ends every task and destroys every schedule.
    pub(crate) fn abort_all(&mut self) {
        let tasks: Vec<TaskId> = self.tasks.keys().collect();
        tasks.iter().for_each(|&task| self.cancel_all(task));
        tasks.iter().for_each(|&task| self.terminate(task, &[]));
        self.settle();
    }

    /// Changes nothing but the priority.
    pub(crate) fn set_priority(&mut self, task: TaskId, priority: i64) -> Result<(), Fault> {
        self.check_urgency(Some(Urgency::System(priority)))?;
        self.reprioritise(task, Urgency::System(priority));
        self.settle();
        Ok(())
    }

    fn check(&self, task: TaskId, action: &Action<Job>, timings: &[Timing]) -> Result<(), Fault> {
        if let Action::Activate(Activation { urgency, .. }) | Action::Continue { urgency, .. } = action {
            self.check_urgency(*urgency)?;
        }
        timings.iter().try_for_each(|timing| self.check_timing(timing))?;
        if !self.dialect.has_standard_tasking() || !timings.is_empty() {
            return Ok(());
        }
        match (action.kind(), self.run(task)) {
            (ActionKind::Activate, Some(_)) => Err(Fault::AlreadyActive),
            (ActionKind::Suspend, Some(run)) if run.suspended => Err(Fault::AlreadySuspended),
            (ActionKind::Suspend | ActionKind::Continue | ActionKind::Terminate, None) => Err(Fault::Dormant),
            _ => Ok(()),
        }
    }

    fn check_urgency(&self, urgency: Option<Urgency>) -> Result<(), Fault> {
        match (urgency, self.dialect.lowest_priority()) {
            (Some(Urgency::System(number)), Some(lowest)) if !(1..=lowest).contains(&number) => {
                Err(Fault::Priority(number))
            }
            _ => Ok(()),
        }
    }

    pub(super) fn perform(&mut self, task: TaskId, action: Action<Job>) {
        match action {
            Action::Activate(activation) => self.activate(task, activation),
            Action::Suspend { except } => self.set_family_suspended(task, &except, true),
            Action::Continue { urgency, except } => {
                if let Some(urgency) = urgency {
                    self.reprioritise(task, urgency);
                }
                self.set_family_suspended(task, &except, false);
            }
            Action::Terminate { except } => self.terminate(task, &except),
            Action::Prevent if self.dialect == Dialect::OpenPearl => self.cancel_schedules(task),
            Action::Prevent => self.cancel_all(task),
            Action::Delay(delay) => self.delay(task, delay),
        }
    }

    fn activate(&mut self, id: TaskId, activation: Activation<Job>) {
        if self.tasks[id].buffered.is_some() {
            return self.effects.discarded.push(activation.job);
        }
        self.attach(id, activation.block);
        if self.tasks[id].run.is_some() {
            self.tasks[id].buffered = Some(Box::new(activation));
        } else {
            self.start(id, activation);
        }
    }

    #[inline]
    pub(super) fn start(&mut self, id: TaskId, Activation { job, block, urgency, using, due }: Activation<Job>) {
        let urgency = urgency.or(self.tasks[id].declared_priority.map(Urgency::System)).unwrap_or(match block {
            Some(_) => Urgency::Relative(0),
            None => Urgency::System(self.dialect.default_priority()),
        });
        let rank = Rank { priority: self.resolve(urgency, block), arrival: 0 };
        self.tasks[id].run = Some(Run {
            job: Some(job),
            due,
            urgency,
            using,
            attached_to: block,
            rank,
            wait: using.map_or(Wait::Nothing, |sema| Wait::Gates(Claim::Request, Gates::from_elem(sema, 1))),
            suspended: false,
            delay: None,
            queued: false,
            blocks: Vec::new(),
            innermost_block: None,
        });
        self.active_tasks += 1;
        self.place(id);
    }

    fn resolve(&self, urgency: Urgency, block: Option<BlockId>) -> Priority {
        let master = block.and_then(|block| self.run(self.blocks.get(block)?.master?));
        match (urgency, master) {
            (Urgency::Relative(step), Some(master)) => master.rank.priority.below(step),
            (Urgency::Relative(number) | Urgency::System(number), _) => {
                Priority::system(if number < 0 { self.dialect.default_priority() } else { number })
            }
        }
    }

    fn reprioritise(&mut self, task: TaskId, urgency: Urgency) {
        let Some(run) = self.run_mut(task) else { return };
        run.urgency = urgency;
        let running = self.first();
        let mut moved = Vec::new();
        for member in self.family(task, &[]) {
            let Some(run) = self.run(member) else { continue };
            let priority = self.resolve(run.urgency, run.attached_to);
            if priority != run.rank.priority {
                self.withdraw(member);
                self.run_mut(member).into_iter().for_each(|run| run.rank.priority = priority.clone());
                moved.push(member);
            }
        }
        for member in self.by_priority(moved) {
            // The running task counts as preempted, so it goes before its new equals.
            let arrival = self.next_in_sequence();
            self.place_as(member, if running == Some(member) { -arrival } else { arrival });
        }
    }

    /// Tasks that take up their claims in one operation do so in this order.
    fn by_priority(&self, mut tasks: Vec<TaskId>) -> Vec<TaskId> {
        tasks.sort_by_key(|&task| self.run(task).map(|run| &run.rank.priority));
        tasks
    }

    pub(super) fn set_family_suspended(&mut self, task: TaskId, except: &[TaskId], suspended: bool) {
        match self.run(task) {
            Some(run) if run.suspended == suspended => {}
            Some(run) if run.blocks.is_empty() => self.set_suspended(task, suspended),
            _ => {
                for member in self.by_priority(self.family(task, except)) {
                    self.set_suspended(member, suspended);
                }
            }
        }
    }

    fn set_suspended(&mut self, task: TaskId, suspended: bool) {
        if self.run(task).is_some_and(|run| run.suspended != suspended) {
            self.change(task, |run| run.suspended = suspended);
        }
    }

    fn change(&mut self, task: TaskId, change: impl FnOnce(&mut Run<Job>)) {
        self.withdraw(task);
        if let Some(run) = self.run_mut(task) {
            change(run);
        }
        self.place(task);
    }

    fn delay(&mut self, task: TaskId, delay: Delay) {
        let Some(run) = self.run(task) else { return };
        let earlier = run.delay;
        let end = match delay {
            Delay::For(duration) => self.now.saturating_add(duration),
            Delay::Until(clock) => self.next_time_of_day(clock, self.earliest_by_clock(task)),
        };
        if end < self.now || earlier.is_some_and(|(earlier_end, _)| earlier_end >= end) {
            return;
        }
        if let Some(earlier) = earlier {
            self.timers.remove(&earlier);
        }
        let is_by_clock = matches!(delay, Delay::Until(_));
        if end == self.now {
            return self.end_delay(task, is_by_clock);
        }
        let timer = self.add_timer(end, Timer::DelayEnd { task, is_by_clock });
        self.change(task, |run| run.delay = Some(timer));
    }

    pub(super) fn end_delay(&mut self, task: TaskId, is_by_clock: bool) {
        if is_by_clock {
            self.tasks[task].served_at = Some(self.now);
        }
        self.change(task, |run| run.delay = None);
    }

    fn terminate(&mut self, task: TaskId, except: &[TaskId]) {
        let Some(run) = self.run(task) else { return };
        if !run.blocks.is_empty() {
            let heir = run.attached_to;
            let family = self.family(task, except);
            for &member in &family {
                self.dissolve_blocks(member, except, heir);
            }
            for &subtask in &family[1..] {
                self.cancel_all(subtask);
                self.effects.killed.push(subtask);
                self.end(subtask);
            }
        }
        self.effects.killed.push(task);
        self.end(task);
    }

    pub(super) fn end_naturally(&mut self, task: TaskId) {
        // The waiters are served before a buffered activation can ask for the semaphore again.
        if let Some(sema) = self.run(task).and_then(|run| run.using) {
            self.release_used(sema);
        }
        self.end(task);
    }

    fn end(&mut self, id: TaskId) {
        self.withdraw(id);
        let Some(run) = self.tasks.get_mut(id).and_then(|task| task.run.take()) else { return };
        self.active_tasks -= 1;
        if let Some(job) = run.job {
            self.effects.discarded.push(job);
        }
        if let Some(timer) = run.delay {
            self.timers.remove(&timer);
        }
        self.forget_wait(&run.wait);
        self.detach(id, run.attached_to);
        let task = &mut self.tasks[id];
        match task.arrears.pop_front().or_else(|| task.buffered.take().map(|activation| *activation)) {
            Some(activation) => self.start(id, activation),
            None => self.remove_if_unused(id),
        }
    }
}
