//! Statements on the terminal, with generated and with interpreted formats.

use proptest::prelude::*;

use super::{assert_signals, run};
use crate::prelude::*;

#[derive(Clone, Debug)]
enum Tree {
    Free,
    Whole(i64),
    Real(i64, i64),
    Text(String),
    Skip(i64),
    Column(i64),
    Line,
    Repeat(i64, Vec<Tree>),
    Variable(Vec<Tree>),
}

fn trees() -> impl Strategy<Value = Vec<Tree>> {
    let leaf = prop_oneof![
        Just(Tree::Free),
        (1..7_i64).prop_map(Tree::Whole),
        (0..6_i64, 1..4_i64).prop_map(|(whole, fraction)| Tree::Real(whole, fraction)),
        "[a-z]{1,3}".prop_map(Tree::Text),
        (-3..4_i64).prop_map(Tree::Skip),
        (1..20_i64).prop_map(Tree::Column),
        Just(Tree::Line),
    ];
    let tree = leaf.prop_recursive(3, 20, 4, |inner| {
        let list = prop::collection::vec(inner, 1..4);
        prop_oneof![
            (0..4_i64, list.clone()).prop_map(|(times, list)| Tree::Repeat(times, list)),
            list.prop_map(Tree::Variable)
        ]
    });
    prop::collection::vec(tree, 1..5)
}

fn value_of(trees: &[Tree]) -> Format {
    trees.iter().fold(Format::new(), |format, tree| match tree {
        Tree::Free => format.free(),
        Tree::Whole(length) => format.i(Ref::new(Var::<Fixed<31>>::new(*length))),
        Tree::Real(whole, fraction) => format.f(*whole, *fraction),
        Tree::Text(text) => format.concat(Format::new().text(text)),
        Tree::Skip(steps) => format.c(*steps),
        Tree::Column(column) => format.at_c(*column),
        Tree::Line => format.l(1),
        Tree::Repeat(times, list) => format.repeat(*times, value_of(list)),
        Tree::Variable(list) => format.named(Ref::new(Var::new(value_of(list)))),
    })
}

fn leaves(tree: &Tree) -> Vec<Tree> {
    match tree {
        Tree::Repeat(times, list) => (0..*times).flat_map(|_| list.iter().flat_map(leaves)).collect(),
        Tree::Variable(list) => list.iter().flat_map(leaves).collect(),
        leaf => vec![leaf.clone()],
    }
}

/// Makes the calls of generated code. Gives false if data are left that the last element cannot map.
fn straight_line(device: &Device, trees: &[Tree], data: &[i64]) -> bool {
    let (mut out, mut data) = (device.write(), data.iter().map(|&value| Fixed::<31>::new(value)).peekable());
    let mut elements: Vec<_> = trees.iter().flat_map(leaves).collect();
    let last = leaves(&trees[trees.len() - 1]);
    let maps = |tree: &Tree| matches!(tree, Tree::Free | Tree::Whole(_) | Tree::Real(..));
    let mut is_reuse = false;
    loop {
        for element in &elements {
            if maps(element) && data.peek().is_none() {
                return out.end().is_ok();
            }
            out = match element {
                Tree::Free => out.free(data.next().unwrap()),
                Tree::Whole(length) => out.i(data.next().unwrap(), *length),
                Tree::Real(whole, fraction) => out.f(data.next().unwrap(), *whole, *fraction),
                Tree::Text(text) => out.text(text),
                Tree::Skip(steps) => out.c(*steps),
                Tree::Column(column) => out.at_c(*column),
                _ => out.l(1),
            };
        }
        if data.peek().is_none() || is_reuse && !last.iter().any(maps) {
            return out.end().is_ok() && data.peek().is_none();
        }
        (elements, is_reuse) = (last.clone(), true);
    }
}

proptest! {
    #[test]
    fn generated_and_interpreted_formats_give_the_same_text(trees in trees(), data in prop::collection::vec(-9999..9999_i64, 0..12)) {
        let (mut generated_ok, mut interpreted_ok) = (false, false);
        let generated = run("", |device| generated_ok = straight_line(device, &trees, &data));
        let interpreted = run("", |device| {
            let start = device.write().format(value_of(&trees));
            interpreted_ok = data.iter().fold(start, |out, &value| out.item(Fixed::<31>::new(value))).end().is_ok();
        });
        prop_assert_eq!((generated, generated_ok), (interpreted, interpreted_ok));
    }
}

#[test]
fn a_format_that_contains_itself_signals_before_it_writes() {
    let output = run("", |device| {
        let (outer, inner) = (Ref::new(Var::<Format>::default()), Ref::new(Var::<Format>::default()));
        outer.set(Format::new().i(2).i(2).named(inner.clone()));
        inner.set(Format::new().repeat(2, Format::new().named(outer.clone())));
        let outcome = device.write().format(outer.get()).item(Fixed::<31>::new(1)).end();
        assert_signals(outcome, SignalKind::CONVERSION, "contains itself");
        outer.unlink();
    });
    assert_eq!(output, "");
}

#[test]
fn bad_input_is_named_with_its_field_and_place_and_is_passed_over() {
    run("1\n  7 1X3\nwrong 12345 4\n", |device| {
        let (mut first, mut second) = (Fixed::<31>::default(), Fixed::<31>::default());
        let outcome = device.read().l(1).i(&mut first, 3).i(&mut second, 4).end();
        assert_signals(
            outcome,
            SignalKind::CONVERSION,
            "I(4) at line 2, column 4 of D: expected a whole number, found \" 1X3\"",
        );
        assert_signals(device.read().free(&mut second).end(), SignalKind::CONVERSION, "found \"wrong\"");
        assert_signals(device.read().digits(4).free(&mut second).end(), SignalKind::CONVERSION, "at most 4 digits");
        device.read().free(&mut second).l(1).end().unwrap();
        assert_eq!((first.get(), second.get()), (7, 4));
        assert_signals(device.read().i(&mut first, 1).end(), SignalKind::ENDOFFILE, "D has no more data");
    });
}

#[test]
fn a_question_is_shown_before_its_answer_and_cannot_be_overwritten_then() {
    let output = run("5\n", |device| {
        let mut answer = Fixed::<31>::default();
        device.write().text("AAA?").at_c(2).text("B").end().unwrap();
        Standard::read().i(&mut answer, 4).end().unwrap();
        device.write().at_c(1).i(answer, 2).l(1).end().unwrap();
    });
    assert_eq!(output, "ABA? 5\n");
}

#[test]
fn pages_and_lines_that_were_written_are_found_again() {
    let output =
        run("", |device| device.write().text("1").p(2).at_l(3).text("2").at_l(1).l(1).text("3").end().unwrap());
    assert_eq!(output, "1\n\x0C\n\x0C\n\n2\n3");
    run(&output, |device| {
        let (mut first, mut second) = (Fixed::<31>::default(), Fixed::<31>::default());
        device.read().at_p(3).at_l(3).i(&mut first, 1).l(1).i(&mut second, 1).end().unwrap();
        assert_eq!((first.get(), second.get()), (2, 3));
    });
}
