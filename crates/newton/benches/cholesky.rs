//! [`Cholesky`] against faer alone, on a factorisation and one solution.
//!
//! Under its size threshold `Cholesky` is a plain loop, and from there on it calls faer. The threshold is right if
//! the plain loop wins under it, and has lost its lead by then.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion};
use faer::linalg::solvers::Solve;
use faer::{Mat, MatRef, Side};
use newton::linear::Cholesky;

/// The correlations of an autoregression, by rows.
fn correlations(size: usize) -> Vec<f64> {
    let mut matrix = Vec::with_capacity(size * size);
    for i in 0..size {
        matrix.extend((0..size).map(|j| 0.6f64.powi(i.abs_diff(j) as i32)));
    }
    matrix
}

fn solve_by_ours(matrix: &[f64], size: usize) -> Vec<f64> {
    let mut x = vec![1.0; size];
    Cholesky::new(matrix.to_vec(), size).solve(&mut x);
    x
}

fn solve_by_faer(matrix: &[f64], size: usize) -> Mat<f64> {
    let factor = MatRef::from_row_major_slice(matrix, size, size).llt(Side::Lower);
    let mut x = Mat::<f64>::ones(size, 1);
    factor.expect("the matrix is positive definite").solve_in_place(&mut x);
    x
}

fn main() {
    let mut criterion = Criterion::default().configure_from_args();
    let mut group = criterion.benchmark_group("cholesky");
    for size in [4, 8, 16, 23, 24, 32, 48, 96] {
        let matrix = correlations(size);
        assert!((solve_by_ours(&matrix, size)[0] - solve_by_faer(&matrix, size)[(0, 0)]).abs() < 1e-12);
        group.bench_function(BenchmarkId::new("ours", size), |bencher| {
            bencher.iter(|| solve_by_ours(black_box(&matrix), size));
        });
        group.bench_function(BenchmarkId::new("faer", size), |bencher| {
            bencher.iter(|| solve_by_faer(black_box(&matrix), size));
        });
    }
    group.finish();
    criterion.final_summary();
}
