//! Thousands of short procedures over a few names. Each must build, and be clean under rustc and clippy.
//!
//! With so few names, the patterns that lints look for come up often. And in a procedure this short, an attribute that
//! one statement gets seldom hides what another lacks.

use std::collections::BTreeSet;
use std::ffi::OsString;
use std::path::{Path, PathBuf};

use fastrand::Rng;

use crate::bundle::Bundle;
use crate::support::{finish, pearl2rs, scratch, write};
use crate::{report, seeds};

const PROCEDURES: usize = 60;

const HEAD: &str = "MODULE(idioms); SYSTEM; PROBLEM;
SPC tty DATION INOUT ALPHIC GLOBAL;
DCL g FIXED, gx FLOAT INIT(0.0), gf BIT(1), gw BIT(16), lim INV FIXED INIT(7);
TYPE Pair STRUCT [ (lo, hi) FIXED ]; TYPE Node STRUCT [ key FIXED, link REF Node ];
DCL root Node, head REF Node;
bump: PROC(n FIXED IDENT); n := n + 1; END;
peek: PROC(n FIXED IDENT) RETURNS(FIXED); RETURN(n); END;
keyof: PROC(n REF Node) RETURNS(FIXED); RETURN(n.key); END;
main: TASK MAIN; END;
";

const PARAMETERS: [&str; 8] =
    ["a FIXED", "b FIXED", "r FIXED IDENT", "x FLOAT", "f BIT(1)", "w BIT(16)", "q REF Node", "name CHAR(4) IDENT"];
const LOCALS: [&str; 9] = [
    "u FIXED",
    "v BIT(1)",
    "h BIT(1) INIT('1'B)",
    "y FLOAT INIT(1.0)",
    "t (3) FIXED",
    "p Pair",
    "s FIXED(15) INIT(2)",
    "ch CHAR(1) INIT('k')",
    "z REF Node",
];

/// What a word after `$` can become. One that comes twice is twice as likely, and the first ends the recursion.
const GRAMMAR: [(&str, &str); 15] = [
    ("number", "$int | $int | $int | ($number $sign $number) | ($number $sign $number) | (-$int) | (ABS $number)"),
    (
        "int",
        "a | a | a | b | b | g | r | u | 0 | 1 | 1 | 2 | (-1) | 8 | lim | t(1) | t(a) | p.lo | s | peek(u) | keyof($node)",
    ),
    ("sign", "+ | + | - | - | * | // | REM"),
    ("real", "x | x | y | gx | 0.0 | 1.0 | (-2.5) | ($real + $real) | ($real * $real) | ($real / $real)"),
    ("bits", "w | w | gw | '0000'B4 | 'FFFF'B4 | ($bits AND $bits) | ($bits OR $bits) | (NOT $bits)"),
    ("node", "q | q | z | head"),
    ("is", "< | <= | > | >= | == | /="),
    (
        "test",
        "f | h | v | gf | '1'B | '0'B | w.BIT(1) | (a $is $int) | (a $is 1) | (a $is 8) | (g $is 1) | ($number $is $number) \
         | ($real $is $real) | (x $is 1.0) | ($bits == $bits) | (ch $is 'a') | (name == 'ab') | ($node IS NIL)",
    ),
    ("truth", "$test | $test | $test | (NOT $truth) | ($truth $joins $truth) | ($test $joins $test)"),
    ("joins", "AND | AND | AND | OR | OR | OR | EXOR | == | /="),
    ("target", "a | a | b | g | r | u | u | u | t(1) | t(a) | p.lo"),
    (
        "simple",
        "$target := $int; | $target := $number; | $target := $number; | u := $int; | g := u; | x := $real; | y := $real; \
         | w := $bits; | f := $truth; | v := $truth; | v := '1'B; | v := '0'B; | gf := v; | z := $node; | head := $node; \
         | q := q.link; | name := 'ab'; | bump($target); | PUT $number TO tty BY F(3); | GET u FROM tty BY F(3); \
         | AFTER 1 SEC RESUME; | $return | $return | GOTO mark; | ; | /* note */ ;",
    ),
    (
        "statement",
        "$simple | $simple | $simple | IF $truth THEN $list FIN; | IF $truth THEN $list FIN; \
         | IF $truth THEN $list ELSE $list FIN; | IF $truth THEN $list ELSE $list FIN; /* after */ \
         | CASE $int ALT ; $list FIN; | CASE a ALT ; $list ALT ; $list OUT ; $list FIN; | BEGIN $list END; $remark \
         | BEGIN DCL u FIXED; $list END; | WHILE $truth REPEAT $list END; | REPEAT $list IF $test THEN EXIT; FIN; $list END; \
         | FOR i TO $int REPEAT $list END; | FOR i TO 3 WHILE $truth REPEAT $list END;",
    ),
    ("list", "$simple | | $statement | $statement | $simple $simple | $statement $statement"),
    ("remark", " | | /* end */"),
];

#[test]
fn short_procedures_are_clean() {
    let mut faults = Vec::new();
    for seeds in seeds() {
        let input = |seed: u64| {
            let (path, dialect) =
                (scratch(&format!("generated/idioms-{seed}.prl")), ["90", "rtos-uh"][seed as usize % 2]);
            write_accepted(&path, dialect, &mut Rng::with_seed(seed));
            vec![path.into(), "--dialect".into(), dialect.into()]
        };
        let inputs: Vec<Vec<OsString>> = seeds.into_iter().map(input).collect();
        let bundle = Bundle::build("differential_idioms", &inputs);
        for (slot, arguments) in inputs.iter().enumerate() {
            let fault = bundle.program(slot).and(bundle.has_no_warning(slot)).err();
            faults.extend(fault.map(|fault| (PathBuf::from(&arguments[0]), fault)));
        }
    }
    report(faults);
}

/// The grammar knows no precisions, so a few procedures are refused. Each is one line, and is left out.
fn write_accepted(path: &Path, dialect: &str, rng: &mut Rng) {
    let text = |procedures: &[String]| format!("{HEAD}{}MODEND;\n", procedures.concat());
    let procedures: Vec<String> = (0..PROCEDURES).map(|number| procedure(number, rng)).collect();
    write(path, text(&procedures));
    let outcome = finish(pearl2rs().arg("check").arg(path).args(["--dialect", dialect, "--message-format", "json"]));
    let messages = outcome.stdout.lines().map(|line| line.parse::<serde_json::Value>().unwrap());
    let refused: BTreeSet<u64> =
        messages.filter(|one| one["severity"] == "error").filter_map(|one| one["line"].as_u64()).collect();
    let lines = (HEAD.lines().count() as u64 + 1..).zip(procedures);
    let accepted: Vec<String> = lines.filter(|(line, _)| !refused.contains(line)).map(|(_, text)| text).collect();
    assert!(accepted.len() > PROCEDURES / 2, "{}", outcome.stdout);
    write(path, text(&accepted));
}

fn procedure(number: usize, rng: &mut Rng) -> String {
    let (result, exit) =
        [("", "RETURN;"), ("RETURNS(FIXED)", "RETURN($number);"), ("RETURNS(BIT(1))", "RETURN($truth);")]
            [rng.usize(..4).saturating_sub(1)];
    let mut statements: Vec<String> = (0..rng.usize(1..=3)).map(|_| expand("$statement", exit, 7, rng)).collect();
    statements.insert(rng.usize(..=statements.len()), "mark: ;".into());
    statements.extend((!result.is_empty() || rng.bool()).then(|| expand(exit, exit, 3, rng)));
    let body = statements.join(" ");
    let words: BTreeSet<&str> = body.split(|letter: char| !letter.is_alphanumeric()).collect();
    let used = |declarations: &[&'static str]| -> Vec<&str> {
        declarations.iter().copied().filter(|one| words.contains(one.split(' ').next().unwrap())).collect()
    };
    let parameters = used(&PARAMETERS).join(", ");
    let parameters = if parameters.is_empty() { parameters } else { format!("({parameters})") };
    let locals: String = used(&LOCALS).iter().map(|local| format!("DCL {local}; ")).collect();
    format!("p{number}: PROC{parameters} {result}; {locals}{body} END;\n")
}

fn expand(pattern: &str, exit: &str, depth: usize, rng: &mut Rng) -> String {
    let mut parts = pattern.split('$');
    let mut text = parts.next().unwrap().to_owned();
    for part in parts {
        let (word, rest) = part.split_at(part.find(|letter: char| !letter.is_alphabetic()).unwrap_or(part.len()));
        let rule = GRAMMAR.iter().find(|(name, _)| *name == word).map_or(exit, |(_, choices)| choices);
        let choices: Vec<&str> = rule.split('|').map(str::trim).collect();
        let choice = choices[if depth == 0 { 0 } else { rng.usize(..choices.len()) }];
        text += &(expand(choice, exit, depth.saturating_sub(1), rng) + rest);
    }
    text
}
