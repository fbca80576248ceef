//! The search for the best peak of a mixture of recursions.

use npmle_cnm::internal::{Objective, Settings, Stop, maximize};
use rand::RngExt;

use super::classic::Search;
use super::climb::Summit;
use super::em::Em;
use super::inference::{Outcome, conclude};
use super::likelihood::{Likelihood, Task};
use super::starts::{random_shape, start_like};
use crate::layout::Layout;
use crate::{Error, Warning, stream};

/// A component whose variance ever falls below this share of the sample's has collapsed.
const COLLAPSE: f64 = 1e-3;

/// A component to add: its weight, its variance against the sample's, and its alpha and beta.
type Newcomer = (f64, f64, f64, f64);

/// Volatile and quick; calm and slow; rare and wide; and so on, most fruitful first.
const NEWCOMERS: [Newcomer; 10] = [
    (0.2, 2.0, 0.3, 0.55),
    (0.4, 0.6, 0.012, 0.986),
    (0.04, 5.0, 0.05, 0.93),
    (0.15, 0.2, 0.1, 0.5),
    (0.4, 1.0, 0.2, 0.1),
    (0.1, 0.3, 0.003, 0.996),
    (0.02, 8.0, 0.3, 0.1),
    (0.5, 1.2, 0.1, 0.85),
    (0.1, 3.0, 0.005, 0.99),
    (0.2, 0.3, 0.05, 0.92),
];
/// How many of them are always tried.
const ALWAYS: usize = 4;

/// Where a component's parameters stand, with its law's if it has its own.
fn places(layout: &Layout, k: usize) -> impl Iterator<Item = usize> {
    let component = &layout.parts.components[k];
    let own = component.recursion.clone().chain(component.regressors.clone()).chain(component.initial);
    own.chain(layout.laws[k].clone())
}

/// The smaller model's values, with component `sources[k]` in place `k` at weight `weights[k]`.
fn arrange(to: &Layout, from: &Layout, values: &[f64], sources: &[usize], weights: &[f64]) -> Vec<f64> {
    let mut result = vec![0.0; to.len()];
    result[to.mean()].copy_from_slice(&values[from.mean()]);
    for (k, (&source, &weight)) in sources.iter().zip(weights).enumerate() {
        places(to, k).zip(places(from, source)).for_each(|(i, j)| result[i] = values[j]);
        to.parts.components[k].weight.into_iter().for_each(|i| result[i] = weight);
    }
    result
}

fn replace(layout: &Layout, values: &mut [f64], k: usize, (_, level, alpha, beta): Newcomer) {
    let variance = &layout.structure.variance;
    let mut own = variance.start_like(alpha, beta);
    variance.multiply_variance(&mut own, level);
    layout.parts.components[k].recursion.clone().zip(own).for_each(|(i, value)| values[i] = value);
}

struct Peaks<'l, 'a> {
    search: Search<'l, 'a>,
    em: Option<Em<'a>>,
    floor: f64,
    trace: Vec<f64>,
    /// The highest value that a collapsing climb reached.
    collapsed: f64,
}

impl Peaks<'_, '_> {
    fn try_start(&mut self, standard: &[f64], em_steps: usize) {
        let (Search { likelihood, bounds, .. }, mut trace) = (&mut self.search, Vec::new());
        let (task, mut x) = (likelihood.task, likelihood.task.layout.coordinates(standard));
        if em_steps > 0
            && npmle_cnm::internal::restore(*likelihood, &mut x, bounds, &vec![1.0; bounds.len()], None)
                .is_some()
        {
            trace.push(likelihood.value(&x));
            for _ in 0..if trace[0].is_finite() { em_steps } else { 0 } {
                self.em.get_or_insert_with(|| Em::new(task)).step(&mut x, bounds);
                trace.push(likelihood.value(&x));
            }
        }
        likelihood.collapse = 0.1 * self.floor;
        let summit = self.search.climb(&task.layout.standard(&x));
        if summit.peak.stop != Stop::Infeasible
            && self.search.likelihood.falls_below(&summit.peak.x, self.floor)
        {
            self.collapsed = self.collapsed.max(summit.peak.value);
        } else {
            let value = summit.peak.value;
            self.search.keep(summit);
            if self.search.summits.first().is_some_and(|best| best.peak.value == value) {
                self.trace = trace;
            }
        }
    }

    /// Whether the starts so far have failed to agree on a peak.
    fn in_doubt(&self) -> bool {
        let summits = &self.search.summits;
        summits.iter().filter(|summit| summit.peak.value > summits[0].peak.value - 0.05).count() < 2
    }
}

/// The best peak in standard units, and the share of the variance below which is a collapse.
fn best(task: Task<'_>) -> Result<(Vec<f64>, f64), Error> {
    let mut likelihood = Likelihood::new(task);
    if task.layout.structure.components > 1 {
        let (summit, peaks) = search(&mut likelihood, None)?;
        return Ok((task.layout.standard(&summit.peak.x), peaks.floor));
    }
    let summit = super::first(Search::new(&mut likelihood).run(None))?;
    // Data so uneven that one recursion falls this low have not collapsed.
    let floor = (0..6)
        .map(|k| COLLAPSE * 0.1f64.powi(k))
        .find(|&share| !likelihood.falls_below(&summit.peak.x, share));
    Ok((task.layout.standard(&summit.peak.x), floor.unwrap_or(0.0)))
}

fn search<'l, 'a>(
    likelihood: &'l mut Likelihood<'a>,
    warm: Option<&[f64]>,
) -> Result<(Summit, Peaks<'l, 'a>), Error> {
    let (task, layout) = (likelihood.task, likelihood.task.layout);
    let last = layout.structure.components - 1;
    let smaller = layout.variant(last, layout.family.clone(), layout.structure.start)?;
    let (base, floor) = best(Task { layout: &smaller, random_starts: (0, 0), ..task })?;
    let mut peaks = Peaks {
        search: Search::new(likelihood),
        em: None,
        floor,
        trace: Vec::new(),
        collapsed: f64::NEG_INFINITY,
    };
    let sources: Vec<usize> = (0..last).chain([0]).collect();
    let with = |newcomer: Newcomer| {
        let weights: Vec<f64> =
            smaller.weights(&base).iter().map(|w| w * (1.0 - newcomer.0)).chain([newcomer.0]).collect();
        let mut values = arrange(layout, &smaller, &base, &sources, &weights);
        replace(layout, &mut values, last, newcomer);
        values
    };
    warm.into_iter().for_each(|warm| peaks.try_start(warm, 0));
    for (i, &newcomer) in NEWCOMERS.iter().enumerate() {
        if i < if warm.is_some() { 1 } else { ALWAYS } || peaks.in_doubt() {
            peaks.try_start(&with(newcomer), task.em_steps);
        }
    }
    for index in 0..task.random_starts.0 {
        let (mut rng, mut values) = (stream(task.random_starts.1, index as u64), start_like(task, 0.08, 0.9));
        let shares: Vec<f64> = (0..=last).map(|_| rng.random_range(0.02..1.0f64).powi(2)).collect();
        for (k, component) in layout.parts.components.iter().enumerate() {
            let (alpha, beta) = random_shape(&mut rng);
            replace(layout, &mut values, k, (0.0, rng.random_range(-1.5..1.5f64).exp(), alpha, beta));
            component.weight.into_iter().for_each(|i| values[i] = shares[k] / shares.iter().sum::<f64>());
        }
        peaks.try_start(&values, task.em_steps);
    }

    // The smaller model, with one component split in two, is the peak to fall back on.
    let mut weights = smaller.weights(&base);
    weights[0] *= 0.5;
    weights.push(weights[0]);
    let Search { likelihood, bounds, summits } = &mut peaks.search;
    (likelihood.to_beat, likelihood.collapse) = (f64::NEG_INFINITY, 0.0);
    let split = layout.coordinates(&arrange(layout, &smaller, &base, &sources, &weights));
    summits.retain(|summit| summit.peak.stop == Stop::Converged);
    if summits.first().is_none_or(|best| likelihood.value(&split) > best.peak.value) {
        let fixed =
            layout.parts.components.iter().any(|c| {
                layout.fixed[c.recursion.start..c.weight.unwrap_or(0) + 1].iter().any(Option::is_some)
            });
        let mut peak = maximize(
            *likelihood,
            &split,
            Settings { bounds, tolerance: 1e-6, steps: if fixed { 300 } else { 0 }, shortest: 0.0 },
        );
        peak.stop = if peak.stop == Stop::OutOfSteps && !fixed { Stop::Converged } else { peak.stop };
        peak.stay(bounds, &likelihood.constraints(&peak.x.clone()));
        peaks.search.keep(Summit { peak, kink: false });
    }
    peaks.search.likelihood.to_beat = f64::NEG_INFINITY;
    Ok((super::first(std::mem::take(&mut peaks.search.summits))?, peaks))
}

pub(crate) fn fit(task: Task<'_>, warm: Option<&[f64]>) -> Result<Outcome, Error> {
    let (layout, mut likelihood) = (task.layout, Likelihood::new(task));
    let (mut summit, Peaks { search, trace, collapsed, .. }) = search(&mut likelihood, warm)?;
    let Search { likelihood, bounds, .. } = search;
    let (values, count) = (layout.standard(&summit.peak.x), layout.structure.components);
    let (weights, mut order) = (layout.weights(&values), (0..count).collect::<Vec<usize>>());
    order.sort_by(|&a, &b| weights[b].total_cmp(&weights[a]));
    // Components go in order of weight, unless a fixed parameter tells them apart.
    let alike =
        |k: usize| places(layout, k).zip(places(layout, 0)).all(|(i, j)| layout.fixed[i] == layout.fixed[j]);
    if !order.is_sorted()
        && (0..count)
            .all(|k| alike(k) && layout.parts.components[k].weight.is_none_or(|i| layout.fixed[i].is_none()))
    {
        let sorted: Vec<f64> = order.iter().map(|&k| weights[k]).collect();
        let x = arrange(layout, layout, &summit.peak.x, &order, &sorted);
        let held: Vec<_> = (0..x.len())
            .map(|i| if summit.kink && layout.mean().contains(&i) { (x[i], x[i]) } else { bounds[i] })
            .collect();
        let peak =
            maximize(likelihood, &x, Settings { bounds: &held, tolerance: 1e-6, steps: 0, shortest: 0.0 });
        summit.peak = npmle_cnm::internal::Peak { stop: summit.peak.stop, ..peak };
        summit.peak.stay(&held, &likelihood.constraints(&x));
    }
    let mut outcome = Outcome { em_trace: trace, ..conclude(likelihood, &summit, &bounds) };
    let values = layout.standard(&summit.peak.x);
    for (k, weight) in layout.weights(&values).into_iter().enumerate() {
        let same = |other: &usize| {
            places(layout, k)
                .zip(places(layout, *other))
                .all(|(i, j)| (values[i] - values[j]).abs() <= 1e-4 + 0.01 * values[i].abs())
        };
        if weight * (task.window.returns.len() as f64) < 0.5 {
            outcome.warnings.push(Warning::EmptyComponent { component: k + 1 });
        } else if let Some(other) = (0..k).find(same) {
            outcome.warnings.push(Warning::SameComponents { first: other + 1, second: k + 1 });
        }
    }
    outcome.warnings.extend((collapsed > outcome.log_likelihood).then_some(Warning::Collapse));
    Ok(outcome)
}
