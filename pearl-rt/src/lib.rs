//! The runtime of every crate that pearl2rs generates.
//!
//! A generated crate has a struct `Program`. This page is for the *host*: the application that runs it.
//!
//! | To | Use |
//! |---|---|
//! | Run it as a command, to its end, or beside the host | [`main`], [`run`], [`start`] |
//! | Choose how it runs | [`Options`] |
//! | Step it, call its procedures, and stop it | [`Running`] |
//! | Connect its devices | [`device`] |
//! | Read and set its variables | [`storage`], [`value`] |
//! | Supply its external procedures | [`signal`], [`wait`] |
//!
//! What only generated code calls is left out of these pages. It keeps working for crates that were generated earlier.
//!
//! ```
//! # mod bakery {
//! #     use pearl_rt::prelude::*;
//! #     #[derive(Default)]
//! #     pub struct Program { pub batches: Var<Fixed<15>>, bake: Task }
//! #     impl Program {
//! #         async fn bake(&self) {
//! #             for _ in 0..24 {
//! #                 resume_after(Duration::from_secs(3600)).await;
//! #                 self.batches.set(self.batches.get() + Fixed::new(1));
//! #             }
//! #         }
//! #     }
//! #     impl PearlProgram for Program {
//! #         const DIALECT: Dialect = Dialect::Pearl90;
//! #         const SOURCE_MAP: &'static str = "";
//! #         fn declare(&self, setup: &mut Setup<Self>) { setup.task(&self.bake, "bake", Self::bake).main(); }
//! #     }
//! # }
//! use pearl_rt::Options;
//! use pearl_rt::program::{Ending, UsageError};
//! use pearl_rt::value::Duration;
//!
//! // The generated crate `bakery` counts a batch each hour, for a day.
//! #[tokio::main(flavor = "current_thread")]
//! async fn main() -> Result<(), UsageError> {
//!     let running = pearl_rt::start(bakery::Program::default(), Options::new().simulate())?;
//!     running.advance(Duration::from_mins(150)).await;
//!     assert_eq!(running.program().batches.get(), 2);
//!
//!     assert_eq!(running.finish().await.ending(), &Ending::Finished);
//!     assert_eq!(running.program().batches.get(), 24);
//!     Ok(())
//! }
//! ```
#![forbid(unsafe_code)]
#![cfg_attr(not(feature = "replay"), allow(dead_code, unused_imports, reason = "the lower layers serve a replay too"))]
#![warn(missing_docs)]

#[cfg(panic = "abort")]
compile_error!("PEARL signals unwind the stack: build this crate with `panic = \"unwind\"`");

mod base;
mod constant;
pub mod device;
#[doc(hidden)]
pub mod macros;
mod operator;
#[doc(hidden)]
pub mod pearl73;
#[doc(hidden)]
pub mod pearl90;
#[doc(hidden)]
pub mod prelude;
pub mod program;
#[doc(hidden)]
pub mod runstream;
pub mod signal;
pub mod storage;
#[doc(hidden)]
pub mod task;
pub mod value;
pub mod wait;

#[doc(hidden)]
pub use program::coverage;
pub use program::{Options, Running, main, run, start};
