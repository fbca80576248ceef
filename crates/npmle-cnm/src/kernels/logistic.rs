//! Logistic regression with a random intercept.

use std::fmt::Debug;

use super::location::group_rows;
use super::{check_trials, extremes, grid_around, ln_choose};
use crate::error::{FINITE, check_count};
use crate::{Error, Kernel, Structural};

/// Log odds this far out are as good as certain.
const CERTAIN: f64 = 25.0;

#[derive(Clone, Debug)]
struct Trial {
    successes: f64,
    trials: f64,
    constant: f64,
    covariates: Vec<f64>,
}

impl Trial {
    fn offset(&self, slopes: &[f64]) -> f64 {
        self.covariates.iter().zip(slopes).map(|(x, slope)| x * slope).sum()
    }

    /// The log probability, and its two derivatives by the log odds.
    fn at(&self, point: f64, slopes: &[f64]) -> [f64; 3] {
        let eta = point + self.offset(slopes);
        let small = (-eta.abs()).exp();
        let p = if eta < 0.0 { small } else { 1.0 } / (1.0 + small);
        let value = self.constant + self.successes * eta - self.trials * (eta.max(0.0) + small.ln_1p());
        [value, self.successes - self.trials * p, -self.trials * small / (1.0 + small).powi(2)]
    }
}

#[derive(Clone, Debug)]
struct Logistic {
    groups: Vec<Vec<Trial>>,
    slopes: Vec<Structural>,
}

impl Kernel for Logistic {
    fn observations(&self) -> usize {
        self.groups.len()
    }

    fn range(&self, slopes: &[f64]) -> (f64, f64) {
        let best = |row: &Trial| {
            (row.successes / (row.trials - row.successes)).ln().clamp(-CERTAIN, CERTAIN) - row.offset(slopes)
        };
        extremes(self.groups.iter().flatten().map(best))
    }

    fn log_density(&self, point: f64, slopes: &[f64], out: &mut [f64]) {
        for (out, rows) in out.iter_mut().zip(&self.groups) {
            *out = rows.iter().map(|row| row.at(point, slopes)[0]).sum();
        }
    }

    fn derivatives(&self, point: f64, slopes: &[f64], mut out: [&mut [f64]; 3]) {
        for column in out.iter_mut() {
            column.fill(0.0);
        }
        for (i, rows) in self.groups.iter().enumerate() {
            for row in rows {
                for (column, term) in out.iter_mut().zip(row.at(point, slopes)) {
                    column[i] += term;
                }
            }
        }
    }

    /// Half steps of log odds everywhere, and finer ones around each group's own estimate.
    fn grid(&self, slopes: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range(slopes);
        let own = self.groups.iter().map(|rows| {
            let mut left = lower;
            let mut right = upper;
            let mut bend = 0.0;
            for _ in 0..20 {
                let middle = 0.5 * (left + right);
                let terms = rows.iter().map(|row| row.at(middle, slopes));
                let sums = terms.fold((0.0, 0.0), |sums, terms| (sums.0 + terms[1], sums.1 - terms[2]));
                (*(if sums.0 > 0.0 { &mut left } else { &mut right }), bend) = (middle, sums.1);
            }
            (left, f64::max(bend, 1.0).sqrt().recip())
        });
        let width = ((upper - lower) / 500.0).max(1.0);
        let even = (0..=100).map(|k| (lower + 5.0 * width * f64::from(k), width));
        grid_around(own.chain(even), (lower, upper))
    }

    fn structural(&self) -> Vec<Structural> {
        self.slopes.clone()
    }

    fn structural_derivatives(&self, point: f64, slopes: &[f64], out: &mut [&mut [f64]]) {
        for column in out.iter_mut() {
            column.fill(0.0);
        }
        for (i, rows) in self.groups.iter().enumerate() {
            for row in rows {
                let [_, first, second] = row.at(point, slopes);
                let x = &row.covariates;
                let terms = (0..x.len()).flat_map(|a| {
                    [first * x[a], second * x[a]]
                        .into_iter()
                        .chain(x[..=a].iter().map(move |other| second * x[a] * other))
                });
                for (column, term) in out.iter_mut().zip(terms) {
                    column[i] += term;
                }
            }
        }
    }
}

/// Successes in trials whose log odds are `θ + Σ slope · covariate`. The slopes are the structural
/// parameters, one for each covariate column.
///
/// Rows with the same label in `groups` share an intercept, and an observation is then a group, in
/// the order of the labels. Without labels each row is its own group.
pub fn logistic(
    successes: &[f64],
    trials: &[f64],
    covariates: &[&[f64]],
    groups: Option<&[usize]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    let slope = |(a, column): (usize, &&[f64])| {
        FINITE.check("the covariate", column, trials.len())?;
        match extremes(column.iter().copied()) {
            (lower, upper) if lower < upper => {
                Ok(Structural::new(format!("slope{}", a + 1), 0.0).unit(1.0 / (upper - lower)))
            }
            _ => Err(Error::unsolvable(
                "a covariate is constant, so its slope cannot be told from the intercept",
            )),
        }
    };
    let slopes = covariates.iter().enumerate().map(slope).collect::<Result<_, Error>>()?;
    let labels = groups.map_or_else(|| (0..trials.len()).collect(), <[usize]>::to_vec);
    check_count("group labels", trials.len(), labels.len())?;
    let trial = |i: usize| Trial {
        successes: successes[i],
        trials: trials[i],
        constant: ln_choose(trials[i], successes[i]),
        covariates: covariates.iter().map(|column| column[i]).collect(),
    };
    let groups = group_rows(&labels).into_iter().map(|rows| rows.into_iter().map(trial).collect()).collect();
    Ok(Logistic { groups, slopes })
}
