//! A program inside a tokio application.

use pearl_rt::prelude::*;
use pearl_rt::program::{CallError, Ending, Options, Running};
use pearl_rt::value::Datum;

use crate::rig::*;

fn start(options: Options) -> Running<Rig<PEARL_90>> {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.knock.enable();
            p.a.activate().when(Schedule::after(secs(1)).every(secs(1)).during(secs(99))).await;
            p.b.activate().when(Schedule::on(&p.knock)).await;
        }
        a: 20 => { p.add_one(); }
        b: 20 => { p.count.set(Fixed::new(0)); }
    });
    pearl_rt::start(program, captured(options).0).unwrap()
}

#[tokio::test]
async fn two_instances_keep_their_own_time_and_variables() {
    let (one, other) = (start(Options::new().simulate()), start(Options::new().simulate()));
    tokio::join!(one.advance(secs(10)), other.advance(secs(30)));
    other.trigger("knock").unwrap();
    other.advance(secs(2)).await;
    assert_eq!((one.elapsed(), one.program().count.get().get()), (secs(10), 10));
    assert_eq!(other.get("count").unwrap(), [Datum::Fixed { value: 2, precision: 15 }]);

    one.command("set count 1000").unwrap();
    assert_eq!(one.finish().await.ending(), &Ending::Finished);
    assert_eq!(one.command("print count").unwrap().unwrap(), "@100.000 count 1090");
    assert_eq!(other.stop().await.ending(), &Ending::Stopped);
    assert_eq!(other.program().count.get(), 2);
}

#[tokio::test]
async fn a_call_runs_as_a_task_and_time_passes_while_it_waits() {
    let running = start(Options::new().simulate());
    let counted = running.call(30, |p| async move {
        resume_after(secs(5)).await;
        p.count.get().get()
    });
    assert_eq!(counted.await, Ok(5));
    running.advance(Duration::ZERO).await;
    assert_eq!(running.elapsed(), secs(5));
}

#[tokio::test]
async fn a_call_tells_how_it_failed() {
    let running = start(Options::new());
    let failed = running.call(30, |p| async move { p.c.terminate().await }).await;
    assert!(matches!(failed, Err(CallError::Signal(SignalKind::TASK_TERMINATED, _))), "{failed:?}");
    assert!(matches!(running.call(0, |_| async {}).await, Err(CallError::Signal(SignalKind::PRIO_OUT_OF_RANGE, _))));

    let (blocked, outcome) = tokio::join!(running.call(30, |p| async move { p.first.request().await }), running.stop());
    assert_eq!((blocked, outcome.exit_status()), (Err(CallError::Terminated), 0));
    assert_eq!(running.call(30, |_| async {}).await, Err(CallError::Terminated));
    running.advance(secs(1000)).await;
}

#[tokio::test]
async fn a_name_that_the_program_lacks_is_an_error() {
    let running = start(Options::new().simulate());
    assert_eq!(running.trigger("bell").unwrap_err().to_string(), "the program has no interrupt bell; it has knock");
    assert!(running.get("level").is_err());
}

#[tokio::test]
async fn a_busy_task_does_not_keep_the_host_from_stepping() {
    let program = rig!(PEARL_90, |p| { main: 10 => { loop { checkpoint(); } } });
    let running = pearl_rt::start(program, captured(Options::new().simulate()).0).unwrap();
    running.advance(millis(3)).await;
    assert_eq!(running.elapsed(), millis(3));
}

#[test]
fn dropping_the_handle_frees_the_program() {
    let running = start(Options::new());
    let log = Arc::downgrade(&running.program().log);
    drop(running);
    while log.strong_count() > 0 {
        std::thread::sleep(std::time::Duration::from_millis(5));
    }
    assert!(log.upgrade().is_none());
}
