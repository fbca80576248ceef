//! The Markov chain that chooses among a mixture's components, and Hamilton's (1989) filter for it.

use super::frame::Frame;
use crate::engine::compile::builder::Builder;
use crate::engine::run::program::Series;
use crate::{Expr, Real};

/// A component whose density is e¹⁰⁰ times the first's leaves that no share, and the cube of the ratio is still finite.
const GREATEST_GAP: f64 = 100.0;

/// `ln Σ weight·exp(log)`, from the gap by which each log after the first lies above that one, and less that one.
/// Taking out the largest keeps the sum from overflowing.
fn log_sum<'g>(gaps: &[Expr<'g>], weights: &[Expr<'g>]) -> Expr<'g> {
    let zero = weights[0].constant(0.0);
    if let [gap] = gaps[..] {
        // The larger term needs no exponential.
        let smaller = (-gap.abs()).exp();
        let sum = gap.if_negative(weights[0] + weights[1] * smaller, weights[0] * smaller + weights[1]);
        return gap.if_negative(zero, gap) + sum.ln();
    }
    let largest = gaps.iter().fold(zero, |most, &gap| most.max(gap)).detach();
    let terms = [zero]
        .into_iter()
        .chain(gaps.iter().copied())
        .zip(weights)
        .map(|(gap, &weight)| weight * (gap - largest).exp());
    zero.graph.sum(terms).junction().ln() + largest
}

/// The log density of a mixture with fixed weights, from its components'.
pub(super) fn mixed_log_density<'g>(
    builder: &Builder<'g>,
    logs: &[Expr<'g>],
    weights: &[Expr<'g>],
) -> Expr<'g> {
    if let [only] = logs[..] {
        return only;
    }
    // As stages, the components are differentiated apart, and only their gaps have cross terms.
    let logs: Vec<_> = logs.iter().map(|&log| builder.stage(log)).collect();
    let gaps: Vec<_> = logs[1..].iter().map(|&log| builder.stage(log - logs[0])).collect();
    logs[0] + log_sum(&gaps, weights)
}

/// Each component's share of the sum of their densities at a return, from the gaps of their logarithms.
pub(super) fn evidence<'g>(gaps: &[Expr<'g>]) -> Vec<Expr<'g>> {
    let zero = gaps[0].constant(0.0);
    if let [gap] = gaps[..] {
        let capped = (gap - GREATEST_GAP).if_negative(gap, gap.constant(GREATEST_GAP));
        return completed(vec![(capped.exp() + 1.0).recip().junction()]);
    }
    let largest = gaps.iter().fold(zero, |most, &gap| most.max(gap)).detach();
    let densities: Vec<_> = [zero].iter().chain(gaps).map(|&gap| (gap - largest).exp()).collect();
    let total = zero.graph.sum(densities.iter().copied());
    densities.into_iter().map(|density| (density / total).junction()).collect()
}

/// Probabilities that sum to 1, from all but the last.
fn completed<'g>(mut first: Vec<Expr<'g>>) -> Vec<Expr<'g>> {
    first.push(1.0 - first[0].graph.sum(first.iter().copied()));
    first
}

impl<'g> Frame<'_, 'g> {
    /// By how much each later component's log density at a return lies above the first's. A return that an atom takes
    /// tells them apart in no way.
    pub(super) fn gaps(&self, logs: &[Expr<'g>], value: Expr<'g>) -> Vec<Expr<'g>> {
        let gap = |&log: &Expr<'g>| {
            if self.has_atom {
                (-value.abs()).if_negative(log - logs[0], value.constant(0.0))
            } else {
                log - logs[0]
            }
        };
        logs[1..].iter().map(gap).collect()
    }

    /// Tomorrow's probability of each component, from today's and from the evidence of today's return.
    pub(super) fn next_weights(&self, weights: &[Expr<'g>], evidence: &[Expr<'g>]) -> Vec<Expr<'g>> {
        let joint: Vec<_> = weights.iter().zip(evidence).map(|(&weight, &share)| weight * share).collect();
        let total = self.graph.sum(joint.iter().copied());
        let matrix = self.places.transition_matrix(self.parameters);
        let (last, others) = matrix.split_last().expect("a chain has states");
        // The filtered probabilities sum to 1, so the last of them is not needed.
        let next = |j: usize| {
            last[j]
                + self.graph.sum(
                    others
                        .iter()
                        .zip(&joint)
                        .map(|(row, &own)| (row[j] - last[j]) * (own / total).junction()),
                )
        };
        (0..matrix.len()).map(next).collect()
    }

    /// Each component's probability on each day, given the days before it, and the day's log density. The chain starts from its stationary law.
    pub(super) fn wire_chain(
        &self,
        builder: &Builder<'g>,
        days: usize,
        logs: &[Expr<'g>],
        value: Expr<'g>,
    ) -> (Vec<Expr<'g>>, Expr<'g>) {
        let free = logs.len() - 1;
        let at = |group: &[Series], lag| -> Vec<_> {
            group.iter().map(|&series| builder.at(series, lag)).collect()
        };
        let gaps: Vec<_> = self.gaps(logs, value).into_iter().map(|gap| builder.series(days, gap)).collect();
        let shares: Vec<_> = evidence(&at(&gaps, 0))[..free]
            .iter()
            .map(|share| builder.series(days, share.detach()))
            .collect();

        let weights: Vec<_> = (0..free).map(|_| builder.declare(days)).collect();
        let first = (0..free).map(|k| self.weight(k)).collect();
        let later = self.next_weights(&completed(at(&weights, 1)), &evidence(&at(&gaps, 1)))[..free].to_vec();
        builder.define(&weights, &[(0..days.min(1), first), (1..days, later)]);
        if days > 1 {
            builder.solve_last_as_filter(&shares, &self.places.transition_matrix(self.parameters));
        }
        let weights = completed(at(&weights, 0));
        let density = logs[0] + log_sum(&at(&gaps, 0), &weights);
        (weights, density)
    }
}
