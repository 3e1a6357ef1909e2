//! The server with a client that we did not write, set up by the file that we give to its users.

use std::env;
use std::path::Path;
use std::process::Command;

use crate::client::plant_folder;
use crate::support::{finish, pearl2rs, repository};

#[test]
fn neovim_edits_the_plant() {
    let is_installed = || {
        let probe = ["--clean", "--headless", "+execute 'cquit' !has('nvim-0.10')"];
        Command::new("nvim").args(probe).output().is_ok_and(|output| output.status.success())
    };
    let Some(neovim) = env::var_os("PEARL2RS_NEOVIM").or_else(|| is_installed().then(|| "nvim".into())) else {
        eprintln!("the server was not tested with Neovim: install 0.10 or later, or name it in PEARL2RS_NEOVIM");
        return;
    };
    let (folder, home, server) = (plant_folder(), tempfile::tempdir().unwrap(), pearl2rs());
    let server_folder = Path::new(server.get_program()).parent().unwrap().to_owned();
    let path = env::join_paths([server_folder].into_iter().chain(env::split_paths(&env::var_os("PATH").unwrap())));
    let mut command = Command::new(neovim);
    command.current_dir(folder.path()).env("PATH", path.unwrap());
    command
        .envs(["XDG_CONFIG_HOME", "XDG_DATA_HOME", "XDG_STATE_HOME", "XDG_CACHE_HOME"].map(|name| (name, home.path())));
    command.args(["--headless", "-n", "-u"]).arg(repository().join("editors/neovim/pearl.lua"));
    let outcome = finish(command.arg("-l").arg(repository().join("tests/editor/neovim.lua")));
    assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
    assert_eq!(
        outcome.stdout.lines().collect::<Vec<_>>(),
        [
            "marked: cuont",
            "mended: \t/* Größe 🌡 */ F := count;",
            "definition: tank.prl:5",
            "renamed: \t/* Größe 🌡 */ F := faults_seen;",
            "renamed in a closed file:    current.faults := count;",
            "rust: let f: Fixed<31> = faults_seen;",
        ]
    );
}
