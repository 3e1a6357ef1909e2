//! Converts many programs, and builds and lints them as the modules of one crate.
//!
//! So the runtime's generic code is compiled once for all, and one run of clippy's driver gives lints and code.

use std::collections::BTreeMap;
use std::env::consts::EXE_SUFFIX;
use std::ffi::OsString;
use std::path::PathBuf;
use std::process::Command;

use serde_json::Value;

use crate::support::{cargo, finish, pearl2rs, pin_dependencies, runtime, scratch, write};

pub struct Bundle {
    name: String,
    root: PathBuf,
    /// Why a program was not converted or built, by its slot.
    errors: BTreeMap<usize, String>,
    warnings: BTreeMap<usize, String>,
}

impl Bundle {
    /// Each input is the arguments of `pearl2rs convert`, and its position is its slot.
    pub fn build(name: &str, inputs: &[Vec<OsString>]) -> Bundle {
        let mut bundle =
            Bundle { name: name.into(), root: scratch(name), errors: BTreeMap::new(), warnings: BTreeMap::new() };
        bundle.write_manifest();
        for (slot, arguments) in inputs.iter().enumerate() {
            let mut command = pearl2rs();
            command
                .arg("convert")
                .args(arguments)
                .args(["--force", "--message-format=short", "--runtime"])
                .arg(runtime());
            let outcome = finish(command.arg("-o").arg(bundle.root.join(format!("programs/slot{slot}"))));
            if outcome.status != Some(0) {
                let causes: Vec<_> = outcome.stderr.lines().filter(|line| !line.contains(": warning[")).collect();
                bundle.errors.insert(slot, causes.join("\n"));
            }
        }
        // A program with errors spoils the crate, and is left out of the next attempt.
        while !bundle.compile(inputs.len()) {}
        bundle
    }

    pub fn program(&self, slot: usize) -> Result<Command, String> {
        self.errors.get(&slot).cloned().map_or(Ok(()), Err)?;
        let mut command = Command::new(scratch("target/debug").join(format!("{}{EXE_SUFFIX}", self.name)));
        command.env("PEARL_PROGRAM", slot.to_string());
        Ok(command)
    }

    pub fn has_no_warning(&self, slot: usize) -> Result<(), String> {
        self.warnings.get(&slot).cloned().map_or(Ok(()), Err)
    }

    fn compile(&mut self, slots: usize) -> bool {
        let slots: Vec<_> = (0..slots).filter(|slot| !self.errors.contains_key(slot)).collect();
        self.write_library(&slots);
        let mut command = cargo(&self.root);
        let outcome =
            finish(command.env("RUSTC_WORKSPACE_WRAPPER", "clippy-driver").args(["build", "--message-format=json"]));
        let known_errors = self.errors.len();
        self.warnings.clear();
        for event in outcome.stdout.lines().filter_map(|line| line.parse::<Value>().ok()) {
            let Some(text) = event["message"]["rendered"].as_str() else { continue };
            let messages = if event["message"]["level"] == "error" { &mut self.errors } else { &mut self.warnings };
            match slot_named_in(text) {
                Some(slot) => messages.entry(slot).or_default().push_str(text),
                None => eprintln!("{text}"),
            }
        }
        assert!(outcome.status == Some(0) || self.errors.len() > known_errors, "{}", outcome.stderr);
        outcome.status == Some(0)
    }

    fn write_manifest(&self) {
        let name = &self.name;
        let manifest = format!(
            "[workspace]\nexclude = [\"programs\"]\n\n[package]\nname = \"{name}\"\nedition = \"2024\"\n\n\
             [profile.dev]\nincremental = false\n\n[profile.dev.package.pearl-rt]\nincremental = true\n\n\
             [dependencies]\npearl-rt = {{ path = {:?}, features = [\"serial\", \"device-file\"] }}\n",
            runtime()
        );
        write(self.root.join("Cargo.toml"), manifest);
        write(self.root.join("src/main.rs"), format!("use {name}::main;\n"));
        pin_dependencies(&self.root);
    }

    /// The library runs whichever program its environment names. Lints only warn, so that it is built all the same.
    fn write_library(&self, slots: &[usize]) {
        let module = |slot| format!("#[path = \"../programs/slot{slot}/src/lib.rs\"]\npub mod slot{slot};\n");
        let arm = |slot| format!("Ok(\"{slot}\") => pearl_rt::main(slot{slot}::Program::default()),\n");
        let (modules, arms): (String, String) = slots.iter().map(|slot| (module(slot), arm(slot))).unzip();
        let library = format!(
            "#![warn(clippy::all)]\n{modules}pub fn main() -> std::process::ExitCode {{\n\
             match std::env::var(\"PEARL_PROGRAM\").as_deref() {{\n{arms}other => panic!(\"no program {{other:?}}\"),\n}}\n}}\n"
        );
        write(self.root.join("src/lib.rs"), library);
    }
}

/// The first program whose files a message of the compiler names.
fn slot_named_in(message: &str) -> Option<usize> {
    let (_, rest) = message.split_once("programs/slot")?;
    rest[..rest.find(|next: char| !next.is_ascii_digit())?].parse().ok()
}
