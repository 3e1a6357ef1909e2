//! The `pearl2rs` command.

/// Trees and tokens are many small allocations, on which the system's allocator spends a third of the time.
#[global_allocator]
static ALLOCATOR: mimalloc::MiMalloc = mimalloc::MiMalloc;

fn main() -> std::process::ExitCode {
    pearl2rs::cli::main()
}
