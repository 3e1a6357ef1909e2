//! PEARL 90's ON.

use smallvec::SmallVec;

use super::{Signal, SignalKind};
use crate::base::environment;

/// The ON statements that one activation of a procedure or task has executed. `R` names their reactions.
pub struct Reactions<R>(SmallVec<[(i64, R); 4]>);

impl<R> Default for Reactions<R> {
    fn default() -> Self {
        Self(SmallVec::new())
    }
}

impl<R: Copy> Reactions<R> {
    /// Replaces an earlier reaction to the same signal.
    #[track_caller]
    pub fn on(&mut self, kind: SignalKind, reaction: R) {
        if kind == SignalKind::default() {
            Signal::new(SignalKind::REF_NOT_INITIALIZED, "ON for NIL").raise();
        }
        self.0.retain(|(number, _)| *number != kind.number());
        self.0.push((kind.number(), reaction));
    }

    /// The reaction to the signal itself, else to its group, else to any signal.
    pub fn select(&self, signal: &Signal) -> Option<R> {
        let number = Some(signal.kind().number()).filter(|_| signal.jump().is_none())?;
        let group = (1100..2100).contains(&number).then_some(number / 100 * 100);
        let any = (1100..1500).contains(&number).then_some(SignalKind::ANY.number());
        let reaction = |wanted| self.0.iter().find(|(number, _)| *number == wanted).map(|&(_, reaction)| reaction);
        let selected = [Some(number), group, any].into_iter().flatten().find_map(reaction)?;
        environment::installed().inspect(|environment| environment.note_signal(signal));
        Some(selected)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::signal::{Frame, induce};

    #[test]
    fn the_signal_goes_before_its_group_and_the_group_before_any() {
        let mut reactions = Reactions::default();
        reactions.on(SignalKind::FIXED_RANGE, "replaced");
        reactions.on(SignalKind::ANY, "any");
        reactions.on(SignalKind::DATA_VALUE, "group");
        reactions.on(SignalKind::FIXED_RANGE, "exact");
        let selected = |kind| reactions.select(&induce(kind));
        assert_eq!(selected(SignalKind::FIXED_RANGE), Some("exact"));
        assert_eq!(selected(SignalKind::FLOAT_DIVIDE_BY_ZERO), Some("group"));
        assert_eq!(selected(SignalKind::DATION_EOF), Some("any"));
        assert_eq!(selected(SignalKind::STACK_OVERFLOW), None);
        assert_eq!(reactions.select(&Frame::enter().label(1).jump()), None);
    }
}
