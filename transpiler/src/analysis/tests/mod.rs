//! A snapshot for each pass shows a source and the tree after that pass. `cargo insta review` accepts a change.

mod print;

use super::{flow, lower, order, scopes, storage};
use crate::ast;
use crate::emit;
use crate::pipeline::Job;
use crate::source::{Dialect, Sources};

/// Gives the statements of PEARL 90 a module, a terminal `tty`, a keyboard `keys` and a signal `zero`.
fn in_module(problem: &str) -> String {
    format!(
        "MODULE(m); SYSTEM; so: StdOut; si: StdIn; zero: FixedDivideByZeroSignal; PROBLEM;
         SPC so DATION OUT SYSTEM ALPHIC, si DATION IN SYSTEM ALPHIC, zero SIGNAL;
         DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(so), keys DATION IN ALPHIC DIM(*,80) FORWARD CREATED(si);
         {problem} MODEND;"
    )
}

fn job(dialect: Dialect, problem: &str) -> Job {
    let text =
        if dialect == Dialect::Pearl73 { format!("MODULE; PROBLEM; {problem} MODEND;") } else { in_module(problem) };
    Job::of_text(dialect, &text)
}

fn assert_beside(name: &str, source: &str, result: &str) {
    let source: Vec<&str> = source.trim_matches('\n').lines().map(|line| line.get(8..).unwrap_or_default()).collect();
    insta::with_settings!({ omit_expression => true, prepend_module_to_snapshot => false }, {
        insta::assert_snapshot!(name, format!("{}\n\n----\n\n{result}", source.join("\n").trim_end()));
    });
}

fn assert_pass(name: &str, dialect: Dialect, source: &str, pass: fn(ast::Program, &Sources) -> String) {
    let (tree, _) = job(dialect, source).with_program(|checked, sources, _| pass(checked, sources)).unwrap();
    assert_beside(name, source, &tree);
}

fn lowered(checked: ast::Program, _: &Sources) -> String {
    print::program(&lower::lower(checked).program, None)
}

fn structured(checked: ast::Program, sources: &Sources) -> String {
    print::program(&flow::structure(lower::lower(checked), sources).program, None)
}

fn ordered(checked: ast::Program, sources: &Sources) -> String {
    print::program(&order::make_explicit(flow::structure(lower::lower(checked), sources)).program, None)
}

fn stored(checked: ast::Program, sources: &Sources) -> String {
    let stored = storage::choose(order::make_explicit(flow::structure(lower::lower(checked), sources)));
    print::program(&stored.program, Some(&stored.analysis.storage))
}

fn scoped(checked: ast::Program, sources: &Sources) -> String {
    let stored = storage::choose(order::make_explicit(flow::structure(lower::lower(checked), sources)));
    print::program(&scopes::declare_where_assigned(stored).0, None)
}

#[test]
fn lowering_turns_reactions_into_a_catch() {
    let source = "
        share: PROC(parts FIXED) RETURNS(FIXED);
          ON zero: GOTO none;
          RETURN(100 // parts);
        none: RETURN(0);
        END;";
    assert_pass("lower_reactions", Dialect::Pearl90, source, lowered);
}

#[test]
fn lowering_gives_a_block_its_subtasks_and_responses() {
    let source = "
        TASK MAIN GLOBAL: BEGIN
          DCL N INT;
          TASK HELPER: N := 1;
          RESPONSE OVERFLOW: N := 0;
          ACTIVATE HELPER;
        END;";
    assert_pass("lower_tables", Dialect::Pearl73, source, lowered);
}

#[test]
fn lowering_makes_a_far_jump_an_error() {
    let source = "
        TASK MAIN GLOBAL: BEGIN
          DCL GIVEUP PROC = BEGIN GOTO DONE; END;
          CALL GIVEUP;
          DONE: ;
        END;";
    assert_pass("lower_far_jump", Dialect::Pearl73, source, lowered);
}

#[test]
fn flow_turns_jumps_into_loops_and_branches() {
    let source = "
        sum: PROC(n FIXED) RETURNS(FIXED);
          DCL total FIXED;
        again: IF n == 0 THEN GOTO done; FIN;
          IF n == 7 THEN GOTO next; FIN;
          total := total + n;
        next: n := n - 1;
          GOTO again;
        done: RETURN(total);
        END;";
    assert_pass("flow_jumps", Dialect::Pearl90, source, structured);
}

#[test]
fn order_names_what_a_long_call_would_overtake() {
    let source = "
        DCL (level, width) FIXED, counts(3) FIXED;
        drain: PROC RETURNS(FIXED); FOR i TO 3 REPEAT counts(i) := 0; END; RETURN(1); END;
        half: PROC(n FIXED) RETURNS(FIXED); RETURN(n // 2); END;
        report: PROC(own FIXED);
          PUT level, half(level) TO tty BY F(width), F(3);
          PUT own, level, counts, drain, level TO tty BY 7 F(width);
        END;";
    assert_pass("order_output", Dialect::Pearl90, source, ordered);
}

#[test]
fn order_leaves_a_call_behind_the_input_that_it_needs() {
    let source = "
        DCL table(3) FIXED, gate SEMA;
        slot: PROC(n FIXED) RETURNS(FIXED); REQUEST gate; RETURN(n); END;
        ask: PROC;
          DCL n FIXED;
          GET table(slot(1)) FROM keys BY F(3);
          GET n, table(slot(n)) FROM keys BY F(3), F(n);
        END;";
    assert_pass("order_input", Dialect::Pearl90, source, ordered);
}

#[test]
fn order_finds_the_place_of_an_assignment_once() {
    let source = "
        DCL (at, last) FIXED, table(3) FIXED, text CHAR(8);
        next: PROC RETURNS(FIXED); at := at + 1; RETURN(at); END;
        change: PROC;
          last := table(at) := next;
          text.CHAR(2:5).CHAR(next) := 'x';
        END;";
    assert_pass("order_assignment", Dialect::Pearl90, source, ordered);
}

#[test]
fn storage_is_raised_only_by_uses_that_need_it() {
    let source = "
        DCL total FIXED;
        add: PROC(sum FIXED IDENT); sum := sum + 1; END;
        swap: PROC((one, other) FIXED IDENT); one := other; END;
        use: PROC;
          DCL (lent, twice, pointed) FIXED, pointer REF FIXED;
          add(total);  add(lent);
          swap(twice, twice);
          pointer := pointed;
        END;";
    assert_pass("storage_classes", Dialect::Pearl90, source, stored);
}

#[test]
fn scopes_declare_a_local_where_it_gets_its_value() {
    let source = "
        stage: PROC(level FIXED) RETURNS(FIXED);
          DCL (scratch, result) FIXED;
          scratch := level * 2;  PUT scratch TO tty BY F(3);
          scratch := level * 3;  PUT scratch TO tty BY F(3);
          IF level > 5 THEN result := 2; ELSE result := 1; FIN;
          RETURN(result);
        END;";
    assert_pass("scopes_locals", Dialect::Pearl90, source, scoped);
}

/// Shows the program's methods and the types before them, without the parts that every crate has.
fn assert_rust(name: &str, dialect: Dialect, source: &str) {
    let generate = |checked, sources: &_, _: &mut _| emit::generate(checked, sources, emit::CrateLayout::ForReading);
    let (files, _) = job(dialect, source).with_program(generate).unwrap();
    let (_, code) = files[0].text.split_once("::*;\n").unwrap();
    assert_beside(name, source, code.split_once("impl PearlProgram").unwrap().0.trim());
}

#[test]
fn the_emitter_writes_tasks_and_output() {
    let source = "
        DCL rounds FIXED, gate SEMA PRESET(1);
        /* Counts and reports. */
        tick: TASK PRIO 5;
          REQUEST gate;
          rounds := rounds + 1;   ! one more
          PUT 'round', rounds TO tty BY A, F(4), SKIP;
          RELEASE gate;
        END;
        start: TASK MAIN; ALL 1 SEC ACTIVATE tick; END;";
    assert_rust("emit_tasks", Dialect::Pearl90, source);
}

#[test]
fn the_emitter_bundles_many_captures() {
    let source = "
        TASK MAIN GLOBAL: BEGIN
          DCL (A, B, C, D, E, SUM) INT := (1, 2, 3, 4, 5, 0);
          DCL FEW PROC = BEGIN SUM := SUM + A; END;
          DCL MANY PROC = BEGIN SUM := A + B + C + D + E; CALL FEW; END;
          CALL MANY;
        END;";
    assert_rust("emit_captures", Dialect::Pearl73, source);
}
