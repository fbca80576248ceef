//! The small pieces of statistics that the tests share.

pub(crate) use simd_math::dot;
use statrs::function::beta::beta_reg;
use statrs::function::gamma::gamma_ur;

/// A χ² statistic this small has a p-value of 1 to rounding, and `gamma_ur` refuses zero.
const NEGLIGIBLE_STATISTIC: f64 = 1e-30;
/// With more degrees of freedom Student's t is in effect normal, and `beta_reg` only loses digits.
const MOST_DEGREES_OF_FREEDOM: f64 = 1e5;
/// Statistics that are this close are one value reached by two orders of arithmetic.
const TIE_TOLERANCE: f64 = 1e-9;

/// A test's statistic, and the probability of one as extreme if the forecasts are right.
///
/// ```
/// use backtest::{Level, Test, christoffersen};
///
/// // One violation in 100 days is just what a 1% VaR promises.
/// let hits: Vec<bool> = (0..100).map(|day| day == 50).collect();
/// let test: Test = christoffersen(&hits, Level::new(0.01)?)?.unconditional;
/// assert_eq!((test.statistic, test.p_value), (0.0, 1.0));
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Test {
    /// The statistic.
    pub statistic: f64,
    /// The p-value.
    pub p_value: f64,
}

impl Test {
    /// A statistic with the upper tail of the χ² law as its p-value.
    pub(crate) fn chi_squared(statistic: f64, degrees_of_freedom: usize) -> Test {
        let p_value = if statistic <= NEGLIGIBLE_STATISTIC {
            1.0
        } else if statistic == f64::INFINITY {
            0.0
        } else if degrees_of_freedom == 1 {
            libm::erfc((0.5 * statistic).sqrt())
        } else {
            gamma_ur(0.5 * degrees_of_freedom as f64, 0.5 * statistic)
        };
        Test { statistic: statistic.max(0.0), p_value }
    }

    /// A statistic with both tails of Student's t as its p-value.
    pub(crate) fn student(statistic: f64, degrees_of_freedom: usize) -> Test {
        let nu = (degrees_of_freedom as f64).min(MOST_DEGREES_OF_FREEDOM);
        let x = nu / (nu + statistic * statistic);
        let p_value = if x.is_nan() { 1.0 } else { beta_reg(0.5 * nu, 0.5, x) };
        Test { statistic, p_value }
    }
}

/// Whether a statistic is at least as large as the observed one, but for rounding.
pub(crate) fn reaches(statistic: f64, observed: f64) -> bool {
    statistic >= observed - TIE_TOLERANCE
}

/// The p-value of a statistic among draws from its null law. It counts as one of them, which makes
/// the test exact for any number of draws.
pub(crate) fn simulated_p_value(observed: f64, draws: &[f64]) -> f64 {
    let as_large = draws.iter().filter(|&&draw| reaches(draw, observed)).count();
    (as_large + 1) as f64 / (draws.len() + 1) as f64
}

pub(crate) fn mean(values: &[f64]) -> f64 {
    values.iter().sum::<f64>() / values.len() as f64
}

/// The values less their mean. Constant values give exact zeros, however the mean rounds.
pub(crate) fn centred(values: &[f64]) -> Vec<f64> {
    if values.iter().all(|&value| value == values[0]) {
        return vec![0.0; values.len()];
    }
    let centre = mean(values);
    values.iter().map(|value| value - centre).collect()
}

/// The values over the largest of their sizes, so that no power of them overflows.
pub(crate) fn normalized(values: &[f64]) -> Vec<f64> {
    let size = values.iter().fold(f64::MIN_POSITIVE, |size, value| size.max(value.abs()));
    values.iter().map(|value| value / size).collect()
}

/// `x·ln y`, with `0·ln 0 = 0`.
pub(crate) fn x_ln_y(x: f64, y: f64) -> f64 {
    if x == 0.0 { 0.0 } else { x * y.ln() }
}

/// The log of the binomial coefficient.
pub(crate) fn ln_choose(n: usize, k: usize) -> f64 {
    let ln_factorial = |n: usize| libm::lgamma(n as f64 + 1.0);
    ln_factorial(n) - ln_factorial(k) - ln_factorial(n - k)
}

/// The probability of `k` successes in `n` trials that each succeed with probability `p`.
pub(crate) fn binomial_mass(n: usize, k: usize, p: f64) -> f64 {
    (ln_choose(n, k) + k as f64 * p.ln() + (n - k) as f64 * (-p).ln_1p()).exp()
}
