//! Parameters in the data's units, and in the standard units in which the returns have variance 1.

use garch_core::Expr;
use garch_core::engine::{Formula, Graph};
use garch_core::recursion::Inspector;

use super::layout::Layout;
use super::sides::Sides;
use crate::error::Error;

/// An estimate stops at this bound, just short of a unit root, which a user may still ask for.
const SHORT_OF_UNIT_ROOT: f64 = 0.9999;
/// An estimate on a bound can lie this far beyond it, once it has been taken back from its coordinate.
const ROUNDING: f64 = 1e-9;

/// The sizes of the returns and of each regressor.
#[derive(Clone, Debug)]
pub(crate) struct Units {
    pub(crate) returns: f64,
    pub(crate) regressors: Sides<f64>,
}

#[derive(Clone, Copy, PartialEq)]
enum Direction {
    ToData,
    ToStandard,
}

impl Layout {
    /// The parameters, in the data's units, as formulas of the coordinates.
    pub(crate) fn formulas<'g>(&self, graph: &'g Graph, units: &Units) -> Vec<Expr<'g>> {
        let hold_fixed = |values: &mut [Expr<'g>]| {
            for (value, fixed) in values.iter_mut().zip(&self.fixed) {
                if let Some(fixed) = fixed {
                    *value = graph.constant(*fixed);
                }
            }
        };
        let mut values: Vec<_> =
            (0..self.len()).map(|i| self.parameters[i].scale().value(graph.argument(i))).collect();
        // A fixed power or memory enters the conversion of others, and must itself come through unchanged.
        hold_fixed(&mut values);
        self.convert(graph, &mut values, units, Direction::ToData);
        hold_fixed(&mut values);
        values
    }

    /// The values in standard units.
    pub(crate) fn standardize(&self, values: &[f64], units: &Units) -> Vec<f64> {
        let graph = Graph::default();
        let mut values = graph.constants(values);
        self.convert(&graph, &mut values, units, Direction::ToStandard);
        values.iter().map(|value| value.known().unwrap_or(f64::NAN)).collect()
    }

    /// How much larger the news is when variances are `factor` times as large.
    pub(crate) fn news_unit<'g>(&self, graph: &'g Graph, recursion: &[Expr<'g>], factor: f64) -> Expr<'g> {
        let state = |variance: f64| self.structure.variance.state(recursion, graph.constant(variance));
        (state(2.0 * factor) - state(factor)) / (state(2.0) - state(1.0))
    }

    /// Whether a parameter can take a value. One that has units is held only to its sign.
    pub(crate) fn check(&self, index: usize, value: f64) -> Result<(), Error> {
        if let Some(law) = self.laws.iter().find(|law| law.contains(&index)) {
            let mut values = self.family.values();
            values[index - law.start] = value;
            self.family.with_values(&values)?;
            return Ok(());
        }

        let is_transition = self.places.components.iter().any(|own| own.transitions.contains(&index));
        if is_transition && !(value > 0.0 && value < 1.0) {
            return Err(Error::range(self.parameters[index].name(), value, "above 0 and below 1"));
        }

        let (mut lower, mut upper) = self.parameters[index].bounds();
        if self.has_units(index) {
            lower = if lower < 0.0 { f64::NEG_INFINITY } else { 0.0 };
            upper = f64::INFINITY;
        } else if upper == SHORT_OF_UNIT_ROOT {
            upper = 1.0;
        }
        if value.is_finite() && lower - ROUNDING <= value && value <= upper + ROUNDING {
            return Ok(());
        }
        let expected = if upper.is_finite() {
            format!("from {lower} to {upper}")
        } else if lower == 0.0 {
            "finite and not negative".into()
        } else {
            "finite".into()
        };
        Err(Error::range(self.parameters[index].name(), value, expected))
    }

    /// Whether a parameter changes with the units of the data, as a trial conversion shows.
    fn has_units(&self, index: usize) -> bool {
        // Any value but 0 serves, with any two sizes that differ from 1 and from each other.
        const VALUE: f64 = 0.3;
        const SIZE_OF_RETURNS: f64 = 2.0;
        const SIZE_OF_REGRESSORS: f64 = 3.0;

        let mut trial = vec![VALUE; self.len()];
        let of_recursion = Inspector::new(&*self.structure.variance).trial_parameters();
        for component in &self.places.components {
            trial[component.recursion.clone()].copy_from_slice(&of_recursion);
        }
        let regressors = Sides {
            mean: vec![SIZE_OF_REGRESSORS; self.structure.mean_regressors.len()],
            variance: vec![SIZE_OF_REGRESSORS; self.structure.variance_regressors.len()],
        };
        let graph = Graph::default();
        let mut converted = graph.constants(&trial);
        self.convert(
            &graph,
            &mut converted,
            &Units { returns: SIZE_OF_RETURNS, regressors },
            Direction::ToData,
        );
        Formula::once(&[converted[index]], &[])[0] != trial[index]
    }

    fn convert<'g>(&self, graph: &'g Graph, values: &mut [Expr<'g>], units: &Units, direction: Direction) {
        let size = units.returns;
        let directed = |factor: f64| if direction == Direction::ToData { factor } else { factor.recip() };
        if let Some(i) = self.places.intercept {
            values[i] = values[i] * directed(size);
        }
        for (i, unit) in self.places.regressors.clone().zip(&units.regressors.mean) {
            values[i] = values[i] * directed(size / unit);
        }
        for component in &self.places.components {
            if let Some(i) = component.initial {
                values[i] = values[i] * directed(size * size);
            }
            self.structure.variance.rescale(&mut values[component.recursion.clone()], directed(size));
            for (i, unit) in component.regressors.clone().zip(&units.regressors.variance) {
                let factor = self.news_unit(graph, &values[component.recursion.clone()], size * size) / *unit;
                values[i] =
                    if direction == Direction::ToData { values[i] * factor } else { values[i] / factor };
            }
        }
    }
}
