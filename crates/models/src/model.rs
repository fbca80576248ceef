//! A model with its parameters set.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::internal::{Builder, Data, Formula, Graph, Stepper, check_finite, shocks, wire};
use garch_core::{Innovation, Mean, StartRule, Variance};

use crate::builder::Law;
use crate::layout::Layout;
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

impl Model {
    pub(crate) fn from_values(spec: &Spec, given: &[(&str, f64)], level: f64) -> Result<Model, Error> {
        let (layout, mut known) = (&spec.layout, spec.layout.fixed.clone());
        if matches!(spec.parts.law, Law::Snm(_)) {
            return Err(Error::invalid(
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
        let missing = |name: &str| Error::invalid(format!("the parameter {name} needs a value"));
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
}
