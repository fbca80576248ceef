//! Logistic regression with a random intercept.

use std::fmt::Debug;

use super::densities::ln_choose;
use super::grid::{Peak, extremes, grid_around};
use super::groups::group_rows;
use crate::error::{Error, FINITE, check_count, check_trials};
use crate::kernel::{Kernel, Structural};
use crate::taylor::Taylor;
use crate::tuning::{CERTAIN_LOG_ODDS, EVEN_CENTRES, GRID_REACH, INTERCEPT_TOLERANCE, LOG_ODDS_WIDTH};

/// Trials that share their covariates.
#[derive(Clone, Debug)]
struct Row {
    successes: f64,
    trials: f64,
    /// The log of the binomial coefficient.
    constant: f64,
    covariates: Vec<f64>,
}

impl Row {
    /// What the covariates add to the log odds.
    fn offset(&self, slopes: &[f64]) -> f64 {
        self.covariates.iter().zip(slopes).map(|(x, slope)| x * slope).sum()
    }

    /// The intercept at which this row alone is most likely.
    fn best_intercept(&self, slopes: &[f64]) -> f64 {
        let log_odds = (self.successes / (self.trials - self.successes)).ln();
        log_odds.clamp(-CERTAIN_LOG_ODDS, CERTAIN_LOG_ODDS) - self.offset(slopes)
    }

    /// The log probability, and its derivatives by the intercept.
    #[inline]
    fn log_probability(&self, intercept: f64, slopes: &[f64]) -> Taylor {
        let log_odds = intercept + self.offset(slopes);
        // The odds of the less likely outcome, which cannot overflow.
        let odds = (-log_odds.abs()).exp();
        let chance = if log_odds < 0.0 { odds / (1.0 + odds) } else { 1.0 / (1.0 + odds) };
        Taylor {
            value: self.constant + self.successes * log_odds
                - self.trials * (log_odds.max(0.0) + odds.ln_1p()),
            slope: self.successes - self.trials * chance,
            curvature: -self.trials * odds / (1.0 + odds).powi(2),
        }
    }
}

/// Rows that share their intercept.
#[derive(Clone, Debug)]
struct Group {
    rows: Vec<Row>,
}

impl Group {
    /// The log probability, and its derivatives by the intercept.
    #[inline]
    fn log_probability(&self, intercept: f64, slopes: &[f64]) -> Taylor {
        let mut sum = Taylor::default();
        for row in &self.rows {
            let term = row.log_probability(intercept, slopes);
            sum.value += term.value;
            sum.slope += term.slope;
            sum.curvature += term.curvature;
        }
        sum
    }

    /// The intercept at which this group alone is most likely. It lies among those of its rows.
    fn best_intercept(&self, slopes: &[f64]) -> f64 {
        let (lower, upper) = extremes(self.rows.iter().map(|row| row.best_intercept(slopes)));
        let score = |intercept: f64| self.log_probability(intercept, slopes).slope;
        if lower == upper || score(lower) <= 0.0 {
            return lower;
        }
        // There is no root if the likelihood rises all the way, as it does when every trial succeeds.
        newton::root(&score, lower, upper, INTERCEPT_TOLERANCE).unwrap_or(upper)
    }

    fn peak(&self, slopes: &[f64]) -> Peak {
        let centre = self.best_intercept(slopes);
        let information = -self.log_probability(centre, slopes).curvature;
        Peak { centre, width: information.sqrt().recip().min(LOG_ODDS_WIDTH) }
    }
}

#[derive(Clone, Debug)]
struct Logistic {
    groups: Vec<Group>,
    slopes: Vec<Structural>,
}

impl Kernel for Logistic {
    fn observations(&self) -> usize {
        self.groups.len()
    }

    fn range(&self, slopes: &[f64]) -> (f64, f64) {
        extremes(self.groups.iter().flat_map(|group| &group.rows).map(|row| row.best_intercept(slopes)))
    }

    fn log_density(&self, point: f64, slopes: &[f64], out: &mut [f64]) {
        for (out, group) in out.iter_mut().zip(&self.groups) {
            *out = group.log_probability(point, slopes).value;
        }
    }

    fn derivatives(&self, point: f64, slopes: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        for (i, group) in self.groups.iter().enumerate() {
            let sum = group.log_probability(point, slopes);
            value[i] = sum.value;
            first[i] = sum.slope;
            second[i] = sum.curvature;
        }
    }

    /// Half steps of log odds everywhere, and finer ones around each group's own estimate.
    fn grid(&self, slopes: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range(slopes);
        let mut peaks: Vec<Peak> = self.groups.iter().map(|group| group.peak(slopes)).collect();
        // The points around a centre span about this many widths, so these centres leave no gap.
        let widths_apart = f64::from(GRID_REACH);
        let width = ((upper - lower) / (widths_apart * f64::from(EVEN_CENTRES))).max(LOG_ODDS_WIDTH);
        for k in 0..=EVEN_CENTRES {
            peaks.push(Peak { centre: lower + widths_apart * width * f64::from(k), width });
        }
        grid_around(peaks.into_iter(), (lower, upper))
    }

    fn structural(&self) -> Vec<Structural> {
        self.slopes.clone()
    }

    /// A derivative by a slope is the one by the intercept, times the slope's covariate.
    fn structural_derivatives(&self, point: f64, slopes: &[f64], out: &mut [&mut [f64]]) {
        for column in out.iter_mut() {
            column.fill(0.0);
        }
        for (i, group) in self.groups.iter().enumerate() {
            for row in &group.rows {
                let Taylor { slope, curvature, .. } = row.log_probability(point, slopes);
                let mut columns = out.iter_mut();
                let mut add_to_next = |term: f64| {
                    if let Some(column) = columns.next() {
                        column[i] += term;
                    }
                };
                for (a, x) in row.covariates.iter().enumerate() {
                    add_to_next(slope * x);
                    add_to_next(curvature * x);
                    for other in &row.covariates[..=a] {
                        add_to_next(curvature * x * other);
                    }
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
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// // In each of two clinics, the treatment multiplies the odds of a cure by 4.
/// let cures = [20.0, 50.0, 50.0, 80.0];
/// let treated = [0.0, 1.0, 0.0, 1.0];
/// let kernel = kernels::logistic(&cures, &[100.0; 4], &[&treated], Some(&[0, 0, 1, 1]))?;
/// let fit = Solver::new().solve(&kernel)?;
/// assert!((fit.structural()[0].exp() - 4.0).abs() < 1e-3);
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a count is not whole, a row has no trials or more successes than trials, or a
/// covariate is constant or not finite.
pub fn logistic(
    successes: &[f64],
    trials: &[f64],
    covariates: &[&[f64]],
    groups: Option<&[usize]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    let mut slopes = Vec::new();
    for (a, column) in covariates.iter().enumerate() {
        FINITE.check("the covariate", column, trials.len())?;
        let (lower, upper) = extremes(column.iter().copied());
        if lower == upper {
            return Err(Error::unsolvable(
                "a covariate is constant, so its slope cannot be told from the intercept",
            ));
        }
        slopes.push(Structural::new(format!("slope{}", a + 1), 0.0).unit(1.0 / (upper - lower)));
    }
    let labels = match groups {
        Some(labels) => labels.to_vec(),
        None => (0..trials.len()).collect(),
    };
    check_count("group labels", trials.len(), labels.len())?;
    let row = |&i: &usize| Row {
        successes: successes[i],
        trials: trials[i],
        constant: ln_choose(trials[i], successes[i]),
        covariates: covariates.iter().map(|column| column[i]).collect(),
    };
    let groups =
        group_rows(&labels).iter().map(|rows| Group { rows: rows.iter().map(row).collect() }).collect();
    Ok(Logistic { groups, slopes })
}
