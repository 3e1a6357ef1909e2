//! Stubs, and methods of the host that wait.

use pearl_rt::prelude::*;
use pearl_rt::program::Options;
use pearl_rt::wait;
use tokio::sync::mpsc;

use crate::rig::*;

#[test]
fn a_stub_that_is_called_without_a_wait_between_is_made_to_wait() {
    let program = rig!(RTOS_UH, |p| {
        main: 20 => { p.a.activate().await; resume_after(secs(3600)).await; p.say("main"); p.a.terminate().await; }
        a: 2 => { loop { checkpoint_async().await; missing("BUS_READ")?; } }
    });
    let run = program.run(Options::new().simulate().stub_externals());
    assert_eq!(run.remarked("task a calls the stub for BUS_READ again and again"), "3600 main");
}

#[test]
fn a_stub_that_is_called_often_between_waits_takes_no_time() {
    let program = rig!(RTOS_UH, |p| {
        main: 20 => {
            for _ in 0..3 {
                (0..9000).try_for_each(|_| missing("LAMP"))?;
                resume_after(secs(1)).await;
            }
            p.say("main");
        }
    });
    let run = program.run(Options::new().simulate().stub_externals());
    assert_eq!((run.remarked("LAMP"), run.errors.lines().count()), ("3 main", 1));
}

#[test]
fn a_method_sleeps_in_the_programs_time_while_others_run_and_can_be_terminated() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => { p.a.activate().await; resume_after(secs(150)).await; p.a.terminate().await; p.say("main"); }
        a: 10 => { loop { wait::sleep(secs(60)); p.say("a"); } }
    });
    assert_eq!(program.simulate().log(), "60 a, 120 a, 150 main");
}

#[test]
fn a_wait_with_a_limit_ends_at_the_limit_and_leaves_no_timer() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => {
            p.say(format!("{:?}", wait::until_or_timeout("bus", secs(5), std::future::pending::<()>())));
            p.a.activate().await;
            p.a.terminate().await;
        }
        a: 10 => { wait::until_or_timeout("bus", secs(1000), std::future::pending::<()>()); }
    });
    let run = program.script("2000 print count");
    assert_eq!((run.log.as_str(), run.outcome.exit_status()), ("5 None", 0));
}

#[tokio::test]
async fn a_method_waits_for_the_host_and_loses_no_message_when_its_task_is_terminated() {
    static FRAMES: tokio::sync::OnceCell<tokio::sync::Mutex<mpsc::Receiver<i64>>> = tokio::sync::OnceCell::const_new();
    let (bus, frames) = mpsc::channel(1000);
    FRAMES.set(frames.into()).unwrap();
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            loop {
                let frame = wait::until("the bus", async { FRAMES.get()?.lock().await.recv().await });
                p.count.set(p.count.get() + Fixed::new(frame.unwrap()));
            }
        }
    });
    let running = pearl_rt::start(program, captured(Options::new().simulate()).0).unwrap();
    running.advance(secs(1)).await;
    assert!(running.command("tasks").unwrap().unwrap().contains("waiting for the bus"));
    (0..500).for_each(|_| bus.try_send(1).unwrap());
    running.advance(secs(1)).await;
    assert_eq!(running.program().count.get(), 500);

    running.command("terminate main").unwrap();
    running.advance(secs(1)).await;
    bus.try_send(7).unwrap();
    running.command("activate main").unwrap();
    running.advance(secs(1)).await;
    assert_eq!((running.program().count.get().get(), running.stop().await.exit_status()), (507, 0));
}

#[test]
fn a_waiting_call_runs_to_its_end_in_an_ordinary_fn() {
    let program = rig!(PEARL_90, |p| {
        main: 20 => { p.a.activate().await; resume_after(secs(2)).await; p.first.release().await; p.a.terminate().await; }
        a: 10 => {
            loop {
                wait_here(async { resume_after(secs(1)).await; p.first.request().await });
                p.say("a");
            }
        }
    });
    assert_eq!(program.simulate().log(), "2 a");
}

#[tokio::test]
async fn a_method_that_blocks_the_scheduler_is_reported() {
    let program = rig!(PEARL_90, |p| { main: 10 => { wait_for(|| p.count.get() == 1); } });
    let (options, capture) = captured(Options::new().simulate());
    let running = pearl_rt::start(program, options).unwrap();
    wait_for(|| capture.errors().contains("task main has been in a call that blocks"));
    running.program().count.set(1);
    assert_eq!(running.finish().await.exit_status(), 0);
}
