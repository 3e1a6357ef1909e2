//! Preemption and waiting with the real clock. Nothing here depends on how fast the machine is.

use std::sync::mpsc;

use pearl_rt::prelude::*;
use pearl_rt::program::Options;
use pearl_rt::task::wait_for_device;

use crate::rig::*;

fn spin_until<const D: usize>(program: &Rig<D>, count: i64) {
    while program.count.get() < count {
        checkpoint();
    }
}

#[test]
fn timers_preempt_busy_tasks_at_several_levels() {
    let program = rig!(RTOS_UH, |p| {
        main: 30 => { p.a.activate().when(Schedule::after(millis(2))).await; spin_until(p, 3); }
        a: 20 => { p.b.activate().when(Schedule::after(millis(2))).await; spin_until(p, 2); p.add_one(); }
        b: 10 => { p.add_one(); resume_after(millis(2)).await; p.add_one(); }
    });
    assert_eq!(program.run(Options::new()).log(), "");
}

#[test]
fn busy_tasks_of_equal_priority_take_turns() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.a.activate().await; spin_until(p, 1); p.add_one(); }
        a: 10 => { p.add_one(); spin_until(p, 2); }
    });
    assert_eq!(program.run(Options::new()).log(), "");
}

#[test]
fn a_delay_is_never_short() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            for _ in 0..20 {
                let began = std::time::Instant::now();
                resume_after(millis(1)).await;
                assert!(began.elapsed().as_micros() >= 999);
            }
        }
    });
    assert_eq!(program.run(Options::new()).log(), "");
}

#[test]
fn a_task_that_waits_for_a_device_holds_up_no_other() {
    let program = rig!(PEARL_73, |p| {
        main: 10 => {
            let (sender, receiver) = mpsc::channel();
            let block = TaskBlock::enter();
            p.name.activate().priority(20).segment(block.attach(segment!([sender] |p| { sender.send(7).unwrap() }))).await;
            assert_eq!(wait_for_device("pipe", move || receiver.recv()), Ok(7));
            block.leave().await;
        }
    });
    assert_eq!(program.run(Options::new()).log(), "");
}

#[test]
fn a_script_stops_a_busy_program() {
    let program = rig!(PEARL_90, |p| { main: 10 => { spin_until(p, 1); p.say("never"); } });
    assert_eq!(program.run(Options::new().script("0.01 stop")).log(), "");
}

#[test]
fn a_program_that_is_over_does_not_wait_for_the_rest_of_its_script() {
    let program = rig!(PEARL_90, |p| { main: 10 => { p.add_one(); } });
    let run = program.run(Options::new().script("86400 print count\n90000 stop"));
    assert!(run.errors.starts_with("@86400.") && run.errors.ends_with(" count 1\n"), "{}", run.errors);
}

#[test]
fn a_core_that_does_not_exist_is_refused_with_a_warning() {
    let run = rig!(PEARL_90, |p| { main: 10 => { p.add_one(); } }).run(Options::new().core(100_000));
    assert_eq!(run.outcome.exit_status(), 0);
    assert!(run.errors.starts_with("warning: core 100000 was refused"), "{}", run.errors);
}
