//! Macros that generated code uses.
