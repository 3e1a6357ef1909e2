//! check/pearl73
