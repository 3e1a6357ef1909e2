//! `check`, and the commands that only print.

use crate::support::repository;
use crate::{Folder, assert_has, greeting, program};

#[test]
fn an_error_is_shown_in_each_format() {
    let folder = Folder::with(&[("a.prl", &program("  lost := 1;"))]);
    let human = folder.pearl2rs("check a.prl", 1).stderr;
    for part in ["error[P010]", "--> a.prl:6:3", "6 |   lost := 1;", "= help: ", "read as dialect 90"] {
        assert_has(&human, part);
    }
    assert!(folder.pearl2rs("check a.prl --message-format short", 1).stderr.starts_with("a.prl:6:3: error[P010]: "));
    let json: serde_json::Value = folder.pearl2rs("check a.prl --message-format json", 1).stdout.parse().unwrap();
    let fields = ["severity", "code", "file", "line", "column"].map(|field| json[field].to_string());
    assert_eq!(fields.join(" "), r#""error" "P010" "a.prl" 6 3"#);
    assert_has(json["message"].as_str().unwrap(), "lost");
}

#[test]
fn wrong_usage_has_status_2() {
    let folder = Folder::with(&[("a.prl", &greeting("hello")), ("empty/notes.txt", "nothing")]);
    for (arguments, cause) in [
        ("check", "<FILE>"),
        ("check lost.prl", "cannot read lost.prl"),
        ("check empty", "no file in empty holds a PEARL module"),
        ("check a.prl --dialect 81", "73, 90, openpearl, rtos-uh"),
        ("check a.prl -I lost", "no include folder lost"),
        ("check a.prl -D 1=2", "a name is a letter"),
        ("convert a.prl -o a.prl", "is not a folder"),
        ("convert a.prl -o out --name loop", "`pearl-loop` can"),
        ("explain P999", "is not a code"),
    ] {
        assert_has(&folder.pearl2rs(arguments, 2).stderr, cause);
    }
}

#[test]
fn a_file_that_is_not_text_is_named_as_such() {
    let folder = Folder::with(&[("a.prl", "\x7fELF\x02\x01\x01\0\0\0\0\x03")]);
    assert_has(&folder.pearl2rs("check a.prl", 1).stderr, "not a text file");
}

#[test]
fn a_folder_include_folders_and_defines_form_one_program() {
    let main = program("#INCLUDE c:\\old\\count.p;\n#IFDEF SET;\ncount := 1;\n#ELSE;\nlost := 1;\n#FIN;");
    let folder =
        Folder::with(&[("src/MAIN.PRL", &main), ("src/part.p", "END;"), ("headers/COUNT.P", "DCL count FIXED;")]);
    folder.pearl2rs("check src -I headers -D SET", 0);
    assert_has(&folder.pearl2rs("check src -I headers", 1).stderr, "lost");
    assert_has(&folder.pearl2rs("check src -D SET", 1).stderr, "no file `count.p`");
}

#[test]
fn sequence_numbers_are_named_as_the_cause_and_ignored_on_request() {
    let lines = ["MODULE;", "PROBLEM;", "TASK MAIN GLOBAL: BEGIN", "DCL N INT;", "N := 1;", "END;", "MODEND;"];
    let deck: String = (1..).zip(lines).map(|(number, line)| format!("{line:72}DECK{number:03}0\n")).collect();
    let folder = Folder::with(&[("deck", &deck)]);
    assert_has(&folder.pearl2rs("check deck", 1).stderr, "give --cards");
    assert_has(&folder.pearl2rs("check deck --cards", 0).stderr, "dialect 73");
}

#[test]
fn every_code_is_explained_and_in_the_manual() {
    let folder = Folder::with(&[]);
    let manual = std::fs::read_to_string(repository().join("docs/diagnostics.md")).unwrap();
    let list = folder.pearl2rs("explain", 0).stdout;
    assert_has(&list, "P020");
    for (code, explanation) in list.lines().map(|line| line.split_once("  ").unwrap()) {
        assert_has(&folder.pearl2rs(&format!("explain {}", code.to_lowercase()), 0).stdout, explanation);
        assert_has(&manual, &format!("| {code} |"));
    }
}

#[test]
fn help_has_examples_and_completions_know_the_options() {
    let folder = Folder::with(&[]);
    for command in ["", "check", "convert", "run", "stubs"] {
        assert_has(&folder.pearl2rs(&format!("{command} --help"), 0).stdout, "Examples:\n  pearl2rs ");
    }
    assert_has(&folder.pearl2rs("completions bash", 0).stdout, "--message-format");
}
