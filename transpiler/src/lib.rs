//! Turns PEARL programs into safe, readable Rust crates.

pub mod analysis;
pub mod ast;
pub mod check;
pub mod diagnostic;
pub mod emit;
pub mod source;
pub mod syntax;
