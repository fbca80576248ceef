//! One mean, recursion and law with their parameters set: a member of a model's pool.

use std::sync::Arc;

use dists::ScaleMixture;
use garch_core::internal::{Builder, Data, Formula, Graph, Stepper, check_finite, wire};
use garch_core::{Innovation, Variance};

use crate::builder::Law;
use crate::layout::Layout;
use crate::regressor::FutureValues;
use crate::{Error, Spec, Warning};

/// A filter keeps its variance within this factor of the sample's, so that no return, however wild,
/// leaves its state infinite or zero.
pub(crate) const VARIANCE_RANGE: f64 = 1e12;

/// Parameters, laws, and the recursion's state both before its first day and after its last.
#[derive(Clone, Debug)]
pub(crate) struct Member {
    pub(crate) layout: Arc<Layout>,
    pub(crate) values: Vec<f64>,
    pub(crate) laws: Vec<Arc<dyn Innovation>>,
    pub(crate) mixing: Option<ScaleMixture>,
    pub(crate) zero_mass: Option<f64>,
    /// A typical variance, and the variance regressors' means.
    pub(crate) level: f64,
    pub(crate) regressor_means: Vec<f64>,
    pub(crate) first: Vec<f64>,
    pub(crate) last: Vec<f64>,
    /// Those of the mean, then those of the variance.
    pub(crate) regressors: Vec<FutureValues>,
    pub(crate) outlier: Option<Outlier>,
    /// The warnings of its fit, if they are known.
    pub(crate) fit_warnings: Option<Arc<[Warning]>>,
}

/// The largest of the recent shocks, if it was large enough to explain an odd forecast.
#[derive(Clone, Copy, Debug, PartialEq, serde::Serialize, serde::Deserialize)]
#[serde(deny_unknown_fields)]
pub(crate) struct Outlier {
    /// The residual over its volatility.
    pub(crate) shock: f64,
    /// 0 for the last return.
    pub(crate) days_ago: usize,
}

impl Member {
    pub(crate) fn from_values(spec: &Spec, given: &[(&str, f64)], level: f64) -> Result<Member, Error> {
        if matches!(spec.parts.law, Law::Snm(_)) {
            return Err(Error::invalid(
                "a nonparametric law comes only from a fit: give a ScaleMixture as the law",
            ));
        }
        let layout = &spec.layout;
        let (mut known, mut zero_mass) = (layout.fixed.clone(), None);
        for &(name, value) in given {
            if spec.parts.zero_mass && name == "zero_mass" {
                zero_mass = Some(value);
            } else {
                known[layout.index(name)?] = Some(value);
            }
        }
        for i in layout.parts.components.iter().filter_map(|component| component.initial) {
            known[i].get_or_insert(level);
        }
        let missing = |name: &str| Error::invalid(format!("the parameter {name} needs a value"));
        let values = known
            .iter()
            .zip(layout.names())
            .map(|(value, name)| value.ok_or_else(|| missing(name)))
            .collect::<Result<Vec<f64>, Error>>()?;
        if spec.parts.zero_mass && zero_mass.is_none() {
            return Err(missing("zero_mass"));
        }
        let first = steady_memory(layout, &values, level);
        let member = Member {
            layout: layout.clone(),
            laws: layout.laws(&values)?,
            values,
            mixing: None,
            zero_mass,
            level,
            regressor_means: vec![0.0; layout.structure.variance_regressors.len()],
            last: first.clone(),
            first,
            regressors: layout.regressor_names().map(|_| FutureValues::held_at(0.0)).collect(),
            outlier: None,
            fit_warnings: None,
        };
        member.checked()
    }

    pub(crate) fn checked(self) -> Result<Member, Error> {
        self.values.iter().enumerate().try_for_each(|(i, &value)| self.layout.check(i, value))?;
        let total: f64 = self.weights().iter().sum();
        if (total - 1.0).abs() > 1e-6 {
            return Err(Error::range("the sum of the weights", total, "1"));
        } else if !(1e-61..1e61).contains(&self.level) {
            return Err(Error::range("the variance", self.level, "from 1e-60 to 1e60"));
        } else if let Some(share) = self.zero_mass.filter(|share| !(0.0..1.0).contains(share)) {
            return Err(Error::range("zero_mass", share, "at least 0 and below 1"));
        }
        let memory = self.stepper().memory().len();
        let regressors: Vec<f64> = self.regressors.iter().map(|regressor| regressor.value(0)).collect();
        for (list, len) in [
            (&self.first, memory),
            (&self.last, memory),
            (&regressors, self.layout.regressor_names().count()),
            (&self.regressor_means, self.layout.structure.variance_regressors.len()),
        ] {
            garch_core::Error::check_count("values in the model's state", len, list.len())?;
            check_finite("the model's state", list)?;
        }
        Ok(self)
    }

    pub(crate) fn stepper(&self) -> Stepper {
        let graph = Graph::default();
        let values = graph.constants(&self.values);
        let limits = (self.level / VARIANCE_RANGE, self.level * VARIANCE_RANGE);
        Stepper::new(self.layout.frame(&graph, &values), limits)
    }

    pub(crate) fn variance(&self) -> &dyn Variance {
        &*self.layout.structure.variance
    }

    /// The values of one component's recursion.
    pub(crate) fn recursion(&self, component: usize) -> &[f64] {
        &self.values[self.layout.parts.components[component].recursion.clone()]
    }

    pub(crate) fn weights(&self) -> Vec<f64> {
        self.layout.weights(&self.values)
    }

    /// The AR coefficients and the MA coefficients.
    pub(crate) fn arma(&self) -> (&[f64], &[f64]) {
        (&self.values[self.layout.parts.ar.clone()], &self.values[self.layout.parts.ma.clone()])
    }

    /// The mean of a shock, which only a skewed scale mixture has.
    pub(crate) fn mean_shock(&self) -> f64 {
        self.laws[0].mean().filter(|mean| mean.abs() > 1e-9).unwrap_or(0.0)
    }

    pub(crate) fn law_name(&self) -> &str {
        match &self.mixing {
            Some(mixing) if mixing.skew().is_some() => "skew-snm",
            Some(_) => "snm",
            None => self.layout.family.name(),
        }
    }

    pub(crate) fn name(&self) -> String {
        self.layout.describe(self.law_name())
    }

    pub(crate) fn parameters(&self) -> impl Iterator<Item = (&str, f64)> {
        let atom = self.zero_mass.map(|share| ("zero_mass", share));
        self.layout.names().zip(self.values.iter().copied()).chain(atom)
    }

    /// The warnings of its fit or, where those are not known, what its parameters show.
    pub(crate) fn warnings(&self) -> Vec<Warning> {
        self.fit_warnings.as_deref().map_or_else(|| self.parameter_warnings(), <[Warning]>::to_vec)
    }

    /// What can be said with no sample.
    pub(crate) fn parameter_warnings(&self) -> Vec<Warning> {
        /// A law with a bound this many standard deviations away shows no sign of it.
        const OUT_OF_SIGHT: f64 = 316.0;
        let (mut all, law) = (Vec::new(), &self.laws[0]);
        if self.has_no_garch_effect() {
            all.push(Warning::NoGarchEffect { names: self.layout.memory_names() });
        } else if let Some(persistence) = self.persistence().filter(|&rate| rate >= 1.0 - 1e-9) {
            all.push(Warning::NotStationary { persistence });
        }
        if law.variance().is_none() {
            all.push(Warning::NoVariance);
        }
        let (lower, upper) = law.support();
        if lower.is_finite() != upper.is_finite() && upper.min(-lower) > OUT_OF_SIGHT {
            all.push(Warning::InEffectNormal);
        }
        all
    }
}

/// The memory that the start rule gives on a made-up sample of this variance.
fn steady_memory(layout: &Layout, values: &[f64], variance: f64) -> Vec<f64> {
    const DAYS: usize = 100;
    let graph = Graph::default();
    let (builder, formulas) = (Builder::new(&graph, 0), graph.constants(values));
    let centre = layout.parts.intercept.map_or(0.0, |i| values[i]);
    let returns = [centre + variance.sqrt(), centre - variance.sqrt()].repeat(DAYS / 2);
    let zeros = |names: &[String]| vec![&[0.0; DAYS][..]; names.len()];
    let data = Data {
        returns: &returns,
        earlier: &[],
        mean_regressors: &zeros(&layout.structure.mean_regressors),
        variance_regressors: &zeros(&layout.structure.variance_regressors),
    };
    let wired = wire(&builder, layout.frame(&graph, &formulas), data);
    let mut program = builder.finish_series();
    program.move_to(&[]);
    Formula::once(&wired.origin, program.scalars())
}
