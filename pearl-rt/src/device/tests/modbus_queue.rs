//! The order in which a bus serves its tasks. The server holds one answer back while the others queue up.

use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::{Arc, Mutex, mpsc};
use std::time::Duration;

use super::modbus_server::Server;
use super::rig::{Rig, bound, command, is_active, run, until, whole};
use crate::base::lock;
use crate::device::RegisterDevice;
use crate::device::owner::{Errand, Owner, Purpose};
use crate::program::Options;
use crate::value::Datum;

const READ: u8 = 4;
const WRITE: u8 = 6;

/// ONE is an input, and TWO and THREE are as given. Gives the requests that follow the one that was held.
fn requests_after(two: &str, three: &str, meanwhile: impl FnOnce(&Rig) + Send + 'static) -> Vec<(u8, u16, u16)> {
    let (server, spec) = Server::on_loopback();
    let [one, two, three] = ["input=0", two, three].map(|point| format!("{spec},timeout=120s,{point}"));
    let seen = server.clone();
    run(&[("ONE", &one), ("TWO", &two), ("THREE", &three)], move |rig| {
        let held = server.hold();
        rig.start("fourth", |rig| _ = rig.one.read_datum().unwrap());
        until(|| server.state().requests.len() == 1);
        meanwhile(rig);
        drop(held);
    });
    seen.state().requests[1..].to_vec()
}

#[test]
fn an_urgent_transfer_waits_only_for_the_one_under_way() {
    let requests = requests_after("input=2", "holding=3", |rig| {
        rig.start("third", |rig| _ = rig.one.read_datum().unwrap());
        rig.start("second", |rig| _ = rig.two.read_datum().unwrap());
        rig.start("first", |rig| rig.three.write_datum(whole(7)).unwrap());
    });
    assert_eq!(requests, [(WRITE, 3, 7), (READ, 2, 1), (READ, 0, 1)]);
}

#[test]
fn an_urgent_write_takes_an_earlier_one_to_its_place_along() {
    let requests = requests_after("holding=2,type=i32", "holding=3", |rig| {
        rig.start("third", |rig| rig.two.write_datum(whole(1)).unwrap());
        rig.start("second", |rig| _ = rig.one.read_datum().unwrap());
        rig.start("first", |rig| rig.three.write_datum(whole(0)).unwrap());
    });
    assert_eq!(requests, [(16, 2, 2), (WRITE, 3, 0), (READ, 0, 1)]);
}

#[test]
fn a_task_that_waits_for_the_dation_lends_its_priority() {
    let requests = requests_after("holding=2", "holding=3", |rig| {
        rig.start("third", |rig| rig.two.write_datum(whole(1)).unwrap());
        rig.start("second", |rig| _ = rig.one.read_datum().unwrap());
        rig.start("first", |rig| rig.two.hurry());
    });
    assert_eq!(requests, [(WRITE, 2, 1), (READ, 0, 1)]);
}

#[test]
fn the_transfer_of_a_terminated_task_is_never_sent() {
    let requests = requests_after("holding=2", "holding=3", |rig| {
        rig.start("first", |rig| rig.two.write_datum(whole(1)).unwrap());
        command("terminate first");
        rig.start("second", |rig| rig.three.write_datum(whole(0)).unwrap());
    });
    assert_eq!(requests, [(WRITE, 3, 0)]);
}

#[test]
fn a_poll_gives_way_to_tasks_but_not_for_ever() {
    Rig::default().run(Options::new().devices(bound(&[])), |rig| {
        let (owner, order) = (Arc::new(Owner::new(())), Arc::new(Mutex::new(Vec::new())));
        let (step, steps) = mpsc::channel::<()>();
        let (steps, is_over) = (Arc::new(Mutex::new(steps)), Arc::new(AtomicBool::new(false)));
        let errand = |purpose| Errand::in_turn(purpose, Duration::ZERO);
        let tasks = ["first", "second"];
        for task in tasks {
            let (owner, order, steps, is_over) = (owner.clone(), order.clone(), steps.clone(), is_over.clone());
            rig.start(task, move |_| {
                while !is_over.load(Ordering::SeqCst) {
                    let (order, steps) = (order.clone(), steps.clone());
                    let transfer = move |(): &mut (), _: &_| {
                        lock(&order).push(task);
                        lock(&steps).recv().ok();
                        Ok(())
                    };
                    owner.carry_out("bus", errand(Purpose::Read), None, transfer).unwrap();
                }
            });
        }
        until(|| lock(&order).len() == 1);
        let polled = order.clone();
        owner.post(errand(Purpose::Poll), move |(), _| lock(&polled).push("poll"));
        // Each transfer ends only when the other task waits again, so that the queue is never without one.
        while !lock(&order).contains(&"poll") {
            let begun = lock(&order).len();
            assert!(begun < 20, "{:?}", lock(&order));
            step.send(()).unwrap();
            until(|| lock(&order).len() > begun);
            crate::task::checkpoint();
        }
        is_over.store(true, Ordering::SeqCst);
        drop(step);
        assert!(lock(&order).iter().position(|name| *name == "poll").unwrap() > 8);
        until(|| !tasks.into_iter().any(is_active));
    });
}

#[test]
fn writes_to_a_register_of_the_host_keep_their_order_too() {
    struct Relay(Mutex<mpsc::Receiver<()>>, Arc<Mutex<Vec<Option<Datum<'static>>>>>);
    impl RegisterDevice for Relay {
        fn write(&self, value: Datum<'static>) -> std::io::Result<()> {
            lock(&self.1).push(None);
            if value == whole(1) {
                lock(&self.0).recv().ok();
            }
            lock(&self.1).push(Some(value));
            Ok(())
        }

        fn may_block(&self) -> bool {
            true
        }
    }
    let ((held, released), calls, mut bindings) = (mpsc::channel(), Arc::default(), bound(&[]));
    bindings.register("ONE", Relay(Mutex::new(released), Arc::clone(&calls)));
    let begun = Arc::clone(&calls);
    Rig::default().run(Options::new().devices(bindings), move |rig| {
        rig.start("second", |rig| rig.one.write_datum(whole(1)).unwrap());
        until(|| lock(&begun).len() == 1);
        command("terminate second");
        rig.start("first", |rig| rig.one.write_datum(whole(0)).unwrap());
        drop(held);
    });
    assert_eq!(*lock(&calls), [None, Some(whole(1)), None, Some(whole(0))]);
}
