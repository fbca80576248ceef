//! What is left in standardised residuals.

use crate::error::{at_least, check};
use crate::numeric::{centred, dot, mean, normalized};
use crate::regression::{Explained, GramSchmidt, regress};
use crate::{Error, Test};

/// The sign bias regression has four coefficients, and needs a few degrees of freedom beyond them.
const FEWEST_FOR_SIGN_BIAS: usize = 10;

/// The deviations from the mean, in units that cannot overflow.
fn deviations(values: &[f64], needed: usize) -> Result<Vec<f64>, Error> {
    check(&[("the residual", values)], needed)?;
    let deviations = centred(&normalized(values));
    if !(dot(&deviations, &deviations) > 0.0) {
        return Err(Error::NoVariation { what: "residuals".into() });
    }
    Ok(deviations)
}

/// The shape of a sample.
///
/// ```
/// let shape = backtest::moments(&[-1.0, 1.0, -1.0, 1.0])?;
/// assert_eq!((shape.skewness, shape.excess_kurtosis), (0.0, -2.0));
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct Moments {
    /// The skewness.
    pub skewness: f64,
    /// The kurtosis less 3.
    pub excess_kurtosis: f64,
}

/// The sample's skewness and kurtosis, with no correction for its size.
///
/// # Errors
///
/// - [`Error::TooFew`] on fewer than two values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// // A Bernoulli law with p = 1/4 has skewness 2/√3.
/// let shape = backtest::moments(&[0.0, 0.0, 0.0, 1.0])?;
/// assert!((shape.skewness - 2.0 / 3f64.sqrt()).abs() < 1e-12);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn moments(values: &[f64]) -> Result<Moments, Error> {
    let deviations = deviations(values, 2)?;
    let moment = |power: i32| mean(&deviations.iter().map(|x| x.powi(power)).collect::<Vec<f64>>());
    let second = moment(2);
    let third = moment(3);
    let fourth = moment(4);
    Ok(Moments { skewness: third / second.powf(1.5), excess_kurtosis: fourth / (second * second) - 3.0 })
}

/// The autocorrelations at lags 1 to `lags`.
///
/// # Errors
///
/// - [`Error::TooFew`] if `lags` is zero, or there are fewer than `lags + 2` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// assert_eq!(backtest::autocorrelations(&[1.0, -1.0, 1.0, -1.0], 2)?, [-0.75, 0.5]);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn autocorrelations(values: &[f64], lags: usize) -> Result<Vec<f64>, Error> {
    at_least("lags", lags, 1)?;
    let x = deviations(values, lags.saturating_add(2))?;
    let total = dot(&x, &x);
    Ok((1..=lags).map(|lag| dot(&x, &x[lag..]) / total).collect())
}

/// Box and Pierce's test of the [`autocorrelations`] `rₖ`: `n·Σ rₖ²`, against χ² with `lags` degrees of
/// freedom.
///
/// # Errors
///
/// - [`Error::TooFew`] if `lags` is zero, or there are fewer than `lags + 2` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// let test = backtest::box_pierce(&[1.0, -1.0, 1.0, -1.0], 1)?;
/// assert_eq!(test.statistic, 4.0 * 0.75 * 0.75);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn box_pierce(values: &[f64], lags: usize) -> Result<Test, Error> {
    box_pierce_after_arma(values, lags, 0)
}

/// [`box_pierce`] for the residuals of a mean with `fitted` estimated AR and MA terms. Each takes up
/// one degree of freedom, so `lags` must be more than `fitted`.
///
/// # Errors
///
/// - [`Error::TooFew`] unless `lags` is more than `fitted`, and there are at least `lags + 2` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// use backtest::{box_pierce, box_pierce_after_arma};
///
/// let residuals = [0.3, -1.2, 0.8, 0.1, -0.4, 1.5, -0.9, 0.2];
/// let plain = box_pierce(&residuals, 3)?;
/// let after_ar1 = box_pierce_after_arma(&residuals, 3, 1)?;
/// assert_eq!(after_ar1.statistic, plain.statistic);
/// assert!(after_ar1.p_value < plain.p_value);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn box_pierce_after_arma(residuals: &[f64], lags: usize, fitted: usize) -> Result<Test, Error> {
    at_least("lags", lags, fitted.saturating_add(1))?;
    let correlations = autocorrelations(residuals, lags)?;
    Ok(Test::chi_squared(residuals.len() as f64 * dot(&correlations, &correlations), lags - fitted))
}

/// Ljung and Box's form of [`box_pierce`], which is better in small samples: `n·(n + 2)·Σ rₖ²/(n − k)`.
///
/// # Errors
///
/// - [`Error::TooFew`] if `lags` is zero, or there are fewer than `lags + 2` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// let test = backtest::ljung_box(&[1.0, -1.0, 1.0, -1.0], 1)?;
/// assert_eq!(test.statistic, 4.0 * 6.0 * 0.75 * 0.75 / 3.0);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn ljung_box(values: &[f64], lags: usize) -> Result<Test, Error> {
    ljung_box_after_arma(values, lags, 0)
}

/// [`ljung_box`] for the residuals of a mean with `fitted` estimated AR and MA terms. Each takes up
/// one degree of freedom, so `lags` must be more than `fitted`.
///
/// # Errors
///
/// - [`Error::TooFew`] unless `lags` is more than `fitted`, and there are at least `lags + 2` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values are constant.
///
/// # Examples
///
/// ```
/// use backtest::{ljung_box, ljung_box_after_arma};
///
/// let residuals = [0.3, -1.2, 0.8, 0.1, -0.4, 1.5, -0.9, 0.2];
/// let plain = ljung_box(&residuals, 3)?;
/// let after_ar1 = ljung_box_after_arma(&residuals, 3, 1)?;
/// assert_eq!(after_ar1.statistic, plain.statistic);
/// assert!(after_ar1.p_value < plain.p_value);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn ljung_box_after_arma(residuals: &[f64], lags: usize, fitted: usize) -> Result<Test, Error> {
    at_least("lags", lags, fitted.saturating_add(1))?;
    let len = residuals.len() as f64;
    let mut sum = 0.0;
    for (i, correlation) in autocorrelations(residuals, lags)?.into_iter().enumerate() {
        let lag = (i + 1) as f64;
        sum += correlation * correlation / (len - lag);
    }
    Ok(Test::chi_squared(len * (len + 2.0) * sum, lags - fitted))
}

/// The squares, in units that cannot overflow.
fn squares(values: &[f64]) -> Vec<f64> {
    normalized(values).iter().map(|x| x * x).collect()
}

/// Engle's test for ARCH: `n·R²` from regressing the squares on their own lags.
///
/// # Errors
///
/// - [`Error::TooFew`] if `lags` is zero, or there are fewer than `2·lags + 3` values.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the values or their squares are constant.
///
/// # Examples
///
/// ```
/// // Calm and wild spells of 25 days take turns.
/// let size = |day: i32| if day % 50 < 25 { 1.0 } else { 5.0 };
/// let values: Vec<f64> = (0..500).map(|day| size(day) * f64::from(day * day).sin()).collect();
/// assert!(backtest::arch_lm_test(&values, 5)?.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn arch_lm_test(values: &[f64], lags: usize) -> Result<Test, Error> {
    at_least("lags", lags, 1)?;
    deviations(values, lags.saturating_mul(2).saturating_add(3))?;
    let squares = squares(values);
    let len = values.len() - lags;
    let mut columns = vec![vec![1.0; len]];
    for first in 0..lags {
        columns.push(squares[first..first + len].to_vec());
    }
    let fit = GramSchmidt::new(deviations(&squares[lags..], 1)?, columns);
    let explained = Explained::by(&fit.effects[1..]).squares;
    Ok(Test::chi_squared(len as f64 * explained / (explained + fit.residual_squares), lags))
}

/// Engle and Ng's (1993) tests of whether yesterday's residual predicts today's square.
///
/// ```
/// let residuals: Vec<f64> = (0..200).map(|day| f64::from(day * day).sin()).collect();
/// let mirrored: Vec<f64> = residuals.iter().map(|z| -z).collect();
/// let tests = backtest::sign_bias_test(&residuals[1..])?;
/// let of_mirrored = backtest::sign_bias_test(&mirrored[1..])?;
/// // Changing every sign swaps the two tests of size.
/// assert!((tests.negative_size.p_value - of_mirrored.positive_size.p_value).abs() < 1e-9);
/// # Ok::<(), backtest::Error>(())
/// ```
#[derive(Clone, Copy, Debug, PartialEq)]
#[non_exhaustive]
pub struct SignBias {
    /// The t test of yesterday's sign.
    pub sign: Test,
    /// The t test of yesterday's size, when it was negative.
    pub negative_size: Test,
    /// The t test of yesterday's size, when it was positive.
    pub positive_size: Test,
    /// The test of all three terms: `n·R²`, against χ²(3).
    pub joint: Test,
}

/// The sign bias tests, from one regression on all three terms.
///
/// # Errors
///
/// - [`Error::TooFew`] on fewer than 10 residuals.
/// - [`Error::Value`] if a value is not finite.
/// - [`Error::NoVariation`] if the squares are constant, or the signs and sizes vary too little to tell the
///   three terms apart.
///
/// # Examples
///
/// ```
/// // A fall triples the size of the next residual.
/// let mut residuals = vec![1.0];
/// for day in 1..500 {
///     let size = if residuals[day - 1] < 0.0 { 3.0 } else { 1.0 };
///     residuals.push(size * ((day * day) as f64).sin());
/// }
/// assert!(backtest::sign_bias_test(&residuals)?.joint.p_value < 0.001);
/// # Ok::<(), backtest::Error>(())
/// ```
pub fn sign_bias_test(residuals: &[f64]) -> Result<SignBias, Error> {
    deviations(residuals, FEWEST_FOR_SIGN_BIAS)?;
    let response = deviations(&squares(&residuals[1..]), 1)?;
    let len = response.len();
    let yesterday = normalized(&residuals[..len]);
    let ones = vec![1.0; len];
    let sign: Vec<f64> = yesterday.iter().map(|&z| f64::from(z < 0.0)).collect();
    let negative_size: Vec<f64> = yesterday.iter().map(|z| z.min(0.0)).collect();
    let positive_size: Vec<f64> = yesterday.iter().map(|z| z.max(0.0)).collect();
    let columns: [&[f64]; 4] = [&ones, &sign, &negative_size, &positive_size];

    let fit = regress(&response, &columns);
    let explained = Explained::by(&fit.effects()[1..]);
    let unexplained = fit.residual_squares();
    if explained.rank < columns.len() - 1 || unexplained == 0.0 {
        return Err(Error::NoVariation { what: "residuals' signs and sizes".into() });
    }
    let degrees_of_freedom = len - columns.len();
    let variance = unexplained / degrees_of_freedom as f64;
    let coefficients = fit.coefficients();
    let inverse_gram = fit.inverse_gram();
    let t_test = |column: usize| {
        let standard_error = (variance * inverse_gram[column][column]).sqrt();
        Test::student(coefficients[column] / standard_error, degrees_of_freedom)
    };
    let joint = len as f64 * explained.squares / (explained.squares + unexplained);
    Ok(SignBias {
        sign: t_test(1),
        negative_size: t_test(2),
        positive_size: t_test(3),
        joint: Test::chi_squared(joint, explained.rank),
    })
}
