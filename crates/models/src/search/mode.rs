//! The search for the posterior mode of a model with one recursion.

use super::climbs::Climbs;
use super::starts::{all_shapes, start_like};
use super::tuning;
use crate::prior::density::PriorDensity;

impl Climbs<'_, '_> {
    /// Climbs from `warm` or from the prior's centre. A prior leaves one peak, unless it says nothing of part of the
    /// recursion, or the sample is at odds with it. Only then are other starts tried.
    pub(super) fn climb_to_mode(&mut self, prior: &PriorDensity, warm: Option<&[f64]>) {
        let task = self.likelihood.task;
        let mut centre = self.coordinates(&start_like(task, tuning::USUAL_SHAPE));
        prior.move_to_centre(&mut centre);
        let centre = task.layout.standard(&centre);
        self.try_start(warm.unwrap_or(&centre));

        let mut recursion = task.layout.places.components[0].recursion.clone();
        let is_covered = recursion.all(|i| prior.covers(i) || !task.layout.is_free(i));
        let is_as_expected =
            self.best_peak().is_some_and(|peak| prior.surprise(&peak.x) < tuning::PRIOR_SURPRISE);
        if is_covered && is_as_expected {
            return;
        }
        if warm.is_some() {
            self.try_start(&centre);
        }
        let always_tried = if is_covered { tuning::SHAPES_AGAINST_PRIOR } else { usize::MAX };
        // On a prior's scales, a weight of zero lies infinitely far away.
        for (i, shape) in all_shapes().filter(|shape| shape.alpha > 0.0 && shape.beta > 0.0).enumerate() {
            if i < always_tried || self.best_peak().is_none() {
                self.try_start(&start_like(task, shape));
            }
        }
    }
}
