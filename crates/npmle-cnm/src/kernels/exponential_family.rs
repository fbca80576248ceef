//! Kernels whose log density is `constant + a·A(θ) + b·B(θ)`.

use std::fmt::Debug;

use simd_math::vectorize;

use super::bins::{Binned, Reduced, class_of, reduce};
use super::densities::{LN_ROOT_TAU, ln_choose};
use super::grid::{Peak, extremes, grid_around};
use crate::error::{COUNT, Error, FINITE, NON_NEGATIVE, POSITIVE, check_trials};
use crate::kernel::Kernel;
use crate::taylor::Taylor;
use crate::tuning::{
    COUNT_WIDTH, EDGE, LARGE_SAMPLE, LEAST_SCALE, LEAST_SPREAD, LOG_SCALE_STEP, SQUARE_BITS,
};

/// The law of an observation, which sets `A` and `B` and the meaning of `a` and `b`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
enum Law {
    /// `a·ln θ − b·θ`, for a count `a` in an exposure `b`.
    Poisson,
    /// `a·ln θ − b·θ`, for a waiting time `b`, with `a = 1`.
    Exponential,
    /// `a·ln θ + b·ln(1 − θ)`, for `a` successes and `b` failures in a fixed number of trials.
    Binomial,
    /// `a·ln θ + b·ln(1 − θ)`, for `b` failures before a fixed number `a` of successes.
    NegativeBinomial,
    /// `−a·ln θ − b/(2θ²)`, for a squared value `b`, with `a = 1`.
    NormalScale,
}

impl Law {
    /// The variance-stabilising transformation: the scale on which a kernel's width is the same at every point.
    fn stabilize(self, point: f64) -> f64 {
        match self {
            Law::Poisson => point.sqrt(),
            Law::Exponential | Law::NormalScale => point.ln(),
            Law::Binomial => point.sqrt().asin(),
            Law::NegativeBinomial => -point.sqrt().recip().acosh(),
        }
    }

    /// The inverse of [`Law::stabilize`].
    fn point_at(self, stabilized: f64) -> f64 {
        match self {
            Law::Poisson => stabilized * stabilized,
            Law::Exponential | Law::NormalScale => stabilized.exp(),
            Law::Binomial => stabilized.sin().powi(2),
            Law::NegativeBinomial => stabilized.cosh().powi(-2),
        }
    }
}

/// A sample, as each observation's constant and its sufficient statistics `a` and `b`.
#[derive(Clone, Debug)]
struct Family {
    law: Law,
    constant: Vec<f64>,
    a: Vec<f64>,
    b: Vec<f64>,
    range: (f64, f64),
}

impl Family {
    fn new(law: Law, constant: Vec<f64>, a: Vec<f64>, b: Vec<f64>) -> Family {
        let mut family = Family { law, constant, a, b, range: (0.0, 0.0) };
        family.range = extremes((0..family.a.len()).map(|i| family.best_point(i)));
        family
    }

    /// The point at which an observation is most likely.
    fn best_point(&self, i: usize) -> f64 {
        match self.law {
            Law::Poisson | Law::Exponential => self.a[i] / self.b[i],
            Law::Binomial | Law::NegativeBinomial => self.a[i] / (self.a[i] + self.b[i]),
            Law::NormalScale => self.b[i].sqrt(),
        }
    }

    /// An observation's peak, on the variance-stabilising scale.
    fn peak(&self, i: usize) -> Peak {
        let (lower, _) = self.range;
        let size = match self.law {
            Law::Poisson => self.b[i],
            Law::Binomial => self.a[i] + self.b[i],
            Law::Exponential | Law::NegativeBinomial | Law::NormalScale => self.a[i],
        };
        Peak { centre: self.law.stabilize(self.best_point(i).max(lower)), width: COUNT_WIDTH / size.sqrt() }
    }

    /// The natural parameters `A(θ)` and `B(θ)`.
    fn natural_parameters(&self, point: f64) -> (Taylor, Taylor) {
        if point < 0.0 {
            return (Taylor::UNDEFINED, Taylor::UNDEFINED);
        }
        let (_, upper) = self.range;
        let minus_point = Taylor { value: -point, slope: -1.0, curvature: 0.0 };
        match self.law {
            Law::Poisson => {
                let least = EDGE * upper.clamp(LEAST_SPREAD, 1.0);
                (Taylor::ln(point.max(least)), minus_point)
            }
            Law::Exponential => (Taylor::ln(point), minus_point),
            Law::Binomial | Law::NegativeBinomial => {
                let least = EDGE * upper.max(LEAST_SPREAD);
                let failure =
                    if point > 1.0 { Taylor::UNDEFINED } else { Taylor::ln((1.0 - point).max(EDGE)) };
                (Taylor::ln(point.max(least)), Taylor { slope: -failure.slope, ..failure })
            }
            Law::NormalScale => {
                let minus_half_precision = Taylor {
                    value: -0.5 / point.powi(2),
                    slope: point.powi(-3),
                    curvature: -3.0 * point.powi(-4),
                };
                (Taylor::ln(point).negated(), minus_half_precision)
            }
        }
    }

    /// Writes `of_constant·constant + of_a·a + of_b·b` for each observation.
    fn combine(&self, of_constant: f64, of_a: f64, of_b: f64, out: &mut [f64]) {
        let terms = self.a.iter().zip(&self.b).zip(&self.constant);
        vectorize!(|_zero| {
            // Local copies stay in registers, where the captured ones would be read again after each store.
            let weights = [of_constant, of_a, of_b];
            for (out, ((a, b), constant)) in out.iter_mut().zip(terms) {
                *out = weights[0] * constant + a * weights[1] + b * weights[2];
            }
        });
    }
}

impl Kernel for Family {
    fn observations(&self) -> usize {
        self.a.len()
    }

    fn range(&self, _: &[f64]) -> (f64, f64) {
        self.range
    }

    fn log_density(&self, point: f64, _: &[f64], out: &mut [f64]) {
        let (of_a, of_b) = self.natural_parameters(point);
        self.combine(1.0, of_a.value, of_b.value, out);
    }

    fn derivatives(&self, point: f64, _: &[f64], [value, first, second]: [&mut [f64]; 3]) {
        let (of_a, of_b) = self.natural_parameters(point);
        self.combine(1.0, of_a.value, of_b.value, value);
        self.combine(0.0, of_a.slope, of_b.slope, first);
        self.combine(0.0, of_a.curvature, of_b.curvature, second);
    }

    /// Even on the scale that makes the kernel's width the same everywhere.
    fn grid(&self, _: &[f64]) -> Vec<f64> {
        let (lower, upper) = self.range;
        let first = self.law.stabilize(lower);
        let last = self.law.stabilize(upper);
        let positions: Vec<f64> = if self.law == Law::NormalScale {
            (1..)
                .map(|k| first + LOG_SCALE_STEP * f64::from(k))
                .take_while(|&position| position < last)
                .collect()
        } else {
            grid_around((0..self.a.len()).map(|i| self.peak(i)), (first, last))
        };
        // The way there and back is rounded, so the ends are put in as they are.
        let mut grid = vec![lower];
        for position in positions {
            let point = self.law.point_at(position);
            if first < position && position < last && lower < point && point < upper {
                grid.push(point);
            }
        }
        grid.push(upper);
        grid
    }

    /// For a scale, bins of a quarter of an octave in the squares, or an eighth in a large sample.
    fn coarsen(&self, frequencies: &[f64]) -> Option<(Box<dyn Kernel>, Vec<f64>)> {
        if self.law != Law::NormalScale {
            return None;
        }
        let (lower, _) = self.range;
        let bits = if self.b.len() < LARGE_SAMPLE { SQUARE_BITS } else { SQUARE_BITS + 1 };
        // No kernel is narrow enough to tell apart squares far under the least variance, so they share a bin.
        let binned = self.b.iter().zip(frequencies).map(|(&square, &frequency)| Binned {
            bin: (class_of(square + lower * lower, bits), 0),
            value: square,
            companion: 1.0,
            frequency,
        });
        let Reduced { values: mut b, companions: a, frequencies } = reduce(binned)?;
        for square in &mut b {
            *square = square.max(0.0);
        }
        let constant = vec![self.constant[0]; a.len()];
        Some((Box::new(Family { constant, a, b, ..*self }), frequencies))
    }
}

/// Counts that are Poisson with mean `θ · exposure`. Without exposures, each is 1.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::poisson(&[2.0, 7.0], Some(&[1.0, 3.0]))?)?;
/// assert!((fit.support()[0] - 2.25).abs() < 1e-4); // 9 events in 4 years
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a count is not a whole number from 0, or an exposure is not positive.
pub fn poisson(
    counts: &[f64],
    exposures: Option<&[f64]>,
) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", counts, counts.len())?;
    let exposures = POSITIVE.or_ones("the exposure", exposures, counts.len())?;
    let constant = counts.iter().zip(&exposures).map(|(y, t)| y * t.ln() - libm::lgamma(y + 1.0)).collect();
    Ok(Family::new(Law::Poisson, constant, counts.to_vec(), exposures))
}

/// Successes in a number of trials, each with probability `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::binomial(&[3.0, 4.0], &[10.0, 10.0])?)?;
/// assert!((fit.support()[0] - 0.35).abs() < 1e-4); // 7 of 20
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the lists are empty or unequal, a count is not whole, or a row has no trials or more successes than trials.
pub fn binomial(successes: &[f64], trials: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    check_trials(successes, trials)?;
    let constant = successes.iter().zip(trials).map(|(&y, &n)| ln_choose(n, y)).collect();
    let failures = successes.iter().zip(trials).map(|(y, n)| n - y).collect();
    Ok(Family::new(Law::Binomial, constant, successes.to_vec(), failures))
}

/// Failures before the first success, at probability `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::geometric(&[2.0, 4.0])?)?;
/// assert!((fit.support()[0] - 0.25).abs() < 1e-4); // 2 successes in 8 trials
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, or a count is not a whole number from 0.
pub fn geometric(failures: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    negative_binomial(failures, 1.0)
}

/// Failures before success number `size`, at probability `θ`. The size need not be whole.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::negative_binomial(&[5.0, 7.0], 4.0)?)?;
/// assert!((fit.support()[0] - 0.4).abs() < 1e-4); // 8 successes in 20 trials
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, a count is not a whole number from 0, or the size is not positive.
pub fn negative_binomial(failures: &[f64], size: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    COUNT.check("the count", failures, failures.len())?;
    POSITIVE.check("the size", &[size], 1)?;
    let constant = failures.iter().map(|&y| ln_choose(y + size - 1.0, y)).collect();
    Ok(Family::new(Law::NegativeBinomial, constant, vec![size; failures.len()], failures.to_vec()))
}

/// Positive waiting times with rate `θ`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let fit = Solver::new().solve(&kernels::exponential(&[1.0, 3.0])?)?;
/// assert!((fit.support()[0] - 0.5).abs() < 1e-4); // 2 events in a time of 4
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, or a time is not positive and finite.
pub fn exponential(times: &[f64]) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    POSITIVE.check("the time", times, times.len())?;
    Ok(Family::new(Law::Exponential, vec![0.0; times.len()], vec![1.0; times.len()], times.to_vec()))
}

/// Normal values with mean zero and standard deviation `θ`, which is at least `floor`.
///
/// ```
/// use npmle_cnm::{Solver, kernels};
///
/// let values = [0.0, 5.0, -5.0];
/// let fit = Solver::new().solve(&kernels::normal_scale(&values, 0.1)?)?;
/// assert_eq!(fit.support()[0], 0.1); // the zero asks for the least scale that it may have
/// assert!(kernels::normal_scale(&values, 0.0).is_err());
/// # Ok::<(), npmle_cnm::Error>(())
/// ```
///
/// # Errors
///
/// If the list is empty, a value is not finite, or the floor is negative. With a floor of zero, also if a value is
/// zero, since the likelihood then has no bound.
pub fn normal_scale(values: &[f64], floor: f64) -> Result<impl Kernel + Clone + Debug + use<>, Error> {
    FINITE.check("the value", values, values.len())?;
    NON_NEGATIVE.check("the floor", &[floor], 1)?;
    let len = values.len();
    let squares = values.iter().map(|x| x * x).collect();
    let mut family = Family::new(Law::NormalScale, vec![-LN_ROOT_TAU; len], vec![1.0; len], squares);
    let (lower, upper) = family.range;
    if lower.max(floor) <= LEAST_SCALE {
        return Err(Error::unsolvable(
            "a value is zero, so the likelihood has no bound: set a floor on the scale",
        ));
    }
    family.range = (lower.max(floor), upper.max(floor));
    Ok(family)
}
