//! How often a logistic fit misses the best peak of its slope, and how often the slope's intervals cover.

use anyhow::Result;
use mixgarch::row;
use mixgarch::sheet::Sheet;
use npmle_cnm::{Algorithm, Kernel, Solver, Structural, kernels};
use rand::{RngExt, SeedableRng};
use rand_distr::Binomial;
use rayon::prelude::*;

use super::samples::{Rng, expit, normal};

const SAMPLES: u64 = 100;
const SLOPE: f64 = 0.5;
/// The standard deviation of the intercepts.
const SPREAD: f64 = 0.7;
/// A fit misses if another's log-likelihood is higher by more than this.
const MISS: f64 = 1e-3;
/// The independent check climbs from slopes this far apart, on each side of the truth.
const START_SPACING: f64 = 0.03;
const STARTS_PER_SIDE: i32 = 15;
/// The normal quantile of a 90% interval.
const Z: f64 = 1.644_854;

/// A kernel whose slope starts from a given value.
struct Started<'a>(&'a dyn Kernel, f64);

impl Kernel for Started<'_> {
    fn observations(&self) -> usize {
        self.0.observations()
    }
    fn range(&self, slope: &[f64]) -> (f64, f64) {
        self.0.range(slope)
    }
    fn log_density(&self, point: f64, slope: &[f64], out: &mut [f64]) {
        self.0.log_density(point, slope, out);
    }
    fn derivatives(&self, point: f64, slope: &[f64], out: [&mut [f64]; 3]) {
        self.0.derivatives(point, slope, out);
    }
    fn grid(&self, slope: &[f64]) -> Vec<f64> {
        self.0.grid(slope)
    }
    fn structural(&self) -> Vec<Structural> {
        vec![Structural::new("slope", self.1)]
    }
    fn structural_derivatives(&self, point: f64, slope: &[f64], out: &mut [&mut [f64]]) {
        self.0.structural_derivatives(point, slope, out);
    }
}

/// Whether each thing in the table's columns happens in one sample.
fn events(rows: usize, trials: u64, seed: u64) -> Result<[bool; 5]> {
    let mut rng = Rng::seed_from_u64(1000 * trials + seed);
    let covariate: Vec<f64> = (0..rows).map(|_| normal(&mut rng)).collect();
    let mut successes = Vec::new();
    for x in &covariate {
        let chance = expit(SPREAD * normal(&mut rng) + SLOPE * x);
        successes.push(rng.sample(Binomial::new(trials, chance)?) as f64);
    }
    let kernel = kernels::logistic(&successes, &vec![trials as f64; rows], &[&covariate], None)?;
    let fit = Solver::new().solve(&kernel)?;
    let one_climb = Solver::new().search(false);

    let mut best_of_three = fit.log_likelihood();
    for algorithm in [Algorithm::Alternate, Algorithm::Profile] {
        best_of_three =
            best_of_three.max(Solver::new().algorithm(algorithm).solve(&kernel)?.log_likelihood());
    }
    let mut best = best_of_three;
    for k in -STARTS_PER_SIDE..=STARTS_PER_SIDE {
        let start = SLOPE + START_SPACING * f64::from(k);
        best = best.max(one_climb.solve(&Started(&kernel, start))?.log_likelihood());
    }
    let slope = &fit.uncertainty(&kernel, 0.9)?[0];
    Ok([
        one_climb.solve(&kernel)?.log_likelihood() < best - MISS,
        fit.log_likelihood() < best_of_three - MISS,
        fit.log_likelihood() < best - MISS,
        (slope.lower..=slope.upper).contains(&SLOPE),
        slope.std_error.is_some_and(|error| (fit.structural()[0] - SLOPE).abs() < Z * error),
    ])
}

pub(super) fn run() -> Result<Sheet> {
    let header = [
        "rows",
        "trials",
        "one climb misses",
        "the default misses the best of the three algorithms",
        "or of 31 starts",
        "the 90% interval covers",
        "1.64 standard errors do",
    ];
    let mut sheet = Sheet::new(format!("Of {SAMPLES} logistic samples"), &header, []);
    for (rows, trials) in [(30, 1000), (30, 200), (100, 1000), (100, 20)] {
        let all: Vec<[bool; 5]> =
            (0..SAMPLES).into_par_iter().map(|seed| events(rows, trials, seed)).collect::<Result<_>>()?;
        let mut cells = row![rows, trials];
        cells.extend((0..5).map(|event| all.iter().filter(|sample| sample[event]).count().to_string()));
        sheet.rows.push(cells);
    }
    Ok(sheet)
}
