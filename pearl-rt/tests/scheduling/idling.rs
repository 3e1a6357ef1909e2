//! Tasks that never wait. A day of them would take hours if its time were not skipped.

use std::sync::atomic::{AtomicU64, Ordering::Relaxed};

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

const DAY: i64 = 86_400;

fn impatient() -> Options {
    Options::new().simulate().idle_after(millis(2))
}

#[test]
fn urgent_tasks_keep_their_times_beside_an_idle_task() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => {
            p.a.activate().await;
            for _ in 0..3 {
                resume_after(secs(DAY / 4) + millis(7)).await;
                p.say("main");
            }
            p.a.terminate().await;
        }
        a: 255 => { loop { checkpoint_async().await; } }
    });
    let run = program.run(impatient());
    assert_eq!(run.remarked("task a idles in its loop at"), "21600.007 main, 43200.014 main, 64800.021 main");
    assert!(!run.errors.contains("warning"), "{}", run.errors);
}

#[test]
fn a_busy_wait_in_an_ordinary_fn_ends_at_the_event_that_ends_it() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => {
            p.a.activate().when(Schedule::after(secs(600)).every(secs(600))).await;
            for goal in [50, 100] {
                while p.count.get() < goal {
                    checkpoint();
                }
                p.say(goal);
            }
            p.a.prevent().await;
        }
        a: 10 => { p.add_one(); }
    });
    assert_eq!(program.run(impatient()).remarked("idles"), "30000 50, 60000 100");
}

#[test]
fn a_loop_that_polls_sees_every_event_and_what_it_then_computes_takes_its_usual_time() {
    let program = rig!(RTOS_UH, |p| {
        main: 20 => {
            p.a.activate().when(Schedule::after(secs(1)).every(millis(10)).during(secs(20))).await;
            let mut seen = 0;
            while seen < 2001 {
                checkpoint_async().await;
                (0..20).for_each(|_| checkpoint());
                if p.count.get() == 1 {
                    p.count.set(0);
                    seen += 1;
                }
            }
            p.say(seen);
            p.a.activate().when(Schedule::after(secs(5))).await;
            (0..150_000).for_each(|_| checkpoint());
            p.say("computed");
        }
        a: 10 => { p.add_one(); }
    });
    assert_eq!(program.run(impatient()).remarked("idles"), "21 2001, 21.001 computed");
}

#[test]
fn a_busy_wait_on_the_clock_ends_at_its_millisecond() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => {
            p.a.activate().when(Schedule::after(secs(30))).await;
            while now() < Clock::from_hms(0, 1, 0) + millis(123) {
                checkpoint_async().await;
            }
            p.say("main");
        }
        a: 10 => { p.say("a"); }
    });
    assert_eq!(program.run(impatient()).remarked("idles"), "30 a, 60.123 main");
}

#[test]
fn tasks_that_activate_each_other_let_a_day_pass() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => { p.a.activate().await; resume_after(secs(DAY - 1)).await; p.say("woken"); p.add_one(); }
        a: 200 => { p.b.activate().await; }
        b: 200 => { if p.count.get() == 0 { p.a.activate().await; } }
    });
    assert_eq!(program.run(impatient()).remarked("idles"), "86399 woken");
}

#[test]
fn a_cyclic_computation_is_not_taken_to_idle() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.b.activate().await; p.a.activate().when(Schedule::all(secs(1)).during(secs(3))).await; }
        a: 20 => { (0..150_000).for_each(|_| checkpoint()); p.say("a"); }
        b: 255 => { loop { checkpoint_async().await; } }
    });
    let run = program.run(impatient().script("4 stop"));
    assert_eq!(run.remarked("idles"), "0.001 a, 1.001 a, 2.001 a, 3.001 a");
}

#[test]
fn equal_tasks_that_idle_still_take_turns() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => { p.a.activate().await; loop { checkpoint_async().await; } }
        a: 20 => { while p.count.get() == 0 { checkpoint_async().await; } p.say("seen"); p.main.terminate().await; }
    });
    let run = program.run(impatient().script("30 set count 1"));
    assert!(["30 seen", "30.05 seen", "30.1 seen"].contains(&run.log.as_str()), "{}", run.log);
    assert!(!run.errors.contains("warning"), "{}", run.errors);
}

#[test]
fn a_task_that_starves_others_is_named_once_with_its_line() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => { p.a.activate().await; p.b.activate().await; loop { checkpoint(); } }
        a: 20 => { p.say("never"); }
        b: 10 => { p.say("never"); }
    });
    let run = program.run(impatient().script("10 print count\n20 print count\n30 stop"));
    assert_eq!(run.remarked("does not wait, and keeps these from running: b, a\n"), "");
    assert!(run.errors.contains("warning: task main at pearl-rt/tests/scheduling/idling.rs:"), "{}", run.errors);
}

#[test]
fn a_script_can_suspend_a_busy_task() {
    let program = rig!(PEARL_90, |p| { main: 10 => { while p.count.get() == 0 { checkpoint(); } p.say("main"); } });
    assert_eq!(program.script("0.001 suspend main\n5 set count 1\n7 continue main").log(), "7 main");
}

#[tokio::test]
async fn a_host_steps_past_an_idle_task() {
    let program = rig!(PEARL_90, |p| { main: 10 => { loop { checkpoint_async().await; } } });
    let running = pearl_rt::start(program, captured(impatient()).0).unwrap();
    for days in 1..=2 {
        running.advance(secs(DAY)).await;
        assert_eq!(running.elapsed(), secs(days * DAY));
    }
}

#[tokio::test]
async fn in_real_time_a_starving_task_is_reported_and_the_option_to_rest_is_named() {
    let program = rig!(RTOS_UH, |p| { main: 10 => { p.a.activate().await; loop { checkpoint(); } } a: 20 => {} });
    let (options, capture) = captured(Options::new());
    let running = pearl_rt::start(program, options).unwrap();
    wait_for(|| ["keeps these from running: a", "--rest-when-idle"].iter().all(|it| capture.errors().contains(it)));
    running.stop().await;
    assert_eq!(capture.errors().lines().count(), 2, "{}", capture.errors());
}

#[tokio::test]
async fn in_real_time_an_idle_loop_rests_if_it_may_and_still_sees_a_change() {
    static ROUNDS: AtomicU64 = AtomicU64::new(0);
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            while p.count.get() == 0 {
                checkpoint_async().await;
                ROUNDS.fetch_add(1, Relaxed);
            }
        }
    });
    let (options, capture) = captured(Options::new().rest_when_idle().idle_after(millis(50)));
    let running = pearl_rt::start(program, options).unwrap();
    wait_for(|| capture.errors().contains("rests between rounds"));
    wait_for(|| {
        let before = ROUNDS.load(Relaxed);
        std::thread::sleep(std::time::Duration::from_millis(200));
        (1..1000).contains(&(ROUNDS.load(Relaxed) - before))
    });
    running.program().count.set(1);
    assert_eq!(running.finish().await.exit_status(), 0);
}

#[test]
fn a_loop_that_counts_to_an_end_computes_however_long_it_takes() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => {
            p.a.activate().when(Schedule::after(secs(60))).await;
            for _ in Fixed::<31>::range(1, 100_000) {
                (0..4).for_each(|_| checkpoint());
            }
            p.say("main");
        }
        a: 10 => { p.say("a"); }
    });
    assert_eq!(program.run(impatient()).log(), "0.005 main, 60 a");
}
