//! What a program says on standard error.

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

#[test]
fn a_failure_that_repeats_is_shown_once_and_counted_whatever_its_values() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.a.activate().when(Schedule::all(secs(1)).during(secs(99))).await; }
        a: 20 => { p.add_one(); return Err(Signal::new(SignalKind::FIXED_RANGE, format!("round {}", p.count.get()))); }
    });
    let run = program.simulate();
    let [first, heading, count] = run.errors.lines().collect::<Vec<_>>()[..] else { panic!("{}", run.errors) };
    assert!(first.starts_with("error: task a was ended by FixedRangeSignal") && first.ends_with("round 1"));
    assert_eq!((heading, count), ("note: these messages came more than once:", &*format!("  100 times: {first}")));
    assert_eq!(run.outcome.exit_status(), 4);
}

#[test]
fn messages_can_carry_the_time_and_answers_do_not() {
    let program = rig!(PEARL_90, |p| { main: 10 => { resume_after(millis(1250)).await; missing("LAMP")?; } });
    let options = Options::new().simulate().stub_externals().log_time().script("5 print count\n6 print count");
    let run = program.run(options.date(2024, 12, 31).clock(Clock::from_hms(23, 59, 59)));
    assert!(run.errors.starts_with("2025-01-01 00:00:00.250 warning: "), "{}", run.errors);
    assert!(run.errors.ends_with("skipped; a result is zero\n@5.000 count 0\n@6.000 count 0\n"), "{}", run.errors);
}

#[test]
fn overruns_and_lateness_are_counted_and_reported() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.a.activate().when(Schedule::all(secs(2)).during(secs(6))).await; }
        a: 20 => { resume_after(secs(3)).await; }
    });
    let run = program.script("20 tasks");
    run.remarked("warning: task a overruns");
    run.remarked("dormant; runs 3, overruns 3, worst lateness 2000.000 ms");
    run.remarked("dormant; runs 1, overruns 0, worst lateness 0.000 ms");
    run.remarked("  a: 3 overruns in 3 runs");
}

#[test]
fn stand_ins_are_listed_in_real_time_and_refused_if_strict() {
    let program = || rig!(PEARL_90, |p| { main: 10 => { p.say("ran"); } });
    program().run(Options::new().stub_externals()).remarked("stubs for whatever is not supplied (--stub-externals)");
    assert!(program().run(Options::new().strict()).log().ends_with("ran"));
    for (options, cause) in [(Options::new().skip_hooks(), "--skip-hooks"), (Options::new().simulate(), "--simulate")] {
        let refusal = pearl_rt::run(program(), options.strict()).unwrap_err().to_string();
        assert!(refusal.starts_with("--strict refuses") && refusal.contains(cause), "{refusal}");
    }
}
