//! The scheduler as a state machine: it decides which task may run, and knows nothing of threads, futures or clocks.
//!
//! `Job` is whatever the driver needs in order to run an activation. Every operation leaves the machine settled, and
//! costs time logarithmic in the number of tasks for each task that it affects.

mod block;
mod clock_change;
mod control;
mod gate;
mod openpearl;
mod queue;
mod record;
mod schedule;
mod series;
mod status;
mod timers;
mod waiting;

use std::collections::VecDeque;
use std::sync::Arc;

use block::Block;
use slotmap::{SlotMap, new_key_type};

use crate::base::Dialect;

pub(crate) use control::{Action, Activation, Delay, Urgency};
use gate::Gate;
pub(crate) use gate::{Claim, Gates};
pub(crate) use queue::Priority;
use queue::{Queue, Rank};
pub(crate) use record::Record;
use schedule::{Listeners, SeriesAt, Standing};
pub(crate) use series::{DAY, End, Start, Timing};
pub(crate) use status::{TaskStatus, in_seconds, seconds};
use timers::{TimerKey, Timers};

/// Microseconds since the start of the program.
pub(crate) type Time = i64;

new_key_type! {
    pub(crate) struct TaskId;
    pub(crate) struct BlockId;
    /// A semaphore or a bolt.
    pub(crate) struct GateId;
    pub(crate) struct InterruptId;
}

/// Why an operation was refused. A refused operation changes nothing.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Fault {
    Priority(i64),
    AlreadyActive,
    AlreadySuspended,
    Dormant,
    NoCode,
    DurationNotPositive,
    TimePassed,
    SemaOverflow,
    NotReserved,
    NotEntered,
    ReservedTwice,
}

pub(crate) struct Machine<Job> {
    dialect: Dialect,
    /// Only then can a timer be served late through no fault of the program.
    is_real_time: bool,
    tasks: SlotMap<TaskId, TaskRecord<Job>>,
    blocks: SlotMap<BlockId, Block>,
    gates: SlotMap<GateId, Gate>,
    interrupts: SlotMap<InterruptId, Listeners>,
    /// The running task stays at its place here, so after a preemption it goes first among its equals.
    ready: Queue,
    timers: Timers,
    now: Time,
    /// The time of day is `now + clock_offset`, modulo a day.
    clock_offset: i64,
    /// Numbers arrivals and timers, so that equals are served in order.
    sequence: i64,
    active_tasks: usize,
    device_waits: usize,
    /// The timer that last proved that something can still happen.
    witness: Option<TimerKey>,
    /// The task that was running when time slices were last looked at.
    sliced: Option<(TaskId, i64)>,
    unsettled: Unsettled,
    first_overruns: Vec<Arc<str>>,
    pub(crate) effects: Effects<Job>,
}

/// Consequences that are drawn once the operation at hand is complete, since operations are indivisible.
#[derive(Default)]
struct Unsettled {
    gates: Gates,
    blocks: VecDeque<BlockId>,
    firings: VecDeque<SeriesAt>,
}

/// What the driver has to act on.
pub(crate) struct Effects<Job> {
    /// Activations that were ended before their time.
    pub(crate) killed: Vec<TaskId>,
    pub(crate) removed: Vec<TaskId>,
    /// Handed back rather than dropped, since dropping one may run any code.
    pub(crate) discarded: Vec<Job>,
    /// The tasks whose state changed, if anybody wants to know.
    pub(crate) changed: Option<Vec<TaskId>>,
}

struct TaskRecord<Job> {
    name: Arc<str>,
    declared_priority: Option<i64>,
    code: Option<(Job, Option<BlockId>)>,
    run: Option<Run<Job>>,
    buffered: Option<Box<Activation<Job>>>,
    /// The periods that went by while the computer stood still. The task had no chance to serve them, so none is lost.
    arrears: VecDeque<Activation<Job>>,
    /// At most one for each kind of operation.
    schedules: Vec<Standing<Job>>,
    /// When it last was served by the clock: for this task, that time of day has passed.
    served_at: Option<Time>,
    record: Record,
    /// Nobody can name it any more, so it goes as soon as it is neither active nor arranged.
    forgotten: bool,
    /// It has gone, but its key must not be used again before the driver says so.
    removed: bool,
}

/// The state of an active task.
struct Run<Job> {
    /// Until the driver takes it.
    job: Option<Job>,
    /// When the schedule that caused it fired.
    due: Option<Time>,
    urgency: Urgency,
    using: Option<GateId>,
    attached_to: Option<BlockId>,
    rank: Rank,
    wait: Wait,
    suspended: bool,
    delay: Option<TimerKey>,
    /// Whether it stands in the ready queue or in the queues of the gates that it claims.
    queued: bool,
    blocks: Vec<BlockId>,
    innermost_block: Option<BlockId>,
}

impl<Job> Run<Job> {
    #[inline]
    fn is_ready(&self) -> bool {
        self.queued && matches!(self.wait, Wait::Nothing)
    }
}

enum Wait {
    Nothing,
    Gates(Claim, Gates),
    Block(BlockId),
    /// Its code has ended, but not that of all its subtasks.
    Subtasks,
    /// `ticket` tells this wait from earlier ones. Only an `external` one can end without any task's doing.
    Device {
        name: Arc<str>,
        ticket: i64,
        external: bool,
        deadline: Option<TimerKey>,
    },
}

impl<Job: Clone> Machine<Job> {
    pub(crate) fn new(dialect: Dialect, is_real_time: bool) -> Self {
        Self {
            dialect,
            is_real_time,
            tasks: SlotMap::default(),
            blocks: SlotMap::default(),
            gates: SlotMap::default(),
            interrupts: SlotMap::default(),
            ready: Queue::default(),
            timers: Timers::default(),
            now: 0,
            clock_offset: 0,
            sequence: 0,
            active_tasks: 0,
            device_waits: 0,
            witness: None,
            sliced: None,
            unsettled: Unsettled::default(),
            first_overruns: Vec::new(),
            effects: Effects { killed: Vec::new(), removed: Vec::new(), discarded: Vec::new(), changed: None },
        }
    }

    pub(crate) fn add_task(&mut self, name: Arc<str>) -> TaskId {
        self.tasks.insert(TaskRecord {
            name,
            declared_priority: None,
            code: None,
            run: None,
            buffered: None,
            arrears: VecDeque::new(),
            schedules: Vec::new(),
            served_at: None,
            record: Record::default(),
            forgotten: false,
            removed: false,
        })
    }

    pub(crate) fn declare_priority(&mut self, task: TaskId, priority: i64) {
        self.tasks[task].declared_priority = Some(priority);
    }

    /// Gives a task the code that it runs when an activation brings none. The code goes with its block.
    pub(crate) fn declare_code(&mut self, task: TaskId, job: Job, block: Option<BlockId>) {
        if let Some(block) = block.and_then(|block| self.blocks.get_mut(block)) {
            block.declared.push(task);
        }
        self.effects.discarded.extend(self.tasks[task].code.replace((job, block)).map(|(job, _)| job));
    }

    pub(crate) fn code(&self, task: TaskId) -> Option<(Job, Option<BlockId>)> {
        self.tasks.get(task)?.code.clone()
    }

    /// The program has lost its last name for the task.
    pub(crate) fn forget_task(&mut self, id: TaskId) {
        if let Some(task) = self.tasks.get_mut(id) {
            task.forgotten = true;
            self.remove_if_unused(id);
        }
    }

    #[inline]
    pub(crate) fn is_removed(&self, task: TaskId) -> bool {
        self.tasks.get(task).is_some_and(|task| task.removed)
    }

    /// Frees the key of a removed task.
    pub(crate) fn reclaim(&mut self, task: TaskId) {
        self.tasks.remove(task);
    }

    /// For the end of the program, since code may hold anything.
    pub(crate) fn take_all_code(&mut self) -> Vec<Job> {
        self.tasks.values_mut().filter_map(|task| Some(task.code.take()?.0)).collect()
    }

    /// The task that may run.
    #[inline]
    pub(crate) fn first(&self) -> Option<TaskId> {
        self.ready.first()
    }

    pub(crate) fn now(&self) -> Time {
        self.now
    }

    /// Moves the time on without firing what falls due.
    pub(crate) fn set_time(&mut self, now: Time) {
        self.now = self.now.max(now);
    }

    pub(crate) fn set_clock_offset(&mut self, offset: i64) {
        self.clock_offset = offset;
    }

    #[inline]
    fn run(&self, task: TaskId) -> Option<&Run<Job>> {
        self.tasks.get(task)?.run.as_ref()
    }

    #[inline]
    fn run_mut(&mut self, task: TaskId) -> Option<&mut Run<Job>> {
        self.tasks.get_mut(task)?.run.as_mut()
    }

    fn next_in_sequence(&mut self) -> i64 {
        self.sequence += 1;
        self.sequence
    }

    #[inline]
    fn note_change(&mut self, task: TaskId) {
        if let Some(changed) = &mut self.effects.changed {
            changed.push(task);
        }
    }

    #[inline(always)]
    fn settle(&mut self) {
        let Unsettled { gates, blocks, firings } = &self.unsettled;
        if !(gates.is_empty() && blocks.is_empty() && firings.is_empty()) {
            self.draw_consequences();
        }
    }

    fn draw_consequences(&mut self) {
        loop {
            if !self.unsettled.gates.is_empty() {
                let gates = std::mem::take(&mut self.unsettled.gates);
                self.serve_waiters(&gates);
            } else if let Some(block) = self.unsettled.blocks.pop_front() {
                self.remove_if_over(block);
            } else if let Some(series) = self.unsettled.firings.pop_front() {
                self.fire(series, None);
            } else {
                return;
            }
        }
    }

    #[inline(always)]
    fn remove_if_unused(&mut self, id: TaskId) {
        if self.tasks.get(id).is_some_and(|task| task.forgotten) {
            self.remove_if_dormant(id);
        }
    }

    #[cold]
    fn remove_if_dormant(&mut self, id: TaskId) {
        if self.tasks[id].run.is_none() && !self.tasks[id].is_arranged() {
            self.cancel_all(id);
            let task = &mut self.tasks[id];
            (task.forgotten, task.removed) = (false, true);
            self.effects.discarded.extend(task.code.take().map(|(job, _)| job));
            self.effects.removed.push(id);
        }
    }
}
