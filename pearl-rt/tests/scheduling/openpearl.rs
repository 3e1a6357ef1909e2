//! Where OpenPEARL's scheduler departs from the standard.

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

#[test]
fn a_bare_all_is_one_period_late() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => {
            p.a.activate().when(Schedule::all(secs(2)).during(secs(4))).await;
            p.b.activate().when(Schedule::all(secs(5)).until(Clock::from_hms(0, 0, 7))).await;
        }
        a: 20 => { p.say("a"); }
        b: 20 => { p.say("b"); }
    });
    assert_eq!(program.simulate().log(), "2 a, 4 a, 5 b, 6 a, 10 b");
}

#[test]
fn after_no_time_nothing_is_activated_and_resume_returns() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => { p.a.activate().when(Schedule::after(secs(0))).await; resume_after(secs(0)).await; p.say("main"); }
        a: 5 => { p.say("a"); }
    });
    assert_eq!(program.simulate().log(), "0 main");
}

#[test]
fn a_timed_schedule_leaves_when_in_force_and_prevent_leaves_a_buffered_activation() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => {
            p.knock.enable();
            p.a.activate().when(Schedule::on(&p.knock)).await;
            p.a.activate().when(Schedule::after(secs(1))).await;
            resume_after(secs(2)).await;
            p.knock.trigger().await;
            p.knock.trigger().await;
            p.a.prevent().await;
            resume_after(secs(1)).await;
            p.knock.trigger().await;
        }
        a: 20 => { p.say("a"); }
    });
    assert_eq!(program.simulate().log(), "1 a, 2 a, 2 a");
}

#[test]
fn a_scheduled_continue_resets_the_priority_but_not_that_of_a_blocked_task() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => {
            p.a.activate().priority(30).await;
            p.b.activate().await;
            p.a.resume().when(Schedule::after(secs(1))).await;
            p.b.resume().priority(5).when(Schedule::after(secs(1))).await;
            p.a.suspend().await;
            resume_after(secs(2)).await;
            p.first.release().await;
        }
        a: 20 => { p.say(p.a.current_priority()); }
        b: 40 => { p.first.request().await; p.say(p.b.current_priority()); }
    });
    assert_eq!(program.simulate().log(), "1 20, 2 40");
}

#[test]
fn resume_at_a_time_that_has_passed_is_a_signal() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => { p.say(signal_of(resume_when(Schedule::at(Clock::from_hms(0, 0, 5)))).await); }
    });
    assert_eq!(program.run(Options::new().simulate().clock(Clock::from_hms(0, 0, 6))).log(), "6 1105");
}

#[test]
fn a_new_reader_passes_a_waiting_writer_but_a_queued_one_does_not_on_any_bolt() {
    let program = rig!(OPENPEARL, |p| {
        main: 30 => {
            let other = Bolt::new("other");
            p.pool.enter().await;
            p.a.activate().await;
            p.pool.enter().await;
            p.say("passed");
            other.reserve().await;
            let reader = Segment::new(other.clone(), |p: Arc<Rig<OPENPEARL>>, other| async move {
                other.enter().await;
                p.say("reader");
            });
            p.name.activate().priority(5).segment(reader).await;
            other.free().await;
            resume_after(secs(1)).await;
            Bolt::leave_all(&[&p.pool, &p.pool]).await;
        }
        a: 20 => { p.pool.reserve().await; p.say("writer"); }
    });
    assert_eq!(program.simulate().log(), "0 passed, 1 reader, 1 writer");
}

#[test]
fn an_overflow_of_64_bits_has_a_signal_of_its_own() {
    let program = rig!(OPENPEARL, |p| {
        main: 10 => {
            p.say(signal_of(async { _ = Fixed::<63>::new(i64::MAX) + Fixed::<63>::new(1) }).await);
            p.say(signal_of(async { _ = Fixed::<15>::new(32_767) + Fixed::<15>::new(1) }).await);
        }
    });
    assert_eq!(program.simulate().log(), "0 2007, 0 1201");
}
