//! Holds the source of both crates to the layers and invariants of ARCHITECTURE.md. Test code may look anywhere.

use std::collections::{BTreeMap, BTreeSet};
use std::fs;
use std::path::{Path, PathBuf};
use std::sync::LazyLock;

use proc_macro2::{Delimiter, TokenStream, TokenTree};

/// A module may name only those in rows before its own.
const TRANSPILER: &[&str] = &[
    "stack source",
    "diagnostic",
    "ast",
    "syntax lowered",
    "check analysis",
    "emit",
    "audit error",
    "pipeline",
    "project",
    "transpiler fuzzing lsp",
    "cli",
];
const RUNTIME: &[&str] = &[
    "base",
    "value",
    "constant",
    "storage",
    "signal",
    "task",
    "device",
    "operator runstream wait",
    "pearl73 pearl90",
    "macros",
    "program",
    "prelude",
];
/// Each takes the place of another file where a feature or a system lacks something.
const STAND_INS: &[&str] = &["device/link/serial/no_port.rs", "program/replay/absent.rs"];

struct File {
    /// Relative to `src`, with `/`.
    name: String,
    /// Each path in the code, with `super` resolved and one entry for each name in a group.
    paths: Vec<Vec<String>>,
    /// The structs, enums and traits that it declares outside functions and macros.
    types: BTreeSet<String>,
}

impl File {
    fn parse(name: &str, text: &str) -> File {
        let (code, mut paths) = (without_tests(text.parse().unwrap()), Vec::new());
        let word = |token| if let TokenTree::Ident(word) = token { Some(word.to_string()) } else { None };
        let words: Vec<String> = code.clone().into_iter().filter_map(word).collect();
        let declarations = words.windows(2).filter(|pair| ["struct", "enum", "trait"].contains(&pair[0].as_str()));
        let types = declarations.map(|pair| pair[1].clone()).collect();
        collect_paths(code, &[], &mut paths);
        let module: Vec<&str> = name.trim_end_matches(".rs").split('/').filter(|part| *part != "mod").collect();
        for path in &mut paths {
            let ups = path.iter().take_while(|part| *part == "super").count();
            if ups > 0 {
                let above = module[..module.len().saturating_sub(ups)].iter().map(|part| part.to_string());
                path.splice(..ups, ["crate".to_owned()].into_iter().chain(above));
            }
        }
        File { name: name.to_owned(), paths, types }
    }

    fn top_module(&self) -> &str {
        self.name.split(['/', '.']).next().unwrap()
    }

    fn has_word(&self, words: &[&str]) -> bool {
        self.paths.iter().flatten().any(|word| words.contains(&word.as_str()))
    }
}

/// Leaves out each item from a test's attribute to its `;` or its body.
fn without_tests(file: TokenStream) -> TokenStream {
    let mut is_in_test = false;
    let is_kept = |token: &TokenTree| {
        let was_in_test = is_in_test;
        is_in_test = match token {
            TokenTree::Group(group) if group.delimiter() == Delimiter::Bracket => {
                let attribute = group.stream().to_string().replace(' ', "");
                is_in_test
                    || attribute == "test"
                    || ["cfg(test", "cfg(all(test"].iter().any(|start| attribute.starts_with(start))
            }
            TokenTree::Group(group) => is_in_test && group.delimiter() != Delimiter::Brace,
            TokenTree::Punct(sign) => is_in_test && sign.as_char() != ';',
            _ => is_in_test,
        };
        !was_in_test
    };
    file.into_iter().filter(is_kept).collect()
}

fn collect_paths(tokens: TokenStream, prefix: &[String], paths: &mut Vec<Vec<String>>) {
    let (mut path, mut colons, mut is_generated) = (prefix.to_vec(), 2, false);
    for token in tokens {
        match token {
            TokenTree::Punct(sign) if sign.as_char() == ':' => colons += 1,
            TokenTree::Punct(sign) if sign.as_char() == '*' && colons == 2 => path.push("*".to_owned()),
            // `$crate` leads to public paths, in code that a macro writes into other crates.
            TokenTree::Punct(sign) if sign.as_char() == '$' => {
                paths.push(std::mem::replace(&mut path, vec!["$".to_owned()]));
                colons = 2;
            }
            TokenTree::Group(group) if colons == 2 => {
                collect_paths(group.stream(), &std::mem::replace(&mut path, prefix.to_vec()), paths);
            }
            TokenTree::Ident(word) => {
                if colons != 2 {
                    paths.push(std::mem::replace(&mut path, prefix.to_vec()));
                }
                (colons, is_generated) = (0, word == "quote");
                path.push(word.to_string());
            }
            TokenTree::Group(group) if !std::mem::take(&mut is_generated) => {
                // `pub(super)` and `pub(in ..)` import nothing.
                let (first, is_module) = (paths.len(), paths.last().is_some_and(|before| *before == ["mod"]));
                if path.last().is_none_or(|word| word != "pub") {
                    collect_paths(group.stream(), &[], paths);
                }
                // In a module within the file, the first `super` is the file itself.
                for inner in paths[first..].iter_mut().filter(|inner| is_module && inner.starts_with(&["super".into()]))
                {
                    inner.remove(0);
                }
                colons = 0;
            }
            _ => colons = 0,
        }
    }
    paths.push(path);
}

fn files(package: &str) -> &'static [File] {
    static PACKAGES: LazyLock<[Vec<File>; 2]> = LazyLock::new(|| ["transpiler", "pearl-rt"].map(read_package));
    &PACKAGES[usize::from(package == "pearl-rt")]
}

fn read_package(package: &str) -> Vec<File> {
    let root = Path::new(env!("CARGO_MANIFEST_DIR")).join("..").join(package).join("src");
    let paths: Vec<PathBuf> = glob::glob(&format!("{}/**/*.rs", root.display())).unwrap().map(Result::unwrap).collect();
    let name = |path: &Path| path.strip_prefix(&root).unwrap().to_string_lossy().replace('\\', "/");
    let is_product = |path: &&PathBuf| !name(path).contains("tests") && !["lib.rs", "main.rs"].contains(&&*name(path));
    let files: Vec<_> = paths
        .iter()
        .filter(is_product)
        .map(|path| File::parse(&name(path), &fs::read_to_string(path).unwrap()))
        .collect();
    assert!(files.len() > 100, "{} holds only {} files", root.display(), files.len());
    files
}

fn looks_up(file: &File, layers: &[&str]) -> Vec<String> {
    let layer = |module: &str| layers.iter().position(|row| row.split(' ').any(|name| name == module));
    let own = layer(file.top_module()).unwrap_or_else(|| panic!("`{}` is in no layer", file.top_module()));
    let targets = file.paths.iter().filter(|path| path.len() > 1 && path[0] == "crate").map(|path| &path[1]);
    // An exported macro has no module.
    let is_forbidden = |target: &&String| match layer(target) {
        // The preludes lie above all layers.
        _ if file.top_module() == "prelude" => false,
        Some(other) => *target != file.top_module() && other >= own,
        None => {
            !target.starts_with(|first: char| first.is_lowercase() || first == '_')
                || ["run", "start"].contains(&&***target)
        }
    };
    targets.filter(is_forbidden).map(|target| format!("{} names crate::{target}", file.name)).collect()
}

/// The names of several types, each with its files. The trees name a construct alike, and so do the two families.
fn ambiguous_names(files: &[File]) -> Vec<String> {
    let mut homes = BTreeMap::<&str, Vec<&str>>::new();
    for file in files.iter().filter(|file| !STAND_INS.contains(&file.name.as_str())) {
        file.types.iter().for_each(|name| homes.entry(name).or_default().push(&file.name));
    }
    let is_tree = |file: &&str| file.contains("/tree/") || file.starts_with("ast/") || file.starts_with("lowered/");
    let is_plain = |files: &[&str]| match files {
        [_] => true,
        [one, other] if one.contains("pearl73") && one.split("pearl73").next() == other.split("pearl90").next() => true,
        _ => files.iter().all(is_tree),
    };
    homes.iter().filter(|(_, files)| !is_plain(files)).map(|(name, files)| format!("{name} in {files:?}")).collect()
}

fn names_of(files: &[File], test: impl Fn(&File) -> bool) -> Vec<String> {
    files.iter().filter(|file| test(file)).map(|file| file.name.clone()).collect()
}

#[test]
fn layers_look_only_down() {
    for (package, layers) in [("transpiler", TRANSPILER), ("pearl-rt", RUNTIME)] {
        let faults: Vec<String> = files(package).iter().flat_map(|file| looks_up(file, layers)).collect();
        assert_eq!(faults, [""; 0], "in {package}");
    }
}

#[test]
fn every_way_to_look_up_is_seen() {
    let faults = |text| looks_up(&File::parse("ast/walk.rs", text), TRANSPILER);
    assert_eq!(faults("use crate::source::Span; use super::Expr; pub(crate) fn f() {}"), [""; 0]);
    assert_eq!(faults("pub mod inner { pub use super::super::Expr; }"), [""; 0]);
    assert_eq!(faults("#[cfg(test)] mod tests { use crate::emit; }"), [""; 0]);
    assert_eq!(faults("use crate::{source::Span, emit::generate};"), ["ast/walk.rs names crate::emit"]);
    assert_eq!(faults("fn f() { g(super::super::check::run()) }"), ["ast/walk.rs names crate::check"]);
    assert_eq!(faults("use crate::Transpiler;"), ["ast/walk.rs names crate::Transpiler"]);
}

#[test]
fn the_two_front_ends_do_not_name_each_other() {
    let crosses = |file: &File| {
        [("pearl73", "pearl90"), ("pearl90", "pearl73")]
            .iter()
            .any(|(own, other)| file.name.contains(own) && file.has_word(&[other]))
    };
    assert_eq!(names_of(files("transpiler"), crosses), [""; 0]);
}

#[test]
fn two_files_after_the_checker_ask_for_the_dialect() {
    let asks = |file: &File| {
        ["lowered", "analysis", "emit", "audit"].contains(&file.top_module())
            && file.has_word(&["Pearl73", "Pearl90", "RtosUh", "follows_openpearl"])
    };
    assert_eq!(names_of(files("transpiler"), asks), ["analysis/lower/reactions.rs", "emit/vocabulary.rs"]);
}

#[test]
fn only_the_outer_modules_touch_files_and_processes() {
    let words = ["fs", "process", "metadata", "canonicalize", "read_dir", "is_dir", "try_exists"];
    let touching = names_of(files("transpiler"), |file| {
        let is_std = |path: &&Vec<String>| path.len() > 1 || !["fs", "process"].contains(&path.concat().as_str());
        file.paths.iter().filter(is_std).flatten().any(|word| words.contains(&word.as_str()))
    });
    let (outer, inner): (Vec<_>, Vec<_>) =
        touching.into_iter().partition(|name| ["source/", "project/", "cli/"].iter().any(|top| name.starts_with(top)));
    assert!(!outer.is_empty());
    assert_eq!(inner, [""; 0]);
}

#[test]
fn the_emitter_refuses_nothing() {
    let has_other_code =
        |path: &Vec<String>| matches!(&path[..], [.., codes, code] if codes == "codes" && code != "INTERNAL");
    let refuses =
        |file: &File| ["analysis", "emit"].contains(&file.top_module()) && file.paths.iter().any(has_other_code);
    assert_eq!(names_of(files("transpiler"), refuses), [""; 0]);
}

#[test]
fn imports_say_what_they_import() {
    let is_glob = |path: &Vec<String>| {
        path.first().is_some_and(|first| first == "crate")
            && path.last().is_some_and(|last| last == "*")
            && !path.iter().any(|part| part == "prelude")
    };
    for package in ["transpiler", "pearl-rt"] {
        let has_glob = |file: &File| file.top_module() != "prelude" && file.paths.iter().any(is_glob);
        assert_eq!(names_of(files(package), has_glob), [""; 0], "in {package}");
    }
}

#[test]
fn one_name_means_one_type() {
    for package in ["transpiler", "pearl-rt"] {
        assert_eq!(ambiguous_names(files(package)), [""; 0], "in {package}");
    }
}

#[test]
fn only_trees_and_twins_may_share_a_name() {
    let are_refused = |names: [&str; 2]| {
        let files = [File::parse(names[0], "pub(super) struct State<'a>;"), File::parse(names[1], "enum State {}")];
        !ambiguous_names(&files).is_empty()
    };
    assert!(!are_refused(["ast/statement.rs", "syntax/pearl90/tree/statement.rs"]));
    assert!(!are_refused(["check/pearl73/scope.rs", "check/pearl90/names.rs"]));
    assert!(are_refused(["check/pearl73/scope.rs", "check/pearl73/io/mod.rs"]));
    assert!(are_refused(["check/pearl73/scope.rs", "syntax/pearl90/lexer/mod.rs"]));
    assert!(are_refused(["ast/statement.rs", "emit/names.rs"]));
}
