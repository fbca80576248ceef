//! A recursion in which a run of returns of one sign raises the variance, after Zumbach (2010) and Guyon and
//! Lekeufack (2023).

use std::f64::consts::FRAC_2_PI;
use std::sync::Arc;

use super::lags::{USUAL_ALPHA, USUAL_BETA};
use crate::recursion::order::GREATEST_BETA;
use crate::{Day, Dynamics, Expr, Parameter, Real, Shocks, Variance};

/// The square of this is GARCH's least omega.
const LEAST_OMEGA: f64 = 1e-4;
/// Far beyond any estimate. It only keeps a climb finite.
const GREATEST_WEIGHT: f64 = 10.0;
/// The slow average lasts at least this many days, so that it is never taken for the fast one.
const LEAST_SLOW_DAYS: f64 = 20.0;
/// The fast average and the trend last at most this many days.
const MOST_FAST_DAYS: f64 = 200.0;

/// The variance is the square of a level, which follows the sizes of past residuals, plus that of their trend.
///
/// ```text
/// a′ = phi1·a + (1 − phi1)·|e|          a slow average of the sizes
/// b′ = phi2·b + (1 − phi2)·|e|          a fast one
/// T′ = lambda·T + √(1 − lambda²)·e      the trend
/// L = omega + kappa1·a + kappa2·b
/// h = L² + alpha·(T − theta·L)²
/// ```
///
/// So five falls in a row count for more than five days of the same size that cancel. A positive theta makes a
/// falling trend count for more than a rising one. On the first day `T` is zero.
///
/// ```
/// use garch_core::{Mean, Process, StartRule, Trend};
///
/// let process = Process::new(Mean::zero(), Trend::new(), StartRule::Sample)?;
/// let parameters = [0.1, 0.98, 0.5, 0.9, 0.5, 0.9, 0.15, 0.0];
/// let after = |returns: &[f64]| process.paths(&parameters, returns).map(|paths| paths.variances()[4]);
/// assert!(after(&[1.0, 1.0, 1.0, 1.0, 0.0])? > 1.2 * after(&[1.0, -1.0, 1.0, -1.0, 0.0])?);
/// # Ok::<(), garch_core::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Trend {
    /// Whether the day's measure takes a share of each average. The shares are the last two parameters.
    is_measured: bool,
}

struct Weights<R> {
    omega: R,
    /// The slow average's, and the fast one's.
    phi: [R; 2],
    kappa: [R; 2],
    lambda: R,
    alpha: R,
    theta: R,
}

/// The place of the first share of a measure.
const MEASURES: usize = 8;

fn named<R: Copy>(values: &[R]) -> Weights<R> {
    Weights {
        omega: values[0],
        phi: [values[1], values[3]],
        kappa: [values[2], values[4]],
        lambda: values[5],
        alpha: values[6],
        theta: values[7],
    }
}

/// The mean size of a normal residual of this variance.
fn usual_size(variance: Expr<'_>) -> Expr<'_> {
    variance.sqrt() * FRAC_2_PI.sqrt()
}

impl Trend {
    /// The recursion, which has no other order than (1,1).
    pub fn new() -> Trend {
        Trend::default()
    }
}

impl Variance for Trend {
    fn name(&self) -> &str {
        "trend"
    }

    fn order(&self) -> (usize, usize) {
        (1, 1)
    }

    fn parameters(&self) -> Vec<Parameter> {
        let values = self.start_like(USUAL_ALPHA, USUAL_BETA);
        let start = named(&values);
        let greatest_fast = 1.0 - 1.0 / MOST_FAST_DAYS;
        let mut all = vec![
            Parameter::new("omega", start.omega).between(LEAST_OMEGA, GREATEST_WEIGHT),
            Parameter::new("phi1", start.phi[0]).between(1.0 - 1.0 / LEAST_SLOW_DAYS, GREATEST_BETA),
            Parameter::new("kappa1", start.kappa[0]).between(0.0, GREATEST_WEIGHT),
            Parameter::new("phi2", start.phi[1]).between(0.0, greatest_fast),
            Parameter::new("kappa2", start.kappa[1]).between(0.0, GREATEST_WEIGHT),
            Parameter::new("lambda", start.lambda).between(0.0, greatest_fast),
            Parameter::new("alpha", start.alpha).between(0.0, GREATEST_WEIGHT),
            Parameter::new("theta", start.theta).between(-GREATEST_WEIGHT, GREATEST_WEIGHT).neutral_at(0.0),
        ];
        if self.is_measured {
            all.extend(
                ["measure1", "measure2"]
                    .map(|name| Parameter::new(name, 0.0).between(0.0, 1.0).neutral_at(0.0)),
            );
        }
        all
    }

    /// The whole of the next variance, since the past reaches it only through the extras.
    fn news<'g>(&self, parameters: &[Expr<'g>], _: usize, day: Day<'g>) -> Expr<'g> {
        let Weights { omega, kappa, alpha, theta, .. } = named(parameters);
        let next = self.next_extras(parameters, day);
        let level = (omega + kappa[0] * next[0] + kappa[1] * next[1]).junction();
        level.square() + alpha * (next[2].junction() - theta * level).square()
    }

    fn step<'g>(&self, _: &[Expr<'g>], news: Expr<'g>, _: &[Expr<'g>]) -> Expr<'g> {
        news
    }

    fn first_extras<'g>(&self, _: &[Expr<'g>], h: Expr<'g>) -> Vec<Expr<'g>> {
        vec![usual_size(h), usual_size(h), h.constant(0.0)]
    }

    fn next_extras<'g>(&self, parameters: &[Expr<'g>], day: Day<'g>) -> Vec<Expr<'g>> {
        let Weights { phi, lambda, .. } = named(parameters);
        let average = |i: usize| {
            let mut size = day.residual.abs();
            if self.is_measured {
                size = size + parameters[MEASURES + i] * (usual_size(day.measure) - size);
            }
            phi[i] * day.extras()[i] + (1.0 - phi[i]) * size
        };
        vec![average(0), average(1), lambda * day.extras()[2] + (1.0 - lambda.square()).sqrt() * day.residual]
    }

    fn rescale<'g>(&self, parameters: &mut [Expr<'g>], factor: f64) {
        parameters[0] = parameters[0] * factor;
    }

    /// The state does not say where the averages and the trend stand, so a sample starts at the variance that it has.
    fn expected_news<'g>(&self, _: &[Expr<'g>], _: usize, h: Expr<'g>, _: Shocks<'_, 'g>) -> Expr<'g> {
        h
    }

    /// A trend that is zero on average still adds to the variance, which no linear form shows.
    fn has_persistence(&self) -> bool {
        false
    }

    fn dynamics(&self) -> Dynamics {
        Dynamics::General
    }

    fn start_like(&self, alpha: f64, beta: f64) -> Vec<f64> {
        /// GARCH's past shocks explain the share `alpha/(1 − beta)` of its variance. A start leaves omega a little.
        const MOST_EXPLAINED: f64 = 0.9;
        /// The trend's part of that, and the slow average's phi, as in the usual fit.
        const OF_TREND: f64 = 0.15;
        const SLOW_PHI: f64 = 0.985;
        let explained = (alpha / (1.0 - beta)).clamp(0.0, MOST_EXPLAINED);
        let level = (1.0 - OF_TREND * explained).sqrt();
        let kappa = 0.5 * explained * level / FRAC_2_PI.sqrt();
        let fast = beta.min(1.0 - 1.0 / LEAST_SLOW_DAYS);
        let mut values =
            vec![(1.0 - explained) * level, SLOW_PHI, kappa, fast, kappa, fast, OF_TREND * explained, 0.0];
        if self.is_measured {
            values.extend([0.0; 2]);
        }
        values
    }

    /// The first variance would have to change too.
    fn multiply_variance(&self, _: &mut [f64], _: f64) -> bool {
        false
    }

    fn measured(&self) -> Option<Arc<dyn Variance>> {
        Some(Arc::new(Trend { is_measured: true }))
    }
}
