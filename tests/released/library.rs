//! Uses each released item of the library `pearl2rs`, as a build script does.

use std::fmt::{Debug, Display};
use std::process::ExitCode;

use pearl2rs::{Dialect, Error, Report, Transpiler};

use crate::{assert_has, fixture};

const _: fn(&Transpiler, &str) -> Result<(), Error> = Transpiler::build_module;
const _: fn() -> ExitCode = pearl2rs::cli::main;
const _: fn() = || {
    fn is_builder<T: Clone + Debug + Default + Send + Sync>() {}
    fn is_choice<T: Copy + Debug + Display + Eq + Send + Sync>() {}
    fn is_report<T: Debug + Display + Send + Sync>() {}
    fn is_error<T: std::error::Error + Send + Sync + 'static>() {}
    is_builder::<Transpiler>();
    is_choice::<Dialect>();
    is_report::<Report>();
    is_error::<Error>();
};

fn faulty() -> Transpiler {
    let transpiler = Transpiler::new([fixture("sources/faulty.prl")]).dialect(Dialect::Pearl90);
    transpiler.include_folder(fixture("sources/include")).define("SIZE", Some("3")).cards()
}

#[test]
fn a_report_holds_the_warnings() {
    let report: Report = faulty().check().unwrap();
    assert!(!report.is_empty());
    assert_has(&report.to_string(), "P040");
    // The enum is exhaustive, so a further variant would break this match.
    let name = match report.dialect() {
        Dialect::Pearl73 => "73",
        Dialect::Pearl90 => "90",
        Dialect::RtosUh => "rtos-uh",
    };
    assert_eq!((name, report.dialect().to_string().as_str()), ("90", "90"));
}

#[test]
fn each_failure_has_its_variant() {
    let folder = tempfile::tempdir().unwrap();
    let variant = |result: Result<Report, Error>| match result {
        Ok(_) => "none",
        Err(Error::Source(report)) if <Box<Report>>::to_string(&report).contains("P010") => "source",
        Err(Error::Usage(message)) if String::as_str(&message).contains("absent.prl") => "usage",
        Err(Error::Output(message)) if String::as_str(&message).contains("lib.rs") => "output",
        Err(other) => panic!("{other}"),
    };
    assert_eq!(variant(faulty().define("BROKEN", None).check()), "source");
    assert_eq!(variant(Transpiler::new(["absent.prl"]).check()), "usage");
    assert_eq!(variant(faulty().convert(folder.path().join("out"))), "none");
    std::fs::write(folder.path().join("out/src/lib.rs"), "// edited").unwrap();
    assert_eq!(variant(faulty().convert(folder.path().join("out"))), "output");
}
