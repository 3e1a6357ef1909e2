//! Everything that generated code names.

pub use crate::signal::prelude::*;
pub use crate::storage::prelude::*;
pub use crate::value::prelude::*;
