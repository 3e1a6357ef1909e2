//! Recordings, and that they replay.

use pearl_rt::program::Options;
use pearl_rt::value::{Clock, Duration};

use crate::Bench;
use crate::tank::Tank;

const SCRIPT: &str =
    "0 set level 5\n1.5 set gauge 1, 2, 3\n2 set level 30.25\n2 trigger knock\n3 trigger knock\n4 stop";
const NAMES: [&str; 6] = ["level", "gauge", "knock", "valve", "lamp", "sum"];
const OUTPUTS: [&str; 3] = ["valve", "lamp", "sum"];

fn replaying(bench: &Bench, compared: &[&str]) -> Options {
    Options::new().simulate().replay(bench.path("out.csv")).compare(compared.iter().copied())
}

#[test]
fn inputs_are_written_at_their_times_and_outputs_just_after() {
    let bench = Bench::new();
    let run = bench.run(Options::new().simulate().script(SCRIPT).record(bench.path("out.csv"), &NAMES));
    run.says(0, "recorded 8 rows in out.csv; replay it with --compare VALVE,LAMP,SUM\n");
    let expected = "time,LEVEL,GAUGE,KNOCK,VALVE,LAMP,SUM\n0,5.0,,,0,,0\n0.001,,,,40,1,\n1.5,,1,,,,\n2,30.25,1|2,1,,,\n\
                    2.001,,,,0,0,12\n3,,3,1,,,\n3.001,,,,,,1233\n4,,,,,,\n";
    assert_eq!(bench.read("out.csv"), expected);
    bench.run(replaying(&bench, &OUTPUTS)).says(0, "the program agrees");
    bench.run_tank(Tank::opening_wider_by(1), replaying(&bench, &OUTPUTS)).says(5, "@0.001");
}

#[test]
fn a_recording_at_an_interval_has_full_rows_and_carries_the_clock() {
    let bench = Bench::new();
    let options = Options::new().simulate().clock(Clock::from_hms(23, 59, 58)).script("0.5 set level 30\n4 stop");
    bench.run(options.record(bench.path("out.csv"), &["level", "pump", "seen"]).record_every(Duration::from_secs(2)));
    let expected = "time,LEVEL,PUMP,SEEN\n2000-01-01 23:59:58,0.0,0,0:00:00\n2000-01-01 23:59:58.5,30.0,?,?\n\
                    2000-01-02 00:00:00,,0,23:59:59\n2000-01-02 00:00:02,,0,0:00:01\n";
    assert_eq!(bench.read("out.csv"), expected);
    bench.run(replaying(&bench, &["pump", "seen"])).says(0, "the program agrees");
}

#[test]
fn text_stays_text_and_every_type_reads_back() {
    let bench = Bench::new();
    let script = "1 set tag '=1+\"2\",'\n1 set flags B'0010'\n1 set pause -1.5 SEC\n1 set gauge -5 SEC\n1 set grid 0, -7\n2 stop";
    bench.run(
        Options::new()
            .simulate()
            .script(script)
            .record(bench.path("out.csv"), &["tag", "flags", "pause", "gauge", "grid(1,2)"]),
    );
    let recording = bench.read("out.csv");
    assert!(
        recording.contains("\"GRID(1,2)\"\n0,'',B'0000',0,,0\n1,\"'=1+\"\"2\"\",'\",B'0010',-1.5, -5 SEC,-7\n"),
        "{recording}"
    );
    bench.run(replaying(&bench, &[]).record(bench.path("again.csv"), &[]));
    assert_eq!(bench.read("again.csv"), recording);
}

#[test]
fn without_names_all_simple_ones_are_recorded() {
    let bench = Bench::new();
    bench.run(Options::new().simulate().script("1 stop").record(bench.path("out.csv"), &[]));
    let header = "time,GAUGE,LAMP,DAY,FLAGS,KNOCKS,LEVEL,PAUSE,PUMP,SEEN,SUM,TAG,VALVE,KNOCK";
    assert_eq!(bench.read("out.csv").lines().next(), Some(header));
}

#[test]
fn a_recording_in_real_time_has_dates_and_replays() {
    let bench = Bench::new();
    let script = "0 set level 5\n0.02 set gauge 4\n0.05 trigger knock\n0.3 stop";
    bench.run(Options::new().script(script).record(bench.path("out.csv"), &NAMES));
    let recording = bench.read("out.csv");
    assert!(
        recording.starts_with("real time,LEVEL,") && recording.lines().nth(1).unwrap().contains(':'),
        "{recording}"
    );
    // A busy machine may be later than the usual margin allows.
    let patient =
        OUTPUTS.iter().fold(replaying(&bench, &OUTPUTS), |it, name| it.time_tolerance(name, Duration::from_mins(1)));
    bench.run(patient).says(0, "the program agrees");
}

#[cfg(target_os = "linux")]
#[test]
fn a_full_disk_fails_the_run() {
    let options = Options::new().simulate().script("1 stop").record("/dev/full", &["valve"]);
    Bench::new().run(options).says(4, "the recording /dev/full is incomplete");
}
