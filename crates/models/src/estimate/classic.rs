//! The search for the best peak of a model with one recursion.

use npmle_cnm::internal::{Objective, Peak, Stop};
use rand::RngExt;

use super::climb::Summit;
use super::likelihood::Likelihood;
use super::starts::{SHAPES, SLOPES, bounds, declared_start, random_shape, sloped, start_like};
use crate::stream;

/// With a GARCH effect worth less than this many log points, the surface may have several peaks.
const CLEAR_EFFECT: f64 = 60.0;

/// The peaks found so far, the best first.
pub(crate) struct Search<'l, 'a> {
    pub(crate) likelihood: &'l mut Likelihood<'a>,
    pub(crate) bounds: Vec<(f64, f64)>,
    pub(crate) summits: Vec<Summit>,
}

impl<'l, 'a> Search<'l, 'a> {
    pub(crate) fn new(likelihood: &'l mut Likelihood<'a>) -> Self {
        Search { bounds: bounds(likelihood.task), likelihood, summits: Vec::new() }
    }

    fn clamped(&self, standard: &[f64]) -> Vec<f64> {
        let x = self.likelihood.task.layout.coordinates(standard);
        x.iter().zip(&self.bounds).map(|(x, &(lower, upper))| x.max(lower).min(upper)).collect()
    }

    /// A parameter's neutral coordinate, if it has one and is free.
    fn neutral(&self, i: usize) -> Option<f64> {
        let (parameter, (lower, upper)) = (&self.likelihood.task.layout.parameters[i], self.bounds[i]);
        parameter
            .neutral()
            .filter(|_| lower < upper)
            .map(|value| parameter.scale().coordinate(value).clamp(lower, upper))
    }

    /// Whether a parameter of the recursion starts away from its neutral value, as a damping does.
    fn is_delicate(&self, i: usize) -> bool {
        let layout = self.likelihood.task.layout;
        i < layout.parts.len && self.neutral(i).is_some_and(|neutral| neutral != layout.parameters[i].start())
    }

    /// Where a scan of a parameter stops, in rising order.
    fn stops(&self, i: usize) -> Vec<f64> {
        /// Multiples of the parameter's start.
        const FACTORS: [f64; 9] = [0.4, 0.52, 0.66, 0.82, 1.0, 1.35, 2.0, 3.5, 7.0];
        let (task, (lower, upper)) = (self.likelihood.task, self.bounds[i]);
        let mut factors = FACTORS.to_vec();
        // A short sample's profile is flatter, so that smaller bumps matter.
        if task.window.returns.len() < 1500 {
            factors.extend(FACTORS.windows(2).map(|pair| (pair[0] * pair[1]).sqrt()));
            factors.sort_by(f64::total_cmp);
        }
        let start = task.layout.parameters[i].start();
        factors.iter().map(|factor| (factor * start).clamp(lower, upper)).collect()
    }

    /// The likelihood can be flat or bumpy in a delicate parameter. This walks its profile both ways from
    /// the best peak, and climbs the other bumps.
    fn scan(&mut self, i: usize) {
        /// How near, in log points, each stop is brought to the profile.
        const NEAR: f64 = 0.3;
        let Some(peak) = self.best_peak().cloned() else { return };
        let (layout, mut held, stops) = (self.likelihood.task.layout, self.bounds.clone(), self.stops(i));
        let (below, above) = stops.split_at(stops.partition_point(|&stop| stop < peak.x[i]));
        let mut line = vec![(peak.value, peak.x.clone())];
        for side in [below.iter().rev().collect::<Vec<_>>(), above.iter().collect()] {
            let mut x = peak.x.clone();
            for &stop in side {
                (x[i], held[i]) = (stop, (stop, stop));
                let mut value = self.likelihood.value(&x);
                if (value - peak.value).abs() < 1e-9 {
                    continue;
                }
                if (value - peak.value).abs() > 0.02 {
                    let near = self.likelihood.approach(&x, &held, NEAR);
                    (x, value) = (near.x, near.value + near.gain.min(NEAR));
                }
                line.push((value, x.clone()));
                if !(value > peak.value - 3.0) {
                    break;
                }
            }
        }
        line.sort_by(|a, b| a.1[i].total_cmp(&b.1[i]));
        for (k, (value, x)) in line.iter().enumerate() {
            let highest =
                line[k.saturating_sub(1)..line.len().min(k + 2)].iter().all(|near| near.0 <= *value);
            if highest && *x != peak.x && *value > peak.value - 1.0 {
                self.try_start(&layout.standard(x));
            }
        }
    }

    /// Climbs from a start. A law that leaves a return outside its support is first moved towards
    /// its neutral member.
    pub(crate) fn climb(&mut self, standard: &[f64]) -> Summit {
        let (layout, mut x) = (self.likelihood.task.layout, self.clamped(standard));
        // A parameter such as the damping can be thrown onto a plateau while the rest are far off.
        let delicate = |i: &usize| self.is_delicate(*i) && x[*i] == layout.parameters[*i].start();
        if (0..x.len()).any(|i| delicate(&i)) {
            let held: Vec<_> =
                (0..x.len()).map(|i| if delicate(&i) { (x[i], x[i]) } else { self.bounds[i] }).collect();
            x = self.likelihood.approach(&x, &held, 2.0).x;
        }
        let mut summit = self.likelihood.climb(&x, &self.bounds);
        for _ in 0..8 {
            if summit.peak.stop != Stop::Infeasible {
                break;
            }
            (layout.parts.len..x.len())
                .for_each(|i| x[i] = self.neutral(i).map_or(x[i], |neutral| 0.3 * x[i] + 0.7 * neutral));
            summit = self.likelihood.climb(&x, &self.bounds);
        }
        summit
    }

    /// The highest of the climbs that reached a peak.
    fn best_peak(&self) -> Option<&Peak> {
        self.summits.iter().map(|summit| &summit.peak).find(|peak| peak.stop == Stop::Converged)
    }

    pub(crate) fn keep(&mut self, summit: Summit) {
        // A climb that was cut short wins only by a clear margin, and ties go to the earlier start.
        let score = |summit: &Summit| {
            summit.peak.value - if summit.peak.stop == Stop::Converged { 0.0 } else { 0.01 }
        };
        if summit.peak.stop != Stop::Infeasible {
            let place = self.summits.partition_point(|other| score(other) + 1e-7 >= score(&summit));
            self.summits.insert(place, summit);
            self.likelihood.to_beat = self.best_peak().map_or(f64::NEG_INFINITY, |peak| peak.value);
        }
    }

    fn try_start(&mut self, standard: &[f64]) {
        let summit = self.climb(standard);
        self.keep(summit);
    }

    /// Whether the best peak leaves room for a higher one.
    fn in_doubt(&mut self, warm: bool) -> bool {
        let (Some(Summit { peak, .. }), task) = (self.summits.first(), self.likelihood.task) else {
            return true;
        };
        let on_bound = peak
            .x
            .iter()
            .zip(&self.bounds)
            .take(task.layout.parts.len)
            .any(|(&x, &(lower, upper))| lower < upper && (x <= lower || x >= upper));
        let (structure, recursion) = (&task.layout.structure, &task.layout.parts.components[0].recursion);
        let ((ar, ma), (p, q)) = (structure.mean.order(), structure.variance.order());
        if peak.stop != Stop::Converged || !warm && (ar * ma > 0 || p.max(q) > 1 || recursion.len() > 5) {
            return true;
        }
        // The gain over a constant variance, and the worst day, which can hold a peak of its own.
        let worst = self
            .likelihood
            .program
            .view(&peak.x, self.likelihood.terms)
            .iter()
            .fold(0.0, |worst: f64, &term| if term < worst { term } else { worst });
        let mut flat = self.clamped(&start_like(task, 0.0, 0.0));
        flat[task.layout.parts.len..].copy_from_slice(&peak.x[task.layout.parts.len..]);
        let outlier = (-worst - task.window.units.returns.ln() - 10.0).max(0.0);
        peak.value - self.likelihood.value(&flat)
            < CLEAR_EFFECT * if on_bound { 2.0 } else { 1.0 } + 2.0 * outlier
    }

    /// Climbs with some parameters held at their neutral values, and then with all free.
    fn through_simpler(&mut self, start: &[f64], held: &[usize]) {
        let (all, to_beat) =
            (self.bounds.clone(), std::mem::replace(&mut self.likelihood.to_beat, f64::NEG_INFINITY));
        for &i in held {
            self.bounds[i] = self.neutral(i).map_or(all[i], |neutral| (neutral, neutral));
        }
        let simpler = self.climb(start);
        (self.bounds, self.likelihood.to_beat) = (all, to_beat);
        if simpler.peak.stop != Stop::Infeasible {
            self.try_start(&self.likelihood.task.layout.standard(&simpler.peak.x));
        }
    }

    /// Many returns tied at zero can make a spike at a zero mean that is too sharp to climb.
    fn at_zero_mean(&mut self) {
        let (all, task) = (self.bounds.clone(), self.likelihood.task);
        task.layout.mean().for_each(|i| self.bounds[i] = [0f64.clamp(all[i].0, all[i].1); 2].into());
        for (alpha, beta) in SHAPES {
            let summit = self.climb(&start_like(task, alpha, beta));
            self.keep(Summit { kink: true, ..summit });
        }
        self.bounds = all;
        if let Some(peak) = self.best_peak() {
            self.try_start(&task.layout.standard(&peak.x));
        }
    }

    /// An asymmetry that an alpha of zero multiplies has no effect, so no climb moves it. At either of
    /// its bounds, that alpha may have a way up.
    fn wake_idle(&mut self, x: &[f64]) {
        let layout = self.likelihood.task.layout;
        for i in layout.parts.components[0].recursion.clone() {
            let (lower, upper) = self.bounds[i];
            if self.neutral(i).is_none() || self.is_delicate(i) || !(upper - lower).is_finite() {
                continue;
            }
            let moved = [lower, upper].map(|end| [&x[..i], &[end], &x[i + 1..]].concat());
            if self.likelihood.value(&moved[0]) == self.likelihood.value(&moved[1]) {
                moved.iter().for_each(|x| self.try_start(&layout.standard(x)));
            }
        }
    }

    /// Gives the highest climb more steps, if it ran out of them in a long curved valley.
    fn finish(&mut self) {
        for _ in 0..6 {
            let Some(best) = self.summits.first().filter(|best| best.peak.stop != Stop::Converged) else {
                return;
            };
            let (before, summit) = (best.peak.value, self.likelihood.climb(&best.peak.x, &self.bounds));
            let stuck = !(summit.peak.value > before + 1e-3);
            self.keep(summit);
            if stuck {
                break;
            }
        }
        // Where the filter is chaotic or the likelihood has no bound, there is no peak to reach.
        if let Some(first @ 1..) = self.summits.iter().position(|summit| summit.peak.stop == Stop::Converged)
        {
            self.summits.drain(..first);
            self.likelihood.passed_over = true;
        }
    }

    /// Climbs from the likeliest start, or from `warm`, and from others if that leaves a doubt.
    pub(crate) fn run(mut self, warm: Option<&[f64]>) -> Vec<Summit> {
        let task = self.likelihood.task;
        let like = |(alpha, beta): (f64, f64)| start_like(task, alpha, beta);
        let mut starts: Vec<Vec<f64>> = SHAPES[..2].iter().copied().map(like).collect();
        if warm.is_none()
            && self.likelihood.value(&self.clamped(&starts[1]))
                > self.likelihood.value(&self.clamped(&starts[0]))
        {
            starts.swap(0, 1);
        }
        let first = warm.map_or_else(|| starts.remove(0), <[f64]>::to_vec);
        self.try_start(&first);
        if self.in_doubt(warm.is_some()) {
            starts.extend(SHAPES[2..].iter().copied().map(like));
            if declared_start(task) != like(SHAPES[0]) {
                starts.push(declared_start(task));
            }
            starts.dedup();
            starts.iter().for_each(|start| self.try_start(start));
            let optional: Vec<usize> =
                (0..task.layout.len()).filter(|&i| self.neutral(i).is_some()).collect();
            let (of_structure, of_law) =
                optional.split_at(optional.partition_point(|&i| i < task.layout.parts.len));
            let mut subsets = vec![of_structure, of_law, &optional];
            subsets.retain(|subset| !subset.is_empty());
            subsets.dedup();
            for held in subsets {
                [&first, &like(SHAPES[2])].into_iter().for_each(|start| self.through_simpler(start, held));
            }
            for beta in [0.2, 0.95, 0.999] {
                self.wake_idle(&self.clamped(&like((0.0, beta))));
            }
            for (slope, beta) in SLOPES.into_iter().flat_map(|slope| [(slope, 0.2), (slope, 0.9)]) {
                sloped(task, (0.04, beta), slope).inspect(|start| self.try_start(start));
            }
        }
        let zeros = task.window.returns.iter().filter(|&&r| r == 0.0).count();
        let tied = warm.is_none() && task.window.mask.is_none() && 4 * zeros > task.window.returns.len();
        if tied || self.summits.first().is_some_and(|best| best.peak.stop != Stop::Converged) {
            self.at_zero_mean();
        }
        if let Some(peak) = self.best_peak().filter(|peak| peak.face.held.contains(&true)).cloned() {
            self.wake_idle(&peak.x);
        }
        for i in 0..task.layout.parts.len {
            if self.is_delicate(i) {
                self.scan(i);
            }
        }
        for index in 0..task.random_starts.0 {
            let mut rng = stream(task.random_starts.1, index as u64);
            let (shape, slope) = (random_shape(&mut rng), 20.0 * rng.random_range(-1.0..1.0f64).powi(5));
            self.try_start(&sloped(task, shape, slope).unwrap_or_else(|| like(shape)));
        }
        self.finish();
        self.likelihood.to_beat = f64::NEG_INFINITY;
        self.summits
    }
}
