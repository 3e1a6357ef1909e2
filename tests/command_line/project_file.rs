//! `pearl.toml`, and folders that hold several versions of a module.

use pearl2rs::Transpiler;

use crate::{Folder, assert_has, expect};

const MAIN: &str = "MODULE(kiln); PROBLEM;\n#INCLUDE count.p;\n\
                    first: TASK MAIN; END;\nsecond: TASK; count := LIMIT; END;\nMODEND;\n";
const PROJECT: &str = "version = 1\nmodules = [\"kiln.p\"]\ndialect = \"openpearl\"\ninclude = ['lib\\headers']\n\
                       start = [\"second\"]\n\n[defines]\nLIMIT = 4711\n";

fn kiln(project: &str) -> Folder {
    Folder::with(&[
        ("plant/pearl.toml", project),
        ("plant/kiln.p", MAIN),
        ("plant/broken.p", "MODULE(broken); ???"),
        ("plant/lib/headers/count.p", "DCL count FIXED;"),
    ])
}

#[test]
fn the_project_file_is_found_from_its_folder_from_below_and_by_a_module() {
    let folder = kiln(PROJECT);
    for (inside, arguments) in [
        ("plant", "check"),
        ("plant/lib/headers", "check"),
        ("", "check plant"),
        ("", "check plant/pearl.toml"),
        ("plant", "check kiln.p"),
    ] {
        let outcome = expect(0, folder.command(arguments).current_dir(folder.path(inside)));
        assert_has(&outcome.stderr, "as dialect openpearl");
    }
    assert!(Transpiler::new([folder.path("plant")]).check().unwrap().is_empty());
    assert_has(&folder.pearl2rs("check", 2).stderr, "no pearl.toml in this folder or above");
}

#[test]
fn its_start_tasks_and_defines_are_in_the_crate_and_options_override_it() {
    let folder = kiln(PROJECT);
    let rust = |options: &str| {
        folder.pearl2rs(&format!("convert plant -o out {options}"), 0);
        let files = folder.path("out/src").read_dir().unwrap();
        files.map(|file| std::fs::read_to_string(file.unwrap().path()).unwrap()).collect::<String>()
    };
    let plain = rust("");
    let started: Vec<_> = plain.lines().filter(|line| line.contains(".main()")).collect();
    assert!(matches!(started[..], [only] if only.contains("\"second\"")), "{plain}");
    assert_has(&plain, "4711");
    assert!(!rust("-D LIMIT=12").contains("4711"));
    assert_has(&folder.pearl2rs("check plant --dialect 90", 0).stderr, "as dialect 90");
}

#[test]
fn each_mistake_is_shown_at_its_line_with_its_mend() {
    for (right, wrong, line, mend) in [
        ("modules", "moduls", 2, "did you mean `modules`?"),
        ("include =", "include_paths =", 4, "did you mean `include`?"),
        ("start =", "colour =", 5, "the keys are version, modules"),
        ("kiln.p", "KILN.P", 2, "did you mean `kiln.p`?"),
        ("openpearl", "81", 3, "\"rtos-uh\""),
        ("second", "secnod", 5, "did you mean `second`?"),
        ("version = 1", "version = 2", 1, "install a newer pearl2rs"),
        ("'lib\\headers'", "\"lib\\headers\"", 4, "between single quotes"),
        ("LIMIT = 4711", "cards = true", 8, "move it above `[defines]`"),
    ] {
        let folder = kiln(&PROJECT.replace(right, wrong));
        let json: serde_json::Value = folder.pearl2rs("check plant --message-format json", 1).stdout.parse().unwrap();
        assert_eq!((json["code"].as_str(), json["line"].as_u64()), (Some("P007"), Some(line)), "{json}");
        assert!(json["file"].as_str().unwrap().ends_with("pearl.toml"));
        assert_has(json["hint"].as_str().unwrap(), mend);
    }
}

#[test]
fn it_may_be_saved_as_windows_does() {
    let folder = kiln("");
    let text = format!("\u{feff}# Öfen\n{PROJECT}").replace('\n', "\r\n");
    for bytes in [text.encode_utf16().flat_map(u16::to_le_bytes).collect(), text.into_bytes()] {
        folder.write("plant/pearl.toml", bytes);
        folder.pearl2rs("check plant", 0);
    }
}

#[test]
fn old_versions_get_one_message_whose_project_file_settles_it() {
    let pump =
        |name: &str| format!("MODULE {name}; PROBLEM;\nFILL: PROC GLOBAL; END;\nDRAIN: PROC GLOBAL; END;\nMODEND;");
    let main = "P=MPC604;\nMODULE KILN; PROBLEM;\nSTART: TASK MAIN; END;\nMODEND;";
    let folder = Folder::with(&[
        ("plant/KILN.p", main),
        ("plant/KILN - Kopie.p", &main.replace("END;\nM", "unfinished\nM")),
        ("plant/2019/KILN.p", main),
        ("plant/PUMP.p", &pump("PUMP")),
        ("plant/PUMP_alt.p", &pump("OLDPUMP")),
        ("plant/DATA.p", "MODULE KILN; PROBLEM; DCL LEVEL FIXED GLOBAL; MODEND;"),
    ]);
    let json: serde_json::Value = folder.pearl2rs("check plant --message-format json", 1).stdout.parse().unwrap();
    for files in ["KILN.p, KILN - Kopie.p, 2019/KILN.p", "PUMP.p, PUMP_alt.p"] {
        assert_has(json["message"].as_str().unwrap(), files);
    }
    let settings = json["hint"].as_str().unwrap().split_once("\n\n").unwrap().1;
    assert_has(settings, "\"PUMP.p\", # or \"PUMP_alt.p\"");
    assert_has(settings, "\"DATA.p\",\n");
    folder.write("plant/pearl.toml", settings);
    assert_eq!(folder.pearl2rs("check plant --message-format json", 0).stdout, "");
    assert_has(&folder.pearl2rs("check plant/KILN.p plant/2019/KILN.p", 0).stderr, "several versions of `KILN`");
}
