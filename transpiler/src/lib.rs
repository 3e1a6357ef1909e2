//! Turns PEARL programs into safe, readable Rust crates.
//!
//! The `pearl2rs` command is the usual way in. This library serves build scripts, where the PEARL stays the source:
//!
//! ```no_run
//! // in `main` of build.rs
//! pearl2rs::Transpiler::new(["pearl"]).build_module("plant")?;
//! # Ok::<(), pearl2rs::Error>(())
//! ```

#![cfg_attr(not(feature = "cli"), allow(dead_code, unused_imports, reason = "only the command audits and explains"))]

mod analysis;
mod ast;
#[cfg(feature = "cli")]
mod audit;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod emit;
mod error;
#[cfg(fuzzing)]
pub mod fuzzing;
mod lowered;
#[cfg(feature = "cli")]
mod lsp;
mod pipeline;
mod project;
mod source;
mod stack;
mod syntax;
mod transpiler;

pub use diagnostic::Report;
pub use error::Error;
pub use source::Dialect;
pub use transpiler::Transpiler;
