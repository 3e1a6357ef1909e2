//! A BOILER: KEEPS ITS WATER BETWEEN TWO TEMPERATURES UNTIL THE STOP BUTTON IS PRESSED
//!
//! Converted by pearl2rs. PEARL: `boiler`, boiler.prl:2
#![forbid(unsafe_code)]

use pearl_rt::prelude::*;

/// PEARL: `LOW`, boiler.prl:9
pub const LOW: Float64 = Float64::new(60.0);

/// PEARL: `HIGH`, boiler.prl:9
pub const HIGH: Float64 = Float64::new(65.0);

/// One instance of the program.
#[derive(Default)]
pub struct Program {
    /// TENTHS OF A DEGREE
    ///
    /// PEARL: `SENSOR`, boiler.prl:4
    pub sensor: Device,
    /// PEARL: `HEATER`, boiler.prl:5
    pub heater: Device,
    /// PEARL: `STOP`, boiler.prl:6
    pub stop: Interrupt,
    /// PEARL: `HEATING`, boiler.prl:10
    heating: Var<bool>,
    control: Task,
    shutdown: Task,
    pub main: Task,
}

impl Program {
    /// SWITCHES THE HEATER, AND LOGS THE CHANGE
    ///
    /// PEARL: `SWITCH`, boiler.prl:13
    fn switch(&self, state: bool, reason: Text) -> Result<()> {
        self.heating.set(state);
        self.heater.move_out(state)?;
        let time_field = TimeField::new().hours(2).text("H").minutes(3).text("M").seconds(3).text("S");
        Standard::write().t(now(), time_field).c(1).s(&reason, 12).l(1).end()
    }

    /// ONE STEP OF THE CONTROL LOOP
    ///
    /// PEARL: `CONTROL`, boiler.prl:20
    fn control(&self) -> Result<()> {
        let mut raw: Fixed<31> = Fixed::new(0);
        self.sensor.move_in(&mut raw)?;
        let degrees: Float64 = raw.to_float64() / 10.0;
        // BETWEEN THE LIMITS, THE HEATER STAYS AS IT IS
        if degrees < LOW && !self.heating.get() {
            self.switch(true, Text::from("TOO COLD"))?;
        }
        if degrees > HIGH && self.heating.get() {
            self.switch(false, Text::from("WARM ENOUGH"))?;
        }
        Ok(())
    }

    /// MORE URGENT THAN THE CONTROL LOOP, SO NO FURTHER STEP CAN COME BETWEEN
    ///
    /// PEARL: `SHUTDOWN`, boiler.prl:30
    async fn shutdown(&self) -> Result<()> {
        self.control.prevent().await;
        self.shutdown.prevent().await;
        self.control.terminate().await;
        self.switch(false, Text::from("STOPPED"))
    }

    /// PEARL: `MAIN`, boiler.prl:36
    async fn main(&self) {
        let schedule = Schedule::all(Duration::from_secs(10)).during(Duration::from_mins(1));
        self.control.activate().when(schedule).priority(10).await;
        self.shutdown.activate().when(Schedule::on(&self.stop)).priority(1).await;
    }
}

impl PearlProgram for Program {
    const DIALECT: Dialect = Dialect::Pearl73;
    const SOURCE_MAP: &'static str = include_str!("../pearl.map");

    fn declare(&self, setup: &mut Setup<Self>) {
        self.sensor.declare("SENSOR").field_of("ANIN*1", 1, 12);
        self.heater.declare("HEATER").field_of("DIGOUT*0", 1, 1);
        self.stop.declare("STOP");
        setup.variable("HEATING", |program| &program.heating);
        setup.task(&self.control, "CONTROL", Self::control);
        setup.task(&self.shutdown, "SHUTDOWN", Self::shutdown);
        setup.task(&self.main, "MAIN", Self::main).global();
    }
}
