//! `put!` and `putln!`: an output statement that reads like the line it prints.
//!
//! The compiler turns the format string into a list of formatter calls, and refuses one that is malformed or does not
//! match the number of items. Each call is the one that a chain such as `tty.put().a("level").f(level, 3)` makes.
//!
//! ```
//! use pearl_rt::prelude::pearl90::*;
//!
//! fn show(panel: &Dation, rate: Float32) -> Result<()> {
//!     putln!(panel, "flow:{:7.2}%{X(2)}{T(8)}", rate * 100.0, now())
//! }
//! ```
//!
//! ```compile_fail,E0080
//! use pearl_rt::prelude::pearl90::*;
//!
//! let show: fn(&Dation) -> Result<()> = |panel| putln!(panel, "{:3} of {:3}", 1);
//! ```
//!
//! ```compile_fail,E0080
//! use pearl_rt::prelude::pearl90::*;
//!
//! let show: fn(&Dation) -> Result<()> = |panel| putln!(panel, "{T(8,1,1)}", now());
//! ```

mod line;
pub mod pearl73;
pub mod pearl90;
mod template;

pub use line::Line;
pub use template::{Literal, compile, count_steps};

/// Starts a statement, and makes the calls of its format up to its end.
#[doc(hidden)]
#[macro_export]
macro_rules! __line {
    ($family:ident, $start:expr, $format:expr, $ends_line:literal $(, $item:expr)*) => {
        $crate::macros::$family::start(
            $start,
            const {
                &$crate::macros::compile::<_, { $crate::macros::count_steps($crate::macros::Literal($format).bytes(), $ends_line) }>(
                    &$crate::macros::$family::FORMATTERS,
                    $crate::macros::Literal($format).bytes(),
                    0 $(+ $crate::__one!($item))*,
                )
            },
        )$(.item($item))*
    };
}

#[doc(hidden)]
#[macro_export]
macro_rules! __one {
    ($item:expr) => {
        1
    };
}
