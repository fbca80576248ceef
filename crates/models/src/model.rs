//! A model with its parameters set.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::internal::{Builder, Data, Formula, Graph, Stepper, check_finite, shocks, wire};
use garch_core::{Dynamics, Expr, Innovation, Mean, Predictive, Real, StartRule, Variance};

use crate::layout::Layout;
use crate::persistence::{absolute_moment, components, load, rate};
use crate::spec::Law;
use crate::{Error, Filter, Spec};

/// Parameters, laws, and the recursion's state both before its first day and after its last.
#[derive(Clone, Debug)]
pub struct Model {
    pub(crate) layout: Arc<Layout>,
    pub(crate) values: Vec<f64>,
    pub(crate) laws: Vec<Arc<dyn Innovation>>,
    pub(crate) mixing: Option<ScaleMixture>,
    /// The share and the model that forecasts are pooled with. That model has no guard.
    pub(crate) guard: Option<(f64, Box<Model>)>,
    pub(crate) zero_mass: Option<f64>,
    /// A typical variance, and the variance regressors' means.
    pub(crate) level: f64,
    pub(crate) regressor_means: Vec<f64>,
    pub(crate) first: Vec<f64>,
    pub(crate) last: Vec<f64>,
    /// The next day's regressors.
    pub(crate) regressors: Vec<f64>,
}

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
    pub fn residuals(&self) -> &[f64] {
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
    pub(crate) fn from_values(spec: &Spec, given: &[(&str, f64)], level: f64) -> Result<Model, Error> {
        let (layout, mut known) = (&spec.layout, spec.layout.fixed.clone());
        if matches!(spec.parts.law, Law::Snm(_)) {
            return Err(Error::meaningless(
                "a nonparametric law comes only from a fit: give a ScaleMixture as the law",
            ));
        }
        let (atom, given): (Vec<_>, Vec<_>) =
            given.iter().partition(|(name, _)| spec.parts.zero_mass && *name == "zero_mass");
        for &(name, value) in given {
            known[layout.index(name)?] = Some(value);
        }
        layout
            .parts
            .components
            .iter()
            .filter_map(|component| component.initial)
            .for_each(|i| _ = known[i].get_or_insert(level));
        let missing = |name: &str| Error::meaningless(format!("the parameter {name} needs a value"));
        let values = known
            .iter()
            .zip(layout.names())
            .map(|(value, name)| value.ok_or_else(|| missing(name)))
            .collect::<Result<Vec<f64>, Error>>()?;
        let zero_mass = spec
            .parts
            .zero_mass
            .then(|| atom.first().map(|entry| entry.1).ok_or_else(|| missing("zero_mass")))
            .transpose()?;

        // The start rule sees a made-up sample of this variance.
        let graph = Graph::default();
        let (builder, formulas) = (Builder::new(&graph, 0), graph.constants(&values));
        let centre = layout.parts.intercept.map_or(0.0, |i| values[i]);
        let returns: Vec<f64> = (0..100).map(|t| centre + level.sqrt() * f64::from(1 - t % 2 * 2)).collect();
        let [mean, variance] = spec.parts.regressors.each_ref().map(|side| vec![&[0.0; 100][..]; side.len()]);
        let data =
            Data { returns: &returns, earlier: &[], mean_regressors: &mean, variance_regressors: &variance };
        let wired = wire(&builder, layout.frame(&formulas), data);
        let mut program = builder.finish_series();
        program.move_to(&[]);
        let first = Formula::once(&wired.origin, program.scalars());
        let (regressor_means, regressors) =
            (vec![0.0; variance.len()], vec![0.0; mean.len() + variance.len()]);
        let (laws, last) = (layout.laws(&values)?, first.clone());
        Model {
            layout: layout.clone(),
            values,
            laws,
            mixing: None,
            guard: None,
            zero_mass,
            level,
            regressor_means,
            first,
            last,
            regressors,
        }
        .checked()
    }

    pub(crate) fn checked(self) -> Result<Model, Error> {
        self.values.iter().enumerate().try_for_each(|(i, &value)| self.layout.check(i, value))?;
        let total: f64 = self.weights().iter().sum();
        if (total - 1.0).abs() > 1e-6 {
            return Err(Error::range("the sum of the weights", total, "1"));
        } else if !(1e-61..1e61).contains(&self.level) {
            return Err(Error::range("the variance", self.level, "from 1e-60 to 1e60"));
        } else if let Some(share) = self.zero_mass.filter(|share| !(0.0..1.0).contains(share)) {
            return Err(Error::range("zero_mass", share, "at least 0 and below 1"));
        }
        let mut stepper = self.stepper(false);
        let lists = [(&self.first, stepper.memory().len()), (&self.last, stepper.memory().len())];
        let regressors = [
            (&self.regressors, stepper.regressors_mut().len()),
            (&self.regressor_means, self.layout.structure.variance_regressors.len()),
        ];
        for (list, len) in lists.into_iter().chain(regressors) {
            garch_core::Error::check_count("values in the model's state", len, list.len())?;
            check_finite("the model's state", list)?;
        }
        Ok(self)
    }

    /// With `expected`, the stepper that gives expected variances.
    pub(crate) fn stepper(&self, expected: bool) -> Stepper {
        let graph = Graph::default();
        let values = graph.constants(&self.values);
        let moment = |power, below| self.moment(power, below);
        // No return, however wild, may leave the state infinite or zero.
        let limits = (1e-12 * self.level, 1e12 * self.level);
        Stepper::new(&graph, self.layout.frame(&values), limits, expected.then(|| shocks(Some(&moment))))
    }

    /// A moment of the residual over its volatility, or NaN.
    fn moment<'g>(&self, power: Expr<'g>, below: bool) -> Expr<'g> {
        let of = |law: &dyn Predictive| {
            power.known().and_then(|power| absolute_moment(law, power, below)).unwrap_or(f64::NAN)
        };
        let moment = match self.layout.separate_laws {
            true => self.laws.iter().zip(self.weights()).map(|(law, weight)| weight * of(&**law)).sum(),
            false => of(&*self.laws[0]),
        };
        power.constant(moment * (1.0 - self.zero_mass.unwrap_or(0.0)))
    }

    /// Each component's weight, news and memory, and its intercept.
    fn linear(&self) -> (Vec<[f64; 3]>, Vec<f64>) {
        let graph = Graph::default();
        let (values, moment) = (graph.constants(&self.values), |power, below| self.moment(power, below));
        let log_linear = self.layout.structure.variance.dynamics() == Dynamics::LogLinear;
        let moments = if log_linear { shocks(None) } else { shocks(Some(&moment)) };
        let parts = components(
            self.layout.frame(&values),
            self.level,
            &graph.constants(&self.regressor_means),
            moments,
        );
        let numbers = parts
            .iter()
            .map(|part| Formula::once(&[part.weight, part.news, part.memory, part.intercept], &[]));
        numbers.map(|x| ([x[0], x[1], x[2]], x[3])).unzip()
    }

    /// The share of a shock to the variance that is left a day later, under the fitted law: α + β
    /// for GARCH. For a mixture it is that of the whole, which may be below 1 though a component's
    /// is not. `None` if the law lacks the moment that it needs.
    pub fn persistence(&self) -> Option<f64> {
        let parts = self.linear().0;
        parts.iter().flatten().all(|x| x.is_finite()).then(|| rate(&parts))
    }

    /// `Σ weight · α/(1 − β)` over the components. The variance is stationary if this is below 1.
    /// `None` for a recursion that is not linear in the variance.
    pub fn stationarity_condition(&self) -> Option<f64> {
        let linear = self.layout.structure.variance.dynamics() == Dynamics::Linear;
        linear.then(|| load(self.linear().0.into_iter(), 1.0)).filter(|load| load.is_finite())
    }

    /// The days until half of a shock is gone. `None` unless the persistence is below 1.
    pub fn half_life(&self) -> Option<f64> {
        self.persistence().filter(|rate| (0.0..1.0 - 1e-9).contains(rate)).map(|rate| 0.5f64.ln() / rate.ln())
    }

    /// The level to which the variance returns. `None` unless the recursion is linear in the
    /// variance and the persistence is below 1.
    pub fn long_run_variance(&self) -> Option<f64> {
        let (load, (parts, intercepts)) =
            (self.half_life().and(self.stationarity_condition())?, self.linear());
        Some(
            parts
                .iter()
                .zip(intercepts)
                .map(|(part, intercept)| part[0] * intercept / (1.0 - part[2]))
                .sum::<f64>()
                / (1.0 - load),
        )
    }

    /// The mean.
    pub fn mean(&self) -> Mean {
        self.layout.structure.mean
    }

    /// The recursion.
    pub fn variance(&self) -> &dyn Variance {
        &*self.layout.structure.variance
    }

    /// The start rule.
    pub fn start(&self) -> StartRule {
        self.layout.structure.start
    }

    /// The law's name: its family's, `snm` or `skew-snm`.
    pub fn law_name(&self) -> &str {
        match &self.mixing {
            Some(mixing) => {
                if mixing.skew().is_some() {
                    "skew-snm"
                } else {
                    "snm"
                }
            }
            None => self.layout.family.name(),
        }
    }

    /// Each component's law of the shocks.
    pub fn laws(&self) -> &[Arc<dyn Innovation>] {
        &self.laws
    }

    /// Each component's weight.
    pub fn weights(&self) -> Vec<f64> {
        self.layout.weights(&self.values)
    }

    /// The mixing law of an SNM model.
    pub fn mixing(&self) -> Option<&ScaleMixture> {
        self.mixing.as_ref()
    }

    /// The share and the Student-t model that an SNM model's forecasts are pooled with.
    pub fn tail_guard(&self) -> Option<(f64, &Model)> {
        self.guard.as_ref().map(|(share, model)| (*share, &**model))
    }

    /// The model without its guard.
    pub(crate) fn plain(&self) -> Model {
        Model { guard: None, ..self.clone() }
    }

    /// Each parameter's name and value.
    pub fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        self.layout
            .names()
            .zip(self.values.iter().copied())
            .chain(self.zero_mass.map(|share| ("zero_mass", share)))
    }

    /// The regressors' names: those of the mean, then those of the variance.
    pub fn regressor_names(&self) -> impl Iterator<Item = &str> {
        let structure = &self.layout.structure;
        structure.mean_regressors.iter().chain(&structure.variance_regressors).map(String::as_str)
    }

    /// A filter that carries on after the last return.
    pub fn filter(&self) -> Filter {
        Filter::new(self.clone())
    }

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
