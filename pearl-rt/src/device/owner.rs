//! The one thread that works a bus, a link or a host's register, and the queue of those who wait for it.
//!
//! The most urgent transfer goes next, but no write overtakes an earlier write to the same place.

use std::ops::Range;
use std::panic::{AssertUnwindSafe, catch_unwind, resume_unwind};
use std::sync::{Arc, Condvar, Mutex, PoisonError, mpsc};
use std::thread;
use std::time::Duration;

use super::wait::{self, Abandoned};
use super::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::base::lock;
use crate::task::{Priority, instance, wait_for_wakeup};

/// How long the end of the program waits for transfers, unless a safe value is among them.
const LAST_TRANSFERS: Duration = Duration::from_secs(2);
/// After so many transfers have overtaken a poll, it is as urgent as the least urgent of them.
const MOST_OVERTAKINGS: u32 = 8;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Purpose {
    Read,
    Write,
    /// A read for an interrupt.
    Poll,
    /// The write of the safe value with this number.
    Safety(usize),
}

/// What the queue has to know of a transfer.
#[derive(Clone)]
pub(super) struct Errand {
    pub purpose: Purpose,
    /// The addresses that it touches.
    pub places: Range<u64>,
    /// The longest that it should take once it has begun.
    pub patience: Duration,
}

/// Less is more urgent.
#[derive(Clone, PartialEq, Eq, PartialOrd, Ord)]
enum ErrandRank {
    Safety,
    Task(Priority),
    Background,
}

type Work<Wire> = Box<dyn FnOnce(&mut Wire, &Abandoned) + Send>;

struct QueuedErrand<Wire> {
    errand: Errand,
    rank: ErrandRank,
    overtakings: u32,
    least_urgent_overtaker: ErrandRank,
    abandoned: Abandoned,
    work: Work<Wire>,
}

pub(super) struct Owner<Wire>(Arc<OwnerCore<Wire>>);

struct OwnerCore<Wire> {
    state: Mutex<OwnerState<Wire>>,
    changed: Condvar,
}

struct OwnerState<Wire> {
    /// Until the first job starts the thread.
    unused_wire: Option<Wire>,
    /// In the order of arrival.
    queue: Vec<QueuedErrand<Wire>>,
    under_way: Option<(Errand, Abandoned)>,
    is_closed: bool,
    has_thread: bool,
}

impl Errand {
    /// For something that has no addresses, and so does everything in the order of arrival.
    pub fn in_turn(purpose: Purpose, patience: Duration) -> Self {
        Self { purpose, places: 0..1, patience }
    }

    fn is_safety(&self) -> bool {
        matches!(self.purpose, Purpose::Safety(_))
    }

    fn writes(&self) -> bool {
        matches!(self.purpose, Purpose::Write | Purpose::Safety(_))
    }

    fn touches(&self, places: &Range<u64>) -> bool {
        self.places.start < places.end && places.start < self.places.end
    }
}

impl<Wire: Send + 'static> Owner<Wire> {
    pub fn new(wire: Wire) -> Self {
        let state = OwnerState {
            unused_wire: Some(wire),
            queue: Vec::new(),
            under_way: None,
            is_closed: false,
            has_thread: false,
        };
        Self(Arc::new(OwnerCore { state: Mutex::new(state), changed: Condvar::new() }))
    }

    /// Lets the running task wait for `work`. If the task is terminated or `limit` passes first, work that has not
    /// begun is never done.
    pub fn carry_out<T: Send + 'static>(
        &self,
        device: &str,
        errand: Errand,
        limit: Option<Duration>,
        work: impl FnOnce(&mut Wire, &Abandoned) -> DeviceResult<T> + Send + 'static,
    ) -> DeviceResult<T> {
        let withdrawal = Withdrawal { shared: &self.0, abandoned: Abandoned::default() };
        let (sender, outcome) = mpsc::channel();
        let enqueue = |wakeup| {
            let work = move |wire: &mut Wire, abandoned: &Abandoned| {
                sender.send(catch_unwind(AssertUnwindSafe(|| work(wire, abandoned)))).ok();
                drop(wakeup);
            };
            let rank = instance::priority().map_or(ErrandRank::Background, ErrandRank::Task);
            self.enqueue(errand, rank, withdrawal.abandoned.clone(), Box::new(work));
        };
        let outcome = if let Some(limit) = limit {
            enqueue(None);
            wait::for_device(device, move |_| outcome.recv_timeout(limit))
        } else {
            wait_for_wakeup(device, |wakeup| enqueue(Some(wakeup)));
            outcome.recv_timeout(Duration::ZERO)
        };
        match outcome {
            Ok(outcome) => outcome.unwrap_or_else(|panic| resume_unwind(panic)),
            Err(mpsc::RecvTimeoutError::Timeout) => Err(DeviceError::timed_out()),
            Err(mpsc::RecvTimeoutError::Disconnected) => Err(given_up()),
        }
    }

    /// Has `work` done without waiting for it. A safe value that still waits is not queued twice.
    pub fn post(&self, errand: Errand, work: impl FnOnce(&mut Wire, &Abandoned) + Send + 'static) {
        let rank = if errand.is_safety() { ErrandRank::Safety } else { ErrandRank::Background };
        self.enqueue(errand, rank, Abandoned::default(), Box::new(work));
    }

    /// Makes the transfers that wait for these places at least as urgent as the running task.
    pub fn hurry(&self, places: &Range<u64>) {
        let Some(rank) = instance::priority().map(ErrandRank::Task) else { return };
        for job in lock(&self.0.state).queue.iter_mut().filter(|job| job.errand.touches(places)) {
            job.rank = job.rank.clone().min(rank.clone());
        }
    }

    /// At the end of the program: waits a limited time for what is left, and tells whether all safe values were tried.
    pub fn finish(&self) -> bool {
        let mut state = lock(&self.0.state);
        state.queue.retain(|job| job.errand.purpose != Purpose::Poll);
        (state.is_closed, state.unused_wire) = (true, None);
        state.under_way.iter().filter(|(errand, _)| errand.purpose == Purpose::Poll).for_each(|(_, poll)| poll.set());
        self.0.changed.notify_all();
        let has_safe_value = state.errands().any(|(errand, abandoned)| errand.is_safety() && !abandoned.get());
        let patience = state.errands().filter(|_| has_safe_value).map(|(errand, _)| errand.patience);
        let limit = patience.fold(LAST_TRANSFERS, Duration::saturating_add);
        let is_working = |state: &mut OwnerState<Wire>| {
            state.has_thread && state.under_way.as_ref().is_none_or(|(_, abandoned)| has_safe_value || !abandoned.get())
        };
        let waited = self.0.changed.wait_timeout_while(state, limit, is_working);
        let mut state = waited.unwrap_or_else(PoisonError::into_inner).0;
        let is_safe = !state.errands().any(|(errand, abandoned)| errand.is_safety() && !abandoned.get());
        state.errands().for_each(|(_, abandoned)| abandoned.set());
        let dropped = std::mem::take(&mut state.queue);
        drop(state);
        drop(dropped);
        is_safe
    }

    /// After `finish`: waits a limited time until the wire has been dropped.
    pub fn await_closing(&self) {
        drop(self.0.changed.wait_timeout_while(lock(&self.0.state), LAST_TRANSFERS, |state| state.has_thread));
    }

    fn enqueue(&self, errand: Errand, rank: ErrandRank, abandoned: Abandoned, work: Work<Wire>) {
        let job =
            QueuedErrand { errand, rank, overtakings: 0, least_urgent_overtaker: ErrandRank::Safety, abandoned, work };
        let mut state = lock(&self.0.state);
        if state.is_closed {
            return drop(state);
        }
        if job.errand.is_safety() {
            state.queue.retain(|other| other.errand.purpose != job.errand.purpose);
        }
        state.queue.push(job);
        if let Some(wire) = state.unused_wire.take() {
            state.has_thread = true;
            let shared = Arc::clone(&self.0);
            thread::spawn(move || shared.serve(wire));
        }
        self.0.changed.notify_all();
    }
}

impl<Wire> Drop for Owner<Wire> {
    fn drop(&mut self) {
        lock(&self.0.state).is_closed = true;
        self.0.changed.notify_all();
    }
}

impl<Wire> OwnerCore<Wire> {
    fn serve(&self, mut wire: Wire) {
        while let Some(QueuedErrand { work, abandoned, .. }) = self.next_job() {
            // A host's code may panic, and the next transfer must still find its owner.
            catch_unwind(AssertUnwindSafe(|| work(&mut wire, &abandoned))).ok();
        }
        drop(wire);
        lock(&self.state).has_thread = false;
        self.changed.notify_all();
    }

    fn next_job(&self) -> Option<QueuedErrand<Wire>> {
        let mut state = lock(&self.state);
        state.under_way = None;
        let is_idle = |state: &mut OwnerState<Wire>| state.queue.is_empty() && !state.is_closed;
        let mut state = self.changed.wait_while(state, is_idle).unwrap_or_else(PoisonError::into_inner);
        let job = state.take_next()?;
        state.under_way = Some((job.errand.clone(), job.abandoned.clone()));
        Some(job)
    }
}

impl<Wire> OwnerState<Wire> {
    fn errands(&self) -> impl Iterator<Item = (&Errand, &Abandoned)> {
        let under_way = self.under_way.iter().map(|(errand, abandoned)| (errand, abandoned));
        under_way.chain(self.queue.iter().map(|job| (&job.errand, &job.abandoned)))
    }

    fn take_next(&mut self) -> Option<QueuedErrand<Wire>> {
        let (mut next, urgent) =
            self.queue.iter().enumerate().min_by(|(_, one), (_, other)| one.rank.cmp(&other.rank))?;
        let rank = urgent.rank.clone();
        while let Some(earlier) = self.earlier_write(next) {
            next = earlier;
        }
        let job = self.queue.remove(next);
        // Busy tasks must not keep an interrupt waiting for ever.
        if job.errand.purpose != Purpose::Poll
            && let Some(poll) = self.queue.iter_mut().find(|job| job.errand.purpose == Purpose::Poll)
        {
            poll.overtakings += 1;
            poll.least_urgent_overtaker = poll.least_urgent_overtaker.clone().max(rank);
            if poll.overtakings.is_multiple_of(MOST_OVERTAKINGS) {
                poll.rank = std::mem::replace(&mut poll.least_urgent_overtaker, ErrandRank::Safety);
            }
        }
        Some(job)
    }

    /// A write that the job at `index` must not overtake.
    fn earlier_write(&self, index: usize) -> Option<usize> {
        let later = Some(&self.queue[index].errand).filter(|errand| errand.writes())?;
        self.queue[..index].iter().position(|job| job.errand.writes() && job.errand.touches(&later.places))
    }
}

/// Takes a job out of the queue when its task stops waiting.
struct Withdrawal<'a, Wire> {
    shared: &'a OwnerCore<Wire>,
    abandoned: Abandoned,
}

impl<Wire> Drop for Withdrawal<'_, Wire> {
    fn drop(&mut self) {
        self.abandoned.set();
        let mut state = lock(&self.shared.state);
        let withdrawn: Vec<_> = state.queue.extract_if(.., |job| job.abandoned.get()).collect();
        drop(state);
        drop(withdrawn);
    }
}

/// The outcome of a transfer for which nobody waits any more.
pub(super) fn given_up() -> DeviceError {
    DeviceError::new(DeviceErrorKind::Other, "the transfer was given up")
}
