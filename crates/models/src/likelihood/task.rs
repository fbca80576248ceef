//! What is to be estimated, and from what.

use dists::ScaleMixture;

use super::window::Window;
use crate::search::tuning;
use crate::spec::builder::RandomStarts;
use crate::spec::checked::Spec;
use crate::spec::layout::Layout;

/// A model's parameters, its sample, and the settings of its estimator.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Task<'a> {
    pub(crate) layout: &'a Layout,
    pub(crate) window: &'a Window<'a>,
    /// The cap on persistence.
    pub(crate) cap: Option<f64>,
    /// The least gain for which a climb takes another step.
    pub(crate) tolerance: f64,
    pub(crate) em_steps: usize,
    pub(crate) random_starts: RandomStarts,
    pub(crate) nested: Option<&'a NestedPeak>,
}

/// The peak of a simpler model inside the one to be estimated, in that one's parameters and in standard units.
#[derive(Clone, Debug)]
pub(crate) struct NestedPeak {
    /// With what its rough climb may have left.
    pub(crate) log_likelihood: f64,
    /// The values that give the same model.
    pub(crate) same: Vec<f64>,
    /// Starts near them, the likeliest first.
    pub(crate) starts: Vec<Vec<f64>>,
    pub(crate) mixing: Option<ScaleMixture>,
    /// Whether its own search left room for other peaks.
    pub(crate) in_doubt: bool,
}

impl<'a> Task<'a> {
    pub(crate) fn new(spec: &'a Spec, window: &'a Window<'a>) -> Task<'a> {
        Task {
            layout: &spec.layout,
            window,
            cap: spec.parts.max_persistence,
            tolerance: match (spec.parts.is_rough, spec.parts.is_of_auto) {
                (true, _) => tuning::ROUGH_TOLERANCE,
                (false, true) => tuning::FORECAST_TOLERANCE,
                (false, false) => tuning::TOLERANCE,
            },
            // An EM step takes the days' components to be independent, which under a chain they are not.
            em_steps: if spec.parts.switching { 0 } else { spec.parts.em_steps },
            random_starts: spec.parts.random_starts,
            nested: None,
        }
    }

    /// The task of fitting a simpler model, whose peak is wanted only as a start.
    pub(crate) fn simpler(self, layout: &'a Layout) -> Task<'a> {
        Task { layout, random_starts: RandomStarts::default(), nested: None, ..self }
    }

    pub(crate) fn days(&self) -> usize {
        self.window.returns.len()
    }

    /// The bounds on the coordinates. Both bounds of a fixed parameter are its own coordinate.
    pub(crate) fn bounds(&self) -> Vec<(f64, f64)> {
        let layout = self.layout;
        if layout.fixed.iter().all(Option::is_none) {
            return layout.bounds(&vec![0.0; layout.len()]);
        }
        let mut values = Vec::new();
        for (parameter, fixed) in layout.parameters.iter().zip(&layout.fixed) {
            values.push(fixed.unwrap_or(parameter.start()));
        }
        layout.bounds(&layout.coordinates(&layout.standardize(&values, &self.window.units)))
    }
}
