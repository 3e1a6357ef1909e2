//! Follows docs/tutorial.md. It saves each block after `<!-- file NAME -->`, and runs each `$` line of a `console`
//! block, whose output must hold the lines below it.

use std::path::Path;
use std::process::Command;
use std::{env, fs};

use crate::support::{self, finish, repository};
use crate::{Folder, assert_has};

#[test]
fn the_commands_of_the_tutorial_print_what_it_shows() {
    let folder = Folder::with(&[]);
    for name in ["heating.prl", "march.csv", "march.toml"] {
        folder.write(name, fs::read(repository().join("examples/replay").join(name)).unwrap());
    }
    support::pin_dependencies(&folder.path("site"));
    let page = fs::read_to_string(repository().join("docs/tutorial.md")).unwrap();
    let (parts, mut commands): (Vec<&str>, _) = (page.split("```").collect(), 0);
    for pair in parts.chunks_exact(2) {
        let (language, block) = pair[1].split_once('\n').unwrap();
        if let Some((_, name)) = pair[0].rsplit_once("<!-- file ") {
            folder.write(name.trim_end().trim_end_matches(" -->"), block);
        } else if language == "pearl" {
            assert_has(&folder.read("heating.prl"), block);
        }
        for step in block.split("$ ").skip(1).filter(|_| language == "console") {
            let (command, shown) = step.split_once('\n').unwrap();
            let outcome = finish(shell(&folder).arg(command));
            let printed = outcome.stdout + &outcome.stderr;
            shown.lines().for_each(|line| assert_has(&printed, line));
            assert!(outcome.status == Some(0) || !shown.is_empty(), "{command}\n{printed}");
            commands += 1;
        }
    }
    assert!(commands > 10);
    assert_has(&folder.read("march.html"), "heating.prl");
    assert_has(&folder.read("audit.html"), "heating.prl");
}

fn shell(folder: &Folder) -> Command {
    let (pearl2rs, cargo, mut shell) = (support::pearl2rs(), support::cargo(&folder.path("")), Command::new("sh"));
    let programs = [&pearl2rs, &cargo].map(|tool| Path::new(tool.get_program()).parent().unwrap().to_owned());
    let path = env::join_paths(programs.into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap()))).unwrap();
    let settings = pearl2rs.get_envs().chain(cargo.get_envs()).filter_map(|(name, value)| Some((name, value?)));
    shell.envs(settings).env_remove("PEARL2RS_RUNTIME").env("PATH", path).current_dir(folder.path("")).arg("-c");
    shell
}
