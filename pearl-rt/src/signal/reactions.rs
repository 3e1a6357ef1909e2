//! PEARL 90's ON.

use smallvec::SmallVec;

use super::{Signal, SignalKind};
use crate::base::environment;

/// The ON statements that one activation of a procedure or task has executed. `R` names their reactions.
#[doc(hidden)]
pub struct Reactions<R> {
    in_force: SmallVec<[(i64, R); 4]>,
    /// Under OpenPEARL's rules, the reactions that are running, each with its signal.
    running: Vec<(i64, R, Signal)>,
}

impl<R> Default for Reactions<R> {
    fn default() -> Self {
        Self { in_force: SmallVec::new(), running: Vec::new() }
    }
}

impl<R: Copy> Reactions<R> {
    /// Replaces an earlier reaction to the same signal.
    #[track_caller]
    pub fn on(&mut self, kind: SignalKind, reaction: R) {
        if kind == SignalKind::default() {
            Signal::new(SignalKind::REF_NOT_INITIALIZED, "ON for NIL").raise();
        }
        self.in_force.retain(|(number, _)| *number != kind.number());
        self.in_force.push((kind.number(), reaction));
    }

    /// The reaction to the signal itself, else to its group, else to any signal.
    pub fn select(&self, signal: &Signal) -> Option<R> {
        let number = Some(signal.kind().number()).filter(|_| signal.jump().is_none())?;
        let group = (1100..2100).contains(&number).then_some(number / 100 * 100);
        let any = (1100..1500).contains(&number).then_some(SignalKind::ANY.number());
        let reaction =
            |wanted| self.in_force.iter().find(|(number, _)| *number == wanted).map(|&(_, reaction)| reaction);
        let selected = [Some(number), group, any].into_iter().flatten().find_map(reaction)?;
        environment::installed().inspect(|environment| environment.note_signal(signal));
        Some(selected)
    }
}

/// OpenPEARL switches off only the reaction that is running.
impl<R: Copy + PartialEq> Reactions<R> {
    pub fn begin(&mut self, reaction: R, signal: Signal) {
        self.running.extend(self.in_force.iter().find(|own| own.1 == reaction).map(|own| (own.0, reaction, signal)));
        self.remove(reaction);
    }

    /// The signal of the latest reaction that has begun.
    pub fn handled(&self) -> Signal {
        self.running.last().expect("only a reaction asks for its signal").2.clone()
    }

    /// A reaction has jumped back into its routine.
    pub fn restore(&mut self) {
        self.in_force.extend(self.running.drain(..).map(|(number, reaction, _)| (number, reaction)));
    }

    pub fn remove(&mut self, reaction: R) {
        self.in_force.retain(|own| own.1 != reaction);
    }

    /// A reaction passes a signal on to the callers.
    pub fn clear(&mut self) {
        self.in_force.clear();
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
