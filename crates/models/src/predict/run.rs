//! A model run over a whole series.

use super::member_filter::MemberFilter;
use crate::error::Error;
use crate::likelihood::measured_days::{NO_MEASURE, check_measure};
use crate::model::member::Member;
use crate::model::pooled::Model;
use crate::model::series::Series;
use crate::pool::Pool;

impl Model {
    /// Runs the model, unchanged, over a whole series, from the state that it had before its first
    /// day. Returns what it made of each day, and the model after the last.
    ///
    /// `regressors` follow [`Model::regressor_names`], and their values past the last return serve the
    /// forecasts.
    ///
    /// # Errors
    ///
    /// On a value that is not finite, on a regressor that is missing or shorter than the returns, and for a model
    /// that has a measure.
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// let (series, after) = model.apply(&[3.0, 0.0], &[])?;
    /// assert!((series.volatilities()[1].powi(2) - 1.8).abs() < 1e-12);
    /// assert!((after.filter().volatility().powi(2) - (0.1 + 0.8 * 1.8)).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn apply(&self, returns: &[f64], regressors: &[&[f64]]) -> Result<(Series, Model), Error> {
        self.apply_with_measure(returns, regressors, &[])
    }

    /// As [`Model::apply`], with the [measure](crate::Measure) of each return's day. NaN or zero is none. A model with
    /// no measure ignores them.
    ///
    /// # Errors
    ///
    /// On a value that is not finite, on a negative measure, and on a column that is missing or shorter than the
    /// returns.
    pub fn apply_with_measure(
        &self,
        returns: &[f64],
        regressors: &[&[f64]],
        measure: &[f64],
    ) -> Result<(Series, Model), Error> {
        self.check_data(returns, regressors, measure, returns.len().max(1))?;
        let rewound = self.members.map(|member| {
            let futures = member.regressors.iter().zip(regressors);
            let regressors = futures.map(|(future, &values)| future.with_known(values.into())).collect();
            Member { last: member.first.clone(), outlier: None, regressors, ..member.clone() }
        });
        Ok(run_members(&rewound, returns, measure))
    }

    /// Runs the model, unchanged, over the returns that followed its last day. Returns what it made of
    /// each, and the model after them.
    ///
    /// `regressors` start on the first of those days, and replace any future values that the model knew,
    /// unless they are empty.
    ///
    /// # Errors
    ///
    /// As [`Model::apply`].
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// // `model` is GARCH(1,1) with omega 0.1, alpha1 0.1 and beta1 0.8, at its long-run variance of 1.
    /// let (_, monday) = model.resume(&[3.0], &[])?;
    /// let (_, tuesday) = monday.resume(&[-1.0], &[])?;
    /// let (_, both) = model.resume(&[3.0, -1.0], &[])?;
    /// assert_eq!(tuesday.filter().volatility(), both.filter().volatility());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn resume(&self, returns: &[f64], regressors: &[&[f64]]) -> Result<(Series, Model), Error> {
        self.resume_with_measure(returns, regressors, &[])
    }

    /// As [`Model::resume`], with the [measure](crate::Measure) of each return's day.
    ///
    /// # Errors
    ///
    /// As [`Model::apply_with_measure`].
    pub fn resume_with_measure(
        &self,
        returns: &[f64],
        regressors: &[&[f64]],
        measure: &[f64],
    ) -> Result<(Series, Model), Error> {
        self.check_data(returns, regressors, measure, returns.len())?;
        let mut members = self.members.clone();
        for member in members.members_mut() {
            for (future, &values) in member.regressors.iter_mut().zip(regressors) {
                if !values.is_empty() {
                    *future = future.with_known(values.into());
                }
            }
        }
        Ok(run_members(&members, returns, measure))
    }

    fn check_data(
        &self,
        returns: &[f64],
        regressors: &[&[f64]],
        measure: &[f64],
        needed: usize,
    ) -> Result<(), Error> {
        check_measure(measure)?;
        if let Some(own) = self.measure()
            && measure.len() < returns.len()
        {
            return Err(Error::invalid(format!(
                "the model reads the measure {}, and was given it for {} of the {} days: use apply_with_measure or resume_with_measure",
                own.name,
                measure.len(),
                returns.len()
            )));
        }
        garch_core::Error::check_finite("the return", returns)?;
        garch_core::Error::check_count("regressors", self.regressor_names().count(), regressors.len())?;
        for values in regressors {
            garch_core::Error::check_count("values of each regressor", needed, values.len().min(needed))?;
            garch_core::Error::check_finite("the regressor", values)?;
        }
        Ok(())
    }
}

/// Runs each member on from its present state.
pub(crate) fn run_members(members: &Pool<Member>, returns: &[f64], measures: &[f64]) -> (Series, Model) {
    let runs = members.map(|member| member.run(returns, measures));
    let series = Series::of_pool(&runs.map(|(series, _)| series), returns);
    (series, Model::new(runs.map(|(_, member)| member.clone()), None))
}

impl Member {
    /// What it makes of each of the coming returns, and its state after them.
    pub(crate) fn run(&self, returns: &[f64], measures: &[f64]) -> (Series, Member) {
        let mut filter = MemberFilter::new(self.clone());
        let components = self.laws.len();
        let mut series = Series::empty(components);
        let mut posteriors = vec![1.0; components];
        for (t, &value) in returns.iter().enumerate() {
            series.push(value, filter.moments());
            series.locations.push(filter.stepper.location());
            series.mixed_variances.push(filter.mixed_variance());
            if components > 1 {
                filter.posteriors(value, &mut posteriors);
            }
            for (k, &variance) in filter.stepper.variances().iter().enumerate() {
                series.variances[k].push(variance);
                series.posteriors[k].push(posteriors[k]);
            }
            filter.step(value, measures.get(t).copied().unwrap_or(NO_MEASURE));
        }
        if self.layout.structure.switching {
            series.smooth(&self.layout.places.transition_matrix(&self.values));
        }
        (series, filter.to_member())
    }
}
