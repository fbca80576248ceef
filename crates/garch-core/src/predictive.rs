//! A law on the real line, and the risk figures that follow from it.

use std::fmt::Debug;

use rand::distr::Open01;
use rand::{Rng, RngExt};

use crate::numeric::quadrature::integrate;
use crate::{Level, Position, Risk};

/// The law of a shock, or of tomorrow's return.
///
/// Only the log density is required. The rest is then found by quadrature, which assumes a spread
/// not far from 1; override what has a closed form.
///
/// ```
/// use garch_core::{Level, Position, Predictive};
///
/// #[derive(Debug)]
/// struct Laplace;
///
/// impl Predictive for Laplace {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -x.abs() - 2f64.ln()
///     }
/// }
///
/// let risk = Laplace.risk(Level::new(0.01)?, Position::Long);
/// assert!((risk.var - 50f64.ln()).abs() < 1e-9);
/// assert!((risk.es.unwrap() - (risk.var + 1.0)).abs() < 1e-9);
/// # Ok::<(), garch_core::Error>(())
/// ```
pub trait Predictive: Debug + Send + Sync {
    /// The log density: `−∞` outside the support. At an atom, the log of its mass.
    fn ln_pdf(&self, x: f64) -> f64;

    /// The density.
    fn pdf(&self, x: f64) -> f64 {
        self.ln_pdf(x).exp()
    }

    /// The ends of the support.
    fn support(&self) -> (f64, f64) {
        (f64::NEG_INFINITY, f64::INFINITY)
    }

    /// Where quadrature should split its range: at kinks and sharp peaks.
    fn breakpoints(&self) -> Vec<f64> {
        vec![0.0]
    }

    /// The order from which moments are infinite.
    fn tail_index(&self) -> f64 {
        f64::INFINITY
    }

    /// `P(X ≤ x)`.
    fn cdf(&self, x: f64) -> f64 {
        if x > 0.0 { 1.0 - mass(self, x, f64::INFINITY) } else { mass(self, f64::NEG_INFINITY, x) }
    }

    /// `P(X > x)`, accurate far into the right tail.
    fn sf(&self, x: f64) -> f64 {
        if x > 0.0 { mass(self, x, f64::INFINITY) } else { 1.0 - self.cdf(x) }
    }

    /// The least `x` with `cdf(x) ≥ p`. At or beyond 0 and 1, the ends of the support.
    fn quantile(&self, p: f64) -> f64 {
        invert(self, p, 0.0, 1.0)
    }

    /// `E[X; X ≤ x]`. `None` for a law with no mean.
    fn partial_mean(&self, x: f64) -> Option<f64> {
        self.mean().map(|mean| {
            if x > 0.0 {
                mean - expectation(self, &|x| x, x, f64::INFINITY)
            } else {
                expectation(self, &|x| x, f64::NEG_INFINITY, x)
            }
        })
    }

    /// The mean, if there is one.
    fn mean(&self) -> Option<f64> {
        moment(self, 0.0, 1)
    }

    /// The variance, if it is finite.
    fn variance(&self) -> Option<f64> {
        moment(self, self.mean()?, 2)
    }

    /// The skewness, if there is one.
    fn skewness(&self) -> Option<f64> {
        Some(moment(self, self.mean()?, 3)? / self.variance()?.powf(1.5))
    }

    /// The kurtosis less 3, if it is finite.
    fn excess_kurtosis(&self) -> Option<f64> {
        Some(moment(self, self.mean()?, 4)? / self.variance()?.powi(2) - 3.0)
    }

    /// One random draw.
    fn sample(&self, rng: &mut dyn Rng) -> f64 {
        self.quantile(rng.sample(Open01))
    }

    /// Value at risk and expected shortfall.
    fn risk(&self, level: Level, position: Position) -> Risk {
        let tail = level.probability();
        let p = if position == Position::Long { tail } else { 1.0 - tail };
        let quantile = self.quantile(p);
        // The mean of the lowest share p. The second term takes back what an atom adds beyond it.
        let below = self.partial_mean(quantile).map(|sum| sum - quantile * (self.cdf(quantile) - p));
        let es = match position {
            Position::Long => below.map(|below| -below / tail),
            Position::Short => below.zip(self.mean()).map(|(below, mean)| (mean - below) / tail),
        };
        Risk::new(level, position, position.loss(quantile), es)
    }
}

/// `E[f(X); lower < X < upper]` by quadrature.
///
/// ```
/// #[derive(Debug)]
/// struct Normal;
///
/// impl garch_core::Predictive for Normal {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -0.5 * (x * x + std::f64::consts::TAU.ln())
///     }
/// }
///
/// let mean_gain = garch_core::numeric::expectation(&Normal, &|x| x, 0.0, f64::INFINITY);
/// assert!((mean_gain - 0.398_942_280_4).abs() < 1e-9); // 1/√(2π)
/// ```
pub fn expectation<P: Predictive + ?Sized>(law: &P, f: &dyn Fn(f64) -> f64, lower: f64, upper: f64) -> f64 {
    let (first, last) = law.support();
    let term = |x: f64| match law.pdf(x) {
        0.0 => 0.0,
        density => f(x) * density,
    };
    integrate(&term, lower.max(first), upper.min(last), &law.breakpoints())
}

fn mass<P: Predictive + ?Sized>(law: &P, lower: f64, upper: f64) -> f64 {
    if lower.is_nan() || upper.is_nan() {
        f64::NAN
    } else {
        expectation(law, &|_| 1.0, lower, upper).min(1.0)
    }
}

fn moment<P: Predictive + ?Sized>(law: &P, about: f64, order: i32) -> Option<f64> {
    let power = |x: f64| (x - about).powi(order);
    (law.tail_index() > order.into()).then(|| expectation(law, &power, f64::NEG_INFINITY, f64::INFINITY))
}

/// The quantile of a continuous law, searched from `guess` in steps of about `spread`.
///
/// Each value of the distribution function may cost a quadrature, so this takes Newton steps with the density, and
/// needs no bracket to start from.
///
/// ```
/// #[derive(Debug)]
/// struct Normal;
///
/// impl garch_core::Predictive for Normal {
///     fn ln_pdf(&self, x: f64) -> f64 {
///         -0.5 * (x * x + std::f64::consts::TAU.ln())
///     }
/// }
///
/// assert!((garch_core::numeric::invert(&Normal, 0.975, 0.0, 1.0) - 1.959_964).abs() < 1e-6);
/// ```
pub fn invert<P: Predictive + ?Sized>(law: &P, p: f64, guess: f64, spread: f64) -> f64 {
    /// Enough to double the reach past any quantile, and then to halve a bracket to nothing.
    const MOST_STEPS: usize = 200;
    /// From this relative error in the tail, one more Newton step reaches rounding error.
    const NEAR: f64 = 1e-9;
    let (mut lower, mut upper) = law.support();
    if p.is_nan() {
        return p;
    } else if p <= 0.0 {
        return lower;
    } else if p >= 1.0 {
        return upper;
    }
    // Newton's method on the log of the nearer tail, which is close to a straight line.
    let (sign, target) = if p <= 0.5 { (1.0, p.ln()) } else { (-1.0, (1.0 - p).ln()) };
    let mut x = inside(guess, lower, upper, spread);
    let mut reach = 2.0 * spread;
    for _ in 0..MOST_STEPS {
        let tail = if sign > 0.0 { law.cdf(x) } else { law.sf(x) };
        let gap = sign * (tail.ln() - target);
        let step = -gap * tail / law.pdf(x);
        if gap.abs() < NEAR {
            return if step.is_finite() { x + step } else { x };
        }
        if gap > 0.0 {
            upper = x;
        } else {
            lower = x;
        }
        let next = inside(x + step.clamp(-reach, reach), lower, upper, reach);
        if next == x {
            break;
        }
        x = next;
        reach *= 2.0;
    }
    x
}

/// `x` if it lies within the bracket. Otherwise the bracket's middle, or `reach` from its one finite end.
fn inside(x: f64, lower: f64, upper: f64, reach: f64) -> f64 {
    if lower < x && x < upper {
        return x;
    }
    match (lower.is_finite(), upper.is_finite()) {
        (true, true) => 0.5 * (lower + upper),
        (true, false) => lower + reach,
        (false, true) => upper - reach,
        (false, false) => 0.0,
    }
}
