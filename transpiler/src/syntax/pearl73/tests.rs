//! What whole programs cannot show: the shape of the tree, the limits, and that no text makes the front end fail.

use proptest::prelude::*;

use super::tree::{Expr, ExprKind, FormatElement, FormatKind, Literal, Statement, StatementKind};
use super::*;
use crate::check::{FrontEndOptions, pearl73::front_end};
use crate::diagnostic::codes;
use crate::source::Dialect;

fn parsed(problem: &str) -> (Vec<Statement>, Diagnostics) {
    let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
    let file = sources.add_text("test.prl", format!("MODULE; PROBLEM; {problem} MODEND;"));
    let statements = parse(&sources, file, &mut diagnostics).modules.remove(0).problem;
    (statements, diagnostics)
}

/// The value that the last statement assigns, with every operation in brackets.
fn bracketed(problem: &str) -> String {
    let (statements, diagnostics) = parsed(problem);
    assert!(diagnostics.list.is_empty(), "{problem}: {:?}", diagnostics.list);
    match &statements[statements.len() - 1].kind {
        StatementKind::Expression(Expr { kind: ExprKind::Assign(_, value), .. }) => shown(value),
        other => panic!("no assignment: {other:?}"),
    }
}

fn shown(expr: &Expr) -> String {
    match &expr.kind {
        ExprKind::Name(name) => name.to_string(),
        ExprKind::Literal(Literal::Integer { value, .. }) => value.to_string(),
        ExprKind::Select(whole, selector) => format!("{}.{selector}", shown(whole)),
        ExprKind::Monadic(operator, operand) => format!("[{} {}]", operator.symbol, shown(operand)),
        ExprKind::Dyadic(operator, left, right) => format!("[{} {} {}]", shown(left), operator.symbol, shown(right)),
        ExprKind::Format(elements) => shown_elements(elements),
        other => panic!("not expected here: {other:?}"),
    }
}

fn shown_elements(elements: &[FormatElement]) -> String {
    let element = |element: &FormatElement| {
        let factor = element.factor.as_ref().map(|factor| format!("{}x", shown(&factor.value))).unwrap_or_default();
        factor
            + &match &element.kind {
                FormatKind::Free => "free".into(),
                FormatKind::Text(text) => format!("<{}>", text.escape_ascii()).replace('\\', ""),
                FormatKind::Group(inner) => format!("[{}]", shown_elements(inner)),
                FormatKind::Time(inner) => format!("T[{}]", shown_elements(inner)),
                FormatKind::Word(word, arguments) => format!("{word}{}", arguments.len()),
            }
    };
    elements.iter().map(element).collect::<Vec<_>>().join(" ")
}

#[test]
fn operators_bind_by_their_precedence() {
    for (text, expected) in [
        ("A - B - C * D", "[[A - B] - [C * D]]"),
        ("-A ** B ** -C", "[- [A ** [B ** [- C]]]]"),
        ("NOT A = B OR C AND D < E", "[[[NOT A] = B] OR [C AND [D < E]]]"),
        ("2 UPB A * 1 LBIT B == 7./.2", "[[[[2 UPB A] * 1] LBIT B] == [7 ./. 2]]"),
        ("A<-1", "[A < [- 1]]"),
    ] {
        assert_eq!(bracketed(&format!("X := {text};")), expected);
    }
}

#[test]
fn dots_make_an_operator_only_where_one_is_declared() {
    let declared = "OPTR RE (P) INT = F; OPTR MAX (INT, INT) INT PREC 2 = G;";
    for (text, expected) in [
        ("A.RE.IM", "A.RE.IM"),
        (".RE.A + RE A.RE", "[[RE A] + [RE A.RE]]"),
        ("1 + 2.MAX.3 MAX .RE. A", "[1 + [[2 MAX 3] MAX [RE A]]]"),
        ("A.MAX .MAX. B.MAX", "[A.MAX MAX B.MAX]"),
        ("MAX + RE", "[MAX + RE]"),
    ] {
        assert_eq!(bracketed(&format!("{declared} X := {text};")), expected);
    }
    assert_eq!(bracketed(&format!("BEGIN {declared} END; X := A.MAX.B;")), "A.MAX.B");
}

#[test]
fn a_quote_in_a_format_opens_a_string_or_closes_the_format() {
    for (text, expected) in [
        ("F''", "free"),
        ("F' ,(2)C,E(6,,5), '", "free 2xC0 E3 free"),
        ("F''A',(3)'IT''S''", "<A> 3x<IT'S>"),
        ("F''A'' // F''B''", "[<A> // <B>]"),
        ("F'(N)(';',PAIR),(3),(N)'", "Nx[<;> PAIR0] 3xfree [N0]"),
        ("F'T(I(2),':',,,,),\n(2)(3)L'", "T[I1 <:> free free free free] 2x[3xL0]"),
        ("F',,' // F'(L)'", "[free free free // [L0]]"),
    ] {
        assert_eq!(bracketed(&format!("X := {text};")), expected);
    }
}

#[test]
fn depth_is_limited_in_every_direction() {
    let many = |text: &str| text.repeat(20_000);
    for text in [
        format!("X := {}1{};", many("("), many(")")),
        format!("X := 1{};", many(" + 1")),
        format!("X := 1{};", many(" ** 1")),
        format!("X := {}1;", many("- ")),
        format!("X := A{};", many(".B")),
        format!("{}1;", many("X := ")),
        format!("X := F'{}L{}';", many("("), many(")")),
        format!("DCL X {}INT{};", many("STRUCT (A "), many(")")),
        format!("{}{}", many("BEGIN "), many("END; ")),
        format!("{}SKIP;", many("ACTIVATE : ")),
    ] {
        let diagnostics = parsed(&text).1.list;
        let first = diagnostics.first().map(|diagnostic| diagnostic.code);
        assert_eq!(first, Some(codes::LIMIT), "{}: {:?}", &text[..40], diagnostics.first());
    }
}

/// The case runs with the other test programs. Its comments give the numbers that chapter 7 has for the rules.
#[test]
fn every_rule_of_the_report_is_reached_by_a_case() {
    let case = [
        include_str!("../../../../tests/programs/pearl73/every_rule.prl"),
        include_str!("../../../../tests/programs/pearl73/every_rule_library.prl"),
    ];
    let marks = case.iter().flat_map(|text| text.lines()).filter_map(|line| line.split_once("/* RULES"));
    let mut reached = Vec::new();
    for (code, numbers) in marks {
        assert!(!code.trim().is_empty(), "the rules{numbers} stand beside no code");
        reached.extend(numbers.trim_end_matches("*/").split_whitespace().map(|number| number.parse::<u32>().unwrap()));
    }
    reached.sort_unstable();
    assert_eq!(reached, Vec::from_iter(1..=359));
}

/// Such a scope is read twice, and a faulty declaration is skipped, but neither may double the work of those inside.
#[test]
fn nested_scopes_that_declare_keywords_or_have_faults_come_to_an_end() {
    let (statements, diagnostics) =
        parsed(&format!("{}{}", "BEGIN OUT := 1; ".repeat(60), "DCL OUT INT; END; ".repeat(60)));
    assert_eq!((statements.len(), diagnostics.list.len()), (1, 0));
    let faulty = parsed(&format!("{}{}", "DCL P PROC = BEGIN ".repeat(60), "END, 1; ".repeat(60))).1;
    assert_eq!(faulty.list.len(), 60);
}

const PROGRAMS: [&str; 6] = [
    include_str!("../../../../tests/programs/pearl73/aggregates.prl"),
    include_str!("../../../../tests/programs/pearl73/declarations.prl"),
    include_str!("../../../../tests/programs/pearl73/label_values.prl"),
    include_str!("../../../../tests/programs/pearl73/overloading.prl"),
    include_str!("../../../../tests/programs/pearl73/responses.prl"),
    include_str!("../../../../tests/programs/pearl73/task_families.prl"),
];

proptest! {
    /// An `Invalid` node without an error would reach the emitter.
    #[test]
    fn a_damaged_program_is_refused_or_whole(
        program in prop::sample::select(&PROGRAMS[..]),
        changes in prop::collection::vec((any::<prop::sample::Index>(), any::<prop::sample::Index>(), any::<bool>()), 1..3),
    ) {
        let mut pieces: Vec<&str> = program.split_inclusive([' ', '(', ',']).collect();
        for (target, source, is_removed) in changes {
            let (target, source) = (target.index(pieces.len()), source.index(pieces.len()));
            pieces[target] = if is_removed { "" } else { pieces[source] };
        }
        let (mut sources, mut diagnostics) = (Sources::default(), Diagnostics::default());
        let file = sources.add_text("test.prl", pieces.concat());
        let options = FrontEndOptions { dialect: Dialect::Pearl73, follows_openpearl: false, defines: Vec::new(), leaks_trees: false };
        let program = front_end(&mut sources, &[file], &options, &mut diagnostics);
        let is_whole = !format!("{program:?}").contains("Invalid");
        prop_assert!(diagnostics.has_errors() || is_whole);
    }
}
