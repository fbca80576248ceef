//! Keeping the law's variance at 1: its scales are divided, and the recursion's variances multiplied to match.

use std::f64::consts::FRAC_2_PI;

use garch_core::Real;
use garch_core::engine::Graph;
use npmle_cnm::steps::Mixture;

use crate::search::tuning;
use crate::spec::layout::Layout;

/// The variance of the skewed mixture is `c₂·Σπθ² − (c₁·Σπθ)²`, for scales θ with weights π. This gives `c₁` and `c₂`.
pub(super) fn moment_factors<R: Real>(skew: R) -> (R, R) {
    let first = (skew - skew.recip()) * FRAC_2_PI.sqrt();
    let second = skew.square() + skew.square().recip() - 1.0;
    (first, second)
}

/// `Σ weight · scale^power`.
pub(super) fn scale_moment(law: &Mixture, power: i32) -> f64 {
    law.support.iter().zip(&law.weights).map(|(scale, weight)| weight * scale.powi(power)).sum()
}

/// Divides the scales by the law's standard deviation, and returns the variance that it had. Scales on the floor
/// stay there.
pub(super) fn standardize_law(law: &mut Mixture, skew: f64, floor: f64) -> f64 {
    let (first, second) = moment_factors(skew);
    let variance = second * scale_moment(law, 2) - (first * scale_moment(law, 1)).powi(2);
    for scale in &mut law.support {
        let is_on_floor = *scale < floor * (1.0 + tuning::ON_FLOOR);
        *scale = if is_on_floor { floor } else { (*scale / variance.sqrt()).max(floor) };
    }
    law.tidy();
    variance
}

/// The coordinates at which every variance is `factor` times as large as at `x`. `None` if the recursion has no such
/// parameters, or a fixed one would have to move.
pub(super) fn multiply_variances(
    layout: &Layout,
    bounds: &[(f64, f64)],
    x: &[f64],
    factor: f64,
) -> Option<Vec<f64>> {
    let component = &layout.places.components[0];
    let mut values = layout.standard(x);
    if !layout.structure.variance.multiply_variance(&mut values[component.recursion.clone()], factor) {
        return None;
    }
    if !component.regressors.is_empty() {
        let graph = Graph::default();
        let recursion = graph.constants(&values[component.recursion.clone()]);
        let news_factor = layout.news_unit(&graph, &recursion, factor).known()?;
        for i in component.regressors.clone() {
            values[i] *= news_factor;
        }
    }
    if let Some(i) = component.initial {
        values[i] *= factor;
    }
    if let Some(i) = layout.places.in_mean {
        values[i] /= factor.sqrt();
    }

    let mut moved = layout.coordinates(&values);
    for i in 0..x.len() {
        // A fixed first variance concerns a few days only, so it may stay behind.
        let must_stay = !layout.is_free(i) && Some(i) != component.initial;
        if must_stay && (moved[i] - x[i]).abs() > tuning::FIXED_TOLERANCE {
            return None;
        }
        let (lower, upper) = bounds[i];
        moved[i] = moved[i].clamp(lower, upper);
    }
    Some(moved)
}
