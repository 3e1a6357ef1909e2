//! An array under other subscripts, and references to all of its elements.

use super::{Ref, View, extent};
use crate::base::SignalKind;
use crate::value::fail;

impl<S, const N: usize> View<S, N> {
    /// The same elements with other bounds in one dimension, counted from 1. Its extent must stay.
    #[track_caller]
    pub fn renumbered(&self, dimension: impl Into<i64>, lower: impl Into<i64>, upper: impl Into<i64>) -> Self {
        let (number, bounds) = (dimension.into(), (lower.into(), upper.into()));
        let own = super::dimension(&self.axes, number).extent();
        if extent(bounds) != own {
            let (lower, upper) = bounds;
            fail(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS, format_args!("the bounds {lower}:{upper} for {own} elements"));
        }
        let mut renumbered = self.clone();
        renumbered.axes[number as usize - 1].bounds = bounds;
        renumbered
    }

    /// Last index fastest.
    #[track_caller]
    pub(crate) fn references(&self) -> impl Iterator<Item = Ref<S>> {
        let cells = self.cells();
        self.offsets().map(move |offset| cells.reference(offset))
    }
}
