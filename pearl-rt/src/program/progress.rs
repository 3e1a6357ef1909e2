//! The line on a terminal that shows how far a long simulation has come.

use std::io::{self, IsTerminal};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use crate::base::lock;
use crate::device;
use crate::task::machine::Time;
use crate::task::{Instance, context, instance};

/// A shorter run shows nothing.
const FIRST_SHOWN: Duration = Duration::from_secs(1);
const INTERVAL: Duration = Duration::from_millis(250);

#[derive(Default)]
struct Progress {
    end: Mutex<Option<Time>>,
    is_over: Mutex<bool>,
}

/// The run will end by this time.
pub(super) fn note_end(time: Time) {
    let progress = instance::local::<Progress>();
    let mut end = lock(&progress.end);
    *end = Some(end.map_or(time, |end| end.min(time)));
}

/// Does nothing unless time is simulated and standard error is a terminal.
pub(super) fn show(instance: &Arc<Instance>) {
    if !instance.clock.is_simulated
        || !io::stderr().is_terminal()
        || std::env::var_os("TERM").is_some_and(|it| it == "dumb")
    {
        return;
    }
    let (progress, handle) = context::enter(instance.clone(), || {
        instance::on_exit(|| {
            *lock(&instance::local::<Progress>().is_over) = true;
            device::show_status("");
        });
        (instance::local::<Progress>(), instance::handle())
    });
    let (began, mut shown) = (Instant::now(), 0);
    let mut update = move || {
        let (now, is_over) = (instance::elapsed().micros(), lock(&progress.is_over));
        // While time stands still, the program may be waiting for what the user types.
        let is_moving = std::mem::replace(&mut shown, now) < now;
        if !*is_over {
            device::show_status(&if is_moving {
                line(now, *lock(&progress.end), began.elapsed())
            } else {
                String::new()
            });
        }
        !*is_over
    };
    // The run goes on without it if there is no thread to be had.
    _ = thread::Builder::new().name("pearl-progress".into()).spawn(move || {
        thread::sleep(FIRST_SHOWN);
        while handle.enter(&mut update) == Some(true) {
            thread::sleep(INTERVAL);
        }
    });
}

fn line(now: Time, end: Option<Time>, spent: Duration) -> String {
    let (seconds, speed) = (now as f64 / 1e6, now as f64 / spent.as_micros() as f64);
    let pace = format!("speed {speed:.*}x", if speed < 10.0 { 2 } else { 0 });
    match end.map(|end| end as f64 / 1e6).filter(|&end| end >= seconds) {
        Some(end) => {
            let (part, left) = ((100.0 * seconds / end).floor(), ((end - seconds) / speed).ceil());
            format!("simulated {} of {} ({part}%), {pace}, {} left", span(seconds), span(end), span(left))
        }
        None => format!("simulated {}, {pace}", span(seconds)),
    }
}

fn span(seconds: f64) -> String {
    let seconds = seconds as u64;
    let clock = format!("{}:{:02}:{:02}", seconds / 3600 % 24, seconds / 60 % 60, seconds % 60);
    if seconds < 86_400 { clock } else { format!("{} d {clock}", seconds / 86_400) }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_line_has_the_time_the_speed_and_what_is_left() {
        let (hour, spent) = (3_600_000_000, Duration::from_secs(30));
        assert_eq!(
            line(6 * hour, Some(48 * hour), spent),
            "simulated 6:00:00 of 2 d 0:00:00 (12%), speed 720x, 0:03:30 left"
        );
        assert_eq!(line(15_000_000, None, spent), "simulated 0:00:15, speed 0.50x");
    }
}
