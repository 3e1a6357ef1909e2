//! The grammar of the command line.

use std::ffi::OsString;
use std::path::PathBuf;

use clap::{ArgGroup, Args, CommandFactory, Parser, ValueEnum, ValueHint};

use crate::diagnostic::{Code, WarningPolicy};
use crate::error::Error;
use crate::pipeline::Options;
use crate::project::{self, Project, parse_code, parse_define};
use crate::source::SourceOptions;

/// The options of a program that take no value. The word after any other is its value, and not a source file.
const PROGRAM_SWITCHES: [&str; 7] =
    ["--simulate", "--console", "--stub-externals", "--skip-hooks", "--rest-when-idle", "--log-time", "--strict"];

const EXAMPLES: &str = "\
Examples:
  pearl2rs check plant/                      Check every module in a folder
  pearl2rs run pump.prl --simulate           Run a program in virtual time
  pearl2rs convert plant/ -o crates/plant    Write it as a Rust crate";

const CHECK_EXAMPLES: &str = "\
Examples:
  pearl2rs check main.prl library.prl
  pearl2rs check plant/ -I headers -D SIMULATION --message-format json
  pearl2rs check plant/ --deny-findings --message-format sarif";

const ACCEPT_EXAMPLES: &str = "\
Examples:
  pearl2rs accept plant/ --id P070-1a2b3c4d --reason 'only shown on the panel'
  pearl2rs accept plant/ --all --reason 'in service since 2004'";

const CONVERT_EXAMPLES: &str = "\
Examples:
  pearl2rs convert plant/ -o crates/plant            Inside a workspace, this adds the member
  pearl2rs convert plant/ -o crates/plant --check    For CI: is the crate current?";

const ATTACH_EXAMPLES: &str = "\
Examples:
  pearl2rs attach /run/plant/console          Commands from the keyboard, or from a pipe
  pearl2rs attach /run/plant/console tasks    One command";

const STUBS_EXAMPLES: &str = "\
Examples:
  pearl2rs stubs plant/ -o crates/plant/src/bin/station.rs    Beside the generated code
  pearl2rs stubs plant/ -o host/src/main.rs --name plant      In a crate that depends on it";

const RUN_EXAMPLES: &str = "\
Program options (every other option goes to the program; `-- --help` lists them all):
      --simulate          Run in virtual time
      --clock HH:MM:SS    The time of day at the start
      --date YYYY-MM-DD   The day of the start
      --start TASK        The task to start
      --script FILE       Operator commands, one a line: SECONDS COMMAND
      --console           Take operator commands while the program runs
      --replay FILE       Feed a table of logged values to the program
      --compare NAME,...  Columns that are expected values
      --record FILE       Write such a table
      --report FILE       A web page with the verdict, plots and coverage
      --trace FILE        Write a trace that Perfetto opens
      --stub-externals    Procedures that nobody supplied do nothing
      --device NAME=SPEC  Bind a device to a file, socket, serial port or Modbus register

Examples:
  pearl2rs run pump.prl --simulate --script operator.txt
  pearl2rs run plant/ --simulate --replay march.csv --compare valve,pump --report march.html
  pearl2rs run plant/ --release --console";

/// Turns PEARL real-time programs into safe, readable Rust crates
#[derive(Parser)]
#[command(name = "pearl2rs", version, after_help = EXAMPLES)]
pub(super) enum Command {
    /// Report the errors in a program, or in some of its modules
    #[command(after_help = CHECK_EXAMPLES)]
    Check(Check),
    /// Accept findings of the audit, with a reason
    #[command(after_help = ACCEPT_EXAMPLES)]
    Accept(Accept),
    /// Write a program as a Rust crate
    #[command(after_help = CONVERT_EXAMPLES)]
    Convert(Convert),
    /// Convert a program, build it in a cache, and run it
    #[command(after_help = RUN_EXAMPLES, override_usage = "pearl2rs run [OPTIONS] [FILE]... [PROGRAM OPTIONS]")]
    Run(Run),
    /// Give operator commands to a program that runs with --console-socket
    #[command(after_help = ATTACH_EXAMPLES)]
    Attach(Attach),
    /// Write a Rust program to fill in with what the source uses but does not define
    #[command(after_help = STUBS_EXAMPLES)]
    Stubs(Stubs),
    /// Serve an editor as a language server, on standard input and output
    Lsp {
        /// Some editors pass this; it changes nothing
        #[arg(long, hide = true)]
        stdio: bool,
    },
    /// Explain the code of a diagnostic, or list all codes
    Explain {
        /// A code such as P020
        code: Option<String>,
    },
    /// Write the source of the runtime, for a crate whose build script converts PEARL
    Runtime {
        /// The folder for the package pearl-rt
        #[arg(value_name = "DIR", value_hint = ValueHint::DirPath)]
        folder: PathBuf,
        /// Overwrite files that were edited by hand
        #[arg(long)]
        force: bool,
    },
    /// Print a completion script for a shell
    #[command(after_help = "Example:\n  source <(pearl2rs completions bash)")]
    Completions { shell: clap_complete::Shell },
}

#[derive(Args)]
pub(super) struct InputArguments {
    /// The source files of one program, folders that hold them, or its pearl.toml [default: the nearest pearl.toml]
    #[arg(value_name = "FILE")]
    paths: Vec<PathBuf>,
    /// The dialect [default: detected]
    #[arg(long, ignore_case = true, value_parser = Options::DIALECTS)]
    dialect: Option<String>,
    /// Seek included files in this folder too
    #[arg(short = 'I', value_name = "DIR", value_hint = ValueHint::DirPath)]
    include_folders: Vec<PathBuf>,
    /// Define a name for the preprocessor
    #[arg(short = 'D', value_name = "NAME[=VALUE]", value_parser = parse_define)]
    defines: Vec<(String, Option<String>)>,
    /// Ignore columns 73 to 80, where punched cards have their sequence numbers
    #[arg(long)]
    cards: bool,
    /// Leave out the warnings and findings with this code
    #[arg(long, value_name = "CODE", value_delimiter = ',', value_parser = parse_code)]
    allow: Vec<&'static Code>,
    /// Fail on any other warning
    #[arg(long)]
    deny_warnings: bool,
}

#[derive(Args)]
pub(super) struct Check {
    #[command(flatten)]
    pub input: InputArguments,
    /// Also give the audit's findings, the worst first: races, deadlocks, starving loops, dead code and more
    #[arg(long)]
    pub findings: bool,
    /// Give the findings, and fail if one is not accepted
    #[arg(long)]
    pub deny_findings: bool,
    /// The file of accepted findings [default: pearl-accepted.toml beside the source]
    #[arg(long, value_name = "FILE")]
    pub accepted: Option<PathBuf>,
    /// How errors and warnings are shown
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Args)]
#[command(group = ArgGroup::new("which").required(true).multiple(true))]
pub(super) struct Accept {
    #[command(flatten)]
    pub input: InputArguments,
    /// A finding, such as P070-1a2b3c4d
    #[arg(long, value_delimiter = ',', group = "which")]
    pub id: Vec<String>,
    /// A finding and all that have its cause
    #[arg(long, value_name = "ID", value_delimiter = ',', group = "which")]
    pub group: Vec<String>,
    /// Every finding that is open now, so that CI can fail on new ones
    #[arg(long, group = "which")]
    pub all: bool,
    /// Why they do no harm
    #[arg(long, value_name = "TEXT")]
    pub reason: String,
    /// The file of accepted findings [default: pearl-accepted.toml beside the source]
    #[arg(long, value_name = "FILE")]
    pub accepted: Option<PathBuf>,
}

#[derive(Args)]
pub(super) struct Convert {
    #[command(flatten)]
    pub input: InputArguments,
    /// The folder of the crate
    #[arg(short, long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub output: PathBuf,
    /// The name of the crate [default: that of the folder]
    #[arg(long)]
    pub name: Option<String>,
    /// Also write a web page that shows the PEARL beside the Rust, for an auditor
    #[arg(long, value_name = "FILE", conflicts_with = "check")]
    pub audit: Option<PathBuf>,
    /// The file of accepted findings [default: pearl-accepted.toml beside the source]
    #[arg(long, value_name = "FILE", requires = "audit")]
    pub accepted: Option<PathBuf>,
    /// Write nothing, and fail if the crate is not current
    #[arg(long, conflicts_with = "force")]
    pub check: bool,
    /// Overwrite files that were edited by hand
    #[arg(long)]
    pub force: bool,
    /// Count the statements that a run reaches, for --report and --lcov
    #[arg(long)]
    pub coverage: bool,
    /// Depend on the pearl-rt in this folder, and write no copy of it
    #[arg(long, value_name = "DIR", value_hint = ValueHint::DirPath)]
    pub runtime: Option<PathBuf>,
    /// How errors and warnings are shown
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
}

#[derive(Args)]
pub(super) struct Run {
    #[command(flatten)]
    pub input: InputArguments,
    /// Optimise the program: it builds slower and runs faster
    #[arg(long)]
    pub release: bool,
    /// How errors and warnings are shown. They always go to standard error
    #[arg(long, value_name = "FORMAT", default_value = "human")]
    pub message_format: MessageFormat,
    #[arg(last = true, hide = true)]
    pub program_options: Vec<OsString>,
}

#[derive(Args)]
pub(super) struct Attach {
    /// The path that the program was given
    #[arg(value_hint = ValueHint::FilePath)]
    pub socket: PathBuf,
    /// One command [default: those on standard input]
    #[arg(trailing_var_arg = true, allow_hyphen_values = true)]
    pub command: Vec<String>,
}

#[derive(Args)]
pub(super) struct Stubs {
    #[command(flatten)]
    pub input: InputArguments,
    /// The file to write, which must not exist yet
    #[arg(short, long, value_name = "FILE", default_value = "externals.rs")]
    pub output: PathBuf,
    /// The generated crate, or a path such as crate::plant [default: the crate around the file, else the source's name]
    #[arg(long)]
    pub name: Option<String>,
}

#[derive(Clone, Copy, ValueEnum)]
pub(super) enum MessageFormat {
    Human,
    Short,
    Json,
    Sarif,
}

impl InputArguments {
    pub fn project(&self) -> Result<Project, Error> {
        let warnings = WarningPolicy { allowed: self.allow.clone(), denies: self.deny_warnings };
        let mut options = Options { warnings, defines: self.defines.clone(), ..Options::default() };
        self.dialect.iter().for_each(|name| _ = options.set_dialect(name));
        let source_options = SourceOptions { include_folders: self.include_folders.clone(), cards: self.cards };
        project::Input { paths: self.paths.clone(), options, source_options }.resolve()
    }
}

/// Moves the options that `run` does not know behind a `--`, so that they may stand anywhere among its own.
pub(super) fn with_program_options_last(words: Vec<OsString>) -> Vec<OsString> {
    let mut command = Command::command();
    command.build();
    let Some(run) = command.find_subcommand("run").filter(|_| words.get(1).is_some_and(|word| word == "run")) else {
        return words;
    };
    let is_ours = |option: &str| match option.strip_prefix("--") {
        Some(long) => run.get_arguments().any(|known| known.get_long() == long.split('=').next()),
        None => true,
    };
    let (mut ours, mut programs) = (Vec::new(), Vec::new());
    let mut words = words.into_iter().peekable();
    while let Some(word) = words.next() {
        let text = word.to_string_lossy();
        if text == "--" {
            programs.extend(words.by_ref());
        } else if is_ours(&text) {
            ours.push(word);
        } else {
            let may_have_value = !text.contains('=') && !PROGRAM_SWITCHES.contains(&&*text);
            programs.push(word);
            programs.extend(words.next_if(|next| may_have_value && !next.as_encoded_bytes().starts_with(b"-")));
        }
    }
    ours.into_iter().chain(["--".into()]).chain(programs).collect()
}

#[test]
fn program_options_may_stand_anywhere() {
    let words = "pearl2rs run --simulate a.prl --start T --dialect 90 b.prl --clock=1:0:0 c.prl --release -- --help";
    let sorted = with_program_options_last(words.split(' ').map(OsString::from).collect());
    assert_eq!(
        sorted.join(" ".as_ref()),
        "pearl2rs run a.prl --dialect 90 b.prl c.prl --release -- --simulate --start T --clock=1:0:0 --help"
    );
}
