//! pearl73
