//! Holds both loops to the trace that a plain walk of the same tree gives.

use std::marker::PhantomData;
use std::sync::{Arc, OnceLock, Weak};

use proptest::prelude::*;

use super::inner_loop::{General, Saturn};
use super::thread::Reentered;
use super::*;

struct Tracing<K>(PhantomData<K>);

const SAY: usize = 0;
const REPEAT: usize = 1;
const FAR: usize = 2;

impl<K: InnerLoop + 'static> Language for Tracing<K> {
    type Loop = K;
    type Atom = Box<dyn Fn() -> Arc<ObjectImage<Self>> + Send + Sync>;
    type Pause = Result<Vec<Word>, Reentered>;
    const PROLOGS: &'static [Prolog<Self>] = &[
        |thread| Some(Ok(thread.body().to_vec())),
        |thread| {
            thread.call(thread.body()[0], thread.body()[1] as u64);
            None
        },
        |thread| thread.call_image(thread.atom(thread.body()[0])()).err().map(Err),
    ];
}

#[derive(Clone, Debug)]
enum Tree {
    Say(Vec<Word>),
    Composite(Vec<Tree>),
    /// Embedded, and then executed once more through a pointer.
    Twice(Box<Tree>),
    /// Embedded, and then called so many more times.
    Repeat(Vec<Tree>, usize),
    Far(Vec<Tree>),
}

fn trees() -> impl Strategy<Value = Vec<Tree>> {
    // Small operands look like prolog addresses, which a wrong step would execute.
    let leaf = prop::collection::vec(0..16usize, 0..4).prop_map(Tree::Say);
    let tree = leaf.prop_recursive(4, 40, 4, |inner| {
        let list = prop::collection::vec(inner.clone(), 0..4);
        prop_oneof![
            list.clone().prop_map(Tree::Composite),
            inner.prop_map(|tree| Tree::Twice(Box::new(tree))),
            (list.clone(), 0..3usize).prop_map(|(body, times)| Tree::Repeat(body, times)),
            list.prop_map(Tree::Far),
        ]
    });
    prop::collection::vec(tree, 0..6)
}

fn walk(tree: &Tree) -> Vec<Vec<Word>> {
    match tree {
        Tree::Say(words) => vec![words.clone()],
        Tree::Composite(body) | Tree::Far(body) => body.iter().flat_map(walk).collect(),
        Tree::Twice(tree) => [walk(tree), walk(tree)].concat(),
        Tree::Repeat(body, times) => (0..=*times).flat_map(|_| body.iter().flat_map(walk)).collect(),
    }
}

fn lay_all<K: InnerLoop + 'static>(assembler: &mut Assembler<Tracing<K>>, trees: &[Tree]) -> Word {
    assembler.composite(|assembler| trees.iter().for_each(|tree| _ = lay(assembler, tree)))
}

fn lay<K: InnerLoop + 'static>(assembler: &mut Assembler<Tracing<K>>, tree: &Tree) -> Word {
    match tree {
        Tree::Say(words) => assembler.object(SAY, words),
        Tree::Composite(body) => lay_all(assembler, body),
        Tree::Twice(tree) => assembler.composite(|assembler| {
            let object = lay(assembler, tree);
            assembler.pointer(object);
        }),
        Tree::Repeat(body, times) => assembler.composite(|assembler| {
            let composite = lay_all(assembler, body);
            assembler.object(REPEAT, &[composite, *times]);
        }),
        Tree::Far(body) => {
            let other = image::<K>(body);
            let atom = assembler.atom(Box::new(move || other.clone()));
            assembler.object(FAR, &[atom])
        }
    }
}

fn image<K: InnerLoop + 'static>(trees: &[Tree]) -> Arc<ObjectImage<Tracing<K>>> {
    let mut assembler = Assembler::new();
    let entry = lay_all(&mut assembler, trees);
    assembler.finish(entry)
}

fn trace<K: InnerLoop + 'static>(trees: &[Tree]) -> Vec<Vec<Word>> {
    let mut thread = Thread::new(image::<K>(trees));
    std::iter::from_fn(|| thread.run()).map(Result::unwrap).collect()
}

proptest! {
    #[test]
    fn both_loops_give_the_trace_of_the_tree(trees in trees()) {
        let expected: Vec<_> = trees.iter().flat_map(walk).collect();
        prop_assert_eq!(&trace::<General>(&trees), &expected);
        prop_assert_eq!(&trace::<Saturn>(&trees), &expected);
    }
}

#[test]
fn an_image_cannot_call_itself() {
    let itself = Arc::new(OnceLock::<Weak<ObjectImage<Tracing<Saturn>>>>::new());
    let (mut assembler, link) = (Assembler::<Tracing<Saturn>>::new(), itself.clone());
    let atom = assembler.atom(Box::new(move || link.get().unwrap().upgrade().unwrap()));
    let entry = assembler.composite(|assembler| _ = assembler.object(FAR, &[atom]));
    let image = assembler.finish(entry);
    itself.get_or_init(|| Arc::downgrade(&image));
    assert_eq!(Thread::new(image).run(), Some(Err(Reentered)));
}
