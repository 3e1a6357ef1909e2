//! The scheduler as generated code and hosts use it.

mod host;
mod operator;
mod pearl73;
mod pearl90;
mod real_time;
mod rig;
mod termination;
