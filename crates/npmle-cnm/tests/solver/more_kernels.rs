//! The t, gamma and truncated kernels, against another library's laws and finite differences.

use approx::assert_relative_eq;
use npmle_cnm::kernels::truncated;
use npmle_cnm::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use statrs::distribution::{Binomial, Continuous, Discrete, Gamma, NegativeBinomial, Poisson, StudentsT};

use super::proven;

/// Checks the one observation's log density at a point, and its derivatives.
fn assert_density(kernel: &dyn Kernel, point: f64, step: f64, expected: impl Fn(f64) -> f64) {
    let [mut value, mut first, mut second] = [[0.0]; 3];
    kernel.derivatives(point, &[], [&mut value, &mut first, &mut second]);
    let [below, at, above] = [-step, 0.0, step].map(|offset| expected(point + offset));
    assert_relative_eq!(value[0], at, epsilon = 1e-9, max_relative = 1e-9);
    assert_relative_eq!(first[0] * step, (above - below) / 2.0, epsilon = 1e-10, max_relative = 1e-4);
    assert_relative_eq!(
        second[0] * step * step,
        above + below - 2.0 * at,
        epsilon = 1e-10,
        max_relative = 1e-3
    );
    kernel.log_density(point, &[], &mut first);
    assert_eq!(first, value);
}

#[test]
fn t_and_gamma_are_those_laws() {
    for df in [0.7, 3.0, 41.0, 3e3, 2e4] {
        for point in [0.4, 1.9, 2.1, 7.0] {
            let t = kernels::t(&[2.0], Some(&[0.5]), &[df]).unwrap();
            assert_density(&t, point, 1e-3, |mean| StudentsT::new(mean, 0.5, df).unwrap().ln_pdf(2.0));
            let gamma = kernels::gamma(&[2.0], &[df]).unwrap();
            assert_density(&gamma, point, 1e-3, |mean| {
                Gamma::new(df / 2.0, df / 2.0 / mean).unwrap().ln_pdf(2.0)
            });
        }
    }
}

#[test]
fn a_truncated_count_has_its_share_of_the_window() {
    for (low, high, count) in [(1, 100, 3), (1, 5000, 1), (0, 4, 4), (3, 9, 5), (20, 5000, 31)] {
        let window = || f64::from(low)..=if high == 5000 { f64::INFINITY } else { f64::from(high) };
        let share = |law: &dyn Discrete<u64, f64>| {
            law.ln_pmf(count as u64) - (low..=high).map(|k| law.pmf(k as u64)).sum::<f64>().ln()
        };
        let counts = [f64::from(count)];
        for point in [0.03, 0.3, 0.6, 0.9] {
            let step = 1e-3 * point;
            for exposure in [1.0, 60.0] {
                let kernel = truncated::poisson(&counts, Some(&[exposure]), window()).unwrap();
                assert_density(&kernel, point, step, |rate| share(&Poisson::new(exposure * rate).unwrap()));
            }
            let kernel = truncated::binomial(&counts, &[50.0], window()).unwrap();
            assert_density(&kernel, point, step, |chance| share(&Binomial::new(chance, 50).unwrap()));
            for size in [0.4, 6.0] {
                let kernel = truncated::negative_binomial(&counts, size, window()).unwrap();
                assert_density(&kernel, point, step, |chance| {
                    share(&NegativeBinomial::new(size, chance).unwrap())
                });
            }
        }
    }
}

#[test]
fn each_reaches_a_proven_optimum() {
    for seed in 0..8 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let n = [1, 9, 80, 400][seed as usize % 4];
        let mut draw = |range: std::ops::Range<f64>| {
            (0..n).map(|_| rng.random_range(range.clone())).collect::<Vec<f64>>()
        };
        let counts: Vec<f64> = draw(1.0..3.6).iter().map(|x| (x * x).floor()).collect();
        let kernels: [Box<dyn Kernel>; 6] = [
            Box::new(kernels::t(&draw(-9.0..9.0), Some(&draw(0.3..2.0)), &draw(1.0..9.0)).unwrap()),
            Box::new(kernels::gamma(&draw(0.01..9.0), &draw(1.0..30.0)).unwrap()),
            Box::new(truncated::poisson(&counts, Some(&draw(0.5..2.0)), 1.0..=f64::INFINITY).unwrap()),
            Box::new(truncated::poisson(&counts, None, 1.0..=12.0).unwrap()),
            Box::new(truncated::binomial(&counts, &vec![20.0; n], 1.0..=12.0).unwrap()),
            Box::new(truncated::negative_binomial(&counts, 3.0, 1.0..=f64::INFINITY).unwrap()),
        ];
        for kernel in kernels {
            proven(Solver::new(), &*kernel);
        }
    }
}

#[test]
fn a_bad_window_or_a_count_outside_it_is_named() {
    let message =
        |counts: &[f64], low, high| truncated::poisson(counts, None, low..=high).unwrap_err().to_string();
    assert!(
        message(&[1.0, 0.0], 1.0, 9.0).starts_with("the count at index 1 is 0, but it must be from 1 to 9")
    );
    for (low, high) in [(2.0, 2.0), (3.0, 1.0), (0.5, 4.0), (-1.0, 4.0), (f64::NAN, 4.0), (1.0, f64::NAN)] {
        assert!(message(&[2.0], low, high).contains("whole numbers from 0"));
    }
}
