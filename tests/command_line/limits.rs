//! Input beyond the limits in docs/limits.md is refused with a message, and input within them is converted.

use std::process::Command;

use crate::{Folder, assert_has, expect, program};

fn program73(body: &str) -> String {
    format!("MODULE;\nPROBLEM;\nTASK MAIN GLOBAL: BEGIN\n{body}\nEND;\nMODEND;\n")
}

/// Converts under a cap of 1 GB of memory, where a shell can set one.
#[track_caller]
fn convert(folder: &Folder, status: i32) -> String {
    let arguments = "convert a.prl -o out --message-format short";
    if !cfg!(target_os = "linux") {
        return folder.pearl2rs(arguments, status).stderr;
    }
    let mut shell = Command::new("sh");
    shell.args(["-c", &format!("ulimit -v 1048576 && exec \"$0\" {arguments}"), env!("CARGO_BIN_EXE_pearl2rs")]);
    expect(status, shell.current_dir(folder.path(""))).stderr
}

#[track_caller]
fn refusal(source: &str) -> String {
    convert(&Folder::with(&[("a.prl", source)]), 1)
}

/// A program for each way of nesting.
fn nested(depth: usize) -> Vec<String> {
    let around =
        |open: &str, inside: &str, close: &str| format!("{}{inside}{}", open.repeat(depth), close.repeat(depth));
    let expressions = [around("(", "n", ")"), around("- ", "n", ""), around("n ** ", "n", ""), around("v(", "n", ")")];
    let shared =
        expressions.map(|value| format!("n := {value};")).into_iter().chain([around("BEGIN\n", "n := 1;", "END;\n")]);
    let late = [
        around("IF n > 0 THEN\n", "n := 1;", "FIN;\n"),
        around("TO n REPEAT\n", "n := 1;", "END;\n"),
        format!("DCL s {};", around("STRUCT [ c ", "FIXED", " ]")),
        format!("PUT n TO tty BY {};", around("(1)(", "F(3)", ")")),
    ];
    let early = [
        around("IF N > 0 THEN\n", "N := 1;", "FI;\n"),
        around("TO N DO\n", "N := 1;", "DONE;\n"),
        format!("DCL S {};", around("STRUCT ( C ", "INT", " )")),
        format!("WRITE N FORMAT F'{}';", around("(1)(", "I(3)", ")")),
    ];
    let late = shared.clone().chain(late).map(|body| program(&format!("DCL n FIXED, v(3) FIXED;\n{body}")));
    late.chain(shared.chain(early).map(|body| program73(&format!("DCL N INT, V (3) INT;\n{body}")))).collect()
}

#[test]
fn ordinary_nesting_is_converted() {
    for source in nested(10) {
        convert(&Folder::with(&[("a.prl", &source)]), 0);
    }
}

#[test]
fn endless_nesting_is_refused() {
    for source in nested(50_000) {
        assert_has(&refusal(&source), "[P005]");
    }
}

#[test]
fn an_endless_chain_of_operators_is_refused() {
    let sum = format!("n := n{};", " + n".repeat(100_000));
    assert_has(&refusal(&program(&format!("DCL n FIXED; {sum}"))), "[P005]");
    assert_has(&refusal(&program73(&format!("DCL N INT; {sum}"))), "[P005]");
}

#[test]
fn a_huge_file_is_refused() {
    assert_has(&refusal(&" ".repeat(17 << 20)), "limit of 16 MiB");
}

#[test]
fn a_flood_of_errors_is_cut_short() {
    let statements: String = (0..5000).map(|number| format!("lost{number} := 1;\n")).collect();
    assert_eq!(refusal(&program(&statements)).lines().count(), 1000);
}

#[test]
fn include_cycles_are_refused_even_if_they_branch() {
    for (text, cause) in [("#INCLUDE b.p;\n", "includes itself"), ("#INCLUDE b.p;\n#INCLUDE b.p;\n", "b.p")] {
        assert_has(&convert(&Folder::with(&[("a.prl", &program("#INCLUDE b.p;")), ("b.p", text)]), 1), cause);
    }
}

#[test]
fn macros_that_multiply_are_refused() {
    let levels: String = (1..40).map(|level| format!("#define M{level} \"M{0} M{0}\"\n", level - 1)).collect();
    let source = format!("#define M0 \";\"\n{levels}P=68020;\nMODULE M;\nPROBLEM;\nT: TASK;\nM39\nEND;\nMODEND;\n");
    assert_has(&refusal(&source), "[P005]");
}

#[test]
fn huge_arrays_and_replicators_are_refused() {
    for source in [
        program("DCL v(2000000000, 2000000000, 2000000000) FIXED;"),
        program("DCL v(2000000000) CHAR(30000) INIT('x');"),
        program73("DCL V (2000000000, 2000000000, 2000000000) INT;"),
        program73("WRITE (2000000000)'ABCDEFGH';"),
        program73("WRITE (2000000000)B'1';"),
    ] {
        assert_has(&refusal(&source), "error[P0");
    }
}

#[test]
fn a_local_array_of_12_megabytes_works() {
    let body = "DCL v(3000000) FIXED; OPEN tty; v(3000000) := 7; PUT v(1) + v(3000000) TO tty BY F(1), SKIP;";
    assert_eq!(Folder::with(&[("a.prl", &program(body))]).pearl2rs("run a.prl", 0).stdout, "7\n");
}

#[test]
fn endless_recursion_ends_its_task_with_a_message() {
    let source = program("CALL dive;").replace("start:", "dive: PROC; CALL dive; PUT 'up' TO tty BY A; END;\nstart:");
    assert_has(&Folder::with(&[("a.prl", &source)]).pearl2rs("run a.prl", 4).stderr, "start");
}

#[test]
fn overlong_lists_of_1973_input_and_output_are_refused() {
    let list = |item: &str| vec![item; 5000].join(",");
    for statement in [format!("WRITE ({});", list("1")), format!("WRITE FORMAT F'{}';", list("C"))] {
        assert!(refusal(&program73(&statement)).contains("at most 1000 items"));
    }
}
