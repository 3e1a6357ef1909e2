//! The three dialects, and how a program shows which one it is written in.

use std::collections::BTreeSet;
use std::fmt;

use super::regions::{Region, code_only, regions, tokens};
use super::{FileId, Sources};

/// The three forms of the language.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Dialect {
    /// The language of the 1973 report.
    Pearl73,
    /// DIN 66253-2, with OpenPEARL's additions.
    Pearl90,
    /// PEARL 90 as the RTOS-UH compiler takes it.
    RtosUh,
}

impl Dialect {
    /// The value of `--dialect`.
    pub(crate) fn option_value(self) -> &'static str {
        match self {
            Dialect::Pearl73 => "73",
            Dialect::Pearl90 => "90",
            Dialect::RtosUh => "rtos-uh",
        }
    }
}

impl fmt::Display for Dialect {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.option_value())
    }
}

/// The dialect of a program. The error holds a file of 1973 PEARL and one that is clearly of the later family.
pub(crate) fn detect(sources: &Sources, files: &[FileId]) -> Result<Dialect, (FileId, FileId)> {
    const CLEAR_LEAD: i32 = 6;
    let evidence: Vec<_> = files.iter().map(|&file| (file, Evidence::of(&sources.file(file).text))).collect();
    let clearly = |sign: i32| evidence.iter().find(|(_, found)| found.lead_of_1973 * sign >= CLEAR_LEAD);
    if let (Some((early, _)), Some((late, _))) = (clearly(1), clearly(-1)) {
        return Err((*early, *late));
    }
    let any = |test: fn(&Evidence) -> bool| evidence.iter().any(|(_, found)| test(found));
    Ok(if evidence.iter().map(|(_, found)| found.lead_of_1973).sum::<i32>() > 0 {
        Dialect::Pearl73
    } else if any(|found| found.proves_rtos_uh)
        || (any(|found| found.suggests_rtos_uh) && !any(|found| found.shows_openpearl))
    {
        Dialect::RtosUh
    } else {
        Dialect::Pearl90
    })
}

#[derive(Default)]
struct Evidence {
    /// Positive for the 1973 family, negative for the later one.
    lead_of_1973: i32,
    proves_rtos_uh: bool,
    suggests_rtos_uh: bool,
    shows_openpearl: bool,
}

impl Evidence {
    fn of(text: &str) -> Self {
        let code = code_only(text);
        let tokens: Vec<&str> = tokens(&code).collect();
        let mut evidence = Evidence { lead_of_1973: lead_of_1973(&code, &tokens), ..Evidence::default() };
        let (mut is_before_module, mut is_in_system_part) = (true, false);
        for at in 0..tokens.len() {
            match tokens[at..] {
                ["SHELLMODULE", ..] => evidence.proves_rtos_uh = true,
                ["P" | "S" | "SC" | "MODE", "=", ..] if is_before_module => evidence.proves_rtos_uh = true,
                ["MODULE" | "PROBLEM", ..] => (is_before_module, is_in_system_part) = (false, false),
                [";", "SYSTEM", ";", ..] => is_in_system_part = true,
                ["-", ">", ..] | ["<", "-", ..] | [":", "/", ..] | [":", "EV" | "BU", "(", ..] if is_in_system_part => {
                    evidence.suggests_rtos_uh = true;
                }
                [":", device, ";" | "." | "(" | "/", ..] if is_in_system_part && is_rtos_uh_device(device) => {
                    evidence.suggests_rtos_uh = true;
                }
                ["REFADD" | "CMD_EXW" | "TASKST", ..] | ["FLOAT", "(", "55", ..] | ["STRUCT", "[", "]", ..] => {
                    evidence.suggests_rtos_uh = true;
                }
                ["#", "INCLUDE", _, ":", "\\", ..] | ["#", "define" | "include" | "ifdef" | "ifndef", ..] => {
                    evidence.suggests_rtos_uh = true;
                }
                // Only RTOS-UH transfers straight to a system dation, which has neither SYSTEM nor DIM.
                ["IN" | "OUT" | "INOUT", "ALPHIC", "CONTROL", ..] => evidence.suggests_rtos_uh = true,
                ["StdOut" | "StdIn" | "StdError" | "__cpp__", ..] | ["DATION", _, "SYSTEM", ..] => {
                    evidence.shows_openpearl = true;
                }
                _ => {}
            }
        }
        evidence.suggests_rtos_uh |= regions(text.as_bytes()).any(|(region, range)| {
            region == Region::Comment
                && matches!(text.as_bytes()[range], [b'/', b'*', b'+' | b'-', b'A'..=b'Z', b'*' | b' ' | b'=', ..])
        });
        evidence
    }
}

fn is_rtos_uh_device(name: &str) -> bool {
    matches!(name.as_bytes(), [b'A'..=b'D' | b'H' | b'F', b'0'..=b'9'] | b"ED" | b"RD" | b"XC" | b"LD" | b"TY")
}

/// Each mark counts once, so that a much-used name that is a keyword in the other family cannot tip the scale.
fn lead_of_1973(code: &str, as_written: &[&str]) -> i32 {
    let upper_case = code.to_ascii_uppercase();
    let tokens: Vec<&str> = tokens(&upper_case).collect();
    let is_name = |token: &str| token.starts_with(|first: char| first.is_ascii_alphabetic());
    let mut marks = BTreeSet::new();
    for at in 0..tokens.len() {
        // The later family has its keywords in upper case only.
        let is_upper_case = as_written[at] == tokens[at];
        let weight = match tokens[at..] {
            ["MODULE", ";", ..] | ["MODULE", "LIBRARY", _, ";", ..] => 5,
            ["MODEND", ";", ..] if !is_upper_case => 3,
            [";", "TASK", name, ..] if is_name(name) => 5,
            ["DCL" | "DECLARE", name, "PROC" | "PROCEDURE", ..] if is_name(name) => 3,
            ["F" | "B" | "H", "'", ..] => 2,
            ["FI" | "DONE", ";", ..] => 1,
            ["VAL" | "INT" | "REAL" | "BIN" | "DEVICE" | "DVC" | "TASKNAME" | "OPTR" | "MOVE" | "UPON", ..] => 1,
            _ if !is_upper_case => continue,
            ["MODULE", "(", ..] | ["SHELLMODULE", ..] => -5,
            [":", "TASK", ";" | "MAIN" | "PRIO" | "PRIORITY" | "GLOBAL" | "RESIDENT", ..] => -5,
            [":", "PROC" | "PROCEDURE", ..] => -3,
            ["FIXED" | "FLOAT" | "DATION" | "SPC" | "SPECIFY", ..] => -3,
            ["FIN" | "REPEAT" | "PUT" | "INIT" | "RETURNS" | "INV" | "IDENT", ..] => -1,
            _ => continue,
        };
        marks.insert((tokens[at], weight));
    }
    marks.into_iter().map(|(_, weight)| weight).sum()
}
