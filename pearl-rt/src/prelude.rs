//! Everything that generated code names. A crate imports the module of its dialect.

pub use std::sync::Mutex;

pub use crate::device::prelude::*;
pub use crate::pearl73::prelude::*;
pub use crate::pearl90::prelude::*;
pub use crate::program::prelude::*;
pub use crate::signal::prelude::*;
pub use crate::storage::prelude::*;
pub use crate::task::prelude::*;
pub use crate::value::prelude::*;

/// `put!`, `putln!` and the precision of a loop's counter differ by dialect.
macro_rules! dialects {
    ($($dialect:ident: $put:ident, $putln:ident, $precision:literal;)*) => {$(
        pub mod $dialect {
            pub use super::*;
            pub use crate::{$put as put, $putln as putln, __cat as cat};

            /// Starts a loop's counter of the usual precision: `from(1).to(10)`, or `from(9).by(-1).to(0)`.
            #[inline]
            pub fn from(first: impl Into<i64>) -> crate::value::CountFrom<$precision> {
                crate::value::CountFrom::new(first.into())
            }
        }
    )*};
}

dialects! {
    pearl73: __put_73, __putln_73, 31;
    pearl90: __put_90, __putln_90, 31;
    rtos_uh: __put_rtos_uh, __putln_rtos_uh, 15;
}
