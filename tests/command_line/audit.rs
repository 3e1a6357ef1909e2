//! `check --findings`, `accept`, SARIF, and the audit page in a headless browser.

use std::process::Command;

use serde_json::Value;

use crate::browser::in_browser;
use crate::{Folder, assert_has, expect};

const PUMP: &str = "MODULE(pump);
PROBLEM;
DCL strokes FIXED; /* </script><img src=x onerror=\"document.title='hacked'\"> */
start: TASK MAIN;
  AFTER 2 SEC ACTIVATE count;
  strokes := strokes * 4711;
END;
count: TASK PRIO 5;
  strokes := strokes + 1; beep;
END;
SPC beep PROC GLOBAL; spare: TASK; END;
MODEND;
";

fn findings(folder: &Folder, arguments: &str, status: i32) -> Vec<Value> {
    let lines = folder.pearl2rs(&format!("{arguments} --message-format json"), status).stdout;
    lines.lines().map(|line| line.parse().unwrap()).collect()
}

fn codes(folder: &Folder, arguments: &str, status: i32) -> String {
    findings(folder, arguments, status)
        .iter()
        .map(|found| found["code"].as_str().unwrap())
        .collect::<Vec<_>>()
        .join(" ")
}

#[test]
fn findings_are_given_on_request_only_and_the_worst_first() {
    let folder = Folder::with(&[("pump.prl", PUMP)]);
    assert_eq!(codes(&folder, "check pump.prl", 0), "P051");
    assert_eq!(codes(&folder, "check pump.prl --findings", 0), "P051 P070 P074");
    let human = folder.pearl2rs("check pump.prl --findings", 0).stderr;
    for part in ["lost update", "`count` writes it here", "(high risk, id P070-", "2 open findings of 2 causes"] {
        assert_has(&human, part);
    }
}

#[test]
fn warnings_are_allowed_by_code_and_denied_otherwise() {
    let folder = Folder::with(&[("pump.prl", PUMP)]);
    assert_eq!(codes(&folder, "check pump.prl --deny-warnings", 1), "P051");
    assert_eq!(codes(&folder, "check pump.prl --deny-warnings --allow p051", 0), "");
    assert_eq!(codes(&folder, "check pump.prl --deny-warnings --findings --allow P051,P070", 1), "P074");
    assert_has(&folder.pearl2rs("check pump.prl --allow P999", 2).stderr, "lists the codes");
    folder.write("pearl.toml", "deny-warnings = true");
    folder.pearl2rs("convert -o out", 1);
    assert!(!folder.path("out").exists());
    folder.write("pearl.toml", "deny-warnings = true\nallow = ['P051']");
    assert_eq!(codes(&folder, "convert -o out", 0), "");
}

#[test]
fn an_accepted_finding_stays_accepted_when_lines_move_and_is_missed_when_gone() {
    let folder = Folder::with(&[("plant/pump.prl", PUMP)]);
    let race = findings(&folder, "check plant --deny-findings", 1)[1]["id"].as_str().unwrap().to_owned();
    assert_has(&folder.pearl2rs("accept plant --id P070-0 --reason none", 2).stderr, "no finding `P070-0`");
    folder.pearl2rs(&format!("accept plant --id {race} --reason \"only\"\\shown"), 0);
    assert_eq!(codes(&folder, "check plant --deny-findings", 1), "P051 P074");
    let by_hand = folder.read("plant/pearl-accepted.toml") + "# seen in March\n";
    folder.write("plant/pearl-accepted.toml", &by_hand);
    folder.pearl2rs("accept plant --all --reason old", 0);
    assert!(folder.read("plant/pearl-accepted.toml").starts_with(&by_hand));

    folder.write("plant/pump.prl", PUMP.replace("\n", "\n\n  "));
    assert_eq!(codes(&folder, "check plant/pump.prl --deny-findings", 0), "P051");
    folder.write("plant/pump.prl", PUMP.replace("spare:", "other:"));
    assert_eq!(codes(&folder, "check plant --deny-findings", 1), "P051 P081 P074");
    folder.write("plant/pump.prl", PUMP.replace("spare: TASK; END;", ""));
    assert_eq!(codes(&folder, "check plant --deny-findings", 0), "P051 P081");

    folder.write("plant/pearl-accepted.toml", format!("[[finding]]\nid = '{race}'\nreason = ''"));
    assert_has(&folder.pearl2rs("check plant --findings", 1).stderr, "this entry has no `reason`");
}

#[test]
fn sarif_holds_findings_and_errors_and_follows_its_schema() {
    let folder = Folder::with(&[("Öfen/a#1.prl", PUMP), ("wrong.prl", &PUMP.replace("strokes + 1", "strokse + 1"))]);
    let spare = findings(&folder, "check Öfen --findings", 0)[2]["id"].as_str().unwrap().to_owned();
    folder.pearl2rs(&format!("accept Öfen --group {spare} --reason spare"), 0);
    let logs = [("check Öfen --findings", 0), ("check wrong.prl", 1), ("convert Öfen -o out --allow P051", 0)];
    let logs =
        logs.map(|(arguments, status)| folder.pearl2rs(&format!("{arguments} --message-format sarif"), status).stdout);
    let [found, wrong, clean] = logs.each_ref().map(|log| log.parse::<Value>().unwrap()["runs"][0]["results"].take());
    let place = &found[1]["locations"][0]["physicalLocation"];
    assert_eq!(
        (place["artifactLocation"]["uri"].as_str(), place["region"]["startLine"].as_u64()),
        (Some("%C3%96fen/a%231.prl"), Some(6))
    );
    assert_eq!(found[2]["suppressions"][0]["justification"], "spare");
    assert!(wrong.as_array().unwrap().iter().any(|result| result["ruleId"] == "P010" && result["level"] == "error"));
    assert_eq!(clean, Value::Array(Vec::new()));

    let Some(schema) = std::env::var_os("PEARL2RS_SARIF_SCHEMA") else {
        return eprintln!(
            "SARIF was not validated: name its schema in PEARL2RS_SARIF_SCHEMA, and install Python's jsonschema"
        );
    };
    let spoilt = logs[0].replace("\"note\"", "\"remark\"");
    for (log, status) in logs.iter().map(|log| (log, 0)).chain([(&spoilt, 1)]) {
        folder.write("log.sarif", log);
        expect(
            status,
            Command::new("python3").args(["-m", "jsonschema", "-i"]).arg(folder.path("log.sarif")).arg(&schema),
        );
    }
}

/// What the function `steps` of `audit.js` observes in the audit page of `source`.
fn observed(source: &str, steps: &str) -> Option<String> {
    let folder = Folder::with(&[("pump.prl", source)]);
    let spare = findings(&folder, "check pump.prl --findings", 0).into_iter().find(|found| found["code"] == "P074");
    if let Some(spare) = spare {
        let entries = format!(
            "[[finding]]\nid = {}\nreason = '<b>known'\n[[finding]]\nid = 'P070-0'\nreason = 'old'",
            spare["id"]
        );
        folder.write("pearl-accepted.toml", entries);
    }
    folder.pearl2rs("convert pump.prl -o pump --audit audit.html", 0);
    in_browser(&folder, "audit.html", &format!("{}\ndrive({steps});", include_str!("audit.js")))
}

#[test]
fn the_page_links_searches_and_keeps_text_as_text() {
    let Some(result) = observed(PUMP, "useEveryPart") else { return };
    let expected = "\
        opens on: Summary; tiles: 3,1,1,0,1\n\
        missing: 1 procedure, beep\n\
        worst: lost update\n\
        quoted: strokes := strokes * 4711;, strokes := strokes + 1; beep;\n\
        Rust for PEARL line 6 holds 4711: true\n\
        PEARL for the Rust that calls: 9\n\
        matches: 1 of 2, then 2 of 2\n\
        comment shown as written: true\n\
        images: 0, title: pump: audit\n\
        diagram: start with strokes, count, strokes; arrows: 3\n\
        diagram: strokes with start, count, start, count; arrows: 4\n\
        shared: strokes, unguarded\n\
        parts: Open findings, Warnings of the conversion, Accepted findings, Accepted, and no longer found\n\
        filtered: 1 of 4, in accepted\n\
        open without the filter: 1\n\
        a finding leads to line 6";
    assert_eq!(result, expected);
}

#[test]
fn the_page_of_a_large_program_holds_only_the_lines_in_sight() {
    let procedure = |n| format!("p{n}: PROC GLOBAL;\n{}END;\n", format!("  total := total + {n};\n").repeat(28));
    let procedures: String = (1..=1000).map(procedure).collect();
    let source = format!("MODULE(pump); PROBLEM; DCL total FIXED(31);\n{procedures}MODEND;\n");
    let Some(result) = observed(&source, "goToTheEnd") else { return };
    assert_eq!(result, "fewer than 400 rows: true\nRust for PEARL line 30000 holds 1000: true");
}

#[test]
fn the_page_colours_the_first_dialect_in_any_letter_case() {
    let Some(result) = observed("MODULE; problem; TASK main: begin end; MODEND;", "readKeywords") else { return };
    assert_eq!(result, "MODULE, problem, TASK, main, begin, end, MODEND");
}
