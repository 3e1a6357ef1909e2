//! Labels as values, and jumps that leave procedures.

use std::sync::atomic::{AtomicU64, Ordering};
use std::sync::{Arc, Mutex};

use crate::base::{Jump, Signal, SignalKind};
use crate::value::Value;

/// One activation of a routine whose labels are used as values.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct Frame(u64);

/// A label of one activation. The default is no label.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[doc(hidden)]
pub struct LabelValue<L>(Option<(Frame, L)>);

impl Frame {
    pub fn enter() -> Self {
        static ENTERED: AtomicU64 = AtomicU64::new(0);
        Self(ENTERED.fetch_add(1, Ordering::Relaxed))
    }

    pub fn label<L>(self, label: L) -> LabelValue<L> {
        LabelValue(Some((self, label)))
    }

    /// The label, if the signal is a jump into this activation.
    pub fn target<L: Copy + 'static>(self, signal: &Signal) -> Option<L> {
        signal.jump().filter(|jump| jump.frame == self.0)?.label.downcast_ref().copied()
    }
}

impl<L: Copy + Send + Sync + 'static> LabelValue<L> {
    /// GOTO. The signal is passed up to the activation that owns the label.
    #[track_caller]
    pub fn jump(self) -> Signal {
        match self.0 {
            Some((frame, label)) => Signal::jumping(Jump { frame: frame.0, label: Arc::new(label) }),
            None => Signal::new(SignalKind::REF_NOT_INITIALIZED, "GOTO with a label variable that holds no label"),
        }
    }

    /// The label, if it is one of this activation.
    pub fn in_frame(self, frame: Frame) -> Option<L> {
        self.0.filter(|(owner, _)| *owner == frame).map(|(_, label)| label)
    }
}

impl<L> Default for LabelValue<L> {
    fn default() -> Self {
        Self(None)
    }
}

impl<L: Copy + Send + Sync + 'static> Value for LabelValue<L> {
    type Cell = Mutex<Self>;
}

impl Signal {
    /// Whether this is a jump to a label of another routine, and no fault.
    #[doc(hidden)]
    pub fn is_jump(&self) -> bool {
        self.jump().is_some()
    }
}
