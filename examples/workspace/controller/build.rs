//! Converts the PEARL sources whenever they change.

fn main() -> Result<(), pearl2rs::Error> {
    pearl2rs::Transpiler::new(["pearl"]).build_module("control")
}
