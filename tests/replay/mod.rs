//! Replays through the command: the example, coverage, the page in a browser, and a converted crate.
//! The tables and the comparisons themselves are tested in the runtime.

use std::fmt::Write;

use crate::browser::in_browser;
use crate::{Folder, assert_has, support};

const REPLAY: &str = "--simulate --replay march.csv --map march.toml --compare valve,pump";
const FIRST_DIFFERENCE: &str = "difference at 2024-03-04 22:10:00 (@58200.000), march.csv:101: valve is 18, expected 27; \
                                last written by task control at heating.prl:26, @58170.000\n";

/// The example, with its controller as `edit` makes it.
fn example(edit: impl Fn(&str) -> String) -> Folder {
    let read = |name| std::fs::read_to_string(support::repository().join("examples/replay").join(name)).unwrap();
    let controller = edit(&read("heating.prl"));
    Folder::with(&[
        ("heating.prl", &controller),
        ("march.csv", &read("march.csv")),
        ("march.toml", &read("march.toml")),
    ])
}

fn with_one_line_changed(source: &str) -> String {
    source.replace("opening // 2", "opening // 3").replace("to freeze.", "to freeze. </script><img src=x>")
}

/// What the function `steps` of `page.js` observes in the report. `None` without a browser.
fn read_report(folder: &Folder, steps: &str) -> Option<String> {
    in_browser(folder, "page.html", &format!("{}\ndrive({steps});", include_str!("page.js")))
}

#[test]
fn the_example_agrees_with_its_log_and_says_what_that_covers() {
    let folder = example(str::to_owned);
    let run = folder.pearl2rs(&format!("run heating.prl {REPLAY} --lcov lcov.info"), 0);
    assert_has(&run.stderr, "replayed 289 rows of march.csv: the program agrees in 576 comparisons\n");
    let lcov = "TN:\nSF:heating.prl\nFN:10,opening\nFN:18,control\nFN:33,start\n\
                FNDA:2880,opening\nFNDA:2880,control\nFNDA:1,start\nFNF:3\nFNH:3\n\
                DA:12,2880\nDA:13,0\nDA:14,0\nDA:15,2880\nDA:19,2880\nDA:20,2880\nDA:22,0\nDA:23,0\n\
                DA:25,2880\nDA:26,840\nDA:28,2040\nDA:34,1\nLF:12\nLH:8\nend_of_record\n";
    assert_eq!(folder.read("lcov.info"), lcov);
}

#[test]
fn a_changed_line_is_caught_and_the_page_leads_to_it() {
    let folder = example(with_one_line_changed);
    assert_has(&folder.pearl2rs(&format!("run heating.prl {REPLAY} --report page.html"), 5).stderr, FIRST_DIFFERENCE);
    let Some(seen) = read_report(&folder, "readTheExample") else { return };
    assert_eq!(seen, include_str!("example.txt").trim_end());
}

#[test]
fn the_page_of_a_long_run_stays_small_and_shows_a_single_difference() {
    let (folder, mut table) = (example(with_one_line_changed), "time,outside,pump\n".to_owned());
    for row in 0..50_000 {
        _ = writeln!(table, "{row},{},{}", row % 100, u8::from(row > 30 && row != 31_416));
    }
    folder.write("long.csv", table);
    folder.pearl2rs("run heating.prl --simulate --replay long.csv --compare pump --report page.html", 5);
    assert!(folder.read("page.html").len() < 1_500_000);
    let Some(seen) = read_report(&folder, "readALongRun") else { return };
    assert_has(&seen, "1 difference in 50,000 comparisons");
    assert_has(&seen, "fewer than 2000 elements: true\nthe one difference is marked: true");
}

#[test]
fn a_converted_crate_names_the_line_and_holds_no_counters() {
    let folder = example(with_one_line_changed);
    folder.pearl2rs(&format!("convert heating.prl -o heating --runtime {}", support::runtime().display()), 0);
    assert!(!folder.read("heating/src/lib.rs").contains("coverage"));
    let options = REPLAY.replace("march", "../march");
    let run = folder.cargo("heating", &format!("run -q -- {options} --report ../page.html"), 5);
    assert_has(&run.stderr, &FIRST_DIFFERENCE.replace("march", "../march"));
    assert_has(&folder.read("page.html"), "[\"Source\",\"heating.prl\",\"");
}

/// Each line that ends in a comment with a number is reached so often. The program prints the simulated time.
#[test]
fn counting_follows_jumps_and_signals_and_changes_no_result() {
    for (name, source) in
        [("counted.prl", include_str!("counted.prl")), ("counted73.prl", include_str!("counted73.prl"))]
    {
        let folder = Folder::with(&[(name, source), ("end.txt", "0 expect DEPTH 0\n")]);
        let run = |options| folder.pearl2rs(&format!("run {name} --simulate --script end.txt {options}"), 0).stdout;
        assert_eq!(run("--lcov lcov.info"), run(""));
        let count = |line: &str| line.strip_suffix(" */")?.rsplit_once("/* ")?.1.parse::<u64>().ok();
        let expected =
            (1..).zip(source.lines()).filter_map(|(number, line)| Some(format!("DA:{number},{}", count(line)?)));
        let lcov = folder.read("lcov.info");
        assert_eq!(
            lcov.lines().filter(|line| line.starts_with("DA:")).collect::<Vec<_>>(),
            expected.collect::<Vec<_>>()
        );
    }
}
