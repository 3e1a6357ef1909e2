//! RTOS-UH: its devices, its file procedures, and the rest of its library.

mod commands;
mod device_path;
mod files;
mod pixels;
mod shell;
mod strings;

pub use self::commands::{command_length, command_text, declare_command, end_command};
pub(super) use self::device_path::DevicePath;
pub use self::pixels::{getpix, line, setpix};
pub(super) use self::shell::run_commands;
pub use self::strings::{beg, cmpw, inser, instr, kon, len, mid};
use super::open::{file_name, text_of};
use crate::operator;
use crate::storage::Storage;
use crate::task::instance;
use crate::value::{Bits, Chars, Datum, Fixed, Float32, Float64, Source};

/// RTOS-UH reports an overflow or a division by zero, and lets the task go on.
pub fn go_on_after_arithmetic_faults() {
    crate::value::go_on_after_arithmetic_faults();
}

/// `CMD_EXW`: carries out commands of the runtime's own operator, and tells whether one failed.
pub fn cmd_exw(commands: impl Source) -> bool {
    !run_commands(&text_of(&commands))
}

/// `TASKST`: bit 1 is set for a dormant or unknown task, bit 23 for one that waits for a semaphore, and bit 21 for one
/// that waits for anything else.
pub fn taskst(task: impl Source) -> Bits<32> {
    let mut state = Bits::new(0);
    match operator::task_status(&file_name(text_of(&task))).filter(|status| status.active) {
        None => state.set_bit(1, true),
        Some(status) if status.on_semaphore => state.set_bit(23, true),
        Some(status) => state.set_bit(21, status.suspended || status.on_device || status.timed),
    }
    state
}

/// `SETPRI`: sets the priority of the running task, and gives the old one.
#[track_caller]
pub fn setpri(priority: impl Into<i64>) -> Fixed<15> {
    Fixed::from(operator::set_own_priority(priority.into()))
}

/// `GETPRI`: the declared priority of the running task for 0, and else its present one.
pub fn getpri(selector: impl Into<i64>) -> Fixed<15> {
    Fixed::from(if selector.into() == 0 { operator::declared_priority() } else { operator::own_priority() })
}

/// `DATE`: today as `dd-mm-yyyy`.
pub fn date() -> Chars<10> {
    let (year, month, day) = instance::date();
    Chars::new(&format!("{day:02}-{month:02}-{year:04}"))
}

/// `TORTOS`. With a floating-point unit, and here, the floats of RTOS-UH are those of IEEE, so the value stays.
pub fn tortos(_value: impl Source) {}

/// `TOIEES`. The value stays, as in [`tortos`].
pub fn toiees(_value: impl Source) {}

/// `RANF`: a random number from 0 to under 1. Two `FIXED(31)` variables hold the state.
pub fn ranf(high: &impl Storage, low: &impl Storage) -> Float32 {
    Float32::new((next_random([high, low]) >> 40) as f32 / (1 << 24) as f32)
}

/// `DRANF`: as [`ranf`], with more digits.
pub fn dranf(high: &impl Storage, low: &impl Storage) -> Float64 {
    Float64::new((next_random([high, low]) >> 11) as f64 / (1_u64 << 53) as f64)
}

/// Knuth's linear congruential generator for 64 bits, whose high bits are the good ones.
fn next_random(halves: [&dyn Storage; 2]) -> u64 {
    let mut state = 0_u64;
    for half in halves {
        half.read(&mut |datum| {
            if let Datum::Fixed { value, .. } = datum {
                state = state << 32 | u64::from(value as u32);
            }
        });
    }
    state = state.wrapping_mul(6_364_136_223_846_793_005).wrapping_add(1_442_695_040_888_963_407);
    for (half, bits) in halves.into_iter().zip([state >> 32, state]) {
        let value = i64::from(bits as i32);
        half.write(&mut |_| Some(Datum::Fixed { value, precision: 31 })).unwrap_or_else(|signal| signal.raise());
    }
    state
}
