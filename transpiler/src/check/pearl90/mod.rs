//! check/pearl90
