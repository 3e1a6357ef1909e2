//! Turns PEARL programs into safe, readable Rust crates.
//!
//! The `pearl2rs` command is the usual way in. This library serves build scripts, where the PEARL stays the source:
//!
//! ```no_run
//! // in `main` of build.rs
//! pearl2rs::Transpiler::new(["pearl"]).build_module("plant")?;
//! # Ok::<(), pearl2rs::Error>(())
//! ```

pub mod analysis;
pub mod ast;
#[cfg(feature = "cli")]
mod audit;
pub mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
pub mod diagnostic;
pub mod emit;
mod error;
mod pipeline;
mod project;
pub mod source;
pub mod syntax;
mod transpiler;

pub use diagnostic::Report;
pub use error::Error;
pub use source::Dialect;
pub use transpiler::Transpiler;
