//! The methods that fit a [`Spec`], or a pool of them.

use std::sync::Arc;

use super::dispatch::fit_member;
use crate::error::Error;
use crate::likelihood::window::Window;
use crate::model::fit::Fit;
use crate::pool::Pool;
use crate::spec::checked::Spec;

impl Spec {
    /// Estimates the model by maximum likelihood.
    ///
    /// # Errors
    ///
    /// On a value that is not finite, a constant series, fewer than 30 returns or three for each parameter, and
    /// fixed values that leave no likelihood. A climb that stops short is not an error: see [`Fit::status`].
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let spec = models::Spec::garch().build()?;
    /// assert_eq!(spec.fit(&returns)?.status(), models::Status::Converged);
    /// assert!(spec.fit(&returns[..10]).is_err());
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        Pool::single(self.clone()).fit(returns)
    }

    /// Estimates the model, starting from its fit to a similar sample. That is faster than [`Spec::fit`].
    ///
    /// # Errors
    ///
    /// As [`Spec::fit`].
    ///
    /// # Examples
    ///
    /// ```
    /// # let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// # let model = models::Spec::garch().build()?.model(&values, 1.0)?;
    /// # let returns = model.filter().simulate(2000, &mut models::stream(1, 0))?;
    /// // `returns` are 2,000 draws from GARCH(1,1) with omega 0.1, alpha1 0.1, beta1 0.8 and normal shocks.
    /// let spec = models::Spec::garch().build()?;
    /// let yesterday = spec.fit(&returns[..1999])?;
    /// let today = spec.refit(&returns, &yesterday)?;
    /// assert!((today.log_likelihood() - spec.fit(&returns)?.log_likelihood()).abs() < 1e-6);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn refit(&self, returns: &[f64], earlier: &Fit) -> Result<Fit, Error> {
        Pool::single(self.clone()).refit(returns, earlier)
    }
}

impl Pool<Spec> {
    /// Estimates each member on its own, and gives one fit that forecasts as the pool does. A member after the first
    /// that cannot be fitted is left out, with a warning. [`Pool`] has an example.
    ///
    /// # Errors
    ///
    /// As [`Spec::fit`] for the lead, and unless all members have the same regressors and give up the same first
    /// returns as lags.
    pub fn fit(&self, returns: &[f64]) -> Result<Fit, Error> {
        self.fit_whole_series(returns, None)
    }

    /// Estimates each member, starting from this pool's fit to a similar sample. That is faster than [`Pool::fit`].
    ///
    /// # Errors
    ///
    /// As [`Pool::fit`].
    pub fn refit(&self, returns: &[f64], earlier: &Fit) -> Result<Fit, Error> {
        self.fit_whole_series(returns, Some(earlier))
    }

    /// Unlike a window of a backtest, a whole series must show each regressor vary.
    fn fit_whole_series(&self, returns: &[f64], earlier: Option<&Fit>) -> Result<Fit, Error> {
        let lead = self.lead();
        if lead.layout.regressor_names().next().is_some() {
            Window::new(lead, returns, 0)?.check_regressors_vary(lead)?;
        }
        self.fit_window(returns, 0, earlier)
    }

    /// Fits the days `from..` of `history`.
    pub(crate) fn fit_window(
        &self,
        history: &[f64],
        from: usize,
        earlier: Option<&Fit>,
    ) -> Result<Fit, Error> {
        let lead = &self.lead().parts;
        let differs =
            |spec: &Spec| spec.parts.regressors != lead.regressors || spec.parts.lags() != lead.lags();
        if self.members().skip(1).any(differs) {
            return Err(Error::invalid(
                "the members of a pool must have the same regressors, and give up the same first returns as lags",
            ));
        }

        let mut measures = self.members().filter_map(|spec| spec.parts.measure.as_ref());
        if measures.next().is_some_and(|first| measures.any(|other| !other.is_same_as(first))) {
            return Err(Error::invalid("the members of a pool that have a measure must have the same one"));
        }
        let mut results = Vec::new();
        for (place, spec) in self.members().enumerate() {
            let earlier = earlier.and_then(|fit| fit.fitted.get(place)?.as_deref());
            results.push(fit_member(spec, history, from, earlier).map(Arc::new));
        }
        Fit::new(self, results)
    }
}

impl Fit {
    /// The same pool, fitted to other returns on the same days, and to their measures if it has one.
    pub(crate) fn refit_to(&self, returns: &[f64], measures: &[f64]) -> Result<Fit, Error> {
        let (history, from) = self.lead().history_with(returns);
        let mut specs = self.specs.clone();
        for spec in specs.members_mut() {
            if let Some(measure) = &spec.parts.measure {
                let values = [&vec![0.0; history.len() - returns.len()], measures].concat();
                *spec = spec.to_builder().measure(&measure.name, &values).build()?;
            }
        }
        specs.fit_window(&history, from, Some(self))
    }
}
