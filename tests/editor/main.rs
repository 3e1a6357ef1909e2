//! Drives `pearl2rs lsp` over its pipes, as an editor does.

mod client;
mod diagnostics;
#[path = "../support/mutation.rs"]
mod mutation;
mod names;
mod neovim;
mod protocol;
mod rename;
#[path = "../support/mod.rs"]
mod support;
