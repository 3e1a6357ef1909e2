//! The sets of rules that a program can run under.

/// Picks the rules of the scheduler, the names of signals, how names are matched, and the start task.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Dialect {
    /// The report of 1973.
    Pearl73,
    /// DIN 66253-2, with OpenPEARL's additions.
    Pearl90,
    /// PEARL 90 as RTOS-UH runs it.
    RtosUh,
    /// PEARL 90 as OpenPEARL runs it.
    OpenPearl,
}

impl Dialect {
    /// Whether the rules of DIN 66253-2 for tasks hold, which OpenPEARL follows too.
    pub(crate) fn has_standard_tasking(self) -> bool {
        matches!(self, Dialect::Pearl90 | Dialect::OpenPearl)
    }

    pub(crate) fn default_priority(self) -> i64 {
        match self {
            Dialect::Pearl73 => 100,
            Dialect::Pearl90 | Dialect::OpenPearl => 255,
            Dialect::RtosUh => 48,
        }
    }

    /// Priorities go from 1 to this. The 1973 dialect takes any number.
    pub(crate) fn lowest_priority(self) -> Option<i64> {
        match self {
            Dialect::Pearl73 => None,
            Dialect::Pearl90 | Dialect::OpenPearl => Some(255),
            Dialect::RtosUh => Some(32_767),
        }
    }
}
