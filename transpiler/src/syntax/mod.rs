//! Parsers, one for each family of dialects. Each gives an untyped tree and its errors.

pub mod pearl73;
pub mod pearl90;
