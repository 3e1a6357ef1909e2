//! Input and output of PEARL 90 and of RTOS-UH, and the RTOS-UH library.
//!
//! A statement is one chain of calls on a [`Dation`], in the order of its format list:
//! `tty.put().a("level").f_point(level, 7, 2).skip(1).end()?`. The first failure sticks, and the last call reports it.

mod channel;
mod console;
mod dation;
mod field;
mod grid;
mod image;
mod log;
mod open;
pub mod rtos;
mod statement;
#[cfg(test)]
mod tests;

pub use self::dation::Dation;
pub(crate) use self::log::write_log;
pub use self::open::{Close, Open};
pub use self::statement::{By, Reading, Writing, convert_from, convert_to};

/// What generated code needs.
pub mod prelude {
    pub use super::{By, Dation, convert_from, convert_to, rtos};
}
