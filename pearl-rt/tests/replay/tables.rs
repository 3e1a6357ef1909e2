//! Tables as people and spreadsheets save them, and the mapping file.

use pearl_rt::program::Options;

use crate::Bench;

const CLEAN: &str = "time,level,tag,pump\n2024-03-01 06:00:00,10.5,Öl,1\n2024-03-01 06:00:02,1234.25,\"a,b\",0\n";

/// What the program was given, as its recording shows.
fn as_read(bench: &Bench, options: Options) -> String {
    let options = options.record(bench.path("out.csv"), &["level", "tag", "flags"]);
    let run = bench.run(options);
    run.says(0, "replayed");
    bench.read("out.csv")
}

fn utf16(text: &str, bytes: fn(u16) -> [u8; 2]) -> Vec<u8> {
    text.encode_utf16().flat_map(bytes).collect()
}

#[test]
fn every_usual_form_gives_the_result_of_the_clean_one() {
    let bench = Bench::new();
    let clean = as_read(&bench, bench.playing(CLEAN, &[]));
    assert_eq!(
        clean,
        "time,LEVEL,TAG,FLAGS\n2024-03-01 06:00:00,10.5,'Öl',B'0000'\n2024-03-01 06:00:02,1234.25,\"'a,b'\",\n"
    );
    let german = "Kessel 3;;\r\n01.03.2024;;\r\n\r\nDatum;Uhrzeit;LEVEL ;Tag;Pump;\r\n;;°C;;;\r\n\
                  01.03.2024;06:00;10,5;Öl;EIN;\r\n;;;;;\r\n;06:00:02;1.234,25;a,b;aus;\r\n\x1a";
    let forms: [Vec<u8>; 10] = [
        german.into(),
        german.chars().map(|character| character as u8).collect(),
        utf16(&format!("\u{feff}{german}"), u16::to_le_bytes),
        utf16(german, u16::to_be_bytes),
        format!("\u{feff}{}", CLEAN.replace('\n', "\r")).into(),
        format!("sep=,\n# exported, 1 March\n{}", CLEAN.trim_end()).into(),
        CLEAN.replace("\n2024-03-01 06:00:02", "\n# joined\ntime,level,tag,pump\n2024-03-01T06:00:02").into(),
        "\"\"\tlevel\ttag\tpump\n1 Mar 2024 6:00 AM\t1.05E+01\t'Öl'\tTRUE\n1 Mar 2024 6:00:02 AM\t1,234.25\ta,b\t0.0\n"
            .into(),
        "time, level, tag, pump\n2024/03/01 06:00, 10.5, \"Öl\", 1\n2024/03/01 06:00:02,\"1234,25\",\"a,b\"\n".into(),
        "level|tag|Zeit\n10.5|Öl|2024-03-01 06:00\n1234.25|a,b|2024-03-01 06:00:02\n".into(),
    ];
    for form in forms {
        assert_eq!(as_read(&bench, bench.playing(&form, &[])), clean, "{}", String::from_utf8_lossy(&form));
    }
}

#[test]
fn what_is_ambiguous_is_settled_by_other_cells_or_by_an_option() {
    let bench = Bench::new();
    let level = |table: &str, settings: &str| {
        let options = bench.playing(table, &[]).mapping(bench.file("map.toml", format!("version = 1\n{settings}")));
        as_read(&bench, options).lines().nth(1).unwrap().replace(",'',B'0000'", "")
    };
    assert_eq!(level("t,level\n0,1.234\n", ""), "0,1.234");
    assert_eq!(level("t;level\n0;1,234\n", ""), "0,1.234");
    assert_eq!(level("t;level\n0;1.234\n1;0,5\n", ""), "0,1234.0");
    assert_eq!(level("t;level\n0;1.234\n", "decimal = 'point'"), "0,1.234");
    assert_eq!(level("t,level\n01/02/2024 23:59,1\n", "dates = 'month-first'"), "2024-01-02 23:59:00,1.0");
    assert_eq!(level("t,level\n45352.25,1\n", "times = 'spreadsheet'"), "2024-03-01 06:00:00,1.0");
    assert_eq!(level("t,level\n1709272800,1\n", "times = 'unix'"), "2024-03-01 06:00:00,1.0");
    for (table, advice) in [
        (
            "t;level\n0;1.234\n",
            "log.csv, row 2, column 2 (level): `1.234` may hold a fraction or thousands; give --decimal",
        ),
        ("t,level\n0,\"1,234\"\n", "--decimal"),
        ("t,level\n01/02/2024 23:59,1\n", "--dates day-first"),
        ("t,level\n45352.2506944444,1\n", "--times spreadsheet"),
    ] {
        bench.run(bench.playing(table, &[])).says(2, advice);
    }
}

#[test]
fn a_fault_is_named_by_row_and_column_before_the_run() {
    let bench = Bench::new();
    for (table, message) in [
        (
            "time,level,valve\r\n\r\n0,1,2\r\n\r\n1,n/a,1.5\r\n",
            "log.csv, row 5, column 2 (level): `n/a` is not a number\n",
        ),
        (
            "time,level,valve\n1,,1.5\n",
            "row 2, column 3 (valve): 1.5 does not go into VALVE, which holds a whole number",
        ),
        ("time,valve\n1,40000\n", "40000 does not go into VALVE"),
        (
            "time,flags,pump\n1,16,2\n",
            "`16` is not a value of 4 bits\nerror: log.csv, row 2, column 3 (pump): `2` is not 0 or 1",
        ),
        ("time,tag\n1,far too long\n", "holds 8 characters"),
        ("time,level\n0,1,5\n", "row 2, column 3: `5` stands under no heading"),
        ("time,level\n2,1\n1,1\n", "row 3, column 1 (time): the time goes back"),
        ("time,level\n1,1\n8:00,1\n", "another kind"),
        ("time,level\n1,1\n#####,2\n", "row 3, column 1 (time): `#####` is no time"),
        ("time,level\n1,1\nTotal,1\n", "`Total` is no time"),
        ("time,tag\n1,\"open\n2,shut\n", "column 2 (tag): a quote is not closed"),
        (
            "time,levle\n1,1\n",
            "row 1, column 2: the program has no variable, device or interrupt `levle`; did you mean LEVEL?",
        ),
        ("time,Level [m]\n1,1\n", "did you mean LEVEL?"),
        ("time,level,LEVEL\n1,1,1\n", "column 2 stands for LEVEL already"),
        ("time,twin\n1,1\n", "TWIN is declared in more than one module"),
        ("time,grid\n1,1\n", "grid holds 4 values; name one of them, such as GRID(1,1)"),
        ("time,grid(3,1)\n1,1\n", "GRID has the bounds (1:2,1:2), and no element (3,1)"),
        ("time,level\n", "has no rows"),
        ("0,1\n1,2\n", "has no header"),
        ("", "has no header"),
        ("PK\x03\x04", "save it as CSV"),
    ] {
        bench.run(bench.playing(table, &[])).says(2, message);
    }
    bench.run(bench.playing("time,knock\n1,1\n", &["knock"])).says(2, "KNOCK is an interrupt");
    bench.run(bench.playing("time,valve\n1,1\n", &["vlave"])).says(2, "the table has no column `vlave`; did you mean");
}

#[test]
fn bits_are_a_number_a_constant_or_as_many_digits_as_there_are_bits() {
    let bench = Bench::new();
    let read = as_read(&bench, bench.playing("time,flags\n0,10\n1,0010\n2,B'11'\n3,'F'B4\n", &[]));
    let flags: Vec<&str> = read.lines().skip(1).filter_map(|line| line.rsplit(',').next()).collect();
    assert_eq!(flags, ["B'1010'", "B'0010'", "B'1100'", "B'1111'"]);
}

#[test]
fn a_mapping_names_scales_and_ignores_columns() {
    let bench = Bench::new();
    let table =
        "Nr;Wann;Füllstand [cm];Ventil;Pumpe;Notiz\n1;0;500;;;Start\n2;1;---;3,9;läuft;\n3;2;3500;;;\n4;3;;0;steht;\n";
    let mapping = "version = 1\ntime = 'Wann'\nignore = ['nr', 'Notiz']\nmissing = '---'\n[columns]\n\
                   'Füllstand [cm]' = { name = 'level', scale = 0.01, offset = -5 }\n\
                   Ventil = { name = 'valve', scale = 10, tolerance = '3%', compare = true }\n\
                   Pumpe = { name = 'pump', values = { 'läuft' = 1, steht = 0 } }\n";
    let run = |mapping: &str| bench.run(bench.playing(table, &["Pumpe"]).mapping(bench.file("map.toml", mapping)));
    run(mapping).says(0, "agrees in 6 comparisons");
    run(&mapping.replace("['nr', 'Notiz']", "'*'")).says(0, "agrees in 6 comparisons");
    let shouted = table.replace("Füllstand [cm]", "FU\u{308}LLSTAND [cm]").replace("3500", "3500 cm");
    bench.run(bench.playing(shouted, &["pump"]).mapping(bench.file("map.toml", mapping))).says(0, "agrees in 6");
    run(&mapping.replace("3%", "2%")).says(5, "VALVE is 40, expected 39");
    run(&mapping.replace("scale = 10", "scael = 10"))
        .says(2, "map.toml:7: `scael` is unknown here; did you mean `scale`?");
    run(&mapping.replace("version = 1", "version = 2")).says(2, "map.toml:1: this program reads only version 1");
    run(&mapping.replace("version = 1", "")).says(2, "must start with `version = 1`");
    run(&format!("{mapping}Lampe = {{ name = 'lamp', compare = true }}"))
        .says(2, "no column `Lampe`, which the mapping compares");
}
