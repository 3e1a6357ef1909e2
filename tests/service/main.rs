//! A converted program as a process that runs for long: its signals, its trace, its clock, systemd and its socket.
//!
//! Each test waits for what must happen, so none depends on how fast the machine is.
#![cfg(target_os = "linux")]

mod console;
mod process;
#[path = "../support/mod.rs"]
mod support;

use std::fs;
use std::os::unix::net::UnixDatagram;
use std::time::{SystemTime, UNIX_EPOCH};

use process::{PATIENCE, Service, wait_for};

#[test]
fn a_hangup_stops_it_in_order() {
    let mut service = Service::running(&["--trace", "trace.json"]);
    service.signal("HUP");
    assert_eq!(service.status(), Some(0));
    assert!(serde_json::from_str::<serde_json::Value>(&service.read("trace.json")).is_ok());
}

#[test]
fn under_nohup_it_ignores_a_hangup() {
    let mut service = Service::start_by(&["nohup"], &["--console-socket", "console"], &[]);
    service.await_output("running");
    service.signal("HUP");
    console::assert_cycles_go_on(&service);
    service.signal("TERM");
    assert_eq!(service.status(), Some(0));
}

#[test]
fn a_kill_leaves_a_trace_of_whole_records() {
    let mut service = Service::running(&["--trace", "trace.json"]);
    wait_for(|| service.read("trace.json").contains("\"cycle\""));
    service.signal("KILL");
    assert_eq!(service.status(), None);
    let records: Vec<serde_json::Value> = serde_json::from_str(&(service.read("trace.json") + "]")).unwrap();
    assert!(records.iter().any(|record| record["name"] == "running"));
}

/// A zone whose clock goes from 2:00 to 3:00 in so many seconds.
fn zone_with_summer_time_in(seconds: i64) -> String {
    let now = SystemTime::now().duration_since(UNIX_EPOCH).unwrap().as_secs() as i64;
    let east = (7200 - seconds - now + 43_200).rem_euclid(86_400) - 43_200;
    let (mut year, mut day) = (1970, (now + east) / 86_400);
    let length = |year: i64| if year % 4 == 0 { 366 } else { 365 };
    while day >= length(year) {
        (year, day) = (year + 1, day - length(year));
    }
    let (sign, offset) = (if east < 0 { '+' } else { '-' }, east.abs());
    format!("WIN{sign}{}:{:02}:{:02}SUM,{day}/2,{}/3", offset / 3600, offset / 60 % 60, offset % 60, (day + 100) % 365)
}

#[test]
fn a_time_that_summer_time_skips_comes_when_it_begins() {
    process::binary();
    // A start that was too slow to see winter time proves nothing, and is tried again with more time.
    for lead in [2, 10, 50] {
        let mut service = Service::start_by(&[], &["--start", "summer"], &[("TZ", &zone_with_summer_time_in(lead))]);
        service.await_output("\n");
        if service.read("stdout").starts_with(" 1:59:") {
            assert_eq!(service.status(), Some(0));
            let output = service.read("stdout");
            return assert!(output.lines().nth(1).is_some_and(|fired| fired.starts_with(" 3:0")), "{output}");
        }
    }
    panic!("the program never started in winter time");
}

#[test]
fn systemd_hears_that_it_is_ready_alive_and_stopping() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notify");
    let manager = UnixDatagram::bind(&path).unwrap();
    manager.set_read_timeout(Some(PATIENCE)).unwrap();
    let mut states = std::iter::repeat_with(|| {
        let mut state = [0; 64];
        let length = manager.recv(&mut state).unwrap();
        String::from_utf8_lossy(&state[..length]).into_owned()
    });
    let environment = [("NOTIFY_SOCKET", path.to_str().unwrap()), ("WATCHDOG_USEC", "400000")];
    let mut service = Service::start_by(&[], &[], &environment);
    assert_eq!(states.by_ref().take(3).collect::<Vec<_>>(), ["READY=1", "WATCHDOG=1", "WATCHDOG=1"]);
    service.signal("TERM");
    assert_eq!(states.find(|state| state != "WATCHDOG=1").unwrap(), "STOPPING=1");
    assert_eq!(service.status(), Some(0));
}

#[test]
fn the_watchdog_goes_unfed_while_a_task_is_stuck() {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("notify");
    let manager = UnixDatagram::bind(&path).unwrap();
    manager.set_nonblocking(true).unwrap();
    let count_messages = || std::iter::from_fn(|| manager.recv(&mut [0; 64]).ok()).count();
    let service = Service::stuck(&[("NOTIFY_SOCKET", path.to_str().unwrap()), ("WATCHDOG_USEC", "4")]);
    let at_first = count_messages();
    // This comes after a hundred looks at the task, each of which would feed the watchdog if it were alive.
    service.await_errors("has been in a call that blocks");
    let since = count_messages();
    // Besides READY, a look that was under way and the next may still tell of the task's start.
    assert!(at_first + since > 0 && since <= 3, "{at_first} messages, and then {since}");
}

#[test]
fn a_simulated_device_is_listed_or_else_refused() {
    let service = Service::running(&[]);
    service.await_errors("simulated devices: probe\n");

    let mut refused = Service::start(&["--strict"]);
    assert_eq!((refused.status(), refused.read("stdout").as_str()), (Some(2), ""));
    assert!(refused.read("stderr").contains("simulated devices: probe\n"));

    let values = tempfile::NamedTempFile::new().unwrap();
    fs::write(&values, "1\n").unwrap();
    let bound = Service::running(&["--strict", "--device", &format!("probe=file:{}", values.path().display())]);
    assert!(!bound.read("stderr").contains("probe"));
}
