//! The scheduler as generated code and hosts use it.

mod clock;
mod externals;
mod host;
mod idling;
mod log;
mod openpearl;
mod operator;
mod pearl73;
mod pearl90;
mod real_time;
mod rig;
mod termination;
