//! Conditions that never change, values that are never read, never assigned, or cut.

use super::assert_marked_among;
use crate::source::Dialect;

/// `body` is that of a procedure, about whose parameters nothing is known.
#[track_caller]
fn assert_body(code: &str, body: &str) {
    let text = format!(
        "MODULE(test); PROBLEM; DCL (shown, never) FIXED, list(9) FIXED;\n\
         fill: PROC(v FIXED IDENT); v := 1; END; next: PROC RETURNS(FIXED); RETURN(shown); END;\n\
         work: PROC(n FIXED(15), x FLOAT, c CHAR(1), flag BIT(1)) GLOBAL; DCL (k, m) FIXED;\n{body}\nEND;\nMODEND;\n"
    );
    assert_marked_among(&[code], Dialect::Pearl90, &text);
}

#[test]
fn a_condition_that_no_value_changes_is_found() {
    for condition in [
        "n < 3 AND n > 5",
        "n /= 1 OR n /= 2",
        "n > 2 AND n < 3",
        "x >= 0.5 OR x < 1.5",
        "c == 'a' AND flag AND c == 'b'",
        "flag AND NOT flag",
        "n > 40000",
        "n REM 10 == 10",
        "n < n",
        "flag OR n < 1 AND n > 1",
        "1 > 2",
        "never > 0",
    ] {
        assert_body("P076", &format!("IF {condition} THEN shown := 1; FIN; /* P076 */"));
    }
    assert_body("P076", "k := 4;\nIF k > 3 THEN shown := 1; FIN; /* P076 */");
    assert_body("P076", "FOR i TO 8 REPEAT IF i == 9 THEN shown := 1; FIN; END; /* P076 */");
    assert_body("P076", "IF n > 5 THEN shown := 1; ELSE\nIF n > 9 THEN shown := 2; FIN; /* P076 */\nFIN;");
}

#[test]
fn a_condition_that_can_go_both_ways_is_not() {
    for condition in [
        "n > 2 AND n < 4",
        "x > 2 AND x < 3",
        "n < 3 OR n > 3",
        "x /= x",
        "next < 3 AND next > 5",
        "c > 'a' AND c < 'c'",
    ] {
        assert_body("P076", &format!("IF {condition} THEN shown := 1; FIN;"));
    }
    assert_body("P076", "k := 4; fill(k); IF k > 3 THEN shown := 1; FIN;");
    assert_body("P076", "k := 0; WHILE k < 3 REPEAT k := k + 1; END; WHILE '1'B REPEAT EXIT; END;");
    assert_body("P076", "IF n > 5 THEN n := n - 5; IF n > 5 THEN shown := 2; FIN; FIN;");
    assert_body("P076", "DCL p REF FIXED; p := k; k := 4; CONT p := 0; IF k > 3 THEN shown := 1; FIN;");
}

#[test]
fn a_value_that_is_never_read_is_found() {
    assert_body("P077", "k := n; /* P077 */\nk := 2; shown := k;");
    assert_body("P077", "n := n + 1; /* P077 */");
    assert_body("P077", "list(1) := 1; /* P077 */\nlist(1) := 2; shown := list(2);");
    assert_body("P077", "never := 1; /* P077 */");
    assert_body("P077", "k := 1; IF flag THEN k := 2; FIN; shown := k; m := 1; fill(m);");
    assert_body("P077", "k := 0; FOR i TO n REPEAT shown := k; k := i; END; list(1) := 1; list(1) := list(1) + 1;");
}

#[test]
fn a_local_that_is_read_before_it_is_assigned_is_found() {
    assert_body("P078", "shown := k; /* P078 */");
    assert_body("P078", "IF flag THEN k := 1; FIN;\nshown := k; /* P078 */");
    assert_body("P078", "FOR i TO n REPEAT k := i; END;\nshown := k; /* P078 */");
    assert_body("P078", "DCL v(3) FIXED;\nshown := v(1); /* P078 */");
    assert_body("P078", "IF flag THEN k := 1; ELSE k := 2; FIN; fill(m); shown := k + m;");
    assert_body("P078", "DCL v(2) FIXED INIT(1, 2), p STRUCT [a FIXED, b FIXED] INIT(3, 4); shown := v(1) + p.a;");
    assert_body("P078", "DCL y FLOAT;\nx := y; /* P078 */");
    assert_body("P078", "DCL first FIXED INIT(0); FOR i TO 3 REPEAT k := i; END; shown := k + first;");
}

#[test]
fn a_reaction_can_see_any_value_of_a_local() {
    let text = "MODULE(test); SYSTEM; over: FixedRangeSignal; PROBLEM; SPC over SIGNAL; DCL shown FIXED;\n\
                work: PROC(n FIXED) RETURNS(FIXED) GLOBAL; DCL step FIXED;\n\
                ON over: BEGIN IF step == 1 THEN RETURN(shown); FIN; RETURN(step); END;\n\
                step := 1; shown := n * n; step := 2; RETURN(n * n * n); END;\nMODEND;";
    assert_marked_among(&["P076", "P077", "P078"], Dialect::Pearl90, text);
}

#[test]
fn a_value_that_is_cut_is_found() {
    let text = "MODULE TEST; PROBLEM; DCL SHORT CHAR(4), LONG CHAR(9), LOW BIT(8), WIDE BIT(16);\nSTART: TASK;\n\
                SHORT = LONG; /* P080 */\nSHORT = 'it''s me'; /* P080 */\nLOW = WIDE; /* P080 */\n\
                SHORT = 'it''s  '; LONG = SHORT; WIDE = LOW;\nEND; MODEND;";
    assert_marked_among(&["P080"], Dialect::RtosUh, text);
}

#[test]
fn the_first_dialect_gets_these_findings_too() {
    let text = "MODULE; PROBLEM;\nTASK MAIN GLOBAL: BEGIN DCL (N, M) INT;\nM := N; /* P078 */ /* P077 */\nM := 0; READ M FORMAT F'I(3)';\n\
                IF (M < 1) AND (M > 2) THEN WRITE M FORMAT F'I(3)'; FI; /* P076 */\nEND;\nMODEND;";
    assert_marked_among(&["P076", "P077", "P078"], Dialect::Pearl73, text);
}
