//! The date, and schedules under a clock that is set.

use pearl_rt::pearl90::rtos::cmd_exw;
use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

fn at(hour: i64, minute: i64) -> Clock {
    Clock::from_hms(hour, minute, 0)
}

fn set_clock(time: &str) {
    assert!(!cmd_exw(format!("CLOCKSET {time}").as_str()));
}

fn from(hour: i64, minute: i64) -> Options {
    Options::new().simulate().clock(at(hour, minute))
}

#[test]
fn midnight_month_ends_and_leap_days_follow_from_the_date() {
    for (year, days) in [(2024, "0 2024-02-29, 0 2024-03-01"), (2100, "0 2100-03-01, 0 2100-03-02")] {
        let program = rig!(PEARL_90, |p| {
            main: 10 => { for _ in 0..2 { resume_when(Schedule::at(at(0, 0))).await; p.say(today()); } }
        });
        assert_eq!(program.run(from(23, 0).date(year, 2, 28)).log(), days);
    }
    let refusal = pearl_rt::run(rig!(PEARL_90, |p| { main: 10 => {} }), Options::new().date(2023, 2, 29));
    assert_eq!(refusal.unwrap_err().to_string(), "there is no day 2023-02-29");
}

#[test]
fn when_the_clock_goes_forward_a_skipped_time_comes_at_once_and_durations_stay() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => {
            p.a.activate().when(Schedule::at(at(2, 30))).await;
            p.b.activate().when(Schedule::at(at(3, 10)).every(secs(600)).until(at(3, 20))).await;
            p.c.activate().when(Schedule::after(secs(3600))).await;
            set_clock("3:00");
        }
        a: 20 => { p.say("skipped"); }
        b: 20 => { p.say("at"); }
        c: 20 => { p.say("after"); }
    });
    assert_eq!(program.run(from(2, 0)).log(), "10800 skipped, 11400 at, 12000 at, 14400 after");
}

#[test]
fn when_the_clock_goes_back_a_time_comes_once() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => {
            p.a.activate().await;
            p.b.activate().when(Schedule::at(at(3, 30))).await;
            p.c.activate().when(Schedule::all(secs(3600)).until(at(3, 10))).await;
            resume_after(secs(3500)).await;
            set_clock("1:58:20");
        }
        a: 20 => { for _ in 0..2 { delay_until(at(2, 30)).await; p.say(today()); } }
        b: 20 => { p.say("b"); }
        c: 20 => { p.say("c"); }
    });
    assert_eq!(program.run(from(2, 0)).log(), "7200 c, 9000 2000-01-01, 7200 c, 10800 c, 12600 b, 9000 2000-01-02");
}

#[test]
fn after_a_wrong_clock_is_corrected_each_time_comes_when_the_clock_next_shows_it() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => {
            p.a.activate().when(Schedule::at(at(6, 0))).await;
            p.b.activate().when(Schedule::at(at(10, 0))).await;
            set_clock("9:00");
        }
        a: 20 => { p.say(today()); }
        b: 20 => { p.say(today()); }
    });
    assert_eq!(program.run(from(0, 0)).log(), "36000 2000-01-01, 21600 2000-01-02");
}
