//! The structural parameters under a smooth law, as a check on their profile likelihood.
//!
//! If the points are truly spread out and the observations are precise, a discrete law fits noise. The profile is then
//! a row of sharp peaks whose heights are mostly chance, and the highest says too little of where the truth may be.
//! The likelihood under one smooth law has no such peaks.

use newton::linear::Cholesky;
use newton::{Newton, Objective};

use crate::kernel::Structural;
use crate::mixture::Mixture;
use crate::prior::Prior;
use crate::sample::Sample;
use crate::tuning::{INTERVAL_ACCURACY, SMOOTH_DIFFERENCE};

/// An estimate of one structural parameter.
#[derive(Clone, Copy)]
pub(crate) struct Estimate {
    pub(crate) value: f64,
    pub(crate) std_error: f64,
}

/// The estimates if the mixing law is this one, but for its drift. `None` if the likelihood has no clear peak.
///
/// `unit` is the frequency that the sample counts as 1.
pub(crate) fn estimates(sample: &Sample<'_>, law: &Prior, unit: f64) -> Option<Vec<Estimate>> {
    let parameters = sample.kernel.structural();
    let strides: Vec<f64> = parameters.iter().map(Structural::search_stride).collect();
    let mut mixture = Mixture { structural: law.structural().to_vec(), ..Mixture::default() };
    (mixture.support, mixture.weights) =
        law.pieces().iter().map(|piece| (piece.centre(), piece.weight)).unzip();

    let count = parameters.len();
    let in_strides = |a: usize, value: f64| (value - mixture.structural[a]) / strides[a];
    let bounds: Vec<(f64, f64)> = (0..count)
        .map(|a| (in_strides(a, parameters[a].bounds.0), in_strides(a, parameters[a].bounds.1)))
        .collect();
    let mut likelihood = Likelihood { sample, mixture: &mixture, strides: &strides };
    let newton = Newton::new(&bounds).tolerance(INTERVAL_ACCURACY);
    let optimum = newton.maximize(&mut likelihood, &vec![0.0; count]);

    let errors = std_errors(&optimum.hessian, count, unit)?;
    let estimate = |a: usize| Estimate {
        value: mixture.structural[a] + optimum.x[a] * strides[a],
        std_error: errors[a] * strides[a],
    };
    Some((0..count).map(estimate).collect())
}

/// The standard errors from a log-likelihood's Hessian, if that is a peak's. Each frequency counts `unit` times.
pub(crate) fn std_errors(hessian: &[f64], count: usize, unit: f64) -> Option<Vec<f64>> {
    let information = Cholesky::if_positive(hessian.iter().map(|entry| -unit * entry).collect(), count)?;
    let std_error = |a: usize| {
        let mut column = vec![0.0; count];
        column[a] = 1.0;
        information.solve(&mut column);
        column[a].sqrt()
    };
    Some((0..count).map(std_error).collect())
}

/// The log-likelihood after a move of each structural parameter, in its strides.
struct Likelihood<'a> {
    sample: &'a Sample<'a>,
    mixture: &'a Mixture,
    strides: &'a [f64],
}

impl Objective for Likelihood<'_> {
    fn value(&mut self, x: &[f64]) -> f64 {
        let mut moved = self.mixture.clone();
        for ((value, x), stride) in moved.structural.iter_mut().zip(x).zip(self.strides) {
            *value += x * stride;
        }
        self.sample.follow(&mut moved, &self.mixture.structural);
        self.sample.observed_log_likelihood(&self.sample.densities(&moved))
    }

    /// From finite differences. The exact Hessian would also be by each of the law's hundreds of cells.
    fn derivatives(&mut self, x: &[f64], gradient: &mut [f64], hessian: &mut [f64]) -> f64 {
        const STEP: f64 = SMOOTH_DIFFERENCE;
        let count = x.len();
        let centre = self.value(x);
        // The slope and the curvature along a move of all these parameters at once.
        let mut along = |parameters: &[usize]| {
            let [below, above] = [-STEP, STEP].map(|step| {
                let mut moved = x.to_vec();
                for &a in parameters {
                    moved[a] += step;
                }
                self.value(&moved)
            });
            ((above - below) / (2.0 * STEP), (above + below - 2.0 * centre) / (STEP * STEP))
        };
        for a in 0..count {
            (gradient[a], hessian[a * count + a]) = along(&[a]);
            for b in 0..a {
                let (_, of_both) = along(&[a, b]);
                let cross = 0.5 * (of_both - hessian[a * count + a] - hessian[b * count + b]);
                hessian[a * count + b] = cross;
                hessian[b * count + a] = cross;
            }
        }
        centre
    }
}
