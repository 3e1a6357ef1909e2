//! Many transfers through a proxy that delays, splits, corrupts, drops and closes, while tasks are terminated at random.
//!
//! `PEARL2RS_TRANSFERS` and `PEARL2RS_SEED` choose the length and the faults. Each test has a process to itself, whose
//! memory it reads.

mod proxy;

use std::sync::atomic::{AtomicU64, Ordering::SeqCst};
use std::sync::{Arc, Mutex};
use std::thread;
use std::time::{Duration, Instant};

use self::proxy::{Proxy, Record, STAMP_BITS};
use super::child;
use super::rig::{Rig, command, is_active, listener, open, run, send, until, whole};
use crate::base::lock;
use crate::device::{Device, DeviceResult, Direction, Stream};
use crate::value::Datum;

const TIMEOUT: Duration = Duration::from_millis(40);
const TASKS: [&str; 3] = ["first", "second", "third"];
/// One of the tasks is terminated after so many transfers.
const TRANSFERS_OF_A_ROUND: u64 = 50;
/// The growth that is put down to the allocator. In 100,000 transfers, a leak of 16 bytes in each is more.
const MOST_GROWTH_KIB: u64 = 1024;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Protocol {
    ModbusTcp,
    ModbusRtu,
    /// A question and its answer, each a line of text over TCP.
    Lines,
}

/// SplitMix64, so that a seed means the same faults for ever.
struct Random(u64);

impl Random {
    fn below(&mut self, limit: u64) -> u64 {
        self.0 = self.0.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.0 ^ self.0 >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        (mixed ^ mixed >> 31) % limit
    }
}

#[derive(Default)]
struct Tally {
    record: Arc<Mutex<Record>>,
    transfers: AtomicU64,
    signals: AtomicU64,
    wrong_values: AtomicU64,
    last_written: AtomicU64,
}

impl Tally {
    /// `is_right` tells whether a transfer without a signal did what it says.
    fn count(&self, is_right: DeviceResult<bool>) {
        self.transfers.fetch_add(1, SeqCst);
        self.signals.fetch_add(is_right.is_err().into(), SeqCst);
        self.wrong_values.fetch_add(matches!(is_right, Ok(false)).into(), SeqCst);
    }

    /// A reading must be of its own input, and must have been taken while its statement ran.
    fn read(&self, input: u64, read: impl FnOnce() -> DeviceResult<Datum<'static>>) {
        let forwarded = || lock(&self.record).forwarded;
        let before = forwarded();
        self.count(read().map(|reading| {
            let stamped = |number: u64| whole(((input << STAMP_BITS) | (number % (1 << STAMP_BITS))) as i64);
            (before + 1..=forwarded()).any(|number| reading == stamped(number))
        }));
    }

    /// Each value is higher than the one before, and one that is confirmed must have arrived.
    fn write(&self, device: &Device) {
        let value = self.last_written.fetch_add(1, SeqCst) as u32 + 1;
        let has_arrived = |writes: &[u32]| writes.contains(&value) || writes.first() > Some(&value);
        self.count(device.write_datum(whole(value.into())).map(|()| has_arrived(&lock(&self.record).writes)));
    }

    fn use_modbus(&self, rig: &Rig, mut random: Random) {
        loop {
            match random.below(3) {
                0 => self.write(&rig.three),
                1 => self.read(1, || rig.one.read_as(&whole(0))),
                _ => self.read(2, || rig.two.read_as(&whole(0))),
            }
        }
    }

    fn ask(&self, rig: &Rig, stream: &Stream, mut random: Random) {
        loop {
            let input = 1 + random.below(2);
            self.read(input, || send(stream, &format!("{input}\n")).and_then(|()| rig.one.read_as(&whole(0))));
        }
    }
}

fn setting(name: &str, default: u64) -> u64 {
    std::env::var(name).map_or(default, |text| text.parse().unwrap())
}

fn resident_kib() -> u64 {
    let status = std::fs::read_to_string("/proc/self/status").unwrap();
    status.lines().find_map(|line| line.strip_prefix("RssAnon:")?.trim_end_matches("kB").trim().parse().ok()).unwrap()
}

/// `connect` sets the proxy to work, and gives the start of a spec for it.
fn long_run(protocol: Protocol, connect: impl FnOnce(Proxy) -> String) {
    if child::argument().is_none() {
        let report = child::run("", "");
        return eprint!("{report}");
    }
    let (transfers, seed) = (setting("PEARL2RS_TRANSFERS", 1500), setting("PEARL2RS_SEED", 1));
    let (tally, mut random) = (Arc::new(Tally::default()), Random(seed));
    let spec = connect(Proxy::new(protocol, Random(random.below(u64::MAX)), Arc::clone(&tally.record)));
    let points = if protocol == Protocol::Lines { &[""][..] } else { &[",input=1", ",input=2", ",holding=0,type=u32"] };
    let specs: Vec<_> = points.iter().map(|point| format!("{spec},timeout={}ms{point}", TIMEOUT.as_millis())).collect();
    let specs: Vec<_> = ["ONE", "TWO", "THREE"].into_iter().zip(specs.iter().map(String::as_str)).collect();
    // Two tasks that ask on one line of text would take each other's answers, and so would one that is terminated.
    let tasks = &TASKS[..points.len()];
    run(&specs, move |rig| {
        let (began, mut early_kib) = (Instant::now(), None);
        while let Some(done) = Some(tally.transfers.load(SeqCst)).filter(|done| *done < transfers) {
            for &task in tasks.iter().filter(|task| !is_active(task)) {
                let (tally, random) = (Arc::clone(&tally), Random(random.below(u64::MAX)));
                rig.start(task, move |rig| match protocol {
                    Protocol::Lines => tally.ask(rig, &open(&rig.one, Direction::Out), random),
                    _ => tally.use_modbus(rig, random),
                });
            }
            until(|| tally.transfers.load(SeqCst) >= done + TRANSFERS_OF_A_ROUND);
            if tasks.len() > 1 {
                command(&format!("terminate {}", tasks[random.below(tasks.len() as u64) as usize]));
            }
            early_kib = early_kib.or_else(|| (done >= transfers / 5).then(resident_kib));
        }
        let (early_kib, late_kib) = (early_kib.unwrap_or_else(resident_kib), resident_kib());
        tasks.iter().filter(|task| is_active(task)).for_each(|task| command(&format!("terminate {task}")));
        let [done, signals, wrong] = [&tally.transfers, &tally.signals, &tally.wrong_values].map(|it| it.load(SeqCst));
        let Record { faults, writes_out_of_order, .. } = *lock(&tally.record);
        eprintln!(
            "{protocol:?}, seed {seed}: {done} transfers in {} s, {faults} faults, {signals} signals, {wrong} wrong values, \
             {writes_out_of_order} writes out of order, memory from {early_kib} to {late_kib} KiB",
            began.elapsed().as_secs()
        );
        assert_eq!((wrong, writes_out_of_order), (0, 0));
        assert!(signals > 0 && signals < done, "the run proves nothing");
        assert!(late_kib < early_kib + MOST_GROWTH_KIB);
    });
}

/// One connection after the other, so that what arrives late does so by the proxy's choice alone.
fn on_loopback(kind: &str, mut proxy: Proxy) -> String {
    let (listener, address) = listener();
    thread::spawn(move || {
        for program in listener.incoming().flatten() {
            program.set_nodelay(true).ok();
            proxy.serve(program);
        }
    });
    format!("{kind}:{address}")
}

#[test]
fn of_modbus_tcp() {
    long_run(Protocol::ModbusTcp, |proxy| on_loopback("modbus-tcp", proxy));
}

#[test]
fn of_lines_over_tcp() {
    long_run(Protocol::Lines, |proxy| on_loopback("tcp", proxy));
}

#[cfg(feature = "serial")]
#[test]
fn of_modbus_rtu() {
    long_run(Protocol::ModbusRtu, |mut proxy| {
        let cable = super::cable::Cable::new();
        let spec = format!("{},baud=115200", cable.modbus());
        thread::spawn(move || {
            let cable = cable;
            proxy.serve(&cable.far_end);
        });
        spec
    });
}
