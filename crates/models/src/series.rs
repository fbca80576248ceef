//! A model run over a whole series.

use garch_core::internal::check_finite;

use crate::{Error, Filter, Model};

/// What a model made of each day, from the days before it. No tail guard has a part in it.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    means: Vec<f64>,
    volatilities: Vec<f64>,
    residuals: Vec<f64>,
    variances: Vec<Vec<f64>>,
    posteriors: Vec<Vec<f64>>,
}

impl Series {
    /// The conditional means. Under a skewed SNM law they include the shock's mean.
    pub fn means(&self) -> &[f64] {
        &self.means
    }

    /// The conditional standard deviations. For a mixture, the root of the mixed variance.
    pub fn volatilities(&self) -> &[f64] {
        &self.volatilities
    }

    /// Each return less its mean, over its volatility.
    pub fn standardized_residuals(&self) -> &[f64] {
        &self.residuals
    }

    /// Each component's variances.
    pub fn component_variances(&self) -> &[Vec<f64>] {
        &self.variances
    }

    /// For each component, the probability that each day's return came from it.
    pub fn posteriors(&self) -> &[Vec<f64>] {
        &self.posteriors
    }
}

impl Model {
    /// Runs the model, unchanged, over a whole series, from the state that it had before its first
    /// day. Returns what it made of each day, and the model after the last.
    ///
    /// `regressors` follow [`Model::regressor_names`]. Fails on a value that is not finite, and on a
    /// regressor that is missing or shorter than the returns.
    pub fn apply(&self, returns: &[f64], regressors: &[&[f64]]) -> Result<(Series, Model), Error> {
        check_finite("the return", returns)?;
        garch_core::Error::check_count("regressors", self.regressors.len(), regressors.len())?;
        for values in regressors {
            let needed = returns.len().max(1);
            garch_core::Error::check_count("values of each regressor", needed, values.len().min(needed))?;
            check_finite("the regressor", values)?;
        }
        Ok(self.retrace(returns, regressors))
    }

    pub(crate) fn retrace(&self, returns: &[f64], regressors: &[&[f64]]) -> (Series, Model) {
        let (mut filter, weights) =
            (Filter::new(Model { last: self.first.clone(), ..self.plain() }), self.weights());
        let column = || Vec::with_capacity(returns.len());
        let columns = || weights.iter().map(|_| column()).collect();
        let mut series = Series {
            means: column(),
            volatilities: column(),
            residuals: column(),
            variances: columns(),
            posteriors: columns(),
        };
        let mut logs = vec![0.0; weights.len()];
        for (t, &value) in returns.iter().enumerate() {
            filter.load_regressors(regressors, t);
            let (mean, volatility) = filter.moments();
            series.means.push(mean);
            series.volatilities.push(volatility);
            series.residuals.push((value - mean) / volatility);
            let (residual, variances) = (value - filter.stepper.location(), filter.stepper.variances());
            for (k, &h) in variances.iter().enumerate() {
                series.variances[k].push(h);
                logs[k] = if weights.len() > 1 {
                    self.laws[k].ln_pdf(residual / h.sqrt()) - 0.5 * h.ln() + weights[k].ln()
                } else {
                    0.0
                };
            }
            let most = logs.iter().copied().fold(f64::NEG_INFINITY, f64::max);
            logs.iter_mut().zip(&weights).for_each(|(x, &weight)| {
                *x = if weights.len() > 1 && most.is_finite() { (*x - most).exp() } else { weight }
            });
            let total: f64 = logs.iter().sum();
            series.posteriors.iter_mut().zip(&logs).for_each(|(column, share)| column.push(share / total));
            filter.step(value);
        }
        filter.load_regressors(regressors, returns.len());
        let guard =
            self.tail_guard().map(|(share, model)| (share, Box::new(model.retrace(returns, regressors).1)));
        (series, Model { guard, ..filter.to_model() })
    }
}
