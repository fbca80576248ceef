//! The linear algebra, on matrices whose answers are known.

use approx::assert_abs_diff_eq;
use newton::linear::{Cholesky, Regression, product, spectral_radius};

/// The covariance of an autoregression, in units that differ from row to row.
fn covariance(size: usize) -> Vec<f64> {
    let unit = |i: usize| 1.0 + (i % 5) as f64;
    let entry = |i: usize, j: usize| unit(i) * unit(j) * 0.6f64.powi(i.abs_diff(j) as i32);
    (0..size * size).map(|at| entry(at / size, at % size)).collect()
}

#[test]
fn small_and_large_factors_solve_and_know_their_pivots() {
    for size in [2, 10, 23, 24, 150] {
        let truth: Vec<f64> = (0..size).map(|i| (i as f64).sin()).collect();
        let mut x = product(&covariance(size), &truth);
        let factor = Cholesky::new(covariance(size), size);
        factor.solve(&mut x);
        assert_abs_diff_eq!(x[..], truth[..], epsilon = 1e-12);
        assert_abs_diff_eq!(factor.least_pivot(), 1.0 - 0.6 * 0.6, epsilon = 1e-12);
    }
}

#[test]
fn a_singular_matrix_is_factored_and_shows_it() {
    for size in [3, 60] {
        let mut x = vec![1.0; size];
        let factor = Cholesky::new(vec![1.0; size * size], size);
        factor.solve(&mut x);
        assert!(factor.least_pivot() < 1e-13);
        assert_abs_diff_eq!(x.iter().sum::<f64>(), 1.0, epsilon = 1e-9);

        let mut matrix = covariance(size);
        matrix[0] = -1.0;
        assert!(Cholesky::new(matrix, size).least_pivot() <= 0.0);
    }
}

/// Anscombe's (1973) first data set: y = 3.0001 + 0.5001·x, with a slope's standard error of 0.1179.
#[test]
fn regression_matches_anscombe() {
    let x = [10.0, 8.0, 13.0, 9.0, 11.0, 14.0, 6.0, 4.0, 12.0, 7.0, 5.0];
    let y = [8.04, 6.95, 7.58, 8.81, 8.33, 9.96, 7.24, 4.26, 10.84, 4.82, 5.68];
    let fit = Regression::new(&y, &[&[1.0; 11], &[0.0; 11], &[2.0; 11], &x], 1e-12);
    assert_abs_diff_eq!(fit.coefficients()[..], [3.0001, 0.0, 0.0, 0.5001], epsilon = 1e-4);
    assert_abs_diff_eq!(fit.effects()[3].unwrap(), 27.51f64.sqrt(), epsilon = 1e-3);
    assert_abs_diff_eq!(
        (fit.inverse_gram()[3][3] * fit.residual_squares() / 9.0).sqrt(),
        0.1179,
        epsilon = 1e-4
    );
}

#[test]
fn regression_takes_no_columns_and_too_many() {
    assert_abs_diff_eq!(Regression::new(&[3.0, 4.0], &[], 1e-12).residual_squares(), 25.0, epsilon = 1e-12);
    let fit = Regression::new(&[3.0, 4.0], &[&[1.0, 0.0], &[1.0, 1.0], &[5.0, 7.0]], 1e-12);
    assert_abs_diff_eq!(fit.coefficients()[..], [-1.0, 4.0, 0.0], epsilon = 1e-12);
}

#[test]
fn fibonaccis_matrix_grows_by_the_golden_ratio() {
    assert_abs_diff_eq!(
        spectral_radius(&[1.0, 1.0, 1.0, 0.0], 2).unwrap(),
        0.5 + 1.25f64.sqrt(),
        epsilon = 1e-14
    );
    assert_eq!(spectral_radius(&[f64::NAN], 1), None);
}
