//! Which warnings a user wants to see, and whether they stop the work.

use super::{Code, Report, Severity};

#[derive(Clone, Debug, Default)]
pub struct WarningPolicy {
    /// Warnings with these codes are dropped. An error cannot be allowed.
    pub allowed: Vec<&'static Code>,
    /// Every other warning counts as an error.
    pub denies: bool,
}

impl Report {
    pub(crate) fn under(mut self, policy: &WarningPolicy) -> Report {
        self.diagnostics.retain(|one| one.severity == Severity::Error || !policy.allowed.contains(&one.code));
        // While there are true errors, the warnings should not be mistaken for more of them.
        if policy.denies && !self.has_errors() {
            self.has_denied_warnings = !self.diagnostics.is_empty();
            self.diagnostics.iter_mut().for_each(|warning| warning.severity = Severity::Error);
        }
        self
    }
}
