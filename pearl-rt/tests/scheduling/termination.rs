//! A task can be terminated wherever it is, and the scheduler stays sound.

use std::sync::mpsc;

use pearl_rt::prelude::*;
use pearl_rt::program::Options;
use pearl_rt::task::wait_for_device;

use crate::rig::*;

/// Counts when the activation that holds it has unwound.
struct Held<'a>(&'a Rig<PEARL_73>);

impl Drop for Held<'_> {
    fn drop(&mut self) {
        self.0.add_one();
    }
}

const PLACES: i64 = 8;

/// Stays at the place that `levels(1)` names.
async fn linger(p: &Rig<PEARL_73>) -> Result<()> {
    let _held = Held(p);
    let (_sender, silent) = mpsc::channel::<()>();
    let block = TaskBlock::enter();
    match p.levels[1].get().get() as i64 {
        0 => p.first.request().await,
        1 => delay(secs(1000)).await,
        2 => Task::current().suspend().await,
        3 => _ = wait_for_device("silence", move || silent.recv()),
        4 => spin(),
        5 => catch(|| -> Result<()> { spin() })?,
        6 => {
            p.name.activate().segment(block.attach(segment!([] | p | { spin() as () }))).await;
            block.leave().await;
        }
        _ => {
            let subtask = Task::named("CYCLIC");
            block.declare(&subtask, segment!([subtask] | p | { subtask.suspend().await }));
            subtask.activate().when(Schedule::all(millis(1))).await;
            block.leave().await;
        }
    }
    panic!("the task got past its place");
}

fn spin() -> ! {
    loop {
        checkpoint();
    }
}

fn terminating_everywhere() -> Rig<PEARL_73> {
    rig!(PEARL_73, |p| {
        main: 10 => {
            for place in (0..PLACES).chain(0..PLACES) {
                p.levels[1].set(Fixed::<31>::new(place).to_float32());
                p.count.set(Fixed::new(0));
                p.a.activate().priority(5).await;
                p.a.terminate().await;
                assert_eq!(p.count.get(), 1, "at place {place}");
                // In real time, its CONTINUE could else fall on the next activation before that has begun.
                p.a.prevent().await;
            }
            p.first.release().await;
            assert!(p.first.try_request(), "a terminated task was served");
        }
        a: 0 => { p.a.resume().priority(20).when(Schedule::after(millis(2))).await; linger(p).await?; }
    })
}

#[test]
fn a_task_has_unwound_when_terminate_returns() {
    assert_eq!(terminating_everywhere().simulate().log(), "");
    assert_eq!(terminating_everywhere().run(Options::new()).log(), "");
}

#[test]
fn stop_unwinds_a_task_wherever_it_is() {
    for place in 0..PLACES {
        let program = rig!(PEARL_73, |p| {
            main: 10 => {
                let ending = catch_async(linger(p));
                let _last = Said(p);
                ending.await?;
            }
        });
        let run = program.script(&format!("0 set levels(1) {place}\n0.003 stop"));
        assert_eq!((run.log.as_str(), run.outcome.exit_status()), ("0.003 unwound", 0), "at place {place}");
        assert!(run.errors.lines().all(|line| line.contains("overr")), "{}", run.errors);
    }
}

struct Said<'a>(&'a Rig<PEARL_73>);

impl Drop for Said<'_> {
    fn drop(&mut self) {
        self.0.say("unwound");
    }
}

#[test]
fn a_terminated_task_keeps_its_bolts_and_holds_back_no_reader_by_waiting() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.a.activate().await;
            p.a.terminate().await;
            p.b.activate().await;
            p.c.activate().await;
            p.say("terminating the writer");
            p.b.terminate().await;
            Bolt::leave_all(&[&p.pool, &p.pool]).await;
            p.pool.reserve().await;
            p.say("reserved");
        }
        a: 5 => { p.pool.enter().await; p.a.suspend().await; }
        b: 5 => { p.pool.reserve().await; p.say("never"); }
        c: 5 => { p.pool.enter().await; p.say("reader"); }
    });
    assert_eq!(program.simulate().log(), "0 terminating the writer, 0 reader, 0 reserved");
}

#[test]
fn a_subtask_can_terminate_its_master_and_so_itself() {
    let program = rig!(PEARL_73, |p| {
        main: 10 => { p.a.activate().priority(5).await; p.say(p.count.get()); }
        a: 0 => {
            let (_held, block) = (Held(p), TaskBlock::enter());
            let segment = segment!([] |p| { let _held = Held(&p); p.a.terminate().await; p.say("never") });
            Task::named("").activate().segment(block.attach(segment)).await;
            block.leave().await;
            p.say("never");
        }
    });
    assert_eq!(program.simulate().log(), "0 2");
}

#[test]
fn a_buffered_activation_starts_after_the_task_has_terminated_itself() {
    let program = rig!(PEARL_73, |p| {
        main: 10 => { p.a.activate().await; p.a.activate().await; }
        a: 20 => { let _held = Held(p); p.say(p.count.get()); catch(|| -> Result<()> { terminate_self() })?; p.say("never"); }
    });
    assert_eq!(program.simulate().log(), "0 0, 0 1");
}

#[test]
fn a_panic_ends_only_its_task() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.a.activate().await; p.say("main"); }
        a: 5 => { std::panic::resume_unwind(Box::new("broken")); }
    });
    let run = program.simulate();
    assert_eq!(run.log, "0 main");
    assert_eq!(run.outcome.failures(), ["task a was ended by a panic in Rust code: broken"]);
}
