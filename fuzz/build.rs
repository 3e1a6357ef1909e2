//! Converts the programs that the targets of the runtime feed.

fn main() {
    #[cfg(feature = "programs")]
    for name in ["fields73", "fields90", "plant"] {
        pearl2rs::Transpiler::new([format!("programs/{name}.prl")]).build_module(name).unwrap();
    }
}
