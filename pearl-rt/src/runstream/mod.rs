//! runstream
