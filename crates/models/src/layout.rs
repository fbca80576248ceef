//! A model's list of parameters, and the unit-free coordinates that estimators move.

use std::ops::Range;
use std::sync::Arc;

use garch_core::internal::{
    Formula, Frame, Graph, Parts, Structure, check_recursion, constant_term, memory_parameters,
    trial_parameters,
};
use garch_core::{Dynamics, Expr, Innovation, Parameter, Scale, StartRule};

use crate::Error;

#[derive(Clone, Debug)]
pub(crate) struct Layout {
    pub(crate) structure: Structure,
    pub(crate) parts: Parts,
    pub(crate) family: Arc<dyn Innovation>,
    /// The structure's, then the law's.
    pub(crate) parameters: Vec<Parameter>,
    /// Where each component finds its law's parameters.
    pub(crate) laws: Vec<Range<usize>>,
    pub(crate) separate_laws: bool,
    pub(crate) fixed: Vec<Option<f64>>,
    /// What trials of the recursion's formula show: its kind, and the place of its constant, as in
    /// GARCH's omega, among its own parameters.
    pub(crate) dynamics: Dynamics,
    constant_term: Option<usize>,
}

/// The sizes of the returns and of each regressor.
#[derive(Clone, Debug)]
pub(crate) struct Units {
    pub(crate) returns: f64,
    pub(crate) regressors: [Vec<f64>; 2],
}

impl Layout {
    pub(crate) fn new(
        structure: Structure,
        family: Arc<dyn Innovation>,
        separate: bool,
        fixed: &[(String, f64)],
    ) -> Result<Layout, Error> {
        check_recursion(&*structure.variance)?;
        family.parameters().iter().try_for_each(Parameter::check)?;
        let (mut parameters, parts) = structure.parameters();
        let (own, separate_laws) = (family.parameters(), separate && structure.components > 1);
        let mut laws = Vec::new();
        for k in 1..=structure.components {
            if separate_laws {
                parameters.extend(own.iter().map(|p| p.clone().renamed(format!("c{k}.{}", p.name()))));
            } else if k == 1 {
                parameters.extend(own.iter().cloned());
            }
            laws.push(parameters.len() - own.len()..parameters.len());
        }
        // A law's own `weight` must not be taken for a component's.
        for i in 0..parameters.len() {
            if parameters[..i].iter().any(|other| other.name() == parameters[i].name()) {
                if i < parts.len {
                    return Err(Error::invalid(format!("two parameters are named {}", parameters[i].name())));
                }
                parameters[i] = parameters[i].clone().renamed(format!("{}_of_law", parameters[i].name()));
            }
        }
        let mut layout = Layout {
            dynamics: structure.variance.dynamics(),
            constant_term: constant_term(&*structure.variance),
            structure,
            parts,
            family,
            fixed: vec![None; parameters.len()],
            parameters,
            laws,
            separate_laws,
        };
        for (name, value) in fixed {
            let index = layout.index(name)?;
            layout.check(index, *value)?;
            layout.fixed[index] = Some(*value);
        }
        Ok(layout)
    }

    pub(crate) fn len(&self) -> usize {
        self.parameters.len()
    }

    pub(crate) fn names(&self) -> impl Iterator<Item = &str> {
        self.parameters.iter().map(Parameter::name)
    }

    pub(crate) fn index(&self, name: &str) -> Result<usize, Error> {
        let unknown =
            || Error::UnknownParameter { name: name.into(), known: self.names().map(String::from).collect() };
        self.names().position(|other| other == name).ok_or_else(unknown)
    }

    /// Whether a parameter can take a value. One that has units is held only to its sign.
    pub(crate) fn check(&self, index: usize, value: f64) -> Result<(), Error> {
        let (name, (lower, upper)) = (self.parameters[index].name(), self.parameters[index].bounds());
        if let Some(law) = self.laws.iter().find(|law| law.contains(&index)) {
            let mut values = self.family.values();
            values[index - law.start] = value;
            return Ok(self.family.with_values(&values).map(|_| ())?);
        }
        let (lower, upper) = if self.has_units(index) {
            (if lower < 0.0 { f64::NEG_INFINITY } else { 0.0 }, f64::INFINITY)
        } else {
            // An estimate stops just short of a unit root, which a user may still ask for.
            (lower, if upper == 0.9999 { 1.0 } else { upper })
        };
        match value.is_finite() && lower - 1e-9 <= value && value <= upper + 1e-9 {
            true => Ok(()),
            false if upper.is_finite() => Err(Error::range(name, value, format!("from {lower} to {upper}"))),
            false => Err(Error::range(
                name,
                value,
                if lower == 0.0 { "finite and not negative" } else { "finite" },
            )),
        }
    }

    /// Whether a parameter changes with the units of the data.
    fn has_units(&self, index: usize) -> bool {
        let mut trial = vec![0.3; self.len()];
        for component in &self.parts.components {
            trial[component.recursion.clone()].copy_from_slice(&trial_parameters(&*self.structure.variance));
        }
        let graph = Graph::default();
        let mut scaled = graph.constants(&trial);
        let regressors = [&self.structure.mean_regressors, &self.structure.variance_regressors]
            .map(|side| vec![3.0; side.len()]);
        self.convert(&graph, &mut scaled, &Units { returns: 2.0, regressors }, 1);
        Formula::once(&[scaled[index]], &[])[0] != trial[index]
    }

    /// Whether zero is a value of this parameter that is worth a test. It is not for a parameter of the
    /// law, a first variance or a weight, nor for one that is neutral elsewhere or cannot reach zero.
    pub(crate) fn is_tested_at_zero(&self, index: usize) -> bool {
        /// A lower bound this small only keeps a variance positive.
        const NEXT_TO_ZERO: f64 = 1e-6;
        let parameter = &self.parameters[index];
        let is_level = self.parts.components.iter().any(|c| [c.initial, c.weight].contains(&Some(index)));
        index < self.parts.len
            && !is_level
            && parameter.bounds().0 <= NEXT_TO_ZERO
            && parameter.neutral().is_none_or(|neutral| neutral == 0.0)
    }

    /// The place of each component's constant, as in GARCH's omega, if the recursion has one.
    pub(crate) fn constant_places(&self) -> impl Iterator<Item = usize> {
        self.parts.components.iter().filter_map(|c| Some(c.recursion.start + self.constant_term?))
    }

    /// The places of the parameters that carry the past variances forward, as GARCH's betas do.
    pub(crate) fn memory_places(&self) -> Vec<usize> {
        let own = memory_parameters(&*self.structure.variance);
        self.parts.components.iter().flat_map(|c| own.iter().map(|i| c.recursion.start + i)).collect()
    }

    pub(crate) fn memory_names(&self) -> Vec<String> {
        self.memory_places().into_iter().map(|i| self.parameters[i].name().into()).collect()
    }

    /// Those of the mean, then those of the variance.
    pub(crate) fn regressor_names(&self) -> impl Iterator<Item = &str> {
        self.structure.mean_regressors.iter().chain(&self.structure.variance_regressors).map(String::as_str)
    }

    /// The places of a regressor's slopes, by its place in [`Layout::regressor_names`]. A regressor of
    /// the variance has one in each component.
    pub(crate) fn slopes(&self, regressor: usize) -> Vec<usize> {
        match regressor.checked_sub(self.parts.regressors.len()) {
            None => vec![self.parts.regressors.start + regressor],
            Some(i) => self.parts.components.iter().map(|c| c.regressors.start + i).collect(),
        }
    }

    /// The model in words, with this name for its law.
    pub(crate) fn describe(&self, law: &str) -> String {
        let Structure { mean, variance, components, .. } = &self.structure;
        let (recursion, (p, q)) = (variance.name().to_uppercase(), variance.order());
        let copies = if *components > 1 { format!("{components} x ") } else { String::new() };
        let premium = if mean.has_in_mean() { " with volatility" } else { "" };
        format!("{copies}{recursion}({p},{q}), {law} shocks, {mean} mean{premium}")
    }

    /// Takes parameters from standard units to the data's, or with a `direction` of −1, back.
    fn convert<'g>(&self, graph: &'g Graph, values: &mut [Expr<'g>], units: &Units, direction: i32) {
        let (variance, size) = (&self.structure.variance, units.returns);
        let times =
            |values: &mut [Expr<'_>], i: usize, factor: f64| values[i] = values[i] * factor.powi(direction);
        self.parts.intercept.into_iter().for_each(|i| times(values, i, size));
        self.parts
            .regressors
            .clone()
            .zip(&units.regressors[0])
            .for_each(|(i, unit)| times(values, i, size / unit));
        for component in &self.parts.components {
            component.initial.into_iter().for_each(|i| times(values, i, size * size));
            variance.rescale(&mut values[component.recursion.clone()], size.powi(direction));
            for (i, unit) in component.regressors.clone().zip(&units.regressors[1]) {
                let factor = self.news_unit(graph, &values[component.recursion.clone()], size * size) / *unit;
                values[i] = if direction > 0 { values[i] * factor } else { values[i] / factor };
            }
        }
    }

    /// How much larger the news is when variances are `factor` times as large.
    pub(crate) fn news_unit<'g>(&self, graph: &'g Graph, recursion: &[Expr<'g>], factor: f64) -> Expr<'g> {
        let state = |variance: f64| self.structure.variance.state(recursion, graph.constant(variance));
        (state(2.0 * factor) - state(factor)) / (state(2.0) - state(1.0))
    }

    /// The parameters, in the data's units, as formulas of the coordinates.
    pub(crate) fn formulas<'g>(&self, graph: &'g Graph, units: &Units) -> Vec<Expr<'g>> {
        let hold = |values: &mut [Expr<'g>]| {
            (0..self.len())
                .for_each(|i| values[i] = self.fixed[i].map_or(values[i], |value| graph.constant(value)));
        };
        let mut values: Vec<_> =
            (0..self.len()).map(|i| self.parameters[i].scale().value(graph.argument(i))).collect();
        hold(&mut values);
        self.convert(graph, &mut values, units, 1);
        hold(&mut values);
        values
    }

    /// The values in standard units.
    pub(crate) fn standardize(&self, values: &[f64], units: &Units) -> Vec<f64> {
        let graph = Graph::default();
        let mut values = graph.constants(values);
        self.convert(&graph, &mut values, units, -1);
        values.iter().map(|value| value.known().unwrap_or(f64::NAN)).collect()
    }

    /// The coordinates of values in standard units.
    pub(crate) fn coordinates(&self, standard: &[f64]) -> Vec<f64> {
        self.parameters
            .iter()
            .zip(standard)
            .map(|(parameter, &value)| parameter.scale().coordinate(value))
            .collect()
    }

    /// The values in standard units at some coordinates.
    pub(crate) fn standard(&self, x: &[f64]) -> Vec<f64> {
        self.parameters.iter().zip(x).map(|(parameter, &x)| parameter.scale().value(x)).collect()
    }

    /// The bounds on the coordinates. Those of a fixed parameter are both its place in `held`.
    pub(crate) fn bounds(&self, held: &[f64]) -> Vec<(f64, f64)> {
        let bounds = |i: usize| {
            let ((lower, upper), scale) = (self.parameters[i].bounds(), self.parameters[i].scale());
            let lower = if scale == Scale::Linear { lower } else { lower.max(0.0) };
            let (a, b) = (scale.coordinate(lower), scale.coordinate(upper));
            let place = if held[i].is_finite() { held[i] } else { 0.0 };
            if self.fixed[i].is_some() { (place, place) } else { (a.min(b), a.max(b)) }
        };
        (0..self.len()).map(bounds).collect()
    }

    pub(crate) fn frame<'a, 'g>(&'a self, graph: &'g Graph, values: &'a [Expr<'g>]) -> Frame<'a, 'g> {
        let raw = self.structure.variance.uses_raw_law() && self.structure.components == 1;
        let raw_moments = raw.then(|| self.family.raw_moments(&values[self.laws[0].clone()])).flatten();
        Frame { graph, structure: &self.structure, parts: &self.parts, parameters: values, raw_moments }
    }

    /// Each component's law.
    pub(crate) fn laws(&self, values: &[f64]) -> Result<Vec<Arc<dyn Innovation>>, Error> {
        self.laws.iter().map(|law| Ok(self.family.with_values(&values[law.clone()])?)).collect()
    }

    pub(crate) fn weights(&self, values: &[f64]) -> Vec<f64> {
        self.parts.components.iter().map(|component| component.weight.map_or(1.0, |i| values[i])).collect()
    }

    /// The parameters of the mean.
    pub(crate) fn mean(&self) -> Range<usize> {
        0..self.parts.regressors.end
    }

    /// The same model with other components, law or start. What is fixed stays so, where it exists.
    pub(crate) fn variant(
        &self,
        components: usize,
        family: Arc<dyn Innovation>,
        start: StartRule,
    ) -> Result<Layout, Error> {
        let same_law = Arc::ptr_eq(&family, &self.family);
        let mut other = Layout::new(
            Structure { components, start, ..self.structure.clone() },
            family,
            self.separate_laws,
            &[],
        )?;
        for i in (0..self.len()).filter(|&i| same_law || i < self.parts.len) {
            if let Ok(j) = other.index(self.parameters[i].name()) {
                other.fixed[j] =
                    self.fixed[i].filter(|_| self.parts.components.iter().all(|c| c.weight != Some(i)));
            }
        }
        Ok(other)
    }
}
