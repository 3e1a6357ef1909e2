//! Builds the fixtures against today's runtime, and links those that compile into one binary.

use std::collections::BTreeMap;
use std::env::consts::EXE_SUFFIX;
use std::path::Path;
use std::process::Command;
use std::sync::LazyLock;

use crate::support::{cargo, finish, pearl2rs, pin_dependencies, runtime, scratch, write};
use crate::{copy_folder, fixture};

/// Those in `fixtures/crates`. The package of each is `released_NAME`.
const RELEASED_CRATES: [&str; 7] =
    ["bakery", "corners", "data_sets", "devices", "files_and_bytes", "rare_forms", "responses"];
/// Those in `fixtures/sources` that are converted today, to the packages `converted_NAME`.
const CONVERTED_SOURCES: [&str; 3] = ["archive", "bakery", "oven"];
/// The host's package, and the bakery that it is given.
const HOSTS: [(&str, &str); 2] = [("host_of_released", "released_bakery"), ("host_of_converted", "converted_bakery")];

/// The errors of each package that was built, and so an empty text if all is well.
static ERRORS: LazyLock<BTreeMap<String, String>> = LazyLock::new(build);

#[track_caller]
pub fn assert_builds(package: &str) {
    let errors = ERRORS.get(package).unwrap_or_else(|| panic!("a dependency of {package} does not build"));
    assert!(errors.is_empty(), "{errors}");
}

#[track_caller]
pub fn program(package: &str) -> Command {
    assert_builds(package);
    let mut command = Command::new(scratch("target/debug").join(format!("released{EXE_SUFFIX}")));
    command.env("PEARL_PROGRAM", package);
    command
}

fn build() -> BTreeMap<String, String> {
    let root = scratch("released");
    pin_dependencies(&root);
    write_root(&root, &[]);
    copy_folder(&fixture("api"), &root.join("members/released_api"));
    for name in RELEASED_CRATES {
        copy_folder(&fixture("crates").join(name), &root.join(format!("members/released_{name}")));
    }
    for (host, bakery) in HOSTS {
        write_host(&root.join("members").join(host), host, bakery);
    }
    for name in CONVERTED_SOURCES {
        let mut command = pearl2rs();
        command.arg("convert").arg(fixture(&format!("sources/{name}.prl"))).args(["--force", "-o"]);
        let outcome = finish(command.arg(root.join(format!("members/converted_{name}"))));
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    }
    let errors = build_libraries(&root);

    let programs = errors.iter().filter(|(name, errors)| errors.is_empty() && *name != "released_api");
    write_root(&root, &programs.map(|(name, _)| name.as_str()).collect::<Vec<_>>());
    let linked = finish(cargo(&root).args(["build", "--package", "released"]));
    assert_eq!(linked.status, Some(0), "{}", linked.stderr);
    errors
}

fn build_libraries(root: &Path) -> BTreeMap<String, String> {
    let outcome = finish(cargo(root).args(["build", "--workspace", "--lib", "--keep-going", "--message-format=json"]));
    let mut errors = BTreeMap::<String, String>::new();
    for event in outcome.stdout.lines().filter_map(|line| line.parse::<serde_json::Value>().ok()) {
        let is_member = event["manifest_path"].as_str().is_some_and(|path| Path::new(path).starts_with(root));
        if let Some(name) = event["target"]["name"].as_str().filter(|_| is_member) {
            let error = event["message"]["rendered"].as_str().filter(|_| event["message"]["level"] == "error");
            errors.entry(name.into()).or_default().push_str(error.unwrap_or_default());
        }
    }
    assert!(!errors.is_empty(), "{}", outcome.stderr);
    errors
}

fn write_host(folder: &Path, name: &str, bakery: &str) {
    copy_folder(&fixture("host"), &folder.join("src"));
    let manifest = format!(
        "[package]\nname = \"{name}\"\nedition = \"2024\"\n\n[dependencies]\npearl-rt.workspace = true\ntokio = \"1\"\n\
         bakery = {{ package = \"{bakery}\", path = \"../{bakery}\" }}\n\
         oven = {{ package = \"converted_oven\", path = \"../converted_oven\" }}\n"
    );
    write(folder.join("Cargo.toml"), manifest);
}

/// The root package runs whichever program its environment names.
fn write_root(root: &Path, programs: &[&str]) {
    let dependency = |name| format!("{name} = {{ path = \"members/{name}\" }}\n");
    let manifest = format!(
        "[workspace]\nmembers = [\"members/*\"]\n\n[workspace.dependencies]\npearl-rt = {{ path = {:?} }}\n\n\
         [package]\nname = \"released\"\nedition = \"2024\"\n\n\
         [profile.dev]\nincremental = false\n\n[profile.dev.package.pearl-rt]\nincremental = true\n\n\
         [dependencies]\npearl-rt.workspace = true\n{}",
        runtime(),
        programs.iter().map(dependency).collect::<String>()
    );
    let arm = |name: &&str| match HOSTS.iter().any(|(host, _)| host == name) {
        true => format!("Ok({name:?}) => std::process::Termination::report({name}::main()),\n"),
        false => format!("Ok({name:?}) => pearl_rt::main({name}::Program::default()),\n"),
    };
    let main = format!(
        "fn main() -> std::process::ExitCode {{\nmatch std::env::var(\"PEARL_PROGRAM\").as_deref() {{\n\
         {}other => panic!(\"no program {{other:?}}\"),\n}}\n}}\n",
        programs.iter().map(arm).collect::<String>()
    );
    write(root.join("Cargo.toml"), manifest);
    write(root.join("src/main.rs"), main);
}
