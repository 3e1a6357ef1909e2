//! The options of the command line, which a program knows by name even without the feature.

pub(in crate::program) const HELP: &str = "\
Replay:
  --replay FILE            Feed the program a table: the time, and a column for each variable, device or interrupt
  --compare NAME,...       The columns that hold expected values
  --tolerance [NAME=]X     How far a value may be off, as in 0.5 or valve=2%
  --time-tolerance [NAME=]SECONDS
                           How much too early or too late it may come
  --map FILE               Names, scales and tolerances for the table's own headings
  --record FILE            Write such a table
  --record-names NAME,...  Its columns; by default those of --replay, or else all
  --record-every SECONDS   A row at this interval, instead of one for each change
  --report FILE            Write a web page with the verdict, plots, tasks and coverage
  --lcov FILE              Write the coverage as LCOV
  --decimal, --dates, --times, --summer-time, --encoding
                           How the table is written, where it does not show that; a message says what to give";

const OPTIONS: [&str; 15] = [
    "replay",
    "compare",
    "tolerance",
    "time-tolerance",
    "map",
    "record",
    "record-names",
    "record-every",
    "report",
    "lcov",
    "decimal",
    "dates",
    "times",
    "summer-time",
    "encoding",
];

/// The option of this name, without its dashes. Each takes a value.
pub(in crate::program) fn option(name: &str) -> Option<&'static str> {
    OPTIONS.into_iter().find(|&option| option == name)
}
