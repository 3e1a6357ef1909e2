//! NOML of the 1973 dialect.

use super::{Bits, Fixed};

impl<const N: u32> Bits<N> {
    /// The position of the first 1 from the left, counted from 1; 0 if there is none.
    #[inline]
    pub fn leftmost_one(self) -> Fixed<31> {
        Fixed::from(self.get().checked_ilog2().map_or(0, |from_right| i64::from(N - from_right)))
    }
}
