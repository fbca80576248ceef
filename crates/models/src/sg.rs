//! Budd's SG-GARCH in his own terms.
//!
//! His return is `σ·(G − a/b)` with `G` gamma of shape `a` and rate `b`. The rate only rescales, so
//! [`Spec::sg_garch`] estimates the rest, and [`Parameters`] converts for any chosen rate.

use dists::ShiftedGamma;
use garch_core::internal::{check_finite, expectation, same_recursion};
use garch_core::{Garch, Mean, StartRule};
use npmle_cnm::internal::Objective;

use crate::error::within;
use crate::estimate::likelihood::{Likelihood, Task};
use crate::estimate::window::Window;
use crate::kinship::built_in_law;
use crate::{Error, Model, Spec};

/// The thesis's five parameters.
///
/// ```
/// use models::sg::Parameters;
///
/// let budd = Parameters { a: 2.0, b: 3.0, omega: 1e-6, alpha: 0.3, beta: 0.6 };
/// assert!(budd.is_weakly_stationary() && budd.lyapunov_exponent()? < 0.0);
/// let back = Parameters::from_model(&budd.to_model()?, 3.0)?;
/// assert!((back.alpha - 0.3).abs() < 1e-12);
/// # Ok::<(), models::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Parameters {
    /// The gamma law's shape.
    pub a: f64,
    /// Its rate.
    pub b: f64,
    /// The recursion's constant.
    pub omega: f64,
    /// The weight of the last squared return.
    pub alpha: f64,
    /// The weight of the last σ².
    pub beta: f64,
}

/// The thesis's setting: a zero mean, and a start at the long-run variance.
fn thesis() -> Result<Spec, Error> {
    Spec::sg_garch().mean(Mean::zero()).start(StartRule::Unconditional).build()
}

impl Parameters {
    /// From an SG-GARCH(1,1) model, for the rate `b`. Fails on any other model.
    pub fn from_model(model: &Model, b: f64) -> Result<Parameters, Error> {
        let lead = model.lead();
        let is_gamma = lead.laws.len() == 1 && built_in_law(&*lead.laws[0]) == Some("gamma");
        if !is_gamma || !same_recursion(lead.variance(), &Garch::default()) {
            return Err(Error::invalid("Budd's parameters exist only for GARCH(1,1) with the gamma law"));
        }
        if !(b > 0.0 && b.is_finite()) {
            return Err(Error::range("the rate b", b, "positive and finite"));
        }
        let (a, recursion) = (lead.laws[0].values()[0], lead.recursion(0));
        let [omega, alpha] = [recursion[0], recursion[1]].map(|weight| weight * b * b / a);
        Ok(Parameters { a, b, omega, alpha, beta: recursion[2] })
    }

    /// The parameters that the data identify, by their names in [`Spec::sg_garch`].
    pub fn identified(&self) -> [(&'static str, f64); 4] {
        let variance = self.a / (self.b * self.b);
        [
            ("omega", self.omega * variance),
            ("alpha1", self.alpha * variance),
            ("beta1", self.beta),
            ("shape", self.a),
        ]
    }

    /// The model with a zero mean, at its long-run variance. Fails unless it has one.
    pub fn to_model(&self) -> Result<Model, Error> {
        let values = self.identified();
        thesis()?.model(&values, values[0].1 / (1.0 - values[1].1 - self.beta))
    }

    /// Whether the returns have a finite variance: `α·a/b² + β < 1`.
    pub fn is_weakly_stationary(&self) -> bool {
        self.identified()[1].1 + self.beta < 1.0
    }

    /// `E ln(α·Z² + β)`. The process is strictly stationary if and only if this is negative. Fails
    /// unless `a` is above 1, and the weights are finite and not negative.
    pub fn lyapunov_exponent(&self) -> Result<f64, Error> {
        let (law, alpha) = (ShiftedGamma::new(self.a)?, self.identified()[1].1);
        match alpha >= 0.0 && self.beta >= 0.0 && (alpha + self.beta).is_finite() {
            true => {
                Ok(expectation(&law, &|z| (alpha * z * z + self.beta).ln(), f64::NEG_INFINITY, f64::INFINITY))
            }
            false => Err(Error::invalid("alpha and beta must be finite and not negative")),
        }
    }
}

/// The log-likelihood of each candidate in the thesis's setting. It is `−∞` for one that is not
/// weakly stationary, or that leaves a return outside the support. Fails as [`Spec::fit`] does.
pub fn log_likelihoods(
    returns: &[f64],
    candidates: impl IntoIterator<Item = Parameters>,
) -> Result<Vec<f64>, Error> {
    let spec = thesis()?;
    let window = Window::new(&spec, returns, 0)?;
    let mut likelihood = Likelihood::new(Task::new(&spec, &window));
    let score = |candidate: Parameters| {
        let mut values = candidate.identified().map(|entry| entry.1);
        values[0] /= window.variance();
        let usable = candidate.a > 1.0 && candidate.is_weakly_stationary();
        usable
            .then(|| likelihood.value(&spec.layout.coordinates(&values)))
            .filter(|value| !value.is_nan())
            .unwrap_or(f64::NEG_INFINITY)
    };
    Ok(candidates.into_iter().map(score).collect())
}

/// The thesis's estimator: the best of every combination of the values of `a`, `b`, `omega`, `alpha`
/// and `beta`, with its log-likelihood. Fails if none has a likelihood, or above ten million.
pub fn grid_search(returns: &[f64], grid: [&[f64]; 5]) -> Result<(Parameters, f64), Error> {
    let count = grid.iter().fold(1usize, |count, values| count.saturating_mul(values.len()));
    within("the number of grid points", count, 1, 10_000_000)?;
    let point = |mut index: usize| {
        let [a, b, omega, alpha, beta] = grid.map(|values| {
            let value = values[index % values.len()];
            index /= values.len();
            value
        });
        Parameters { a, b, omega, alpha, beta }
    };
    let scores = log_likelihoods(returns, (0..count).map(point))?.into_iter().enumerate();
    let best = scores.filter(|entry| entry.1.is_finite()).max_by(|a, b| a.1.total_cmp(&b.1));
    best.map(|(index, score)| (point(index), score))
        .ok_or(Error::failed("no grid point keeps every return inside the support"))
}

/// The arc lengths `√(lag² + (x[t] − x[t − lag])²)`, which the thesis uses to make a series
/// right-skewed. Fails on a value that is not finite, and unless `lag` is positive and below the length.
pub fn arc_length(series: &[f64], lag: usize) -> Result<Vec<f64>, Error> {
    check_finite("the value", series)?;
    within("the lag", lag, 1, series.len().saturating_sub(1))?;
    Ok(series.iter().zip(&series[lag..]).map(|(before, now)| (now - before).hypot(lag as f64)).collect())
}
