//! The result of an estimation.

use std::fmt;
use std::sync::{Arc, OnceLock};

use dists::ScaleMixture;
use garch_core::Innovation;

use crate::builder::Law;
use crate::estimate::inference::{Outcome, Rival};
use crate::estimate::window::Window;
use crate::{Error, Model, Series, Spec, Warning};

/// How an estimation ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// At a peak: no step promises a gain, and a mixing law's gradient function is under 0.001.
    Converged,
    /// The same, on a bound or a constraint.
    Boundary,
    /// Short of a peak. The estimates are the last iterate.
    Failed,
}

impl fmt::Display for Status {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(match self {
            Status::Converged => "converged",
            Status::Boundary => "boundary",
            Status::Failed => "failed",
        })
    }
}

/// The ways to estimate a covariance.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Covariance {
    /// The inverse of minus the Hessian.
    Hessian,
    /// The inverse of the outer product of the daily scores.
    OuterProduct,
    /// The sandwich of the two, which holds when the law is wrong.
    Robust,
}

/// A parameter's estimate, in the returns' units. It has no standard errors if it is fixed, on a
/// bound, or not determined by the data.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub struct Estimate {
    /// The name.
    pub name: String,
    /// The value.
    pub value: f64,
    /// From the Hessian.
    pub std_error: Option<f64>,
    /// From the outer product of the scores.
    pub std_error_opg: Option<f64>,
    /// From the sandwich.
    pub std_error_robust: Option<f64>,
    /// Whether the user set it.
    pub fixed: bool,
}

/// A fitted model, with its inference.
#[derive(Clone, Debug)]
pub struct Fit {
    pub(crate) spec: Spec,
    pub(crate) outcome: Outcome,
    /// The sample, after the returns that served only as lags.
    pub(crate) earlier: Vec<f64>,
    pub(crate) returns: Vec<f64>,
    /// The index of the day after the sample, among the regressors.
    pub(crate) end: usize,
    estimates: Vec<Estimate>,
    /// The model before its first day.
    pub(crate) opening: Model,
    closing: OnceLock<(Series, Model)>,
}

impl Fit {
    pub(crate) fn new(
        spec: &Spec,
        window: &Window<'_>,
        end: usize,
        mut outcome: Outcome,
    ) -> Result<Fit, Error> {
        let (layout, len) = (&spec.layout, window.returns.len() as f64);
        let values = outcome.values[..layout.len()].to_vec();
        let laws = match &outcome.mixing {
            Some((law, _)) => vec![Arc::new(law.clone()) as Arc<dyn Innovation>],
            None => layout.laws(&values)?,
        };
        let mut estimates: Vec<Estimate> = layout
            .names()
            .enumerate()
            .map(|(i, name)| outcome.estimate(i, name, layout.fixed[i].is_some()))
            .collect();
        let share = window.zero_mass;
        if spec.parts.zero_mass {
            let error = (share > 0.0).then(|| (share * (1.0 - share) / len).sqrt());
            let name = "zero_mass".into();
            estimates.push(Estimate {
                name,
                value: share,
                std_error: error,
                std_error_opg: error,
                std_error_robust: error,
                fixed: false,
            });
            outcome.log_likelihood +=
                if share > 0.0 { len * (share * share.ln() + (1.0 - share) * (-share).ln_1p()) } else { 0.0 };
            outcome.free += 1;
        }
        let mut opening = Model {
            layout: layout.clone(),
            values,
            laws,
            mixing: outcome.mixing.as_ref().map(|mixing| mixing.0.clone()),
            guard: None,
            zero_mass: spec.parts.zero_mass.then_some(share),
            level: window.variance(),
            regressor_means: window.levels(),
            first: outcome.origin.clone(),
            last: outcome.origin.clone(),
            regressors: window.regressors.iter().flatten().map(|values| values[0]).collect(),
        };
        if let (Law::Snm(snm), Some(Rival { layout, values, origin: first })) =
            (&spec.parts.law, outcome.rival.clone())
        {
            let (laws, last) = (layout.laws(&values)?, first.clone());
            let model = Model {
                layout: Arc::new(layout),
                values,
                laws,
                mixing: None,
                first,
                last,
                ..opening.clone()
            };
            opening.guard = (snm.tail_guard > 0.0).then(|| (snm.tail_guard, Box::new(model)));
        }
        let (earlier, returns) = (window.earlier.to_vec(), window.returns.to_vec());
        Ok(Fit {
            spec: spec.clone(),
            outcome,
            earlier,
            returns,
            end,
            estimates,
            opening,
            closing: OnceLock::new(),
        })
    }

    /// The model that was fitted. With an automatic mean, it has the one chosen.
    pub fn spec(&self) -> &Spec {
        &self.spec
    }

    /// How the estimation ended.
    pub fn status(&self) -> Status {
        self.outcome.status
    }

    /// The fit, or an error if its status is failed.
    pub fn accepted(self) -> Result<Fit, Error> {
        match self.status() {
            Status::Failed => {
                Err(Error::failed("the optimiser stopped short of a peak; try a simpler model"))
            }
            _ => Ok(self),
        }
    }

    /// How many returns the likelihood covers: the last so many of those given.
    pub fn observations(&self) -> usize {
        self.returns.len()
    }

    /// The log-likelihood.
    pub fn log_likelihood(&self) -> f64 {
        self.outcome.log_likelihood
    }

    /// How many parameters were free. A mixing law of m points has 2m − 2.
    pub fn free_parameters(&self) -> usize {
        self.outcome.free
    }

    /// Akaike's criterion, in total.
    pub fn aic(&self) -> f64 {
        2.0 * (self.free_parameters() as f64 - self.log_likelihood())
    }

    /// Schwarz's criterion, in total.
    pub fn bic(&self) -> f64 {
        self.free_parameters() as f64 * (self.observations() as f64).ln() - 2.0 * self.log_likelihood()
    }

    /// Every parameter, in order.
    pub fn estimates(&self) -> &[Estimate] {
        &self.estimates
    }

    /// One parameter, by name.
    pub fn estimate(&self, name: &str) -> Option<&Estimate> {
        self.estimates.iter().find(|estimate| estimate.name == name)
    }

    /// The covariance of two of [`Spec::parameter_names`], if both have standard errors.
    pub fn covariance(&self, first: &str, second: &str, kind: Covariance) -> Option<f64> {
        let (i, j) = (self.spec.layout.index(first).ok()?, self.spec.layout.index(second).ok()?);
        Some(self.outcome.covariances[kind as usize][i * self.outcome.values.len() + j])
            .filter(|x| x.is_finite())
    }

    /// The mixing law of an SNM model.
    pub fn mixing(&self) -> Option<&ScaleMixture> {
        self.opening.mixing()
    }

    /// For an SNM model, the largest value of the gradient function above the floor. With the other
    /// parameters as they are, no mixing law has a log-likelihood higher by more than this.
    pub fn max_gradient(&self) -> Option<f64> {
        self.outcome.mixing.as_ref().map(|mixing| mixing.1)
    }

    /// For a mixture of recursions, the log-likelihood at the winning start and after each EM step.
    pub fn em_trace(&self) -> &[f64] {
        &self.outcome.em_trace
    }

    /// What a user should know.
    pub fn warnings(&self) -> Vec<Warning> {
        let (mut all, law) = (self.outcome.warnings.clone(), &self.opening.laws[0]);
        all.extend(
            self.opening
                .persistence()
                .filter(|&rate| rate >= 1.0 - 1e-9)
                .map(|persistence| Warning::NotStationary { persistence }),
        );
        all.extend(law.variance().is_none().then_some(Warning::NoVariance));
        all.extend(
            (matches!(law.name(), "gamma" | "mirrored-gamma") && law.values()[0] > 1e5)
                .then_some(Warning::InEffectNormal),
        );
        all
    }

    /// The model after the last return: the one to forecast from, or to save.
    pub fn model(&self) -> &Model {
        &self.closing().1
    }

    /// The mean, volatility and standardised residual of each day.
    pub fn series(&self) -> &Series {
        &self.closing().0
    }

    /// Each regressor from the sample's first day on.
    pub(crate) fn regressors(&self) -> Vec<&[f64]> {
        self.spec
            .parts
            .regressors
            .iter()
            .flatten()
            .map(|regressor| &regressor.values[self.end - self.returns.len()..])
            .collect()
    }

    /// A history in which the sample comes next, and the index at which its lags begin. The days
    /// before those are zeros, which keep the regressors in step.
    pub(crate) fn lead_in(&self) -> (Vec<f64>, usize) {
        let from = self.end - self.returns.len() - self.earlier.len();
        ([&vec![0.0; from][..], &self.earlier].concat(), from)
    }

    fn closing(&self) -> &(Series, Model) {
        self.closing.get_or_init(|| self.opening.retrace(&self.returns, &self.regressors()))
    }
}

impl Outcome {
    pub(crate) fn estimate(&self, i: usize, name: &str, fixed: bool) -> Estimate {
        let [std_error, std_error_opg, std_error_robust] = self.covariances.each_ref().map(|covariance| {
            Some(covariance[i * self.values.len() + i].sqrt()).filter(|&x| x > 0.0 && x.is_finite())
        });
        Estimate {
            name: name.into(),
            value: self.values[i],
            std_error,
            std_error_opg,
            std_error_robust,
            fixed,
        }
    }
}
