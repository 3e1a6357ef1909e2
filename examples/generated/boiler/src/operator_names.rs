//! The variables that the operator can `set` and `print`.

use super::*;

pub(super) fn register(setup: &mut Setup<Program>) {
    setup.variable("HEATING", |program| &program.heating);
}
