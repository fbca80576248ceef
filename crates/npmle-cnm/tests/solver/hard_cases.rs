//! Many points, many ties, and numbers that are huge or tiny.

use std::cell::Cell;

use approx::{assert_abs_diff_eq, assert_relative_eq};
use npmle_cnm::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Poisson, StandardNormal};

use super::{column, galaxies};

fn fault(name: &str, index: usize) -> Vec<f64> {
    column(&format!("faults/mixtures/{name}.csv"), index)
}

/// Checks the proof with plain loops over all the rows, at each point of the grid and between them.
fn assert_proven(fit: &Solution, kernel: &dyn Kernel, frequencies: &[f64], tolerance: f64) {
    assert_eq!(fit.status(), Status::Converged);
    let logs = fit.log_densities(kernel).unwrap();
    let total: f64 = logs.iter().zip(frequencies).map(|(log, frequency)| log * frequency).sum();
    assert_relative_eq!(total, fit.log_likelihood(), max_relative = 1e-11);
    let mut out = vec![0.0; kernel.observations()];
    for cell in kernel.grid(&[]).windows(2) {
        for share in [0.0, 0.4] {
            kernel.log_density(cell[0] + share * (cell[1] - cell[0]), &[], &mut out);
            let gradient: f64 =
                (0..out.len()).map(|i| frequencies[i] * ((out[i] - logs[i]).exp() - 1.0)).sum();
            assert!(gradient < tolerance, "{cell:?} {gradient}");
        }
    }
}

#[test]
fn laws_of_hundreds_of_points_are_proven() {
    let cases: [(Box<dyn Kernel>, f64); 4] = [
        (Box::new(kernels::poisson(&fault("wide-counts", 0), None).unwrap()), -9109.203142),
        (
            Box::new(kernels::binomial(&fault("many-trials", 0), &fault("many-trials", 1)).unwrap()),
            -21837.933426,
        ),
        (
            Box::new(kernels::normal(&fault("uneven-errors", 0), Some(&fault("uneven-errors", 1))).unwrap()),
            -4767.378758,
        ),
        (Box::new(kernels::normal(&fault("far-apart", 0), None).unwrap()), -9309.769633),
    ];
    for (kernel, best) in cases {
        let fit = Solver::new().solve(&*kernel).unwrap();
        assert_proven(&fit, &*kernel, &vec![1.0; kernel.observations()], 2e-6);
        assert_abs_diff_eq!(fit.log_likelihood(), best, epsilon = 1e-5);
        assert!(fit.support().len() > 150 && fit.iterations() < 40, "{}", fit.iterations());
    }
}

#[test]
fn huge_exposures_and_trials_give_true_probabilities() {
    let counts = fault("huge-exposures", 0);
    let exposures = fault("huge-exposures", 1);
    // With so many trials a binomial count is Poisson, but for the first row, which is then certain.
    let cases: [(Box<dyn Kernel>, f64); 3] = [
        (Box::new(kernels::poisson(&counts, Some(&exposures)).unwrap()), -10.5715),
        (Box::new(kernels::binomial(&counts, &exposures).unwrap()), -9.5715),
        (Box::new(kernels::logistic(&counts, &exposures, &[], None).unwrap()), -9.5715),
    ];
    for (kernel, best) in cases {
        let fit = Solver::new().solve(&*kernel).unwrap();
        assert_proven(&fit, &*kernel, &[1.0; 7], 2e-6);
        // From 100,000 steps of the EM algorithm on a fine grid.
        assert_abs_diff_eq!(fit.log_likelihood(), best, epsilon = 1e-4);
    }
}

#[test]
fn huge_counts_are_as_good_as_normal() {
    let mean = 1e14_f64;
    let z = galaxies();
    let counts: Vec<f64> = z.iter().map(|z| (mean + z * mean.sqrt()).round()).collect();
    let poisson = Solver::new().solve(&kernels::poisson(&counts, None).unwrap()).unwrap();
    let binomial = Solver::new().solve(&kernels::binomial(&counts, &[2.0 * mean; 82]).unwrap()).unwrap();
    for (fit, variance) in [(poisson, 1.0_f64), (binomial, 0.5)] {
        let normal =
            Solver::new().solve(&kernels::normal(&z, Some(&[variance.sqrt(); 82])).unwrap()).unwrap();
        assert_eq!(fit.status(), Status::Converged);
        assert_abs_diff_eq!(fit.log_likelihood() + 41.0 * mean.ln(), normal.log_likelihood(), epsilon = 1e-3);
    }
}

#[test]
fn the_unit_of_the_frequencies_does_not_matter() {
    let kernel = kernels::normal(&galaxies(), None).unwrap();
    let plain = Solver::new().solve(&kernel).unwrap();
    let rows = [1.0, 0.1, 0.0, 0.2, 1.0, 0.3, 0.1, 0.0, 1.0];
    let plain_weights = Likelihoods::new(&rows, 3).unwrap().solve().weights;
    for unit in [1e-30, 1e-9, 1.0 / 82.0, 1e9, 1e30] {
        let fit = Solver::new().frequencies(&[unit; 82]).solve(&kernel).unwrap();
        assert_proven(&fit, &kernel, &[unit; 82], 2e-6 * unit);
        assert_abs_diff_eq!(fit.support(), plain.support(), epsilon = 1e-3);
        let weights = Likelihoods::new(&rows, 3).unwrap().frequencies(&[unit; 3]).unwrap().solve().weights;
        assert_abs_diff_eq!(&weights[..], &plain_weights[..], epsilon = 1e-5);
    }
}

#[test]
fn frequencies_of_every_size_at_once_are_proven() {
    for seed in 0..20 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let values: Vec<f64> = (0..60).map(|_| 6.0 * rng.sample::<f64, _>(StandardNormal)).collect();
        let frequencies: Vec<f64> = (0..60).map(|_| 10f64.powf(rng.random_range(-15.0..9.0))).collect();
        let kernel = kernels::normal(&values, None).unwrap();
        let solver = Solver::new().frequencies(&frequencies);
        let tolerance = 2e-10 * frequencies.iter().sum::<f64>();
        assert_proven(&solver.solve(&kernel).unwrap(), &kernel, &frequencies, tolerance);
        let with_atom = solver.atom(0.0).solve(&kernel).unwrap();
        assert!(with_atom.status() == Status::Converged && with_atom.support().contains(&0.0));
    }
}

#[test]
fn ties_are_collapsed() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    let counts: Vec<f64> =
        (0..200_000).map(|i| rng.sample(Poisson::new([0.5, 4.0, 12.0][i % 3]).unwrap())).collect();
    let raw = kernels::poisson(&counts, None).unwrap();
    let parts = raw.partition(&vec![1.0; counts.len()]).unwrap();
    assert!(parts.iter().map(|(part, _)| part.observations()).sum::<usize>() < 40);

    let values: Vec<f64> = (0..40).map(f64::from).collect();
    let table: Vec<f64> =
        values.iter().map(|value| counts.iter().filter(|count| *count == value).count() as f64).collect();
    let from_table =
        Solver::new().frequencies(&table).solve(&kernels::poisson(&values, None).unwrap()).unwrap();
    assert_abs_diff_eq!(
        Solver::new().solve(&raw).unwrap().log_likelihood(),
        from_table.log_likelihood(),
        epsilon = 1e-4
    );
}

#[test]
fn progress_only_rises_and_ends_whole() {
    let two_peaks = |index| fault("logistic-two-peaks", index);
    let kernel = kernels::logistic(&two_peaks(0), &two_peaks(1), &[&two_peaks(2)], None).unwrap();
    let (last, rises) = (Cell::new(0.0), Cell::new(0));
    let listener = |share: f64| {
        assert!((last.get()..=1.0).contains(&share));
        rises.set(rises.get() + usize::from(share > last.replace(share)));
    };
    Solver::new().solve_with(&kernel, &listener).unwrap();
    assert!(last.get() == 1.0 && rises.get() > 10);
}
