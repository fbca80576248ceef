//! Moving components about in a list of values.

use crate::search::tuning::Shape;
use crate::spec::layout::Layout;

/// The places of component `k`'s parameters and of its law's, without its weight.
pub(super) fn places_of(layout: &Layout, k: usize) -> impl Iterator<Item = usize> {
    let component = &layout.places.components[k];
    let own = component.recursion.clone().chain(component.regressors.clone()).chain(component.initial);
    own.chain(layout.laws[k].clone())
}

/// Values for the layout `to`, whose component `k` is component `sources[k]` of `from`, at weight `weights[k]`.
pub(super) fn arrange(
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
    arranged
}

/// Gives component `k` a recursion of this shape, whose variance is this multiple of the sample's.
pub(super) fn set_recursion(layout: &Layout, values: &mut [f64], k: usize, shape: Shape, variance: f64) {
    let recursion = &layout.structure.variance;
    let mut own = recursion.start_like(shape.alpha, shape.beta);
    recursion.multiply_variance(&mut own, variance);
    for (i, value) in layout.places.components[k].recursion.clone().zip(own) {
        values[i] = value;
    }
}
