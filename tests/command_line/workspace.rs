//! `convert` into a workspace, and conversion by a build script.

use crate::support::repository;
use crate::{Folder, assert_has, greeting, program};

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
