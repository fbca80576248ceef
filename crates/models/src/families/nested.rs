//! From the fit of a simpler model to starts for one that holds it.

use super::mixture::components::{arrange, made_persistent, places_of};
use crate::likelihood::task::NestedPeak;
use crate::model::member_fit::MemberFit;
use crate::search::tuning;
use crate::spec::layout::Layout;
use crate::spec::units::Units;

/// `None` if the simpler fit failed, or the recursion does not say how it grows out of the nested one.
pub(super) fn nested_peak(layout: &Layout, simpler: &MemberFit, units: &Units) -> Option<NestedPeak> {
    if simpler.has_failed() {
        return None;
    }
    let from = &*simpler.spec.layout;
    let values = from.standardize(&simpler.opening.values, units);
    let (same, starts) = if layout.structure.switching {
        with_chain(layout, from, &values)
    } else {
        with_recursion(layout, from, &values)?
    };
    Some(NestedPeak {
        log_likelihood: simpler.outcome.log_likelihood + tuning::GAIN_SAFETY * tuning::ROUGH_TOLERANCE,
        same,
        starts,
        mixing: simpler.opening.mixing.clone(),
        in_doubt: simpler.outcome.known_peaks.in_doubt,
    })
}

/// Fixed weights are a chain whose rows are all the same.
fn with_chain(layout: &Layout, from: &Layout, values: &[f64]) -> (Vec<f64>, Vec<Vec<f64>>) {
    let sources: Vec<usize> = (0..from.structure.components).collect();
    let same = arrange(layout, from, values, &sources, &from.weights(values));
    let starts = vec![made_persistent(layout, same.clone(), tuning::STICKINESS)];
    (same, starts)
}

/// Only each component's recursion has other parameters.
fn with_recursion(layout: &Layout, from: &Layout, values: &[f64]) -> Option<(Vec<f64>, Vec<Vec<f64>>)> {
    let mut shared = vec![0.0; layout.len()];
    shared[layout.mean()].copy_from_slice(&values[from.mean()]);
    let mut grown = Vec::new();
    for (k, (own, simpler)) in layout.places.components.iter().zip(&from.places.components).enumerate() {
        let others = places_of(layout, k).skip(own.recursion.len()).chain(own.weight);
        for (i, j) in others.zip(places_of(from, k).skip(simpler.recursion.len()).chain(simpler.weight)) {
            shared[i] = values[j];
        }
        grown.push(layout.structure.variance.grow_from_nested(&values[simpler.recursion.clone()]));
    }
    let assemble = |start: Option<usize>| {
        let mut all = shared.clone();
        for (component, nested) in layout.places.components.iter().zip(&grown) {
            let own = match start {
                Some(i) => nested.starts.get(i)?,
                None => &nested.same,
            };
            if own.len() != component.recursion.len() {
                return None;
            }
            all[component.recursion.clone()].copy_from_slice(own);
        }
        Some(all)
    };
    Some((assemble(None)?, (0..).map_while(|i| assemble(Some(i))).collect()))
}
