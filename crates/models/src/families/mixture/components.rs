//! Moving components about in a list of values.

use garch_core::engine::{Formula, Graph};

use crate::search::tuning::Shape;
use crate::spec::layout::Layout;

/// The places of component `k`'s parameters and of its law's, without its weight.
pub(crate) fn places_of(layout: &Layout, k: usize) -> impl Iterator<Item = usize> {
    let component = &layout.places.components[k];
    let own = component.recursion.clone().chain(component.regressors.clone()).chain(component.initial);
    own.chain(layout.laws[k].clone())
}

/// Values for the layout `to`, whose component `k` is component `sources[k]` of `from`, at weight `weights[k]`. Under
/// a chain, the copies of a component share the moves into it in proportion to their weights.
pub(crate) fn arrange(
    to: &Layout,
    from: &Layout,
    values: &[f64],
    sources: &[usize],
    weights: &[f64],
) -> Vec<f64> {
    let mut arranged = vec![0.0; to.len()];
    arranged[to.mean()].copy_from_slice(&values[from.mean()]);
    for (k, &source) in sources.iter().enumerate() {
        for (i, j) in places_of(to, k).zip(places_of(from, source)) {
            arranged[i] = values[j];
        }
    }
    for (i, &weight) in to.weight_places().zip(weights) {
        arranged[i] = weight;
    }
    if to.structure.switching {
        let mut before = from.places.transition_matrix(values);
        before.resize(from.structure.components, from.weights(values));
        let share = |k: usize| {
            let copies = (0..sources.len()).filter(|&other| sources[other] == sources[k]);
            let total: f64 = copies.map(|other| weights[other]).sum();
            if total > 0.0 { weights[k] / total } else { 1.0 }
        };
        let row =
            |&source: &usize| (0..sources.len()).map(|k| before[source][sources[k]] * share(k)).collect();
        to.places.set_transition_matrix(&mut arranged, &sources.iter().map(row).collect::<Vec<_>>());
    }
    arranged
}

/// The values with a chain that stays put on this share of the days, and otherwise moves as it did. Its long-run
/// shares stay as they were.
pub(crate) fn made_persistent(layout: &Layout, mut values: Vec<f64>, stickiness: f64) -> Vec<f64> {
    let mut matrix = layout.places.transition_matrix(&values);
    for (k, row) in matrix.iter_mut().enumerate() {
        for chance in row.iter_mut() {
            *chance *= 1.0 - stickiness;
        }
        row[k] += stickiness;
    }
    layout.places.set_transition_matrix(&mut values, &matrix);
    values
}

/// Gives component `k` a recursion of this shape, whose variance is this multiple of the sample's.
pub(super) fn set_recursion(layout: &Layout, values: &mut [f64], k: usize, shape: Shape, variance: f64) {
    let recursion = &layout.structure.variance;
    let mut own = recursion.start_like(shape.alpha, shape.beta);
    if !recursion.multiply_variance(&mut own, variance) {
        // The recursion of returns that are so much larger has at least that level.
        let graph = Graph::default();
        let mut rescaled = graph.constants(&own);
        recursion.rescale(&mut rescaled, variance.sqrt());
        own = Formula::once(&rescaled, &[]);
    }
    for (i, value) in layout.places.components[k].recursion.clone().zip(own) {
        values[i] = value;
    }
}
