//! Keeps a greenhouse cool: opens the roof vent when it is warm, and shuts it in a storm.
//!
//! Converted by pearl2rs. PEARL: `greenhouse`, greenhouse.prl:2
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

use pearl_rt::prelude::pearl90::*;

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
        let mut tenths: Fixed<15> = 0.into();
        self.thermometer.take().item(&mut tenths).end()?;
        self.vent.send().item(tenths > LIMIT).end()?;
        putln!(self.log, "{T(8)}{:6.1} C", now(), tenths.to_float32() / 10.0)
    }

    /// More urgent than regulating, which it ends for the day.
    ///
    /// PEARL: `shelter`, greenhouse.prl:25
    async fn shelter(&self) -> Result<()> {
        self.regulate.prevent().await;
        self.vent.send().item(false).end()?;
        putln!(self.log, "{T(8)} storm: vent shut", now())
    }

    /// PEARL: `start`, greenhouse.prl:31
    async fn start(&self) -> Result<()> {
        self.log.open().end()?;
        self.thermometer.open().end()?;
        self.vent.open().end()?;
        self.regulate
            .activate()
            .when(
                Schedule::at(Clock::from_hms(6, 0, 0)).every(Duration::from_hours(2)).until(Clock::from_hms(20, 0, 0)),
            )
            .await;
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
