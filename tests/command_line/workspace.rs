//! `convert` into a workspace, and conversion by a build script.

use crate::support::repository;
use crate::{Folder, assert_has, expect, greeting, program};

const MANIFEST: &str = "# Our plant\n[workspace]\nresolver = \"3\"\nmembers = [\n    \"host\",  # the application\n]\n\n\
                        [profile.release]\nlto   = true\n";
const HOST: [(&str, &str); 2] =
    [("host/Cargo.toml", "[package]\nname = \"host\"\nedition = \"2024\"\n"), ("host/src/lib.rs", "")];

#[test]
fn members_are_added_and_share_one_runtime() {
    let folder = Folder::with(&[("Cargo.toml", MANIFEST), HOST[0], HOST[1], ("a.prl", &greeting("member"))]);
    for output in ["kiln", "plants/dryer", "kiln"] {
        folder.pearl2rs(&format!("convert a.prl -o {output}"), 0);
    }
    let expected = MANIFEST.replace("application\n", "application\n    \"kiln\",\n    \"plants/dryer\",\n");
    assert_eq!(folder.read("Cargo.toml"), expected);
    assert_has(&folder.read("plants/dryer/Cargo.toml"), "path = \"../../pearl-rt\"");
    assert!(!folder.path("kiln/pearl-rt").exists());
    assert_eq!(folder.cargo("", "run --quiet --package dryer", 0).stdout, "member\n");
    assert_has(&folder.pearl2rs("convert a.prl -o other --name host", 2).stderr, "has a package `host`");
}

#[test]
fn patterns_exclusions_and_a_named_runtime_are_respected() {
    let manifest = "[workspace]\nmembers = [\"crates/*\"]\nexclude = [\"apart\"]\n\n\
                    [workspace.dependencies]\npearl-rt = { path = \"vendor/pearl-rt\" }\n";
    let folder = Folder::with(&[("Cargo.toml", manifest), ("a.prl", &greeting("hello"))]);
    folder.pearl2rs("convert a.prl -o crates/kiln", 0);
    folder.pearl2rs("convert a.prl -o apart/dryer", 0);
    assert_eq!(folder.read("Cargo.toml"), manifest);
    assert_has(&folder.read("crates/kiln/Cargo.toml"), "pearl-rt = { workspace = true }");
    assert_has(&folder.read("apart/dryer/Cargo.toml"), "\n[workspace]");
    assert!(!folder.path("pearl-rt").exists());
    folder.cargo("", "metadata --offline --no-deps --format-version 1", 0);
}

#[test]
fn what_would_break_the_workspace_is_not_written() {
    let manifest = "[workspace]\nresolver = \"3\"\nmembers = [\"host\", \"crates/*\"]\n";
    let host = format!("{}[dependencies]\nhelper = {{ path = \"../helper\" }}\n", HOST[0].1);
    let folder = Folder::with(&[
        ("Cargo.toml", manifest),
        ("host/Cargo.toml", &host),
        HOST[1],
        ("helper/Cargo.toml", &HOST[0].1.replace("host", "helper")),
        ("helper/src/lib.rs", ""),
        ("crates/app/Cargo.toml", &HOST[0].1.replace("host", "app")),
        ("crates/app/src/lib.rs", ""),
        ("a.prl", &greeting("hello")),
    ]);
    let everything =
        || glob::glob(&format!("{}/**/*", folder.path("").display())).unwrap().flatten().collect::<Vec<_>>();
    let before = everything();
    for (arguments, cause) in [
        ("convert a.prl -o crates/pearl/oven", "matches the folder crates/pearl"),
        ("convert a.prl -o oven --audit crates/reports/oven.html", "matches the folder crates/reports"),
        ("runtime crates/vendor/pearl-rt", "matches the folder crates/vendor"),
        ("convert a.prl -o oven --name helper", "two packages named `helper`"),
    ] {
        assert_has(&folder.pearl2rs(arguments, 1).stderr, cause);
        assert_eq!((everything(), folder.read("Cargo.toml")), (before.clone(), manifest.into()));
    }
    let mut without_cargo = folder.command("convert a.prl -o crates/pearl/oven");
    expect(1, without_cargo.env_remove("CARGO").env("PATH", folder.path("nowhere")));
}

#[test]
fn a_runtime_that_a_member_uses_is_shared() {
    let host = format!("{}[dependencies]\npearl-rt = {{ path = \"../vendor/rt\" }}\n", HOST[0].1);
    let folder =
        Folder::with(&[("Cargo.toml", MANIFEST), ("host/Cargo.toml", &host), HOST[1], ("a.prl", &greeting("a"))]);
    folder.pearl2rs("runtime vendor/rt", 0);
    folder.pearl2rs("convert a.prl -o kiln", 0);
    assert_has(&folder.read("kiln/Cargo.toml"), "path = \"../vendor/rt\"");
    assert!(!folder.path("pearl-rt").exists());
}

#[test]
fn a_setting_that_aborts_on_a_panic_is_named() {
    let folder = Folder::with(&[
        ("Cargo.toml", "[workspace]\nmembers = []\n[profile.release]\npanic = \"abort\"\n"),
        (".cargo/config.toml", "[profile.small]\ninherits = \"dev\"\npanic = \"abort\"\n"),
        ("a.prl", &greeting("hello")),
    ]);
    let said = folder.pearl2rs("convert a.prl -o oven", 0).stderr;
    assert_has(&said, "will not build with `panic = \"abort\"` in [profile.release]");
    assert_has(&said, "[profile.small]");
}

#[test]
fn a_plain_package_can_use_several_programs_with_the_lines_that_it_is_told() {
    let main = "fn main() { let _ = kiln::Program::default(); pearl_rt::main(dryer::Program::default()); }";
    let folder = Folder::with(&[("Cargo.toml", HOST[0].1), ("src/main.rs", main), ("a.prl", &greeting("plain"))]);
    folder.write("Cargo.toml", folder.read("Cargo.toml") + "[dependencies]\n");
    for output in ["kiln", "plants/dryer"] {
        let said = folder.pearl2rs(&format!("convert a.prl -o {output}"), 0).stderr;
        let lines = said.split_once("Cargo.toml:\n").unwrap().1;
        folder.write("Cargo.toml", folder.read("Cargo.toml") + lines);
    }
    assert_eq!(folder.cargo("", "run --quiet", 0).stdout, "plain\n");
}

/// The rest of the code block that begins with `heading` on a page of the manual.
fn listing(page: &str, heading: &str) -> String {
    let text = std::fs::read_to_string(repository().join("docs").join(page)).unwrap();
    text.split_once(heading).unwrap().1.split_once("```").unwrap().0.into()
}

#[test]
fn the_manuals_host_drives_two_instances() {
    let listing = |heading| listing("embedding.md", heading);
    let folder = Folder::with(&[
        ("Cargo.toml", MANIFEST),
        ("oven.prl", &listing("! oven.prl\n")),
        ("host/Cargo.toml", &listing("# host/Cargo.toml\n")),
        ("host/tests/oven.rs", &listing("// host/tests/oven.rs\n")),
        HOST[1],
    ]);
    folder.pearl2rs("convert oven.prl -o oven", 0);
    assert_has(&folder.cargo("", "test --package host --test oven", 0).stdout, "1 passed");
}

#[test]
fn the_manuals_build_script_converts_reports_and_tracks_changes() {
    let listing = |heading| listing("workspace.md", heading);
    let manifest = listing("# Cargo.toml\n");
    let (before, after) = manifest.split_once("git = \"URL\"").unwrap();
    let manifest = format!("{before}path = {:?}{after}", repository().join("transpiler"));
    let folder = Folder::with(&[
        ("Cargo.toml", &manifest),
        ("build.rs", &listing("// build.rs\n")),
        ("src/main.rs", &listing("// src/main.rs\n")),
        ("pearl/main.prl", &program("#INCLUDE ../text.inc;")),
        ("text.inc", "OPEN tty; PUT 'first' TO tty BY A, SKIP;"),
    ]);
    folder.pearl2rs("runtime pearl-rt", 0);
    assert_eq!(folder.cargo("", "run --quiet", 0).stdout, "first\n");

    folder.write("text.inc", "#WARN 'look here';\nOPEN tty; PUT 'second' TO tty BY A, SKIP;");
    let outcome = folder.cargo("", "run", 0);
    assert_eq!(outcome.stdout, "second\n");
    assert_has(&outcome.stderr, "look here");

    folder.write("text.inc", "lost := 1;");
    assert_has(&folder.cargo("", "build", 101).stderr, "error[P010]");
}
