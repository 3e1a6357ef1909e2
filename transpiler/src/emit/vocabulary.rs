//! What the runtime's prelude offers in each dialect.

use crate::ast::operations::{Operation, op73, op90};
use crate::lowered::Program;
use crate::source::Dialect;

pub(super) struct Vocabulary {
    /// The variant of the runtime's `Dialect`.
    pub dialect: &'static str,
    /// The module of the prelude.
    pub prelude: &'static str,
    /// That of `from(..).to(..)`.
    pub counter_precision: u32,
    /// How the statement ends that `put!` stands for.
    pub end_of_output: Operation,
}

impl Vocabulary {
    pub(super) fn of(program: &Program) -> Self {
        let (dialect, prelude, counter_precision, end_of_output) = match program.dialect {
            Dialect::Pearl73 => ("Pearl73", "pearl73", 31, op73::END),
            Dialect::Pearl90 if program.follows_openpearl => ("OpenPearl", "pearl90", 31, op90::END),
            Dialect::Pearl90 => ("Pearl90", "pearl90", 31, op90::END),
            Dialect::RtosUh => ("RtosUh", "rtos_uh", 15, op90::FINISH),
        };
        Self { dialect, prelude, counter_precision, end_of_output }
    }
}
