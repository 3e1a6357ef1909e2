//! The matrix product with tests for a finite result, in plain memory and with no checkpoint.

use std::hint::black_box;
use std::time::Instant;

use baselines::finite;

const N: usize = 300;

fn matrix(element: impl Fn(usize, usize) -> usize) -> Vec<[f64; N]> {
    black_box((1..=N).map(|i| std::array::from_fn(|j| element(i, j + 1) as f64)).collect())
}

fn main() {
    let (lhs, rhs) = (matrix(|i, j| (i * 7 + j * 3) % 11), matrix(|i, j| (i * 5 + j * 2) % 13));
    let mut prod = matrix(|_, _| 1);
    let began = Instant::now();
    for (left, row) in lhs.iter().zip(&mut prod) {
        for (j, element) in row.iter_mut().enumerate() {
            *element = left.iter().zip(&rhs).fold(0.0, |sum, (factor, right)| finite(sum + finite(factor * right[j])));
        }
    }
    let prod = black_box(prod);
    baselines::report(began);
    println!("sum{:16.0}\ncorner{:13.0}", prod.iter().flatten().sum::<f64>(), prod[N - 1][0]);
}
