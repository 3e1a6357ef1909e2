//! Checkers, one for each family of dialects. Both give the one typed tree.

pub mod pearl73;
pub mod pearl90;
