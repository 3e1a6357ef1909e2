//! A GAMMA SPECTROMETER. IT COMPARES THE CS-137 LINE OF A SAMPLE WITH THE UPPER
//! CO-60 LINE OF A REFERENCE SOURCE, AND MEASURES UNTIL THE RATIO IS KNOWN WELL
//! ENOUGH. THE OPERATOR PRESSES A BUTTON AND TYPES 'START', 'SHOW' OR 'STOP'.
//!
//! Converted by pearl2rs. PEARL: `GAMMA`, spectrometer.prl:4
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

/// PEARL: `CHANNELS`, spectrometer.prl:20
pub const CHANNELS: Fixed<31> = Fixed::new(256);

/// PEARL: `BUFLENGTH`, spectrometer.prl:20
pub const BUFLENGTH: Fixed<31> = Fixed::new(500);

/// PEARL: `LINE`, spectrometer.prl:21
#[derive(Clone, Default)]
pub struct Line {
    pub first: Var<Fixed<31>>,
    pub last: Var<Fixed<31>>,
    pub name: Var<Chars<6>>,
}
record!(Line, first, last, name);

/// One instance of the program.
#[derive(Default)]
pub struct Program {
    /// PEARL: `CONSOLE`, spectrometer.prl:7
    pub console: Device,
    /// PEARL: `SCREEN`, spectrometer.prl:8
    pub screen: Device,
    /// PULSE HEIGHT, 6 KEV FOR EACH CHANNEL
    ///
    /// PEARL: `ADC`, spectrometer.prl:9
    pub adc: Device,
    /// PEARL: `BUSYLAMP`, spectrometer.prl:10
    pub busylamp: Device,
    /// PEARL: `CONVERTED`, spectrometer.prl:11
    pub converted: Interrupt,
    /// PEARL: `BUTTON`, spectrometer.prl:12
    pub button: Interrupt,
    /// PEARL: `SAMPLE`, spectrometer.prl:22
    sample: Line,
    /// PEARL: `REFERENCE`, spectrometer.prl:22
    reference: Line,
    /// PEARL: `SPECTRUM`, spectrometer.prl:24
    spectrum: SharedArray<Var<Fixed<31>>, Dim<0, 255>>,
    /// PEARL: `EVENTS`, spectrometer.prl:24
    events: Var<Fixed<31>>,
    /// PEARL: `INUSE`, spectrometer.prl:24
    inuse: Bolt,
    /// THE STATISTICAL ERROR TO BE REACHED, IN PER CENT
    ///
    /// PEARL: `LIMIT`, spectrometer.prl:25
    limit: Var<Float64>,
    /// PEARL: `STOPPING`, spectrometer.prl:26
    stopping: Var<bool>,
    display: Task,
    analysis: Task,
    command: Task,
    pulser: Task,
    pub main: Task,
}

impl Program {
    /// PEARL: `SAY`, spectrometer.prl:28
    fn say(&self, message: Text) -> Result<()> {
        self.console
            .write()
            .t(now(), TimeField::new().seconds(Numeric::f(4, 2)).text(" S"))
            .c(2)
            .s(&message, 40)
            .l(1)
            .end()
    }

    /// THE COUNTS OF A LINE ABOVE THE BACKGROUND ON BOTH SIDES, AND THEIR VARIANCE
    ///
    /// PEARL: `MEASURE`, spectrometer.prl:33
    fn measure(&self, peak: Line, area: &mut Fixed<31>, variance: &mut Fixed<31>) {
        let mut gross: Fixed<31> = 0.into();
        let mut background: Fixed<31> = 0.into();
        for k in from(peak.first.get()).to(peak.last.get()) {
            gross += self.spectrum[k].get();
        }
        for k in from(1).to(5) {
            background =
                background + self.spectrum[peak.first.get() - k].get() + self.spectrum[peak.last.get() + k].get();
        }
        *area = gross - 2 * background;
        *variance = gross + 4 * background;
    }

    /// ONE PICTURE OF THE SPECTRUM AS IT IS NOW
    ///
    /// PEARL: `DISPLAY`, spectrometer.prl:44
    async fn display(&self) -> Result<()> {
        let mut top: Fixed<31> = 0.into();
        let mut step: Fixed<31> = 0.into();
        let _gothere = Format::new().xa().ya().br().m();

        self.inuse.enter().await;
        for k in from(0).to(CHANNELS - 1) {
            if self.spectrum[k].get() > top {
                top = self.spectrum[k].get();
            }
        }
        step = 100 * (top / 500 + 1);
        top = step * (top / step + 1);
        let height: Float64 = 1.65 / top.to_float64();
        let base: Float64 = -0.5 * top.to_float64();
        self.screen.draw().fr(2).ip(1).xs(Float64::new(0.0068)).xo(-122).ys(height).yo(base).end()?;

        // THE GRID AND THE SCALES
        for count in from(0).by(step).to(top) {
            self.screen.draw().clr(0).xa(0).ya(count).br(0).m().br(0.25).xa(CHANNELS).m().end()?;
            self.screen.draw().xa(-14).ya(count.to_float64() - top.to_float64() / 100.0).br(0).m().end()?;
            put!(self.screen, "{:5}", count)?;
        }
        for energy in from(0).by(300).to(1500) {
            self.screen
                .draw()
                .xa(energy.to_float64() / 6.0)
                .ya(0)
                .br(0)
                .m()
                .br(1)
                .yr((-top).to_float64() / 60.0)
                .m()
                .xr(-8)
                .yr((-top).to_float64() / 25.0)
                .br(0)
                .m()
                .end()?;
            put!(self.screen, "{:4} KEV", energy)?;
        }
        self.screen.draw().xa(0).ya(1.04 * top.to_float64()).br(0).m().end()?;
        self.screen
            .write()
            .text("COUNTS PER CHANNEL:")
            .i(self.events.get(), 6)
            .text(" EVENTS AT")
            .t(now(), TimeField::new().seconds(Numeric::f(3, 2)).text(" S"))
            .end()?;

        self.mark(self.sample.get(), 4, top)?;
        self.mark(self.reference.get(), 3, top)?;
        self.screen.draw().clr(2).xa(0).ya(self.spectrum[0].get()).br(0).m().end()?;
        self.screen
            .draw()
            .br(1)
            .xi(1)
            .each(&self.spectrum.view().slice::<1>([Cut::range(1, CHANNELS - 1)]), |row| row.ya().m())
            .xi(0)
            .end()?;
        self.inuse.leave().await;
        Ok(())
    }

    /// PEARL: `MARK`, spectrometer.prl:49
    fn mark(&self, peak: Line, colour: impl Into<Fixed<31>>, top: Fixed<31>) -> Result<()> {
        let colour = colour.into();
        for k in from(peak.first.get()).to(peak.last.get()) {
            self.screen.draw().clr(colour).xa(k).ya(0).br(0).m().br(1).ya(self.spectrum[k].get()).m().end()?;
        }
        self.screen
            .draw()
            .xa(peak.first.get() + 3)
            .ya(self.spectrum[(peak.first.get() + peak.last.get()) / 2].get().to_float64() + top.to_float64() / 14.0)
            .br(0)
            .m()
            .end()?;
        put!(self.screen, "{S(6)}", peak.name.get())
    }

    /// ONE MEASUREMENT. READER FILLS ONE BUFFER WHILE SORTER EMPTIES THE OTHER.
    ///
    /// PEARL: `ANALYSIS`, spectrometer.prl:88
    async fn analysis(&self) -> Result<()> {
        let buffer: SharedArray<Var<Fixed<31>>, (Dim<1, 2>, Dim<1, 500>)> = SharedArray::default();
        let pulse = Sema::new("PULSE", 0);
        let full = Sema::new("FULL", 0);
        let sorted = Sema::new("SORTED", 0);
        let empty = Sema::new("EMPTY", 2);
        let mut area: Array<Fixed<31>, Dim<1, 2>> = Array::default();
        let mut variance: Array<Fixed<31>, Dim<1, 2>> = Array::default();
        let mut error: Float64 = 100.0.into();
        let handler = Task::named("HANDLER");
        let reader = Task::named("READER");
        let sorter = Task::named("SORTER");
        let subtasks = TaskBlock::enter();
        subtasks.declare(&handler, Segment::of(Self::handler, (pulse.clone(),)));
        subtasks
            .declare(&reader, Segment::of(Self::reader, (buffer.view(), pulse.clone(), full.clone(), empty.clone())));
        subtasks
            .declare(&sorter, Segment::of(Self::sorter, (buffer.view(), full.clone(), sorted.clone(), empty.clone())));

        for k in from(0).to(CHANNELS - 1) {
            self.spectrum[k].set(0);
        }
        self.events.set(0);
        self.stopping.set(false);
        self.say(Text::from("MEASURING"))?;
        self.busylamp.move_out(true)?;
        reader.activate().relative_priority(-2).await;
        sorter.activate().relative_priority(-1).await;
        handler.activate().when(Schedule::on(&self.converted)).relative_priority(-3).await;
        while error > self.limit.get() && !self.stopping.get() {
            checkpoint();
            sorted.request().await;
            self.inuse.enter().await;
            self.measure(self.sample.get(), &mut area[1], &mut variance[1]);
            self.measure(self.reference.get(), &mut area[2], &mut variance[2]);
            self.inuse.leave().await;
            if area[1] > 0 && area[2] > 0 {
                error = 100.0
                    * (variance[1].to_float64() / area[1].to_float64() / area[1].to_float64()
                        + variance[2].to_float64() / area[2].to_float64() / area[2].to_float64())
                    .sqrt();
            }
        }
        handler.prevent().await;
        reader.terminate().await;
        sorter.terminate().await;
        self.busylamp.move_out(false)?;

        self.say(Text::from("FINISHED"))?;
        putln!(
            self.console,
            "{C(10)}EVENTS{:8}\n{C(10)}{S(6)}{:8}\n{C(10)}{S(6)}{:8}",
            self.events.get(),
            self.sample.name.get(),
            area[1],
            self.reference.name.get(),
            area[2]
        )?;
        if error < 100.0 {
            putln!(
                self.console,
                "{C(10)}RATIO{F(6,3)} +/-{F(2,2)} %",
                area[1].to_float64() / area[2].to_float64(),
                error
            )?;
        }
        self.display.activate().priority(50).await;
        subtasks.leave().await;
        Ok(())
    }

    /// PEARL: `HANDLER`, spectrometer.prl:93
    async fn handler(&self, pulse: &Sema) {
        pulse.release().await;
    }

    /// PEARL: `READER`, spectrometer.prl:94
    async fn reader(&self, buffer: &View<Var<Fixed<31>>, 2>, pulse: &Sema, full: &Sema, empty: &Sema) -> Result<()> {
        loop {
            checkpoint_async().await;
            for half in from(1).to(2) {
                empty.request().await;
                for k in from(1).to(BUFLENGTH) {
                    pulse.request().await;
                    self.adc.move_in(&buffer[(half, k)])?;
                }
                full.release().await;
            }
        }
    }

    /// PEARL: `SORTER`, spectrometer.prl:101
    async fn sorter(&self, buffer: &View<Var<Fixed<31>>, 2>, full: &Sema, sorted: &Sema, empty: &Sema) {
        loop {
            checkpoint_async().await;
            for half in from(1).to(2) {
                full.request().await;
                self.inuse.reserve().await;
                for k in from(1).to(BUFLENGTH) {
                    let counts: &Var<Fixed<31>> = &self.spectrum[buffer[(half, k)].get()];
                    counts.add(1);
                }
                self.events.add(BUFLENGTH);
                self.inuse.free().await;
                Sema::release_all(&[empty, sorted]).await;
            }
        }
    }

    /// PEARL: `COMMAND`, spectrometer.prl:146
    async fn command(&self) -> Result<()> {
        let mut word: Chars<8> = Chars::default();
        self.console.read().s(&mut word, 8).l(1).end()?;
        if word == "START" {
            self.analysis.activate().priority(20).await;
        } else if word == "SHOW" {
            self.say(Text::from("DRAWING"))?;
            self.display.activate().priority(50).await;
        } else if word == "STOP" {
            self.stopping.set(true);
        } else {
            self.say(Text::from("TYPE START, SHOW OR STOP"))?;
        }
        Ok(())
    }

    /// STANDS IN FOR THE DETECTOR: 1000 PULSES A SECOND, OF WHICH 21 % BELONG TO THE
    /// SAMPLE'S LINE AND 7 % TO THE REFERENCE LINE. THE TRUE RATIO IS 3.
    ///
    /// PEARL: `PULSER`, spectrometer.prl:158
    async fn pulser(&self) -> Result<()> {
        let seed: Var<Fixed<63>> = Var::new(1973);
        loop {
            let kind: Fixed<31> = self.below(100, &seed);
            let energy: Fixed<31> = if kind < 21 {
                self.around(662, &seed)
            } else if kind < 28 {
                self.around(1333, &seed)
            } else if kind < 36 {
                self.around(1173, &seed)
            } else if kind < 41 {
                self.around(190, &seed) // BACKSCATTER
            } else if kind < 66 {
                self.around(70 + self.below(410, &seed), &seed) // COMPTON EDGES
            } else if kind < 93 {
                self.around(70 + self.below(950, &seed), &seed)
            } else {
                self.below(1536, &seed)
            };
            self.adc.move_out(energy / 6)?;
            self.converted.trigger().await;
            delay(Duration::from_millis(1)).await;
        }
    }

    /// PEARL: `BELOW`, spectrometer.prl:160
    fn below(&self, bound: impl Into<Fixed<31>>, seed: &Var<Fixed<63>>) -> Fixed<31> {
        let bound = bound.into();
        seed.modify(|old| (old * 48271).modulo(2_147_483_647));
        seed.get().modulo(bound).fit()
    }

    /// PEARL: `AROUND`, spectrometer.prl:164
    fn around(&self, energy: impl Into<Fixed<31>>, seed: &Var<Fixed<63>>) -> Fixed<31> {
        let energy = energy.into();
        energy - 64 + self.below(33, seed) + self.below(33, seed) + self.below(33, seed) + self.below(33, seed)
    }

    /// PEARL: `MAIN`, spectrometer.prl:183
    async fn main(&self) -> Result<()> {
        self.say(Text::from("READY"))?;
        self.command.activate().when(Schedule::on(&self.button)).priority(10).await;
        Ok(())
    }
}

impl PearlProgram for Program {
    const DIALECT: Dialect = Dialect::Pearl73;
    const SOURCE_MAP: &'static str = include_str!("../pearl.map");

    fn declare(&self, setup: &mut Setup<Self>) {
        self.console.declare("CONSOLE");
        self.screen.declare("SCREEN");
        self.screen.graphic();
        self.adc.declare("ADC").field_of("CRATE*1", 1, 8);
        self.busylamp.declare("BUSYLAMP").field_of("CRATE*2", 1, 1);
        self.converted.declare("CONVERTED");
        self.button.declare("BUTTON");
        self.sample.set(Line { first: Var::new(101), last: Var::new(120), name: Var::new("CS-137") });
        self.reference.set(Line { first: Var::new(213), last: Var::new(232), name: Var::new("CO-60") });
        self.inuse.declare("INUSE");
        self.limit.set(2.5);
        setup.task(&self.display, "DISPLAY", Self::display);
        setup.task(&self.analysis, "ANALYSIS", Self::analysis);
        setup.task(&self.command, "COMMAND", Self::command);
        setup.task(&self.pulser, "PULSER", Self::pulser);
        setup.task(&self.main, "MAIN", Self::main).global();
        operator_names::register(setup);
    }
}
