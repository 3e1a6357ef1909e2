//! The manual's examples are excerpts of programs that run as cases.
//!
//! After `<!-- from PATH -->`, a `pearl` block must be lines of that file, and a `rust` block lines of its conversion.

use std::fs;
use std::path::{Path, PathBuf};
use std::process::Command;

fn repository() -> PathBuf {
    Path::new(env!("CARGO_MANIFEST_DIR")).join("..")
}

fn pages() -> Vec<PathBuf> {
    let docs = fs::read_dir(repository().join("docs")).unwrap().map(|entry| entry.unwrap().path());
    let top = ["README.md", "ARCHITECTURE.md", "CONTRIBUTING.md"].map(|name| repository().join(name));
    docs.filter(|path| path.extension().is_some_and(|extension| extension == "md")).chain(top).collect()
}

fn converted(source: &Path) -> String {
    let folder = tempfile::tempdir().unwrap();
    let mut command = Command::new(env!("CARGO_BIN_EXE_pearl2rs"));
    let outcome = command.arg("convert").arg(source).arg("-o").arg(folder.path().join("crate_")).output().unwrap();
    assert!(outcome.status.success(), "{}", String::from_utf8_lossy(&outcome.stderr));
    fs::read_to_string(folder.path().join("crate_/src/lib.rs")).unwrap()
}

fn assert_excerpt(section: &str, language: &str, whole: &str, page: &Path) {
    let Some(block) = section.split(&format!("```{language}\n")).nth(1) else { return };
    let mut lines = whole.lines().map(str::trim);
    for wanted in block.lines().take_while(|line| *line != "```").map(str::trim).filter(|line| !line.is_empty()) {
        assert!(
            lines.any(|line| line == wanted),
            "{} shows `{wanted}`, which is not at that place in\n{whole}",
            page.display()
        );
    }
}

#[test]
fn excerpts_are_current() {
    let mut count = 0;
    for page in pages() {
        for section in fs::read_to_string(&page).unwrap().split("<!-- from ").skip(1) {
            let source = repository().join(section.split(" -->").next().unwrap());
            assert!(source.with_extension("toml").is_file(), "{} is run by no case", source.display());
            assert_excerpt(section, "pearl", &fs::read_to_string(&source).unwrap(), &page);
            assert_excerpt(section, "rust", &converted(&source), &page);
            count += 1;
        }
    }
    assert!(count > 0);
}

/// The anchor of each heading, as GitHub makes it.
fn anchors(page: &Path) -> Vec<String> {
    let is_kept = |letter: &char| letter.is_alphanumeric() || " -_".contains(*letter);
    let anchor = |heading: &str| heading.trim_start_matches('#').trim().chars().filter(is_kept).collect::<String>();
    let text = fs::read_to_string(page).unwrap().to_lowercase();
    text.lines().filter(|line| line.starts_with('#')).map(|heading| anchor(heading).replace(' ', "-")).collect()
}

#[test]
fn links_lead_somewhere() {
    for page in pages() {
        let text = fs::read_to_string(&page).unwrap();
        let links = text.split("](").skip(1).filter_map(|rest| rest.split(')').next());
        for link in links.filter(|link| link.contains(['.', '#']) && !link.contains([':', ' '])) {
            let (file, anchor) = link.split_once('#').unwrap_or((link, ""));
            let target = if file.is_empty() { page.clone() } else { page.with_file_name(file) };
            let is_there = target.exists() && (anchor.is_empty() || anchors(&target).iter().any(|one| one == anchor));
            assert!(is_there, "{} links to {link}", page.display());
        }
    }
}
