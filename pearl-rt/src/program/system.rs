//! What a program asks of the operating system: a priority, a core, and its signals.

use std::sync::Arc;

use crate::task::Instance;

/// Where the threads of a program are to run.
#[derive(Clone, Copy, Debug, Default)]
pub(super) struct Placement {
    pub(super) realtime_priority: Option<u8>,
    pub(super) core: Option<usize>,
}

impl Placement {
    /// Gives what the system refused. The threads that this one starts inherit the rest.
    pub(super) fn apply_to_supervisor(self) -> Vec<String> {
        threads::sharpen_timers();
        // It has to get past a busy task to fire a timer.
        let priority = self.realtime_priority.and_then(|priority| {
            let cause = threads::set_priority(priority.saturating_add(1)).err()?;
            Some(format!("real-time priority {priority} was refused ({cause}); the program runs without it"))
        });
        let core = self.core.and_then(|core| {
            let cause = threads::set_core(core).err()?;
            Some(format!("core {core} was refused ({cause}); the program runs on any core"))
        });
        priority.into_iter().chain(core).collect()
    }

    /// The supervisor has reported a refusal already.
    pub(super) fn apply_to_worker(self) {
        self.realtime_priority.map(threads::set_priority);
    }
}

#[cfg(target_os = "linux")]
mod threads {
    use std::io;
    use std::num::NonZeroU64;

    use rustix::thread::{CpuSet, sched_setaffinity, set_current_timer_slack};
    use thread_priority::{Error, RealtimeThreadSchedulePolicy, ThreadPriority, ThreadSchedulePolicy};

    /// Linux lets a timer be 50 µs late unless told otherwise.
    pub(super) fn sharpen_timers() {
        set_current_timer_slack(Some(NonZeroU64::MIN)).ok();
    }

    pub(super) fn set_priority(priority: u8) -> io::Result<()> {
        let priority = ThreadPriority::Crossplatform(priority.try_into().map_err(|_| io::ErrorKind::InvalidInput)?);
        let policy = ThreadSchedulePolicy::Realtime(RealtimeThreadSchedulePolicy::Fifo);
        let thread = thread_priority::thread_native_id();
        thread_priority::set_thread_priority_and_policy(thread, priority, policy).map_err(|error| match error {
            Error::OS(code) => io::Error::from_raw_os_error(code),
            other => io::Error::other(other),
        })
    }

    pub(super) fn set_core(core: usize) -> io::Result<()> {
        if core >= CpuSet::MAX_CPU {
            return Err(io::Error::other("there is no such core"));
        }
        let mut cores = CpuSet::new();
        cores.set(core);
        Ok(sched_setaffinity(None, &cores)?)
    }
}

#[cfg(not(target_os = "linux"))]
mod threads {
    use std::io;

    pub(super) fn sharpen_timers() {}

    pub(super) fn set_priority(_: u8) -> io::Result<()> {
        Err(io::Error::other("it can be had on Linux only"))
    }

    pub(super) fn set_core(_: usize) -> io::Result<()> {
        Err(io::Error::other("it can be chosen on Linux only"))
    }
}

/// Triggers the interrupts that the program declared for signals. Ctrl-C, SIGTERM and SIGHUP otherwise stop it in
/// order, and the first two end it at once when they come a second time.
#[cfg(unix)]
pub(super) fn listen_for_signals(instance: &Arc<Instance>) -> std::io::Result<()> {
    use super::Ending;
    use crate::device;
    use crate::task::context;
    use signal_hook::consts::{FORBIDDEN, SIGHUP, SIGINT, SIGTERM, SIGUSR1, SIGUSR2, SIGXFSZ};

    // OpenPEARL's manual means these two by 16 and 17.
    let native = |number| match number {
        16 => Some(SIGUSR1),
        17 => Some(SIGUSR2),
        other => i32::try_from(other).ok().filter(|number| (1..32).contains(number) && !FORBIDDEN.contains(number)),
    };
    let declared = crate::base::lock(&instance.names).unix_signals.clone();
    let declared: Vec<_> = declared.into_iter().filter_map(|(number, id)| Some((native(number)?, id))).collect();
    let own = [SIGINT, SIGTERM, SIGXFSZ].into_iter().chain((!is_ignored(SIGHUP)).then_some(SIGHUP));
    let mut signals = signal_hook::iterator::Signals::new(declared.iter().map(|&(it, _)| it).chain(own))?;
    instance.scheduler.lock().attendance.unix_signals = declared.iter().map(|&(_, interrupt)| interrupt).collect();

    let instance = instance.clone();
    let mut is_stopping = false;
    let mut react = move |signal| {
        let mut interrupts = declared.iter().filter(|(number, _)| *number == signal).peekable();
        if interrupts.peek().is_some() {
            interrupts.for_each(|&(_, id)| instance.scheduler.update(|baton| baton.trigger(&instance, None, id)));
        } else if signal == SIGXFSZ {
            // The write that passed the limit on a file's size fails, and raises a signal of PEARL.
        } else if signal != SIGHUP && std::mem::replace(&mut is_stopping, true) {
            signal_hook::low_level::emulate_default_handler(signal).ok();
        } else {
            context::enter(instance.clone(), || {
                device::limit_last_output();
                instance.stop(Ending::Stopped);
            });
        }
    };
    std::thread::Builder::new().name("pearl-signals".into()).spawn(move || signals.forever().for_each(&mut react))?;
    Ok(())
}

/// Whether the process was started with this signal ignored, as by `nohup`. Only Linux tells that to safe code.
#[cfg(unix)]
fn is_ignored(signal: i32) -> bool {
    let status = std::fs::read_to_string("/proc/self/status").unwrap_or_default();
    let mask = status.lines().find_map(|line| u128::from_str_radix(line.strip_prefix("SigIgn:")?.trim(), 16).ok());
    mask.is_some_and(|mask| mask >> (signal - 1) & 1 == 1)
}

#[cfg(not(unix))]
pub(super) fn listen_for_signals(_: &Arc<Instance>) -> std::io::Result<()> {
    Ok(())
}
