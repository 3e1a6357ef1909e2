//! Signs that a race does little harm, or that its two tasks never meet. They lower its rank and give it its cause.

use super::sharing::SharedAccess;
use super::tasks::Tasks;
use super::windows::Pattern;

#[derive(Clone, Copy)]
pub(super) enum Excuse {
    /// A watchdog counts down what the watched task counts up in larger steps.
    SignOfLife,
    /// It is only counted down, and set anew again and again. A lost step makes it run out a little earlier or later.
    Timer,
    /// One of the two terminates or suspends the other, as when two screens share a display.
    TakeTurns,
    /// The intruder comes once, as at the start, and the victim goes on for ever.
    Once,
}

impl Excuse {
    /// One that holds for every race on a variable with these accesses.
    pub fn of_counter(accesses: &[&SharedAccess]) -> Option<Self> {
        let updates = || {
            let windows = accesses.iter().filter_map(|access| Some((access.task, access.window?)));
            windows.filter(|(_, window)| window.pattern == Pattern::Update)
        };
        let steps = || updates().filter_map(|(task, window)| Some((task, window.step?)));
        let answers = |(task, up): (usize, i64)| up > 1 && steps().any(|(other, down)| other != task && down == -1);
        if steps().any(answers) && steps().all(|(_, step)| step != 1) {
            return Some(Self::SignOfLife);
        }
        let counts_down = updates().next().is_some() && updates().all(|(_, window)| window.step == Some(-1));
        let sets_anew = |access: &&SharedAccess| {
            access.writes && access.is_repeated && access.window.is_none_or(|window| window.pattern != Pattern::Update)
        };
        (counts_down && accesses.iter().any(sets_anew)).then_some(Self::Timer)
    }

    /// One that holds for these two accesses.
    pub fn of_pair(tasks: &Tasks<'_>, victim: &SharedAccess, intruder: &SharedAccess) -> Option<Self> {
        if victim.is_repeated && !intruder.is_repeated {
            Some(Self::Once)
        } else {
            (tasks.stops(victim.task, intruder.task) || tasks.stops(intruder.task, victim.task))
                .then_some(Self::TakeTurns)
        }
    }

    /// What it takes off a score.
    pub fn discount(self) -> u8 {
        match self {
            Self::SignOfLife | Self::Timer => 30,
            Self::TakeTurns => 24,
            Self::Once => 12,
        }
    }

    /// The tasks' names are in backticks.
    pub fn cause(self, victim: &str, intruder: &str) -> String {
        match self {
            Self::SignOfLife => "counters that one task raises and another lowers, as for a watchdog".into(),
            Self::Timer => "timers that tasks set and count down".into(),
            Self::TakeTurns => format!("{intruder} can interrupt {victim}, but one of them stops the other"),
            Self::Once => format!("{intruder} can interrupt other tasks, but comes only once or on request"),
        }
    }
}
