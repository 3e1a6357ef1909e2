//! The released commands, flags, exit statuses and diagnostics.

use serde_json::{Value, json};

use crate::support::{Outcome, pearl2rs, runtime, write};
use crate::{assert_has, copy_of, expect, fixture};

const FAULTY: &str = "faulty.prl --cards -I include";

#[track_caller]
fn run(status: i32, arguments: &str) -> Outcome {
    expect(status, pearl2rs(), fixture("sources"), arguments)
}

/// Further keys may be added and texts reworded, so only what a program would act on is compared.
fn diagnostics(outcome: &Outcome) -> Vec<Value> {
    let essence = |line: &str| {
        let object: Value = line.parse().unwrap();
        assert!(object["message"].is_string() && object["hint"].is_string(), "{line}");
        json!(["severity", "code", "file", "line", "column"].map(|key| &object[key]))
    };
    outcome.stdout.lines().map(essence).collect()
}

#[test]
fn json_diagnostics_keep_their_keys_and_codes() {
    let expected = [
        json!(["warning", "P040", "faulty.prl", 2, 16]),
        json!(["error", "P010", "faulty.prl", 7, 24]),
        json!(["error", "P020", "faulty.prl", 10, 27]),
    ];
    for command in ["check", "convert -o never-written"] {
        let outcome = run(1, &format!("{command} {FAULTY} -D BROKEN -D SIZE=4 --message-format json"));
        assert_eq!(diagnostics(&outcome), expected, "{command}");
    }
    let findings = diagnostics(&run(0, &format!("check {FAULTY} -D SIZE=3 --findings --message-format json")));
    assert!(findings.contains(&json!(["warning", "P074", "faulty.prl", 12, 1])), "{findings:?}");
}

#[test]
fn the_other_message_formats_go_to_standard_error() {
    let check = |format| run(1, &format!("check {FAULTY} -D BROKEN -D SIZE --message-format {format}")).stderr;
    assert_has(&check("short"), "faulty.prl:7:24: error[P010]: ");
    assert_has(&check("human"), "DCL level FIXED INIT(absent);");
}

#[test]
fn every_released_code_is_explained() {
    let list = run(0, "explain").stdout;
    for number in [1..=6, 10..=15, 20..=26, 30..=31, 40..=42, 50..=52, 60..=61, 70..=75].into_iter().flatten() {
        let code = format!("P{number:03}");
        assert_has(&list, &code);
        assert!(!run(0, &format!("explain {code}")).stdout.is_empty());
    }
}

#[test]
fn dialects_keep_their_names() {
    run(0, "check archive.prl --dialect 73");
    run(0, "check oven.prl --dialect 90");
    run(0, "check oven.prl --dialect rtos-uh");
    run(1, "check archive.prl --dialect 90");
}

#[test]
fn wrong_usage_has_status_2() {
    for arguments in ["check", "check absent.prl", "check oven.prl --fast", "convert oven.prl", "explain P999", "fly"] {
        run(2, arguments);
    }
}

#[test]
fn run_takes_its_flags() {
    run(1, &format!("run {FAULTY} -D BROKEN -D SIZE --dialect 90 --release --simulate -- --clock 8:00:00"));
}

#[test]
fn the_small_commands_answer() {
    assert_has(&run(0, "--version").stdout, "pearl2rs ");
    for shell in ["bash", "zsh", "fish", "elvish", "powershell"] {
        assert_has(&run(0, &format!("completions {shell}")).stdout, "convert");
    }
}

#[test]
fn convert_and_runtime_take_their_flags() {
    let folder = copy_of("sources");
    let run = |status, arguments: &str| expect(status, pearl2rs(), &folder, arguments);
    run(0, "convert oven.prl --output out --name furnace --audit audit.html");
    for name in ["out/src/lib.rs", "out/src/main.rs", "out/pearl.map", "out/pearl-rt/Cargo.toml", "audit.html"] {
        assert!(folder.path().join(name).is_file(), "{name}");
    }
    assert_has(&std::fs::read_to_string(folder.path().join("out/Cargo.toml")).unwrap(), "name = \"furnace\"");
    run(0, "convert oven.prl -o out --check");
    write(folder.path().join("out/src/main.rs"), "// edited");
    run(1, "convert oven.prl -o out --check");
    run(1, "convert oven.prl -o out");
    run(0, "convert oven.prl -o out --force");

    run(0, "runtime copy");
    write(folder.path().join("copy/src/lib.rs"), "// edited");
    run(1, "runtime copy");
    run(0, "runtime copy --force");
    let mut command = pearl2rs();
    command.arg("convert").arg("--runtime").arg(runtime());
    expect(0, command, &folder, "oven.prl -o slim");
    assert!(!folder.path().join("slim/pearl-rt").exists());
}
