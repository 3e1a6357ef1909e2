//! A controller as pearl2rs would write it. Each second it opens a valve if the level is low.

use pearl_rt::prelude::*;

#[derive(Default)]
pub struct Tank {
    main: Task,
    control: Task,
    alarm: Task,
    pub level: Var<Float32>,
    valve: Var<Fixed<15>>,
    pump: Var<bool>,
    flags: Var<Bits<4>>,
    tag: Var<Chars<8>>,
    seen: Var<Clock>,
    day: Var<Chars<10>>,
    pause: Var<Duration>,
    knocks: Var<Fixed<15>>,
    sum: Var<Fixed<31>>,
    twins: [Var<Fixed<15>>; 2],
    grid: SharedArray<Var<Fixed<15>>, (Dim<1, 2>, Dim<1, 2>)>,
    packed: ImageVar<Array<Fixed<15>, Dim<1, 3>>>,
    gauge: Device,
    lamp: Device,
    knock: Interrupt,
    extra_opening: i64,
}

impl Tank {
    fn control(&self) -> Result<()> {
        if self.level.get() < Float32::new(20.0) {
            self.valve.set(Fixed::<15>::from(40 + self.extra_opening));
        } else {
            self.valve.set(Fixed::<15>::new(0));
        }
        self.pump.set(self.valve.get() > Fixed::<15>::new(0));
        self.lamp.move_out(self.pump.get())?;
        self.packed.at(2).set(self.valve.get());
        self.packed.at(3).set(Fixed::<15>::new(7));
        self.seen.set(now());
        self.day.set(today());
        Ok(())
    }

    fn alarm(&self) -> Result<()> {
        self.knocks.set(self.knocks.get() + Fixed::new(1));
        for _ in 0..2 {
            let mut reading = Fixed::<31>::new(0);
            self.gauge.move_in(&mut reading)?;
            self.sum.set(self.sum.get() * Fixed::new(10) + reading);
        }
        Ok(())
    }

    async fn main(&self) {
        self.control.activate().when(Schedule::all(Duration::from_secs(1))).priority(10).await;
        self.alarm.activate().when(Schedule::on(&self.knock)).priority(5).await;
    }

    /// Another program, by one line.
    pub fn opening_wider_by(extra_opening: i64) -> Self {
        Self { extra_opening, ..Self::default() }
    }
}

/// The line of this file that holds `code`. The source map gives each the same line of `tank.prl`.
pub fn line_of(code: &str) -> usize {
    include_str!("tank.rs").lines().position(|line| line.contains(code)).unwrap() + 1
}

macro_rules! same_lines {
    ($($line:literal)*) => { concat!("pearl2rs-map 1\nsource 0 tank.prl\nrust replay/tank.rs\n", $($line, " 0 ", $line, "\n"),*) };
}

impl PearlProgram for Tank {
    const DIALECT: Dialect = Dialect::Pearl73;
    const SOURCE_MAP: &'static str = same_lines!(30 31 32 33 34 35 36 37 38 39 40 41 42);

    fn declare(&self, setup: &mut Setup<Self>) {
        self.gauge.declare("GAUGE");
        self.lamp.declare("LAMP");
        self.knock.declare("KNOCK");
        setup.variable("LEVEL", |tank| &tank.level);
        setup.variable("VALVE", |tank| &tank.valve);
        setup.variable("PUMP", |tank| &tank.pump);
        setup.variable("FLAGS", |tank| &tank.flags);
        setup.variable("TAG", |tank| &tank.tag);
        setup.variable("SEEN", |tank| &tank.seen);
        setup.variable("DAY", |tank| &tank.day);
        setup.variable("PAUSE", |tank| &tank.pause);
        setup.variable("KNOCKS", |tank| &tank.knocks);
        setup.variable("SUM", |tank| &tank.sum);
        setup.variable("TWIN", |tank| &tank.twins[0]);
        setup.variable("TWIN", |tank| &tank.twins[1]);
        setup.variable("GRID", |tank| &tank.grid);
        setup.variable("PACKED", |tank| &*tank.packed);
        setup.task(&self.control, "CONTROL", Self::control);
        setup.task(&self.alarm, "ALARM", Self::alarm);
        setup.task(&self.main, "MAIN", Self::main).main();
    }
}
