//! Findings on small programs. A line that must get one says so in a comment, such as `/* P070 */`.

mod races;
mod values;

use std::collections::BTreeSet;

use serde_json::{Value, json};

use super::{Audit, findings};
use crate::ast::Program;
use crate::pipeline::Job;
use crate::source::{Dialect, Sources};

fn checked<T: Send>(dialect: Dialect, text: &str, study: impl FnOnce(&Program, &Sources) -> T + Send) -> T {
    let studied = Job::of_text(dialect, text).with_program(|program, sources, _| study(&program, sources));
    studied.unwrap_or_else(|error| panic!("{error}")).0
}

/// The findings about tasks and locks, and about code that no run reaches.
const OF_TASKS: [&str; 5] = ["P070", "P071", "P072", "P073", "P074"];

#[track_caller]
fn assert_marked(dialect: Dialect, text: &str) {
    assert_marked_among(&OF_TASKS, dialect, text);
}

#[track_caller]
fn assert_marked_among(codes: &[&str], dialect: Dialect, text: &str) {
    let found: Vec<_> = checked(dialect, text, |program, sources| {
        let list = findings(program, sources).into_iter().map(|finding| finding.diagnostic);
        let list = list.filter(|finding| codes.contains(&finding.code.id));
        list.map(|finding| (sources.line(finding.span), finding.code.id, finding.message)).collect()
    });
    let marks = text
        .lines()
        .zip(1..)
        .flat_map(|(line, number)| line.match_indices("/* P0").map(move |(at, _)| (number, &line[at + 3..at + 7])));
    let actual: BTreeSet<_> = found.iter().map(|(line, code, _)| (*line, *code)).collect();
    assert_eq!(actual, marks.collect(), "{found:#?}");
}

/// A module whose main task starts `low` and `high`.
#[track_caller]
fn assert_two_tasks(declarations: &str, low: &str, high: &str) {
    assert_marked(Dialect::Pearl90, &two_tasks(declarations, low, high));
}

fn two_tasks(declarations: &str, low: &str, high: &str) -> String {
    format!(
        "MODULE(test); PROBLEM;\nDCL n FIXED, (a, b) SEMA PRESET(1, 1);\n{declarations}\n\
         start: TASK MAIN; n := 1; ACTIVATE low; ALL 1 SEC ACTIVATE high; END;\n\
         low: TASK PRIO 20;\n{low}\nEND;\nhigh: TASK PRIO 10; DCL m FIXED;\n{high}\nEND;\nMODEND;\n"
    )
}

#[test]
fn a_variable_needs_one_guard_on_both_sides() {
    assert_two_tasks("", "n := 2; /* P070 */", "m := n;");
    assert_two_tasks("", "REQUEST a; n := 2; RELEASE a; /* P070 */", "REQUEST b; m := n; RELEASE b;");
    assert_two_tasks("", "REQUEST a; RELEASE a; n := 2; /* P070 */", "REQUEST a; m := n; RELEASE a;");
    assert_two_tasks("", "REQUEST a; n := 2; RELEASE a;", "REQUEST a; m := n; RELEASE a;");
}

#[test]
fn writing_before_any_other_task_starts_is_safe() {
    assert_two_tasks("", "DCL m FIXED; m := n;", "m := n;");
}

#[test]
fn a_guard_must_be_held_on_every_path() {
    let guarded = "REQUEST a; m := n; RELEASE a;";
    assert_two_tasks("DCL c BIT(1);", "IF c THEN REQUEST a; FIN;\nn := 2; /* P070 */\nRELEASE a;", guarded);
    assert_two_tasks("", "IF TRY a THEN n := 2; RELEASE a; FIN;", guarded);
    assert_two_tasks("", "IF NOT TRY a THEN n := 2; /* P070 */\nELSE RELEASE a; FIN;", guarded);
}

#[test]
fn a_semaphore_that_lets_two_in_guards_nothing() {
    assert_two_tasks(
        "DCL two SEMA PRESET(2);",
        "REQUEST two; n := 2; RELEASE two; /* P070 */",
        "REQUEST two; m := n; RELEASE two;",
    );
}

#[test]
fn a_bolt_guards_only_if_the_writer_reserves_it() {
    assert_two_tasks("DCL door BOLT;", "RESERVE door; n := 2; FREE door;", "ENTER door; m := n; LEAVE door;");
    assert_two_tasks("DCL door BOLT;", "ENTER door; n := 2; LEAVE door; /* P070 */", "ENTER door; m := n; LEAVE door;");
}

#[test]
fn guards_and_variables_are_followed_into_procedures() {
    let helpers = "lock: PROC(s SEMA IDENT); REQUEST s; END; unlock: PROC(s SEMA IDENT); RELEASE s; END;\n\
                   bump: PROC(v FIXED IDENT); v := v + 1; END;";
    let marked = format!("{helpers} /* P070 */");
    assert_two_tasks(helpers, "lock(a); bump(n); unlock(a);", "bump(m); lock(a); m := n; unlock(a);");
    assert_two_tasks(&marked, "lock(a); bump(n); unlock(a);", "lock(b); m := n; unlock(b);");
}

#[test]
fn references_are_followed() {
    assert_two_tasks("", "DCL p REF FIXED; p := n;\nCONT p := 2; /* P070 */", "m := n;");
}

#[test]
fn tasks_may_each_have_their_own_part() {
    assert_two_tasks("DCL v(2) FIXED, s STRUCT [x FIXED, y FIXED];", "v(1) := 1; s.x := 1;", "v(2) := 1; s.y := 1;");
    assert_two_tasks("DCL v(2) FIXED;", "v(1) := 1; /* P070 */", "m := 1; m := v(m);");
}

#[test]
fn tasks_of_one_priority_do_not_preempt_each_other() {
    let text = two_tasks("", "n := 2;", "m := n;").replace("PRIO 10", "PRIO 20");
    assert_marked(Dialect::Pearl90, &text);
    let raised = text.replace("ACTIVATE high", "ACTIVATE high PRIO 5").replace("n := 2;", "n := 2; /* P070 */");
    assert_marked(Dialect::Pearl90, &raised);
}

#[test]
fn locks_taken_in_both_orders_form_a_cycle() {
    let forward = "REQUEST a; REQUEST b; RELEASE a, b;";
    assert_two_tasks("", &format!("{forward} /* P071 */"), "REQUEST b; REQUEST a; RELEASE a, b;");
    assert_two_tasks("", forward, forward);
    assert_two_tasks("", forward, "REQUEST b, a; RELEASE a, b;");
    assert_two_tasks("", forward, "REQUEST b; IF TRY a THEN RELEASE a; FIN; RELEASE b;");
}

#[test]
fn semaphores_that_only_signal_form_no_cycle() {
    assert_two_tasks("", "REPEAT REQUEST a; RELEASE b; END;", "REPEAT REQUEST b; RELEASE a; END;");
}

#[test]
fn a_semaphore_must_be_released_somewhere() {
    assert_two_tasks("", "REQUEST a; /* P072 */\nREQUEST b;", "RELEASE b;");
}

#[test]
fn unreachable_code_is_reported_once_a_stretch() {
    let procedures = "idle: PROC; END; /* P073 */\nexported: PROC GLOBAL; helper; END; helper: PROC; END;";
    let low = "GOTO done;\nREQUEST a; /* P073 */\nRELEASE a;\ndone: REPEAT END;\nRELEASE b; /* P073 */";
    assert_two_tasks(procedures, low, "REPEAT EXIT; END; m := 1; TERMINATE;\nm := 2; /* P073 */");
}

#[test]
fn a_task_that_only_starts_itself_is_never_started() {
    assert_two_tasks("spare: TASK; /* P074 */\nAFTER 1 SEC ACTIVATE spare; END;", "", "");
}

#[test]
fn a_command_in_a_string_starts_a_task() {
    assert_marked(
        Dialect::RtosUh,
        "MODULE TEST; SYSTEM; SHELL: XC; PROBLEM; SPC SHELL DATION OUT ALPHIC CONTROL(ALL);\n\
         START: TASK PRIO 5 MAIN; PUT 'activate PUMP' TO SHELL BY A, SKIP; END;\n\
         PUMP: TASK PRIO 6; END;\nFAN: TASK PRIO 6; END; /* P074 */\nMODEND;",
    );
}

#[test]
fn a_subtask_shares_the_locals_of_its_master() {
    let program = |priority: &str, mark: &str| {
        format!(
            "MODULE; PROBLEM;\nTASK MAIN GLOBAL: BEGIN DCL (N, M) INT;\nTASK COUNT: BEGIN N := N + 1; END; {mark}\n\
             ALL 1 SEC ACTIVATE COUNT {priority}; M := N; END;\nMODEND;"
        )
    };
    assert_marked(Dialect::Pearl73, &program("PRIO -1 REL", "/* P070 */"));
    assert_marked(Dialect::Pearl73, &program("", ""));
}

fn names(list: &Value) -> Value {
    list.as_array().unwrap().iter().map(|entry| entry["name"].clone()).collect()
}

#[test]
fn the_tables_name_who_starts_waits_writes_and_uses() {
    let text = "MODULE(test); SYSTEM; out: StdOut; PROBLEM; SPC out DATION OUT SYSTEM ALPHIC;\n\
                DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(out), n FIXED, gate SEMA PRESET(1);\n\
                start: TASK MAIN; ALL 2 SEC ACTIVATE show; REQUEST gate; n := 1; RELEASE gate; END;\n\
                show: TASK PRIO 3; OPEN tty; REQUEST gate; PUT n TO tty BY F(3); RELEASE gate; END;\nMODEND;";
    let tables = checked(Dialect::Pearl90, text, |program, sources| Audit::new(program, sources).tables);
    let (control, show, n) = (&tables["controls"][0], &tables["tasks"][1], &tables["shared"][0]);
    assert_eq!(*control, json!({ "from": 0, "to": 1, "verb": "started", "when": "every 2 SEC", "at": [0, 3, 3] }));
    assert_eq!(json!([show["priority"], names(&show["waits"])]), json!(["3", ["gate"]]));
    let summary = json!([n["verdict"], n["writers"], n["readers"], names(&n["guards"])]);
    assert_eq!(summary, json!(["guarded", [[0, 0, 3]], [[1, 0, 4]], ["gate"]]));
    let devices = tables["devices"].as_array().unwrap().iter();
    let devices: Value = devices.map(|device| json!([device["name"], device["connection"], device["users"]])).collect();
    assert_eq!(devices, json!([["out", "terminal", [[1, 0, 4]]], ["tty", "on out", [[1, 0, 4]]]]));
}
