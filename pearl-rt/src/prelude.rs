//! Everything that generated code names.

pub use std::sync::Mutex;

pub use crate::device::prelude::*;
pub use crate::pearl73::prelude::*;
pub use crate::pearl90::prelude::*;
pub use crate::program::prelude::*;
pub use crate::signal::prelude::*;
pub use crate::storage::prelude::*;
pub use crate::task::prelude::*;
pub use crate::value::prelude::*;
