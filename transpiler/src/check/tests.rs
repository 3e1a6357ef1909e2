//! Hints for habits from other languages.

use crate::{Dialect, Transpiler};

fn errors_of(dialect: Dialect, source: &str) -> String {
    let file = tempfile::NamedTempFile::new().unwrap();
    std::fs::write(&file, source).unwrap();
    Transpiler::new([file.path()]).dialect(dialect).check().unwrap_err().to_string()
}

#[test]
fn a_number_as_a_condition_is_to_be_compared() {
    let source = "MODULE(m); PROBLEM; DCL n FIXED; go: TASK MAIN; IF n THEN n := 0; FIN; END; MODEND;";
    let errors = errors_of(Dialect::Pearl90, source);
    assert!(errors.contains("compare it, as in `x /= 0`"), "{errors}");
}

#[test]
fn a_double_equals_sign_of_1973_is_no_comparison() {
    let source = "MODULE; PROBLEM; DCL N INT; TASK MAIN: IF N == 1 THEN N := 0; FI; MODEND;";
    let errors = errors_of(Dialect::Pearl73, source);
    assert!(errors.contains("a comparison is written `=`"), "{errors}");
}
