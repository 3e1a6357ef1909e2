//! Converts many programs into one workspace, and links them all into one binary.

use std::collections::BTreeMap;
use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::num::NonZero;
use std::path::PathBuf;
use std::process::Command;
use std::thread;

use crate::support::{cargo, finish, pearl2rs, pin_dependencies, runtime, scratch, write};

/// The arguments of `pearl2rs convert` for each program, by the name of its crate.
pub type Inputs = BTreeMap<String, Vec<OsString>>;

pub struct Batch {
    name: String,
    pub root: PathBuf,
    /// Why a program was not converted or built.
    faults: BTreeMap<String, String>,
    /// What rustc says about the programs that it builds all the same.
    warnings: BTreeMap<String, String>,
}

impl Batch {
    pub fn build(name: &str, inputs: &Inputs) -> Batch {
        let mut batch =
            Batch { name: name.into(), root: scratch(name), faults: BTreeMap::new(), warnings: BTreeMap::new() };
        pin_dependencies(&batch.root);
        batch.write_workspace(inputs);
        batch.faults = batch.convert(inputs);
        batch.write_workspace(inputs);
        let has_error = |(_, text): &(String, String)| text.lines().any(|line| line.starts_with("error"));
        let failed: BTreeMap<_, _>;
        (failed, batch.warnings) = batch.messages_by_crate("build").into_iter().partition(has_error);
        batch.faults.extend(failed);
        batch.write_workspace(inputs);
        let linked = finish(cargo(&batch.root).args(["build", "--package", name]));
        assert_eq!(linked.status, Some(0), "{}", linked.stderr);
        batch
    }

    /// The folder of a crate that was converted and built.
    pub fn folder(&self, name: &str) -> Result<PathBuf, String> {
        self.faults.get(name).cloned().map_or_else(|| Ok(self.root.join(name)), Err)
    }

    pub fn has_no_warning(&self, name: &str) -> Result<(), String> {
        self.warnings.get(name).cloned().map_or(Ok(()), Err)
    }

    /// The command that runs one of the programs.
    pub fn program(&self, name: &str) -> Result<Command, String> {
        self.folder(name)?;
        let mut command = Command::new(scratch("target/debug").join(format!("{}{EXE_SUFFIX}", self.name)));
        command.env("PEARL_PROGRAM", name);
        Ok(command)
    }

    /// The errors and warnings that `cargo build` or `cargo clippy` gives for each crate.
    pub fn messages_by_crate(&self, action: &str) -> BTreeMap<String, String> {
        let options = ["--workspace", "--lib", "--keep-going", "--message-format=json"];
        let outcome = finish(cargo(&self.root).arg(action).args(options));
        let mut messages = BTreeMap::<String, String>::new();
        for event in outcome.stdout.lines().filter_map(|line| line.parse::<serde_json::Value>().ok()) {
            if let (Some(name), Some(text)) = (event["target"]["name"].as_str(), event["message"]["rendered"].as_str())
            {
                messages.entry(name.into()).or_default().push_str(text);
            }
        }
        assert!(outcome.status == Some(0) || !messages.is_empty(), "{}", outcome.stderr);
        messages
    }

    fn convert(&self, inputs: &Inputs) -> BTreeMap<String, String> {
        let fault_of = |(name, arguments): &(&String, &Vec<OsString>)| {
            let mut command = pearl2rs();
            command.arg("convert").args(*arguments).arg("--force").arg("-o").arg(self.root.join(name));
            let outcome = finish(command.arg("--runtime").arg(runtime()));
            (outcome.status != Some(0)).then(|| (name.to_string(), outcome.stderr))
        };
        let inputs: Vec<_> = inputs.iter().collect();
        let share = inputs.len().div_ceil(thread::available_parallelism().map_or(1, NonZero::get)).max(1);
        thread::scope(|scope| {
            let work = |chunk| scope.spawn(move || <[_]>::iter(chunk).filter_map(fault_of).collect::<Vec<_>>());
            let workers: Vec<_> = inputs.chunks(share).map(work).collect();
            workers.into_iter().flat_map(|worker| worker.join().unwrap()).collect()
        })
    }

    /// The root package runs whichever program its environment names. Its empty library keeps `--lib` valid.
    fn write_workspace(&self, inputs: &Inputs) {
        let names: Vec<_> = inputs.keys().filter(|&name| !self.faults.contains_key(name)).collect();
        let dependencies: String = names.iter().map(|name| format!("{name} = {{ path = {name:?} }}\n")).collect();
        let runtime = runtime();
        let manifest = format!(
            "[workspace]\nmembers = {names:?}\n\n[package]\nname = {:?}\nedition = \"2024\"\n\n\
             [profile.dev]\nincremental = false\n\n[profile.dev.package.pearl-rt]\nincremental = true\n\n\
             [dependencies]\npearl-rt = {{ path = {runtime:?} }}\n{dependencies}",
            self.name
        );
        let arm = |name| format!("Ok({name:?}) => pearl_rt::main({name}::Program::default()),\n");
        let arms: String = names.iter().map(arm).collect();
        let main = format!(
            "fn main() -> std::process::ExitCode {{\nmatch std::env::var(\"PEARL_PROGRAM\").as_deref() {{\n\
             {arms}other => panic!(\"no program {{other:?}}\"),\n}}\n}}\n"
        );
        write(self.root.join("Cargo.toml"), manifest);
        write(self.root.join("src/lib.rs"), "");
        write(self.root.join("src/main.rs"), main);
    }
}
