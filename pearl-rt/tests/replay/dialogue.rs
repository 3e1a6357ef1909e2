//! Recordings of an RTOS-UH program that writes to a port and reads from it.

use pearl_rt::device::{Bindings, Capture};
use pearl_rt::prelude::rtos_uh::*;
use pearl_rt::program::Options;

use crate::Bench;

/// Each second it asks for a number, and adds that up.
#[derive(Default)]
struct Adder {
    main: Task,
    panel: Dation,
    console: Dation,
    sum: Var<Fixed<15>>,
}

impl Adder {
    async fn main(&self) {
        for _ in 0..3 {
            let mut number: Fixed<15> = 0.into();
            putln!(self.panel, "7 more?");
            resume_after(Duration::from_secs(1)).await;
            self.panel.get().f(&mut number, 1).skip(1).finish();
            self.sum.add(number);
        }
    }
}

impl PearlProgram for Adder {
    const DIALECT: Dialect = Dialect::RtosUh;
    const SOURCE_MAP: &'static str = "pearl2rs-map 1\n";

    fn declare(&self, setup: &mut Setup<Self>) {
        self.panel.declare_system("PANEL").rtos("A2");
        self.console.declare_system("A7").rtos("A1");
        setup.variable("SUM", |adder| &adder.sum);
        setup.task(&self.main, "MAIN", Self::main).main();
    }
}

/// The exit status and standard error, with `input` on the terminal.
fn run(options: Options, input: &str, mut bindings: Bindings) -> (u8, String) {
    let capture = Capture::with_input(input);
    bindings.terminal(capture.clone());
    match pearl_rt::run(Adder::default(), options.devices(bindings)) {
        Ok(outcome) => (outcome.exit_status(), capture.errors()),
        Err(refusal) => (2, refusal.to_string()),
    }
}

fn record(bench: &Bench, script: &str, input: &str) -> String {
    run(Options::new().simulate().script(script).record(bench.path("out.csv"), &[]), input, Bindings::default()).1
}

#[track_caller]
fn assert_replays(bench: &Bench, compared: &[&str], input: &str) {
    let options = Options::new().simulate().replay(bench.path("out.csv")).compare(compared.iter().copied());
    let (status, errors) = run(options, input, Bindings::default());
    assert!(status == 0 && errors.contains("the program agrees"), "{errors}\n{}", bench.read("out.csv"));
}

#[test]
fn text_that_is_read_is_missed_by_name_and_text_that_is_written_is_never_typed() {
    let (bench, input) = (Bench::new(), "1\n2\n3\n");
    let said = record(&bench, "", input);
    assert!(said.contains("does not hold the text that the program read from PANEL;"), "{said}");
    assert!(bench.read("out.csv").contains(",wrote '7 more?"));
    assert_replays(&bench, &["SUM"], input);
    assert_replays(&bench, &["SUM", "PANEL"], input);
}

#[test]
fn every_line_that_a_script_types_is_recorded() {
    let bench = Bench::new();
    let said = record(&bench, "0.5 set PANEL 1, 2\n0.5 set PANEL 3", "");
    assert!(!said.contains("warning") && bench.read("out.csv").contains("\n0.5,1|2|3,"), "{said}");
    assert_replays(&bench, &["SUM"], "");
}

#[test]
fn a_bound_device_may_have_a_column_until_that_would_set_it() {
    let (bench, simulated) = (Bench::new(), || Options::new().simulate());
    let bound = || {
        let mut bindings = Bindings::default();
        for device in ["A2", "A7"] {
            bindings.bind(device, "null").unwrap();
        }
        bindings
    };
    let replay = || run(simulated().replay(bench.path("out.csv")).compare(["SUM"]), "", bound());
    run(simulated().record(bench.path("out.csv"), &[]), "", bound());
    let (status, said) = replay();
    assert!(status == 0 && said.contains("the program agrees"), "{said}");
    std::fs::write(bench.path("out.csv"), "time,PANEL,SUM\n0,4,0\n1,5,0\n").unwrap();
    let (status, said) = replay();
    assert_eq!((status, said.matches("PANEL is bound to something").count()), (2, 1), "{said}");
}

#[test]
fn a_strict_start_wants_each_port_bound_but_the_operators() {
    let strict = || Options::new().strict().script("0 stop");
    let (status, refusal) = run(strict(), "", Bindings::default());
    assert!(status == 2 && refusal.ends_with("if only to `terminal`): PANEL"), "{refusal}");
    let mut bindings = Bindings::default();
    bindings.bind("A2", "terminal").unwrap();
    assert_eq!(run(strict(), "", bindings), (0, String::new()));
}
