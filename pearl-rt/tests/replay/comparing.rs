//! What is compared when, and what is said of a difference.

use pearl_rt::program::Options;
use pearl_rt::value::Duration;

use crate::tank::{Tank, line_of};
use crate::{Bench, captured};

/// The level rises at 2, which the task of that very instant sees. Its answer shows from the next row on.
const LOG: &str = "time,level,valve\n0,10,0\n1,,40\n2,30,40\n2.5,,0\n4,,\n";

#[test]
fn a_row_is_compared_before_its_inputs_are_set_and_before_the_timers() {
    let bench = Bench::new();
    let run = bench.run(bench.playing(LOG, &["Valve"]));
    assert_eq!((run.status, &*run.text), (0, "replayed 5 rows of log.csv: the program agrees in 5 comparisons\n"));
}

#[test]
fn a_difference_names_its_time_its_values_and_its_writer() {
    let bench = Bench::new();
    let run = bench.run_tank(Tank::opening_wider_by(5), bench.playing(LOG, &["valve"]));
    let writer = format!("last written by task CONTROL at tank.prl:{}", line_of("40 + self.extra_opening"));
    let expected = format!(
        "difference at @1.000, log.csv:3: VALVE is 45, expected 40; {writer}, @0.000\n\
         difference at @2.000, log.csv:4: VALVE is 45, expected 40; {writer}, @1.000\n\
         replayed 5 rows of log.csv: 2 differences in 5 comparisons\n  VALVE  2 of 5, the first at @1.000\n"
    );
    assert_eq!((run.status, run.text), (5, expected));
}

#[test]
fn the_writer_of_a_device_and_of_one_element_of_a_byte_image_is_known() {
    let bench = Bench::new();
    let table = "time,lamp,packed(1),packed(2),knocks\n0.5,0,1,1,1\n";
    bench
        .run(bench.playing(table, &["lamp", "packed", "knocks"]))
        .says(
            5,
            &format!("LAMP is 1, expected 0; last written by task CONTROL at tank.prl:{},", line_of("lamp.move_out")),
        )
        .says(
            5,
            &format!(
                "PACKED(2) is 40, expected 1; last written by task CONTROL at tank.prl:{},",
                line_of("packed.at(2)")
            ),
        )
        .says(5, "PACKED(1) is 0, expected 1; no task has written it")
        .says(5, "KNOCKS is 0, expected 1; no task has written it");
}

#[test]
fn an_empty_cell_keeps_the_expected_value_and_a_question_mark_drops_it() {
    let bench = Bench::new();
    bench
        .run(bench.playing("time,level,valve\n1,30,40\n2,,\n", &["valve"]))
        .says(5, "@2.000, log.csv:3: VALVE is 0, expected 40");
    bench.run(bench.playing("time,level,valve\n1,30,40\n2,,?\n3,,\n", &["valve"])).says(0, "agrees in 1 comparison\n");
}

#[test]
fn only_the_first_few_differences_are_shown_and_all_are_counted() {
    let (bench, rows) = (Bench::new(), (1..=500).map(|second| format!("{second},1,1\n")).collect::<String>());
    let run = bench.run(bench.playing(format!("time,valve,pump\n{rows}"), &["valve", "pump"]));
    run.says(5, "\n  VALVE  500 of 500, the first at @1.000\n  PUMP   0 of 500\n");
    assert_eq!(run.text.matches("difference at").count(), 5);
}

#[test]
fn margins_in_value_and_in_time_hold_up_to_their_ends() {
    let bench = Bench::new();
    let off_by_five =
        |margin| bench.run(bench.playing("time,valve\n1,45\n", &["valve"]).tolerance("valve", margin)).status;
    assert_eq!([5.0, 4.99].map(off_by_five), [0, 5]);
    // The valve shuts at 3: the first table expects that a second early, at its last row, and the second a second late.
    for table in ["time,level,valve\n1,,40\n2,,0\n", "time,level,valve\n1,,40\n4,,40\n"] {
        let with_margin = |millis| {
            let options = bench.playing(table, &["valve"]).script("2.5 set level 30");
            bench.run(options.time_tolerance("valve", Duration::from_millis(millis))).status
        };
        assert_eq!([1000, 999].map(with_margin), [0, 5], "{table}");
    }
    bench
        .run(bench.playing(LOG, &["valve"]).tolerance("level", 1.0))
        .says(2, "level has a tolerance, but is not compared");
}

#[test]
fn a_date_sets_the_clock_which_follows_summer_time() {
    let bench = Bench::new();
    let table = "time,seen,day\n2024-02-28 23:59:58,,\n2024-02-29 00:00:02,0:00:01,2024-02-29\n";
    bench.run(bench.playing(table, &["seen", "day"])).says(0, "agrees in 2 comparisons");
    let table =
        "time,seen\n2024-03-31T01:59:59+01:00,\n2024-03-31T03:00:00+02:00,1:59:59\n2024-03-31T03:00:02+02:00,3:00:02\n";
    bench
        .run(bench.playing(table, &["seen"]))
        .says(5, "at 2024-03-31 03:00:02 (@3.000), log.csv:4: SEEN is 3:00:01, expected 3:00:02");
    bench
        .run(bench.playing("time,seen\n8:00:05,8:00:04\n", &["seen"]).clock(pearl_rt::value::Clock::from_hms(8, 0, 0)))
        .says(0, "agrees");
}

#[test]
fn a_run_that_ends_before_all_is_compared_does_not_pass() {
    let bench = Bench::new();
    bench
        .run(bench.playing(LOG, &["valve"]).script("1.5 stop"))
        .says(5, "the run ended at @1.500, after 2 of the 5 rows of log.csv");
    bench.run(bench.playing(LOG, &["valve"]).script("4 stop")).says(0, "agrees in 5");
    bench.run(Options::new().simulate().script("1 stop\n2 expect valve 40")).says(5, "before the `expect` at script:2");
}

#[test]
fn a_script_expects_values_in_the_order_of_its_lines() {
    let bench = Bench::new();
    let run = |script: &str| bench.run(Options::new().simulate().script(&format!("{script}\n9 stop")));
    let passing =
        run("1 EXPECT valve 40\n1 expect grid(1, 2) 0\n1 set grid 1, 2\n1 expect grid 1, 2, 0\n2 expect lamp B'1'");
    assert_eq!((passing.status, &*passing.text), (0, ""));
    run("1 set tag 'a, b'\n2 expect tag 'a, c'")
        .says(5, "@2.000, script:2: TAG is 'a, b', expected 'a, c'; last set from outside");
    run("1 expect valv 1\n2 expect valve\n3 expect valve 'x'\n4 expect valve 1, 2")
        .says(2, "script:1: the program has no variable, device or interrupt `valv`; did you mean VALVE?")
        .says(2, "script:2: `expect` needs a name and a value")
        .says(2, "script:3: `'x'` is not a number")
        .says(2, "script:4: 2 values are too many");
}

#[tokio::test]
async fn a_host_that_runs_beside_the_program_gets_the_differences() {
    let bench = Bench::new();
    let running =
        pearl_rt::start(Tank::default(), captured(bench.playing("time,valve\n1,40\n3,40\n", &["valve"])).0).unwrap();
    running.advance(Duration::from_millis(1500)).await;
    running.program().level.set(pearl_rt::value::Float32::new(50.0));
    let outcome = running.finish().await;
    assert_eq!((outcome.exit_status(), outcome.differences().len()), (5, 1));
    assert!(outcome.differences()[0].contains("VALVE is 0, expected 40"));
}

#[test]
fn the_report_is_written_however_the_run_ends_and_overwrites_no_input() {
    let bench = Bench::new();
    let verdict = |options: Options| {
        bench.run(options.report(bench.path("page.html")));
        let page = bench.read("page.html");
        page.split_once("<h1>").and_then(|(_, rest)| rest.split_once('<')).unwrap().0.to_owned()
    };
    assert_eq!(verdict(bench.playing(LOG, &["valve"])), "The program agrees");
    assert_eq!(verdict(bench.playing(LOG, &["valv"])), "The run did not start");
    assert_eq!(verdict(bench.playing(LOG, &["level"])), "The program differs");
    assert_eq!(verdict(bench.playing(LOG, &[])), "Nothing was compared");
    assert_eq!(verdict(bench.playing("time,knocks,knock\n1,32767,1\n2,,\n", &[])), "The run failed");
    bench.run(bench.playing(LOG, &[]).report(bench.path("log.csv"))).says(2, "--report would overwrite log.csv");
    assert_eq!(bench.read("log.csv"), LOG);
    bench.run(bench.playing(LOG, &[]).lcov(bench.path("lcov.info"))).says(2, "convert it with --coverage");
}
