//! The search of the profile likelihood, and the uncertainty of structural parameters.

use approx::assert_abs_diff_eq;
use npmle_cnm::*;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{RngExt, SeedableRng};
use rand_distr::{Binomial, StandardNormal};

use super::column;

/// A kernel with its structural parameters held at given values.
struct Held<'a>(&'a dyn Kernel, f64);

impl Kernel for Held<'_> {
    fn observations(&self) -> usize {
        self.0.observations()
    }
    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.0.range(&[self.1])
    }
    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        self.0.log_density(point, &[self.1], out);
    }
    fn derivatives(&self, point: f64, _: &[f64], out: [&mut [f64]; 3]) {
        self.0.derivatives(point, &[self.1], out);
    }
    fn grid(&self, _: &[f64]) -> Vec<f64> {
        self.0.grid(&[self.1])
    }
}

fn profile(kernel: &dyn Kernel, slope: f64) -> f64 {
    Solver::new().solve(&Held(kernel, slope)).unwrap().log_likelihood()
}

/// 25 rows of 1,000 trials, with normal intercepts and a slope of 0.5.
fn precise_rows(seed: u64) -> impl Kernel {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(seed);
    let [x, level] = [0; 2].map(|_| (0..25).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>());
    let chance = |i: usize| 1.0 / (1.0 + (-0.7 * level[i] - 0.5 * x[i]).exp());
    let y: Vec<f64> = (0..25).map(|i| rng.sample(Binomial::new(1000, chance(i)).unwrap()) as f64).collect();
    kernels::logistic(&y, &[1000.0; 25], &[&x], None).unwrap()
}

#[test]
fn every_algorithm_finds_the_higher_of_two_peaks() {
    let [y, n, x] = [0, 1, 2].map(|index| column("faults/mixtures/logistic-two-peaks.csv", index));
    // Neither the covariate's origin nor its unit may matter.
    for (origin, unit) in [(0.0, 1.0), (2000.0, 1.0), (0.0, 1e-6)] {
        let x: Vec<f64> = x.iter().map(|x| origin + unit * x).collect();
        let kernel = kernels::logistic(&y, &n, &[&x], None).unwrap();
        for algorithm in [Algorithm::ModifySupport, Algorithm::Alternate, Algorithm::Profile] {
            let fit = Solver::new().algorithm(algorithm).solve(&kernel).unwrap();
            assert_eq!(fit.status(), Status::Converged, "{origin} {unit} {algorithm:?}");
            assert_abs_diff_eq!(fit.log_likelihood(), -127.397, epsilon = 1e-3);
            assert_abs_diff_eq!(fit.structural()[0] * unit, 0.584, epsilon = 1e-3);
        }
    }
}

#[test]
fn the_fit_tops_the_whole_profile_and_the_interval_holds_all_that_is_high_enough() {
    // Half the 95% point of a chi-square with one degree of freedom.
    const DROP: f64 = 1.920_729;
    for seed in 0..6 {
        let kernel = precise_rows(seed);
        let fit = Solver::new().solve(&kernel).unwrap();
        let Uncertainty { lower, upper, smooth_estimate, .. } = fit.uncertainty(&kernel, 0.95).unwrap()[0];
        for end in [lower, upper] {
            let excess = fit.log_likelihood() - profile(&kernel, end) - DROP;
            assert!(
                excess.abs() < 0.01 || (excess > 0.0 && smooth_estimate.is_some()),
                "seed {seed}: {excess}"
            );
        }
        for slope in (-25..75).map(|k| 0.02 * f64::from(k)) {
            let drop = fit.log_likelihood() - profile(&kernel, slope);
            assert!(drop > -1e-6, "seed {seed}: {slope} is better");
            assert!(drop > 0.7 * DROP || (lower..upper).contains(&slope), "seed {seed}: {slope} is left out");
        }
    }
}

#[test]
fn intervals_cover_even_where_the_profile_is_mostly_noise() {
    let mut covered = 0;
    for seed in 0..40 {
        let kernel = precise_rows(seed);
        let slope = &Solver::new().solve(&kernel).unwrap().uncertainty(&kernel, 0.9).unwrap()[0];
        covered += usize::from((slope.lower..slope.upper).contains(&0.5));
    }
    assert!(covered >= 32, "{covered}");
}

#[test]
fn a_standard_error_is_the_textbook_one_where_the_points_are_known_apart() {
    // Two far clusters leave the usual normal model, in which a standard deviation's error is itself over √(2n).
    let values: Vec<f64> = (0..160).map(|i| f64::from(i / 80 * 100 + i % 2 * 4)).collect();
    let kernel = kernels::common_variance(&values, &(0..160).map(|i| i / 2).collect::<Vec<_>>()).unwrap();
    let fit = Solver::new().solve(&kernel).unwrap();
    let sd = &fit.uncertainty(&kernel, 0.9).unwrap()[0];
    assert_abs_diff_eq!(sd.std_error.unwrap(), 2.0 / 320f64.sqrt(), epsilon = 1e-5);
    for end in [sd.lower, sd.upper] {
        assert_abs_diff_eq!(
            320.0 * (end / 2.0).ln() + 160.0 * (4.0 / (end * end) - 1.0),
            2.705_543,
            epsilon = 2e-3
        );
    }
}

#[test]
fn each_of_two_slopes_has_an_interval_near_its_wald_one() {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(2);
    let [x, noise] = [0; 2].map(|_| (0..200).map(|_| rng.sample(StandardNormal)).collect::<Vec<f64>>());
    let w: Vec<f64> = x.iter().zip(&noise).map(|(x, noise)| x + 0.5 * noise).collect();
    let groups: Vec<usize> = (0..200).map(|i| i / 5).collect();
    let chance = |i: usize| 1.0 / (1.0 + ([-1.0, 1.0][groups[i] % 2] - 0.5 * x[i] + 0.3 * w[i]).exp());
    let y: Vec<f64> = (0..200).map(|i| rng.sample(Binomial::new(30, chance(i)).unwrap()) as f64).collect();
    let kernel = kernels::logistic(&y, &[30.0; 200], &[&x, &w], Some(&groups)).unwrap();
    let fit = Solver::new().solve(&kernel).unwrap();
    for (slope, truth) in fit.uncertainty(&kernel, 0.99).unwrap().iter().zip([0.5, -0.3]) {
        assert!((slope.lower..slope.upper).contains(&truth));
        assert_abs_diff_eq!(
            (slope.upper - slope.lower) / slope.std_error.unwrap(),
            2.0 * 2.5758,
            epsilon = 0.15
        );
    }
}

#[test]
fn a_slope_that_the_data_do_not_bound_has_an_open_interval() {
    let kernel =
        kernels::logistic(&[0.0, 1.0, 0.0, 1.0, 1.0], &[1.0; 5], &[&[1.0, 2.0, 3.0, 4.0, 5.0]], None)
            .unwrap();
    let fit = Solver::new().solve(&kernel).unwrap();
    assert_eq!(fit.uncertainty(&kernel, 0.9).unwrap()[0].upper, f64::INFINITY);
    assert!(fit.uncertainty(&kernel, 90.0).unwrap_err().to_string().contains("between 0 and 1"));
}
