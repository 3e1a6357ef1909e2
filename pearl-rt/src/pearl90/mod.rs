//! pearl90
