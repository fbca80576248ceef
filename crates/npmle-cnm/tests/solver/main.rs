//! Published optima, an independent check of the proof, and inputs that break other solvers.

mod hard_cases;
mod more_kernels;
mod posteriors;
mod structural;

use approx::assert_abs_diff_eq;
use npmle_cnm::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, Exp, Geometric, Poisson, StandardNormal};

fn column(file: &str, index: usize) -> Vec<f64> {
    let text = std::fs::read_to_string(format!("../../fixtures/{file}")).unwrap();
    text.lines().skip(1).map(|line| line.split(',').nth(index).unwrap().parse().unwrap()).collect()
}

fn galaxies() -> Vec<f64> {
    column("galaxies.csv", 0).iter().map(|v| v / 1000.0).collect()
}

/// Solves, and checks the proof with plain loops on a dense grid.
fn proven(solver: Solver, kernel: &dyn Kernel) -> Solution {
    let fit = solver.solve(kernel).unwrap();
    assert_eq!(fit.status(), Status::Converged, "{:?} {}", fit.support(), fit.max_gradient());
    let at = |point: f64| {
        let mut out = vec![0.0; kernel.observations()];
        kernel.log_density(point, fit.structural(), &mut out);
        out.iter().map(|x| x.exp()).collect::<Vec<f64>>()
    };
    let columns: Vec<Vec<f64>> = fit.support().iter().map(|&point| at(point)).collect();
    let density = |i: usize| columns.iter().zip(fit.weights()).map(|(column, w)| w * column[i]).sum::<f64>();
    let densities: Vec<f64> = (0..kernel.observations()).map(density).collect();
    assert_abs_diff_eq!(densities.iter().map(|f| f.ln()).sum::<f64>(), fit.log_likelihood(), epsilon = 1e-7);
    let (lower, upper) = kernel.range(fit.structural());
    for point in (0..=1500).map(|k| lower + (upper - lower) * (f64::from(k) / 1500.0).powi(2)) {
        let gradient: f64 = at(point.min(upper)).iter().zip(&densities).map(|(k, f)| k / f - 1.0).sum();
        assert!(gradient < 2e-6, "{point} {gradient}");
    }
    fit
}

#[test]
fn published_optima_are_reached() {
    let kernel = kernels::poisson(&column("accident-claims.csv", 0), None).unwrap();
    let fit = Solver::new().frequencies(&column("accident-claims.csv", 1)).solve(&kernel).unwrap();
    assert!(fit.log_likelihood() > -5340.703464 - 1e-5);
    assert_eq!((fit.support().len(), fit.support()[0]), (4, 0.0));
    assert_abs_diff_eq!(fit.support()[3], 2.5617, epsilon = 2e-3);

    let fit = proven(Solver::new(), &kernels::normal(&galaxies(), None).unwrap());
    assert!(fit.log_likelihood() > -199.342362 - 1e-5);
    assert_abs_diff_eq!(
        fit.support(),
        &[9.7101, 16.1752, 20.0018, 23.1036, 26.2307, 33.0443][..],
        epsilon = 2e-4
    );
}

#[test]
fn every_kernel_reaches_a_proven_optimum() {
    for seed in 0..12 {
        let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
        let n = [1, 7, 300, 1500][seed as usize % 4];
        let p: Vec<f64> = (0..n).map(|_| rng.random_range(0.05..0.95)).collect();
        let sizes: Vec<f64> = (0..n).map(|_| f64::from(rng.random_range(1..30))).collect();
        let mut draw = |f: &dyn Fn(&mut Xoshiro256PlusPlus, usize) -> f64| {
            (0..n).map(|i| f(&mut rng, i)).collect::<Vec<f64>>()
        };
        let noise = draw(&|rng, _| rng.sample(StandardNormal));
        let errors: Vec<f64> = sizes.iter().map(|size| size.sqrt() / 3.0).collect();
        let shifted = draw(&|_, i| 8.0 * p[i] + errors[i] * noise[i]);
        let counts = draw(&|rng, i| rng.sample(Geometric::new(p[i]).unwrap()) as f64);
        let kernels: Vec<Box<dyn Kernel>> = vec![
            Box::new(kernels::normal(&shifted, Some(&errors)).unwrap()),
            Box::new(kernels::normal(&shifted, None).unwrap()),
            Box::new(kernels::normal_scale(&draw(&|_, i| noise[i] * p[i]), 0.01).unwrap()),
            Box::new(
                kernels::poisson(
                    &draw(&|rng, i| rng.sample(Poisson::new(p[i] * sizes[i]).unwrap())),
                    Some(&sizes),
                )
                .unwrap(),
            ),
            Box::new(
                kernels::binomial(
                    &draw(&|rng, i| rng.sample(Binomial::new(sizes[i] as u64, p[i]).unwrap()) as f64),
                    &sizes,
                )
                .unwrap(),
            ),
            Box::new(kernels::geometric(&counts).unwrap()),
            Box::new(kernels::negative_binomial(&counts, 2.5).unwrap()),
            Box::new(kernels::exponential(&draw(&|rng, i| rng.sample(Exp::new(p[i]).unwrap()))).unwrap()),
        ];
        for (k, kernel) in kernels.iter().enumerate() {
            println!("seed {seed}, kernel {k}");
            proven(Solver::new(), &**kernel);
        }
    }
}

#[test]
fn kernels_are_normalised() {
    let counts: Vec<f64> = (0..200).map(f64::from).collect();
    let midpoints: Vec<f64> = counts.iter().map(|k| k + 0.5).collect();
    let mass = |kernel: &dyn Kernel, point: f64| {
        let mut out = vec![0.0; kernel.observations()];
        kernel.log_density(point, &[], &mut out);
        out.iter().map(|x| x.exp()).sum::<f64>()
    };
    assert_abs_diff_eq!(
        mass(&kernels::poisson(&counts, Some(&[3.0; 200])).unwrap(), 7.0),
        1.0,
        epsilon = 1e-10
    );
    assert_abs_diff_eq!(mass(&kernels::binomial(&counts, &[199.0; 200]).unwrap(), 0.3), 1.0, epsilon = 1e-10);
    assert_abs_diff_eq!(mass(&kernels::negative_binomial(&counts, 2.5).unwrap(), 0.3), 1.0, epsilon = 1e-10);
    assert_abs_diff_eq!(mass(&kernels::exponential(&midpoints).unwrap(), 0.1), 1.0, epsilon = 1e-3);
    assert_abs_diff_eq!(mass(&kernels::normal_scale(&midpoints, 0.0).unwrap(), 9.0), 0.5, epsilon = 1e-10);
}

/// A kernel stripped of its derivatives.
struct Plain<'a>(&'a dyn Kernel);

impl Kernel for Plain<'_> {
    fn observations(&self) -> usize {
        self.0.observations()
    }
    fn range(&self, structural: &[f64]) -> (f64, f64) {
        self.0.range(structural)
    }
    fn log_density(&self, point: f64, structural: &[f64], out: &mut [f64]) {
        self.0.log_density(point, structural, out);
    }
    fn structural(&self) -> Vec<Structural> {
        self.0.structural()
    }
}

#[test]
fn the_semiparametric_algorithms_agree_with_and_without_derivatives() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(3);
    let groups: Vec<usize> = (0..180).map(|i| i / 3).collect();
    let [x, w, noise] = [0; 3].map(|_| (0..180).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>());
    let level = |i: usize| [-1.0, 0.2, 1.5][groups[i] % 3];
    let chance = |i: usize| 1.0 / (1.0 + (-level(i) - 0.7 * x[i] + 0.3 * w[i]).exp());
    let y: Vec<f64> = (0..180).map(|i| rng.sample(Binomial::new(20, chance(i)).unwrap()) as f64).collect();
    let values: Vec<f64> = (0..180).map(|i| 3.0 * level(i) + 0.7 * noise[i]).collect();
    let logistic = kernels::logistic(&y, &[20.0; 180], &[&x, &w], Some(&groups)).unwrap();
    for kernel in [&logistic as &dyn Kernel, &kernels::common_variance(&values, &groups).unwrap()] {
        let first = proven(Solver::new(), kernel);
        assert_abs_diff_eq!(first.structural()[0], 0.7, epsilon = 0.1);
        let others = [Algorithm::Alternate, Algorithm::Profile]
            .map(|algorithm| proven(Solver::new().algorithm(algorithm), kernel));
        for fit in others.into_iter().chain([Solver::new().tolerance(1e-4).solve(&Plain(kernel)).unwrap()]) {
            assert_abs_diff_eq!(fit.log_likelihood(), first.log_likelihood(), epsilon = 1e-6);
            assert_abs_diff_eq!(fit.structural(), first.structural(), epsilon = 1e-4);
        }
    }
}

#[test]
fn any_single_starting_point_and_a_far_outlier_are_fine() {
    let values = [galaxies(), vec![95.0]].concat();
    let kernel = kernels::normal(&values, None).unwrap();
    let best = proven(Solver::new(), &kernel);
    assert_abs_diff_eq!(*best.weights().last().unwrap(), 1.0 / 83.0, epsilon = 1e-8);
    for point in 0..100 {
        let fit = Solver::new().start(&[f64::from(point)], &[1.0]).solve(&kernel).unwrap();
        assert_abs_diff_eq!(fit.log_likelihood(), best.log_likelihood(), epsilon = 1e-6);
    }
    assert_eq!(Solver::new().warm_start(&best).solve(&kernel).unwrap().iterations(), 0);
}

#[test]
fn a_start_with_far_more_points_than_the_data_can_tell_apart_is_fine() {
    let trials: Vec<f64> = (0..34).map(|i| f64::from(1 + i * i % 23)).collect();
    let successes: Vec<f64> = (0..34).map(|i| (trials[i] * (i % 5) as f64 / 4.0).floor()).collect();
    let kernel = kernels::logistic(&successes, &trials, &[], None).unwrap();
    let points: Vec<f64> = (-100..=100).map(|k| f64::from(k) / 4.0).collect();
    let crowded = proven(Solver::new().start(&points, &[1.0; 201]), &kernel);
    assert_abs_diff_eq!(
        crowded.log_likelihood(),
        proven(Solver::new(), &kernel).log_likelihood(),
        epsilon = 1e-6
    );
}

#[test]
fn caps_frequencies_and_posteriors() {
    let values = galaxies();
    let kernel = kernels::normal(&values, None).unwrap();
    let one = Solver::new().max_support(1).solve(&kernel).unwrap();
    assert_eq!(one.status(), Status::Capped);
    assert_abs_diff_eq!(one.support()[0], values.iter().sum::<f64>() / 82.0, epsilon = 1e-8);

    let counts: Vec<f64> = (0..82).map(|i| f64::from(i % 3)).collect();
    let repeated: Vec<f64> = (0..82).flat_map(|i| vec![values[i]; i % 3]).collect();
    let weighted = Solver::new().frequencies(&counts).solve(&kernel).unwrap();
    let plain = proven(Solver::new(), &kernels::normal(&repeated, None).unwrap());
    assert_abs_diff_eq!(weighted.log_likelihood(), plain.log_likelihood(), epsilon = 1e-6);
    assert_abs_diff_eq!(
        &weighted.gradient_curve(&kernel, weighted.support()).unwrap()[..],
        &vec![0.0; weighted.support().len()][..],
        epsilon = 1e-4
    );

    // Tweedie's formula: the posterior mean is x plus the slope of the log density.
    let around = kernels::normal(&[21.0 - 1e-5, 21.0, 21.0 + 1e-5], None).unwrap();
    let logs = plain.log_densities(&around).unwrap();
    assert_abs_diff_eq!(
        plain.posterior_means(&around).unwrap()[1],
        21.0 + (logs[2] - logs[0]) / 2e-5,
        epsilon = 1e-7
    );
}

#[test]
fn awkward_matrices_solve() {
    let solve = |rows: &[f64], columns| Likelihoods::new(rows, columns).unwrap().solve();
    assert_eq!(solve(&[0.3, 0.2], 1).weights, [1.0]);
    let fit = solve(&[1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 1.0, 0.0, 0.0, 0.0, 0.0, 1.0], 4);
    assert_abs_diff_eq!(
        &[fit.weights[0] + fit.weights[2], fit.weights[1]][..],
        &[2.0 / 3.0, 0.0][..],
        epsilon = 1e-6
    );
    let message = Likelihoods::new(&[1.0, 1.0, 0.0, 0.0], 2).unwrap_err().to_string();
    assert!(message.contains("row 1"), "{message}");
    assert!(Likelihoods::new(&[1.0, 1.0, 1.0], 2).is_err() && Likelihoods::new(&[1.0], 0).is_err());

    let mut rng = Xoshiro256PlusPlus::seed_from_u64(5);
    let values: Vec<f64> =
        (0..10_000).map(|i| rng.sample::<f64, _>(StandardNormal) * [1.0, 1.2][i % 2]).collect();
    for spacing in [0.001, 0.05, 1.0] {
        let logs = |shift: f64| -> Vec<f64> {
            let row = |(i, &x): (usize, &f64)| {
                (0..100)
                    .map(move |j| -0.5 * (x - spacing * f64::from(j - 50)).powi(2) - shift * (i % 2) as f64)
            };
            values.iter().enumerate().flat_map(row).collect()
        };
        let matrix = Likelihoods::from_logs(&logs(0.0), 100).unwrap();
        let (best, shifted) = (matrix.solve(), Likelihoods::from_logs(&logs(2000.0), 100).unwrap().solve());
        assert_eq!(best.status, Status::Converged);
        assert_abs_diff_eq!(shifted.log_likelihood + 1e7, best.log_likelihood, epsilon = 1e-5);
        assert_abs_diff_eq!(&shifted.weights[..], &best.weights[..], epsilon = 1e-4);
        for j in (0..100).step_by(11) {
            let start: Vec<f64> = (0..100).map(|k| f64::from(k == j)).collect();
            let fit = matrix.clone().start(&start).unwrap().solve();
            assert_abs_diff_eq!(fit.log_likelihood, best.log_likelihood, epsilon = 2e-6);
        }
    }
}

#[test]
fn bad_input_is_named() {
    let message = kernels::poisson(&[1.0, 2.5], None).err().unwrap().to_string();
    assert_eq!(message, "the count at index 1 is 2.5, but it must be a whole number from 0 to 1e15");
    assert_eq!(kernels::normal(&[], None).err(), Some(Error::Empty));
    assert!(kernels::normal_scale(&[0.0, 1.0], 0.0).is_err() && kernels::binomial(&[3.0], &[2.0]).is_err());
    let spread: Vec<f64> = (0..5000).map(|i| f64::from(i) * 100.0).collect();
    assert!(matches!(
        Solver::new().solve(&kernels::normal(&spread, None).unwrap()),
        Err(Error::Unsolvable { .. })
    ));
}
