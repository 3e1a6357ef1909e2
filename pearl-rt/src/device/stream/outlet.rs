//! Standard output or standard error of the process, written so that a reader who stalls holds up only those who write.

use std::collections::VecDeque;
use std::io::{self, Write};
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Condvar, Mutex, PoisonError};
use std::thread;
use std::time::Duration;

use crate::base::lock;
use crate::device::wait::PATIENCE;
use crate::device::{DeviceError, DeviceErrorKind, DeviceResult};
use crate::task::{Wakeup, can_wait, wait_for_wakeup};

/// From so many unwritten bytes on, a task that writes has to wait.
const TASKS_LIMIT: usize = 1 << 20;
/// From so many on, messages are dropped, since nobody can wait for them.
const MESSAGES_LIMIT: usize = 2 * TASKS_LIMIT;
const LONGEST_JOINED: usize = 32 * 1024;
/// How long the end of a program that has to stop waits for the reader.
const LAST_OUTPUT: Duration = Duration::from_secs(2);

#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum TextKind {
    /// The program's, for standard output.
    Output,
    /// The program's, for standard error.
    ErrorOutput,
    /// The runtime's, for standard error.
    Message,
}

#[derive(Default)]
pub(super) struct Outlet {
    /// The caller writes by itself, since that cannot stall or since nothing is to go on meanwhile.
    is_direct: bool,
    state: Mutex<OutletState>,
    changed: Condvar,
    /// It is full, or has a failure to tell.
    wants_attention: AtomicBool,
    /// Whoever read standard output has gone, as after `| head`.
    is_unread: AtomicBool,
}

#[derive(Default)]
struct OutletState {
    queue: VecDeque<(TextKind, Vec<u8>)>,
    /// The bytes in the queue and under way.
    backlog: usize,
    has_writer: bool,
    waiting: Vec<Wakeup>,
    /// Why output of the program was lost, until a statement has been told.
    loss: Option<DeviceError>,
    dropped_messages: u64,
    is_hurried: bool,
    is_finished: bool,
    is_given_up: bool,
}

impl Outlet {
    pub fn new(is_direct: bool) -> Arc<Self> {
        Arc::new(Self { is_direct, ..Self::default() })
    }

    pub fn is_unread(&self) -> bool {
        self.is_unread.load(Ordering::Relaxed)
    }

    /// Before a task writes: waits for room, and tells of output that was lost.
    #[inline]
    pub fn admit(&self, device: &str) -> DeviceResult<()> {
        if self.wants_attention.load(Ordering::Relaxed) { self.attend(device) } else { Ok(()) }
    }

    #[cold]
    fn attend(&self, device: &str) -> DeviceResult<()> {
        if !can_wait() {
            return Ok(());
        }
        if lock(&self.state).backlog >= TASKS_LIMIT {
            wait_for_wakeup(device, |wakeup| {
                let mut state = lock(&self.state);
                if state.backlog >= TASKS_LIMIT {
                    state.waiting.retain(|other| !other.is_stale());
                    state.waiting.push(wakeup);
                }
            });
        }
        let mut state = lock(&self.state);
        let loss = state.loss.take();
        self.publish(&state);
        loss.map_or(Ok(()), Err)
    }

    /// Whether there is room for a line that no task waits for. If not, it counts as dropped.
    pub fn admit_message(&self) -> bool {
        let mut state = lock(&self.state);
        let has_room = state.backlog < MESSAGES_LIMIT;
        state.dropped_messages += u64::from(!has_room);
        has_room
    }

    /// The number of messages that were dropped, once there is room to say so.
    pub fn take_dropped_messages(&self) -> u64 {
        let mut state = lock(&self.state);
        if state.backlog < TASKS_LIMIT { std::mem::take(&mut state.dropped_messages) } else { 0 }
    }

    /// Never waits for the reader while the program runs, unless it is direct.
    pub fn hand_over(self: &Arc<Self>, text: TextKind, bytes: &[u8]) {
        if self.is_direct {
            let written = write(text, bytes);
            return self.note(&mut lock(&self.state), text, written);
        }
        let mut state = lock(&self.state);
        match state.queue.back_mut() {
            Some((last, joined)) if *last == text && joined.len() < LONGEST_JOINED => joined.extend_from_slice(bytes),
            _ => state.queue.push_back((text, bytes.to_vec())),
        }
        state.backlog += bytes.len();
        self.publish(&state);
        if !std::mem::replace(&mut state.has_writer, true) {
            let outlet = Arc::clone(self);
            thread::spawn(move || outlet.keep_writing());
        }
        let is_finished = state.is_finished;
        drop(state);
        self.changed.notify_all();
        if is_finished {
            self.drain();
        }
    }

    /// From now on, the end waits only briefly for the reader.
    pub fn hurry(&self) {
        lock(&self.state).is_hurried = true;
        self.changed.notify_all();
    }

    /// Waits until all is written, and tells of a loss that no statement has heard of.
    pub fn finish(&self) -> DeviceResult<()> {
        lock(&self.state).is_finished = true;
        self.changed.notify_all();
        self.drain();
        lock(&self.state).loss.take().map_or(Ok(()), Err)
    }

    fn drain(&self) {
        let is_slow = |state: &mut OutletState| state.backlog > 0 && !state.is_hurried;
        let state = self.changed.wait_while(lock(&self.state), is_slow).unwrap_or_else(PoisonError::into_inner);
        let is_writing = |state: &mut OutletState| state.backlog > 0 && !state.is_given_up;
        let waited = self.changed.wait_timeout_while(state, LAST_OUTPUT, is_writing);
        let (mut state, waited) = waited.unwrap_or_else(PoisonError::into_inner);
        if waited.timed_out() {
            state.is_given_up = true;
            let cause = format!("nobody took the last {} bytes", state.backlog);
            state.loss = Some(DeviceError::new(DeviceErrorKind::TimedOut, cause));
        }
    }

    fn keep_writing(self: Arc<Self>) {
        let mut state = lock(&self.state);
        loop {
            let Some((text, bytes)) = state.queue.pop_front() else {
                if state.is_finished || Arc::strong_count(&self) == 1 {
                    state.has_writer = false;
                    return;
                }
                state = self.changed.wait_timeout(state, PATIENCE * 10).unwrap_or_else(PoisonError::into_inner).0;
                continue;
            };
            drop(state);
            let written = write(text, &bytes);
            state = lock(&self.state);
            state.backlog -= bytes.len();
            self.note(&mut state, text, written);
            self.changed.notify_all();
            if state.backlog < TASKS_LIMIT / 2 && !state.waiting.is_empty() {
                let woken = std::mem::take(&mut state.waiting);
                drop(state);
                drop(woken);
                state = lock(&self.state);
            }
        }
    }

    fn note(&self, state: &mut OutletState, text: TextKind, written: io::Result<()>) {
        match written {
            Err(error) if error.kind() == io::ErrorKind::BrokenPipe => {
                self.is_unread.fetch_or(text == TextKind::Output, Ordering::Relaxed);
            }
            Err(error) if text != TextKind::Message => state.loss = Some(error.into()),
            _ => {}
        }
        self.publish(state);
    }

    fn publish(&self, state: &OutletState) {
        self.wants_attention.store(state.backlog >= TASKS_LIMIT || state.loss.is_some(), Ordering::Relaxed);
    }
}

fn write(text: TextKind, bytes: &[u8]) -> io::Result<()> {
    if text == TextKind::Output { write_all(io::stdout().lock(), bytes) } else { write_all(io::stderr().lock(), bytes) }
}

/// Whoever started the program may have made the descriptor non-blocking.
fn write_all(mut target: impl Write, mut bytes: &[u8]) -> io::Result<()> {
    loop {
        let step = if bytes.is_empty() { target.flush().map(|()| None) } else { target.write(bytes).map(Some) };
        match step {
            Ok(None) => return Ok(()),
            Ok(Some(0)) => return Err(io::ErrorKind::WriteZero.into()),
            Ok(Some(count)) => bytes = &bytes[count..],
            Err(error) if error.kind() == io::ErrorKind::WouldBlock => thread::sleep(Duration::from_millis(2)),
            Err(error) if error.kind() == io::ErrorKind::Interrupted => {}
            Err(error) => return Err(error),
        }
    }
}

/// Those of standard output and standard error. Where both lead to one place they are one, which keeps their order.
#[cfg(unix)]
pub(super) fn of_process(is_simulated: bool) -> [Arc<Outlet>; 2] {
    let [output, error] = [rustix::fs::fstat(io::stdout()).ok(), rustix::fs::fstat(io::stderr()).ok()];
    let outlet = |status: Option<rustix::fs::Stat>| {
        let is_file = status.is_some_and(|status| rustix::fs::FileType::from_raw_mode(status.st_mode).is_file());
        Outlet::new(is_simulated || is_file)
    };
    let first = outlet(output);
    let is_one = output.zip(error).is_some_and(|(one, other)| (one.st_dev, one.st_ino) == (other.st_dev, other.st_ino));
    [Arc::clone(&first), if is_one { first } else { outlet(error) }]
}

#[cfg(not(unix))]
pub(super) fn of_process(is_simulated: bool) -> [Arc<Outlet>; 2] {
    let outlet = Outlet::new(is_simulated);
    [Arc::clone(&outlet), outlet]
}
