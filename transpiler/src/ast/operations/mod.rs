//! The table of the runtime's operations. A checker chooses among them, and later stages learn here what each does.

/// A function, method or constant of the runtime.
#[derive(Clone, Copy, PartialEq, Eq)]
pub struct Operation {
    /// Tells apart the operations of different types that are spelt alike.
    name: &'static str,
    /// The Rust path, or the name of the method.
    pub spelling: &'static str,
    pub effect: Effect,
}

/// What an operation does beside giving its result. Each kind may also do what those before it do.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Effect {
    Pure,
    /// Its result depends on the clock, or on the state of a device or task.
    Reads,
    /// It can raise a signal that unwinds.
    Signals,
    /// It changes a device, a task, or what its arguments refer to.
    Writes,
    /// It gives a `Result`.
    Fails,
    /// It gives a future.
    Waits,
    /// It gives a future of a `Result`.
    WaitsAndFails,
}

impl Operation {
    /// A constant of the runtime's `SignalKind`.
    pub fn signal(constant: &'static str) -> Self {
        Operation { name: "SIGNAL", spelling: constant, effect: Effect::Pure }
    }

    pub fn waits(self) -> bool {
        matches!(self.effect, Effect::Waits | Effect::WaitsAndFails)
    }

    pub fn fails(self) -> bool {
        matches!(self.effect, Effect::Fails | Effect::WaitsAndFails)
    }
}

impl std::fmt::Debug for Operation {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.write_str(self.name)
    }
}

macro_rules! operations {
    ($($effect:ident { $($name:ident = $spelling:literal),* $(,)? })*) => {$($(
        pub const $name: super::Operation = super::Operation {
            name: concat!(module_path!(), "::", stringify!($name)),
            spelling: $spelling,
            effect: super::Effect::$effect,
        };
    )*)*};
}

pub mod op;
pub mod op73;
pub mod op90;
