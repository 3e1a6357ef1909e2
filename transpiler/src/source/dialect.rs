//! The three dialects, and how a program shows which one it is written in.

use std::fmt;

use foldhash::HashSet;

use super::regions::{Region, code_only, regions, token_ranges};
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
        let mut evidence = Evidence::default();
        // Each mark counts once, so that a much-used name that is a keyword in the other family cannot tip the scale.
        let mut marks = HashSet::default();
        let (mut is_before_module, mut is_in_system_part) = (true, false);
        let upper_case = code.to_ascii_uppercase();
        for (tokens, in_upper_case) in windows(&code, &upper_case) {
            marks.extend(weight_for_1973(in_upper_case, tokens[0]).map(|weight| (in_upper_case[0], weight)));
            match tokens {
                [b"SHELLMODULE", ..] => evidence.proves_rtos_uh = true,
                [b"P" | b"S" | b"SC" | b"MODE" | b"MAXERR" | b"SETLINE", b"=", ..] if is_before_module => {
                    evidence.proves_rtos_uh = true
                }
                [b"MODULE" | b"PROBLEM", ..] => (is_before_module, is_in_system_part) = (false, false),
                [b";", b"SYSTEM", b";", ..] => is_in_system_part = true,
                [b"-", b">", ..] | [b"<", b"-", ..] | [b":", b"/", ..] | [b":", b"EV" | b"BU", b"(", ..]
                    if is_in_system_part =>
                {
                    evidence.suggests_rtos_uh = true;
                }
                [b":", device, b";" | b"." | b"(" | b"/", ..] if is_in_system_part && is_rtos_uh_device(device) => {
                    evidence.suggests_rtos_uh = true;
                }
                [b"REFADD" | b"CMD_EXW" | b"TASKST" | b"ENTRY_C" | b"SEMASET", ..]
                | [b"FLOAT", b"(", b"55", ..]
                | [b"STRUCT", b"[", b"]", ..] => {
                    evidence.suggests_rtos_uh = true;
                }
                [b"#", b"INCLUDE", _, b":", b"\\", ..] | [b"#", b"define" | b"include" | b"ifdef" | b"ifndef", ..] => {
                    evidence.suggests_rtos_uh = true;
                }
                // Only RTOS-UH transfers straight to a system dation, which has neither SYSTEM nor DIM.
                [b"IN" | b"OUT" | b"INOUT", b"ALPHIC", b"CONTROL", ..] => evidence.suggests_rtos_uh = true,
                [b"StdOut" | b"StdIn" | b"StdError" | b"__cpp__", ..] | [b"DATION", _, b"SYSTEM", ..] => {
                    evidence.shows_openpearl = true;
                }
                _ => {}
            }
        }
        evidence.lead_of_1973 = marks.into_iter().map(|(_, weight)| weight).sum();
        evidence.suggests_rtos_uh |= regions(text.as_bytes()).any(|(region, range)| {
            region == Region::Comment
                && matches!(text.as_bytes()[range], [b'/', b'*', b'+' | b'-', b'A'..=b'Z', b'*' | b' ' | b'=', ..])
        });
        evidence
    }
}

/// A token and the four after it, which are empty beyond the end.
type Window<'a> = [&'a [u8]; 5];

/// Each window, as written and in upper case.
fn windows<'a>(code: &'a str, upper_case: &'a str) -> impl Iterator<Item = (Window<'a>, Window<'a>)> {
    let mut places = token_ranges(code).chain(std::iter::repeat_n(0..0, 4));
    let (mut written, mut upper) = (Window::default(), Window::default());
    let shifted = |[_, first, second, third, fourth]: Window<'a>, last| [first, second, third, fourth, last];
    std::iter::from_fn(move || {
        let place = places.next()?;
        written = shifted(written, &code.as_bytes()[place.clone()]);
        upper = shifted(upper, &upper_case.as_bytes()[place]);
        Some((written, upper))
    })
}

fn is_rtos_uh_device(name: &[u8]) -> bool {
    matches!(name, [b'A'..=b'D' | b'H' | b'F', b'0'..=b'9'] | b"ED" | b"RD" | b"XC" | b"LD" | b"TY")
}

/// How strongly these tokens, in upper case, speak for 1973 PEARL or against it.
fn weight_for_1973(tokens: Window, first_as_written: &[u8]) -> Option<i32> {
    let is_name = |token: &[u8]| token.first().is_some_and(u8::is_ascii_alphabetic);
    // The later family has its keywords in upper case only.
    let is_upper_case = || first_as_written == tokens[0];
    let weight = match tokens {
        [b"MODULE", b";", ..] | [b"MODULE", b"LIBRARY", _, b";", ..] => 5,
        [b"MODEND", b";", ..] if !is_upper_case() => 3,
        [b";", b"TASK", name, ..] if is_name(name) => 5,
        [b"DCL" | b"DECLARE", name, b"PROC" | b"PROCEDURE", ..] if is_name(name) => 3,
        [b"F" | b"B" | b"H", b"'", ..] => 2,
        [b"FI" | b"DONE", b";", ..] => 1,
        [b"VAL" | b"INT" | b"REAL" | b"BIN" | b"DEVICE" | b"DVC" | b"TASKNAME" | b"OPTR" | b"MOVE" | b"UPON", ..] => 1,
        [b"MODULE", b"(", ..] | [b"SHELLMODULE", ..] => -5,
        [b":", b"TASK", b";" | b"MAIN" | b"PRIO" | b"PRIORITY" | b"GLOBAL" | b"RESIDENT", ..] => -5,
        [b":", b"PROC" | b"PROCEDURE", ..] => -3,
        [b"FIXED" | b"FLOAT" | b"DATION" | b"SPC" | b"SPECIFY", ..] => -3,
        [b"FIN" | b"REPEAT" | b"PUT" | b"INIT" | b"RETURNS" | b"INV" | b"IDENT", ..] => -1,
        _ => return None,
    };
    (weight > 0 || is_upper_case()).then_some(weight)
}
