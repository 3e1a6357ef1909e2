//! The runtime of every crate that pearl2rs generates.
#![forbid(unsafe_code)]

#[cfg(panic = "abort")]
compile_error!("PEARL signals unwind the stack: build this crate with `panic = \"unwind\"`");

mod base;
mod constant;
pub mod device;
#[doc(hidden)]
pub mod macros;
mod operator;
pub mod pearl73;
pub mod pearl90;
pub mod prelude;
pub mod program;
pub mod runstream;
pub mod signal;
pub mod storage;
pub mod task;
pub mod value;
pub mod wait;

pub use program::{Options, Running, main, run, start};
