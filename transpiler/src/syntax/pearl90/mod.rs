//! PEARL 90 and RTOS-UH PEARL, from text to an untyped tree.

mod token;
pub mod tree;

pub use token::{Kind, is_reserved};
