//! Whether violations could have been foreseen.

use garch_core::Level;
use rand::rngs::Xoshiro256PlusPlus;
use rand::{Rng, RngExt, SeedableRng};

use crate::coverage::count;
use crate::error::{at_least, check, out_of_range};
use crate::numeric::{centred, dot, mean, normalized, simulated_p_value};
use crate::regression::{Explained, GramSchmidt};
use crate::{Error, Test};

/// How many draws make a simulated null law.
const DRAWS: usize = 999;
/// The dynamic quantile test turns on pairs of violations a few days apart. Its χ² law holds once this
/// many pairs are expected at each lag.
const ENOUGH_PAIRS: f64 = 10.0;
/// The work of the dynamic quantile test grows with the cube of its lags, and its power falls.
const MOST_LAGS: usize = 50;
/// The dynamic quantile test needs this many days beyond those that its lags take up.
const SPARE_DAYS: usize = 10;
/// The Weibull law's two parameters need two whole waits, which take three violations.
const FEWEST_VIOLATIONS: usize = 3;
/// Evenly spaced violations have no finite best Weibull shape, so the search stops at this one.
const GREATEST_SHAPE: f64 = 10.0;
/// Newton's method finds the Weibull shape from 1 within this many steps.
const NEWTON_STEPS: usize = 8;
/// A Newton step keeps at least this share of the shape, which therefore stays positive.
const LEAST_SHARE_KEPT: f64 = 0.3;

/// Draws of a statistic under the null. The seed is fixed, so the same data always give the same p-value.
fn null_law(mut draw: impl FnMut(&mut dyn Rng) -> f64) -> Vec<f64> {
    let mut rng = Xoshiro256PlusPlus::seed_from_u64(1);
    (0..DRAWS).map(|_| draw(&mut rng)).collect()
}

/// The days of violations that each come with probability `p`, in order.
fn days_at_rate(days: usize, p: f64, rng: &mut dyn Rng) -> Vec<usize> {
    // The calm days before each violation have a geometric law.
    let mut calm_days = || ((1.0 - rng.random::<f64>()).ln() / (-p).ln_1p()).min(days as f64) as usize;
    let mut chosen = Vec::new();
    let mut day = calm_days();
    while day < days {
        chosen.push(day);
        day += 1 + calm_days();
    }
    // One wait more is drawn and dropped. The simulated p-values depend on this use of the stream.
    calm_days();
    chosen
}

/// This many of the days, chosen at random, in order.
fn days_at_random(days: usize, count: usize, rng: &mut dyn Rng) -> Vec<usize> {
    let mut chosen = rand::seq::index::sample(rng, days, count).into_vec();
    chosen.sort_unstable();
    chosen
}

/// The days of the violations, in order.
fn days_of(hits: &[bool]) -> Vec<usize> {
    (0..hits.len()).filter(|&t| hits[t]).collect()
}

/// Engle and Manganelli's (2004) test: the violations, less their rate, regressed on a constant, the
/// VaR and their own `lags`. The p-value is simulated unless violations are so many that its χ² law
/// holds.
///
/// # Errors
///
/// - [`Error::Value`] if the lists differ in length, a VaR is not finite, or `lags` is above 50.
/// - [`Error::TooFew`] on fewer than `2·lags + 10` days.
///
/// # Examples
///
/// ```
/// use backtest::{Level, dynamic_quantile_test};
///
/// // The rate is right, but the violations come in pairs, two days apart.
/// let hits: Vec<bool> = (0..1000).map(|day| day % 200 == 50 || day % 200 == 52).collect();
/// let test = dynamic_quantile_test(&hits, &[2.0; 1000], Level::new(0.01)?, 4)?;
/// assert!(test.p_value < 0.01);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn dynamic_quantile_test(hits: &[bool], var: &[f64], level: Level, lags: usize) -> Result<Test, Error> {
    garch_core::Error::check_count("values in each list", hits.len(), var.len())?;
    if lags > MOST_LAGS {
        return Err(out_of_range("the number of lags", lags as f64, format!("at most {MOST_LAGS}")));
    }
    check(&[("the VaR", var)], 2 * lags + SPARE_DAYS)?;
    let days = hits.len();
    let p = level.probability();
    let regression = DynamicQuantile::new(var, p, lags);
    let test = regression.test(&days_of(hits));
    if days as f64 * p * p >= ENOUGH_PAIRS {
        return Ok(test);
    }
    let draws = null_law(|rng| regression.test(&days_at_rate(days, p, rng)).statistic);
    Ok(Test { p_value: simulated_p_value(test.statistic, &draws), ..test })
}

/// The part of the dynamic quantile regression that does not depend on the violations.
struct DynamicQuantile {
    /// The VaR less its mean, from day `lags` on: one value for each row of the regression.
    var: Vec<f64>,
    var_squares: f64,
    /// The rate that violations should have.
    p: f64,
    lags: usize,
}

impl DynamicQuantile {
    fn new(var: &[f64], p: f64, lags: usize) -> DynamicQuantile {
        let var = centred(&normalized(&var[lags..]));
        DynamicQuantile { var_squares: dot(&var, &var), var, p, lags }
    }

    /// The days of the regression that have a violation, or one among their lags, in order.
    fn days_near(&self, violation_days: &[usize]) -> Vec<usize> {
        let end = self.lags + self.var.len();
        let mut near = Vec::with_capacity(violation_days.len() * (self.lags + 1));
        let mut first_free = self.lags;
        for &day in violation_days {
            let reach = end.min(day + self.lags + 1);
            near.extend(first_free.max(day)..reach);
            first_free = reach;
        }
        near
    }

    /// The test of violations on these days, with the p-value of the χ² law.
    ///
    /// Calm days, with no violation within reach, differ only in their VaR. Rotating their rows leaves two
    /// that are not zero: one along the constant, and one across it. Those two end each column.
    fn test(&self, violation_days: &[usize]) -> Test {
        let near = self.days_near(violation_days);
        let calm_root = ((self.var.len() - near.len()) as f64).sqrt();

        let mut constant = vec![1.0; near.len() + 2];
        constant[near.len()..].copy_from_slice(&[calm_root, 0.0]);

        let mut var = Vec::with_capacity(near.len() + 2);
        var.extend(near.iter().map(|day| self.var[day - self.lags]));
        // The VaR sums to zero over all the rows.
        let calm_sum = -var.iter().sum::<f64>();
        let along = if calm_root > 0.0 { calm_sum / calm_root } else { 0.0 };
        let across = (self.var_squares - dot(&var, &var) - along * along).max(0.0).sqrt();
        var.extend([along, across]);

        let lagged_hits = |lag: usize, less: f64| -> Vec<f64> {
            // Both lists are in order, and every day that follows a violation by the lag is near, if it has a row.
            let mut marked =
                violation_days.iter().map(|day| day + lag).skip_while(|&day| day < self.lags).peekable();
            let near_rows = near.iter().map(|day| f64::from(marked.next_if_eq(day).is_some()) - less);
            near_rows.chain([-less * calm_root, 0.0]).collect()
        };
        let response = lagged_hits(0, self.p);
        let mut columns = vec![constant, var];
        columns.extend((1..=self.lags).map(|lag| lagged_hits(lag, 0.0)));

        let explained = Explained::by(&GramSchmidt::new(response, columns).effects);
        Test::chi_squared(explained.squares / (self.p * (1.0 - self.p)), explained.rank)
    }
}

/// Christoffersen and Pelletier's (2004) test that the waits between violations have no memory,
/// against a Weibull law. The first and last waits are censored.
///
/// The statistic is their likelihood ratio. Waits are whole days, which a Weibull law takes for a
/// memory, so the ratio is not χ² however many there are. The p-value therefore compares its signed
/// root, on both sides, with that of as many violations placed at random.
///
/// # Errors
///
/// [`Error::TooFew`] on fewer than 3 violations.
///
/// # Examples
///
/// ```
/// // All ten violations fall within one month of four years.
/// let hits: Vec<bool> = (0..1000).map(|day| (500..520).contains(&day) && day % 2 == 0).collect();
/// assert!(backtest::duration_test(&hits)?.p_value < 0.01);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn duration_test(hits: &[bool]) -> Result<Test, Error> {
    let days = hits.len();
    let violations = count(hits);
    at_least("violations", violations, FEWEST_VIOLATIONS)?;
    let root = signed_root(&days_of(hits), days);
    let draws = null_law(|rng| signed_root(&days_at_random(days, violations, rng), days));
    let centre = mean(&draws);
    let distances: Vec<f64> = draws.iter().map(|draw| (draw - centre).abs()).collect();
    Ok(Test { statistic: root * root, p_value: simulated_p_value((root - centre).abs(), &distances) })
}

/// The root of the likelihood ratio of Weibull waits against exponential ones. It is negative when the
/// shape is below 1, as clusters make it.
fn signed_root(violation_days: &[usize], days: usize) -> f64 {
    let waits = Waits::new(violation_days, days);
    let shape = waits.best_shape();
    let likelihood_ratio = 2.0 * (waits.profile_log_likelihood(shape) - waits.profile_log_likelihood(1.0));
    likelihood_ratio.max(0.0).sqrt().copysign(shape - 1.0)
}

/// The waits between violations, as the Weibull likelihood sees them.
struct Waits {
    /// How many waits are not censored.
    complete: f64,
    /// The sum of the logs of the waits that are not censored.
    sum_of_logs: f64,
    /// All the waits. Many are equal, so each length is taken once.
    lengths: Vec<Length>,
}

/// A length of wait, and how often it occurs.
struct Length {
    log: f64,
    frequency: f64,
}

/// `Σ wait^shape`, and its first two derivatives by the shape.
#[derive(Default)]
struct PowerSum {
    value: f64,
    first: f64,
    second: f64,
}

impl Waits {
    fn new(violation_days: &[usize], days: usize) -> Waits {
        let mut waits: Vec<usize> = violation_days.windows(2).map(|pair| pair[1] - pair[0]).collect();
        let complete = waits.len() as f64;
        let sum_of_logs = waits.iter().map(|&wait| (wait as f64).ln()).sum();
        let before_first = violation_days[0];
        let after_last = days - 1 - violation_days[violation_days.len() - 1];
        for censored in [before_first, after_last] {
            if censored > 0 {
                waits.push(censored);
            }
        }
        waits.sort_unstable();
        let lengths = waits
            .chunk_by(|a, b| a == b)
            .map(|equal| Length { log: (equal[0] as f64).ln(), frequency: equal.len() as f64 })
            .collect();
        Waits { complete, sum_of_logs, lengths }
    }

    fn power_sum(&self, shape: f64) -> PowerSum {
        let mut sum = PowerSum::default();
        for length in &self.lengths {
            let term = length.frequency * (shape * length.log).exp();
            sum.value += term;
            sum.first += term * length.log;
            sum.second += term * length.log * length.log;
        }
        sum
    }

    /// The log-likelihood, but for a constant, at this shape and its best scale, which has a closed form.
    fn profile_log_likelihood(&self, shape: f64) -> f64 {
        self.complete * (shape / self.power_sum(shape).value).ln() + shape * self.sum_of_logs
    }

    /// The shape at which the profile is highest.
    ///
    /// The profile is concave and its curvature costs nothing more, so Newton's method serves. With Brent's
    /// method, the test and its thousand searches take twice as long.
    fn best_shape(&self) -> f64 {
        let mut shape = 1.0f64;
        for _ in 0..NEWTON_STEPS {
            let sum = self.power_sum(shape);
            let mean_log = sum.first / sum.value;
            let slope = 1.0 / shape + self.sum_of_logs / self.complete - mean_log;
            let curvature = shape.powi(-2) + sum.second / sum.value - mean_log.powi(2);
            shape = (shape + slope / curvature).clamp(LEAST_SHARE_KEPT * shape, GREATEST_SHAPE);
        }
        shape
    }
}
