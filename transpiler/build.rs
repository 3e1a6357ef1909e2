//! Finds the runtime and the templates, which the library carries inside itself.
//!
//! They lie outside this package. The links in `embedded/` make `cargo package` copy them into the archive.

use std::path::{Path, PathBuf};
use std::{env, fs, io};

/// The variable that names each thing for `include_str!`, and its path in a package archive and in a checkout.
const EMBEDDED: [(&str, &str, &str); 5] = [
    ("PEARL2RS_TEMPLATES", "embedded/templates", "../templates"),
    ("PEARL2RS_RUNTIME_SOURCE", "embedded/runtime-src", "../pearl-rt/src"),
    ("PEARL2RS_RUNTIME_MANIFEST", "embedded/runtime.toml", "../pearl-rt/Cargo.toml"),
    ("PEARL2RS_PINNED_LOCK", "embedded/pinned.lock", "../Cargo.lock"),
    ("PEARL2RS_LICENSE", "LICENSE-MIT", "../LICENSE-MIT"),
];

fn main() -> io::Result<()> {
    let package = env::current_dir()?;
    // Where git cannot make links, a checkout holds small text files in their place.
    let has_links = package.join("embedded/templates").is_dir();
    for (variable, in_archive, in_checkout) in EMBEDDED {
        let path = package.join(if has_links { in_archive } else { in_checkout });
        println!("cargo::rustc-env={variable}={}", path.display());
        if variable == "PEARL2RS_RUNTIME_SOURCE" {
            write_file_table(&path)?;
        }
    }
    Ok(())
}

fn write_file_table(source: &Path) -> io::Result<()> {
    println!("cargo::rerun-if-changed={}", source.display());
    let mut files = Vec::new();
    list_files(source, "src", &mut files)?;
    files.sort();
    let rows: String = files.iter().map(|(name, path)| format!("({name:?}, include_str!({path:?})),\n")).collect();
    let out = PathBuf::from(env::var_os("OUT_DIR").ok_or(io::ErrorKind::NotFound)?);
    fs::write(out.join("runtime_files.rs"), format!("&[\n{rows}]"))
}

fn list_files(folder: &Path, prefix: &str, files: &mut Vec<(String, PathBuf)>) -> io::Result<()> {
    for entry in folder.read_dir()? {
        let entry = entry?;
        let name = format!("{prefix}/{}", entry.file_name().display());
        if entry.path().is_dir() {
            list_files(&entry.path(), &name, files)?;
        } else if [".rs", ".html", ".css", ".js"].iter().any(|ending| name.ends_with(ending)) {
            files.push((name, entry.path()));
        }
    }
    Ok(())
}
