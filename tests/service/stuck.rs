//! A program whose only task never comes back from a call, as from a driver that hangs.

use pearl_rt::prelude::*;

#[derive(Default)]
struct Stuck {
    main: Task,
}

impl Stuck {
    fn main(&self) {
        println!("stuck");
        loop {
            std::thread::park();
        }
    }
}

impl PearlProgram for Stuck {
    const DIALECT: Dialect = Dialect::Pearl90;
    const SOURCE_MAP: &'static str = "pearl2rs-map 1\n";

    fn declare(&self, setup: &mut Setup<Self>) {
        setup.task(&self.main, "main", Self::main).main();
    }
}

fn main() -> std::process::ExitCode {
    pearl_rt::main(Stuck::default())
}
