//! The variables that the operator can `set` and `print`.

use super::*;

pub(super) fn register(setup: &mut Setup<Program>) {
    setup.variable("SAMPLE", |program| &program.sample);
    setup.variable("REFERENCE", |program| &program.reference);
    setup.variable("SPECTRUM", |program| &program.spectrum);
    setup.variable("EVENTS", |program| &program.events);
    setup.variable("LIMIT", |program| &program.limit);
    setup.variable("STOPPING", |program| &program.stopping);
}
