//! Newton's method on the weights, the support points and the structural parameters together.

use newton::{ConstraintValue, Newton, Objective, Optimum};
use simd_math::{add_product, dot, gram};

use crate::Structural;
use crate::mixture::Mixture;
use crate::sample::Sample;
use crate::step::spacing;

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
        let Sample { kernel, frequencies } = self.sample;
        let mixture = self.mixture(x);
        let m = self.count;
        let k = x.len();
        let log_densities = self.sample.log_densities(&mixture);
        let len = frequencies.len();
        let s = k - 2 * m;
        let mut first = vec![0.0; len];
        let mut second = vec![0.0; len];
        let mut weighted = vec![0.0; len];
        let mut shared = vec![vec![0.0; len]; s * (s + 5) / 2];
        self.scores.resize(k, Vec::new());
        for column in self.scores.iter_mut() {
            column.resize(len, 0.0);
        }
        for column in self.scores[m..].iter_mut() {
            column.fill(0.0);
        }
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
            for (x, shift) in ratio.iter_mut().zip(&log_densities) {
                *x = (*x - shift).max(-300.0);
            }
            simd_math::exp(ratio);
            for i in 0..len {
                weighted[i] = frequencies[i] * ratio[i];
            }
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
                for b in 0..=a {
                    add(2 * m + a, 2 * m + b, bend(&own(a)[0], &own(b)[0], &own(a)[2 + b]));
                }
            }
        }
        let scores: Vec<&[f64]> = self.scores.iter().map(Vec::as_slice).collect();
        for (at, outer) in gram(frequencies, &scores, None).into_iter().enumerate() {
            hessian[at] = (hessian[at] - outer) * self.units[at / k] * self.units[at % k];
        }
        for i in 0..k {
            gradient[i] = dot(frequencies, scores[i]) * self.units[i];
        }
        // On the simplex this changes nothing, and it spares the step a cancellation.
        for slope in gradient[..m].iter_mut() {
            *slope -= self.sample.total();
        }
        self.sample.log_likelihood(&log_densities)
    }

    fn constraints(&mut self, x: &[f64]) -> Vec<ConstraintValue> {
        vec![ConstraintValue::linear((0..x.len()).map(|i| f64::from(i < self.count)).collect(), x, 1.0)]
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
) -> Optimum {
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
    let mut peak = Newton::new(&bounds).tolerance(1e-20).max_steps(steps).maximize(&mut joint, &start);
    if peak.steps > 0 {
        *mixture = joint.mixture(&peak.x);
    }
    let k = start.len();
    for i in 0..k {
        peak.gradient[i] /= joint.units[i];
    }
    for at in 0..k * k {
        peak.hessian[at] /= joint.units[at / k] * joint.units[at % k];
    }
    peak
}
