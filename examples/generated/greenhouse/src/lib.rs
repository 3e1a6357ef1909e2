//! Keeps a greenhouse cool: opens the roof vent when it is warm, and shuts it in a storm.
//!
//! Converted by pearl2rs. PEARL: `greenhouse`, greenhouse.prl:2
#![forbid(unsafe_code)]

use pearl_rt::prelude::*;

/// in tenths of a degree
///
/// PEARL: `limit`, greenhouse.prl:14
pub const LIMIT: Fixed<15> = Fixed::new(250);

/// One instance of the program.
#[derive(Default)]
pub struct Program {
    /// PEARL: `screen`, greenhouse.prl:4
    screen: Dation,
    /// PEARL: `probe`, greenhouse.prl:5
    probe: Dation,
    /// PEARL: `relay`, greenhouse.prl:6
    relay: Dation,
    /// PEARL: `storm`, greenhouse.prl:7
    storm: Interrupt,
    /// PEARL: `log`, greenhouse.prl:11
    log: Dation,
    /// PEARL: `thermometer`, greenhouse.prl:12
    thermometer: Dation,
    /// PEARL: `vent`, greenhouse.prl:13
    vent: Dation,
    regulate: Task,
    shelter: Task,
    start: Task,
}

impl Program {
    /// One reading, and the vent to match.
    ///
    /// PEARL: `regulate`, greenhouse.prl:17
    fn regulate(&self) -> Result<()> {
        let mut tenths: Fixed<15> = Fixed::new(0);
        self.thermometer.take().item(&mut tenths).end()?;
        self.vent.send().item(tenths > LIMIT).end()?;
        self.log.put().t(now(), 8).f_point(tenths.to_float32() / 10.0, 6, 1).a(" C").skip(1).end()
    }

    /// More urgent than regulating, which it ends for the day.
    ///
    /// PEARL: `shelter`, greenhouse.prl:25
    async fn shelter(&self) -> Result<()> {
        self.regulate.prevent().await;
        self.vent.send().item(false).end()?;
        self.log.put().t(now(), 8).a(" storm: vent shut").skip(1).end()
    }

    /// PEARL: `start`, greenhouse.prl:31
    async fn start(&self) -> Result<()> {
        self.log.open().end()?;
        self.thermometer.open().end()?;
        self.vent.open().end()?;
        let schedule =
            Schedule::at(Clock::from_hms(6, 0, 0)).every(Duration::from_hours(2)).until(Clock::from_hms(20, 0, 0));
        self.regulate.activate().when(schedule).await;
        self.storm.enable();
        self.shelter.activate().when(Schedule::on(&self.storm)).await;
        Ok(())
    }
}

impl PearlProgram for Program {
    const DIALECT: Dialect = Dialect::Pearl90;
    const SOURCE_MAP: &'static str = include_str!("../pearl.map");

    fn declare(&self, setup: &mut Setup<Self>) {
        self.screen.declare_system("screen").std_out();
        self.probe.declare_system("probe").register();
        self.relay.declare_system("relay").register();
        self.storm.declare("storm");
        self.log.declare("log").output().dim(&[Dation::UNLIMITED, 80]).created(&self.screen);
        self.thermometer.declare("thermometer").input().basic().created(&self.probe);
        self.vent.declare("vent").output().basic().created(&self.relay);
        setup.task(&self.regulate, "regulate", Self::regulate).priority(20);
        setup.task(&self.shelter, "shelter", Self::shelter).priority(5);
        setup.task(&self.start, "start", Self::start).main();
    }
}
