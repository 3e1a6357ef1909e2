use std::sync::Arc;

use super::prelude::*;
use crate::signal::SignalKind;
use crate::value::prelude::*;
use crate::value::tests::outcome;

type Number = Var<Fixed<15>>;

fn numbers<const N: usize>(view: &View<Number, N>) -> Vec<i64> {
    view.iter().map(|element| element.get().get()).collect()
}

#[test]
fn a_slice_is_a_window_that_keeps_its_subscripts() {
    let matrix: SharedArray<Number, (Dim<6, 8>, Dim<-1, 0>)> = SharedArray::of([1, 2, 3, 4, 5]);
    let column = matrix.view().slice::<1>([Cut::All, Cut::at(0)]);
    column[7].set(0);
    assert_eq!(numbers(&matrix.view()), [1, 2, 3, 0, 5, 5]);
    assert_eq!([column.lower_bound(1), column.upper_bound(1)], [6, 8]);
    assert!(column.ref_at(8) == matrix.ref_at((8, 0)));
    assert_eq!(outcome(|| column[5].get()), Err(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS));
    assert_eq!(outcome(|| matrix[(6, 1)].get()), Err(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS));
}

#[test]
fn an_assignment_reads_its_whole_source_first() {
    let row = View::<Number>::new([(1, 4)]).filled([1, 2, 3, 4]);
    row.slice::<1>([Cut::range(2, 4)]).assign(&row.slice([Cut::range(1, 3)]));
    assert_eq!(numbers(&row), [1, 1, 2, 3]);
    assert_eq!(outcome(|| row.assign(&View::new([(1, 3)]))), Err(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS));
}

#[test]
fn nil_signals() {
    assert_eq!(outcome(|| Ref::<Number>::NIL.get()), Err(SignalKind::REF_NOT_INITIALIZED));
    assert_eq!(outcome(|| View::<Number>::NIL[1].get()), Err(SignalKind::REF_NOT_INITIALIZED));
    assert_eq!(outcome(|| CharRef::NIL.to_text()).err(), Some(SignalKind::REF_NOT_INITIALIZED));
}

#[test]
fn a_string_reference_writes_the_front_of_its_target() {
    let text: Shared<Var<Chars<5>>> = Shared::new(Var::new("abcde"));
    let mut reference = CharRef::to(text.to_ref());
    reference.store("XY");
    assert_eq!((text.get().as_bytes(), reference.to_text().as_bytes()), (&b"XYcde"[..], &b"XY"[..]));
    assert_eq!(outcome(|| reference.store("123456")), Err(SignalKind::CHARACTER_TOO_LONG));
}

#[derive(Clone, Default)]
struct Node {
    next: Var<Ref<Node>>,
    payload: Var<ObjectRef<Arc<()>>>,
}
record!(Node, next, payload);

#[test]
fn a_cycle_through_a_local_is_freed_with_its_block() {
    let witness = Arc::new(());
    {
        let node: Shared<Node> = Shared::default();
        let _unlink = node.to_ref().unlink_on_drop();
        node.set(Node { next: Var::new(node.to_ref()), payload: Var::new(ObjectRef::to(&witness)) });
        assert!(node.get().next.get() == node.to_ref());
    }
    assert_eq!(Arc::strong_count(&witness), 1);
}

#[test]
fn steps_along_a_list_cross_from_one_array_to_another() {
    let (pair, single): (SharedArray<Node, Dim<1, 2>>, Shared<Node>) = Default::default();
    pair[1].next.set_from(&pair.ref_at(1));
    pair[1].next.set_from(&pair.ref_at(2));
    pair[2].next.set_from(&single.to_ref());
    let (mut here, mut copy) = (pair.ref_at(1), Ref::<Node>::NIL);
    for expected in [pair.ref_at(2), single.to_ref(), Ref::NIL] {
        copy.clone_from(&here);
        copy.load_from(&here.next);
        here.follow(|node| &node.next);
        assert!(here == expected && copy == expected);
    }
    pair.unlink();
}

#[test]
fn an_image_is_big_endian_and_ends_with_its_object() {
    let bytes: ImageVar<Array<Chars<1>, Dim<1, 5>>> = ImageVar::holding(Array::of([[1], [200], [255], [249], [0]]));
    let mut word = bytes.at(1).untyped().cast::<Fixed<15>>();
    assert_eq!([word.get(), word.advanced(1).get()], [456, -7]);
    word.cast::<Float32>().set(1.0);
    assert_eq!([bytes.at(1).get().byte(), bytes.at(2).get().byte()], [0x3F, 0x80]);
    word.advance(2);
    assert_eq!(outcome(|| word.get()), Err(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS));
    assert_eq!(outcome(|| word.advanced(-3).set(0)), Err(SignalKind::ARRAY_INDEX_OUT_OF_BOUNDS));
}
