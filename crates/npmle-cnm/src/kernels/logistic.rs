//! Logistic regression with a random intercept.

use std::fmt::Debug;
use std::ops::Range;

use simd_math::{Lanes, add_scaled, vectorize};

use super::blocks::{partition, pick};
use super::densities::{half_deviance, ln_binomial_peak};
use super::grid::{Peak, extremes, grid_around};
use super::groups::group_rows;
use crate::domain::Domain;
use crate::error::{Error, FINITE, check_count, check_trials};
use crate::kernel::{Kernel, Structural, Weighted};
use crate::tuning::{
    CERTAIN_LOG_ODDS, EVEN_CENTRES, GRID_REACH, INTERCEPT_TOLERANCE, LEAST_REDUCTION, LOG_ODDS_WIDTH,
    LOG_RATIO_LIMIT, MANY_TRIALS, STEP_PER_WIDTH, SUBSAMPLE,
};

/// Rows of trials. Those of a group, which share an intercept, lie together.
#[derive(Clone, Debug)]
pub(super) struct Logistic {
    successes: Vec<f64>,
    trials: Vec<f64>,
    covariates: Vec<Vec<f64>>,
    /// Each row's greatest log probability.
    heights: Vec<f64>,
    /// The log odds at which it has that.
    best_log_odds: Vec<f64>,
    /// The rows of each group.
    groups: Vec<Range<usize>>,
    slopes: Vec<Structural>,
}

/// The chances of a success and of a failure.
#[inline(always)]
fn chances<V: Lanes>(log_odds: V) -> (V, V) {
    let zero = log_odds.splat(0.0);
    // The odds of the less likely outcome, which can neither overflow nor vanish.
    let odds = (-log_odds.abs()).at_least(zero.splat(-LOG_RATIO_LIMIT)).exp();
    let greater = zero.splat(1.0) / (odds + 1.0);
    let lesser = odds * greater;
    (log_odds.if_below(zero, lesser, greater), log_odds.if_below(zero, greater, lesser))
}

impl Logistic {
    /// Checks the rows, and gathers their groups.
    pub(super) fn new(
        successes: &[f64],
        trials: &[f64],
        covariates: &[&[f64]],
        labels: Option<&[usize]>,
    ) -> Result<Logistic, Error> {
        check_trials(successes, trials)?;
        let mut slopes = Vec::new();
        for (a, column) in covariates.iter().enumerate() {
            FINITE.check("the covariate", column, trials.len())?;
            slopes.push(Structural::new(format!("slope{}", a + 1), 0.0));
        }
        let groups = match labels {
            Some(labels) => {
                check_count("group labels", trials.len(), labels.len())?;
                group_rows(labels)
            }
            None => (0..trials.len()).map(|i| vec![i]).collect(),
        };
        let best = |(&y, &n): (&f64, &f64)| {
            let certain = CERTAIN_LOG_ODDS + (n / MANY_TRIALS).ln().max(0.0);
            (y / (n - y)).ln().clamp(-certain, certain)
        };
        let in_file_order = Logistic {
            successes: successes.to_vec(),
            trials: trials.to_vec(),
            covariates: covariates.iter().map(|column| column.to_vec()).collect(),
            heights: successes.iter().zip(trials).map(|(&y, &n)| ln_binomial_peak(y, n - y)).collect(),
            best_log_odds: successes.iter().zip(trials).map(best).collect(),
            groups: Vec::new(),
            slopes,
        };
        Ok(in_file_order.regrouped(groups))
    }

    /// The kernel of these groups of rows.
    fn regrouped<Rows: IntoIterator<Item = usize>>(
        &self,
        new_groups: impl IntoIterator<Item = Rows>,
    ) -> Logistic {
        let mut rows = Vec::new();
        let mut groups = Vec::new();
        for group in new_groups {
            let first = rows.len();
            rows.extend(group);
            groups.push(first..rows.len());
        }
        Logistic {
            successes: pick(&self.successes, &rows),
            trials: pick(&self.trials, &rows),
            covariates: self.covariates.iter().map(|column| pick(column, &rows)).collect(),
            heights: pick(&self.heights, &rows),
            best_log_odds: pick(&self.best_log_odds, &rows),
            groups,
            slopes: self.slopes.clone(),
        }
    }

    /// A covariate's slope, with this unit. Its stride moves a typical group's intercept by half its kernel's width.
    fn slope(&self, a: usize, unit: f64) -> Structural {
        let covariate = &self.covariates[a];
        // Half a success and half a failure keep a row with no doubt from having no information.
        let information = |(y, n): (&f64, &f64)| n * (y + 0.5) * (n - y + 0.5) / (n + 1.0).powi(2);
        let weights: Vec<f64> = self.successes.iter().zip(&self.trials).map(information).collect();
        let mean = simd_math::dot(&weights, covariate) / simd_math::sum(&weights);
        let squares: f64 = weights.iter().zip(covariate).map(|(weight, x)| weight * (x - mean).powi(2)).sum();
        let stride = STEP_PER_WIDTH * (self.groups.len() as f64 / squares).sqrt();
        self.slopes[a].clone().unit(unit).stride(stride.min(unit)).drift(-mean)
    }

    /// Each row's log odds.
    fn log_odds(&self, intercept: f64, slopes: &[f64]) -> Vec<f64> {
        let mut log_odds = vec![intercept; self.trials.len()];
        for (column, &slope) in self.covariates.iter().zip(slopes) {
            add_scaled(&mut log_odds, slope, column);
        }
        log_odds
    }

    /// The first and the second derivative of each row's log probability by its log odds.
    fn row_derivatives(&self, intercept: f64, slopes: &[f64]) -> (Vec<f64>, Vec<f64>) {
        let mut first = self.log_odds(intercept, slopes);
        let mut second = vec![0.0; first.len()];
        vectorize!(|zero| for at in zero.offsets(first.len()) {
            let successes = zero.load(&self.successes, at);
            let trials = zero.load(&self.trials, at);
            let (chance, rest) = chances(zero.load(&first, at));
            (successes * rest - (trials - successes) * chance).store(&mut first, at);
            (-trials * chance * rest).store(&mut second, at);
        });
        (first, second)
    }

    /// Adds up a term of each row, within each group.
    fn sum_by_group(&self, terms: &[f64], out: &mut [f64]) {
        if terms.len() == out.len() {
            return out.copy_from_slice(terms);
        }
        for (out, rows) in out.iter_mut().zip(&self.groups) {
            *out = terms[rows.clone()].iter().sum();
        }
    }

    /// Where a group alone is most likely, given what the covariates add to each row's log odds. That lies among the
    /// best intercepts of its rows.
    fn peak(&self, rows: &Range<usize>, offsets: &[f64]) -> Peak {
        let (lower, upper) = extremes(rows.clone().map(|i| self.best_log_odds[i] - offsets[i]));
        let score = |intercept: f64| -> f64 {
            rows.clone().map(|i| self.successes[i] - self.trials[i] * chances(intercept + offsets[i]).0).sum()
        };
        let centre = if lower == upper || score(lower) <= 0.0 {
            lower
        } else {
            // There is no root if the likelihood rises all the way, as it does when every trial succeeds.
            newton::root(&score, lower, upper, INTERCEPT_TOLERANCE).unwrap_or(upper)
        };
        let mut information = 0.0;
        for i in rows.clone() {
            let (chance, rest) = chances(centre + offsets[i]);
            information += self.trials[i] * chance * rest;
        }
        Peak { centre, width: information.sqrt().recip().min(LOG_ODDS_WIDTH) }
    }
}

impl Kernel for Logistic {
    fn observations(&self) -> usize {
        self.groups.len()
    }

    fn range(&self, slopes: &[f64]) -> (f64, f64) {
        extremes(
            self.best_log_odds.iter().zip(self.log_odds(0.0, slopes)).map(|(best, offset)| best - offset),
        )
    }

    fn log_density(&self, point: f64, slopes: &[f64], out: &mut [f64]) {
        let mut terms = self.log_odds(point, slopes);
        vectorize!(|zero| for at in zero.offsets(terms.len()) {
            let successes = zero.load(&self.successes, at);
            let trials = zero.load(&self.trials, at);
            let (chance, rest) = chances(zero.load(&terms, at));
            let drop =
                half_deviance(successes, trials * chance) + half_deviance(trials - successes, trials * rest);
            (zero.load(&self.heights, at) - drop).store(&mut terms, at);
        });
        self.sum_by_group(&terms, out);
    }

    fn derivatives(&self, point: f64, slopes: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        self.log_density(point, slopes, value);
        let (of_rows, curvatures) = self.row_derivatives(point, slopes);
        self.sum_by_group(&of_rows, first);
        self.sum_by_group(&curvatures, second);
    }

    /// Half steps of log odds everywhere, and finer ones around each group's own estimate.
    fn grid(&self, slopes: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range(slopes);
        let offsets = self.log_odds(0.0, slopes);
        let mut peaks: Vec<Peak> = self.groups.iter().map(|rows| self.peak(rows, &offsets)).collect();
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
        let times = |terms: &[f64], covariate: &[f64]| -> Vec<f64> {
            terms.iter().zip(covariate).map(|(term, x)| term * x).collect()
        };
        let mut columns = out.iter_mut();
        let mut fill_next = |terms: &[f64]| {
            if let Some(column) = columns.next() {
                self.sum_by_group(terms, column);
            }
        };
        let (first, second) = self.row_derivatives(point, slopes);
        for (a, covariate) in self.covariates.iter().enumerate() {
            fill_next(&times(&first, covariate));
            let with_point = times(&second, covariate);
            fill_next(&with_point);
            for other in &self.covariates[..=a] {
                fill_next(&times(&with_point, other));
            }
        }
    }

    fn domain(&self) -> Domain {
        Domain::Line
    }

    /// A part of the groups, which are picked by the golden ratio so that no pattern in their order can show.
    fn coarsen(&self, frequencies: &[f64]) -> Option<Weighted> {
        const GOLDEN_SHARE: f64 = 0.618_033_988_749_895;
        let share = SUBSAMPLE / self.groups.len() as f64;
        let is_picked =
            |&group: &usize| frequencies[group] > 0.0 && (group as f64 * GOLDEN_SHARE).fract() < share;
        let picked: Vec<usize> = (0..self.groups.len()).filter(is_picked).collect();
        if share * LEAST_REDUCTION > 1.0 || picked.is_empty() {
            return None;
        }
        Some((Box::new(self.regrouped(pick(&self.groups, &picked))), pick(frequencies, &picked)))
    }

    /// Neighbours are those at slopes of zero.
    fn partition(&self, frequencies: &[f64]) -> Option<Vec<Weighted>> {
        let offsets = vec![0.0; self.trials.len()];
        let describe = |group: usize| {
            let rows = &self.groups[group];
            let columns = [&self.successes, &self.trials].into_iter().chain(&self.covariates);
            let data: Vec<f64> = columns.flat_map(|column| &column[rows.clone()]).copied().collect();
            (self.peak(rows, &offsets), data)
        };
        partition(frequencies, describe, |groups| self.regrouped(pick(&self.groups, groups)))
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
    let mut kernel = Logistic::new(successes, trials, covariates, groups)?;
    for (a, covariate) in kernel.covariates.iter().enumerate() {
        let (lower, upper) = extremes(covariate.iter().copied());
        if lower == upper {
            return Err(Error::unsolvable(
                "a covariate is constant, so its slope cannot be told from the intercept",
            ));
        }
        kernel.slopes[a] = kernel.slope(a, 1.0 / (upper - lower));
    }
    Ok(kernel)
}
