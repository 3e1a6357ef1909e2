//! The names that a program may use without declaring them, as an editor shows them.

use super::index::{NameKind, SymbolId};
use super::snapshot::Snapshot;
use crate::source::{Dialect, Span};

/// Names with blanks between them, what follows each in a declaration, and what they mean.
type Group = (&'static str, &'static str, &'static str);

const PEARL_73: &[Group] = &[
    ("TIME", " CLOCK", "The time of day"),
    ("DATE", " STRING(10)", "The date, as YYYY-MM-DD"),
    ("SQRT SIN COS TAN ATAN EXP LN", "(REAL) REAL", "A mathematical function"),
    ("NOML", "(BIN) INT", "The position of the leftmost 1, or 0"),
    ("SUBLBIT", "(BIN, first INT, count INT) BIN", "Some bits, counted from the left"),
    ("SUBRBIT", "(BIN, first INT, count INT) BIN", "Some bits, counted from the right"),
    ("FILENAME FILETYPE", "(FILE) STRING", "The name or the type of the data set"),
    ("FILEPAGES FILELINES FILECHARS", "(FILE) INT", "A limit of the data set, or 0"),
    ("CURPAGE CURLINE CURCHAR", "(FILE) INT", "The position in the data set"),
    ("ISOPEN ISLOCKED ATEND", "(FILE) BIN(1)", "The state of the file"),
    ("OVERFLOW ZERODIVIDE BOUNDS NILREFERENCE CONVERSION ENDOFFILE IOERROR", " SIGNAL", "A signal of the system"),
];

const PEARL_90: &[Group] = &[("NOW", " CLOCK", "The time of day"), ("DATE", " CHAR(10)", "The date, as YYYY-MM-DD")];

const RTOS_UH: &[Group] = &[
    ("NOW", " CLOCK", "The time of day"),
    ("DATE", " CHAR(10)", "The date, as dd-mm-yyyy"),
    ("REFADD", "(REF, count)", "Moves a reference by so many of its targets"),
    ("ST", "(dation) RETURNS(FIXED(15))", "The status of the last transfer"),
    ("REWIND APPEND", "(dation)", "Goes to the start or the end of a file"),
    ("SYNC", "(dation)", "Writes out what is buffered"),
    ("SEEK SAVEP", "(dation, position)", "Sets or stores the position, in bytes from 0"),
    ("SET_DATION ASSIGN IDF_DATION", "(dation, name)", "Sets or stores the name of the file or device"),
    ("LEN BEG", "(string) RETURNS(FIXED(15))", "A procedure for strings"),
    ("MID", "(string, FIXED, FIXED) RETURNS(CHAR(255))", "A part of a string"),
    ("INSTR CMPW", "(string, FIXED, FIXED, string, FIXED, FIXED) RETURNS(FIXED(15))", "Compares parts of two strings"),
    ("KON INSER", "(string, FIXED, FIXED, string, FIXED, FIXED) RETURNS(CHAR(255))", "Joins parts of two strings"),
    ("CMD_EXW", "(command) RETURNS(BIT(1))", "Gives a command to the shell, and tells whether it failed"),
    ("TASKST", "(name) RETURNS(BIT(32))", "The state of a task"),
    ("SETPRI GETPRI", "(FIXED) RETURNS(FIXED(15))", "Sets or gives the priority of the calling task"),
    ("RANF DRANF", "(seed, seed) RETURNS(FLOAT)", "A random number"),
    ("TORTOS TOIEES", "(FLOAT IDENT)", "Leaves the value as it is, since floats are IEEE here"),
    ("SETPIX GETPIX", "(x, y, colour)", "Sets or stores a pixel"),
    ("LINE", "(x1, y1, x2, y2, colour)", "Draws a line"),
    ("PI", " FLOAT", "The number π"),
    (
        "ASIN ACOS SINH COSH ATANH LD LG EXPM1 LNP1 TENTOX TWOTOX NEG INT INTRZ",
        "(FLOAT) RETURNS(FLOAT)",
        "A mathematical function",
    ),
];

pub(super) struct Predefined {
    pub name: &'static str,
    pub declaration: String,
    pub meaning: &'static str,
}

pub(super) fn all(dialect: Dialect) -> impl Iterator<Item = Predefined> {
    groups(dialect).iter().flat_map(|&(names, attributes, meaning)| {
        names.split(' ').map(move |name| Predefined { name, declaration: format!("{name}{attributes}"), meaning })
    })
}

pub(super) fn has(dialect: Dialect, word: &str) -> bool {
    groups(dialect).iter().any(|(names, ..)| names.split(' ').any(|name| name == word))
}

/// The word at the cursor, if it is a predefined name that the program gives no meaning of its own.
pub(super) fn at(snapshot: &Snapshot, cursor: Span) -> Option<(Span, Predefined)> {
    let index = snapshot.index();
    let tokens = index.tokens(cursor.file);
    let word = tokens.word_at(cursor.start)?;
    let is_only_specified = |id: SymbolId| {
        let symbol = index.definition(id);
        symbol.is_specification && symbol.node.is_none() && symbol.kind == NameKind::Procedure
    };
    let is_free = tokens.before(word, 1) != "." && tokens.list[word].symbol.is_none_or(is_only_specified);
    let found = all(snapshot.program.dialect).find(|predefined| is_free && predefined.name == tokens.text(word))?;
    Some((tokens.list[word].span, found))
}

fn groups(dialect: Dialect) -> &'static [Group] {
    match dialect {
        Dialect::Pearl73 => PEARL_73,
        Dialect::Pearl90 => PEARL_90,
        Dialect::RtosUh => RTOS_UH,
    }
}

#[test]
fn the_checkers_know_each_of_these_names() {
    use crate::diagnostic::codes;
    for (dialect, program) in [
        (Dialect::Pearl73, "MODULE; PROBLEM; TASK T: BEGIN CALL ?(1); END; MODEND;"),
        (Dialect::Pearl90, "MODULE(m); PROBLEM; t: TASK; CALL ?(1); END; MODEND;"),
        (Dialect::RtosUh, "MODULE(m); PROBLEM; t: TASK; CALL ?(1); END; MODEND;"),
    ] {
        let is_known = |name: &str| {
            let (_, report) =
                crate::pipeline::Job::of_text(dialect, &program.replace('?', name)).check_despite_errors();
            report.diagnostics.iter().all(|found| ![codes::UNDECLARED, codes::SYNTAX].contains(&found.code))
        };
        assert!(!is_known("OTHER"));
        all(dialect).for_each(|predefined| assert!(is_known(predefined.name), "{}", predefined.name));
    }
}
