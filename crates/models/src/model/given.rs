//! A model whose parameters are given, and not estimated.

use garch_core::engine::{Builder, Formula, Graph};
use garch_core::recursion::Data;

use super::member::Member;
use super::pooled::Model;
use super::regressor::FutureValues;
use crate::error::Error;
use crate::pool::Pool;
use crate::spec::builder::Law;
use crate::spec::checked::Spec;
use crate::spec::layout::Layout;

impl Spec {
    /// The model with these parameters, in a state as if earlier days had this variance. For an SNM model with a
    /// known mixing law, use a [`ScaleMixture`](dists::ScaleMixture) as the law.
    ///
    /// # Errors
    ///
    /// Unless each parameter that is not fixed has a usable value, and for a law that is to be estimated by SNM.
    ///
    /// # Examples
    ///
    /// ```
    /// let values = [("mu", 0.0), ("omega", 0.1), ("alpha1", 0.1), ("beta1", 0.8)];
    /// let model = models::Spec::garch().build()?.model(&values, 4.0)?;
    /// // The next variance is 0.1 + 0.9 · 4.
    /// assert!((model.filter().volatility() - 3.7f64.sqrt()).abs() < 1e-12);
    /// # Ok::<(), models::Error>(())
    /// ```
    pub fn model(&self, values: &[(&str, f64)], variance: f64) -> Result<Model, Error> {
        if matches!(self.parts.law, Law::Snm(_)) {
            return Err(Error::invalid(
                "a nonparametric law comes only from a fit: give a ScaleMixture as the law",
            ));
        }
        let layout = &self.layout;
        if layout.has_measure {
            return Err(Error::invalid(
                "a measure's scale and law come only from a fit: fit the model, or drop the measure",
            ));
        }
        let mut known = layout.fixed.clone();
        let mut zero_mass = None;
        for &(name, value) in values {
            if self.parts.zero_mass && name == "zero_mass" {
                zero_mass = Some(value);
            } else {
                known[layout.index(name)?] = Some(value);
            }
        }
        for i in layout.initial_places() {
            known[i].get_or_insert(variance);
        }

        let missing = |name: &str| Error::invalid(format!("the parameter {name} needs a value"));
        let mut values = Vec::new();
        for (value, name) in known.into_iter().zip(layout.names()) {
            values.push(value.ok_or_else(|| missing(name))?);
        }
        if self.parts.zero_mass && zero_mass.is_none() {
            return Err(missing("zero_mass"));
        }

        let origin = steady_origin(layout, &values, variance);
        let member = Member {
            layout: layout.clone(),
            laws: layout.laws(&values)?,
            values,
            mixing: None,
            shrunk: None,
            prior: None,
            is_of_auto: false,
            zero_mass,
            sample_variance: variance,
            regressor_means: vec![0.0; layout.structure.variance_regressors.len()],
            measure: None,
            first: Vec::new(),
            last: Vec::new(),
            regressors: layout.regressor_names().map(|_| FutureValues::held_at(0.0)).collect(),
            outlier: None,
            fit_warnings: None,
        };
        Ok(Model::new(Pool::single(member.starting_from(&origin).checked()?), None))
    }
}

/// The origin that the start rule gives on a made-up sample of this variance.
fn steady_origin(layout: &Layout, values: &[f64], variance: f64) -> Vec<f64> {
    /// More days than any start rule looks back over.
    const DAYS: usize = 100;
    let centre = layout.places.intercept.map_or(0.0, |i| values[i]);
    let returns = [centre + variance.sqrt(), centre - variance.sqrt()].repeat(DAYS / 2);
    let zeros: &[f64] = &[0.0; DAYS];
    let mean_regressors = vec![zeros; layout.structure.mean_regressors.len()];
    let variance_regressors = vec![zeros; layout.structure.variance_regressors.len()];
    let mut data = Data::new(&returns);
    data.mean_regressors = &mean_regressors;
    data.variance_regressors = &variance_regressors;

    let graph = Graph::default();
    let builder = Builder::new(&graph, 0);
    let formulas = graph.constants(values);
    let wired = layout.frame(&graph, &formulas).wire(&builder, data);
    let mut program = builder.finish_series();
    program.move_to(&[]);
    Formula::once(&wired.origin, program.scalars())
}
