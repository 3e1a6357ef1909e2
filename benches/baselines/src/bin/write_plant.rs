//! Writes the generated plant of the tests, at full size, into the folder that its argument names.

#[allow(dead_code, reason = "the tests use more of it")]
#[path = "../../../../tests/support/plant/mod.rs"]
mod plant;

fn main() -> std::io::Result<()> {
    let folder = std::env::args_os().nth(1).ok_or_else(|| std::io::Error::other("name a folder"))?;
    plant::Plant::generate(1, 100).write_to(folder.as_ref()).map(drop)
}
