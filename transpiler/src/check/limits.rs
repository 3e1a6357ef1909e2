//! The limits on data that hold in every dialect. They are those of the runtime.

pub use crate::syntax::LONGEST_STRING;

pub const MOST_BITS: u32 = 64;
pub const MOST_DIMENSIONS: usize = 8;
/// Of one array.
pub const MOST_ELEMENTS: i64 = 1 << 28;
