//! A model run over a whole series.

use garch_core::internal::check_finite;

use crate::member::Member;
use crate::predict::member_filter::MemberFilter;
use crate::{Error, Model, Pool};

/// What a model made of each day, from the days before it.
///
/// For a pool these are the lead's figures, and [`Series::pooled`] has those of the whole.
#[derive(Clone, Debug, Default, PartialEq)]
pub struct Series {
    means: Vec<f64>,
    volatilities: Vec<f64>,
    residuals: Vec<f64>,
    variances: Vec<Vec<f64>>,
    posteriors: Vec<Vec<f64>>,
    /// The mean's formula on each day, which under a skewed SNM law gives the mode.
    pub(crate) locations: Vec<f64>,
    pooled: Option<Box<Series>>,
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

    /// The means, volatilities and residuals of the whole pool, which are those that its forecasts
    /// have. It lists no components. For a model that is no pool, this is the series itself.
    pub fn pooled(&self) -> &Series {
        self.pooled.as_deref().unwrap_or(self)
    }

    /// The lead's series, with that of the pool.
    pub(crate) fn of_pool(members: &Pool<&Series>, returns: &[f64]) -> Series {
        let mut series = (*members.lead()).clone();
        if !members.is_single() {
            let mut pooled = Series::default();
            for (t, &value) in returns.iter().enumerate() {
                pooled.push(value, members.mix_moments(|own| (own.means[t], own.volatilities[t])));
            }
            series.pooled = Some(Box::new(pooled));
        }
        series
    }

    fn push(&mut self, value: f64, (mean, volatility): (f64, f64)) {
        self.means.push(mean);
        self.volatilities.push(volatility);
        self.residuals.push((value - mean) / volatility);
    }
}

impl Model {
    /// Runs the model, unchanged, over a whole series, from the state that it had before its first
    /// day. Returns what it made of each day, and the model after the last.
    ///
    /// `regressors` follow [`Model::regressor_names`], and their values past the last return serve the
    /// forecasts. Fails on a value that is not finite, and on a regressor that is missing or shorter than
    /// the returns.
    pub fn apply(&self, returns: &[f64], regressors: &[&[f64]]) -> Result<(Series, Model), Error> {
        self.check_data(returns, regressors, returns.len().max(1))?;
        let rewound = self.members.map(|member| {
            let futures = member.regressors.iter().zip(regressors);
            let regressors = futures.map(|(future, &values)| future.with_known(values.into())).collect();
            Member { last: member.first.clone(), outlier: None, regressors, ..member.clone() }
        });
        Ok(run(&rewound, returns))
    }

    /// Runs the model, unchanged, over the returns that followed its last day. Returns what it made of
    /// each, and the model after them.
    ///
    /// `regressors` start on the first of those days, and replace any future values that the model knew,
    /// unless they are empty. Fails as [`Model::apply`] does.
    pub fn resume(&self, returns: &[f64], regressors: &[&[f64]]) -> Result<(Series, Model), Error> {
        self.check_data(returns, regressors, returns.len())?;
        let mut members = self.members.clone();
        for member in members.members_mut() {
            for (future, &values) in member.regressors.iter_mut().zip(regressors) {
                if !values.is_empty() {
                    *future = future.with_known(values.into());
                }
            }
        }
        Ok(run(&members, returns))
    }

    fn check_data(&self, returns: &[f64], regressors: &[&[f64]], needed: usize) -> Result<(), Error> {
        check_finite("the return", returns)?;
        garch_core::Error::check_count("regressors", self.regressor_names().count(), regressors.len())?;
        for values in regressors {
            garch_core::Error::check_count("values of each regressor", needed, values.len().min(needed))?;
            check_finite("the regressor", values)?;
        }
        Ok(())
    }
}

/// Runs each member on from its present state.
pub(crate) fn run(members: &Pool<Member>, returns: &[f64]) -> (Series, Model) {
    let runs = members.map(|member| member.run(returns));
    let series = Series::of_pool(&runs.map(|(series, _)| series), returns);
    (series, Model::new(runs.map(|(_, member)| member.clone()), None))
}

impl Member {
    /// What it makes of each of the coming returns, and its state after them.
    pub(crate) fn run(&self, returns: &[f64]) -> (Series, Member) {
        let (mut filter, components) = (MemberFilter::new(self.clone()), self.laws.len());
        let mut series = Series {
            variances: vec![Vec::new(); components],
            posteriors: vec![Vec::new(); components],
            ..Series::default()
        };
        let mut posteriors = vec![1.0; components];
        for &value in returns {
            series.push(value, filter.moments());
            series.locations.push(filter.stepper.location());
            if components > 1 {
                filter.posteriors(value, &mut posteriors);
            }
            for (k, &variance) in filter.stepper.variances().iter().enumerate() {
                series.variances[k].push(variance);
                series.posteriors[k].push(posteriors[k]);
            }
            filter.step(value);
        }
        (series, filter.to_member())
    }
}
