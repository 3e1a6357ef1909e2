//! Random bodies of tasks and procedures. Every COUNT and STAGE stays within 0 to 999, and every float within ±1000,
//! so no statement signals.

use super::text::Text;
use super::{BOARD_PROCEDURES, GLOBALS, scaled};

/// In CP437, Latin-1 and ISO 646-DE, and with the opener that does not nest.
const REMARKS: [&[u8]; 6] = [
    b"Vorlauf pr\x81fen",
    b"Au\xdfentemperatur in \xb0C",
    b"Z{hler f}r St|rungen",
    b"LIMIT=10;  /* alter Wert",
    b"Kessel l\x84uft, T\xfcr zu",
    b"nicht entfernen!",
];

#[derive(Clone, Copy)]
pub enum Callable {
    Plain,
    WithParameters,
    Function,
}

impl Callable {
    pub fn of(number: usize) -> Self {
        [Self::Plain, Self::WithParameters, Self::Plain, Self::WithParameters, Self::Function][number % 5]
    }

    pub fn specification(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::WithParameters => "(FIXED, FLOAT IDENT, CHAR(20))",
            Self::Function => "(FIXED) RETURNS (FIXED)",
        }
    }

    fn heading(self) -> &'static str {
        match self {
            Self::Plain => "",
            Self::WithParameters => "(AT FIXED, X FLOAT IDENT, NAME CHAR(20))",
            Self::Function => "(AT FIXED) RETURNS (FIXED)",
        }
    }
}

pub struct Code {
    random: u64,
    percent: usize,
    /// How many procedures the current body may call.
    callees: usize,
    may_wait: bool,
    labels: usize,
    loops: usize,
}

impl Code {
    pub fn new(seed: u64, percent: usize) -> Self {
        Self { random: seed, percent, callees: 0, may_wait: false, labels: 0, loops: 0 }
    }

    /// SplitMix64.
    fn below(&mut self, limit: usize) -> usize {
        self.random = self.random.wrapping_add(0x9E37_79B9_7F4A_7C15);
        let mixed = (self.random ^ self.random >> 30).wrapping_mul(0xBF58_476D_1CE4_E5B9);
        let mixed = (mixed ^ mixed >> 27).wrapping_mul(0x94D0_49BB_1331_11EB);
        ((mixed ^ mixed >> 31) % limit as u64) as usize
    }

    /// Often none.
    pub fn remark(&mut self) -> &'static [u8] {
        REMARKS.get(self.below(4 * REMARKS.len())).copied().unwrap_or_default()
    }

    /// Replaces each `{FAMILY}` by one of its globals, and each `{n}` by a number from 1 to n.
    fn fill(&mut self, template: &str) -> String {
        let mut pieces = template.split(['{', '}']);
        let mut text = pieces.next().unwrap_or_default().to_owned();
        while let (Some(hole), Some(rest)) = (pieces.next(), pieces.next()) {
            text += &match GLOBALS.iter().find(|family| family.0 == hole) {
                Some(family) => format!("{hole}_{}", self.below(scaled(family.4, self.percent))),
                None => (1 + self.below(hole.parse().expect("a hole holds a family or a number"))).to_string(),
            };
            text += rest;
        }
        text
    }

    fn pick(&mut self, templates: &[&str]) -> String {
        let template = templates[self.below(templates.len())];
        self.fill(template)
    }

    fn locals(&mut self, text: &mut Text) {
        text.depth += 1;
        text.lines("DCL (MIN, MAX, POS, ERROR) FIXED;\nDCL STATE BIT(32);\nDCL LINE CHAR(40);\nDCL SHORT CHAR(8);");
    }

    /// Only the later two thirds of the procedures call others, so that a call stays cheap.
    pub fn procedure(&mut self, number: usize, procedures: usize, text: &mut Text) {
        let kind = Callable::of(number);
        (self.callees, self.may_wait) = (if number < procedures / 3 { 0 } else { procedures / 3 }, false);
        text.line_with_remark("", REMARKS[number % REMARKS.len()]);
        text.line(format!("STEP_{number}: PROC{} GLOBAL;", kind.heading()));
        self.locals(text);
        let budget = 15 + self.below(60);
        self.statements(budget, text);
        match kind {
            Callable::Plain => {}
            Callable::WithParameters => text.line(self.fill("X=X*0.5+AT/4; {TEXT}=NAME;")),
            Callable::Function => text.line("RETURN((AT+MIN) REM 1000);"),
        }
        text.depth -= 1;
        text.lines("END;\n");
    }

    /// With a period, the task loops; it then waits nowhere else, so that the number of its runs is known.
    pub fn task_body(&mut self, slot: usize, budget: usize, period: Option<usize>, procedures: usize, text: &mut Text) {
        (self.callees, self.may_wait) = (procedures, period.is_none());
        self.locals(text);
        period.into_iter().for_each(|_| text.line("REPEAT"));
        text.line(format!("RUNS({slot})=RUNS({slot})+1;"));
        self.statements(budget, text);
        period.into_iter().for_each(|seconds| text.lines(&format!("AFTER {} MIN RESUME;\nEND;", seconds / 60)));
        text.depth -= 1;
        text.lines("END;\n");
    }

    fn statements(&mut self, mut budget: usize, text: &mut Text) {
        while budget > 0 {
            let inner = self.below(budget.min(24));
            if inner > 0 && text.depth < 7 && self.below(4) == 0 {
                self.compound(inner, text);
                budget -= inner;
            } else {
                let statement = self.simple();
                text.line_with_remark(statement, self.remark());
            }
            if self.below(4) == 0 {
                text.line(format!("! {}", self.simple()));
            }
            budget -= 1;
        }
    }

    fn nested(&mut self, head: String, budget: usize, text: &mut Text) {
        text.line(head);
        text.depth += 1;
        self.statements(budget, text);
        text.depth -= 1;
    }

    fn condition(&mut self) -> String {
        self.pick(&[
            "{FLAG}",
            "{COUNT} > {999}",
            "{TEMP} < {60}.5 AND NOT {FLAG}",
            "{COUNT} REM 3 == 0 OR {MASK}.BIT({16})",
            "NOW > 07:30:00 AND {STAGE}({16}) /= 0",
            "{TEXT} == 'AUTO'",
        ])
    }

    fn compound(&mut self, budget: usize, text: &mut Text) {
        let condition = self.condition();
        match self.below(20) {
            0 | 1 => {
                let arms = 3 + self.below(5);
                text.line(self.fill(&format!("CASE {{COUNT}} REM {}", arms + 1)));
                (0..arms).for_each(|arm| self.nested("ALT".into(), (budget + arm) / arms, text));
                text.lines("OUT\nFIN;");
            }
            2 | 3 if self.loops < 2 => {
                let counter = ["I", "K"][self.loops];
                self.loops += 1;
                self.nested(format!("FOR {counter} TO ZONES REPEAT"), budget, text);
                text.line(self.fill(&format!("  {{CURVE}}({counter},{{9}})={{TEMP}}; IF {condition} THEN EXIT; FIN;")));
                text.line("END;");
                self.loops -= 1;
            }
            4 => {
                self.labels += 1;
                let label = format!("NEXT_{}", self.labels);
                self.nested(format!("IF {condition} THEN GOTO {label}; FIN;"), budget, text);
                text.line(format!("{label}:;"));
            }
            5..12 => {
                self.nested(format!("IF {condition} THEN"), budget.div_ceil(2), text);
                self.nested("ELSE".into(), budget / 2, text);
                text.line("FIN;");
            }
            _ => {
                self.nested(format!("IF {condition} THEN"), budget, text);
                text.line("FIN;");
            }
        }
    }

    fn simple(&mut self) -> String {
        match self.below(100) {
            0..14 if self.callees > 0 => {
                let number = self.below(self.callees);
                self.fill(&match Callable::of(number) {
                    Callable::Plain => format!("CALL STEP_{number};"),
                    Callable::WithParameters => format!("CALL STEP_{number}({{COUNT}},{{TEMP}},'Zone {{9}}');"),
                    Callable::Function => format!("{{COUNT}}=STEP_{number}({{STAGE}}({{16}}));"),
                })
            }
            14 => {
                let number = self.below(BOARD_PROCEDURES);
                self.fill(&format!("CALL BOARD_{number}({{32}},{{TEMP}});"))
            }
            15..18 if self.may_wait && self.loops == 0 => self.fill("AFTER 0.0{9} SEC RESUME;"),
            18..32 => self.pick(&[
                "PUT TOCHAR(27),'[{24};{80}H' TO DISPLAY;",
                "PUT 'Kessel ',{COUNT},' Vorlauf',{TEMP} TO DISPLAY BY A,F(4),A,F(8,1),SKIP;",
                "PUT {TEXT},{FLAG} TO DISPLAY BY A,X(2),B(1);",
                "PUT {STAMP},{TOTAL},{ENERGY} TO DISPLAY BY T(8),F(8),F(10,2),SKIP;",
                "PUT {COUNT},{COUNT},{COUNT} TO DISPLAY BY (3)(F(5));",
                "PUT TO DISPLAY BY SKIP;",
            ]),
            32 => self.pick(&[
                "CONVERT {COUNT} TO LINE BY RST(ERROR),F(4); CONVERT POS FROM LINE BY RST(ERROR),F(4);",
                "STATE=TASKST('LOOP_0'); {FLAG}=STATE.BIT(1);",
                "POS=INSTR({TEXT},1,20,'AUTO',1,4);",
                "SHORT={TEXT};",
            ]),
            _ => self.pick(&[
                "{COUNT}=({COUNT}+{COUNT}*7+{99}) REM 1000;",
                "{COUNT}={999};",
                "{COUNT}={STAGE}({COUNT} REM 16+1);",
                "{COUNT}=ENTIER(ABS({TEMP})*0.5);",
                "{STAGE}({16})=MIN+MAX;",
                "MIN={COUNT}//3; MAX={COUNT}//2;",
                "{TEMP}=({TEMP}+{TEMP})*0.25+{COUNT}/8;",
                "{TEMP}={CURVE}({4},{9})*.5;",
                "{TEMP}=LN({COUNT}+1.0)*{9}.5;",
                "{FLAG}={COUNT} > {COUNT} OR {FLAG} AND NOT {FLAG};",
                "{FLAG}='1'B;",
                "{FLAG}='0'B;",
                "{MASK}.BIT({16})={FLAG};",
                "{MASK}=TOBIT({COUNT});",
                "{TEXT}='AUTO';",
                "{TEXT}.CHAR({20})=TOCHAR({COUNT} REM 26+65);",
                "{TOTAL}=({TOTAL}+{COUNT}*60(31)) REM 1000000(31);",
                "{ENERGY}={ENERGY}*0.5(55)+{TEMP}/4;",
                "{STAMP}=NOW+{COUNT}*1 SEC;",
                "POS=ROUND((NOW-{STAMP})/10 MIN);",
            ]),
        }
    }
}
