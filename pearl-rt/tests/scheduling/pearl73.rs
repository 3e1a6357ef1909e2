//! The rules of the 1973 report.

use pearl_rt::prelude::*;
use pearl_rt::program::{Ending, Options};

use crate::rig::*;

#[test]
fn a_relative_priority_counts_only_inside_its_master() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => { p.a.activate().priority(5).await; p.say("main"); }
        a: 0 => {
            let (block, eager, lazy) = (TaskBlock::enter(), Task::named("EAGER"), Task::named("LAZY"));
            block.declare(&eager, segment!([] |p| { p.say("eager") }));
            block.declare(&lazy, segment!([] |p| { p.say("lazy") }));
            p.b.activate().priority(6).await;
            lazy.activate().relative_priority(50).await;
            eager.activate().relative_priority(-50).await;
            p.say("master");
            block.leave().await;
            p.say("left");
        }
        b: 0 => { p.say("other"); }
    });
    assert_eq!(program.simulate().log(), "0 eager, 0 master, 0 lazy, 0 left, 0 other, 0 main");
}

#[test]
fn subtasks_follow_their_masters_new_priority() {
    let program = rig!(PEARL_73, |p| {
        main: 10 => {
            p.a.activate().priority(20).await;
            delay(secs(1)).await;
            p.a.resume().priority(5).await;
            p.first.release().await;
            p.say("main");
        }
        a: 0 => {
            let block = TaskBlock::enter();
            p.name.activate().segment(block.attach(segment!([] |p| { p.first.request().await; p.say("sub") }))).await;
            block.leave().await;
        }
    });
    assert_eq!(program.simulate().log(), "1 sub, 1 main");
}

#[test]
fn an_excepted_subtask_outlives_its_master_and_the_next_block_waits_for_it() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            let (block, owner) = (TaskBlock::enter(), Task::named("OWNER"));
            block.declare(&owner, segment!([] |p| {
                let (block, other) = (TaskBlock::enter(), Task::named("OTHER"));
                block.declare(&other, segment!([] |p| { p.say("other") }));
                other.activate().when(Schedule::all(secs(2))).await;
                p.name.activate().segment(block.attach(segment!([] |p| { delay(secs(9)).await; p.say("kept") }))).await;
                block.leave().await;
                p.say("never");
            }));
            owner.activate().await;
            owner.terminate().except(&p.name).when(Schedule::after(secs(3))).await;
            block.leave().await;
            p.say("left");
        }
    });
    assert_eq!(program.simulate().log(), "0 other, 2 other, 9 kept, 9 left");
}

#[test]
fn a_task_waits_at_its_end_for_blocks_that_it_jumped_out_of() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            p.first.release().await;
            p.a.activate().priority(1).using(&p.first).await;
            p.first.request().await;
            p.say("a has ended");
        }
        a: 0 => {
            let (block, late, sibling) = (TaskBlock::enter(), Task::named("LATE"), Task::named("SIBLING"));
            block.declare(&sibling, segment!([] |p| { p.say("sibling") }));
            block.declare(&late, segment!([sibling] |p| { sibling.activate().when(Schedule::after(secs(1))).await }));
            late.activate().when(Schedule::after(secs(4))).await;
        }
    });
    assert_eq!(program.simulate().log(), "5 sibling, 5 a has ended");
}

#[test]
fn suspension_takes_subtasks_along_and_delays_add_up_to_the_longest() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            p.a.activate().priority(1).await;
            p.a.suspend().await;
            p.a.delay(secs(8)).await;
            p.a.delay(secs(3)).await;
            p.a.resume().when(Schedule::after(secs(5))).await;
        }
        a: 0 => {
            let block = TaskBlock::enter();
            p.name.activate().relative_priority(-1)
                .segment(block.attach(segment!([] |p| { delay(secs(1)).await; p.say("sub") }))).await;
            block.leave().await;
            p.say("master");
        }
    });
    assert_eq!(program.simulate().log(), "5 sub, 8 master");
}

#[test]
fn a_series_between_times_of_day_is_joined_and_holds_every_day() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            let series = Schedule::at(Clock::from_hms(0, 0, 10)).every(secs(10)).until(Clock::from_hms(0, 0, 35));
            p.a.activate().when(series).when(Schedule::at(Clock::from_hms(0, 0, 33))).await;
        }
        a: 0 => { p.say("a"); }
    });
    let options = Options::new().simulate().clock(Clock::from_hms(0, 0, 15)).script("90000 stop");
    assert_eq!(program.run(options).log(), "20 a, 30 a, 33 a, 10 a, 20 a, 30 a");
}

#[test]
fn an_interrupt_restarts_its_series_whose_end_counts_from_the_interrupt() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            p.a.activate().when(Schedule::on(&p.knock).then_after(secs(3)).every(secs(2)).during(secs(5))).await;
        }
        a: 0 => { p.say("a"); }
    });
    assert_eq!(program.script("10 trigger KNOCK\n20 trigger knock\n22 trigger Knock").log(), "13 a, 15 a, 25 a, 27 a");
}

#[test]
fn a_response_holds_in_inner_blocks_but_not_while_it_runs() {
    const JAM: SignalKind = SignalKind::user("JAM", 0);
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            let outer = Responses::enter();
            outer.on(JAM, segment!([] |p| { p.say("outer") }));
            outer.on(SignalKind::ZERODIVIDE, segment!([] |p| { p.say("zero") }));
            let inner = Responses::enter();
            inner.on(JAM, segment!([] |p| { p.say("inner"); respond(Err(induce(JAM))).await }));
            respond(Err(induce(JAM))).await?;
            let unwound = catch(|| Ok(Fixed::<31>::new(1).modulo(0))).unwrap_err();
            let passed_on = inner.handle(unwound).await.unwrap_err();
            drop(inner);
            respond(Err(induce(JAM))).await?;
            outer.handle(passed_on).await?;
        }
    });
    assert_eq!(program.simulate().log(), "0 inner, 0 outer, 0 outer, 0 zero");
}

#[test]
fn a_signal_without_a_response_ends_only_its_task_and_names_its_line() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => { p.a.activate().priority(1).await; p.say("main"); }
        a: 0 => { p.levels[4].get(); }
    });
    let run = program.simulate();
    assert_eq!((run.outcome.exit_status(), run.log.as_str()), (4, "0 main"));
    assert!(run.errors.starts_with("error: task a was ended by BOUNDS at plant.prl:7: "), "{}", run.errors);
}

#[test]
fn a_deadlock_is_reported_though_a_useless_schedule_goes_on() {
    let program = rig!(PEARL_73, |p| {
        main: 0 => {
            p.a.activate().when(Schedule::all(secs(1))).await;
            let block = TaskBlock::enter();
            p.name.activate().segment(block.attach(segment!([] |p| { Task::current().suspend().await }))).await;
            block.leave().await;
        }
        a: 0 => { Sema::request_all(&[&p.first, &p.second]).await; }
    });
    let run = program.simulate();
    let report = "deadlock: these tasks wait, and nothing can wake them
  main at plant.prl:7 is waiting at the end of a block for name
  a at plant.prl:7 is waiting in REQUEST first, second
  name at plant.prl:7 is suspended";
    assert_eq!((run.outcome.exit_status(), run.outcome.ending()), (3, &Ending::Deadlock(report.to_owned())));
    assert_eq!(run.errors, format!("error: {report}\n"));
}
