//! The mistakes that people make while they edit, in both families, and how warnings are tamed.

use crate::Example;

const PEARL_90: &str = "\
MODULE(tank);
PROBLEM;
DCL level FIXED, valve STRUCT [position FIXED, limit FIXED];
settle: PROC (rounds FIXED);
  FOR round_ TO rounds REPEAT
    IF level > 90 THEN
      IF level == 99 THEN
        GOTO full;
      FIN;
      level := level - 1;
    ELSE
      valve.position := 1;
    FIN;
  END;
  full: AFTER 2 SEC RESUME;
END;
filler: TASK MAIN;
  DCL pause DURATION;
  CALL settle(3);
  ACTIVATE filler;
END;
MODEND;
";

const PEARL_73: &str = "\
MODULE;
SYSTEM;
  LAMP: <- DIGOUT*1*1,1;
PROBLEM;
DCL LEVEL INT, VALVE STRUCT (POSITION INT, LIMIT INT);
DCL SETTLE PROC = (ROUNDS VAL INT) BEGIN
  FOR I TO ROUNDS DO
    IF LEVEL > 90 THEN
      IF LEVEL = 99 THEN
        GOTO FULL;
      FI;
      LEVEL := LEVEL - 1;
    ELSE
      VALVE.POSITION := 1;
    FI;
  DONE;
  FULL: DELAY 2 SEC;
END;
TASK FILLER: BEGIN
  DCL PAUSE DURATION;
  CALL SETTLE(3);
  ACTIVATE FILLER;
END;
MODEND;
";

/// The name of a mistake, the sound text, and what is written in its place.
type Mistake = (&'static str, &'static str, &'static str);

/// Each gives one error, whose mend makes the program sound again.
fn assert_mended(family: &str, program: &str, mistakes: &[Mistake]) {
    for (name, example) in made(family, program, mistakes) {
        let [diagnostic] = &example.diagnostics()[..] else { panic!("{}", example.transcript()) };
        assert!(diagnostic["mend"].is_object(), "{name} has no mend: {diagnostic}");
        insta::assert_snapshot!(name.clone(), example.transcript(), &name);
        example.apply(&diagnostic["mend"]);
        example.assert_sound(&[], &name);
    }
}

/// Each gives one error.
fn assert_named(family: &str, program: &str, mistakes: &[Mistake]) {
    for (name, example) in made(family, program, mistakes) {
        assert_eq!(example.diagnostics().len(), 1, "{}", example.transcript());
        insta::assert_snapshot!(name.clone(), example.transcript(), &name);
    }
}

fn made(family: &str, program: &str, mistakes: &[Mistake]) -> Vec<(String, Example)> {
    let example = |(name, sound, written): &Mistake| {
        assert!(program.contains(sound), "{name}");
        let arguments = format!("check example.prl --dialect {family}");
        (format!("{family}_{name}"), Example::new(&program.replacen(sound, written, 1), &arguments))
    };
    mistakes.iter().map(example).collect()
}

#[test]
fn mistakes_in_pearl_90() {
    let mended = [
        ("inner_fin_missing", "      FIN;\n", ""),
        ("end_of_procedure_missing", "RESUME;\nEND;\n", "RESUME;\n"),
        ("end_for_fin", "    FIN;\n  END", "    END;\n  END"),
        ("closer_misspelt", "      FIN;", "      FNI;"),
        ("keyword_in_lower_case", "90 THEN", "90 then"),
        ("semicolon_missing", "level - 1;", "level - 1"),
        ("assignment_for_comparison", "==", "="),
        ("name_in_wrong_case", "level - 1", "Level - 1"),
        ("component_misspelt", ".position", ".positoin"),
        ("label_misspelt", "GOTO full", "GOTO ful"),
        ("task_misspelt", "ACTIVATE filler", "ACTIVATE filer"),
        ("type_misspelt", "DURATION", "DURATOIN"),
        ("unit_missing", "2 SEC", "2"),
        ("foreign_closer", "      FIN;", "      ENDIF;"),
        ("closer_of_two_words", "      FIN;", "      END IF;"),
        ("closer_with_keyword", "  END;\n  full", "  END FOR;\n  full"),
        ("colon_missing", "filler: TASK", "filler TASK"),
        ("comma_missing", "level FIXED,", "level FIXED"),
        ("loop_with_assignment", "round_ TO", "round_ := 1 TO"),
    ];
    assert_mended("90", PEARL_90, &mended);
    let named = [
        ("surplus_end", "      level := level - 1;\n", "      level := level - 1;\n      END;\n"),
        ("heading_missing", "filler: TASK MAIN;\n  DCL pause DURATION;\n", ""),
        ("declaration_missing", "level FIXED, ", ""),
        ("wrong_argument", "settle(3)", "settle(3.5)"),
        ("bracket_missing", "settle(3)", "settle((1 + 2) * 3"),
        ("heading_garbled", "settle: PROC (", "settle: FUNCTION ("),
        ("line_out_of_place", "PROBLEM;\n", "ACTIVATE filler;\nSYSTEM;\nPROBLEM;\n"),
        ("comment_not_closed", "  full:", "  /* full:"),
        ("include_missing", "DCL level FIXED, valve STRUCT [position FIXED, limit FIXED];", "#INCLUDE \"data.inc\";"),
        (
            "fault_in_macro",
            "  CALL settle(3);",
            "#DEFINE FILL \"level := levle + 1\";\n#DEFINE START \"FILL; settle(3)\";\n  START;",
        ),
        (
            "fault_in_included_file",
            "MODEND;\n",
            "#INCLUDE \"more.inc\";\nMODEND;\n==> more.inc <==\nDCL level FLOAT;\n",
        ),
    ];
    assert_named("90", PEARL_90, &named);
}

#[test]
fn mistakes_in_the_1973_language() {
    let mended = [
        ("inner_fi_missing", "      FI;\n", ""),
        ("end_of_procedure_missing", "SEC;\nEND;\n", "SEC;\n"),
        ("problem_missing", "PROBLEM;\n", ""),
        ("modend_missing", "MODEND;\n", ""),
        ("keyword_misspelt", "90 THEN", "90 THNE"),
        ("do_missing", "ROUNDS DO", "ROUNDS"),
        ("comparison_for_assignment", "LEVEL :=", "LEVEL ="),
        ("component_misspelt", ".POSITION", ".POSTION"),
        ("label_misspelt", "GOTO FULL", "GOTO FUL"),
        ("task_misspelt", "ACTIVATE FILLER", "ACTIVATE FILLRE"),
        ("type_misspelt", "DURATION", "DURATOIN"),
        ("unit_missing", "2 SEC", "(LEVEL + 1)"),
        ("system_misspelt", "SYSTEM", "SYSTME"),
        ("colon_missing", "FILLER:", "FILLER"),
    ];
    assert_mended("73", PEARL_73, &mended);
    let named = [
        ("surplus_fi", "      LEVEL := LEVEL - 1;\n", "      LEVEL := LEVEL - 1;\n      FI;\n"),
        ("if_missing", "    IF LEVEL > 90 THEN\n", ""),
        ("begin_missing", "FILLER: BEGIN", "FILLER:"),
        ("wrong_argument", "SETTLE(3)", "SETTLE(3.5)"),
        ("keyword_names_faulty_entry", "LAMP: <-", "PROBLEM: ITR(1) <"),
        ("against_the_arrow", "ACTIVATE FILLER", "MOVE LAMP TO LEVEL"),
    ];
    assert_named("73", PEARL_73, &named);
}

/// The diagnostics of `PEARL_90` with these lines in its task.
fn with_statements(lines: &str) -> Vec<serde_json::Value> {
    Example::new(&PEARL_90.replace("  CALL settle(3);", lines), "check example.prl --dialect 90").diagnostics()
}

#[test]
fn a_habit_of_another_language_gets_its_own_hint() {
    for (lines, hint) in [
        ("IF level != 3 THEN\nlevel := 1;\nFIN;", "unequal is written `/=`"),
        ("IF level > 1 && level < 3 THEN FIN;", "write `AND`"),
        ("IF level > 1 THEN\nELSIF level > 0 THEN\nlevel := 1;\nFIN;", "write `ELSE IF`"),
        ("level := 1 !===== full\nlevel := 2;", "add `;`"),
        ("level += 1;", "on both sides"),
        ("level := level MOD 2;", "written `REM`"),
        ("level := 2,5;", "with a point"),
        ("// fill", "between `/*` and `*/`"),
        ("DCL a, b FIXED;", "`(a, b)`"),
        ("DCL a FIXED := 1;", "`INIT(...)`"),
        ("DCL a(3) FIXED; a[1] := 0;", "round brackets"),
        ("#DEFIEN TOP = 3;\nlevel := TOP;", "did you mean `#DEFINE`?"),
    ] {
        let found = with_statements(lines);
        assert!(matches!(&found[..], [only] if only["hint"].as_str().unwrap().contains(hint)), "{lines}: {found:?}");
    }
}

#[test]
fn a_declared_name_is_never_taken_for_a_keyword() {
    for (lines, keyword) in [
        ("DCL free FIXED; free level;", "FREE"),
        ("DCL free FIXED; level := 1 free;", "FREE"),
        ("DCL tty FIXED; level := tty level;", "TRY"),
        ("DCL abs FIXED; level := abs level;", "ABS"),
    ] {
        let found = with_statements(lines);
        let text = format!("{found:?}");
        assert!(found.len() == 1 && !text.contains(keyword), "{text}");
    }
}

#[test]
fn a_call_is_not_taken_for_the_closer_that_is_missing_before_it() {
    let found = with_statements("  IF level > 1 THEN\n    level := 1;\n  rest;\nEND;\nrest: PROC;");
    assert_eq!((found.len(), &found[0]["mend"]["text"]), (1, &"  FIN;\n".into()), "{found:?}");
}

/// Twelve warnings of one kind, and one of another.
fn with_warnings() -> Example {
    let missing: String = (1..=12).map(|number| format!("DCL PUMP{number} PROC GLOBAL;\n")).collect();
    let doubtful = "DCL CLEAR PROC = (ROW (10) INT) BEGIN ROW(1) := 0; END;";
    Example::new(&format!("MODULE;\nPROBLEM;\n{missing}{doubtful}\nMODEND;\n"), "check example.prl --dialect 73")
}

#[test]
fn many_warnings_of_one_kind_are_summed_up_for_people_only() {
    let example = with_warnings();
    assert_eq!(example.diagnostics().len(), 13);
    insta::assert_snapshot!(example.transcript());
}

#[test]
fn denied_warnings_fail_unless_they_are_allowed() {
    let example = with_warnings();
    let rest = example.run(&["--deny-warnings", "--allow", "P051", "--message-format", "short"]);
    assert_eq!((rest.status, rest.stderr.lines().count()), (Some(1), 1), "{}", rest.stderr);
    assert!(rest.stderr.contains("error[P061]"), "{}", rest.stderr);
    example.assert_sound(&["--deny-warnings", "--allow", "P051", "--allow", "p061"], "all are allowed");
}

#[test]
fn an_error_cannot_be_allowed() {
    let example = Example::new(&PEARL_73.replace("GOTO FULL", "GOTO NOWHERE"), "check example.prl --allow P010");
    assert_eq!(example.run(&[]).status, Some(1));
}
