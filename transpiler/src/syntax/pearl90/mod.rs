//! syntax/pearl90
