//! A list whose nodes lie in an array and are linked by references, which is what REF allows.

use std::cell::Cell;
use std::time::Instant;

#[derive(Default)]
struct Node<'a> {
    weight: Cell<i32>,
    next: Cell<Option<&'a Node<'a>>>,
}

fn main() {
    let pool: Vec<Node> = (0..10_000).map(|_| Node::default()).collect();
    let mut head = None;
    for i in 1..=10_000 {
        let here = &pool[i * 7919 % 10_000];
        here.weight.set(i as i32 % 97);
        here.next.set(head.replace(here));
    }
    let mut total = 0;
    let began = Instant::now();
    for _ in 0..1000 {
        total +=
            std::iter::successors(head, |node| node.next.get()).map(|node| i64::from(node.weight.get())).sum::<i64>();
        let mut rest = head.take();
        while let Some(here) = rest {
            rest = here.next.replace(head.replace(here));
        }
        total += head.map_or(0, |node| i64::from(node.weight.get()));
    }
    baselines::report(began);
    println!("total{total:12}");
}
