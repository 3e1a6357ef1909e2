//! The examples that `pearl2rs explain` prints.

use crate::Example;
use crate::support::{finish, pearl2rs};

/// No program should cause it.
const INTERNAL_FAILURE: &str = "P000";

/// The indented lines under `title (pearl2rs ARGUMENTS):`.
fn example(page: &str, title: &str) -> Example {
    let (_, rest) = page.split_once(&format!("\n{title} (pearl2rs ")).unwrap_or_else(|| panic!("no {title} in {page}"));
    let (arguments, rest) = rest.split_once("):\n\n").unwrap();
    let text: String = rest.lines().map_while(|line| line.strip_prefix("    ")).flat_map(|line| [line, "\n"]).collect();
    Example::new(&text, arguments)
}

#[test]
fn each_wrong_example_gives_its_code_alone_and_each_mended_one_nothing() {
    let list = finish(pearl2rs().arg("explain")).stdout;
    let codes: Vec<&str> = list.lines().filter_map(|line| line.split(' ').next()).collect();
    assert!(codes.contains(&"P020"), "{list}");
    for code in codes.into_iter().filter(|code| *code != INTERNAL_FAILURE) {
        let page = finish(pearl2rs().args(["explain", code])).stdout;
        let (wrong, mended) = (example(&page, "Wrong"), example(&page, "Mended"));
        let given: Vec<_> = wrong.diagnostics().into_iter().map(|diagnostic| diagnostic["code"].clone()).collect();
        assert_eq!(given, [code], "{}", wrong.transcript());
        mended.assert_sound(&[], code);
        insta::assert_snapshot!(code, wrong.transcript(), "the wrong example of `pearl2rs explain`");
    }
}
