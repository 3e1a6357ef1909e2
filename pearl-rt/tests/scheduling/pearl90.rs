//! The rules of PEARL 90, and where RTOS-UH departs from them.

use pearl_rt::prelude::*;
use pearl_rt::program::Options;

use crate::rig::*;

#[test]
fn an_operation_in_the_wrong_state_raises_its_signal() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.say(signal_of(p.a.suspend()).await);
            p.say(signal_of(p.a.activate().priority(256)).await);
            p.a.activate().await;
            p.say(signal_of(p.a.activate()).await);
            p.a.suspend().await;
            p.say(signal_of(p.a.suspend()).await);
            p.a.terminate().await;
            p.say(signal_of(resume_after(secs(0))).await);
            p.say(signal_of(p.pool.free()).await);
            p.say(signal_of(Bolt::reserve_all(&[&p.pool, &p.pool])).await);
            p.first.set(u32::MAX).await;
            p.say(signal_of(p.first.release()).await);
        }
        a: 20 => { p.say("never"); }
    });
    assert_eq!(program.simulate().log(), "0 1104, 0 1101, 0 1102, 0 1103, 0 1105, 0 1111, 0 1112, 0 1110");
}

#[test]
fn rtos_uh_forgives_wrong_states_and_takes_no_time_as_the_next_tick() {
    let program = rig!(RTOS_UH, |p| {
        main: 10 => {
            p.a.terminate().await;
            for _ in 0..3 {
                p.a.activate().priority(30_000).await;
            }
            resume_after(secs(0)).await;
            p.say("main");
        }
        a: 20 => { p.say(p.a.current_priority()); }
    });
    assert_eq!(program.simulate().log(), "0 30000, 0 30000, 0.001 main");
}

#[test]
fn a_series_runs_past_midnight_and_is_not_joined() {
    let program = || {
        rig!(PEARL_90, |p| {
            main: 10 => {
                let series = Schedule::at(Clock::from_hms(23, 59, 50)).every(secs(10)).until(Clock::from_hms(0, 0, 10));
                p.a.activate().when(series).await;
                p.b.activate().when(Schedule::after(secs(1)).every(secs(20)).during(secs(20))).await;
            }
            a: 20 => { p.say(format!("a {}", today().to_text().as_bytes()[9] - b'0')); }
            b: 20 => { p.say("b"); }
        })
    };
    let from = |seconds| program().run(Options::new().simulate().clock(Clock::from_hms(23, 59, seconds))).log();
    assert_eq!(from(40), "86381 b, 86390 a 1, 0 a 2, 1 b, 10 a 2");
    assert_eq!(from(55), "86396 b, 16 b, 86390 a 2, 0 a 3, 10 a 3");
}

#[test]
fn a_time_of_day_that_has_just_been_served_is_next_due_tomorrow() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            for _ in 0..3 {
                resume_when(Schedule::at(Clock::from_hms(0, 0, 0))).await;
                p.say(today().to_text().as_bytes()[9] - b'0');
            }
        }
    });
    assert_eq!(program.simulate().log(), "0 1, 0 2, 0 3");
}

#[test]
fn an_interrupt_starts_disabled_and_continues_once_before_it_activates() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.b.activate().when(Schedule::on(&p.knock)).await;
            p.a.activate().await;
            resume_after(secs(1)).await;
            p.knock.trigger().await;
            p.knock.enable();
            for _ in 0..2 {
                resume_after(secs(1)).await;
                p.knock.trigger().await;
            }
            resume_after(secs(1)).await;
            p.a.terminate().await;
        }
        a: 20 => { resume_when(Schedule::on(&p.knock)).await; p.say("a"); p.a.suspend().await; p.say("never"); }
        b: 20 => { p.say("b"); }
    });
    assert_eq!(program.simulate().log(), "2 a, 2 b, 3 b");
}

#[test]
fn one_firing_is_buffered_and_prevent_discards_it() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.a.activate().when(Schedule::all(secs(1))).await;
            resume_after(millis(5500)).await;
            p.a.prevent().await;
            p.a.resume().await;
        }
        a: 20 => { p.say("a"); resume_after(millis(3500)).await; }
    });
    assert_eq!(program.simulate().remarked("a: 5 overruns in 2 runs"), "0 a, 3.5 a");
}

#[test]
fn busy_tasks_of_equal_priority_take_turns_and_simulated_time_passes() {
    let program = rig!(PEARL_90, |p| {
        main: 10 => {
            p.a.activate().await;
            while p.count.get() == 0 {
                checkpoint();
            }
        }
        a: 10 => { p.say("a"); p.add_one(); }
    });
    assert_eq!(program.simulate().log(), "0.1 a");
}

#[test]
fn endless_recursion_ends_its_task() {
    fn descend(depth: u64) -> u64 {
        recursion_checkpoint();
        let frame = std::hint::black_box([depth; 512]);
        if depth == u64::MAX { 0 } else { descend(depth + 1) + frame[7] }
    }
    let program = rig!(PEARL_90, |p| {
        main: 10 => { p.a.activate().await; p.say("main"); }
        a: 5 => { descend(0); }
    });
    let run = program.simulate();
    assert_eq!((run.outcome.exit_status(), run.log.as_str()), (4, "0 main"));
    assert!(run.errors.contains("task a was ended by StackOverflowSignal"), "{}", run.errors);
}

#[test]
fn what_nobody_supplied_is_a_signal_unless_it_is_skipped() {
    let program = || rig!(PEARL_90, |p| { main: 10 => { missing("BUS")?; missing("BUS")?; unfilled_hook("h1")?; } });
    let run = program().simulate();
    assert!(run.errors.contains("BUS is defined in no module and not supplied; --stub-externals"), "{}", run.errors);
    let run = program().run(Options::new().simulate().stub_externals().skip_hooks());
    assert_eq!((run.outcome.exit_status(), run.errors.lines().count()), (0, 2), "{}", run.errors);
}

#[derive(Default)]
struct EveryForm {
    tasks: [Task; 4],
    sum: Arc<Var<Fixed<15>>>,
}

impl EveryForm {
    fn plain(&self) {
        self.sum.set(self.sum.get() + Fixed::new(1));
    }

    fn failing(&self) -> Result<()> {
        self.plain();
        Err(induce(SignalKind::FIXED_RANGE))
    }

    async fn waiting(&self) {
        resume_after(secs(1)).await;
        self.plain();
    }

    async fn waiting_and_failing(&self) -> Result<()> {
        self.waiting().await;
        self.failing()
    }
}

impl PearlProgram for EveryForm {
    const DIALECT: Dialect = Dialect::Pearl90;
    const SOURCE_MAP: &'static str = "";

    fn declare(&self, setup: &mut Setup<Self>) {
        setup.task(&self.tasks[0], "plain", Self::plain).main();
        setup.task(&self.tasks[1], "failing", Self::failing).main();
        setup.task(&self.tasks[2], "waiting", Self::waiting).main();
        setup.task(&self.tasks[3], "both", Self::waiting_and_failing).main();
    }
}

#[test]
fn a_task_body_may_wait_or_fail_or_both() {
    let program = EveryForm::default();
    let sum = program.sum.clone();
    let outcome = pearl_rt::run(program, captured(Options::new().simulate()).0).unwrap();
    assert_eq!((sum.get().get(), outcome.failures().len()), (5, 2));
}
