//! `run` and its cache.

use std::io::{BufRead, BufReader};
use std::process::Stdio;
use std::thread;
use std::time::Duration;

use crate::support::finish_within;
use crate::{Folder, assert_has, expect, greeting, program};

#[test]
fn the_program_gets_input_options_and_the_last_word() {
    let body = "DCL n FIXED; OPEN tty; OPEN keys; GET n FROM keys BY F(2);\nPUT NOW, n TO tty BY T(8), F(3), SKIP;\nn := 1 // (n - 42);";
    let folder = Folder::with(&[("a.prl", &program(body))]);
    let mut command = folder.command("run --simulate a.prl --clock 12:34:56 --dialect 90");
    let outcome = finish_within(Duration::from_mins(15), &mut command, b"42\n");
    assert_eq!((outcome.status, outcome.stdout.as_str()), (Some(4), "12:34:56 42\n"), "{}", outcome.stderr);
    assert_has(&outcome.stderr, "a.prl:8");
    assert_has(&folder.pearl2rs("run a.prl --no-such-option", 2).stderr, "--no-such-option");
}

/// Input that is traced goes byte by byte, and all other takes the shortcuts through the buffer.
#[test]
fn a_trace_changes_nothing_of_what_is_read() {
    let body = "DCL (n, e) FIXED(31) INIT(0, 0), x FLOAT(52) INIT(0.0), y FLOAT(23) INIT(0.0), c CHAR(3) INIT('-');\n\
                OPEN tty; OPEN keys; FOR k TO 1500 REPEAT CASE k REM 4 + 1\n\
                ALT GET n, x, y FROM keys BY RST(e), LIST, LIST, LIST, SKIP;\n\
                ALT GET n, x, c FROM keys BY RST(e), F(3), F(5,1), A(3), SKIP;\n\
                ALT GET y, n FROM keys BY RST(e), E(6), LIST;\n\
                ALT GET FROM keys BY RST(e), SKIP;\n\
                FIN; PUT e, n, x, y, c TO tty BY F(5), F(12), E(26,16), E(18,8), A, SKIP; END;";
    let words = ["1", "23", "-4", "+5", "6.5", ".7", "8.", "-2.5E-1 ", "007", "1-2", "x", "", "12(15)", "1.25"];
    let gaps = [" ", " ", "  ", ",", " ,", "\t", " ", "\n", "\n", "\r\n"];
    let choices = std::iter::successors(Some(1_usize), |last| Some(last * 48_271 % 65_537));
    let input: String =
        choices.take(12_000).flat_map(|it| [words[it % words.len()], gaps[it / 16 % gaps.len()]]).collect();
    let folder = Folder::with(&[("a.prl", &program(body))]);
    let [quick, traced] = ["run a.prl --simulate", "run a.prl --simulate --trace trace.json"].map(|line| {
        let outcome = finish_within(Duration::from_mins(15), &mut folder.command(line), input.as_bytes());
        assert_eq!(outcome.status, Some(0), "{}", outcome.stderr);
        outcome.stdout
    });
    assert!(quick.lines().filter(|line| line.starts_with("    0")).count() > 400, "{quick}");
    assert_eq!(quick, traced);
}

/// `run` cuts a long routine into functions. Each kind of local is lent to them, between a wait and a jump.
#[test]
fn a_long_routine_keeps_its_values_and_its_lines() {
    const ROUNDS: usize = 30;
    let round = "sum := sum + step * i; table(i) := table(i) + sum REM 7; CALL double(lent); lent := lent REM 1000;\n\
                 IF sum REM 2 == 0 THEN odd := odd - 1; ELSE odd := odd + table(1); FIN; text.CHAR(i) := 'x'; CALL count;\n";
    let rounds = round.repeat(ROUNDS / 2);
    let body = format!(
        "DCL (sum, odd, calls) FIXED INIT(0, 0, 0), (step, lent) FIXED INIT(3, 1), table(2) FIXED, text CHAR(3) INIT('abc');\n\
         double: PROC (it FIXED IDENT); it := it * 2; END; count: PROC; calls := calls + 1; END;\n\
         OPEN tty; table(1) := 0; table(2) := 0; FOR i TO 9 REPEAT\n\
         {rounds}AFTER 1 SEC RESUME;\n{rounds}PUT sum, odd, lent, table(i), calls, text TO tty BY (5)F(6), A, SKIP;\n\
         IF i == 2 THEN EXIT; FIN; END; BEGIN DCL i FIXED INIT(3);\n{rounds}END;"
    );
    let (mut sum, mut odd, mut lent, mut table, mut expected) = (0, 0, 1, [0; 3], String::new());
    for (i, text) in [(1, "xbc"), (2, "xxc")] {
        for _ in 0..ROUNDS {
            sum += 3 * i as i64;
            table[i] += sum % 7;
            lent = lent * 2 % 1000;
            odd += if sum % 2 == 0 { -1 } else { table[1] };
        }
        expected += &format!("{sum:6}{odd:6}{lent:6}{:6}{:6}{text}\n", table[i], i * ROUNDS);
    }
    let source = program(&body);
    let failing_line = source.lines().position(|line| line.contains("BEGIN")).unwrap() + 2;
    let outcome = Folder::with(&[("a.prl", &source)]).pearl2rs("run a.prl --simulate", 4);
    assert_eq!(outcome.stdout, expected);
    assert_has(&outcome.stderr, &format!("a.prl:{failing_line}:"));
}

#[test]
fn runs_at_the_same_time_get_their_own_programs() {
    thread::scope(|scope| {
        for number in 0..3 {
            scope.spawn(move || {
                let folder = Folder::with(&[]);
                // A text that no earlier test run has left in the cache.
                let text = format!("{number}{}", folder.path("").file_name().unwrap().display());
                folder.write("a.prl", greeting(&text));
                assert_eq!(folder.pearl2rs("run a.prl", 0).stdout.trim_end(), text);
            });
        }
    });
}

#[test]
fn cargo_is_needed_for_a_changed_program_only() {
    let folder = Folder::with(&[("a.prl", &greeting("cached"))]);
    folder.pearl2rs("run a.prl", 0);
    let without_cargo =
        |status| expect(status, folder.command("run a.prl").env_remove("CARGO").env("PATH", folder.path("nowhere")));
    assert_eq!(without_cargo(0).stdout, "cached\n");
    folder.write("a.prl", greeting("never built"));
    assert_has(&without_cargo(1).stderr, "needs cargo");
}

#[test]
fn ending_the_command_ends_the_program() {
    let endless =
        program("OPEN tty; PUT 'ready' TO tty BY A, SKIP; AFTER 10 MIN RESUME; PUT 'late' TO tty BY A, SKIP;");
    let folder = Folder::with(&[("a.prl", &endless)]);
    let mut child = folder.command("run a.prl").stdin(Stdio::null()).stdout(Stdio::piped()).spawn().unwrap();
    let mut lines = BufReader::new(child.stdout.take().unwrap()).lines().map(Result::unwrap);
    let first = lines.next();
    child.kill().and_then(|()| child.wait()).unwrap();
    assert_eq!([first, lines.next()], [Some("ready".into()), None]);
}

#[test]
fn a_file_may_follow_every_switch_of_the_program() {
    let folder = Folder::with(&[("a.prl", &greeting("cached"))]);
    let help = folder.pearl2rs("run a.prl -- --help", 0).stdout;
    let options = help.lines().filter_map(|line| line.strip_prefix("  --")?.split("  ").next());
    let switches: Vec<_> = options.filter(|option| !option.contains(' ')).collect();
    assert!(switches.contains(&"simulate"), "{help}");
    for switch in switches {
        assert_has(&folder.pearl2rs(&format!("run --{switch} lost.prl"), 2).stderr, "cannot read lost.prl");
    }
}

#[cfg(unix)]
#[test]
fn rust_that_does_not_compile_is_our_fault_at_its_pearl_line() {
    use std::os::unix::fs::PermissionsExt;
    let cargo = "#!/bin/sh\necho 'error[E0308]: mismatched types' >&2\n\
                 echo \" --> $(grep -rn refused src | cut -d: -f1,2):9\" >&2\nexit 101\n";
    let folder = Folder::with(&[("cargo", cargo), ("a.prl", &greeting("refused"))]);
    std::fs::set_permissions(folder.path("cargo"), PermissionsExt::from_mode(0o755)).unwrap();
    let mut command = folder.command("run a.prl --message-format json");
    let outcome = expect(1, command.env("CARGO", folder.path("cargo")).env("PEARL2RS_CACHE", folder.path("cache")));
    let json: serde_json::Value = outcome.stderr.parse().unwrap();
    assert_eq!((json["code"].as_str(), json["line"].as_u64()), (Some("P000"), Some(6)));
    assert_has(json["hint"].as_str().unwrap(), "please report");
    assert_has(json["hint"].as_str().unwrap(), "E0308");
}
