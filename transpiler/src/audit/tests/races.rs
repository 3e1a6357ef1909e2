//! The kinds of races, their order and their ids, and loops that starve other tasks.

use super::{assert_marked_among, checked, two_tasks};
use crate::audit::{Finding, Risk, findings, grouped};
use crate::source::Dialect;

fn races(declarations: &str, low: &str, high: &str) -> Vec<Finding> {
    let mut list = checked(Dialect::Pearl90, &two_tasks(declarations, low, high), findings);
    list.retain(|finding| finding.diagnostic.code.id == "P070");
    list
}

fn kind(finding: &Finding) -> &str {
    finding.diagnostic.message.split(':').next().unwrap()
}

#[test]
fn a_race_is_named_by_what_can_go_wrong() {
    let data = "DCL t FIXED, v(9) FIXED, free BIT(1), mask BIT(8), (s, own) CHAR(8), p STRUCT [x FIXED, y FIXED];";
    for (low, high, expected) in [
        ("n := n + 1;", "n := 0;", "lost update"),
        ("t := n; t := t + 1; n := t;", "n := 0;", "lost update"),
        ("t := n; n := 0;", "n := n + 1;", "lost update"),
        ("mask.BIT(1) := '1'B;", "mask.BIT(2) := '1'B;", "lost update"),
        ("IF free THEN free := '0'B; FIN;", "free := '0'B;", "check then act"),
        ("IF n < 9 THEN v(n) := 1; FIN;", "n := 20;", "check then act"),
        ("REQUEST a; t := n; RELEASE a; n := t + 1;", "REQUEST a; n := 0; RELEASE a;", "lost update"),
        ("own := s;", "s := 'warm';", "torn value"),
        ("p.x := 1; p.y := 2;", "m := p.x + p.y;", "torn value"),
        ("n := 2;", "n := 3;", "several writers"),
        // Nothing can come between the steps of the more urgent task.
        ("n := 0;", "n := n + 1;", "several writers"),
        ("n := n + 1;", "m := n;", "shared word"),
        ("p.x := 1;", "m := p.x;", "shared word"),
    ] {
        assert_eq!(races(data, low, high).iter().map(kind).collect::<Vec<_>>(), [expected], "{low} with {high}");
    }
}

#[test]
fn a_wait_lets_a_less_urgent_task_come_between() {
    let found = races("pause: PROC; AFTER 1 SEC RESUME; END;", "n := 0;", "m := n; pause; n := m + 1;");
    assert!(found[0].diagnostic.message.starts_with("lost update: `high` reads `n`"));
}

#[test]
fn the_worst_come_first_and_those_of_one_cause_form_a_group() {
    let low = "REPEAT shown := 1; own := s; n := n + 1; AFTER 1 SEC RESUME; END;";
    let found = races("DCL shown FIXED, (s, own) CHAR(8);", low, "m := shown; s := 'warm'; n := n + 1;");
    let ranks: Vec<_> = found.iter().map(|finding| (kind(finding), finding.risk())).collect();
    assert_eq!(ranks, [("lost update", Risk::High), ("torn value", Risk::Medium), ("shared word", Risk::Low)]);
    assert_eq!(grouped(&found).iter().map(Vec::len).collect::<Vec<_>>(), [2, 1]);
}

/// Users store ids, so this one must never change.
#[test]
fn an_id_outlasts_moved_lines_but_not_a_further_writer() {
    let id = |declarations| races(declarations, "n := n + 1;", "n := 0;").remove(0).id;
    assert_eq!(id(""), "P070-6536b255");
    assert_eq!(id("\n\n/* more lines */ DCL other FIXED;\n"), id(""));
    assert_ne!(id("third: TASK PRIO 5; n := 7; END;"), id(""));
}

#[track_caller]
fn assert_loop(high: &str) {
    let declarations =
        "DCL ready BIT(1), signal SEMA; pause: PROC; AFTER 1 SEC RESUME; END; bump: PROC; n := n + 1; END;";
    assert_marked_among(&["P079"], Dialect::Pearl90, &two_tasks(declarations, "ready := '1'B;", high));
}

#[test]
fn a_loop_that_never_waits_starves_less_urgent_tasks() {
    assert_loop("REPEAT m := m + 1; END; /* P079 */");
    assert_loop("again: bump; /* P079 */\nGOTO again;");
    assert_loop("WHILE NOT ready REPEAT m := m + 1; END; /* P079 */");
    assert_loop("WHILE NOW < 12:00:00 REPEAT END; /* P079 */");
    assert_loop("REPEAT IF ready THEN pause; FIN; END; /* P079 */");
    assert_loop("REPEAT REQUEST a; bump; RELEASE a; END; /* P079 */");
    assert_loop("FOR i TO 3 REPEAT\nWHILE NOT ready REPEAT END; /* P079 */\nEND;");
}

#[test]
fn a_loop_that_waits_or_works_towards_its_end_does_not() {
    assert_loop("REPEAT pause; END;");
    assert_loop("REPEAT REQUEST signal; END;");
    assert_loop(
        "FOR i TO 1000 REPEAT bump; END; WHILE n < 9 REPEAT bump; END; REPEAT m := m + 1; IF m > 9 THEN EXIT; FIN; END;",
    );
    let least_urgent = two_tasks("", "REPEAT n := 1; END;", "").replace("TASK MAIN", "TASK PRIO 1 MAIN");
    assert_marked_among(&["P079"], Dialect::Pearl90, &least_urgent);
}

#[test]
fn the_counter_of_a_watchdog_ranks_below_one_that_must_be_exact() {
    let risk = |low| races("", low, "n := n - 1; IF n < 0 THEN n := 0; FIN;")[0].risk();
    assert_eq!([risk("n := n + 1;"), risk("n := n + 5;")], [Risk::High, Risk::Medium]);
}

fn for_ever(statements: &str) -> String {
    format!("REPEAT {statements} AFTER 1 SEC RESUME; END;")
}

#[test]
fn a_timer_ranks_below_a_stock_that_is_counted_down() {
    let low = for_ever("IF n > 0 THEN n := n - 1; FIN;");
    let [stock, timer] = ["n := n - 1;", "n := 60;"].map(|high| races("", &low, high).remove(0));
    assert_eq!([stock.risk(), timer.risk()], [Risk::High, Risk::Medium]);
    assert!(timer.cause.starts_with("timers"), "{}", timer.cause);
}

#[test]
fn tasks_that_stop_each_other_rank_lower() {
    let risk = |high| races("", &for_ever("n := n + 1;"), high)[0].risk();
    assert_eq!([risk("n := n + 1;"), risk("TERMINATE low; n := n + 1;")], [Risk::High, Risk::Medium]);
}

#[test]
fn a_reset_that_comes_once_ranks_below_one_that_recurs() {
    let low = for_ever("n := n + 1;");
    let (once, recurring) = (races("reset: TASK PRIO 5 MAIN; n := 0; END;", &low, ""), races("", &low, "n := 0;"));
    assert_eq!([once[0].risk(), recurring[0].risk()], [Risk::Medium, Risk::High]);
}

#[test]
fn setting_a_flag_ranks_high_only_if_more_relies_on_its_test() {
    let claim = "IF NOT busy THEN busy := '1'B; n := 2; FIN;";
    let risk = |low| races("DCL busy BIT(1);", &for_ever(low), claim)[0].risk();
    assert_eq!([risk(claim), risk("IF NOT busy THEN busy := '1'B; FIN;")], [Risk::High, Risk::Medium]);
}

#[test]
fn a_computed_subscript_may_never_meet_a_constant_one() {
    let risk = |low| races("DCL v(9) FIXED;", &for_ever(low), "v(9) := 0;")[0].risk();
    assert_eq!([risk("v(9) := v(9) + 1;"), risk("v(n) := v(n) + 1;")], [Risk::High, Risk::Medium]);
}

#[test]
fn an_update_that_waits_halfway_comes_before_one_that_does_not() {
    let low = for_ever("n := n + 1; t := total; AFTER 1 SEC RESUME; total := t + 1;");
    let found = races("DCL (t, total) FIXED;", &low, "n := n + 1; total := total + 1;");
    assert!(found[0].diagnostic.message.contains("`total`"));
    assert_eq!([found[0].score, found[1].score], [100, 90]);
}

#[test]
fn a_read_that_the_first_round_cannot_have_assigned_ranks_high() {
    let risk = |low: &str| {
        let text = two_tasks("", &format!("DCL last FIXED; {}", for_ever(low)), "");
        checked(Dialect::Pearl90, &text, findings)
            .iter()
            .find(|one| one.diagnostic.code.id == "P078")
            .map(Finding::risk)
    };
    assert_eq!(risk("IF n > last THEN last := n; FIN;"), Some(Risk::High));
    assert_eq!(risk("IF n > 0 THEN last := n; FIN; n := last;"), Some(Risk::Medium));
}
