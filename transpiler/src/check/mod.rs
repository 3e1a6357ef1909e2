//! Checkers, one for each family of dialects. Both give the one typed tree.

mod limits;
mod messages;
pub mod pearl73;
pub mod pearl90;
mod symbols;
#[cfg(test)]
mod tests;
pub mod translatable;

use crate::source::Dialect;

#[derive(Clone, Debug)]
pub struct FrontEndOptions {
    pub dialect: Dialect,
    /// Values and times are OpenPEARL's where it departs from the standard.
    pub follows_openpearl: bool,
    /// The names given with `-D`, and their values.
    pub defines: Vec<(String, Option<String>)>,
    /// The process is about to end, which frees a tree faster than walking it.
    pub leaks_trees: bool,
}
