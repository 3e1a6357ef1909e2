//! `check --findings`, and the audit page in a headless browser.

use std::process::Command;

use super::{Folder, assert_has, expect};

const PUMP: &str = "MODULE(pump);
PROBLEM;
DCL strokes FIXED; /* </script><img src=x onerror=\"document.title='hacked'\"> */
start: TASK MAIN;
  AFTER 2 SEC ACTIVATE count;
  strokes := 4711;
END;
count: TASK PRIO 5;
  strokes := strokes + 1;
END;
MODEND;
";

#[test]
fn findings_are_given_on_request_only() {
    let folder = Folder::with(&[("pump.prl", PUMP)]);
    assert_eq!(folder.pearl2rs("check pump.prl --message-format json", 0).stdout, "");
    assert_has(&folder.pearl2rs("check pump.prl --message-format json --findings", 0).stdout, "P070");
}

/// What the function `steps` of `audit.js` observes in the audit page of `source`. `None` without a browser.
fn in_browser(source: &str, steps: &str) -> Option<String> {
    let browser = std::env::var("PEARL2RS_BROWSER").ok().or_else(|| {
        let is_installed = |name: &&str| Command::new(name).arg("--version").output().is_ok();
        ["chromium", "chromium-browser", "google-chrome"].into_iter().find(is_installed).map(String::from)
    });
    let Some(browser) = browser else {
        eprintln!("the audit page was not tested: install Chromium, or name a browser in PEARL2RS_BROWSER");
        return None;
    };
    let folder = Folder::with(&[("pump.prl", source)]);
    folder.pearl2rs("convert pump.prl -o pump --audit audit.html", 0);
    let driver = format!("<script>{}\ndrive({steps});</script></body>", include_str!("audit.js"));
    folder.write("driven.html", folder.read("audit.html").replace("</body>", &driver));

    let mut command = Command::new(browser);
    command.args(["--headless", "--disable-gpu", "--disable-quic", "--no-first-run", "--disable-sync"]);
    command.args(["--disable-background-networking", "--disable-component-update", "--window-size=1400,900"]);
    command.args(is_root(&folder).then_some("--no-sandbox"));
    command.arg(format!("--user-data-dir={}", folder.path("profile").display()));
    let page = expect(0, command.arg("--dump-dom").arg(folder.path("driven.html"))).stdout;
    let result = page.split_once("<pre id=\"result\">").and_then(|(_, rest)| rest.split_once("</pre>"));
    Some(result.expect("the page's script did not run").0.to_owned())
}

/// Chromium does not start as root with its sandbox.
#[cfg(unix)]
fn is_root(folder: &Folder) -> bool {
    std::os::unix::fs::MetadataExt::uid(&folder.path("").metadata().unwrap()) == 0
}

#[cfg(not(unix))]
fn is_root(_: &Folder) -> bool {
    false
}

#[test]
fn the_page_links_searches_and_keeps_text_as_text() {
    let Some(result) = in_browser(PUMP, "useEveryPart") else { return };
    let expected = "\
        Rust for PEARL line 6 holds 4711: true\n\
        PEARL for the Rust that adds: 9\n\
        matches: 1 of 2, then 2 of 2\n\
        comment shown as written: true\n\
        images: 0, title: pump: audit\n\
        cards: start, count; arrows: 1\n\
        shared: strokes unguarded\n\
        a finding leads to line 6";
    assert_eq!(result, expected);
}

#[test]
fn the_page_of_a_large_program_holds_only_the_lines_in_sight() {
    let procedure = |n| format!("p{n}: PROC GLOBAL;\n{}END;\n", format!("  total := total + {n};\n").repeat(28));
    let procedures: String = (1..=1000).map(procedure).collect();
    let source = format!("MODULE(pump); PROBLEM; DCL total FIXED(31);\n{procedures}MODEND;\n");
    let Some(result) = in_browser(&source, "goToTheEnd") else { return };
    assert_eq!(result, "fewer than 400 rows: true\nRust for PEARL line 30000 holds 1000: true");
}
