//! Generates an RTOS-UH program with the size and the habits of a control program in service.
//!
//! At 100 percent it has 7 modules, 2 include files, 115 tasks, 149 procedures, 900 globals and about 31,000 lines. It
//! uses only the standard library, so a benchmark can include it with `#[path]`.

mod code;
mod text;

use std::path::{Path, PathBuf};
use std::{fs, io};

use code::{Callable, Code};
use text::Text;

const MODULES: usize = 7;
const BOARD_PROCEDURES: usize = 20;
const DAY_SECONDS: usize = 86_400;

/// The prefix of each family of globals, its bounds, its rank in an SPC, its type, and how many there are in 900.
const GLOBALS: [(&str, &str, &str, &str, usize); 10] = [
    ("COUNT", "", "", "FIXED", 280),
    ("TEMP", "", "", "FLOAT", 160),
    ("FLAG", "", "", "BIT(1)", 120),
    ("TEXT", "", "", "CHAR(20)", 70),
    ("TOTAL", "", "", "FIXED(31)", 60),
    ("ENERGY", "", "", "FLOAT(55)", 30),
    ("STAMP", "", "", "CLOCK", 30),
    ("MASK", "", "", "BIT(16)", 20),
    ("STAGE", "(16)", "()", "FIXED", 80),
    ("CURVE", "(4,9)", "(,)", "FLOAT", 50),
];

/// The habits that make a real program hard to simulate: an idle counter, a busy wait, and an urgent task that loops on
/// a library call which blocks on the real machine. The old compiler also takes a label before END, and a DATION
/// parameter without a direction.
const BACKGROUND: &str = "\
    SPC BUS_READ ENTRY (FIXED, FRAME IDENT) RETURNS (FIXED) GLOBAL;
    SPC NAME_OF ENTRY (DATION ALPHIC IDENT, CHAR(20) IDENT) GLOBAL;
    DCL (ROUNDS, LOAD, FRAMES) FIXED(31);
    IDLE: TASK PRIO 255 RESIDENT;
      REPEAT
        IF LOAD == 1(31) THEN LOAD=0(31); ROUNDS=0(31); FIN;
        ROUNDS=ROUNDS+1(31);
      END;
    END;
    GAUGE: TASK PRIO 200;
      LOAD=1(31);
    END;
    SHIFT: TASK PRIO 250;
      WHILE NOW < 06:00:00 REPEAT END;
      PUT 'early shift' TO PANEL BY A,SKIP;
    END;
    BUS: TASK PRIO 5;
      DCL MESSAGE FRAME, FAULT FIXED;
      REPEAT
        FAULT=BUS_READ(3,MESSAGE);
        IF FAULT < 0 THEN GOTO AGAIN; FIN;
        FRAMES=(FRAMES+1(31)) REM 1000(31);
        AGAIN:
      END;
    END;
";

/// What a real program's day is spent on: tasks that poll the board and each other, and a page that is rewritten each
/// second. They go on until the time of day `{END}`.
const POLLING: &str = "\
    DCL INPUTS(32) FLOAT, DRIVES(32) FIXED;
    SCAN: TASK PRIO 1;
      WHILE NOW < {END} REPEAT
        FOR I TO 32 REPEAT
          INPUTS(I)=INPUTS(I)*0.9+COUNT_0*0.1;
          IF MASK_0.BIT(I REM 16+1) THEN DRIVES(I)=ROUND(INPUTS(I)); ELSE DRIVES(I)=I; FIN;
        END;
        FOR I TO 4 REPEAT CALL BOARD_1(DRIVES(I),INPUTS(I)); END;
        AFTER 0.019 SEC RESUME;
      END;
    END;
    POLL: PROC(PERIOD DURATION) REENT;
      DCL STATE BIT(32);
      WHILE NOW < {END} REPEAT
        STATE=TASKST('SCAN');
        CALL BOARD_2(1,TEMP_0);
        AFTER PERIOD RESUME;
      END;
    END;
    KEYS: TASK PRIO 18; CALL POLL(0.05 SEC); END;
    WHEEL: TASK PRIO 10; CALL POLL(0.05 SEC); END;
    ALARMS: TASK PRIO 12; CALL POLL(0.1 SEC); END;
    MENU: TASK PRIO 13; CALL POLL(0.1 SEC); END;
    METERS: TASK PRIO 16; CALL POLL(0.1 SEC); END;
    ROOMS: TASK PRIO 19; CALL POLL(0.05 SEC); END;
    PUBLISH: TASK PRIO 30;
      DCL FAILED BIT(1);
      WHILE NOW < {END} REPEAT
        OPEN PAGEFILE BY IDF('DRAFT'),ANY;
        FOR I TO 85 REPEAT
          PUT 'value',I,':' TO PAGEFILE BY A,F(2),A;
          PUT INPUTS(I REM 32+1),',' TO PAGEFILE BY F(7,1),A;
        END;
        CLOSE PAGEFILE;
        FAILED=CMD_EXW('ER NIL.; rm /RD02/PAGE; rename /RD02/DRAFT > PAGE');
        AFTER 0.9 SEC RESUME;
      END;
    END;
";

const POLLING_TASKS: [&str; 8] = ["SCAN", "KEYS", "WHEEL", "ALARMS", "MENU", "METERS", "ROOMS", "PUBLISH"];

pub struct Plant {
    /// Names and contents. The contents are not UTF-8.
    pub files: Vec<(String, Vec<u8>)>,
    /// What it prints when it has run for a day with `--simulate --stub-externals`.
    pub output: String,
}

struct Task {
    period_seconds: usize,
    statements: usize,
    /// Whether it loops by itself, or else is started anew for each period.
    loops: bool,
}

struct Layout {
    percent: usize,
    tasks: Vec<Task>,
    procedures: usize,
}

impl Plant {
    /// The same seed and size give the same files. Below full size, the polling ends after ten seconds.
    pub fn generate(seed: u64, percent: usize) -> Plant {
        let task = |number: usize| Task {
            period_seconds: [60, 120, 300, 600, 900, 3600][number % 6],
            statements: if number % 25 == 2 { 700 } else { 25 + number * 37 % 90 },
            loops: number.is_multiple_of(3),
        };
        let tasks = (0..scaled(102, percent)).map(task).collect();
        let layout = Layout { percent, tasks, procedures: scaled(147, percent) };
        let mut code = Code::new(seed, percent);
        let mut files: Vec<_> =
            (0..MODULES).map(|index| (module_file(index), layout.module(index, &mut code))).collect();
        files.push(("GLOBALS.p".into(), layout.globals(true, &mut code)));
        files.push(("Specs.P".into(), layout.globals(false, &mut code)));
        let runs = layout.tasks.iter().enumerate();
        let runs = runs.map(|(number, task)| format!("{:4}{:6}\n", number + 1, DAY_SECONDS / task.period_seconds));
        Plant {
            files,
            output: ["early shift\n".into()].into_iter().chain(runs).chain(["23:59:30  258   -7\n".into()]).collect(),
        }
    }

    pub fn lines(&self) -> usize {
        self.files.iter().map(|(_, bytes)| bytes.iter().filter(|&&byte| byte == b'\n').count()).sum()
    }

    /// Writes every file, and gives the paths of the modules.
    pub fn write_to(&self, folder: &Path) -> io::Result<Vec<PathBuf>> {
        fs::create_dir_all(folder)?;
        self.files.iter().try_for_each(|(name, bytes)| fs::write(folder.join(name), bytes))?;
        Ok((0..MODULES).map(|index| folder.join(module_file(index))).collect())
    }
}

fn scaled(count: usize, percent: usize) -> usize {
    (count * percent).div_ceil(100).max(3)
}

fn module_file(index: usize) -> String {
    format!("PART{index}.p")
}

impl Layout {
    /// The include file with every `DCL ... GLOBAL`, or its twin with every SPC.
    fn globals(&self, declares: bool, code: &mut Code) -> Vec<u8> {
        let mut text = Text::default();
        let keyword = if declares { "DCL" } else { "SPC" };
        text.line("TYPE FRAME STRUCT [ (HIGH, LOW) CHAR(1), NEXT FIXED ];");
        for (prefix, bounds, rank, ty, count) in GLOBALS {
            let shape = if declares { bounds } else { rank };
            for number in 0..scaled(count, self.percent) {
                text.line_with_remark(format!("{keyword} {prefix}_{number}{shape} {ty} GLOBAL;"), code.remark());
            }
        }
        let (runs, zones) = if declares { (self.tasks.len().to_string(), " INIT(4)") } else { Default::default() };
        text.line(format!("{keyword} RUNS({runs}) FIXED GLOBAL;"));
        text.line(format!("{keyword} ZONES INV FIXED GLOBAL{zones};"));
        for number in 0..self.procedures {
            text.line(format!("SPC STEP_{number} ENTRY {} GLOBAL;", Callable::of(number).specification()));
        }
        for number in 0..BOARD_PROCEDURES {
            text.line(format!("SPC BOARD_{number} ENTRY (FIXED, FLOAT IDENT) GLOBAL;"));
            text.line(format!("SPC UNUSED_{number} ENTRY GLOBAL;"));
        }
        text.line("SPC CMD_EXW ENTRY (CHAR(255)) RETURNS (BIT(1)) GLOBAL;");
        text.line("SPC TASKST ENTRY (CHAR(24)) RETURNS (BIT(32)) GLOBAL;");
        text.into_bytes()
    }

    fn module(&self, index: usize, code: &mut Code) -> Vec<u8> {
        let mut text = Text::default();
        text.lines(&format!("P=MPC603+FPU(8);\nSC=1C000;\nMODULE PART{index};\n/*+T*/;\n/*+M*/;\n/*-L*/;\nSYSTEM;"));
        if index == 0 {
            text.lines("PANEL: A1. ->;\nDISPLAY: /NIL;\nSHELL: XC ->;\nDIARY: H0.DIARY (NE) <->;\nDOOR: EV(00000040);");
            text.line("PAGEFILE: RD02.DRAFT ->;");
        }
        text.line("PROBLEM;");
        for (name, direction) in [("PANEL", "OUT"), ("DISPLAY", "OUT"), ("SHELL", "OUT"), ("DIARY", "INOUT")] {
            text.line(format!("SPC {name} DATION {direction} ALPHIC CONTROL(ALL) GLOBAL;"));
        }
        text.line(format!("#INCLUDE d:\\work\\007plant\\{}.p;", if index == 0 { "globals" } else { "SPECS" }));
        if index == 0 {
            (0..self.tasks.len()).for_each(|number| text.line(format!("SPC LOOP_{number} TASK GLOBAL;")));
            text.line("SPC (IDLE, GAUGE, SHIFT, BUS) TASK GLOBAL;");
        }
        for number in (index..self.procedures).step_by(MODULES) {
            code.procedure(number, self.procedures, &mut text);
        }
        for (number, task) in self.tasks.iter().enumerate().skip(index).step_by(MODULES) {
            text.line(format!("LOOP_{number}: TASK PRIO {};", if number % 3 == 1 { 20 } else { 21 + number % 60 }));
            code.task_body(
                number + 1,
                task.statements,
                task.loops.then_some(task.period_seconds),
                self.procedures,
                &mut text,
            );
        }
        if index == 1 {
            text.lines(BACKGROUND);
        }
        if index == 0 {
            text.line("SPC PAGEFILE DATION OUT ALPHIC CONTROL(ALL);");
            text.lines(&POLLING.replace("{END}", if self.percent < 100 { "00:00:10" } else { "23:59:00" }));
            self.start_task(&mut text);
        }
        text.lines("MODEND;\n");
        text.into_bytes()
    }

    fn start_task(&self, text: &mut Text) {
        text.lines(
            "DECODE: PROC(FIRST CHAR(1) IDENT);
               DCL RAW REF STRUCT[], WORD REF FIXED, (N1, N2) FIXED;
               RAW=FIRST; WORD=RAW; N1=WORD; REFADD(WORD,1); N2=WORD;
               OPEN DIARY BY IDF('VALUES'),ANY;
               CALL REWIND(DIARY); CALL WRITE(DIARY,N1,N2);
               CALL SEEK(DIARY,0(31)); CALL READ(DIARY,N2,N1);
               PUT NOW,N2,N1 TO PANEL BY T(8),(2)(F(5)),SKIP;
               CLOSE DIARY;
             END;
             START: TASK PRIO 10 MAIN;
               DCL FAILED BIT(1), MESSAGE FRAME;",
        );
        for (number, task) in self.tasks.iter().enumerate() {
            let schedule = if task.loops { String::new() } else { format!("ALL {} SEC ", task.period_seconds) };
            text.line(match number % 5 {
                0 | 1 => format!("{schedule}ACTIVATE LOOP_{number};"),
                2 | 3 => format!("PUT '{schedule}ACTIVATE LOOP_{number}' TO SHELL BY A,SKIP;"),
                _ => format!("FAILED=CMD_EXW('{}activate LOOP_{number}');", schedule.to_lowercase()),
            });
        }
        POLLING_TASKS.iter().for_each(|task| text.line(format!("ACTIVATE {task};")));
        text.lines("ACTIVATE IDLE; ACTIVATE SHIFT; ALL 1 MIN ACTIVATE GAUGE; AFTER 5 SEC ACTIVATE BUS;");
        text.lines("AFTER 23 HRS 59 MIN 30 SEC RESUME;\nTERMINATE IDLE; TERMINATE BUS; PREVENT GAUGE;");
        for (number, task) in self.tasks.iter().enumerate() {
            text.line(format!("{} LOOP_{number};", if task.loops { "TERMINATE" } else { "PREVENT" }));
        }
        text.line(format!("FOR I TO {} REPEAT PUT I,RUNS(I) TO PANEL BY F(4),F(6),SKIP; END;", self.tasks.len()));
        text.lines("MESSAGE.HIGH=TOCHAR(1); MESSAGE.LOW=TOCHAR(2); MESSAGE.NEXT=-7;\nCALL DECODE(MESSAGE.HIGH);\nEND;");
    }
}
