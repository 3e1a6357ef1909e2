//! Converts the programs that the run-time targets feed.

fn main() -> Result<(), pearl2rs::Error> {
    let convert = |name| pearl2rs::Transpiler::new([format!("programs/{name}.prl")]).build_module(name);
    ["fields73", "fields90", "plant"].into_iter().try_for_each(convert)
}
