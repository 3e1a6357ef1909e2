//! The `pearl2rs` command.

fn main() -> std::process::ExitCode {
    pearl2rs::cli::main()
}
