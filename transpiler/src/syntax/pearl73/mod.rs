//! syntax/pearl73
