//! A BOILER: KEEPS ITS WATER BETWEEN TWO TEMPERATURES UNTIL THE STOP BUTTON IS PRESSED
//!
//! Converted by pearl2rs. PEARL: `boiler`, boiler.prl:2
#![forbid(unsafe_code)]
#![allow(dead_code, unused_assignments, unused_variables, reason = "the source has what it never uses")]
#![allow(unconditional_recursion, clippy::only_used_in_recursion, reason = "the source recurses so")]
#![allow(while_true, clippy::never_loop, clippy::while_immutable_condition, reason = "the source loops so")]
#![allow(clippy::approx_constant, clippy::erasing_op, clippy::modulo_one, reason = "the source computes so")]
#![allow(clippy::eq_op, clippy::int_plus_one, clippy::neg_cmp_op_on_partial_ord, reason = "the source compares so")]
#![allow(clippy::double_comparisons, clippy::manual_range_contains, reason = "the source tests a range so")]
#![allow(clippy::impossible_comparisons, clippy::redundant_comparisons, reason = "the source has these limits")]
#![allow(clippy::nonminimal_bool, clippy::overly_complex_bool_expr, reason = "the source has this logic")]
#![allow(unused_braces, clippy::collapsible_if, clippy::collapsible_match, reason = "the source nests so")]
#![allow(clippy::if_same_then_else, clippy::ifs_same_cond, reason = "the source repeats a branch or a test")]
#![allow(clippy::match_like_matches_macro, clippy::needless_ifs, reason = "the source branches so")]
#![allow(clippy::needless_bool, clippy::needless_bool_assign, reason = "the source spells out both cases")]
#![allow(clippy::almost_swapped, clippy::manual_swap, clippy::self_assignment, reason = "the source copies so")]
#![allow(clippy::assign_op_pattern, clippy::blocks_in_conditions, reason = "the source evaluates in this order")]
#![allow(clippy::field_reassign_with_default, clippy::needless_late_init, reason = "the source assigns step by step")]
#![allow(clippy::too_many_arguments, clippy::type_complexity, reason = "the source declares it so")]
#![allow(clippy::large_enum_variant, reason = "a procedure value holds what its procedure captures")]

mod operator_names;

use pearl_rt::prelude::pearl73::*;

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
        Standard::write()
            .t(now(), TimeField::new().hours(2).text("H").minutes(3).text("M").seconds(3).text("S"))
            .c(1)
            .s(&reason, 12)
            .l(1)
            .end()
    }

    /// ONE STEP OF THE CONTROL LOOP
    ///
    /// PEARL: `CONTROL`, boiler.prl:20
    fn control(&self) -> Result<()> {
        let mut raw: Fixed<31> = 0.into();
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
        self.control
            .activate()
            .when(Schedule::all(Duration::from_secs(10)).during(Duration::from_mins(1)))
            .priority(10)
            .await;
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
        setup.task(&self.control, "CONTROL", Self::control);
        setup.task(&self.shutdown, "SHUTDOWN", Self::shutdown);
        setup.task(&self.main, "MAIN", Self::main).global();
        operator_names::register(setup);
    }
}
