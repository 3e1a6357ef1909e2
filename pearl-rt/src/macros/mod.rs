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

pub use template::Literal;

/// The steps of a format. They are an item, since rustc would check a `const` block together with the whole function.
#[doc(hidden)]
#[macro_export]
macro_rules! __steps {
    ($family:ident, $format:expr, $ends_line:literal $(, $item:expr)*) => {{
        const STEPS: $crate::macros::$family::Steps = &$crate::macros::$family::compile::<
            { $crate::macros::Literal($format).count_steps($ends_line) },
            _,
        >($crate::macros::Literal($format).bytes(), [$($crate::__unit!($item)),*]);
        STEPS
    }};
}

#[doc(hidden)]
#[macro_export]
macro_rules! __unit {
    ($item:expr) => {
        ()
    };
}
