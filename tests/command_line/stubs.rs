//! `stubs`.

use crate::{Folder, assert_has, greeting};

const BUS: &str = "MODULE(bus); SYSTEM; so: StdOut; PROBLEM; SPC so DATION OUT SYSTEM ALPHIC;
DCL tty DATION OUT ALPHIC DIM(*,80) FORWARD CREATED(so);
TYPE board STRUCT [id FIXED, text CHAR(8)];
SPC fetch PROC(/* channel */ FIXED, ! counted from 1
               board IDENT) RETURNS(FIXED) GLOBAL;
SPC (low, high) FLOAT GLOBAL, watch TASK GLOBAL;
start: TASK MAIN;
  DCL message board;
  OPEN tty; PUT fetch(1, message) TO tty BY F(4), SKIP;
  IF message.id > 0 THEN ACTIVATE watch; low := high; FIN;
  __cpp__(\"reset();\");
END;
MODEND;
";

#[test]
fn the_stubs_compile_as_they_are_and_when_filled_in() {
    let folder = Folder::with(&[("bus.prl", BUS)]);
    folder.pearl2rs("convert bus.prl -o field-bus", 0);
    let (file, command) = ("field-bus/src/bin/station.rs", "stubs bus.prl -o field-bus/src/bin/station.rs");
    assert_has(&folder.pearl2rs(command, 0).stderr, "5 methods of `field_bus::Externals`");
    let stubs = folder.read(file);
    for part in [
        "/// SPC fetch PROC(/* channel */ FIXED, board IDENT) RETURNS(FIXED) GLOBAL;",
        "/// - `bus.prl:9`, in `start`",
        "/// SPC low FLOAT GLOBAL;",
        "/// SPC high FLOAT GLOBAL;",
        "/// reset();",
        "\"fetch\", \"watch\", \"low\", \"high\"",
    ] {
        assert_has(&stubs, part);
    }
    folder.cargo("field-bus", "fmt --check", 0);
    let unfilled = folder.cargo("field-bus", "run --quiet --bin station", 4).stderr;
    assert!(unfilled.contains("fetch is defined in no module") && !unfilled.contains("station.rs"), "{unfilled}");

    let (before, body) = stubs.split_once("missing(\"fetch\")").unwrap();
    folder.write(file, format!("{before}Ok(Fixed::new(42))\n    }}{}", body.split_once("\n    }").unwrap().1));
    assert_eq!(folder.cargo("field-bus", "run --quiet --bin station -- --skip-hooks", 0).stdout, "  42\n");

    let edited = folder.read(file);
    assert_has(&folder.pearl2rs(command, 1).stderr, "is never overwritten");
    assert_eq!(folder.read(file), edited);
}

#[test]
fn a_complete_program_needs_no_stubs() {
    let folder = Folder::with(&[("a.prl", &greeting("hello"))]);
    assert_has(&folder.pearl2rs("stubs a.prl", 0).stderr, "nothing was written");
    assert!(!folder.path("externals.rs").exists());
}
