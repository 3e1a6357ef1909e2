//! Scripts, their errors, and the trace.

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

fn plant<const D: usize>() -> Rig<D> {
    rig!(D, |p| {
        main: 10 => { p.say(format!("main {}", p.count.get())); }
        a: 20 => { p.say("a"); resume_after(secs(10)).await; p.say("a again"); }
    })
}

#[test]
fn commands_come_before_the_start_task_and_before_timers() {
    let script = "\u{feff}# a comment\r\n11\tterminate a\r0 SET count 7 # seven\n\n1 activate a\r\n\x1a1 nonsense";
    assert_eq!(plant::<PEARL_90>().script(script).log(), "0 main 7, 1 a");
}

#[test]
fn a_command_may_have_a_schedule_and_a_priority() {
    let script = "1 AFTER 1 MIN 2 SEC ALL 20 SEC DURING 20 SEC ACTIVATE A PRIO 3\n90 continue a\n100 a";
    assert_eq!(
        plant::<RTOS_UH>().script(script).log(),
        "0 main 0, 63 a, 73 a again, 83 a, 90 a again, 100 a, 110 a again"
    );
}

#[test]
fn set_and_print_reach_variables_and_elements() {
    let script =
        "1 set levels 1, 2.5\n1 set LEVELS( 3 ) -1E3\n1 set tag 'Ö#'\n2.5 print levels\n3 print levels(2)\n4 print tag";
    let run = plant::<PEARL_73>().script(script);
    assert_eq!(run.errors, "@2.500 LEVELS 1.0, 2.5, -1000.0\n@3.000 LEVELS(2) 2.5\n@4.000 TAG 'Ö#  '\n");
}

#[test]
fn tasks_shows_what_each_task_waits_for() {
    let run = plant::<PEARL_90>().script("1 activate a\n1 at 0:1:0 activate main\n2 tasks\n3 stop");
    let lines: Vec<&str> = run.errors.lines().map(|line| line.split(['(', ';']).next().unwrap().trim_end()).collect();
    let expected = [
        "tasks at @2.000:",
        "  main  priority 10   scheduled at @60.000",
        "  a     priority 20   suspended, to continue at @11.000",
        "  name  priority 255  dormant",
    ];
    assert_eq!(lines, expected);
}

#[test]
fn every_faulty_line_is_named_before_the_program_starts() {
    let faults = [
        ("soon stop", "starts with its time in seconds"),
        ("-1 stop", "not with `-1`"),
        ("1", "the command is missing"),
        ("1 launch a", "`launch` is neither a task nor a command"),
        ("1 after 1 sec expect count 1", "`expect` works only in a script"),
        ("1 activate z", "no task z; it has a, main, name"),
        ("1 activate A", "letter case matters: it has a"),
        ("1 activate name", "TASKNAME"),
        ("1 suspend a prio 3", "too much"),
        ("1 trigger", "needs the name of an interrupt"),
        ("1 after 5 activate a", "needs a duration"),
        ("1 set count 40000", "which holds -32768 to 32767"),
        ("1 set count 1.5", "which holds a whole number"),
        ("1 set count 1, 2", "too many"),
        ("1 set tag 'too long'", "which holds 4 characters"),
        ("1 set levels(4) 1", "the bounds (1:3)"),
        ("1 print count(1)", "not an array"),
        ("1 watch count", "no device count"),
    ];
    let script = faults.map(|(line, _)| line).join("\n");
    let error = pearl_rt::run(plant::<PEARL_90>(), Options::new().script(&script)).unwrap_err().to_string();
    assert_eq!(error.lines().count(), faults.len(), "{error}");
    for (number, (message, (_, cause))) in (1..).zip(error.lines().zip(faults)) {
        assert!(message.contains(&format!("script:{number}: ")) && message.contains(cause), "{message}");
    }
}

#[test]
fn a_command_that_the_state_refuses_is_a_warning() {
    let run = plant::<PEARL_90>().script("1 activate a\n2 activate a");
    assert_eq!((run.outcome.exit_status(), run.errors.as_str()), (0, "warning: script:2: a is active already\n"));
}

#[test]
fn the_start_task_can_be_chosen_and_must_be_clear() {
    assert_eq!(plant::<PEARL_73>().run(Options::new().simulate().start_task("A")).log(), "0 a, 10 a again");
    let unclear = rig!(PEARL_73, |p| { a: 0 => {} b: 0 => {} });
    let error = pearl_rt::run(unclear, Options::new()).unwrap_err().to_string();
    assert_eq!(error, "it is not clear which task to start; give --start with one of a, b");
}

#[test]
fn the_trace_is_json_with_the_states_of_each_task() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("trace.json");
    let program = rig!(PEARL_73, |p| {
        main: 10 => { p.a.activate().when(Schedule::on(&p.knock)).await; p.first.request().await; }
        a: 20 => { Sema::new("odd \"name\"\\\n", 0).release().await; p.first.release().await; }
    });
    program.run(Options::new().simulate().script("2 trigger knock").trace(&path)).log();

    let events: Vec<serde_json::Value> = serde_json::from_slice(&std::fs::read(path).unwrap()).unwrap();
    let track = |name: &str| events.iter().find(|event| event["args"]["name"] == name).unwrap()["tid"].clone();
    let on_track = |name: &str, phase: &str| -> Vec<String> {
        let events = events.iter().filter(|event| event["tid"] == track(name) && event["ph"] == phase);
        events.map(|event| format!("{} {}", event["ts"], event["name"].as_str().unwrap_or_default())).collect()
    };
    let states = ["0 ready", "0 running", "0 waiting in REQUEST first", "2000000 ready", "2000000 running"];
    assert_eq!(on_track("main", "B"), states);
    assert_eq!(on_track("main", "E").len(), states.len());
    assert_eq!(on_track("a", "i"), ["2000000 RELEASE odd \"name\"\\\n", "2000000 RELEASE first"]);
    assert_eq!(on_track("operator and interrupts", "i"), ["2000000 trigger knock", "2000000 TRIGGER knock"]);
}
