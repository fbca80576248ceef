//! Empirical Bayes: the law of the parameters over many series, by the EM algorithm with Laplace's approximation.
//!
//! Each round fits every series at its posterior mode under the present law. The next law has the mean of those modes,
//! and their covariance plus the mean posterior covariance. So the noise in an estimate is not taken for a difference
//! between series.

use std::sync::Arc;

use anyhow::{Result, ensure};
use models::garch_core::{self, variance_by_name};
use models::{Belief, Covariance, Fit, Mean, Prior, Spec, SpecBuilder};
use newton::linear::Cholesky;
use rayon::prelude::*;

use super::first_guess::Term;
use crate::data::Sample;

/// The spreads are still shrinking slowly by then, where the series hardly differ. More rounds forecast no better.
const ROUNDS: usize = 15;
/// Heavy enough that one odd series does not widen the law, nor is held to it.
const DEGREES_OF_FREEDOM: f64 = 8.0;
/// The prior that forecasts best is this much narrower than the law of the parameters, since what a window shows of its
/// own years does not all last.
const NARROWING: f64 = 0.7;
/// The correlations shrink as if this many series for each parameter had shown none.
const UNCORRELATED_SERIES: f64 = 0.25;
/// Where the series say little of a parameter, the rounds would shrink its spread to nothing. So it keeps this share of
/// its first guess for daily returns, and twice that for the fewer longer ones.
const LEAST_SPREAD: f64 = 0.2;
/// Fewer series than this show no spread.
const LEAST_SERIES: usize = 5;

/// A t law for some parameters, over series.
#[derive(Clone, Debug)]
pub(crate) struct Population {
    terms: Vec<Term>,
    /// The whole matrix, by rows.
    correlations: Vec<Vec<f64>>,
    degrees_of_freedom: Option<f64>,
}

/// One series' posterior, on the terms' scales.
struct Posterior {
    mode: Vec<f64>,
    covariance: Vec<Vec<f64>>,
}

fn model(recursion: &str, law: &str) -> Result<SpecBuilder> {
    Ok(benches::model(&format!("{recursion} {law}"))?.mean(Mean::arma(1, 0)?))
}

fn recursion_terms(name: &str, is_measured: bool) -> Result<Vec<Term>> {
    let plain = variance_by_name(name, 1, 1)?;
    let variance = if is_measured { garch_core::with_measure(Arc::clone(&plain)) } else { plain };
    let mut terms: Vec<Term> =
        variance.parameters().iter().map(|own| Term::of_recursion(name, own)).collect();
    // Two weights that sum to 1 are one belief.
    terms.retain(|term| !(matches!(name, "igarch" | "ewma") && term.name == "alpha1"));
    Ok(terms)
}

fn law_terms(name: &str) -> Result<Vec<Term>> {
    Ok(dists::by_name(name)?.parameters().iter().map(Term::of_law).collect())
}

/// A recursion's parameters, with those of an AR(1) mean and of skew-t shocks.
pub(crate) fn of_recursion(name: &str, samples: &[Sample]) -> Result<Population> {
    let days = samples.first().map_or(1, |sample| sample.days_in_return);
    let terms = [Term::of_mean(days), recursion_terms(name, false)?, law_terms("skew-t")?].concat();
    Population::independent(terms).estimated(&model(name, "skew-t")?, samples, false)
}

/// A law's parameters, under GJR.
pub(crate) fn of_law(name: &str, samples: &[Sample]) -> Result<Population> {
    let own = law_terms(name)?;
    let count = own.len();
    let terms = [own, recursion_terms("gjr", false)?].concat();
    let mut all = Population::independent(terms).estimated(&model("gjr", name)?, samples, false)?;
    all.terms.truncate(count);
    Ok(all)
}

/// The same recursion with a measure. The series that have one are few, and of few kinds. So they show only the
/// measure's own weights, and how far it moves each other centre. The rest is taken from `plain`.
pub(crate) fn with_measure(name: &str, plain: &Population, samples: &[Sample]) -> Result<Population> {
    let mut added = recursion_terms(name, true)?;
    added.retain(|term| plain.terms.iter().all(|known| known.name != term.name));
    let builder = model(name, "skew-t")?;
    let without = plain.clone().estimated(&builder, samples, false)?;
    let with = plain.extended(added).estimated(&builder, samples, true)?;

    let mut result = plain.extended(with.terms[plain.terms.len()..].to_vec());
    for ((term, before), after) in result.terms.iter_mut().zip(&without.terms).zip(&with.terms) {
        term.centre += after.centre - before.centre;
        term.spread = term.spread.max(after.spread);
    }
    Ok(result)
}

impl Population {
    fn independent(terms: Vec<Term>) -> Population {
        let none = Population {
            terms: Vec::new(),
            correlations: Vec::new(),
            degrees_of_freedom: Some(DEGREES_OF_FREEDOM),
        };
        none.extended(terms)
    }

    /// With further terms, which are correlated with none.
    fn extended(&self, added: Vec<Term>) -> Population {
        let terms = [self.terms.clone(), added].concat();
        let known = |i: usize, j: usize| self.correlations.get(i).and_then(|row| row.get(j)).copied();
        let row = |i: usize| (0..terms.len()).map(|j| known(i, j).unwrap_or(f64::from(i == j))).collect();
        Population { correlations: (0..terms.len()).map(row).collect(), terms, ..*self }
    }

    pub(crate) fn without_correlations(&self) -> Population {
        Population::independent(self.terms.clone())
    }

    pub(crate) fn without_heavy_tails(&self) -> Population {
        Population { degrees_of_freedom: None, ..self.clone() }
    }

    /// The prior to forecast with. Its numbers are rounded, for a table that can be read.
    pub(crate) fn to_belief(&self) -> Belief {
        self.belief(NARROWING, |value| format!("{value:.4e}").parse().unwrap_or(value))
    }

    fn belief(&self, width: f64, round: fn(f64) -> f64) -> Belief {
        let mut belief = Belief::new();
        let mut below_diagonal = Vec::new();
        for (i, term) in self.terms.iter().enumerate() {
            belief = belief.about(
                &term.name,
                term.scale,
                round(term.scale.value(term.centre)),
                round(width * term.spread),
            );
            below_diagonal.extend(self.correlations[i][..i].iter().copied().map(round));
        }
        belief = belief.correlations(&below_diagonal);
        match self.degrees_of_freedom {
            Some(count) => belief.degrees_of_freedom(count),
            None => belief,
        }
    }

    /// The rounds, from this law. A series that cannot be fitted sits its round out.
    fn estimated(
        mut self,
        builder: &SpecBuilder,
        samples: &[Sample],
        is_measured: bool,
    ) -> Result<Population> {
        let mut fits: Vec<Option<Fit>> = vec![None; samples.len()];
        for _ in 0..ROUNDS {
            let builder = builder.clone().prior(Prior::own(self.belief(1.0, |value| value)));
            let refit = |(sample, last): (&Sample, &Option<Fit>)| {
                let sample = sample.standardized();
                let spec =
                    if is_measured { sample.measured(builder.clone()) } else { builder.clone() }.build()?;
                Ok(fit(&spec, &sample.returns, last.as_ref()))
            };
            fits = samples.par_iter().zip(&fits).with_max_len(1).map(refit).collect::<Result<_>>()?;
            let posteriors: Vec<Posterior> = fits.iter().flatten().map(|fit| self.posterior(fit)).collect();
            ensure!(posteriors.len() >= LEAST_SERIES, "fewer than {LEAST_SERIES} series could be fitted");
            self.update(
                &posteriors,
                if samples[0].days_in_return > 1 { 2.0 * LEAST_SPREAD } else { LEAST_SPREAD },
            );
        }
        Ok(self)
    }

    fn posterior(&self, fit: &Fit) -> Posterior {
        /// The step of a central difference on a scale.
        const STEP: f64 = 1e-5;
        let value = |term: &Term| fit.estimate(&term.name).map_or(f64::NAN, |estimate| estimate.value);
        let mode: Vec<f64> = self.terms.iter().map(|term| term.scale.coordinate(value(term))).collect();
        let slope = |i: usize| {
            let scale = self.terms[i].scale;
            (scale.value(mode[i] + STEP) - scale.value(mode[i] - STEP)) / (2.0 * STEP)
        };
        // A parameter on a bound has no covariance.
        let entry = |i: usize, j: usize| {
            let of_values = fit.covariance(&self.terms[i].name, &self.terms[j].name, Covariance::Hessian);
            of_values.unwrap_or(0.0) / (slope(i) * slope(j))
        };
        let covariance = (0..mode.len()).map(|i| (0..mode.len()).map(|j| entry(i, j)).collect()).collect();
        Posterior { mode, covariance }
    }

    /// `E (x − centre)(x − centre)ᵀ` under a posterior, by rows.
    fn scatter(&self, posterior: &Posterior) -> Vec<Vec<f64>> {
        let gaps: Vec<f64> =
            posterior.mode.iter().zip(&self.terms).map(|(mode, term)| mode - term.centre).collect();
        let row = |(own, row): (&f64, &Vec<f64>)| {
            gaps.iter().zip(row).map(|(gap, entry)| own * gap + entry).collect()
        };
        gaps.iter().zip(&posterior.covariance).map(row).collect()
    }

    /// Under a t law, a series counts for less the further out it lies.
    fn weights(&self, posteriors: &[Posterior]) -> Vec<f64> {
        let size = self.terms.len();
        let entry =
            |i: usize, j: usize| self.correlations[i][j] * self.terms[i].spread * self.terms[j].spread;
        let factor = Cholesky::new((0..size * size).map(|k| entry(k / size, k % size)).collect(), size);
        let weight = |posterior: &Posterior| {
            let mut distance = 0.0;
            for (i, mut row) in self.scatter(posterior).into_iter().enumerate() {
                factor.solve(&mut row);
                distance += row[i];
            }
            (DEGREES_OF_FREEDOM + size as f64) / (DEGREES_OF_FREEDOM + distance.max(0.0))
        };
        posteriors.iter().map(weight).collect()
    }

    fn update(&mut self, posteriors: &[Posterior], least_share: f64) {
        let size = self.terms.len();
        let weights = self.weights(posteriors);
        let total: f64 = weights.iter().sum();
        for (i, term) in self.terms.iter_mut().enumerate() {
            term.centre =
                posteriors.iter().zip(&weights).map(|(own, weight)| weight * own.mode[i]).sum::<f64>()
                    / total;
        }
        let mut covariance = vec![vec![0.0; size]; size];
        for (posterior, weight) in posteriors.iter().zip(&weights) {
            for (sums, row) in covariance.iter_mut().zip(self.scatter(posterior)) {
                simd_math::add_scaled(sums, weight / total, &row);
            }
        }
        let count = posteriors.len() as f64;
        let kept = count / (count + UNCORRELATED_SERIES * size as f64);
        for (i, term) in self.terms.iter_mut().enumerate() {
            term.spread = covariance[i][i].sqrt().max(least_share * term.first_spread);
        }
        for (i, row) in self.correlations.iter_mut().enumerate() {
            for j in (0..size).filter(|&j| j != i) {
                row[j] = kept * covariance[i][j] / (self.terms[i].spread * self.terms[j].spread);
            }
        }
    }
}

fn fit(spec: &Spec, returns: &[f64], last: Option<&Fit>) -> Option<Fit> {
    let fit = match last {
        Some(last) => spec.refit(returns, last),
        None => spec.fit(returns),
    };
    fit.and_then(Fit::accepted).ok()
}
