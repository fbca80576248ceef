//! A model's list of parameters, and the unit-free coordinates that estimators move.

use std::ops::Range;
use std::sync::Arc;

use garch_core::engine::Graph;
use garch_core::recursion::{Frame, Inspector, Places, Structure};
use garch_core::{Dynamics, Expr, Innovation, Parameter, Scale, StartRule, Variance, with_measure};

use super::laws::ComponentLaws;
use crate::error::Error;
use crate::prior::density::PriorDensity;

/// A model's parameters in order: the mean's, each component's, then the law's. A *place* is an index into them.
#[derive(Clone, Debug)]
pub(crate) struct Layout {
    /// Its recursion is the measured form, if there is a measure.
    pub(crate) structure: Structure,
    /// The recursion as it was given.
    pub(crate) plain_variance: Arc<dyn Variance>,
    pub(crate) has_measure: bool,
    pub(crate) places: Places,
    pub(crate) family: Arc<dyn Innovation>,
    /// The structure's, then the law's.
    pub(crate) parameters: Vec<Parameter>,
    /// Where each component finds its law's parameters.
    pub(crate) laws: Vec<Range<usize>>,
    pub(crate) component_laws: ComponentLaws,
    pub(crate) separate_laws: bool,
    pub(crate) fixed: Vec<Option<f64>>,
    pub(crate) dynamics: Dynamics,
    /// Whether the law's score drives the recursion.
    pub(crate) reads_score: bool,
    /// Whether the recursion carries other numbers beside its state.
    pub(crate) has_extras: bool,
    /// The prior's density in the coordinates, if there is one.
    pub(crate) prior: Option<Arc<PriorDensity>>,
    /// The place of the recursion's constant, as in GARCH's omega, among the recursion's own parameters.
    constant_term: Option<usize>,
}

impl Layout {
    pub(crate) fn new(
        mut structure: Structure,
        family: Arc<dyn Innovation>,
        separate: bool,
        has_measure: bool,
        fixed: &[(String, f64)],
    ) -> Result<Layout, Error> {
        let plain_variance = structure.variance.clone();
        if has_measure {
            Inspector::new(&*plain_variance).check()?;
            structure.variance = with_measure(plain_variance.clone());
        }
        let inspector = Inspector::new(&*structure.variance);
        inspector.check()?;
        let reads_score = inspector.reads_score();
        let of_law = family.parameters();
        for parameter in &of_law {
            parameter.check()?;
        }

        let (mut parameters, places) = structure.parameters();
        let separate_laws = separate && structure.components > 1;
        let mut laws = Vec::new();
        for k in 1..=structure.components {
            if separate_laws {
                parameters
                    .extend(of_law.iter().map(|own| own.clone().renamed(format!("c{k}.{}", own.name()))));
            } else if k == 1 {
                parameters.extend(of_law.iter().cloned());
            }
            laws.push(parameters.len() - of_law.len()..parameters.len());
        }
        make_names_distinct(&mut parameters, places.len)?;

        let mut layout = Layout {
            dynamics: structure.variance.dynamics(),
            constant_term: inspector.constant_term(),
            has_extras: inspector.extras() > 0,
            reads_score,
            prior: None,
            plain_variance,
            has_measure,
            component_laws: ComponentLaws {
                family: family.clone(),
                places: laws.clone(),
                gives_score: reads_score,
            },
            structure,
            places,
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

    /// Whether zero is a value of this parameter that is worth a test. It is not for a parameter of the
    /// law, a first variance or a weight, nor for one that is neutral elsewhere or cannot reach zero.
    pub(crate) fn is_tested_at_zero(&self, index: usize) -> bool {
        /// A lower bound this small only keeps a variance positive.
        const NEXT_TO_ZERO: f64 = 1e-6;
        let parameter = &self.parameters[index];
        let is_weight = self.mixing_places().any(|i| i == index);
        let is_first_variance = self.initial_places().any(|i| i == index);
        let is_of_law = index >= self.places.len;
        let (lower, _) = parameter.bounds();
        let is_neutral_elsewhere = parameter.neutral().is_some_and(|neutral| neutral != 0.0);
        lower <= NEXT_TO_ZERO && !(is_weight || is_first_variance || is_of_law || is_neutral_elsewhere)
    }

    /// The place of each component's first variance, if the start rule estimates one.
    pub(crate) fn initial_places(&self) -> impl Iterator<Item = usize> {
        self.places.components.iter().filter_map(|component| component.initial)
    }

    /// The place of each component's weight, if there are several components.
    pub(crate) fn weight_places(&self) -> impl Iterator<Item = usize> {
        self.places.components.iter().filter_map(|component| component.weight)
    }

    /// The places of the parameters that choose among the components: their weights, or their chances of switching.
    pub(crate) fn mixing_places(&self) -> impl Iterator<Item = usize> {
        self.places
            .components
            .iter()
            .flat_map(|component| component.transitions.clone().chain(component.weight))
    }

    /// The places of the AR and the MA terms.
    pub(crate) fn arma_places(&self) -> Range<usize> {
        self.places.ar.start..self.places.ma.end
    }

    pub(crate) fn is_free(&self, place: usize) -> bool {
        self.fixed[place].is_none()
    }

    /// The place of each component's constant, as in GARCH's omega, if the recursion has one.
    pub(crate) fn constant_places(&self) -> impl Iterator<Item = usize> {
        self.places.components.iter().filter_map(|c| Some(c.recursion.start + self.constant_term?))
    }

    /// The places of the parameters that carry the past variances forward, as GARCH's betas do.
    pub(crate) fn memory_places(&self) -> Vec<usize> {
        let own = Inspector::new(&*self.structure.variance).memory_parameters();
        self.places.components.iter().flat_map(|c| own.iter().map(|i| c.recursion.start + i)).collect()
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
        match regressor.checked_sub(self.places.regressors.len()) {
            None => vec![self.places.regressors.start + regressor],
            Some(i) => self.places.components.iter().map(|c| c.regressors.start + i).collect(),
        }
    }

    /// The model in words, with this name for its law.
    pub(crate) fn describe(&self, law: &str) -> String {
        let Structure { mean, variance, components, .. } = &self.structure;
        let recursion = variance.name().to_uppercase();
        let (p, q) = variance.order();
        let copies = if *components > 1 { format!("{components} x ") } else { String::new() };
        let switching = if self.structure.switching { " switching" } else { "" };
        let measure = if self.has_measure { " with a measure" } else { "" };
        let premium = if mean.has_in_mean() { " with volatility" } else { "" };
        format!("{copies}{recursion}({p},{q}){switching}{measure}, {law} shocks, {mean} mean{premium}")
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
        let mut bounds = Vec::with_capacity(self.len());
        for (i, parameter) in self.parameters.iter().enumerate() {
            if !self.is_free(i) {
                let coordinate = if held[i].is_finite() { held[i] } else { 0.0 };
                bounds.push((coordinate, coordinate));
                continue;
            }
            let (lower, upper) = parameter.bounds();
            let scale = parameter.scale();
            let lower = if scale == Scale::Linear { lower } else { lower.max(0.0) };
            // A reciprocal scale swaps the ends.
            let one_end = scale.coordinate(lower);
            let other_end = scale.coordinate(upper);
            bounds.push((one_end.min(other_end), one_end.max(other_end)));
        }
        bounds
    }

    /// The structure with these formulas for its parameters.
    pub(crate) fn frame<'a, 'g>(&'a self, graph: &'g Graph, values: &'a [Expr<'g>]) -> Frame<'a, 'g> {
        let mut frame = Frame::new(graph, &self.structure, &self.places, values);
        frame.laws = Some(&self.component_laws);
        if self.structure.variance.uses_raw_law() && self.structure.components == 1 {
            frame.raw_moments = self.family.raw_moments(&values[self.laws[0].clone()]);
        }
        frame
    }

    /// Each component's law.
    pub(crate) fn laws(&self, values: &[f64]) -> Result<Vec<Arc<dyn Innovation>>, Error> {
        self.laws.iter().map(|law| Ok(self.family.with_values(&values[law.clone()])?)).collect()
    }

    /// Each component's long-run share of the days.
    pub(crate) fn weights(&self, values: &[f64]) -> Vec<f64> {
        self.places.weights(values, 1.0)
    }

    /// The parameters of the mean.
    pub(crate) fn mean(&self) -> Range<usize> {
        0..self.places.regressors.end
    }

    /// The same model with other components, law or start. What is fixed stays so, where it exists.
    pub(crate) fn variant(
        &self,
        components: usize,
        family: Arc<dyn Innovation>,
        start: StartRule,
    ) -> Result<Layout, Error> {
        let same_law = Arc::ptr_eq(&family, &self.family);
        let mut structure = self.structure.clone();
        structure.variance = self.plain_variance.clone();
        structure.components = components;
        structure.switching &= components > 1;
        structure.start = start;
        let mut other = Layout::new(structure, family, self.separate_laws, self.has_measure, &[])?;
        let shared = if same_law { self.len() } else { self.places.len };
        for i in 0..shared {
            let is_weight = self.mixing_places().any(|place| place == i);
            if !is_weight && let Ok(j) = other.index(self.parameters[i].name()) {
                other.fixed[j] = self.fixed[i];
            }
        }
        Ok(other)
    }
}

/// Renames a parameter of the law that has the name of one before it: a law's own `weight` must not be taken for a
/// component's. The law's parameters begin at `first_of_law`.
fn make_names_distinct(parameters: &mut [Parameter], first_of_law: usize) -> Result<(), Error> {
    for i in 0..parameters.len() {
        let name = parameters[i].name();
        if parameters[..i].iter().all(|other| other.name() != name) {
            continue;
        }
        if i < first_of_law {
            return Err(Error::invalid(format!("two parameters are named {name}")));
        }
        parameters[i] = parameters[i].clone().renamed(format!("{name}_of_law"));
    }
    Ok(())
}
