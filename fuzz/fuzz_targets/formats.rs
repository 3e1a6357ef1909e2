//! Any text as the format of input and output statements, in both families.
#![no_main]

use pearl2rs::Dialect;
use pearl2rs_fuzz::translate;

libfuzzer_sys::fuzz_target!(|format: &str| {
    let early = format!(
        "MODULE; PROBLEM; TASK MAIN GLOBAL: BEGIN DCL N INT, X REAL, S STRING(3), V (2) BIN(4), D DUR;
         DCL KEPT FORMAT := F'{format}'; WRITE (N, X, S, V, D) FORMAT F'{format}'; READ N FORMAT KEPT; END; MODEND;"
    );
    _ = translate(Dialect::Pearl73, early.as_bytes());
    let late = format!(
        "MODULE(m); SYSTEM; c: Console; PROBLEM; SPC c DATION INOUT SYSTEM ALPHIC;
         DCL d DATION INOUT ALPHIC DIM(*,80) FORWARD CREATED(c); DCL n FIXED, x FLOAT, s CHAR(3), v(2) BIT(4), t DUR;
         m: TASK MAIN; PUT n, x, s, v, t TO d BY {format}; CONVERT n FROM s BY {format}; END; MODEND;"
    );
    _ = translate(Dialect::Pearl90, late.as_bytes());
});
