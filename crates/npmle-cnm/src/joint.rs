//! Newton's method on the weights, the support points and the structural parameters together.

use simd_math::dot;
use simd_math::internal::{add_product, gram};

use crate::Structural;
use crate::mixture::{Mixture, Sample, spacing};
use crate::newton::{Objective, Peak, Row, Settings, maximize};

/// The log-likelihood of the weights, then the points, then the structural parameters, each in its unit.
struct Joint<'a> {
    sample: Sample<'a>,
    count: usize,
    units: Vec<f64>,
    scores: Vec<Vec<f64>>,
}

impl Joint<'_> {
    fn mixture(&self, x: &[f64]) -> Mixture {
        let mut weights: Vec<f64> = x.iter().zip(&self.units).map(|(x, unit)| x * unit).collect();
        let structural = weights.split_off(2 * self.count);
        Mixture { support: weights.split_off(self.count), weights, structural }
    }
}

impl Objective for Joint<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        self.sample.log_likelihood(&self.sample.log_densities(&self.mixture(x)))
    }

    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        let (Sample { kernel, frequencies }, mixture, m, k) =
            (self.sample, self.mixture(x), self.count, x.len());
        let (log_densities, len, s) = (self.sample.log_densities(&mixture), frequencies.len(), k - 2 * m);
        let (mut first, mut second, mut weighted) = (vec![0.0; len], vec![0.0; len], vec![0.0; len]);
        let mut shared = vec![vec![0.0; len]; s * (s + 5) / 2];
        self.scores.resize(k, Vec::new());
        self.scores.iter_mut().for_each(|column| column.resize(len, 0.0));
        self.scores[m..].iter_mut().for_each(|column| column.fill(0.0));
        // The Hessian is Σ (second derivatives of the density)/density, less the scores' outer product.
        hessian.fill(0.0);
        let mut add = |i: usize, j: usize, value: f64| {
            hessian[i * k + j] += value;
            hessian[j * k + i] += if i == j { 0.0 } else { value };
        };
        for (j, (&point, &weight)) in mixture.support.iter().zip(&mixture.weights).enumerate() {
            let (ratios, scores) = self.scores.split_at_mut(m);
            let ratio = &mut ratios[j];
            kernel.derivatives(point, &mixture.structural, [ratio, &mut first, &mut second]);
            ratio.iter_mut().zip(&log_densities).for_each(|(x, shift)| *x = (*x - shift).max(-300.0));
            simd_math::exp(ratio);
            (0..len).for_each(|i| weighted[i] = frequencies[i] * ratio[i]);
            let bend = |a: &[f64], b: &[f64], both: &[f64]| {
                weight * (gram(&weighted, &[a], Some(&[b]))[0] + dot(&weighted, both))
            };
            add_product(&mut scores[j], weight, ratio, &first);
            add(j, m + j, dot(&weighted, &first));
            add(m + j, m + j, bend(&first, &first, &second));
            if s > 0 {
                let mut columns: Vec<&mut [f64]> = shared.iter_mut().map(Vec::as_mut_slice).collect();
                kernel.structural_derivatives(point, &mixture.structural, &mut columns);
            }
            let own = |a: usize| &shared[a * (a + 5) / 2..];
            for a in 0..s {
                add_product(&mut scores[m + a], weight, ratio, &own(a)[0]);
                add(j, 2 * m + a, dot(&weighted, &own(a)[0]));
                add(m + j, 2 * m + a, bend(&first, &own(a)[0], &own(a)[1]));
                (0..=a).for_each(|b| add(2 * m + a, 2 * m + b, bend(&own(a)[0], &own(b)[0], &own(a)[2 + b])));
            }
        }
        let scores: Vec<&[f64]> = self.scores.iter().map(Vec::as_slice).collect();
        for (at, outer) in gram(frequencies, &scores, None).into_iter().enumerate() {
            hessian[at] = (hessian[at] - outer) * self.units[at / k] * self.units[at % k];
        }
        (0..k).for_each(|i| gradient[i] = dot(frequencies, scores[i]) * self.units[i]);
        // On the simplex this changes nothing, and it spares the step a cancellation.
        gradient[..m].iter_mut().for_each(|slope| *slope -= self.sample.total());
        self.sample.log_likelihood(&log_densities)
    }

    fn constraints(&mut self, x: &[f64]) -> Vec<Row> {
        vec![Row::linear((0..x.len()).map(|i| f64::from(i < self.count)).collect(), x, 1.0)]
    }
}

/// What a joint climb may move.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Moving {
    Law,
    Structural,
    All,
}

/// Climbs from `mixture`, and leaves it at the peak, untidied.
pub(crate) fn climb(
    sample: Sample<'_>,
    mixture: &mut Mixture,
    parameters: &[Structural],
    grid: &[f64],
    moving: Moving,
    steps: usize,
) -> Peak {
    let count = mixture.support.len();
    // Powers of two, so that a point on a bound comes back exactly on it.
    let round = |unit: f64| unit.log2().round().exp2();
    let points = mixture.support.iter().map(|&point| round(spacing(grid, point)));
    let units: Vec<f64> =
        vec![1.0; count].into_iter().chain(points).chain(parameters.iter().map(|p| round(p.unit))).collect();
    let values = [&mixture.weights[..], &mixture.support, &mixture.structural].concat();
    let start: Vec<f64> = values.iter().zip(&units).map(|(value, unit)| value / unit).collect();
    let range = sample.kernel.range(&mixture.structural);
    let bounds = |i: usize| {
        let (lower, upper) = match i.checked_sub(2 * count) {
            Some(a) if moving != Moving::Law => parameters[a].bounds,
            None if moving != Moving::Structural && i < count => (0.0, f64::INFINITY),
            None if moving != Moving::Structural => (range.0.min(values[i]), range.1.max(values[i])),
            _ => (values[i], values[i]),
        };
        (lower / units[i], upper / units[i])
    };
    let bounds: Vec<(f64, f64)> = (0..start.len()).map(bounds).collect();
    let mut joint = Joint { sample, count, units, scores: Vec::new() };
    let mut peak =
        maximize(&mut joint, &start, Settings { bounds: &bounds, tolerance: 1e-20, steps, shortest: 0.0 });
    if peak.steps > 0 {
        *mixture = joint.mixture(&peak.x);
    }
    let k = start.len();
    (0..k).for_each(|i| peak.gradient[i] /= joint.units[i]);
    (0..k * k).for_each(|at| peak.hessian[at] /= joint.units[at / k] * joint.units[at % k]);
    peak
}
