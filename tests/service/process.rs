//! Builds `service.prl` once, and runs it in folders of its own.

use std::fs::{self, File};
use std::path::{Path, PathBuf};
use std::process::{Child, Command, Stdio};
use std::sync::LazyLock;
use std::time::{Duration, Instant};

use tempfile::TempDir;
use wait_timeout::ChildExt;

use crate::support::{cargo, finish, pearl2rs, pin_dependencies, repository, runtime, scratch};

/// Only a fault makes a test wait so long.
pub const PATIENCE: Duration = Duration::from_mins(3);

pub fn binary() -> &'static Path {
    static BUILT: LazyLock<PathBuf> = LazyLock::new(|| {
        let (source, folder) = (repository().join("tests/service/service.prl"), scratch("service"));
        let converted =
            finish(pearl2rs().arg("convert").arg(source).arg("-o").arg(&folder).arg("--runtime").arg(runtime()));
        assert_eq!(converted.status, Some(0), "{}", converted.stderr);
        fs::create_dir_all(folder.join("src/bin")).unwrap();
        fs::write(folder.join("src/bin/stuck.rs"), include_str!("stuck.rs")).unwrap();
        pin_dependencies(&folder);
        let built = finish(cargo(&folder).args(["build", "--no-default-features"]));
        assert_eq!(built.status, Some(0), "{}", built.stderr);
        scratch("target/debug/service")
    });
    &BUILT
}

#[track_caller]
pub fn wait_for(mut condition: impl FnMut() -> bool) {
    let began = Instant::now();
    while !condition() {
        assert!(began.elapsed() < PATIENCE, "it never happened");
        std::thread::sleep(Duration::from_millis(10));
    }
}

pub struct Service {
    process: Child,
    folder: TempDir,
}

impl Service {
    pub fn start(options: &[&str]) -> Self {
        Self::start_by(&[], options, &[])
    }

    /// `wrapper` is a command that replaces itself by the program.
    pub fn start_by(wrapper: &[&str], options: &[&str], environment: &[(&str, &str)]) -> Self {
        Self::start_binary(binary(), wrapper, options, environment)
    }

    /// The program of `stuck.rs`, once it hangs.
    pub fn stuck(environment: &[(&str, &str)]) -> Self {
        let service = Self::start_binary(&binary().with_file_name("stuck"), &[], &[], environment);
        service.await_output("stuck");
        service
    }

    fn start_binary(binary: &Path, wrapper: &[&str], options: &[&str], environment: &[(&str, &str)]) -> Self {
        let folder = tempfile::tempdir().unwrap();
        let [stdout, stderr] = ["stdout", "stderr"].map(|name| File::create(folder.path().join(name)).unwrap());
        // The tests themselves may be running under nohup, or as a service.
        let mut command = Command::new("env");
        command.arg("--default-signal=HUP").args(wrapper).arg(binary).args(options).env_remove("NOTIFY_SOCKET");
        command.env_remove("WATCHDOG_PID").envs(environment.iter().copied()).current_dir(&folder);
        Self { process: command.stdin(Stdio::null()).stdout(stdout).stderr(stderr).spawn().unwrap(), folder }
    }

    /// Returns once its cyclic task has run.
    pub fn running(options: &[&str]) -> Self {
        let service = Self::start(options);
        service.await_output("running");
        service
    }

    pub fn path(&self, name: &str) -> PathBuf {
        self.folder.path().join(name)
    }

    pub fn read(&self, name: &str) -> String {
        fs::read_to_string(self.path(name)).unwrap_or_default()
    }

    pub fn await_output(&self, text: &str) {
        wait_for(|| self.read("stdout").contains(text));
    }

    pub fn await_errors(&self, text: &str) {
        wait_for(|| self.read("stderr").contains(text));
    }

    pub fn signal(&self, name: &str) {
        let kill = format!("kill -s {name} {}", self.process.id());
        assert!(Command::new("sh").args(["-c", &kill]).status().unwrap().success());
    }

    /// Waits for its end. None if a signal ended it.
    pub fn status(&mut self) -> Option<i32> {
        self.process.wait_timeout(PATIENCE).unwrap().expect("it does not end").code()
    }
}

impl Drop for Service {
    fn drop(&mut self) {
        self.process.kill().and_then(|()| self.process.wait()).ok();
    }
}
